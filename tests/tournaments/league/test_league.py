import numpy as np
import pandas as pd
import pytest
from helpers import BRIDGE, REFERENCE, SMALL, error_of
from ictourney.strategies.free_riding import FreeRiding
from ictourney.strategies.learner import Learner

import ictourney
from ictourney.model.markets.base import QUICK
from ictourney.play.game_core import GameCore
from ictourney.play.setup import drawn_setup
from ictourney.support.memo import Memo
from ictourney.support.plugins.plugin import installed
from ictourney.tournaments.league.api import league_study

SPILLOVER = REFERENCE / "spillover.toml"
FEW = {"league.setups": 2}
MENU = {"high": {"mean": 2, "variance": 0}, "wild": {"mean": 1.9, "variance": 1e6}}
THREE_GAMBLERS = {
    "market": {"kind": "normal", "units": 3},
    "agents": [{"actions": MENU}] * 3,
    "strategies": ["risk-seeking"],
}


def test_a_match_is_the_mean_over_seats_of_the_reference():
    expected = pd.read_csv(REFERENCE / "expected.csv").query("scenario == 'spillover.toml' and agent == 'a'")
    first = expected.set_index(["design", "profile"]).win_rate
    found = ictourney.league(SPILLOVER, rounds=40_000).matches.query(
        "strategy == 'free-riding' and opponent == 'natural'"
    )
    assert len(found) == 2
    for _, row in found.iterrows():
        truth = (first[row.design, "narrow,broad"] + 1 - first[row.design, "broad,narrow"]) / 2
        assert abs(row.win_rate - truth) < 4 * np.hypot(error_of(row), 0.001)


@pytest.mark.parametrize("contests", [1, 5])
def test_twins_tie_and_the_two_sides_of_a_match_sum_to_one(contests):
    twins = [{"use": kind, "name": f"{kind}-twin"} for kind in ("free-riding", "learner", "random")]
    result = ictourney.league(
        strategies=["learner", "random", *twins], contests=contests, overrides=SMALL | FEW
    )
    standings = result.standings.set_index(["strategy", "design"]).sort_index()
    for twin in twins:
        own, other = (
            standings.loc[twin[key], ["rank", "win_rate", "profit", "sales"]] for key in ("use", "name")
        )
        assert own.equals(other) and standings.same_as[twin["name"]].notna().all()
    for _, rows in result.matches.groupby("design"):
        table = rows.pivot(index="strategy", columns="opponent", values="win_rate").to_numpy()
        assert np.allclose(table + table.T, 1)
    assert len(result.learning) == (contests > 1) * contests * len(standings)


def test_with_three_agents_one_seat_meets_all_the_others():
    matches = ictourney.league(THREE_GAMBLERS).matches
    assert (abs(matches.win_rate - [1 / 3, 1 / 4, 1 / 2, 1 / 3]) <= 4 * error_of(matches) + 1e-9).all()


def test_a_profit_is_the_win_rate_less_natural_s_among_three_agents():
    standings = ictourney.league(THREE_GAMBLERS).standings.set_index("strategy")
    gambler = standings.loc["risk-seeking"]
    exact = (1 / 2 + 1 / 3) / 2 - (1 / 3 + 1 / 4) / 2  # each one's mean over its two opponents
    assert abs(gambler.profit - exact) < 4 * error_of(gambler, "profit_low", "profit_high")
    assert standings.profit["natural"] == 0


@pytest.mark.parametrize("seed", range(2))
def test_a_learner_finds_free_riding_only_where_it_pays(seed):
    result = ictourney.league(
        "paper-3g", strategies=["learner"], contests=200, random_seed=seed, overrides={"league.setups": 4}
    )
    for table in (result.standings, result.learning.query("contest > 180")):
        sales = table.query("strategy == 'learner'").groupby("design").sales.mean()
        assert sales["single-test-set"] < 0.85 and sales["two-group"] > 0.95


def test_tit_for_tat_answers_a_trick_once_and_says_when_it_is_blind():
    class Once(ictourney.Strategy):
        contest = 0

        def choose(self, view):
            return "narrow" if self.contest == 2 else "broad"

        def observe(self, feedback):
            self.contest = feedback.contest

    for reveal in (True, False):
        settings = FEW | {
            "strategies": ["tit-for-tat", Once()],
            "league.reveal": reveal,
            "designs": ["two-group"],
        }
        result = ictourney.league(SPILLOVER, contests=7, overrides=settings)
        tricks = result.learning.query("strategy == 'tit-for-tat' and sales < 0.999").contest.tolist()
        assert tricks == [4] * reveal and any("sees nothing" in note for note in result.notes) != reveal


