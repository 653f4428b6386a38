"""What an engine needs from a market, for one setup."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ictourney.designs.base import Trial
from ictourney.designs.rules import Rules
from ictourney.designs.scores import identity
from ictourney.markets.choices import Choices, Move
from ictourney.markets.files import MarketFiles
from ictourney.markets.poisson_draws import poisson_by_unit, poisson_quantile
from ictourney.networks.network import Network
from ictourney.runtime.arrays import Floats, Ints
from ictourney.runtime.memo import Memo, Once
from ictourney.runtime.randomness import Streams
from ictourney.scenario.schema import Scenario

# Worlds fall into this many folds, whose differences show the error in expected reach.
WORLD_FOLDS = 32


@dataclass(frozen=True)
class Allocation:
    """Who gets which units in a batch of rounds. A single row stands for every round."""

    counts: Floats  # [round, block, group, agent + 1], with the held-out cell last
    assigned: Ints | None = None  # [round, unit], in markets that tell units apart
    baselines: Floats | None = None  # like `counts`: each cell's total, where units' base rates differ
    # For a design that scores single units. Exposures are then `[move, round, block, unit, 1, parameter]`,
    # rounds take their rows in turn, and `assigned` has a row for each block of each round.
    by_unit: bool = False

    @property
    def nbytes(self) -> int:
        return self.counts.nbytes + (0 if self.assigned is None else self.assigned.nbytes)


class Exposure(NamedTuple):
    """What each of an agent's moves adds to the expected total of each cell, before the discount gamma.

    Arrays are `[move, round, block, group, agent + 1, parameter]`. The first parameter is the mean.
    """

    measured: Floats
    # With reach moved towards one fold of worlds, by as much as it may be wrong. None if it is exact.
    nudged: Floats | None = None


class Draw(NamedTuple):
    """What the experimenter cannot know, as it fell in one of the decision's setups."""

    values: Mapping[str, float]  # by dotted key within the market
    homes: Sequence[int]  # each agent's group


class Panel(NamedTuple):
    """One action in a drawing."""

    agent: str
    strategies: list[str]
    move: Move
    reach: Floats


class Market(ABC):
    trial: Trial  # what a design is told. The next three are the truth
    gamma: float
    base_rate: float = 0.0
    baselines: Floats | None = None  # by unit, if they differ
    network: Network | None = None
    waves: int | str = "expected"
    length: float = 1.0  # in periods
    customers: float  # the units that a contract would serve, in each block
    blocks: int = 1
    batch_rounds: int
    notes: Sequence[str] = ()
    reading: Sequence[str] = ()  # what was read and assumed
    engines: tuple[str, ...] = ("fast",)
    agent_keys: tuple[str, ...] = ()  # which of budget and pool an agent has here
    has_groups = True  # if not, the trial's groups are only the agents' shares of a plain random split
    setups_differ = False  # whether a setup draws anything that a result depends on
    size_key = "units"  # the setting that stands for the size of a trial

    @abstractmethod
    def __init__(
        self, scenario: Scenario, files: MarketFiles, streams: Streams, memo: Memo, draw: Draw | None = None
    ) -> None: ...

    @classmethod
    def read(cls, scenario: Scenario, once: Once) -> MarketFiles:
        return MarketFiles()

    @classmethod
    def edges(cls, scenario: Scenario, files: MarketFiles) -> float:
        return 0.0

    @classmethod
    def bytes_needed(cls, scenario: Scenario, files: MarketFiles, strategies: int, engine: str) -> float:
        """A rough bound on its largest arrays."""
        return 0.0

    @property
    def fold_sizes(self) -> Ints:
        """The worlds behind each row of `performance`."""
        return np.ones(1, dtype=np.int64)

    @abstractmethod
    def allocate(self, rules: Rules, rounds: int, rng: np.random.Generator) -> Allocation: ...

    @abstractmethod
    def choices(self, agent: int, disclosed: Allocation | None) -> Choices: ...

    @abstractmethod
    def performance(self, agent: int, moves: Sequence[Move]) -> Floats:
        """`[fold, move]`: independent measurements, or a single row if it is exact."""

    @abstractmethod
    def exposures(
        self, agent: int, moves: Sequence[Move], allocations: Sequence[Allocation], batch: int, rounds: int
    ) -> list[Exposure]:
        """One for each allocation, on the worlds that are scored."""

    def exposure(
        self, agent: int, moves: Sequence[Move], allocation: Allocation, batch: int, rounds: int
    ) -> Floats:
        """`Exposure.measured` alone."""
        return self.exposures(agent, moves, [allocation], batch, rounds)[0].measured

    @abstractmethod
    def sales(self, performance: Floats) -> Floats:
        """The purchases that an action of this performance adds in a period, with every unit its own."""

    @abstractmethod
    def enlarged(self, data: float) -> Trial:
        """The trial that gives this many times the data."""

    def planned_exposure(
        self, agent: int, moves: Sequence[Move], allocation: Allocation, rounds: int
    ) -> Floats:
        """The same on the agent's planning worlds."""
        return self.exposure(agent, moves, allocation, 0, rounds)

    def reach(self, agent: int, moves: Sequence[Move]) -> Floats:
        """`[move, unit]`: the chance that one cascade reaches each unit that is told apart."""
        return np.empty((len(moves), 0))

    def drawing(self, panels: Sequence[Panel], rng: np.random.Generator) -> dict[str, Any] | None:
        """What a result keeps, so that the market can be drawn without its files."""
        return None

    def is_estimated_by(self, rules: Rules) -> bool:
        """Whether the design's score is an unbiased estimate of performance here."""
        design = rules.built_in
        return design is not None and rules.transform is identity and design.is_unbiased(self.has_groups)

    def lasting_noise(self, rules: Rules) -> Iterator[str]:
        """The luck that a larger `size_key` does not average out."""
        yield from ()

    def rehearsal_rounds(self, wanted: int | None) -> int:
        return min(wanted or self.batch_rounds, 4 * self.batch_rounds)

    def effort(self, agent: int) -> int:
        """How many actions it is cheap to rehearse for 512 rounds."""
        return 2000

    def require_playable(self, rules: Rules, where: str) -> None:
        rules.require_playable(self.trial, where)

    def cell_totals(self, parameters: Floats, luck: Floats) -> Floats:
        """Draw each cell's total from a standard normal `luck`, which profiles and designs share."""
        return poisson_quantile(parameters[..., 0], luck)

    def unit_luck(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        return rng.random(shape)

    def unit_outcomes(self, parameters: Floats, luck: Floats) -> Floats:
        """Like `cell_totals`, for single units and their `unit_luck`."""
        return poisson_by_unit(parameters[..., 0], luck)
