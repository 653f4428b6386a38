"""How far seed sets spread, and which seeds of a whole network spread furthest."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ictourney.networks.cascades.rare_cascades import Sizes, doubt_about
from ictourney.networks.cascades.reverse import ReverseSets, inbound
from ictourney.networks.cascades.sparse_worlds import SparseWorlds, fastest_worlds
from ictourney.networks.cascades.wiring import INDEPENDENT_CASCADE
from ictourney.networks.cascades.worlds import Seeds, Worlds, batch_widths
from ictourney.networks.network import Network
from ictourney.networks.read import as_network
from ictourney.support import limits
from ictourney.support.arrays import Floats
from ictourney.support.errors import InputError, listing
from ictourney.support.progress import track
from ictourney.support.randomness import Streams
from ictourney.support.threads import in_threads

if TYPE_CHECKING:
    from ictourney.model.engines.mesa.spread import ConsumerWorlds

_Runner: TypeAlias = "Worlds | SparseWorlds | ConsumerWorlds"
# Making an index of text takes pandas as long as a thousand small cascades do.
_COLUMNS = pd.Index(["seeds", "spread", "low", "high"])

# `best_seeds` samples until the average seed covers this many sets: its gain is then known to about 2%.
_SETS_PER_SEED = 2000
_FEWEST_SETS = 40_000
_MOST_CHUNKS = 160


def spread(
    network: Any,
    seed_sets: Iterable[Iterable[str | int]],
    worlds: int = 8192,
    random_seed: int = 0,
    *,
    diffusion: str = INDEPENDENT_CASCADE,
    threads: int | None = None,
    consumer: object = None,
) -> pd.DataFrame:
    """Give a DataFrame of the mean number of nodes that each seed set reaches, seeds included.

    `network` is a `Network`, a path or a networkx graph, and `seed_sets` holds lists of ids. All sets run
    in the same `worlds`. `diffusion` is "independent-cascade" or "linear-threshold". `threads` changes no
    figure. `consumer` is your own subclass of `Consumer`, or its file. The columns are `seeds`, `spread`, and
    its 95% interval `low` to `high`.

    Where the worlds were too few to meet rare, large cascades, the interval is widened to allow for them, and
    `attrs["warnings"]` on the table says how many worlds to use.

    >>> import networkx as nx
    >>> chain = ictourney.read_network(nx.path_graph(4, nx.DiGraph), probability=1)
    >>> ictourney.spread(chain, [["0"], ["2"]]).spread.tolist()
    [4.0, 2.0]
    """
    network = as_network(network)
    limits.require_whole(worlds, "worlds", 2, limits.MOST_WORLDS)
    limits.require_whole(random_seed, "random_seed", 0, 2**128)
    if threads is not None:
        limits.require_whole(threads, "threads", 1, limits.MOST_WORKERS)
    sets = [_located(network, seeds) for seeds in seed_sets]

    streams = Streams(random_seed)
    runner: _Runner
    if consumer is None:
        runner = fastest_worlds(network, diffusion, sets)
    else:
        runner = _consumer_worlds(network, diffusion, consumer, streams)
        threads = 1  # there is only one of each consumer

    mean, margin, skewness = _sizes(runner, sets, worlds, streams, threads)
    low = mean - margin
    high = mean + margin
    warnings = []
    for row, seeds in enumerate(sets):
        if doubt := doubt_about(network, seeds, Sizes(worlds, mean[row], margin[row], skewness[row])):
            low[row] = doubt.low
            high[row] = doubt.high
            warnings.append(
                f"{worlds:,} simulated cascades (worlds) may have missed rare, large ones from "
                f"{listing((network.nodes[seed] for seed in seeds), 3)}, so the mean may be well off, and "
                f"its interval was widened. Use {doubt.worlds_needed} worlds."
            )
    ids = np.fromiter(([network.nodes[seed] for seed in seeds] for seeds in sets), dtype=object)
    low = np.maximum(low, list(map(len, sets)))
    high = np.minimum(high, len(network.nodes))
    table = pd.DataFrame(dict(enumerate([ids, mean, low, high])), copy=False)
    table.columns = _COLUMNS.copy()
    table.attrs["warnings"] = warnings
    return table


def _located(network: Network, seeds: Iterable[str | int]) -> Seeds:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        raise InputError(f'seed_sets holds {seeds!r}. Give a list of lists, such as [["1", "2"], ["3"]].')
    return tuple(dict.fromkeys(network.locate(seeds, "seeds")))


def _sizes(
    runner: _Runner, sets: Sequence[Seeds], worlds: int, streams: Streams, threads: int | None
) -> tuple[Floats, Floats, Floats]:
    """`[set]` for each: the mean size of its cascades, the margin of that, and their skewness."""

    def moments(batch: tuple[int, int]) -> Floats:
        number, width = batch
        totals = runner.totals(streams.word("spread", number), sets, width).astype(np.float64)
        squares = totals * totals
        return np.array([totals.sum(axis=1), squares.sum(axis=1), (squares * totals).sum(axis=1)])

    batches = list(enumerate(batch_widths(worlds)))
    by_batch = track(in_threads(moments, batches, threads), "Cascades", len(batches))
    mean, square, cube = np.divide(sum(by_batch), worlds)
    variance = np.maximum(square - mean**2, 0)
    margin = stdtrit(worlds - 1, 0.975) * np.sqrt(variance / (worlds - 1))
    third_moment = cube - 3 * mean * variance - mean**3
    skewness = np.divide(third_moment, variance**1.5, out=np.zeros(len(sets)), where=variance > 0)
    return mean, margin, skewness


def best_seeds(
    network: Any,
    count: int,
    random_seed: int = 0,
    *,
    diffusion: str = INDEPENDENT_CASCADE,
    threads: int | None = None,
    consumer: object = None,
) -> list[str]:
    """Give the ids of the `count` nodes that together spread furthest.

    The other arguments are those of `spread`. The method is greedy cover of reverse-reachable sets. With
    a `consumer`, a slower search by simulation then tries to improve on that.

    >>> import networkx as nx
    >>> ictourney.best_seeds(ictourney.read_network(nx.star_graph(9), probability=0.3), 1)
    ['0']
    """
    network = as_network(network)
    limits.require_whole(count, "The number of seeds", 1, len(network.nodes))
    limits.require_whole(random_seed, "random_seed", 0, 2**128)
    streams = Streams(random_seed)
    chosen = _covering_seeds(network, count, diffusion, streams.child("best"), threads)
    if consumer is not None:
        chosen = _consumer_worlds(network, diffusion, consumer, streams).best(guess=chosen)
    return [network.nodes[node] for node in chosen]


def _covering_seeds(
    network: Network, count: int, diffusion: str, streams: Streams, threads: int | None
) -> Seeds:
    nodes = np.arange(len(network.nodes))
    sets = ReverseSets(inbound(network, diffusion), nodes, nodes, streams, threads)
    wanted = max(_SETS_PER_SEED * count, _FEWEST_SETS)
    chunks = 2
    while True:
        sets.grow_to(chunks)
        chosen, covered = sets.cover(count, np.ones(len(nodes)))
        if covered >= wanted or chunks == _MOST_CHUNKS:
            return tuple(map(int, chosen))
        chunks = min(math.ceil(1.2 * chunks * wanted / covered), _MOST_CHUNKS)


def _consumer_worlds(
    network: Network, diffusion: str, consumer: object, streams: Streams
) -> "ConsumerWorlds":
    from ictourney.model.engines.mesa.spread import ConsumerWorlds  # late, since Mesa is slow to import

    return ConsumerWorlds(network, diffusion, consumer, streams)
