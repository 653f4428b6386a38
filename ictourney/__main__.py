"""Starts the command line, in a Python whose sets have the same order in every run.

Python shuffles each set of text anew in every process, unless PYTHONHASHSEED was set before it started.
A strategy that loops over a set of ids would then choose differently each time. Workers inherit the setting.
"""

import os
import signal
import subprocess
import sys
from pathlib import Path


def main() -> None:
    if command := _command_to_repeat():
        _start_again(command)

    from ictourney.cli.main import main as run_command  # late, so that starting again costs little

    run_command()


def _command_to_repeat() -> list[str] | None:
    """None if the order is fixed already or cannot be, and if we are only part of another program."""
    if not sys.flags.hash_randomization or sys.flags.isolated:
        return None
    given = sys.orig_argv[1:]
    start = given[: len(given) - len(sys.argv[1:])]  # Python's own options, and then our name
    is_ours = bool(start) and Path(start[-1]).stem in ("ictourney", "-mictourney")
    options = [option for option in start if option != "-E"]  # which would hide the setting. pipx adds it
    is_second_try = os.environ.get("PYTHONHASHSEED") == "0" and options == start
    return [sys.executable, *options, *sys.argv[1:]] if is_ours and not is_second_try else None


def _start_again(command: list[str]) -> None:
    environment = dict(os.environ)
    if sys.flags.ignore_environment:
        environment = {name: value for name, value in environment.items() if not name.startswith("PYTHON")}
    environment["PYTHONHASHSEED"] = "0"
    if sys.platform == "win32":  # where a process cannot replace itself
        with subprocess.Popen(command, env=environment) as process:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches that process too
            sys.exit(process.wait())
    os.execve(sys.executable, command, environment)


if __name__ == "__main__":
    main()
