"""The game as a Mesa model."""

import inspect
import multiprocessing

import numpy as np
import pandas as pd
import pytest
from helpers import BRIDGE, ONE_SHOT, REFERENCE, SMALL

import ictourney
from ictourney import InputError, TrialModel
from ictourney.model.engines.mesa import mesa


def stepped(model, steps):
    for _ in range(steps):
        model.step()
    return model.datacollector.get_model_vars_dataframe().iloc[1:]


def batch(parameters, seeds, **options):
    """Mesa 3.3 takes the seeds as one more parameter, and later ones as a keyword."""
    start_method = multiprocessing.get_start_method(allow_none=True)
    if "rng" in inspect.signature(mesa.batch_run).parameters:
        options["rng"] = seeds
    else:
        parameters = parameters | {"rng": seeds}
    rows = mesa.batch_run(TrialModel, parameters, display_progress=False, **options)
    multiprocessing.set_start_method(start_method, force=True)
    return pd.DataFrame(rows)


@pytest.mark.parametrize("path", [BRIDGE, ONE_SHOT])
def test_its_trials_match_the_reference(path):
    expected = pd.read_csv(REFERENCE / "expected.csv").query("scenario == @path.name and agent == 'a'")
    unsure = expected.loc[(expected.win_rate - 0.5).abs().sort_values().index[:2]]
    for row in unsure.itertuples():
        won = stepped(TrialModel(path, row.design, row.profile, rng=0), 600).won_a
        assert abs(won.mean() - row.win_rate) < 4 * np.hypot(won.sem(), 0.01)  # the second is from worlds


def test_in_a_race_it_agrees_with_the_game():
    expected = ictourney.Game("race").win_rates({"b": "degree"})
    model = TrialModel("race", strategies=["natural", "degree"], rng=0)
    stepped(model, 100)
    consumers = model.datacollector.get_agent_vars_dataframe().loc[1:]
    counted = consumers.groupby(["assigned", "Step"]).purchases.sum()
    for row in expected.itertuples():
        assert abs(counted[row.agent].mean() - row.own - row.spillover) < 4 * counted[row.agent].sem()


@pytest.mark.parametrize("processes", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_batch_run_sweeps_it_and_each_row_has_the_scores_of_its_own_purchases(processes):
    parameters = {
        "design": "single-test-set",
        "strategies": ["natural,natural", "natural,free-riding"],
        "gamma": [0.2, 0.8],
        "overrides": [SMALL],
    }
    rows = batch(parameters, [1, 2], max_steps=3, data_collection_period=1, number_processes=processes)
    assert len(rows) == 8 * 4 * 300 and set(rows.Step) == {0, 1, 2, 3}
    assert rows.query("Step == 0").won_a.isna().all()
    for _, trial in rows.query("Step > 0").groupby(["RunId", "Step"]):
        means = trial.groupby("assigned").purchases.mean()
        assert means.tolist() == pytest.approx([trial.score_a.iloc[0], trial.score_b.iloc[0]])
        assert trial.won_a.iloc[0] == (1 + np.sign(means["a"] - means["b"])) / 2


def test_batch_run_s_last_step_is_a_trial():
    rows = batch({"source": "race"}, [1], max_steps=1)
    assert set(rows.Step) == {1} and (rows.won_a + rows.won_b == 1).all()


class Picky(ictourney.Consumer):
    def __init__(self, model, node):
        super().__init__(model, node)
        self.purchases = self.random.random()  # a trait, under the name of a reporter

    def tells(self, friend, probability):
        return self.random.random() < probability * self.purchases


def test_rng_sets_the_luck_and_random_seed_the_market():
    def model(rng, random_seed=0):
        overrides = {"market.consumer": Picky, "random_seed": random_seed, "market.worlds": 32}
        return TrialModel(ONE_SHOT, strategies="degree,degree", overrides=overrides, rng=rng)

    def traits(model):
        return [consumer.purchases for consumer in model.agents]

    first, again, other = model(1), model(np.random.default_rng(1)), model(2)
    assert stepped(first, 20).equals(stepped(again, 20))
    assert not stepped(other, 20).equals(stepped(model(1), 20))
    assert not stepped(model(None), 20).equals(stepped(model(None), 20))
    assert traits(first) == traits(other) != traits(model(1, random_seed=1))


def test_a_holdout_is_assigned_to_nobody():
    model = TrialModel(overrides=SMALL | {"designs": [{"kind": "two-group", "holdout": 0.5}]}, rng=0)
    model.step()
    assigned = model.datacollector.get_agent_vars_dataframe().loc[1].assigned
    assert assigned.notna().sum() == pytest.approx(len(model.units) / 2, abs=2)


def test_a_learner_hears_of_every_trial():
    class Listener(ictourney.Strategy):
        def __init__(self):
            self.heard = []

        def choose(self, view):
            return view.pool[:1]

        def observe(self, feedback):
            self.heard.append((feedback.contest, feedback.won, feedback.score))

    listener = Listener()
    table = stepped(TrialModel(BRIDGE, strategies=["natural", listener], rng=0), 3)
    assert listener.heard == list(zip([1, 2, 3], table.won_b, table.score_b, strict=True))


def test_the_mesa_engine_plays_this_model():
    seen = set()

    class Spy(ictourney.Consumer):
        def demand(self, own, rivals):
            seen.add(type(self.model))
            return own

    ictourney.run(BRIDGE, rounds=2, overrides={"market.consumer": Spy, "market.worlds": 32, "strategies": []})
    assert seen == {TrialModel} and issubclass(TrialModel, mesa.Model)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"strategies": "free-riding"}, "1 entry for the vendors a"),
        ({"strategies": "natural,freeriding"}, 'no strategy "freeriding"'),
        ({"source": "paper-3g"}, "no network of consumers"),
        ({"gamma": 2}, "market.gamma"),
        ({"overrides": "market.waves"}, "put that in a list"),
        ({"rng": -1}, "rng is -1"),
    ],
)
def test_mistakes(keywords, words):
    with pytest.raises(InputError, match=words):
        TrialModel(**{"source": BRIDGE} | keywords)


def test_it_plays_the_market_of_any_setup():
    model = TrialModel(overrides=SMALL, setup=2)
    view = ictourney.Game(overrides=SMALL, setup=2).view("a")
    assert {consumer.node for consumer in model.units} == view.own_units | view.rival_units
