"""A network and its diffusion model, as the arrays that kernels read."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ictourney.networks.cascades.coins import as_fractions
from ictourney.networks.network import Network
from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError, suggestion

INDEPENDENT_CASCADE = "independent-cascade"
LINEAR_THRESHOLD = "linear-threshold"
# Files round their weights, so a sum this little over 1 is taken as 1.
_ROUNDING = 1e-3


class Wiring(NamedTuple):
    """An arc is live in a world if a uniform draw falls from its `low` to its `high`.

    In an independent cascade each arc has its own draw, and `low` is None. Under linear threshold
    the arcs into a node share one draw and have disjoint ranges, which is the same model
    (Kempe, Kleinberg and Tardos, 2003).
    """

    starts: Ints  # [node + 1]: the arcs out of a node run from its entry to the next
    targets: Ints  # [arc]
    low: Ints | None  # [arc]: a 64-bit binary fraction, as is `high`
    high: Ints  # [arc]


_wirings: WeakKeyDictionary[Network, dict[str, Wiring]] = WeakKeyDictionary()


def wire(network: Network, diffusion: str) -> Wiring:
    """The network's wiring under this model. It is made once, and kept as long as the network is."""
    known = _wirings.setdefault(network, {})
    if diffusion not in known:
        require_diffusion(network, diffusion)
        targets = network.targets.view(np.uint32)
        if diffusion == LINEAR_THRESHOLD:
            known[diffusion] = Wiring(network.starts, targets, *_disjoint_ranges(network))
        else:
            known[diffusion] = Wiring(network.starts, targets, None, as_fractions(network.probabilities))
    return known[diffusion]


def _disjoint_ranges(network: Network) -> tuple[Ints, Ints]:
    """Each arc's `low` and `high`, when the weights into a node are laid end to end."""
    order, _, ends = arcs_by_target(network)
    is_first = np.diff(network.targets[order], prepend=-1) != 0
    low = np.empty_like(network.probabilities)
    high = np.empty_like(network.probabilities)
    low[order] = np.where(is_first, 0, np.roll(ends, 1))
    high[order] = ends
    return as_fractions(low), as_fractions(high)


def arcs_by_target(network: Network) -> tuple[Ints, Ints, Floats]:
    """The arcs in order of target, where each target's arcs start, and their running total of weight."""
    order = np.argsort(network.targets, kind="stable")
    degrees = np.bincount(network.targets, minlength=len(network.nodes))
    starts = np.r_[0, np.cumsum(degrees)]
    running = np.r_[0, np.cumsum(network.probabilities[order])]
    return order, starts, running[1:] - np.repeat(running[starts[:-1]], degrees)


def require_diffusion(network: Network, diffusion: str) -> None:
    """Refuse an unknown model, or weights that the model cannot take."""
    if diffusion == INDEPENDENT_CASCADE:
        return
    if diffusion != LINEAR_THRESHOLD:
        hint = suggestion(str(diffusion), (INDEPENDENT_CASCADE, LINEAR_THRESHOLD))
        raise InputError(f'"{diffusion}" is not a diffusion model. {hint}')
    totals = np.bincount(network.targets, network.probabilities, minlength=len(network.nodes))
    if totals.max() > 1 + _ROUNDING:
        raise InputError(
            f'{network.name}: the weights into node "{network.nodes[totals.argmax()]}" sum to '
            f'{totals.max():.3g}, and linear threshold allows at most 1. Use probability "weighted-cascade".'
        )
