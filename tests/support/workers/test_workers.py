import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager

import pytest
from helpers import BRIDGE, KILL, REFERENCE, SMALL, SMALL_FLAGS, assert_same_tables, tables_of

import ictourney
from ictourney.support.workers import cluster

SPILLOVER = REFERENCE / "spillover.toml"
# While the file named by GATE exists, the point at gamma 0.6 waits, and says in which process.
GATED = """
import os, pathlib, time
import ictourney

class Gated(ictourney.Strategy):
    def choose(self, view):
        gate = pathlib.Path(os.environ.get("GATE", "no gate"))
        while view.gamma == 0.6 and gate.exists():
            gate.with_name(f"waiting-{os.getpid()}").touch()
            time.sleep(0.05)
        return view.rng.choice(view.pool, 1)
"""
SWEEP = [
    "sweep",
    "--network",
    "ring.txt",
    *SMALL_FLAGS[2:],
    "--strategy",
    "gated.py",
    "--set",
    "setups=2",
    "--set",
    "decision.setups=2",
    "--vary",
    "market.gamma=0:1:0.2",
    "--json",
]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


@contextmanager
def started(*arguments, **options):
    """A Python process that ends with the test."""
    # A shell's background jobs ignore Ctrl-C, and so would their children. A handler is not inherited.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen([sys.executable, *map(str, arguments)], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def expected(cli, write, monkeypatch):
    write(
        "ring.txt",
        "".join(f"{node} {(node + step) % 200}\n" for node in range(200) for step in (1, node % 7 + 2)),
    )
    write("gated.py", GATED)
    found = tables_of(cli(*SWEEP).json)
    monkeypatch.setenv("GATE", str(write("gate", "")))
    return found


def waiting_process(folder):
    return int(wait_for(lambda: list(folder.glob("waiting-*")))[0].name.split("-")[1])


@pytest.mark.slow
def test_two_workers_give_the_same_tables(cli, expected, tmp_path):
    (tmp_path / "gate").unlink()
    assert tables_of(cli(*SWEEP, "--workers", 2).json) == expected


@pytest.mark.parametrize(
    ("stop", "workers"), [(KILL, 1), pytest.param(signal.SIGINT, 2, marks=pytest.mark.slow)]
)
def test_an_interrupted_sweep_resumes_and_never_mixes_inputs(cli, expected, write, tmp_path, stop, workers):
    arguments = [*SWEEP, "--out", "out"]
    with started("-m", "ictourney", *arguments, "--workers", workers, stderr=subprocess.PIPE) as process:
        wait_for((tmp_path / "out/sweep-progress/point-2.json").exists)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    (tmp_path / "gate").unlink()
    cli(*arguments, "--random-seed", 1).assert_refused("unfinished sweep", "--force")
    for name in ("gated.py", "ring.txt"):
        original = (tmp_path / name).read_text("utf-8")
        write(name, original + "# changed\n")
        cli(*arguments).assert_refused("unfinished sweep")
        write(name, original)
    resumed = cli(*arguments)
    assert "3 of 6 points" in resumed.err
    assert tables_of(resumed.json) == tables_of(ictourney.load_result("out").to_dict()) == expected
    assert not (tmp_path / "out/sweep-progress").exists()


