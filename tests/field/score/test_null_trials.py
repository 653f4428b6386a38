"""With equally good agents, a lead is clear at most 5% of the time, and intervals cover."""

import numpy as np
import pandas as pd
import pytest
from helpers import assert_covers_95

import ictourney

TRIALS = 160


def trial(rng, units=400, arms=("A", "B"), blocks=1, gamma=0.5, lift=0.6, lead=0.0, clusters=0, whole=True):
    """Arms are dealt evenly in two groups of each block. The truth is the mean outcome of A."""
    cluster = np.arange(units) % (clusters or units)
    place = cluster if whole else np.arange(units) // clusters
    frame = pd.DataFrame({"agent": np.take(arms, place % len(arms)), "cluster": cluster})
    frame["group"], frame["block"] = place // len(arms) % 2, place // (2 * len(arms)) % blocks
    frame["before"] = rng.gamma(4, 0.25, cluster.max() + 1)[cluster]
    agents = [arm for arm in arms if arm != "holdout"]
    rates = sum((lift + lead * (one == "A")) * np.where(frame.agent == one, 1, gamma) for one in agents)
    frame["sales"] = rng.poisson(frame.before + rates)
    return frame, 1 + (lift + lead) + gamma * lift * (len(agents) - 1)


HELD = {"arms": ("A", "B", "holdout"), "units": 1800}
CASES = {
    "plain": ({}, {}),
    "small": ({"units": 12}, {}),
    "three agents": ({"arms": tuple("ABC"), "units": 300}, {}),
    "groups": ({}, {"group": "group", "weights": "size"}),
    "blocks": ({"blocks": 10}, {"block": "block", "weights": "size"}),
    "pairs": ({"blocks": 10, "units": 40}, {"block": "block", "group": "group", "weights": "size"}),
    "before": ({"blocks": 2}, {"block": "block", "before": "before", "weights": "size"}),
    "clusters": ({"clusters": 20}, {"cluster": "cluster"}),
    "clusters and before": ({"clusters": 20}, {"cluster": "cluster", "before": "before"}),
    "split clusters": ({"clusters": 20, "whole": False}, {"cluster": "cluster"}),
    "shares": ({"arms": tuple("AAAB"), "lift": 0}, {"shares": {"A": 3, "B": 1}}),
    "root": ({"blocks": 4}, {"block": "block", "transform": "sqrt"}),
    "majority": ({"blocks": 5}, {"block": "block", "combine": "majority"}),
    "majority of pairs": (
        {"blocks": 10, "units": 40},
        {"block": "block", "group": "group", "combine": "majority"},
    ),
    "holdout in blocks": (HELD | {"blocks": 10}, {"block": "block", "holdout": "holdout", "base_rate": 1}),
}


def at_most(share, events):
    assert np.mean(events) <= share + 3 * np.sqrt(share * (1 - share) / len(events))


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_a_null_trial_is_seldom_decisive_or_warned_of(case):
    (shape, options), rng, cards = CASES[case], np.random.default_rng(0), []
    for _ in range(TRIALS):
        frame, truth = trial(rng, **shape)
        frame = frame if "clusters" in shape else frame.drop(columns="cluster")
        cards.append(ictourney.score(frame, "agent", "sales", **options))
    at_most(0.05, [card.decisive for card in cards])
    at_most(0.01, [bool(card.reasons or card.warnings) for card in cards])
    if "arms" not in shape or "holdout" in options:
        at_most(0.05, [not card.margin["low"] <= 0 <= card.margin["high"] for card in cards])
    if not {"transform", "combine", "holdout", "before"} & set(options):
        assert_covers_95(
            [row["low"] <= truth <= row["high"] for row in (card.to_dict()["scores"][0] for card in cards)]
        )


@pytest.mark.slow
def test_a_holdout_covers_the_lead_when_gamma_is_high():
    rng, covered = np.random.default_rng(0), []
    for _ in range(TRIALS):
        frame = trial(rng, **HELD, gamma=0.8, lead=0.6)[0]
        card = ictourney.score(frame, "agent", "sales", holdout="holdout", base_rate=1)
        covered.append(card.margin["low"] <= (0.6 if card.winner == "A" else -0.6) <= card.margin["high"])
    assert_covers_95(covered)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda frame, rng: pd.concat([frame] * 3), "repeated"),
        (lambda frame, rng: pd.concat([frame.assign(id=range(len(frame)))] * 3), "--unit"),
        (lambda frame, rng: frame[(frame.agent == "A") | (frame.sales > 1)], "--shares"),
        (
            lambda frame, rng: frame.assign(
                sales=frame.sales.where((frame.agent == "A") | (frame.sales > 1))
            ),
            "unevenly",
        ),
        (lambda frame, rng: trial(rng, 2000, clusters=20)[0].rename(columns={"cluster": "x"}), "--cluster"),
        (lambda frame, rng: frame.assign(sales=rng.random(len(frame)) < 0.002), "rare|same"),
        (lambda frame, rng: frame.assign(sales=rng.lognormal(0, 3, len(frame))), "skewed"),
    ],
)
def test_a_spoiled_trial_gets_its_reason_first(spoil, words):
    rng = np.random.default_rng(0)
    for _ in range(5):
        frame = trial(rng, 2000)[0][["agent", "sales"]]
        card = ictourney.score(spoil(frame, rng), "agent", "sales")
        assert not card.decisive and repr(card).startswith("Warning:")
        assert any(one in card.notes[0] for one in words.split("|"))
