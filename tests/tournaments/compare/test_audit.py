from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from helpers import BRIDGE, ONE_SHOT, REFERENCE, SMALL, assert_covers_95, error_of

import ictourney

SPILLOVER = REFERENCE / "spillover.toml"


def test_power_in_equilibrium_on_the_spillover_reference(cli):
    data = cli("audit", SPILLOVER, "--rounds", 200_000, "--json").json
    for row, power, lost in zip(data["designs"], (0.153, 0.665), (1 - 9 / 11.5, 0), strict=True):
        assert abs(row["equilibrium_power"] - power) < 4 * np.sqrt(power * (1 - power) / 200_000) + 0.0005
        assert row["performance_lost"] == pytest.approx(lost)
    assert [(row["kind"], row["profile"]) for row in data["equilibria"]] == [
        ("dominant", "narrow,narrow"),
        ("dominant", "natural,natural"),
    ]
    assert data["recommended"] == "two-group"


def test_the_audit_shows_the_cheats_seeds_beside_the_natural_ones(cli):
    finished = cli("audit", BRIDGE)
    assert "a-local" in finished.out and "a-wide" in finished.out
    assert max(map(len, finished.out.splitlines())) <= 80


class Dealt(ictourney.Design):
    def assign(self, trial, rng):
        return rng.permutation(trial.units) % trial.agents

    def score(self, trial, outcomes):
        return outcomes.agent_means


@pytest.mark.parametrize("waves", ["expected", 1])
@pytest.mark.parametrize("enumerates", [True, False])
def test_best_response_finds_the_best_seed_set(waves, enumerates):
    searching = {"use": "best-response"} | ({} if enumerates else {"effort": 21})  # there are 22 actions
    pool = [1, 4, 8, 13, 23, 31]
    every = {
        "-".join(map(str, seeds)): {"seeds": seeds} for size in (1, 2) for seeds in combinations(pool, size)
    }
    scenario = {
        "market": {"kind": "network", "network": nx.karate_club_graph(), "rate": 5, "waves": waves},
        "strategies": [],
        "designs": [
            "single-test-set",
            "two-group",
            {"kind": "two-group", "name": "leaked", "disclose": "assignment"},
            Dealt(),
        ],
        "agents": [
            {"budget": 2, "pool": pool, "actions": every, "strategies": [searching]},
            {"budget": 1, "pool": [33]},
        ],
    }
    for _, rates in (
        ictourney.compare(scenario, rounds=8000).win_rates.query("agent == 'a'").groupby("design")
    ):
        found = rates.strategy == "best-response"
        # It plans on 4,096 rounds, whose error adds to that of scoring.
        assert rates.win_rate[found].item() >= rates.win_rate.max() - 3 * np.hypot(
            error_of(rates).max(), 0.5 / 64
        )


def test_where_no_action_ever_wins_best_response_climbs_the_margin():
    menu = {"small": {"rate": 1}, "large": {"rate": 3}, "middle": {"rate": 2}}
    scenario = {
        "market": {"kind": "poisson", "units": 10_000},
        "agents": [{"actions": menu}, {"actions": {"only": {"rate": 9}}}],
    }
    assert ictourney.audit(scenario).actions.query("strategy == 'best-response'").action.tolist() == [
        "large",
        "only",
    ]


def lottery(kind, scale):
    return {"designs": [{"kind": kind, "winner": "lottery", "scale": scale}]}


@pytest.mark.parametrize(
    ("path", "kind", "verdict"),
    [
        (REFERENCE / "underdog.toml", "single-test-set", "no-gain-found"),
        (ONE_SHOT, "two-group", "no-gain-found"),
        (BRIDGE, "single-test-set", "gameable"),
    ],
)
def test_a_lottery_cures_gambling_and_not_free_riding(path, kind, verdict):
    assert ictourney.run(path, kind).designs.verdict[0] == "gameable"
    result = ictourney.audit(path, overrides=lottery(kind, 200))
    assert (result.designs.verdict[0], result.designs.clipped[0]) == (verdict, 0)
    if verdict == "no-gain-found":
        assert result.designs.performance_lost[0] == 0


def test_an_unclipped_lottery_is_linear_in_performance_and_reports_its_price():
    path = REFERENCE / "underdog.toml"
    result = ictourney.run(path, overrides=lottery("single-test-set", 200))
    row = result.designs.iloc[0]
    assert abs(row.power - (0.5 + 3.5 / 200)) < 4 * error_of(row, "power_low", "power_high")
    assert row.power + row.power_price == pytest.approx(ictourney.run(path).designs.power[0])
    assert "how often the best vendor wins by -" in " ".join(result.notes)
    assert ictourney.run(path, overrides=lottery("single-test-set", 5)).designs.clipped[0] > 0.5


