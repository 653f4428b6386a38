import json
from itertools import product

import numpy as np
import pytest
from helpers import REFERENCE
from hypothesis import given, settings
from hypothesis import strategies as st

from ictourney.stats import equilibria, zero_sum
from ictourney.stats.samples import Sample
from ictourney.stats.verdicts import GainTest


def plain_regret(payoffs, mix):
    def value(agent, shares):
        profiles = product(*map(range, payoffs.shape[:-1]))
        return sum(
            payoffs[(*profile, agent)] * np.prod([own[s] for own, s in zip(shares, profile, strict=True)])
            for profile in profiles
        )

    return max(
        value(agent, [*mix[:agent], pure, *mix[agent + 1 :]]) - value(agent, mix)
        for agent, own in enumerate(mix)
        for pure in np.eye(len(own))
    )


def solve(payoffs):
    replies = equilibria.best_replies(
        Sample(np.array([payoffs] * 2), np.ones(2)), test=GainTest(0, counts_events=False)
    )
    pure = [equilibria.pure_mix(profile, payoffs.shape[:-1]) for profile in np.argwhere(replies.all(axis=-1))]
    return pure, equilibria.mixed_equilibria(payoffs, needed=not pure)[0]


def test_games_without_a_pure_equilibrium():
    first = np.array([[0.5, 0, 1], [1, 0.5, 0], [0, 1, 0.5]])
    pure, (mixed,) = solve(np.stack([first, 1 - first], axis=-1))
    assert not pure and np.allclose(mixed, 1 / 3)
    # Jordan's matching pennies for three, round which fictitious play circles for ever.
    pennies = np.array(
        [[a == b, b == c, c != a] for a, b, c in product((0, 1), repeat=3)], dtype=float
    ).reshape(2, 2, 2, 3)
    pure, (mixed,) = solve(pennies)
    assert not pure and np.allclose(mixed, 0.5, atol=1e-3)


@settings(max_examples=25)
@given(st.lists(st.integers(1, 3), min_size=2, max_size=4), st.integers(0, 999))
def test_every_random_game_gets_a_verified_answer(sizes, seed):
    payoffs = np.random.default_rng(seed).dirichlet(np.ones(len(sizes)), sizes)
    pure, mixed = solve(payoffs)
    assert pure or mixed
    for mix in pure + mixed:
        assert equilibria.regret(payoffs, mix) == pytest.approx(plain_regret(payoffs, mix), abs=1e-9)
        assert plain_regret(payoffs, mix) < 1e-4


def test_it_finds_the_known_equilibria_of_three_agents():
    known = missed = 0
    for game in json.loads((REFERENCE / "three-agent-games.json").read_text("utf-8"))["games"]:
        found = [np.concatenate(mix) for kind in solve(np.array(game["win_rates"])) for mix in kind]
        known += len(game["equilibria"])
        missed += sum(
            all(abs(np.concatenate(mix) - own).max() > 0.01 for own in found) for mix in game["equilibria"]
        )
    assert (known, missed) == (52, 0)


@pytest.mark.slow
def test_a_large_game_is_not_called_complete():
    payoffs = np.random.default_rng(0).dirichlet(np.ones(3), (6, 6, 6))
    assert not equilibria.mixed_equilibria(payoffs, needed=False)[1]


@pytest.mark.parametrize(("noise", "is_dominant"), [(0.001, True), (0.3, False)])
def test_dominance_needs_an_upper_bound_within_the_tolerance(noise, is_dominant):
    first = np.array([[0.5], [0.49]]) + noise * np.array([[[0], [1]], [[0], [-1]]] * 32)
    wins = Sample(np.stack([first, 1 - first], axis=-1), np.full(64, 10_000))
    test = GainTest(0.02, counts_events=True)
    replies = equilibria.best_replies(wins, test)
    assert equilibria.dominant_strategies(wins, replies, test)[0].tolist() == [
        is_dominant,
        False,
    ]


@pytest.mark.parametrize("table", [[[0.4, 0.4]], [[0.4], [0.4]], [[0.4, 0.4, 0.9], [0.1, 0.2, 0.3]]])
def test_a_tie_against_one_strategy_needs_no_solver(table, monkeypatch):
    monkeypatch.delattr(zero_sum, "_by_programme")
    first, second = zero_sum.minimax(np.array(table))
    assert (table @ second).max() == (first @ table).min() == 0.4
