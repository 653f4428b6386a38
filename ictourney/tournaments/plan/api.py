"""Size a real experiment: the smallest trial in which each design picks the best agent often enough."""

from dataclasses import replace
from numbers import Real
from typing import Unpack

from ictourney.model.scenario.load import ScenarioSource
from ictourney.play.options import Options, prepare
from ictourney.play.playing import play_setup
from ictourney.play.setup import require_ranges
from ictourney.play.study import Study
from ictourney.report.storage.folder import RESULT, claimed
from ictourney.support.errors import InputError, joined
from ictourney.support.memo import Memo
from ictourney.support.notes import Caution
from ictourney.support.progress import showing_progress
from ictourney.tournaments.assumptions import OF_THE_DECISION, assumed
from ictourney.tournaments.compare.findings import gather
from ictourney.tournaments.glossary import design_meanings
from ictourney.tournaments.plan.by_hiring import size_by_hiring
from ictourney.tournaments.plan.by_loss import LossSearch
from ictourney.tournaments.plan.by_power import PowerSearch
from ictourney.tournaments.plan.search import Sizes
from ictourney.tournaments.plan.words import Sizing
from ictourney.tournaments.provenance import plain

_ROOM_FOR_SETUPS = 1 << 30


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
    for name, target, example in (("power", power, 0.8), ("loss", 0.01 if loss is None else loss, 0.02)):
        if not (isinstance(target, Real) and 0 < target < 1):
            raise InputError(
                f"{name} cannot be {target!r}. Give a number between 0 and 1, such as {example}."
            )
    for option in sorted(options.keys() & {"workers", "scheduler"}):
        raise InputError(f"plan does not take {option}. Leave it out.")
    out = options.get("out")
    force = options.get("force", False)
    if out is not None:
        with claimed(out, force, [RESULT, "report.html"]):
            pass  # so that a folder which cannot take the plan is refused before the work
    study = replace(prepare(scenario, options), wants_drawing=False)
    memo = Memo(_ROOM_FOR_SETUPS)
    with showing_progress(options.get("progress", False)):
        if loss is None:
            found = _size_by_power(study, memo, power)
        else:
            found = LossSearch.for_each_design(study, memo, loss)
        played = [play_setup(study, index, memo) for index in range(study.scenario.setups) if study.given]
    given = gather(study, played).tables["given"] if played else []
    meanings = [f"{name}: {words}" for name, words in design_meanings([study]).items()]
    setting = [*meanings, _assumptions(study, found, is_by_loss=loss is not None)]
    sizing = Sizing(
        power=float(power),
        key=f"market.{found.key}",
        notes=[*setting, *found.notes],
        _designs=found.designs,
        _curve=found.curve,
        loss=None if loss is None else float(loss),
        _given=given,
        _needs_trial=found.needs_trial,
        _setting=setting,
        _title=study.scenario.title,
        _period=study.scenario.decision.period,
    )
    if out is not None:
        sizing.save(out, force=force)
    return sizing


def _size_by_power(study: Study, memo: Memo, target: float) -> Sizes:
    if not (study.decision_setups and study.draws_network_or_pools):
        return PowerSearch.for_each_design(study, memo, target)
    require_ranges(study, memo)
    try:
        return size_by_hiring(study, memo, target)
    except InputError as error:
        # A design with fixed ids fails only where pools are drawn afresh. Any other fault comes up again.
        found = PowerSearch.for_each_design(study, memo, target)
        caution = Caution.of(
            f"this plan rests on the market as you stated it, since in one that was drawn afresh: {error}"
        )
        return found._replace(notes=[caution, *found.notes])


def _assumptions(study: Study, found: Sizes, is_by_loss: bool) -> str:
    """The scenario's name, and those of its settings that this way of sizing uses."""
    uses_decision = is_by_loss or found.is_over_decision
    leave_out = set() if uses_decision else set(OF_THE_DECISION)
    if not is_by_loss:  # a loss still weighs the trial and the contract by their stated lengths
        leave_out |= {"market.length", "decision.contract"}
    scenario = study.scenario
    sentences = assumed(plain(scenario), leave_out, has_ranges=uses_decision)
    vendors = joined([agent.name for agent in scenario.agents])
    return " ".join([f"Played: {scenario.source}, with the vendors {vendors}.", *sentences])
