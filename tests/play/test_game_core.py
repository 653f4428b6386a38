import pytest
from helpers import SMALL
from scipy import stats

from ictourney.model.engines.rehearsal import Rehearsal
from ictourney.play.game_core import GameCore
from ictourney.play.options import prepare
from ictourney.play.setup import Setup
from ictourney.support.memo import Memo

MENU = {"steady": {"mean": 2, "variance": 1}, "wild": {"mean": 1.5, "variance": 100}}
RIVAL = {"strong": {"mean": 5, "variance": 1}, "weak": {"mean": 0, "variance": 1}}
STEADY, WILD = STRONG, WEAK = (0,), (1,)


@pytest.fixture
def game():
    scenario = {"market": {"kind": "normal", "units": 2}, "agents": [{"actions": MENU}, {"actions": RIVAL}]}
    study = prepare(scenario, {"overrides": {"strategies": ["risk-seeking"]}})
    return GameCore(Setup(study, 0, Memo()), study.designs[0])


def test_it_says_what_each_strategy_chooses(game):
    assert game.chosen_moves()[0] == [STEADY, WILD, STEADY, WILD]


def test_it_plays_any_moves(game):
    wins = game.play([[WILD, STEADY], [WEAK]]).wins.pick(..., 0)
    exact = stats.norm.cdf([1.5 / 101**0.5, 2 / 2**0.5])
    assert (abs(wins.mean - exact) < 4 * (exact * (1 - exact) / 10_000) ** 0.5).all()


@pytest.mark.parametrize(("strong", "reply"), [(1, WILD), (0.7, WILD), (0.3, STEADY), (0, STEADY)])
def test_the_best_reply_follows_the_rivals_mix(game, strong, reply):
    # In closed form, the gamble is better once the rival is strong over 51% of the time.
    assert game.best_reply(0, [{STEADY: 1}, {STRONG: strong, WEAK: 1 - strong}]) == reply


@pytest.mark.parametrize("waves", ["expected", 1])
def test_a_rehearsal_of_a_race_against_a_mix_is_the_mix_of_the_rehearsals(waves):
    overrides = SMALL | {"market.rivalry": "first-come", "market.waves": waves, "market.rate": 3}
    study = prepare("default", {"overrides": overrides})
    game = GameCore(Setup(study, 0, Memo()), study.designs[1])
    own, rival = (moves[0] for moves in game.chosen_moves())

    def prospect(mix):
        rehearsal = Rehearsal(game.setup.planner, game.rules, None, game.setup.streams)
        return rehearsal.prospects(0, [{own: 1.0}, mix], [own[:1], own], rounds=4096)[0]

    strong, absent = prospect({rival: 1.0}), prospect({(): 1.0})
    mixed = prospect({rival: 0.75, (): 0.25})
    assert absent.win_rate - strong.win_rate > 0.3
    assert abs(mixed.win_rate - (0.75 * strong.win_rate + 0.25 * absent.win_rate)) < 4 * mixed.error
