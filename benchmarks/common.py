"""What the benchmarks share: timing, peak memory, and the public networks."""

import argparse
import compileall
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

LATEST_RELEASE = "b68296e"
# Other jobs have targets in "comparisons". Those were set when compare took this many times as long.
SPEED_UP = {"default": 1.37, "network": 1.2}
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

    def check_comparisons(self, job: str, comparisons: float, most: float) -> None:
        self.check(comparisons <= most, f"{job}: {comparisons:.1f} comparisons (at most {most:.1f})")

    def show(self, line: str) -> None:
        """A figure with no target."""
        print(f"     {line}", flush=True)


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
def latest_release() -> Path:
    """A folder in which Python finds that version, from git's history, as a peer."""
    folder = Path(tempfile.gettempdir()) / f"ictourney-{LATEST_RELEASE}"
    if not folder.exists():
        packed = subprocess.check_output(["git", "archive", LATEST_RELEASE], cwd=Path(__file__).parents[1])
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(folder, filter="data")
        for name in ("strategies", "scenarios"):
            (folder / name).rename(folder / "ictourney" / name)
        _register_plugins(folder)
    warm_up(folder)
    return folder


def warm_up(folder: Path | None = None) -> None:
    """Compile the source and the kernels, as they are for a user after her first run."""
    compileall.compile_dir((folder or Path(__file__).parents[1]) / "ictourney", quiet=1)
    command("compare", "--rounds", 1, "--set", "agents.a.pool=0.3", folder=folder)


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
    warm_up()
    for name in arguments.suites or suites:
        print(f"\n== {name}", flush=True)
        suites[name](report)
    print(f"\n{len(report.misses)} targets missed")
    sys.exit(1 if report.misses else 0)
