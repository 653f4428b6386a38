"""How much work a network's setup gets."""

import math
from typing import NamedTuple


class Detail(NamedTuple):
    most_worlds: float  # for measuring reach. `market.worlds` is a limit too
    has_small_plans: bool  # whether strategies choose on few planning worlds
    rehearsal_rounds: int  # unless a strategy asks for another number
    search_divisor: int  # a search may do the usual work divided by this
    least_effort: int  # actions that a search may always rehearse


# A scenario's own setup is shown up close, so each of its figures must be precise.
FULL = Detail(math.inf, has_small_plans=False, rehearsal_rounds=4096, search_divisor=1, least_effort=2000)
# The decision and leagues average over many setups, which also averages out the error within each.
QUICK = Detail(512, has_small_plans=True, rehearsal_rounds=512, search_divisor=40, least_effort=60)
