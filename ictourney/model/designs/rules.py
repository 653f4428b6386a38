"""A design with its transform and winner rule: all that the experimenter does, checked as it goes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ictourney.model.designs.base import (
    HELD_OUT,
    BuiltInDesign,
    Design,
    Outcomes,
    Traits,
    Trial,
    scored_by_units,
)
from ictourney.stats import scores
from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.errors import InputError, PluginError, clipped, counted
from ictourney.support.plugins.faults import UsersCode, blamed_on


class Ruling(NamedTuple):
    wins: Floats  # [round, agent]; under a lottery, the chances
    statistics: Floats  # [round, block, agent]
    scores: Floats  # the same, transformed
    clipped: Bools  # [round]

    @classmethod
    def joined(cls, rulings: Sequence["Ruling"]) -> "Ruling":
        """The rounds of each, one after another."""
        return cls(*(np.concatenate(parts) for parts in zip(*rulings, strict=True)))

    @property
    def shares(self) -> Floats:
        """The wins, with a round that nobody won shared equally."""
        return scores.shared(self.wins)


@dataclass(frozen=True)
class Rules:
    name: str
    design: Design
    transform: scores.Transform = scores.identity
    combine: str = "sum"
    scale: float | None = None  # of the lottery, if there is one
    code: UsersCode = field(default_factory=UsersCode)
    adjust: bool = False  # whether each unit's expected baseline is subtracted before scoring

    @property
    def built_in(self) -> BuiltInDesign | None:
        """The design, if it is ours. A subclass may assign another way, so it gets no shortcuts."""
        design = self.design
        return design if isinstance(design, BuiltInDesign) and design.is_built_in else None

    @property
    def is_lottery(self) -> bool:
        return self.scale is not None

    @property
    def traits(self) -> Traits:
        return self.design if isinstance(self.design, Traits) else Traits()

    @property
    def scores_units(self) -> bool:
        return type(self.design).score is scored_by_units

    def require_playable(self, trial: Trial, where: str) -> None:
        self.traits.require_fit(trial, f'{where}: design "{self.name}"')
        needs_estimates = self.transform is not scores.identity or self.is_lottery
        if needs_estimates and not self.traits.has_estimates(trial):
            raise InputError(
                f'{where}: design "{self.name}" has a transform or a lottery, which need estimates, and at '
                "gamma = 1 there are none. Use a gamma below 1, or the plain score."
            )
        smallest = min(trial.group_sizes)
        if smallest < (fewest := self.traits.smallest_group(trial.agents)):
            raise InputError(
                f'{where}: design "{self.name}" cannot split a group of {counted(smallest, "customer")} '
                f"among {trial.agents} vendors{' and a holdout' if fewest > trial.agents else ''}. "
                "Use more customers."
            )

    def assign(self, trial: Trial, rounds: int, rng: np.random.Generator) -> Ints:
        """`[round, unit]`, or a single row if the assignment never changes."""
        if self.built_in:
            return self.built_in.assign_rounds(trial, rounds, rng)
        assigned = np.empty((rounds, trial.units), dtype=np.int8)
        for row in assigned:
            with self.code.called(f'Design "{self.name}"'):
                drawn = np.asarray(self.design.assign(trial, rng))
            is_whole = drawn.shape == row.shape and drawn.dtype.kind in "iub"
            if not is_whole or drawn.min() < HELD_OUT or drawn.max() >= trial.agents:
                raise PluginError(
                    f'Design "{self.name}": assign returned {clipped(repr(drawn.tolist()))}. Return a whole '
                    f"number for each of the {trial.units:,} customers: a vendor from 0 to "
                    f"{trial.agents - 1}, or -1."
                )
            row[:] = drawn
        return assigned

    def decide(self, trial: Trial, totals: Floats, counts: Floats, baselines: Floats | None = None) -> Ruling:
        """The arrays are `[round, block, group, agent + 1]`, with the held-out cell last.

        `baselines` are the cells' totals of the trial's, if its units differ.
        """
        rounds, blocks, *cells = totals.shape
        if self.adjust:
            totals = totals - (trial.base_rate * counts if baselines is None else baselines)
            trial = _adjusted(trial)
        counts = np.broadcast_to(counts, totals.shape).reshape(-1, *cells)
        outcomes = Outcomes.from_cells(totals.reshape(-1, *cells), counts)
        if self.built_in:
            return self._scored("score_blocks", trial, rounds, blocks, outcomes, blocks)
        return self._scored("score", trial, rounds, blocks, outcomes)

    def decide_by_units(self, trial: Trial, assigned: Ints, outcomes: Floats) -> Ruling:
        """The arrays are `[round, block, unit]`."""
        rounds, blocks, units = outcomes.shape
        if self.adjust:
            outcomes = outcomes - trial.baselines
            trial = _adjusted(trial)
        assigned = np.broadcast_to(assigned, outcomes.shape).reshape(-1, units)
        return self._scored("score_units", trial, rounds, blocks, assigned, outcomes.reshape(-1, units))

    def _scored(self, method: str, trial: Trial, rounds: int, blocks: int, *outcomes: Any) -> Ruling:
        """Call a scoring method of the design, which may be a user's, check its answer, and judge it."""
        with self.code.called(f'Design "{self.name}"'):
            statistics = np.asarray(getattr(self.design, method)(trial, *outcomes), dtype=np.float64)
        shape = (rounds * blocks, trial.agents)
        is_finite = np.isfinite(statistics).all()
        if statistics.shape == shape and is_finite:
            return self.judge(statistics.reshape(rounds, blocks, -1))
        if statistics.shape != shape or not _has_whole_rows(statistics):
            raise PluginError(
                f'Design "{self.name}": {method} must return finite numbers in the shape [round, '
                f"agent], here {shape}, or a whole row of NaN for no winner. "
                f"It returned the shape {statistics.shape}"
                f"{'' if is_finite else ', with NaN or infinity'}."
            )
        # A block without a winner is a tie, and a round that has no other blocks goes to nobody.
        statistics = statistics.reshape(rounds, blocks, -1)
        is_open = np.isnan(statistics)
        ruling = self.judge(np.where(is_open, np.nanmax(statistics, initial=1), statistics))
        wins = np.where(is_open.all(axis=1), 0.0, ruling.wins)
        return Ruling(wins, statistics, np.where(is_open, 0.0, ruling.scores), ruling.clipped)

    def judge(self, statistics: Floats) -> Ruling:
        """Transform `statistics[round, block, agent]`, and pick each round's winner by score or lot."""
        with blamed_on(f'The transform of design "{self.name}"'):
            transformed = np.asarray(self.transform(statistics), dtype=np.float64).reshape(statistics.shape)
        allowed = np.isfinite(transformed) if self.is_lottery else transformed < np.inf
        if not allowed.all():
            raise PluginError(
                f'The transform of design "{self.name}" gives {transformed[~allowed][0]} for '
                f"{statistics[~allowed][0]:g}. Define it for every value that a statistic can take."
            )
        if self.scale is None:
            wins = scores.winners(transformed, self.combine)
            was_clipped = np.zeros(len(statistics), dtype=bool)
        else:
            wins, was_clipped = scores.lottery(scores.standings(transformed, "sum"), self.scale)
        return Ruling(wins, statistics, transformed, was_clipped)

    def standings(self, by_block: Floats) -> Floats:
        """From scores as `[round, block, agent]`, the figure `[round, agent]` that picks the winner.

        A single block is won by its scores under either rule, and they also tell by how much.
        """
        is_one_block = by_block.shape[1] == 1
        return scores.standings(by_block, "sum" if is_one_block else self.combine)


def _has_whole_rows(statistics: Floats) -> bool:
    """Whether each is all finite, or all NaN."""
    is_finite = np.isfinite(statistics).all(axis=1)
    is_open = np.isnan(statistics).all(axis=1)
    return bool((is_finite | is_open).all())


def _adjusted(trial: Trial) -> Trial:
    return replace(trial, base_rate=0.0, baselines=np.zeros(1))


def count_cells(trial: Trial, assigned: Ints) -> Floats:
    """`[round, group, agent + 1]`: the units in each cell."""
    counts = np.zeros((len(assigned), len(trial.group_sizes), trial.agents + 1))
    # One owner gets what the others leave: the holdout, or if there is none, the last agent.
    last = trial.agents if assigned.min() == HELD_OUT else trial.agents - 1
    for group, members in enumerate(np.split(assigned, np.cumsum(trial.group_sizes)[:-1], axis=1)):
        for agent in range(last):
            as_bits = np.packbits(members == agent, axis=1)  # which are quicker to count
            counts[:, group, agent] = np.bitwise_count(as_bits).sum(axis=1, dtype=np.uint32)
        counts[:, group, last] = members.shape[1] - counts[:, group, :last].sum(axis=1)
    return counts