@pytest.mark.slow
def test_a_dead_local_worker_is_an_error_and_not_a_hang(expected, tmp_path):
    with started("-m", "ictourney", *SWEEP, "--workers", 2, stderr=subprocess.PIPE) as process:
        os.kill(waiting_process(tmp_path), KILL)
        assert process.communicate(timeout=60)[1].startswith("A worker process died")
        assert process.returncode == 1


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as holder:
        return holder.getsockname()[1]


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_tables_and_survives_a_killed_worker(
    cli, expected, write, tmp_path, monkeypatch
):
    port, elsewhere = free_port(), tmp_path / "elsewhere"  # a folder without the network or the strategy
    address, quiet = f"tcp://127.0.0.1:{port}", {"cwd": elsewhere, "stderr": subprocess.DEVNULL}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    elsewhere.mkdir()
    with ExitStack() as stack:
        scheduler = stack.enter_context(started("-m", "dask", "scheduler", "--port", port, *local, **quiet))
        monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.5)
        idle = cli(*SWEEP, "--scheduler", address)
        assert idle.status == 1 and "has no workers" in idle.err
        for _ in range(2):
            stack.enter_context(
                started("-m", "dask", "worker", address, "--nthreads", 1, "--no-nanny", *local, **quiet)
            )
        command = ["-m", "ictourney", *SWEEP, "--scheduler", address]
        process = stack.enter_context(started(*command, stdout=subprocess.PIPE))
        os.kill(waiting_process(tmp_path), KILL)
        (tmp_path / "gate").unlink()
        assert tables_of(json.loads(process.communicate(timeout=120)[0])) == expected
        appraise = ["appraise", REFERENCE / "towns" / "towns.toml", "--set", "decision.setups=4", "--json"]
        assert cli(*appraise, "--scheduler", address).json["options"] == cli(*appraise).json["options"]

        for marker in tmp_path.glob("waiting-*"):
            marker.unlink()
        write("gate", "")
        process = stack.enter_context(started(*command, stderr=subprocess.PIPE))
        waiting_process(tmp_path)
        scheduler.kill()
        message = process.communicate(timeout=120)[1]
        assert "was lost" in message and "Traceback" not in message


def test_an_unreachable_scheduler_is_an_error(cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    cli("compare", BRIDGE, "--scheduler", f"tcp://127.0.0.1:{free_port()}").assert_refused(
        "No Dask scheduler"
    )


def test_a_strategy_that_raises_in_a_worker_is_named(cli, write):
    write("bad.py", GATED.replace("view.rng.choice(view.pool, 1)", "1 / 0"))
    cli("sweep", SPILLOVER, "--vary", "rounds=5,6", "--strategy", "bad.py", "--workers", 2).assert_refused(
        "bad.py, line 11"
    )


@pytest.mark.slow
def test_a_script_without_a_guard_gets_an_explanation(write):
    script = write(
        "script.py", "import ictourney\nictourney.sweep('paper-3g', {'rounds': [5, 6]}, workers=2)\n"
    )
    finished = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert '__name__ == "__main__"' in finished.stderr.splitlines()[-1]


def test_setups_in_threads_give_the_tables_of_one_thread(monkeypatch):
    results = []
    for threads in "13":
        monkeypatch.setenv("ICTOURNEY_THREADS", threads)
        results.append(ictourney.compare(overrides=SMALL | {"setups": 4, "decision.setups": 3}))
    assert_same_tables(*results)


def test_users_code_stays_on_the_callers_thread(monkeypatch):
    seen = set()

    class Watched(ictourney.Strategy):
        def choose(self, view):
            seen.add(threading.get_ident())
            return []

    def transform(statistic):
        seen.add(threading.get_ident())
        return statistic

    monkeypatch.setenv("ICTOURNEY_THREADS", "3")
    ictourney.compare(strategies=[Watched], overrides=SMALL | {"setups": 3})
    ictourney.compare(overrides=SMALL | {"setups": 3, "designs.two-group.transform": transform})
    assert seen == {threading.get_ident()}


def test_a_cluster_on_another_python_is_refused_for_that():
    class Client:
        def get_versions(self):
            ours = {"host": {"python": ".".join(map(str, sys.version_info))}}
            return {
                "scheduler": ours,
                "workers": {"first": ours, "second": {"host": {"python": "3.9.1.final.0"}}},
            }

    with pytest.raises(ictourney.InputError, match=r"runs Python 3\.9, and this is Python 3\."):
        cluster._require_same_python(Client(), "tcp://127.0.0.1:1")
