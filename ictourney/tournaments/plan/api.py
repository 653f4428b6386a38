"""Size a real experiment: the smallest trial in which each design picks the best agent often enough."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Unpack

import pandas as pd

from ictourney.model.scenario.load import ScenarioSource
from ictourney.play.options import Options, prepare
from ictourney.play.setup import require_ranges
from ictourney.play.study import Study
from ictourney.report.job import Job, Plot, Report, produce
from ictourney.stats.rows import flat
from ictourney.support.errors import InputError, joined
from ictourney.support.memo import Memo
from ictourney.support.notes import Caution, warnings_among
from ictourney.support.progress import showing_progress
from ictourney.tournaments.assumptions import OF_THE_DECISION, assumed
from ictourney.tournaments.compare.findings import play_given
from ictourney.tournaments.compare.notes import on_named_seeds
from ictourney.tournaments.compare.tables import GivenRow
from ictourney.tournaments.glossary import design_meanings
from ictourney.tournaments.plan import words
from ictourney.tournaments.plan.by_hiring import HiringGauge
from ictourney.tournaments.plan.by_loss import LossGauge
from ictourney.tournaments.plan.by_power import PowerGauge
from ictourney.tournaments.plan.search import Sizes, smallest_sizes
from ictourney.tournaments.plan.tables import TABLES, CurveRow, Plan, SizeRow
from ictourney.tournaments.provenance import plain
from ictourney.tournaments.running import HERE

_ROOM_FOR_SETUPS = 1 << 30


def _plots() -> Sequence[Plot[Plan]]:
    from ictourney.tournaments.plan.plots import PLOTS

    return PLOTS


PLAN = Job("plan", TABLES, words.story, _plots)


@dataclass(frozen=True, repr=False)
class Sizing(Report):
    """What `plan` gives: how large a trial each design needs.

    >>> ictourney.plan("paper-3g").key
    'market.units'
    """

    _job = PLAN
    _plan: Plan

    @property
    def power(self) -> float:
        """The target, unless that was the `loss`."""
        return self._plan.power

    @property
    def loss(self) -> float | None:
        return self._plan.loss

    @property
    def key(self) -> str:
        """The setting that stands for size: market.units, market.rate or market.length."""
        return self._plan.key

    @property
    def notes(self) -> list[str]:
        return [*self._plan.setting, *self._plan.notes]

    @property
    def designs(self) -> pd.DataFrame:
        """The size that meets the target. If none does, or no trial is needed, `reason` says why."""
        return pd.DataFrame(flat(self._plan.designs))

    @property
    def curve(self) -> pd.DataFrame:
        """The sizes that were tried."""
        return pd.DataFrame(flat(self._plan.curve))

    @property
    def _found(self) -> Plan:
        return self._plan

    def _json(self, is_saved: bool) -> dict[str, Any]:
        return {
            "power": self.power,
            "loss": self.loss,
            "key": self.key,
            SizeRow.table: flat(self._plan.designs),
            CurveRow.table: flat(self._plan.curve),
            GivenRow.table: flat(self._plan.given),
            "notes": self.notes,
            "warnings": warnings_among(self.notes),
        }


def plan(
    scenario: ScenarioSource = None,
    power: float = 0.8,
    *,
    loss: float | None = None,
    **options: Unpack[Options],
) -> Sizing:
    """Give a `Sizing`: for each design, the smallest trial that has this `power`.

    With `loss`, it is the smallest whose decision loses at most that share. The other arguments are those
    of `compare`. Use `appraise` to find the length that earns most, and `compare` to choose a design.

    >>> sizing = ictourney.plan("paper-3g", power=0.8)
    >>> bool(sizing.designs.set_index("design")["size"]["two-group"] > 200)
    True
    """
    _require_share("power", power, example=0.8)
    if loss is not None:
        _require_share("loss", loss, example=0.02)
    for option in sorted(options.keys() & {"workers", "scheduler"}):
        raise InputError(f"plan does not take {option}. Leave it out.")
    study = replace(prepare(scenario, options), wants_drawing=False)

    def work() -> Sizing:
        with showing_progress(options.get("progress", False)):
            return Sizing(_plan(study, float(power), None if loss is None else float(loss)))

    return produce(PLAN, work, options.get("out"), options.get("force", False))


def _require_share(name: str, target: float, example: float) -> None:
    if not (isinstance(target, Real) and 0 < target < 1):
        raise InputError(f"{name} cannot be {target!r}. Give a number between 0 and 1, such as {example}.")


def _plan(study: Study, power: float, loss: float | None) -> Plan:
    memo = Memo(_ROOM_FOR_SETUPS)
    if loss is None:
        (gauge, designs, curve), cautions = _by_power(study, memo, power)
    else:
        gauge, designs, curve = smallest_sizes(LossGauge, study, memo, loss)
        cautions = []
    meanings = [f"{name}: {line}" for name, line in design_meanings([study]).items()]
    return Plan(
        power=power,
        loss=loss,
        key=f"market.{gauge.key}",
        designs=designs,
        curve=curve,
        given=play_given(study, HERE, memo),
        setups=study.decision_setups if gauge.uses_decision else None,
        needs_trial=gauge.by_lot is None,
        setting=[*meanings, _assumptions(study, gauge.uses_decision, is_by_loss=loss is not None)],
        notes=[*cautions, *gauge.notes(), *on_named_seeds(study)],
        title=study.scenario.title,
        period=study.scenario.decision.period,
    )


def _by_power(study: Study, memo: Memo, target: float) -> tuple[Sizes, list[str]]:
    """Over the decision's setups if they differ, and otherwise in the scenario's own. With any warning."""
    cautions: list[str] = []
    if study.decision_setups and study.draws_network_or_pools:
        require_ranges(study, memo)
        try:
            return smallest_sizes(HiringGauge, study, memo, target), []
        except InputError as error:
            # A design with fixed ids fails only where pools are drawn afresh. Any other fault comes up again.
            why = (
                f"this plan rests on the market as you stated it, since in one that was drawn afresh: {error}"
            )
            cautions.append(Caution.of(why))
    return smallest_sizes(PowerGauge, study, memo, target), cautions


def _assumptions(study: Study, uses_decision: bool, is_by_loss: bool) -> str:
    """The scenario's name, and those of its settings that this way of sizing uses."""
    leave_out = set() if uses_decision else set(OF_THE_DECISION)
    if not is_by_loss:  # a loss still weighs the trial and the contract by their stated lengths
        leave_out |= {"market.length", "decision.contract"}
    scenario = study.scenario
    sentences = assumed(plain(scenario), leave_out, has_ranges=uses_decision)
    vendors = joined([agent.name for agent in scenario.agents])
    return " ".join([f"Played: {scenario.source}, with the vendors {vendors}.", *sentences])
