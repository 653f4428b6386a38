"""The base class of every design, what its two methods are given, and the traits that ours state."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.metadata import distribution
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ictourney.networks.network import Network
from ictourney.support.arrays import Floats, Ints
from ictourney.support.plugins.plugin import DefaultName

HELD_OUT = -1


@dataclass(frozen=True)
class Trial:
    """What a design knows before it assigns. Units are in order of group.

    It holds the number of `agents` and of `units`; `group_sizes` and each unit's entry in `groups` and
    `baselines`; `gamma` and `base_rate`; and on a network, `network` and `unit_ids`.

    >>> trial = ictourney.Trial(agents=2, group_sizes=(2, 1))
    >>> trial.units, trial.groups.tolist()
    (3, [0, 0, 1])
    """

    agents: int
    group_sizes: tuple[int, ...]
    gamma: float = 0.0
    base_rate: float = 0.0
    network: Network | None = None
    unit_ids: tuple[str, ...] = field(default=(), repr=False)  # on a network, each unit's node
    # Each unit's expected purchases with no campaign. Their mean is base_rate, which is also their default.
    baselines: Floats = field(default=None, repr=False, compare=False)  # type: ignore[arg-type]

    def __post_init__(self) -> None:
        given = self.base_rate if self.baselines is None else self.baselines
        object.__setattr__(self, "baselines", np.broadcast_to(given, self.units))

    @property
    def units(self) -> int:
        return sum(self.group_sizes)

    @cached_property
    def groups(self) -> Ints:
        """Each unit's group. Group `i` is agent `i`'s home."""
        groups = np.repeat(np.arange(len(self.group_sizes)), self.group_sizes)
        groups.flags.writeable = False
        return groups


@dataclass(frozen=True)
class Outcomes:
    """What `Design.score` is given: many rounds at once.

    A cell is the units of one group that went to one agent. `totals`, `counts` and `means` are indexed
    [round, group, agent], and `held_totals` and `held_counts` [round, group].

    >>> import numpy as np
    >>> held = np.zeros((1, 1))
    >>> ictourney.Outcomes(np.array([[[6, 2]]]), np.array([[[3, 2]]]), held, held).agent_means.tolist()
    [[2.0, 1.0]]
    """

    totals: Floats  # [round, group, agent]: the sum of the cell's outcomes
    counts: Floats  # [round, group, agent]: its units
    held_totals: Floats  # [round, group]: the same for the units that no agent got
    held_counts: Floats

    @classmethod
    def from_cells(cls, totals: Floats, counts: Floats) -> "Outcomes":
        """From arrays whose last column is the held-out cell."""
        return cls(totals[..., :-1], counts[..., :-1], totals[..., -1], counts[..., -1])

    @property
    def means(self) -> Floats:
        """[round, group, agent], and 0 for an empty cell."""
        return self.totals / np.maximum(self.counts, 1)

    @property
    def agent_means(self) -> Floats:
        """[round, agent]: the mean over all of the agent's units, and 0 if it has none."""
        totals = np.einsum("rga->ra", self.totals)
        counts = np.einsum("rga->ra", self.counts)
        return np.asarray(totals / np.maximum(counts, 1))


class Design(ABC):
    """A rule that assigns units and scores outcomes. Its name defaults to the class name in kebab case.

    >>> class Shuffle(ictourney.Design):
    ...     def assign(self, trial, rng):
    ...         return rng.permutation(trial.units) % trial.agents
    ...
    ...     def score(self, trial, outcomes):
    ...         return outcomes.agent_means
    >>> list(ictourney.run("paper-3g", Shuffle(), rounds=500).designs.design)
    ['shuffle']
    """

    name: Any = DefaultName()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "score_units" in vars(cls) and "score" not in vars(cls):
            cls.score = scored_by_units  # type: ignore[method-assign, assignment]

    @abstractmethod
    def assign(self, trial: Trial, rng: np.random.Generator) -> ArrayLike:
        """One round's assignment: for each unit its agent, from 0, or -1 to hold it out."""

    @abstractmethod
    def score(self, trial: Trial, outcomes: Outcomes) -> ArrayLike:
        """Each agent's statistic in each round, as `[round, agent]`. The highest wins.

        A row of NaN leaves its round without a winner. To see single units, define in its place
        `score_units(trial, assigned, outcomes)`, whose arrays are `[round, unit]`.
        """


