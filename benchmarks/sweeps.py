"""Sweeps."""

from common import SPEED_UP, Report, command


def sweeps(report: Report) -> None:
    facebook = ("--network", report.path("ego-Facebook"))
    single = command("compare", *facebook)[0]
    ten, memory, _ = command("sweep", *facebook, "--vary", "market.gamma=0:0.9:0.1")
    report.check_comparisons(f"10 values of gamma, in {ten:.1f} s", ten / single, 5 * SPEED_UP["network"])
    forty = command("sweep", *facebook, "--vary", "market.gamma=0:0.975:0.025")[1]
    report.check(forty <= 1.15 * memory, f"memory: {memory:.0f} MiB for 10 points, {forty:.0f} MiB for 40")
    long = ("sweep", "--vary", "random_seed=1:30:1")
    one, two = command(*long, threads=1)[0], command(*long, "--workers", 2, threads=1)[0]
    report.check(
        one / two >= 1.6, f"30 random seeds: {one:.0f} s on one worker, {one / two:.2f}x as fast on two"
    )
