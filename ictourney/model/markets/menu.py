"""The paper's markets, which have a menu of actions, and units that are alike within a cell.

`MenuMarket` does the work. The three kinds at the end say only what an action induces on one unit.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ictourney.model.designs.base import Trial
from ictourney.model.designs.rules import Rules, count_cells
from ictourney.model.markets.base import Market, Unknowns
from ictourney.model.markets.choices import BrokenRuleError, Choices, Forecast, Move, Objective, evaluate
from ictourney.model.markets.exposure_model import LoneExposure, SeparateCampaigns
from ictourney.model.markets.exposures import Allocation
from ictourney.model.scenario.markets import MenuSettings
from ictourney.model.scenario.schema import Scenario
from ictourney.stats.samples import ROUND_FOLDS
from ictourney.support.arrays import Floats
from ictourney.support.errors import InputError, clipped, counted, listing

_MOST_UNITS_ASSIGNED_SINGLY = 1_000_000
_CELLS_PER_BATCH = 1 << 17


class MenuChoices(Choices):
    """An action is a name from the menu, and its move is that name's place there."""

    budget = 1

    def __init__(self, names: Sequence[str], forecasts: Floats) -> None:
        self.pool = tuple(names)
        self._forecasts = forecasts  # [action, field of a Forecast]

    def move(self, action: object) -> Move:
        if isinstance(action, list | tuple) and len(action) == 1:
            action = action[0]
        if not isinstance(action, str):
            raise BrokenRuleError(
                f"is of the wrong type: {clipped(repr(action))}", "Return one name from view.pool"
            )
        if action not in self.pool:
            raise BrokenRuleError(
                f'"{clipped(action)}" is outside its pool', f"Choose from: {listing(self.pool)}"
            )
        return (self.pool.index(action),)

    def action(self, move: Move) -> str:
        return self.pool[move[0]]

    def forecast(self, move: Move) -> Forecast:
        return Forecast(*self._forecasts[move[0]].tolist())

    def best(self, objective: Objective) -> Move:
        return (int(evaluate(objective, self._forecasts).argmax()),)

    def nearby(self, move: Move, objective: Objective, count: int) -> list[Move]:
        ranked: list[int] = np.argsort(-evaluate(objective, self._forecasts), kind="stable").tolist()
        others: list[Move] = [(entry,) for entry in ranked if (entry,) != move]
        return others[:count]

    def all_moves(self, most: int) -> list[Move] | None:
        return [(entry,) for entry in range(len(self.pool))] if len(self.pool) <= most else None


def _entries(moves: Sequence[Move]) -> list[int]:
    """Their places in the menu."""
    return [entry for (entry,) in moves]


class _MenuExposures(SeparateCampaigns):
    def __init__(self, trial: Trial, menus: Sequence[Floats]) -> None:
        self._trial = trial
        self._menus = menus

    def _scored_alone(
        self,
        agent: int,
        moves: Sequence[Move],
        allocations: Sequence[Allocation],
        batch_number: int,
        rounds: int,
    ) -> list[LoneExposure]:
        # What a move induces on one unit is the same in every round, and whoever owns the unit.
        on_one_unit = self._menus[agent][_entries(moves), None, :, :, None, :]
        exposures = []
        for allocation in allocations:
            if allocation.by_unit:
                exposures.append(LoneExposure(on_one_unit[:, :, :, self._trial.groups]))
            else:
                exposures.append(LoneExposure(on_one_unit * allocation.counts[..., None]))
        return exposures