def scored_by_units(design: Design, trial: Trial, outcomes: Outcomes) -> ArrayLike:
    """Stands for `score` in a design that has `score_units`."""
    raise TypeError("This design scores single units. Call score_units.")


@dataclass(frozen=True, eq=False)
class Labels:
    """Each unit's cluster, as it was read."""

    of_unit: Mapping[str, str]
    origin: str

    def __deepcopy__(self, memo: object) -> Self:
        return self


class Traits:
    """What a design says of itself, so that nothing else need know its name or class.

    These answers stand for a user's design.
    """

    # How it assigns. Ours state the first, and one of the next three.
    is_built_in = False
    is_fixed = False  # each agent takes its home group whole, and so knows its units
    splits_groups = False  # each group is split evenly by lot, so agents are compared within groups
    ignores_groups = False  # all units are split evenly by lot, whatever their group
    takes_clusters = False  # it deals out whole clusters, which its parameter `clusters` gives

    needs_groups = False
    needs_network = False  # in a simulation
    look: tuple[str, str] | None = None  # its colour and marker in plots. Without one, it gets a spare

    @property
    def has_theory(self) -> bool:
        """Whether the paper's formulas hold: its statistic is linear, and ranks two agents by their sales."""
        return False

    def smallest_group(self, agents: int) -> int:
        return 1

    def require_fit(self, trial: Trial, where: str) -> None:
        """Refuse a trial that this design cannot be played in."""

    def has_estimates(self, trial: Trial) -> bool:
        return True

    def clusters_in(self, trial: Trial) -> Ints:
        """If it takes clusters: each unit's, numbered without gaps."""
        raise NotImplementedError


class BuiltInDesign(Design, Traits):
    """What lets the engines run our own designs in bulk, and at any number of units."""

    def __init_subclass__(cls, **options: Any) -> None:
        """A user's subclass of ours may assign another way, so it inherits no claim about that."""
        super().__init_subclass__(**options)
        if "is_built_in" not in vars(cls):
            cls.is_built_in = False
            cls.is_fixed = cls.splits_groups = cls.ignores_groups = cls.takes_clusters = False

    @abstractmethod
    def assign_rounds(self, trial: Trial, rounds: int, rng: np.random.Generator) -> Ints:
        """`[round, unit]`, or a single row if the assignment never changes."""

    def equal_cells(self, trial: Trial) -> Floats:
        """`[group, agent + 1]`: the units in each cell, if the odd ones are left out. Here, an even split."""
        return np.tile([min(trial.group_sizes) // trial.agents] * trial.agents + [0.0], (trial.agents, 1))

    @abstractmethod
    def is_unbiased(self, has_groups: bool) -> bool:
        """Whether the mean of its statistic is each agent's performance, while the assignment is hidden."""

    def assign(self, trial: Trial, rng: np.random.Generator) -> Ints:
        return self.assign_rounds(trial, 1, rng)[0]  # type: ignore[no-any-return]

    def score_blocks(self, trial: Trial, outcomes: Outcomes, blocks: int) -> ArrayLike:
        """Like `score`, where the rows are each round's blocks in turn. Here, each is scored on its own."""
        return self.score(trial, outcomes)


@cache
def built_in_designs() -> Mapping[str, type[BuiltInDesign]]:
    """By name, from our own entry points alone, so that no other package's code is run."""
    points = distribution("ictourney").entry_points.select(group="ictourney.designs")
    return {point.name: point.load() for point in points}


def split_evenly(size: int, held: int, agents: int, rounds: int, rng: np.random.Generator) -> Ints:
    """`[round, unit]`: its agent, or `HELD_OUT` for `held` of them. Shares differ by one unit at most."""
    from ictourney.networks.cascades.random_splits import deal, deal_in_bulk

    ends = held + np.arange(0 if held else 1, agents + 1) * (size - held) // agents
    # Which agents get the odd units is random too.
    owners = rng.permuted(np.tile(np.arange(agents, dtype=np.int8), (rounds, 1)), axis=1)
    assigned = np.empty((rounds, size), dtype=np.int8)
    # One round may be a real assignment, which its random seed must give again in any release.
    (deal if rounds == 1 else deal_in_bulk)(
        ends,
        np.insert(owners, 0, HELD_OUT, axis=1) if held else owners,
        rng.integers(2**64, dtype=np.uint64),
        assigned,
    )
    return assigned
