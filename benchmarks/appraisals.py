"""What an appraisal of three lengths costs, beside a comparison."""

import statistics

from common import SPEED_UP, Report, command

_TURNS = 3


def appraisals(report: Report) -> None:
    """Whole processes, which take turns. The first turn may compile, and does not count."""
    for name, network in {"default": [], "LastFM": ["--network", report.path("LastFM Asia")]}.items():
        flags = [*network, "--set", "decision.value=40"]
        turns = [[command(job, *flags).seconds for job in ("appraise", "compare")] for _ in range(1 + _TURNS)]
        ours, peer = (statistics.median(times) for times in zip(*turns[1:], strict=True))
        most = 1.5 * SPEED_UP["network" if network else "default"]
        report.check_comparisons(f"{name}, in {ours:.1f} s", ours / peer, most)