@pytest.mark.parametrize("engine", ["fast", "mesa"])
def test_feedback_tells_each_contest_and_only_in_a_league(engine):
    heard, luck = [], []

    class Listens(ictourney.Strategy):
        def choose(self, view):
            luck.append(view.rng.random())
            return view.pool[:1]

        def observe(self, feedback):
            heard.append(feedback)

    settings = {"strategies": [Listens()], "designs": ["two-group"], "market.worlds": 32, "league.setups": 1}
    assert (
        "hears of no contest" in " ".join(ictourney.run(BRIDGE, rounds=1, overrides=settings).notes)
        and not heard
    )
    luck.clear()
    ictourney.league(BRIDGE, contests=3, engine=engine, overrides=settings)
    assert sorted(one.contest for one in heard) == [1] * 4 + [2] * 4 + [3] * 4 and len(set(luck)) == 2 * 3
    for one in heard:
        assert one.won == (np.sign(round(one.score - one.rival_scores[0], 9)) + 1) / 2
        assert one.rival_actions is one.rival_tricks is None and len(one.action) == 1


def heard_under_a_majority(means, variance):
    """All feedback in a league of three blocks. Each vendor has one action, with a mean for each block."""
    heard = []

    class Listens(ictourney.Strategy):
        def choose(self, view):
            return view.pool[0]

        def observe(self, feedback):
            heard.append(feedback)

    menus = [{f"action-{agent}": {"mean": own, "variance": variance}} for agent, own in enumerate(means)]
    scenario = {
        "market": {"kind": "normal", "units": 3 * len(means), "blocks": 3},
        "agents": [{"actions": menu} for menu in menus],
        "designs": [{"kind": "single-test-set", "combine": "majority"}],
    }
    ictourney.league(scenario, contests=20, overrides=FEW | {"strategies": [Listens()]})
    assert heard
    return heard


@pytest.mark.parametrize(
    ("means", "blocks_won"),
    [([[2, 2, 0], [1, 1, 9]], [2, 1]), ([[2, 2, 0], [1, 1, 9], [0, 2, 9]], [1.5, 0.5, 1])],
)
def test_under_a_majority_the_score_is_the_blocks_won(means, blocks_won):
    for feedback in heard_under_a_majority(means, variance=0):
        agent = int(feedback.action.removeprefix("action-"))
        assert feedback.score == blocks_won[agent]
        assert list(feedback.rival_scores) == blocks_won[:agent] + blocks_won[agent + 1 :]


@pytest.mark.parametrize("vendors", [2, 3])
def test_under_a_majority_the_highest_scores_share_the_win(vendors):
    for feedback in heard_under_a_majority([[1, 1, 1]] * vendors, variance=1):
        scores = [feedback.score, *feedback.rival_scores]
        share = (feedback.score == max(scores)) / scores.count(max(scores))
        assert feedback.won == pytest.approx(share)


@pytest.mark.parametrize(
    ("choose", "observe", "fragments"),
    [
        ("return 1 / 0", "pass", ["ZeroDivisionError", "line 6"]),
        ("return 'no such'", "pass", ["outside its pool", "line 6"]),
        ("pass", "1 / (37 - feedback.contest)", ["ZeroDivisionError", "line 10"]),
    ],
)
def test_a_fault_in_contest_37_is_named_with_its_line(cli, write, choose, observe, fragments):
    code = "import ictourney\nclass Late(ictourney.Strategy):\n    seen = 0\n    def choose(self, view):\n"
    code += f"        if self.seen == 36:\n            {choose}\n        return 'broad'\n"
    code += f"    def observe(self, feedback):\n        self.seen += 1\n        {observe}\n"
    flags = "--strategy", write("late.py", code), "--contests", 40
    cli("league", SPILLOVER, *flags).assert_refused('"late"', "contest 37", "late.py", *fragments)


