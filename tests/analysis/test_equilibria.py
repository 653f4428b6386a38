from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ictourney.analysis import equilibria
from ictourney.analysis.samples import Sample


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
    replies = equilibria.best_replies(Sample(np.array([payoffs] * 2), np.ones(2)), rare=False)
    pure = [equilibria.pure_mix(profile, payoffs.shape[:-1]) for profile in np.argwhere(replies.all(axis=-1))]
    return pure, equilibria.mixed_equilibria(payoffs, needed=not pure)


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