class MenuMarket(Market):
    """It reads no files and draws nothing, so it needs only the scenario and the true gamma."""

    has_groups = False

    def __init__(
        self,
        scenario: Scenario,
        files: object = None,
        streams: object = None,
        memo: object = None,
        unknowns: Unknowns | None = None,
        detail: object = None,
    ) -> None:
        assert isinstance(scenario.market, MenuSettings)
        agents = len(scenario.agents)
        self.settings = scenario.market
        self.blocks = self.settings.blocks
        self.customers = self.settings.units / self.blocks
        self.notes: list[str] = []

        group_size = self.settings.units // (agents * self.blocks)
        stated_gamma = getattr(self.settings, "gamma", 0.0)
        self.trial = Trial(agents, (group_size,) * agents, stated_gamma)
        self.gamma = unknowns.values.get("gamma", stated_gamma) if unknowns else stated_gamma

        cells = self.blocks * agents * (agents + 1)
        rounds_in_each_fold = min(256, _CELLS_PER_BATCH // (cells * ROUND_FOLDS))
        self.batch_rounds = ROUND_FOLDS * max(1, rounds_in_each_fold)

        self.names = [list(agent.actions) for agent in scenario.agents]
        # For each agent, [action, block, group, parameter]: what the action induces on one unit.
        self.menus = [
            np.array([self._induced(place, self._by_block(action)) for action in agent.actions.values()])
            for place, agent in enumerate(scenario.agents)
        ]
        self.exposure_model = _MenuExposures(self.trial, self.menus)

    @abstractmethod
    def _induced(self, agent: int, action: dict[str, Floats]) -> Floats:
        """`[block, group, parameter]`. The first parameter is the mean, and the last is the variance."""

    def qualities(self, agent: int) -> Floats:
        """`[action, block, parameter]`: a unit's outcome if every unit were this agent's."""
        return np.asarray(self.menus[agent].sum(axis=2) if self.has_groups else self.menus[agent][:, :, 0])

    def require_playable(self, rules: Rules, where: str) -> None:
        """Refuse a design that does not fit. Otherwise fit the batches to it, and note spare units."""
        agents = self.trial.agents
        units = self.settings.units
        if rules.traits.needs_groups and not self.has_groups:
            raise InputError(
                f"{where}: the {self.settings.kind} market has no groups, so {rules.name} does not apply. "
                "Use single-test-set, or the spillover market."
            )
        if units < (cells := self.fewest_units(rules)):
            raise InputError(
                f"{where}: market.units = {units:,} is too few for the {cells:,} cells of design "
                f'"{rules.name}" '
                f"({agents} vendors, {counted(self.blocks, 'block')}). Set it to at least {cells:,}."
            )
        super().require_playable(rules, where)
        if rules.built_in is None and units > _MOST_UNITS_ASSIGNED_SINGLY:
            raise InputError(
                f'{where}: design "{rules.name}" assigns customers one by one, so market.units can be '
                f"at most {_MOST_UNITS_ASSIGNED_SINGLY:,}. Lower it."
            )
        if rules.scores_units:  # their assignments are kept for a whole batch
            self.batch_rounds = min(self.batch_rounds, ROUND_FOLDS * max(1, (1 << 20) // units))
        used = self.trial.units
        if rules.built_in:
            used = int(rules.built_in.equal_cells(self.trial).sum())
        if spare := units - used * self.blocks:
            self.notes.append(
                f"{rules.name} leaves out {counted(spare, 'customer')}, so that every vendor gets equally "
                "many."
            )

    def fewest_units(self, rules: Rules) -> int:
        return self.blocks * self.trial.agents * rules.traits.smallest_group(self.trial.agents)

    def allocate(self, rules: Rules, rounds: int, rng: np.random.Generator) -> Allocation:
        if rules.built_in:
            return Allocation(np.tile(rules.built_in.equal_cells(self.trial), (1, self.blocks, 1, 1)))
        if rules.scores_units:
            assigned = rules.assign(self.trial, rounds * self.blocks, rng)
            counts = count_cells(self.trial, assigned)
            return Allocation(counts.reshape(rounds, self.blocks, *counts.shape[1:]), assigned, by_unit=True)
        by_round = [
            count_cells(self.trial, rules.assign(self.trial, self.blocks, rng)) for _ in range(rounds)
        ]
        return Allocation(np.array(by_round))

    def choices(self, agent: int, disclosed: Allocation | None) -> MenuChoices:
        # [block, group, agent]. Until it is told the assignment, an agent takes its home group for its own.
        counts = np.eye(self.trial.agents)[None] if disclosed is None else disclosed.counts[0, ..., :-1]
        own_units = counts[..., agent]
        rival_units = counts.sum(axis=2) - own_units
        quality = self.qualities(agent).sum(axis=1)  # [action, parameter]
        performance = quality[:, 0]
        own = self._mean_rate(agent, own_units)
        rival = self._mean_rate(agent, rival_units) * self.has_groups
        risk = np.sqrt(quality[:, -1])
        return MenuChoices(self.names[agent], np.column_stack([performance, own, rival, risk]))

    def _mean_rate(self, agent: int, units: Floats) -> Floats:
        """`[action]`: what it induces on the mean one of `units[block, group]`, summed over blocks."""
        shares = units / np.maximum(units.sum(axis=1, keepdims=True), 1)
        return np.asarray((self.menus[agent][..., 0] * shares).sum(axis=(1, 2)))

    def performance(self, agent: int, moves: Sequence[Move]) -> Floats:
        means = self.qualities(agent)[_entries(moves), :, 0]  # [move, block]
        return np.asarray(means.sum(axis=1)[None])

    def sales(self, performance: Floats) -> Floats:
        return performance * self.customers / (self.trial.agents if self.has_groups else 1)

    def enlarged(self, data: float) -> Trial:
        return replace(
            self.trial,
            group_sizes=tuple(round(size * data) for size in self.trial.group_sizes),
            baselines=np.zeros(1),
        )

    def _by_block(self, action: Any) -> dict[str, Floats]:
        return {key: np.broadcast_to(np.array(values), self.blocks) for key, values in action}


class NormalMarket(MenuMarket):
    """The paper's Example 2: normal profits with no interference."""

    def _induced(self, agent: int, action: dict[str, Floats]) -> Floats:
        by_block = np.column_stack([action["mean"], action["variance"]])
        return np.tile(by_block[:, None], (1, self.trial.agents, 1))

    def cell_totals(self, parameters: Floats, luck: Floats, is_rough: bool = False) -> Floats:
        return np.asarray(parameters[..., 0] + np.sqrt(parameters[..., 1]) * luck)

    def unit_luck(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        return rng.standard_normal(shape)

    unit_outcomes = cell_totals


class PoissonMarket(MenuMarket):
    """The paper's Examples 3(a) and 3(b): Poisson purchases with no interference."""

    def _induced(self, agent: int, action: dict[str, Floats]) -> Floats:
        return np.tile(action["rate"][:, None, None], (1, self.trial.agents, 1))


class SpilloverMarket(MenuMarket):
    """The paper's Examples 3(c) to 3(g): Poisson purchases, with one rate at home and another away."""

    has_groups = True

    def _induced(self, agent: int, action: dict[str, Floats]) -> Floats:
        at_home = np.arange(self.trial.agents) == agent
        return np.where(at_home, action["home"][:, None], action["away"][:, None])[..., None]


MENU_MARKETS: dict[str, type[MenuMarket]] = {
    "spillover": SpilloverMarket,
    "normal": NormalMarket,
    "poisson": PoissonMarket,
}
