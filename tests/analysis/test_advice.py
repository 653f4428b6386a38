import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ictourney.analysis.advice import advise
from ictourney.analysis.decision import Decision, Option
from ictourney.analysis.outcomes import TrialOutcome
from ictourney.analysis.play import PricedGames


def outcome(loss, gamed=0):
    """A sale of 1 is at stake, and a wrong hire loses 0.4 of it. So drawing lots loses 0.2."""
    wrong = loss / 0.4
    tricks = {"trick": gamed} if gamed else {}
    return TrialOutcome(
        0, np.array([[1, 0.6]]), np.ones(1), np.ones(1), np.array([[1 - wrong, wrong]]), tricks
    )


def decision(**designs):
    """Each design is its loss, the share of tricks, and its loss with ten times the data."""
    options = []
    for name, (loss, gamed, tenfold) in designs.items():
        noise = 0.01 * np.random.default_rng(ord(name)).permutation([-1, 1] * 8)
        stated = [outcome(loss + luck, gamed) for luck in noise]
        options.append(Option(name, stated, [outcome(tenfold + luck, gamed) for luck in noise]))
    return Decision(options, contract=1)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("designs", "choice", "said", "unsaid"),
    [
        ({"x": (0.03, 0, 0.01), "y": (0.1, 0, 0.1)}, "x", ["17.0%"], ["close", "gamed", "ten times"]),
        (
            {"x": (0.03, 0.7, 0.03), "y": (0.032, 0, 0.032)},
            "y",
            ["too close to call", "gamed least"],
            ["is gamed:"],
        ),
        (
            {"x": (0.03, 0.7, 0.03), "y": (0.1, 0, 0.001)},
            "x",
            ["is gamed: 70.0%", "With y, which is gamed less, you lose 7.0%", "use y instead"],
            ["close"],
        ),
        ({"x": (0.03, 0.7, 0.03), "y": (0.032, 0, 0.001)}, "y", ["the data y is clearly best"], []),
        (
            {"x": (0.03, 0.7, 0.03), "y": (0.032, 0.6, 0.032), "z": (0.1, 0, 0.1)},
            "y",
            ["With z, which is gamed less, you lose 7.0%", "more than with x."],
            [],
        ),
        ({"x": (0.199, 0, 0.05), "y": (0.3, 0, 0.3)}, None, ["drawing lots", "plan", "ten times"], ["Use"]),
    ],
)
def test_the_rule(order, designs, choice, said, unsaid):
    advice = advise(decision(**dict(list(designs.items())[::order])))
    assert advice.design == choice
    assert all(words in advice.words for words in said) and not any(words in advice.words for words in unsaid)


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
