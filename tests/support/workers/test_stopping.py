"""Ctrl-C and SIGTERM end a job that would otherwise run for many minutes. How soon is for the benchmarks."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest

import ictourney
from ictourney.support.progress import track
from ictourney.support.threads import in_threads


def test_threads_stop_in_the_middle_of_their_work_and_the_next_call_works():
    began = threading.Event()

    def work(item):
        if item == 0:
            began.wait()
            raise KeyboardInterrupt
        began.set()
        for _ in track(iter(int, 1), "For ever", 2):
            time.sleep(0.001)

    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        list(in_threads(work, range(4), threads=3))
    assert threading.active_count() == before
    assert list(in_threads(abs, [-1, -2], threads=2)) == [1, 2]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="signals a process group")
@pytest.mark.parametrize(
    ("command", "stop"),
    [
        (["league", "learning", "--contests", "20000"], signal.SIGINT),
        (["compare", "--rounds", "50000000", "--set", "setups=4", "--workers", "2"], signal.SIGTERM),
    ],
)
def test_a_long_job_stops_says_what_it_kept_and_leaves_nothing_behind(tmp_path, command, stop):
    out = ictourney.run("paper-3g", rounds=10).save(tmp_path / "out")
    before = {path: path.read_bytes() for path in out.iterdir()}
    (tmp_path / "temp").mkdir()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on ignoring it
    arguments = [sys.executable, "-m", "ictourney", *command, "--out", out, "--force"]
    environment = os.environ | {"TMPDIR": str(tmp_path / "temp")}
    with subprocess.Popen(
        arguments, stderr=subprocess.PIPE, text=True, env=environment, process_group=0
    ) as job:
        try:
            time.sleep(6)
            os.killpg(job.pid, stop) if stop == signal.SIGINT else job.send_signal(stop)
            said = job.communicate(timeout=20)[1]  # which ends only when every process has let go of the pipe
        finally:
            job.kill()
    assert job.returncode == 128 + stop and "Traceback" not in said
    assert said.splitlines()[-1].startswith("Stopped. Nothing was saved")
    assert {path: path.read_bytes() for path in out.iterdir()} == before
    assert not list((tmp_path / "temp").iterdir())