@pytest.mark.slow
def test_workers_and_saving_change_nothing(cli, tmp_path):
    flags = "league", "learning", "--contests", 4, "--set", "league.setups=3", "--json"
    alone, shared = cli(*flags, "--out", "out").json, cli(*flags, "--workers", 2).json
    assert alone == shared == ictourney.load_result("out").to_dict()
    assert {"ranking.png", "head-to-head.png", "learning.png", "standings.csv"} < {
        path.name for path in tmp_path.glob("out/*")
    }
    assert max(map(len, repr(ictourney.load_result("out")).splitlines())) <= 80


@pytest.mark.parametrize("job", [ictourney.compare, ictourney.run, ictourney.audit, ictourney.plan])
def test_every_job_says_how_a_given_strategy_did(job):
    class Mine(FreeRiding):
        pass

    result = job(SPILLOVER, strategies=[Mine], rounds=500)
    row = result.to_dict()["given"][0]
    assert (row["strategy"], row["same_as"], row["sales"]) == ("mine", "free-riding", pytest.approx(4.5 / 6))
    assert row["profit_low"] > 0.5 and "mine against honest rivals" in repr(result)


def test_a_rehearsal_can_meet_another_strategy():
    seen = []

    class Imagines(Learner):
        def choose(self, view):
            seen.extend(view.rehearse(["broad"], against)[0] for against in (None, "natural", "free-riding"))
            with pytest.raises(ictourney.InputError, match="Did you mean free-riding"):
                view.rehearse(["broad"], against="free-ride")
            return "broad"

    result = ictourney.run(SPILLOVER, overrides={"agents.a.strategies": [Imagines()]})
    played = result.win_rates.query("profile == 'broad,narrow'").iloc[0]
    assert seen[0] == seen[1] and abs(seen[2].win_rate - played.win_rate) < 4 * np.hypot(
        seen[2].error, error_of(played)
    )


def test_check_tests_observe_and_the_spillover_market(cli, write):
    head = "import ictourney\nclass Mine(ictourney.Strategy):\n    def choose(self, view):\n"
    deaf = head + (
        "        return view.pool[:1]\n    def observe(self, feedback):\n        len(feedback.rival_tricks)\n"
    )
    for code, words in ((deaf, "line 6"), (head + "        return [int(view.pool[0])]\n", "spillover")):
        finished = cli("check", write("mine.py", code))
        assert finished.status == 2 and words in finished.err


@pytest.mark.parametrize("random_seed", range(3))
@pytest.mark.parametrize("order", [1, -1])
def test_the_learner_learns_to_gamble_where_only_that_can_win(random_seed, order):
    leader = {"actions": {"only": {"mean": 10, "variance": 0.01}}}
    trailer = {"actions": {"safe": {"mean": 9, "variance": 0.01}, "wild": {"mean": 8.5, "variance": 25}}}
    scenario = {"market": {"kind": "normal", "units": 2}, "agents": [leader, trailer][::order]}
    scenario |= {"strategies": ["learner"], "league": {"setups": 4}}
    standings = ictourney.league(scenario, contests=100, random_seed=random_seed).standings
    # The gamble wins 38% of the time, in one of two seats, so at most 19 points can be gained.
    assert standings.set_index("strategy").profit["learner"] > 0.10


@pytest.mark.parametrize("name", ["learner", "tit-for-tat"])
def test_a_built_in_learner_can_be_taken_to_another_market(name):
    learner = installed(ictourney.Strategy)[name].load()()
    for setup in range(2):
        game = ictourney.Game(setup=setup, overrides=SMALL)
        actions = [game.play({"a": learner})["a"].action for _ in range(3)]
        assert set(actions[0]) <= set(game.view("a").pool)
    assert name in set(
        ictourney.league(strategies=[learner], overrides=SMALL | {"league.setups": 2}).standings.strategy
    )


def test_a_race_that_carries_no_errors_has_the_same_win_rates():
    study = league_study(ictourney.load_scenario("race", {"strategies": ["degree"], "rounds": 256}), None)
    means = []
    for needs_errors in (True, False):
        setup = drawn_setup(study, 0, Memo(), detail=QUICK._replace(needs_errors=needs_errors))
        game = GameCore(setup, study.designs[0])
        means.append(game.play(game.chosen_moves()).wins.shared().mean)
    assert means[0].std() > 0 and np.array_equal(*means)
