"""How soon a job ends after Ctrl-C or SIGTERM."""

import os
import signal
import subprocess
import sys
import time

from common import Report

_GIVE_UP_SECONDS = 8
_MANY = ["--rounds", "20000000"]
_JOBS = (
    ["league", "learning", "--contests", "20000"],
    ["compare", *_MANY, "--set", "setups=4"],
    ["audit", *_MANY, "--set", "setups=4"],
    ["sweep", *_MANY, "--vary", "market.gamma=0:1:0.25"],
    ["compare", *_MANY, "--set", "setups=4", "--workers", "2"],
    ["compare", "--set", "market.network.nodes=200000"],
)


def _seconds_to_stop(job: list[str], after: float, stop: signal.Signals) -> float:
    """Until no process of the job holds its standard error any more."""
    arguments = [sys.executable, "-m", "ictourney", *job]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, process_group=0) as process:
        time.sleep(after)
        start = time.perf_counter()
        os.killpg(process.pid, stop)
        try:
            process.communicate(timeout=_GIVE_UP_SECONDS)
            assert process.returncode == 128 + stop, job
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
        return time.perf_counter() - start


def stopping(report: Report) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on ignoring it
    for job in _JOBS:
        slowest = max(_seconds_to_stop(job, *when) for when in ((3, signal.SIGINT), (7, signal.SIGTERM)))
        report.check(slowest < 2, f"{' '.join(job)}: {slowest:.1f} s (under 2)")
