"""An agent's choices on a network: sets of seeds from its pool."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import compress
from numbers import Integral

import numpy as np

from ictourney.model.designs.base import Trial
from ictourney.model.markets.campaigns import Campaigner
from ictourney.model.markets.choices import BrokenRuleError, Choices, Forecast, Move, Objective, evaluate
from ictourney.model.markets.population import Population
from ictourney.networks.cascades.cover import OWN, RIVAL
from ictourney.networks.cascades.search import Search, all_sets, count_sets
from ictourney.networks.network import id_order
from ictourney.support.arrays import Floats, Ints, digest
from ictourney.support.errors import clipped

_BASES_KEPT = 128  # a climb comes back to the sets that it has just left


class _Units(frozenset[str]):
    """A set that lists itself in the same order in every process, as a plain set of text does not."""

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(super().__iter__(), key=id_order))


class _SidedPlan:
    """A plan's forecasts, for one division of the units into own and rival.

    With the homes swapped, own and rival units only change places. So both ways ask the plan the same
    questions, which it answers once, and one of them swaps two columns of the answers.
    """

    def __init__(self, campaigner: Campaigner, stored_sides: Ints, scales: Floats) -> None:
        self._scales = scales
        self._extensions: dict[Move, Floats] = {}  # every strategy's search asks for much the same
        self._plan = campaigner.plan
        self._sides = stored_sides
        self._columns = [0, 1, 2, 3]  # in the order of a forecast's fields
        if stored_sides[0] == RIVAL:
            swapped = np.select([stored_sides == OWN, stored_sides == RIVAL], [RIVAL, OWN])
            self._sides = swapped.astype(np.uint8)
            self._columns = [0, 2, 1, 3]
        self._key = digest(self._sides)

    def alone(self, move: Move) -> Floats:
        return self._plan().alone(move, self._sides)[self._columns] * self._scales

    def extensions(self, base: Move) -> Floats:
        if base not in self._extensions:
            if len(self._extensions) == _BASES_KEPT:
                self._extensions.clear()
            counts = self._plan().extensions(base, self._sides, self._key)
            self._extensions[base] = counts.take(self._columns, axis=1) * self._scales
        return self._extensions[base]


class SeedChoices(Choices):
    """The rules for seeds. By `sides[unit]` the agent takes a unit for its `OWN`, a `RIVAL`'s, or neither."""

    def __init__(self, population: Population, trial: Trial, campaigner: Campaigner, sides: Ints) -> None:
        self._nodes = population.network.nodes
        self._unit_ids = trial.unit_ids
        self._members = {self._nodes[node]: int(node) for node in campaigner.pool}
        self.pool = tuple(self._members)
        self.budget = campaigner.budget
        self._sides = sides

        # For each field of a forecast, the units that it is a mean over.
        on_each_side = np.bincount(sides, minlength=3)
        fair_share = trial.units / trial.agents
        self._divisors = np.maximum([fair_share, on_each_side[OWN], on_each_side[RIVAL], fair_share], 1e-9)

    @cached_property
    def units(self) -> Sequence[frozenset[str]]:
        return [_Units(compress(self._unit_ids, self._sides == side)) for side in (OWN, RIVAL)]

    def move(self, action: object) -> Move:
        """Seeds must be ids from the pool, without repeats, and within the budget."""
        if isinstance(action, str | bytes | Mapping) or not isinstance(action, Iterable):
            raise BrokenRuleError(
                f"is of the wrong type: {type(action).__name__} ({clipped(repr(action))})",
                ("Did you forget return? " if action is None else "") + "Return a list of ids from view.pool",
            )
        if hasattr(action, "win_rate"):
            raise BrokenRuleError(
                "is a prospect, and not the seeds that earned it",
                "Return actions[prospects.index(max(prospects))]",
            )
        seeds: list[int] = []
        for node in action:
            if not isinstance(node, str | Integral) or isinstance(node, bool):
                raise BrokenRuleError(
                    f"holds {clipped(repr(node))}, of the wrong type",
                    "An action is a plain list of ids from view.pool, with nothing else in it",
                )
            if str(node) not in self._members:
                raise BrokenRuleError(
                    f'holds "{clipped(str(node))}", outside its pool', "Choose from view.pool"
                )
            if self._members[str(node)] in seeds:
                raise BrokenRuleError(f'has the seed "{clipped(str(node))}" repeated', "List each seed once")
            seeds.append(self._members[str(node)])
            if len(seeds) > self.budget:
                raise BrokenRuleError(
                    f"has more seeds than the budget of {self.budget}", "Return at most view.budget"
                )
        return tuple(sorted(seeds))

    def action(self, move: Move) -> list[str]:
        return [self._nodes[node] for node in move]

    def all_moves(self, most: int) -> list[Move] | None:
        if count_sets(len(self.pool), self.budget, most) > most:
            return None
        return list(all_sets(list(self._members.values()), self.budget))


class PlannedSeeds(SeedChoices):
    """Forecasts for the standard consumers, from the campaigner's plan."""

    def __init__(
        self, population: Population, trial: Trial, campaigner: Campaigner, sides: Ints, rate: float
    ) -> None:
        super().__init__(population, trial, campaigner, sides)
        self._plan = campaigner.plan
        scales = rate / self._divisors  # a plan counts units reached, and a forecast gives rates
        self._planner = _SidedPlan(
            campaigner, population.stored_units.reordered(sides, population.units), scales
        )

    def forecast(self, move: Move) -> Forecast:
        return Forecast(*self._planner.alone(move).tolist())

    def best(self, objective: Objective) -> Move:
        search = self._search(objective)
        if search.is_small(self._plan().size):
            return search.exact()
        # Greedy can go astray on an objective with risk in it, so the natural choice is a second start.
        return search.improved([search.greedy(), self._natural])

    def nearby(self, move: Move, objective: Objective, count: int) -> list[Move]:
        search = self._search(objective)
        found = [entry for base in search.bases(move) for entry in search.ranked(base, count + 1)]
        found.sort(key=lambda entry: -entry[0])
        distinct = dict.fromkeys(seeds for _, seeds in found)
        return [seeds for seeds in distinct if seeds != move][:count]

    @cached_property
    def _natural(self) -> Move:
        search = self._search(lambda forecast: forecast.performance)
        return search.improved([search.greedy()])

    def _search(self, objective: Objective) -> Search:
        @lru_cache(_BASES_KEPT)
        def values(base: Move) -> Floats:
            return evaluate(objective, self._planner.extensions(base))

        return Search(self._plan().candidates, self.budget, values)
