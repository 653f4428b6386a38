import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ictourney.stats.priced_games import PricedGames


def exact(table):
    def wins(draws, profiles, batch):
        return np.repeat(table[tuple(profiles.T)][:, None], 4, axis=1)

    return wins


@given(st.integers(1, 4), st.integers(1, 4), st.integers(0, 999))
def test_two_agents_play_a_solution_of_the_priced_game(own, rivals, seed):
    first, prices = (
        np.random.default_rng(seed).random((own, rivals)),
        [0.1 * (np.arange(n) > 0) for n in (own, rivals)],
    )
    (play,) = PricedGames(1, prices, exact(np.stack([first, 1 - first], axis=-1))).play(
        [seed % 2, 1 - seed % 2]
    )
    chances, net = np.zeros_like(first), first - prices[0][:, None] + prices[1]
    for profile, chance in play.items():
        chances[profile] = chance
    assert (net @ chances.sum(axis=0)).max() == pytest.approx((chances.sum(axis=1) @ net).min(), abs=1e-4)


def test_a_cycle_among_three_is_averaged():
    table = np.zeros((2, 2, 1, 3))
    table[..., 0, 0], table[..., 0, 1] = np.eye(2), 1 - np.eye(2)
    (play,) = PricedGames(1, [np.zeros(2), np.zeros(2), np.zeros(1)], exact(table)).play([0, 1, 2])
    assert len(play) == 4 and sum(chance * profile[0] for profile, chance in play.items()) == pytest.approx(
        0.5
    )


def test_noise_is_no_reason_to_cheat():
    rng = np.random.default_rng(0)

    def coin(draws, profiles, batch):
        return np.eye(2)[rng.integers(2, size=(len(profiles), 256))]

    plays = PricedGames(300, [np.array([0, 0.02, 0.02])] * 2, coin).play([0, 1])
    # A trick gets five looks at 3.3 standard errors, and there are four tricks: under 1% of games.
    assert np.mean([play != {(0, 0): 1} for play in plays]) < 0.01 + 3 * np.sqrt(0.01 / 300)
