"""What the server answers. `test_browser.py` has what a user does with that."""

import io
import json
import threading
from contextlib import contextmanager, redirect_stdout
from http.client import HTTPConnection

import pytest
from helpers import BRIDGE

import ictourney
from ictourney.cli.app.board import Board, Choice, Settings
from ictourney.cli.app.command import OPENING
from ictourney.cli.app.server import LOOPBACK, listen
from ictourney.play.options import prepare

SETTINGS = {"rounds": 512, "market.worlds": 512}


@contextmanager
def serving(scenario, overrides):
    with listen(prepare(scenario, {"overrides": overrides}), 0) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()

        def ask(path, **headers):
            connection = HTTPConnection(LOOPBACK, server.server_port)
            connection.request("GET", path, headers=headers)
            answer = connection.getresponse()
            content = answer.read()
            is_json = "json" in answer.getheader("Content-Type")
            return answer.status, json.loads(content) if is_json else content

        try:
            assert server.server_address[0] == "127.0.0.1"
            yield ask
        finally:
            server.shutdown()


@pytest.fixture(scope="module")
def get():
    with serving(BRIDGE, SETTINGS) as ask:
        yield ask


@pytest.mark.parametrize("rivalry", ["none", "first-come"])
def test_the_figures_are_those_of_the_game_and_of_the_lines_of_python(get, rivalry):
    opening = get("/opening")[1]
    seed = opening["drawing"]["ids"][opening["drawing"]["pools"][0][0]]
    played = get(f"/play?gamma=0.8&race={int(rivalry != 'none')}&seed0={seed}&play1=free-riding")[1]
    overrides = SETTINGS | {"market.gamma": 0.8, "market.rivalry": rivalry}
    with redirect_stdout(io.StringIO()) as printed:
        exec(played["python"], {})
    for design, panel in zip(opening["designs"], played["panels"], strict=True):
        game = ictourney.Game(BRIDGE, design["name"], overrides=overrides)
        expected = game.win_rates({"a": [seed], "b": "free-riding"})
        assert [vendor["win_rate"] for vendor in panel["vendors"]] == list(expected.win_rate)
        parts = [[part["value"] for part in vendor["parts"]] for vendor in panel["vendors"]]
        assert parts == expected[["own", "spillover", "usual"]].to_numpy().tolist()
        assert panel["vendors"][1]["honest_win_rate"] == game.win_rates({"a": [seed]}).win_rate[1]
        assert str(expected) in printed.getvalue()
        reached_by_a, reached_by_b = map(set, panel["reached"])
        assert rivalry == "none" or not reached_by_a & reached_by_b


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/play?gamma=2", 400, 'The spillover cannot be "2". Give a number from 0 to 1.'),
        ("/play?gamma=nan", 400, "The spillover cannot be"),
        ("/play?run=-1", 400, "The run cannot be"),
        ("/play?race=yes", 400, "race cannot be"),
        ("/play?play1=free-ridin", 400, "Did you mean free-riding?"),
        ("/play?play1=strategies/degree.py", 400, "has no strategy"),  # a link must never run a file
        ("/play?seed0=nobody", 400, '"nobody" is not in the pool of vendor a'),
        ("/play?page=another", 409, "another scenario"),
        ("/board.py", 404, "no such page"),
    ],
)
def test_what_is_not_allowed_gets_a_clear_refusal(get, path, status, words):
    answer = get(path)
    assert answer[0] == status and words in answer[1]["error"]


def test_seeds_keep_to_the_budget_and_may_be_none(get):
    opening = get("/opening")[1]
    pool = [opening["drawing"]["ids"][person] for person in opening["drawing"]["pools"][0]]
    for seeds in (pool, pool[:1] * 2):
        assert (
            "at most. Drop a seed" in get("/play?" + "&".join(f"seed0={seed}" for seed in seeds))[1]["error"]
        )
    assert get("/play?seed0=")[1]["panels"][0]["vendors"][0]["parts"][0]["value"] == 0


def test_only_a_page_of_this_machine_is_answered(get):
    assert all(get(path)[0] == 200 for path in ("/", "/page.js", "/network.js", "/elements.js", "/page.css"))
    assert get("/opening", Host="elsewhere.example")[0] == 403


def test_the_steps_name_only_what_the_scenario_has_and_its_pages_differ(get):
    with serving("race", SETTINGS | {"strategies": ["degree"]}) as ask:
        opening = ask("/opening")[1]
    steps = " ".join(opening["steps"])
    assert "campaigns race" in steps and "to degree" in steps and opening["race"]
    assert "free-riding" not in steps and "designs" not in steps
    assert opening["id"] != get("/opening")[1]["id"]


def test_no_race_is_offered_where_campaigns_cannot_race():
    overrides = SETTINGS | {"market.network.nodes": 100, "market.diffusion": "linear-threshold"}
    assert not Board(prepare(None, {"overrides": overrides})).opening["can_race"]


@pytest.mark.parametrize(
    ("vendors", "sentences"),
    [
        ([{"budget": 4}, {"budget": 1}], ["vendor a wins most often", "Switch vendor b"]),
        ([{"budget": 1}, {"budget": 4}], ["vendor b wins most often", "Switch vendor a"]),
        ([{"budget": 1}, {"budget": 6}, {"budget": 3}], ["vendor b wins most often", "Switch vendor a"]),
        ([{"budget": 2, "pool": ["1", "2"]}] * 2, ["too close to call", "Switch vendor b"]),
    ],
)
def test_the_words_follow_the_vendors_in_any_order(vendors, sentences):
    overrides = SETTINGS | {
        "agents": vendors,
        "market.network.nodes": 200,
        "market.rate": 10,
        "strategies": ["degree"],
    }
    board = Board(prepare(None, {"overrides": overrides | {"designs": ["two-group"]}}))
    assert sentences[0] in board.play(board.first)["panels"][0]["sentence"]
    assert sentences[1] in board.opening["steps"][2]


@pytest.mark.slow
def test_one_switch_shows_the_lesson():
    board = Board(prepare(None, {"overrides": OPENING}))
    assert "vendor a sells most" in board.opening["steps"][1]
    assert "vendor b to free-riding" in board.opening["steps"][2]
    towns, split = board.play(Choice(Settings(OPENING["market.gamma"], False), ("natural", "free-riding")))[
        "panels"
    ]
    assert towns["sentence"].startswith("Vendor b wins with seeds") and "% less" in towns["sentence"]
    assert towns["vendors"][1]["honest_win_rate"] < 0.5 < towns["vendors"][1]["win_rate"]
    assert split["vendors"][1]["win_rate"] <= split["vendors"][1]["honest_win_rate"] < 0.5
