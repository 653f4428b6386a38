"""How long `compare` keeps a user waiting, beside version 0.2.0."""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from common import SECOND_RELEASE, Report, Usage, command, release

_REPEATS = 5
_RANDOM_SEEDS = range(10)


def first_run(report: Report) -> None:
    """The time that compiling adds: a run with an empty cache, less the next one."""
    folders = [None, release(SECOND_RELEASE)]
    added: list[list[float]] = [[], []]
    for _ in range(3):
        for times, folder in zip(added, folders, strict=True):
            with tempfile.TemporaryDirectory() as cache:
                cold, warm = (command("compare", folder=folder, cache=cache).seconds for _ in range(2))
            times.append(cold - warm)
    ours, theirs = map(statistics.median, added)
    report.check(
        ours <= theirs / 2,
        f"compiling takes {ours:.1f} s, against {theirs:.1f} s: {ours / theirs:.2f} (at most 0.5)",
    )


def waiting(report: Report) -> None:
    """Time, memory, and the precision that they buy."""
    folders = [None, release(SECOND_RELEASE)]
    for name, flags in {"default": [], "ego-Facebook": ["--network", report.path("ego-Facebook")]}.items():
        ours, theirs = _usages(flags, folders)
        ratio = ours.seconds / theirs.seconds
        times = f"{ours.seconds:.1f} s against {theirs.seconds:.1f} s"
        report.check(ratio <= 2 / 3, f"{name}: {times}: {ratio:.2f} (at most 0.67)")
        report.check(
            ours.memory <= theirs.memory, f"{name}: {ours.memory:.0f} MiB against {theirs.memory:.0f} MiB"
        )
        our_margin, their_margin = (_margin_of_behind(flags, folder) for folder in folders)
        report.check(
            our_margin <= their_margin,
            f"{name}: behind is good to ±{our_margin:.2%} against ±{their_margin:.2%}, "
            f"as a mean over {len(_RANDOM_SEEDS)} random seeds",
        )


def _usages(flags: list[object], folders: list[Path | None]) -> list[Usage]:
    """For each version the median of several runs. They take turns, since a machine's speed drifts."""
    turns = [[command("compare", *flags, folder=folder) for folder in folders] for _ in range(1 + _REPEATS)]
    by_version = zip(*turns[1:], strict=True)  # the first turn may compile
    return [Usage(*map(statistics.median, zip(*runs, strict=True))) for runs in by_version]


def _margin_of_behind(flags: list[object], folder: Path | None) -> float:
    margins = []
    for seed in _RANDOM_SEEDS:
        arguments = [sys.executable, "-m", "ictourney", "compare", *flags, "--random-seed", seed, "--json"]
        printed = subprocess.check_output(list(map(str, arguments)), cwd=folder, stderr=subprocess.DEVNULL)
        *designs, _ = json.loads(printed)["decision"]
        margins.append(max(row["behind_high"] - row["behind"] for row in designs))
    return statistics.mean(margins)
