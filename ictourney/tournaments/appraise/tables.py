"""Turn an appraisal's setups into its tables, its answer and its notes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import cast

import numpy as np

from ictourney.model.scenario.markets import NetworkSettings
from ictourney.model.scenario.schema import Scenario
from ictourney.play.deciding import AppraisedSetup
from ictourney.play.setup import drawn_values
from ictourney.play.study import Study
from ictourney.stats.estimates import NEVER_NEGATIVE, Figure
from ictourney.stats.rows import TypedRow, flat
from ictourney.stats.setup_means import over_setups, ratio_over_setups
from ictourney.support.notes import Caution
from ictourney.tournaments.appraise.advice import Answer
from ictourney.tournaments.appraise.first_step import first_step
from ictourney.tournaments.appraise.thirds import FEWEST_DRAWS, Guess, ThirdRow, fewest_draws, third_rows
from ictourney.tournaments.appraise.worth import Appraisal, OptionRow, PlayedTrial, Terms
from ictourney.tournaments.compare.notes import on_learners, on_named_seeds, on_no_tricks, on_overlap
from ictourney.tournaments.compare.tables import GivenRow
from ictourney.tournaments.decision import decision_of, notes_on_decision
from ictourney.tournaments.glossary import design_meanings, glossary
from ictourney.tournaments.provenance import provenance
from ictourney.tournaments.record import Record

# With this many setups, a third of a range has too few draws less than once in a hundred runs.
SETUPS_FOR_THIRDS = 48


@dataclass(frozen=True)
class CampaignRow(TypedRow):
    """What the scenario implies for one agent's natural campaign, run alone. Each figure is for a period."""

    table = "campaigns"
    is_required = True

    agent: str
    reach: Figure
    sales: Figure
    share_of_usual: Figure
    earns: Figure
    customers: Figure
    usual_sales: Figure


TABLES = (OptionRow, ThirdRow, CampaignRow, GivenRow)


def terms_of(scenario: Scenario) -> Terms:
    settings = scenario.decision
    assert settings.value is not None
    return Terms(
        agents=[agent.name for agent in scenario.agents],
        value=settings.value,
        fees=np.array([agent.fee for agent in scenario.agents]),
        start_fees=np.array([agent.start_fee for agent in scenario.agents]),
        trial_cost=settings.trial_cost,
        length=cast(NetworkSettings, scenario.market).length,
        contract=settings.contract,
    )


def appraisal_record(study: Study, lengths: Sequence[float], setups: Sequence[AppraisedSetup]) -> Record:
    """Price every option, find which guesses matter, and advise. Only an advised trial has a first step."""
    appraisal = Appraisal(terms_of(study.scenario), _trials(study, lengths, setups), _kinds(study))
    guesses = _guesses(study, len(setups))
    thirds = third_rows(appraisal, guesses)
    advice = Answer(appraisal, thirds, study.scenario.decision.period).advice(design_meanings([study]))
    advised = appraisal.rows[appraisal.choice].design if appraisal.choice else None
    return Record(
        command="appraise",
        tables={
            OptionRow.table: flat(appraisal.rows.values()),
            ThirdRow.table: flat(thirds),
            CampaignRow.table: flat(_campaign_rows(appraisal, setups)),
        },
        notes=[
            *on_no_tricks(study),
            *on_overlap(study, [setup.overlap for setup in setups]),
            *notes_on_decision(study, [setup.played for setup in setups]),
            *_on_too_few_draws(guesses, len(setups)),
            *_on_replaced_values(study.scenario),
            *on_learners(study),
            *on_named_seeds(study),
        ],
        reading=study.loaded + setups[0].reading,
        advice=advice,
        provenance=provenance(study),
        glossary=glossary([study]),
        decision_setups=len(setups),
        own={"first_step": first_step(study, advised)._asdict()} if advised else {},
    )


def _trials(study: Study, lengths: Sequence[float], setups: Sequence[AppraisedSetup]) -> list[PlayedTrial]:
    """By design, and then by length."""
    played = [setup.played for setup in setups]
    decisions = [decision_of(study, played, stated=place) for place in range(len(lengths))]
    return [
        PlayedTrial(design.name, length, decision.options[place].outcomes)
        for place, design in enumerate(study.designs)
        for length, decision in zip(lengths, decisions, strict=True)
    ]


def _kinds(study: Study) -> list[int]:
    """For each agent, the first that has its budget and its share of the nodes as a random pool."""
    descriptions: list[object] = []
    for agent in study.scenario.agents:
        # Named actions join a pool, and custom consumers may favour one agent.
        is_interchangeable = isinstance(agent.pool, float) and not agent.actions and not study.consumer
        descriptions.append((agent.budget, agent.pool) if is_interchangeable else agent.name)
    return [descriptions.index(description) for description in descriptions]


def _guesses(study: Study, setups: int) -> dict[str, Guess]:
    drawn = [drawn_values(study, index) for index in range(setups)]
    guesses = {}
    for key, (low, high) in study.scenario.decision.ranges.items():
        in_market = key.removeprefix("market.")
        guesses[key] = Guess(low, high, np.array([values[in_market] for values in drawn]))
    return guesses


def _campaign_rows(appraisal: Appraisal, setups: Sequence[AppraisedSetup]) -> Iterator[CampaignRow]:
    reached = appraisal.pooled(np.array([setup.reached for setup in setups]))
    sales = appraisal.pooled(appraisal.qualities.mean(axis=1))  # [setup, agent]
    customers = np.array([setup.customers for setup in setups], dtype=np.float64)
    usual_sales = np.array([setup.usual_sales for setup in setups])
    for place, agent in enumerate(appraisal.terms.agents):
        yield CampaignRow(
            agent=agent,
            reach=over_setups(reached).within(NEVER_NEGATIVE).at(place),
            sales=over_setups(sales).within(NEVER_NEGATIVE).at(place),
            share_of_usual=ratio_over_setups(sales, usual_sales).within(NEVER_NEGATIVE).at(place),
            earns=over_setups(appraisal.alone).at(place),
            customers=over_setups(customers).at(),
            usual_sales=over_setups(usual_sales).within(NEVER_NEGATIVE).at(),
        )


def _on_too_few_draws(guesses: dict[str, Guess], setups: int) -> Iterator[str]:
    if guesses and (fewest := fewest_draws(guesses)) < FEWEST_DRAWS:
        enough = max(SETUPS_FOR_THIRDS, 2 * setups)
        yield Caution.of(
            f"this run cannot say which of your ranges matter. That takes {FEWEST_DRAWS} simulated markets "
            f"in each third of a range, and one third got {fewest}. Set decision.setups to {enough}."
        )


def _on_replaced_values(scenario: Scenario) -> Iterator[str]:
    """Someone who sets a value, and forgets its range, would otherwise think that the value was played."""
    for key in scenario.decision.ranges:
        *tables, name = key.split(".")
        settings = reduce(getattr, tables, scenario)
        if name in settings.model_fields_set:
            yield (
                f"{key} has both a value and a range, and the figures follow the range. "
                "To play the value alone, remove the key from decision.ranges."
            )
