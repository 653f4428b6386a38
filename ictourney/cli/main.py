"""The entry point: the list of commands, and how each ends."""

import atexit
import errno
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

import ictourney
from ictourney.cli import check, field, networks, paper, play, starting
from ictourney.cli.app import command as browser_app
from ictourney.cli.output import say
from ictourney.cli.stopping import stoppable
from ictourney.support.errors import InputError, WorkerError

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


COMMANDS: dict[str, Callable[..., None]] = {
    **play.COMMANDS,
    "assign": field.assign,
    "score": field.score,
    "paper": paper.paper,
    "network": networks.network,
    "spread": networks.spread,
    "list": starting.list_installed,
    "new": starting.new,
    "check": check.check,
    "app": browser_app.app,
}
for _name, _command in COMMANDS.items():
    app.command(_name)(stoppable(_command))


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Test the design of a trial against vendors who want to win it.

    A company tries out word-of-mouth vendors, and hires the one whose customers buy more. The design says
    whose purchases count for whom. A strategy is how a vendor picks the people who start its campaign. A
    scenario is a file that describes the vendors and their market. Flags and keys call a vendor an agent.

    Start with: ictourney compare
    """
    if version or context.invoked_subcommand is None:
        print(f"ictourney {ictourney.__version__}" if version else context.get_help())
        raise typer.Exit


_FAILURES_OF_OUTPUT = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EBADF, errno.EPIPE)


def _prepare_streams() -> None:
    """Either stream may be closed, or unable to show a user's text."""
    if sys.stderr is None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        sys.stderr = os.fdopen(2, "w")
    if sys.stdout is None:
        say("Standard output is closed, so there is nowhere to print. Redirect it to a file.")
        sys.exit(1)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows would write to a pipe or a file in a code page, which may lack ± and most names.
            is_redirected = sys.platform == "win32" and not stream.isatty()
            encoding = "utf-8" if is_redirected and "PYTHONIOENCODING" not in os.environ else None
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def main() -> None:
    """Run a command. Bad input ends with status 2 and one message, and other foreseen failures with 1."""
    _prepare_streams()
    try:
        try:
            app(prog_name="ictourney")
        finally:
            sys.stdout.flush()
    except (InputError, WorkerError) as error:
        say(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        say("The machine ran out of memory. Use a smaller network, or fewer strategies or workers.")
        sys.exit(1)
    except OSError as error:
        if error.filename or error.errno not in _FAILURES_OF_OUTPUT:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would try again as it exits
        if error.errno != errno.EPIPE:
            say(f"The output could not be written ({error.strerror}). Make room, or redirect it elsewhere.")
        sys.exit(1)
    finally:
        if sys.stdout is sys.__stdout__:  # what a plug-in prints as the process ends is no part of the result
            atexit.register(os.dup2, 2, 1)
