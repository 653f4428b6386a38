"""Leagues, beside a comparison."""

from common import SPEED_UP, Report, command


def leagues(report: Report) -> None:
    def adding(*names: str) -> list[str]:
        return [part for name in names for part in ("--strategy", name)]

    single = command("compare").seconds
    plain = command("league", *adding("random", "degree", "degree-discount", "pagerank")).seconds
    report.check_comparisons(f"8 strategies, in {plain:.1f} s", plain / single, 2 * SPEED_UP["default"])
    learning = "league", *adding("random", "degree", "learner", "tit-for-tat"), "--set", "league.reveal=true"
    long = command(*learning, "--contests", 200).seconds
    report.check_comparisons(f"two learners, in {long:.1f} s", long / single, 10 * SPEED_UP["default"])
    few, many = (command("league", "learning", "--contests", count, "--json").memory for count in (200, 2000))
    report.check(many - few < 50, f"ten times the contests: {many - few:+.0f} MiB, for 14,400 more rows")
