import json
import os
import subprocess
import sys
import threading

import cloudpickle
import pytest
from helpers import ROOT

import ictourney
from ictourney.networks.cascades.compiling import kernel
from ictourney.support.workers.shipping import Parcel, pack

QUICK = ["run", "paper-3g", "--rounds", "9"]


def test_a_worker_of_another_version_is_refused(monkeypatch):
    parcel = Parcel(pack(lambda shared, task, memo: task, None))
    assert cloudpickle.loads(cloudpickle.dumps(parcel)).run(7) == 7
    monkeypatch.setattr(ictourney, "__version__", "0.0.9")
    refusal = parcel.run(7)
    assert isinstance(refusal, ictourney.InputError) and "worker has ictourney 0.0.9" in str(refusal)


@pytest.mark.parametrize("damage", ["nbi", "nbc", "unwritable"])
def test_a_damaged_cache_is_compiled_afresh(write, tmp_path, damage):
    path = write("doubling.py", "def double(number):\n    return 2 * number\n")

    def fresh():
        names = {"__name__": __name__}
        exec(compile(path.read_text("utf-8"), path, "exec"), names)
        return kernel(names["double"])

    assert fresh()(2) == 4
    (file,) = tmp_path.glob(f"__pycache__/*.{damage.replace('unwritable', 'nbi')}")
    file.write_bytes(b"")
    if damage == "unwritable":
        file.unlink()
        file.mkdir()
    assert fresh()(3) == 6
    again = fresh()
    assert again(4) == 8 and bool(again.stats.cache_hits) == (damage != "unwritable")


@pytest.mark.parametrize("kept", [0, 10, 500])
def test_a_truncated_result_can_be_replaced(cli, write, kept):
    saved = (ROOT / "tests/formats/result-1-audit.json").read_bytes()
    write("out/result.json", saved[:kept])
    write("out/designs.csv", "design\n")
    cli("report", "out").assert_refused("result.json")
    cli(*QUICK, "--out", "out").assert_refused("--force")
    assert (
        cli(*QUICK, "--out", "out", "--force").status == 0 and len(ictourney.load_result("out").designs) == 1
    )


def test_a_second_run_into_one_folder_is_refused(tmp_path):
    refusals = []

    def intrude():
        try:
            ictourney.run("paper-3g", rounds=9, out=tmp_path, force=True)
        except ictourney.InputError as error:
            refusals.append(str(error))

    class Waits(ictourney.Strategy):
        def choose(self, view):
            other = threading.Thread(target=intrude)
            other.start()
            other.join()
            return "broad"

    ictourney.run("paper-3g", strategies=[Waits], rounds=9, out=tmp_path)
    assert len(refusals) == 2 and "another run is writing" in refusals[0]


def test_c_output_stays_out_of_the_json(write):
    code = "import atexit, ctypes, ictourney\nclass Loud(ictourney.Strategy):\n    def choose(self, view):\n"
    library = "ucrtbase" if os.name == "nt" else None
    code += f"        ctypes.CDLL({library!r}).puts(b'from C')\n"
    code += "        atexit.register(print, 'bye')\n        return 'broad'\n"
    command = [sys.executable, "-m", "ictourney", *QUICK, "--strategy", write("loud.py", code), "--json"]
    buffered = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    finished = subprocess.run(command, capture_output=True, text=True, env=buffered)
    assert json.loads(finished.stdout)["command"] == "run" and "from C" in finished.stderr


@pytest.mark.parametrize(("redirection", "words"), [(">/dev/full", "No space"), (">&-", "closed")])
def test_a_full_or_closed_output_gets_one_line(tmp_path, redirection, words):
    command = f"{sys.executable} -m ictourney --version {redirection}"
    finished = subprocess.run(command, shell=True, capture_output=True, text=True, cwd=tmp_path)
    assert finished.returncode == 1 and words in finished.stderr and len(finished.stderr.splitlines()) == 1


def test_a_bundled_scenario_is_saved_by_name_and_replays_anywhere(cli, tmp_path, write):
    first = cli(
        "run", "underdog-gambles", "--rounds", 9, "--set", "market.worlds=32", "--out", "out", "--json"
    ).json
    saved = (tmp_path / "out/result.json").read_text("utf-8")
    assert (
        str(ROOT) not in saved + (tmp_path / "out/report.html").read_text("utf-8")
        and "underdog-gambles" in saved
    )
    write("old.json", saved.replace("bundled:", "/elsewhere/site-packages/ictourney/scenarios/"))
    for file in ("out/result.json", "old.json"):
        assert cli("run", file, "--json").json["win_rates"] == first["win_rates"]
