"""What the benchmarks share: timing, peak memory, and the public networks."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ictourney

NETWORKS = {
    "ego-Facebook": "facebook_combined.txt",
    "Wiki-Vote": "Wiki-Vote.txt",
    "CA-GrQc": "CA-GrQc.txt",
    "LastFM Asia": "lastfm_asia_edges.csv",
    "GitHub": "musae_git_edges.csv",
    "NetHEPT": "NetHEPT.txt",
}


class Report:
    """Prints each figure beside its target, and remembers the misses."""

    def __init__(self, data: Path) -> None:
        self.data = data
        self.misses: list[str] = []

    def path(self, name: str) -> Path:
        return self.data / "networks" / NETWORKS[name]

    def network(self, name: str, **options: Any) -> ictourney.Network:
        return ictourney.read_network(self.path(name), **options)

    def check(self, met: bool, line: str) -> None:
        print(f"{'ok  ' if met else 'MISS'} {line}", flush=True)
        if not met:
            self.misses.append(line)


def fastest(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The best time of several runs, and the last run's value."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    return min(times), value


def measured(*arguments: object, threads: int | None = None) -> tuple[float, float]:
    """Seconds and peak MiB of a fresh Python process with these arguments."""
    environment = dict(os.environ, **({"ICTOURNEY_THREADS": str(threads)} if threads else {}))
    # A child starts with its parent's peak, so a small process in between does the measuring.
    between = (
        "import resource, subprocess, sys, time\n"
        "start = time.perf_counter()\n"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)\n"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", between, sys.executable, *map(str, arguments)]
    seconds, peak = subprocess.check_output(command, env=environment).split()
    return float(seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10)


def command(*arguments: object, threads: int | None = None) -> tuple[float, float]:
    return measured("-m", "ictourney", *arguments, threads=threads)


def main(suites: dict[str, Callable[[Report], None]]) -> None:
    parser = argparse.ArgumentParser(description="Measure ictourney beside its peers.")
    parser.add_argument("data", type=Path, help="a folder that holds networks/")
    parser.add_argument("suites", nargs="*", help=f"any of: {', '.join(suites)} (default: all)")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(suites):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")
    report = Report(arguments.data)
    for name in arguments.suites or suites:
        print(f"\n== {name}", flush=True)
        suites[name](report)
    print(f"\n{len(report.misses)} targets missed")
    sys.exit(1 if report.misses else 0)
