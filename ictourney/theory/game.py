"""A built-in design in one of the paper's markets, where the statistic is linear in the cell means."""

from collections.abc import Sequence

import numpy as np

from ictourney.model.designs.base import Outcomes
from ictourney.model.designs.rules import Rules
from ictourney.model.markets.base import spillover_weights
from ictourney.model.markets.menu import MENU_MARKETS, MenuMarket
from ictourney.model.scenario.designs import find_design, pick_design
from ictourney.model.scenario.load import ScenarioSource, load_scenario
from ictourney.model.scenario.schema import Scenario
from ictourney.support.arrays import Floats
from ictourney.support.errors import InputError, suggestion

Profile = Sequence[str] | str | None
Entries = tuple[int, ...]  # a place in each agent's menu


def has_theory(rules: Rules) -> bool:
    return rules.built_in is not None and rules.built_in.has_theory and not rules.is_lottery


class Game:
    def __init__(self, scenario: Scenario, market: MenuMarket, rules: Rules) -> None:
        assert rules.built_in is not None
        self.scenario = scenario
        self.market = market
        self.rules = rules
        self.trial = market.trial
        self.agents = [agent.name for agent in scenario.agents]
        size = len(self.agents)
        cells = rules.built_in.equal_cells(self.trial)
        self.counts = cells[:, :-1]
        # Scoring one cell's mean at a time reads the matrix off the code that the simulation runs.
        probes = np.pad(np.eye(size * size).reshape(-1, size, size), ((0, 0), (0, 0), (0, 1))) * cells
        outcomes = Outcomes.from_cells(probes, np.broadcast_to(cells, probes.shape))
        self.matrix: Floats = np.asarray(rules.design.score(self.trial, outcomes)).T

    @classmethod
    def load(cls, source: ScenarioSource, design: str | None) -> "Game":
        scenario = load_scenario(source)
        if scenario.market.kind not in MENU_MARKETS:
            raise InputError(
                f"{scenario.source}: theory covers the spillover, normal and poisson markets. "
                "Use compare on a network."
            )
        designs = [find_design(settings, scenario.source) for settings in scenario.designs]
        rules = pick_design(designs, design, scenario.source).fresh_rules()
        market = MENU_MARKETS[scenario.market.kind](scenario)
        market.require_playable(rules, scenario.source)
        if not has_theory(rules):
            raise InputError(
                f"{scenario.source}: the paper has no custom designs, lotteries or holdouts. Use compare."
            )
        return cls(scenario, market, rules)

    def performances(self, agent: int) -> Floats:
        return np.asarray(self.market.qualities(agent)[..., 0].sum(axis=1))

    @property
    def natural(self) -> Entries:
        return tuple(int(self.performances(agent).argmax()) for agent in range(len(self.agents)))

    def entries(self, profile: Profile) -> Entries:
        if profile is None:
            return self.natural
        names = profile.split(",") if isinstance(profile, str) else list(profile)
        if len(names) != len(self.agents):
            raise InputError(
                f"The profile {profile!r} needs one action for each of the {len(self.agents)} agents."
            )
        for agent, name, menu in zip(self.agents, names, self.market.names, strict=True):
            if name not in menu:
                raise InputError(f'Agent "{agent}" has no action "{name}". {suggestion(str(name), menu)}')
        return tuple(menu.index(name) for name, menu in zip(names, self.market.names, strict=True))

    def unit_moments(self, entries: Entries) -> tuple[Floats, Floats]:
        """`[block, group, agent]`: the mean and the variance of one unit's outcome in each cell."""
        induced = np.array([menu[entry] for menu, entry in zip(self.market.menus, entries, strict=True)])
        discount = spillover_weights(np.eye(len(entries), dtype=bool), self.trial.gamma)
        moments = np.einsum("ibgp,ia->bgap", induced, discount)
        return moments[..., 0], moments[..., -1]

    def statistic(self, entries: Entries) -> tuple[Floats, Floats]:
        """The mean `[block, agent]` and covariance `[block, agent, agent]` of T, at this number of units."""
        means, variances = (part.reshape(self.market.blocks, -1) for part in self.unit_moments(entries))
        of_means = variances / np.maximum(self.counts, 1).ravel()
        return means @ self.matrix.T, np.einsum("ic,bc,jc->bij", self.matrix, of_means, self.matrix)

    def score(self, entries: Entries) -> tuple[Floats, Floats]:
        """The same for f(T), by the delta method. The covariance is NaN where f has no slope."""
        mean, covariance = self.statistic(entries)
        transform = self.rules.transform
        step = 1e-5 * np.where(mean == 0, 1, np.abs(mean))
        with np.errstate(all="ignore"):
            slope, wider = ((transform(mean + h) - transform(mean - h)) / (2 * h) for h in (step, 2 * step))
            slope = np.where(np.isclose(slope, wider, rtol=1e-3, atol=0), slope, np.nan)
            return np.asarray(transform(mean)), covariance * slope[:, :, None] * slope[:, None, :]


def difference_variance(covariance: Floats, first: int, second: int) -> Floats:
    return np.asarray(
        covariance[..., first, first] + covariance[..., second, second] - 2 * covariance[..., first, second]
    )
