"""Leagues, beside a comparison."""

from common import Report, command


def leagues(report: Report) -> None:
    def adding(*names: str) -> list[str]:
        return [part for name in names for part in ("--strategy", name)]

    command("compare", "--rounds", 1)  # compiles, if need be
    single = command("compare").seconds
    plain = command("league", *adding("random", "degree", "degree-discount", "pagerank")).seconds
    report.check(plain <= 2 * single, f"8 strategies: {plain:.1f} s, {plain / single:.1f} comparisons")
    learning = "league", *adding("random", "degree", "learner", "tit-for-tat"), "--set", "league.reveal=true"
    long = command(*learning, "--contests", 200).seconds
    report.check(
        long <= 10 * single, f"200 contests, two learners: {long:.1f} s, {long / single:.1f} comparisons"
    )
    few, many = (command("league", "learning", "--contests", count, "--json").memory for count in (200, 2000))
    report.check(many - few < 50, f"ten times the contests: {many - few:+.0f} MiB, for 14,400 more rows")
