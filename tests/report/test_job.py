"""What every job gets from stating its tables, story and plots."""

import errno
import os
import pickle

import pandas as pd
import pytest

import ictourney

TRIAL = pd.DataFrame({"vendor": ["A", "B"] * 20, "sales": range(40)})
MENU = ["paper-3g", "--rounds", 64]
COMMANDS = {
    "run": ["run", *MENU],
    "sweep": ["sweep", *MENU, "--vary", "market.gamma=0.2,0.8"],
    "plan": ["plan", *MENU],
    "score": ["score", "trial.csv", "--agent", "vendor", "--outcome", "sales"],
}


@pytest.fixture(scope="module", params=["Result", "Sizing", "Scorecard"])
def report(request):
    if request.param == "Scorecard":
        return ictourney.score(TRIAL, "vendor", "sales")
    job = ictourney.run if request.param == "Result" else ictourney.plan
    return job("paper-3g", rounds=64, overrides={"decision.setups": 0})


def empty(value):
    """Every list and dictionary, however deep."""
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            empty(inner)
        value.clear()


def test_the_dictionary_is_the_caller_s_own(report):
    before = repr(report.to_dict()), repr(report)
    empty(report.to_dict())
    assert (repr(report.to_dict()), repr(report)) == before


def test_it_survives_a_pickle_and_shows_itself_in_a_notebook(report):
    assert repr(pickle.loads(pickle.dumps(report))) == repr(report)
    assert "<table" in report._repr_html_()


def test_a_result_has_every_job_s_tables_and_no_others():
    result = ictourney.run("paper-3g", rounds=9)
    assert result.designs is result.designs
    assert result.standings.empty and {"rank", "win_rate", "low"} < set(result.standings)
    assert {"designs", "options"} < set(dir(result)) and not hasattr(result, "desings")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_answer_is_printed_though_the_save_fails(cli, monkeypatch, command):
    TRIAL.to_csv("trial.csv", index=False)
    answer = cli(*COMMANDS[command]).out

    def full_disk(source, target):
        if "result.json" in os.fspath(target):
            raise OSError(errno.ENOSPC, "No space left on device")
        os.rename(source, target)  # noqa: PTH104

    monkeypatch.setattr("pathlib.Path.replace", full_disk)
    finished = cli(*COMMANDS[command], "--out", "out")
    assert answer and (finished.status, finished.out) == (2, answer)
    assert "nothing was saved" in finished.err


@pytest.mark.parametrize("name", ["curve.csv", "designs.csv", "plan.png"])
def test_a_plan_refuses_a_folder_before_its_work(write, name):
    class Fails(ictourney.Strategy):
        def choose(self, view):
            raise AssertionError("The work began.")

    mine = write(f"out/{name}", "mine")
    with pytest.raises(ictourney.InputError, match=f"{name} there did not come from ictourney"):
        ictourney.plan("paper-3g", rounds=9, strategies=[Fails], out=mine.parent)
    assert mine.read_text("utf-8") == "mine"


def test_a_job_that_a_strategy_runs_is_not_the_command_s_answer(cli, write):
    code = "import ictourney\nclass Asks(ictourney.Strategy):\n    def choose(self, view):\n"
    code += "        ictourney.league('paper-3g', rounds=9)\n        return 'broad'\n"
    assert cli("run", *MENU, "--strategy", write("asks.py", code), "--json").json["command"] == "run"
