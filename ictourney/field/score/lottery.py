"""Draw the winner by a lottery that favours high scores."""

import math
import secrets
from dataclasses import replace
from numbers import Real

from ictourney.field.score.cells import Cells
from ictourney.field.score.estimates import Estimates, Method
from ictourney.field.score.request import Request
from ictourney.stats import scores
from ictourney.stats.rows import Row
from ictourney.support import limits
from ictourney.support.errors import InputError
from ictourney.support.randomness import Streams


def drawn_lottery(cells: Cells, method: Method, request: Request) -> Row | None:
    """By the statistic that a simulation has, so that a scale means the same in both."""
    scale = request.lottery
    if scale is None:
        return None
    if not (isinstance(scale, Real) and 0 < scale < math.inf):
        raise InputError(f"The lottery's scale cannot be {scale!r}. Give a number above 0.")
    if method.rules.combine == "majority" or method.rules.transform is scores.negative_reciprocal:
        raise InputError('A lottery needs finite, summed scores. Use combine "sum" and another transform.')
    random_seed = secrets.randbits(32) if request.random_seed is None else request.random_seed
    limits.require_whole(random_seed, "random_seed", 0, 2**128)

    # A simulation sums over blocks and groups. A design without groups multiplies by the agents instead.
    factor = len(cells.agents) if request.private and request.private.splits_without_groups else 1
    statistics = factor * Estimates(cells, replace(method, by_size=False)).statistics
    ruling = replace(method.rules, scale=float(scale)).judge(statistics[None])
    drawn = Streams(random_seed).generator("lottery").choice(len(cells.agents), p=ruling.wins[0])
    return {
        "scale": float(scale),
        "chances": dict(zip(cells.agents, ruling.wins[0].tolist(), strict=True)),
        "clipped": bool(ruling.clipped[0]),
        "random_seed": int(random_seed),
        "winner": cells.agents[drawn],
    }
