"""Whole tournaments."""

from common import Report, command


def comparison(report: Report) -> None:
    facebook = ("compare", "--network", report.path("ego-Facebook"))
    command(*facebook, "--rounds", 1)  # compiles, if need be
    seconds, memory = command(*facebook)
    report.check(
        seconds <= 10 and memory < 1024, f"compare on ego-Facebook: {seconds:.1f} s, {memory:.0f} MiB"
    )
    longer = command(*facebook, "--rounds", 100_000)[1]
    report.check(longer < 1.1 * memory, f"with ten times the rounds: {longer:.0f} MiB")
