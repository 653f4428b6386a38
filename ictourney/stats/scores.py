"""From statistics to scores, and from scores to a winner."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from ictourney.support.arrays import Bools, Floats

Transform = Callable[[Floats], Floats]

# Scores this close, relative to their size, differ only by rounding.
_TIE = 1e-11


def identity(statistic: Floats) -> Floats:
    return statistic


def signed_sqrt(statistic: Floats) -> Floats:
    return np.asarray(np.sign(statistic) * np.sqrt(np.abs(statistic)))


def negative_reciprocal(statistic: Floats) -> Floats:
    return np.asarray(
        np.divide(-1.0, statistic, out=np.full(np.shape(statistic), -np.inf), where=statistic != 0)
    )


TRANSFORMS: dict[str, Transform] = {
    "identity": identity,
    "sqrt": signed_sqrt,
    "negative-reciprocal": negative_reciprocal,
}


def _across_agents(operation: np.ufunc, values: Floats) -> Floats:
    """numpy reduces a short last axis slowly, so go column by column."""
    columns = [values[..., agent, None] for agent in range(values.shape[-1])]
    return np.asarray(reduce(operation, columns))


def _sizes(scores: Floats) -> Floats:
    return np.where(np.isfinite(scores), np.abs(scores), 0)


def highest(scores: Floats, sizes: Floats | None = None) -> Floats:
    """Each agent's share of the win along the last axis. A tie among t agents gives each 1/t."""
    top = _across_agents(np.maximum, scores)
    slack = _TIE * (_sizes(top) if sizes is None else _across_agents(np.maximum, sizes))
    leads = (scores >= top - slack).astype(np.float64)
    return leads / _across_agents(np.add, leads)


def standings(scores: Floats, combine: str) -> Floats:
    """`[round, block, agent]` to `[round, agent]`: the total score, or the blocks won."""
    if combine == "sum" and scores.shape[1] == 1:
        return scores[:, 0]
    return np.asarray(np.einsum("rba->ra", highest(scores) if combine == "majority" else scores))


def winners(scores: Floats, combine: str) -> Floats:
    # Blocks can cancel, so rounding is judged by the size of the terms.
    cancels = combine == "sum" and scores.shape[1] > 1
    return highest(standings(scores, combine), standings(_sizes(scores), "sum") if cancels else None)


def shared(wins: Floats, whole: float = 1.0) -> Floats:
    """Win rates along the last axis, with what nobody won shared equally."""
    left = whole - _across_agents(np.add, wins)
    is_left = abs(left) > _TIE
    if not is_left.any():
        return wins
    return np.asarray(wins + np.where(is_left, left, 0) / wins.shape[-1])


def lottery(scores: Floats, scale: float) -> tuple[Floats, Bools]:
    """Each agent's chance, 1/n + (score - mean score) / scale, and the rounds in which it was clipped."""
    agents = scores.shape[-1]
    linear = 1 / agents + (scores - _across_agents(np.add, scores) / agents) / scale
    chances = linear.clip(0, 1)
    return chances / _across_agents(np.add, chances), _across_agents(np.minimum, linear)[..., 0] < 0
