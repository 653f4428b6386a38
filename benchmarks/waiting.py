"""How long `compare` keeps a user waiting. These are figures, with the latest release as their peer."""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from common import Report, Usage, command, latest_release

_REPEATS = 5
_RANDOM_SEEDS = range(10)


def first_run(report: Report) -> None:
    """A run with an empty cache of kernels, and the next one."""
    folders = [None, latest_release()]
    turns = [[_cold_and_warm(folder) for folder in folders] for _ in range(3)]
    for name, runs in zip(("now", "the latest release"), zip(*turns, strict=True), strict=True):
        cold, warm = map(statistics.median, zip(*runs, strict=True))
        report.show(f"{name}: the first run takes {cold:.1f} s, and the second {warm:.1f} s")


def _cold_and_warm(folder: Path | None) -> list[float]:
    with tempfile.TemporaryDirectory() as cache:
        return [command("compare", folder=folder, cache=cache).seconds for _ in range(2)]


def waiting(report: Report) -> None:
    """Time, memory, and the precision that they buy."""
    folders = [None, latest_release()]
    for name, flags in {"default": [], "ego-Facebook": ["--network", report.path("ego-Facebook")]}.items():
        ours, theirs = _usages(flags, folders)
        ratio = ours.seconds / theirs.seconds
        report.show(f"{name}: {ours.seconds:.1f} s against {theirs.seconds:.1f} s, or {ratio:.2f} times")
        report.show(f"{name}: {ours.memory:.0f} MiB against {theirs.memory:.0f} MiB")
        our_margin, their_margin = (_margin_of_behind(flags, folder) for folder in folders)
        report.show(
            f"{name}: behind is good to ±{our_margin:.2%} against ±{their_margin:.2%}, "
            f"as a mean over {len(_RANDOM_SEEDS)} random seeds"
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