def test_a_constant_table_and_duplicate_strategies():
    menu = {"one": {"rate": 0}, "other": {"rate": 0}}
    result = ictourney.audit(
        {"market": {"kind": "poisson"}, "agents": [{"actions": menu}] * 3, "rounds": 1000}
    )
    assert len(result.equilibria) == 2**3  # seven strategies each, but two actions
    assert (result.equilibria.regret == 0).all() and result.actions.dominant.all()
    assert result.designs.equilibrium_power[0] == pytest.approx(1)


def test_a_cycle_among_actions_gives_a_mixed_equilibrium():
    menu = {"abc"[turn]: {"mean": np.roll([1, 2, 3], turn), "variance": 0} for turn in range(3)}
    scenario = {
        "market": {"kind": "normal", "blocks": 3},
        "designs": [{"kind": "single-test-set", "combine": "majority"}],
    }
    (row,) = ictourney.audit(scenario | {"agents": [{"actions": menu}] * 2}).equilibria.itertuples()
    assert (row.kind, row.regret) == ("mixed", pytest.approx(0, abs=1e-9))
    assert [list(own.values()) for own in row.mix] == [pytest.approx([1 / 3] * 3)] * 2


def test_past_4096_profiles_only_all_natural_is_tested():
    agents = [{"actions": {"high": {"rate": 3}, "low": {"rate": 1}}}] * 5
    assert ictourney.audit({"market": {"kind": "poisson"}, "agents": agents}).equilibria.profile.tolist() == [
        ",".join(["natural"] * 5)
    ]


def test_a_disclosed_assignment_is_seen_and_then_kept():
    seen = []

    class Looks(ictourney.Strategy):
        def choose(self, view):
            seen.append(view.own_units)
            return view.pool[:1]

    design = {"kind": "two-group", "disclose": "assignment"}
    result = ictourney.run(BRIDGE, strategies=[Looks()], overrides={"designs": [design], "market.gamma": 0})
    assert len(seen[0]) == 20 and not seen[0] & seen[1] and {unit[0] for unit in seen[0]} == {"e", "w"}
    told = sum(f"{town}{unit}" in seen[0] for town in "ew" for unit in range(11, 16))
    row = result.win_rates.query("profile == 'steady,wide'").iloc[0]
    assert abs(row.estimate - 4 * told / 10) < 4 * error_of(row, "estimate_low", "estimate_high")


@pytest.mark.slow
def test_intervals_across_setups_cover_the_mean_over_setups():
    # A random choice is drawn anew in each setup, so over setups the two agents are equals.
    menu = {f"r{rate}": {"rate": rate} for rate in (3, 3.2, 3.4)}
    scenario = {
        "market": {"kind": "poisson"},
        "strategies": ["random"],
        "agents": [{"actions": menu}] * 2,
        "setups": 8,
        "rounds": 800,
    }
    covered = []
    for seed in range(40):
        row = ictourney.run(scenario, random_seed=seed).win_rates.query("profile == 'random,random'").iloc[0]
        covered.append(row.low <= 0.5 <= row.high)
    assert_covers_95(covered)


@pytest.mark.slow
def test_setups_redraw_pools():
    result = ictourney.audit(overrides={**SMALL, "setups": 3})
    assert result.actions.query("strategy == 'natural' and agent == 'a'").seeds.map(tuple).nunique() == 3
    worst = result.equilibria.groupby(["design", "setup"]).power.min().groupby("design").mean()
    assert result.designs.equilibrium_power.tolist() == pytest.approx(worst.tolist(), abs=0.002)


@pytest.mark.parametrize(
    ("name", "verdicts", "trick"),
    [
        ("underdog-gambles", ["gameable", "gameable"], "risk-seeking"),
        ("leader-plays-safe", ["gameable", "gameable"], "conservative"),
        ("more-waves", ["no-gain-found", "no-gain-found"], None),
        ("lottery", ["gameable", "no-gain-found"], "risk-seeking"),
        pytest.param(
            "leaked-assignment", ["no-gain-found", "gameable"], "free-riding", marks=pytest.mark.slow
        ),
        ("three-vendors", ["gameable", "no-gain-found"], "free-riding"),
    ],
)
def test_each_bundled_scenario_makes_its_point(name, verdicts, trick):
    result = ictourney.compare(name)
    assert result.designs.verdict.tolist() == verdicts
    assert set(result.deviations.query("pays").strategy) == {trick} - {None}
