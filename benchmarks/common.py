"""What the benchmarks share: timing, peak memory, and the public networks."""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import ictourney

FIRST_RELEASE = "20eed34"  # version 0.1.0
SECOND_RELEASE = "a05f3d8"  # version 0.2.0
THIRD_RELEASE = "b68296e"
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
        self.data = data.resolve()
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


class Usage(NamedTuple):
    seconds: float
    memory: float  # the peak, in MiB
    cpu: float


def measured(
    *arguments: object, threads: int | None = None, folder: Path | None = None, cache: str | None = None
) -> Usage:
    """What a fresh Python process with these arguments takes. `cache` is where it keeps its kernels."""
    environment = dict(os.environ)
    if threads:
        environment["ICTOURNEY_THREADS"] = str(threads)
    if cache:
        environment["NUMBA_CACHE_DIR"] = cache
    # A child starts with its parent's peak, so a small process in between does the measuring.
    between = (
        "import resource, subprocess, sys, time\n"
        "start = time.perf_counter()\n"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)\n"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN)\n"
        "print(time.perf_counter() - start, used.ru_maxrss, used.ru_utime + used.ru_stime)"
    )
    command = [sys.executable, "-c", between, sys.executable, *map(str, arguments)]
    seconds, peak, cpu = map(float, subprocess.check_output(command, env=environment, cwd=folder).split())
    return Usage(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), cpu)


def command(
    *arguments: object, threads: int | None = None, folder: Path | None = None, cache: str | None = None
) -> Usage:
    return measured("-m", "ictourney", *arguments, threads=threads, folder=folder, cache=cache)


@cache
def release(commit: str) -> Path:
    """A folder in which Python finds an earlier version, from git's history, as a peer."""
    folder = Path(tempfile.gettempdir()) / f"ictourney-{commit}"
    if not folder.exists():
        packed = subprocess.check_output(["git", "archive", commit], cwd=Path(__file__).parents[1])
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(folder, filter="data")
        for name in ("strategies", "scenarios"):
            (folder / name).rename(folder / "ictourney" / name)
        _register_plugins(folder)
    command("compare", "--rounds", 1, "--set", "agents.a.pool=0.3", folder=folder)  # compiles, if need be
    return folder


def _register_plugins(folder: Path) -> None:
    """The installed entry points name today's modules, which an earlier version may lack."""
    groups = tomllib.loads((folder / "pyproject.toml").read_text())["project"]["entry-points"]
    lines = []
    for group, points in groups.items():
        lines += [f"[{group}]", *(f"{name} = {target}" for name, target in points.items())]
    metadata = folder / "ictourney-0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: ictourney\nVersion: 0\n")
    (metadata / "entry_points.txt").write_text("\n".join(lines))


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
