"""Play a scenario's own setups and then the decision's, and gather their tables and notes."""

from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import groupby, islice
from typing import Any, NamedTuple

from ictourney.play.deciding import SetupOutcomes, play_decision_setup
from ictourney.play.options import Options
from ictourney.play.playing import PlayedSetup, play_setup
from ictourney.play.study import Study
from ictourney.stats.decision import DecisionRow, Ranking
from ictourney.stats.profiles import profiles_to_play
from ictourney.stats.rows import Row, TypedRow, flat
from ictourney.support import limits
from ictourney.support.errors import InputError
from ictourney.support.memo import Memo
from ictourney.support.notes import Caution
from ictourney.tournaments.compare import notes, rows
from ictourney.tournaments.compare.beside_theory import add_theory
from ictourney.tournaments.compare.notes import on_overlap
from ictourney.tournaments.compare.tables import (
    ActionRow,
    AgentRow,
    DesignRow,
    DeviationRow,
    EquilibriumRow,
    Findings,
    GivenRow,
    MarketRow,
    SetupWinRateRow,
    WinRateRow,
)
from ictourney.tournaments.decision import decision_of, notes_on_decision
from ictourney.tournaments.running import play_setups, play_tasks

_MOST_IN_A_BUNDLE = 16


def too_long(studies: Sequence[Study]) -> list[str]:
    """Of the tables with rows for each setup, those that would pass the limit over all of these studies."""
    lengths = Counter[str]()
    for study in studies:
        profiles = profiles_to_play([len(own) for own in study.players])
        lengths[MarketRow.table] += study.scenario.setups
        lengths[SetupWinRateRow.table] += study.scenario.setups * len(study.designs) * profiles.size
    return [table for table, length in lengths.items() if length > limits.MOST_ROWS_BY_SETUP]


def gather(study: Study, setups: Sequence[PlayedSetup], left_out: Sequence[str]) -> Findings:
    """Everything but the decision, which `add_decision` adds. `left_out` is from `too_long`."""
    designs = [rows.PooledDesign(study, setups, place) for place in range(len(study.designs))]
    design_rows = [rows.design_row(design) for design in designs]
    agents = rows.agent_rows(study, setups)

    def of_each(rows_of: Callable[[rows.PooledDesign], Iterable[TypedRow]]) -> list[Row]:
        return flat(row for design in designs for row in rows_of(design))

    tables = {
        DesignRow.table: flat(design_rows),
        WinRateRow.table: of_each(rows.win_rate_rows),
        DeviationRow.table: of_each(rows.deviation_rows),
        ActionRow.table: of_each(rows.action_rows),
        AgentRow.table: flat(agents),
    }
    if SetupWinRateRow.table not in left_out:
        tables[SetupWinRateRow.table] = of_each(rows.setup_win_rate_rows)
    if MarketRow.table not in left_out:
        tables[MarketRow.table] = flat(rows.market_rows(study, setups))
    if study.given:
        tables[GivenRow.table] = of_each(rows.given_rows)
    if study.is_audit:
        tables[EquilibriumRow.table] = of_each(rows.equilibrium_rows)
    remarks = [
        *setups[0].notes,
        *on_overlap(study, [setup.overlap for setup in setups]),
        *notes.on_the_best_agent(setups, agents),
        *notes.on_the_scores(study, designs),
        *notes.on_favoured_vendors(designs),
        *notes.on_lotteries(design_rows, agents),
        *notes.on_learners(study),
        *notes.on_named_seeds(study),
        *notes.on_costs(study),
        *notes.on_outselling_natural(designs),
        *notes.on_unplayed_profiles(study),
        *notes.on_tables_left_out(left_out),
    ]
    findings = Findings(tables, remarks, study.loaded + setups[0].reading, setups[0].drawing)
    add_theory(study, findings, are_equal=len(setups[0].best_agents) > 1)
    return findings


def play_given(study: Study, options: Options, memo: Memo) -> list[GivenRow]:
    """The table `given`, for a job that would not otherwise play the scenario's own setups."""
    if not study.given:
        return []
    study = replace(study, wants_drawing=False)
    setups = play_setups(play_setup, study, study.scenario.setups, options, memo)
    designs = (rows.PooledDesign(study, setups, place) for place in range(len(study.designs)))
    return [row for design in designs for row in rows.given_rows(design)]


def add_decision(study: Study, findings: Findings, setups: Sequence[SetupOutcomes | InputError]) -> None:
    """A fault in any setup leaves the table empty, with a warning."""
    findings.tables[DecisionRow.table] = []
    played = []
    for setup in setups:
        if isinstance(setup, InputError):
            skipped = Caution.of(
                "the losses of the designs were skipped. They need many simulated markets, each with its own "
                f"pools and made-up network, and in one of those: {setup}"
            )
            findings.notes.append(skipped)
            return
        played.append(setup)
    if not played:
        return
    findings.decision = decision_of(study, played)
    findings.notes += [*notes.on_no_tricks(study), *notes_on_decision(study, played)]
    choice = Ranking(findings.decision).design
    marked = (replace(row, recommended=row.design == choice) for row in findings.decision.rows())
    findings.tables[DecisionRow.table] = flat(marked)


class _Task(NamedTuple):
    """One setup, for each of some studies. It is the unit of work that a worker gets."""

    studies: Sequence[int]
    setup: int
    is_decision: bool


def play_studies(
    studies: Sequence[Study], left_out: Sequence[str], options: Options, memo: Memo, one_by_one: bool = False
) -> Generator[Findings, None, None]:
    """The findings of each study in turn. Tasks come back in the order of `_tasks`.

    Bundles are quicker, but their studies all end together. A caller who saves each wants `one_by_one`.
    """
    threaded = all(study.suits_threads for study in studies)
    indices = range(len(studies))
    # The studies' own setups share much, which the decision's would push out of the memo. So they go first.
    stages = [[index] for index in indices] if one_by_one else [list(indices)]
    tasks = [task for stage in stages for task in _tasks(studies, stage)]
    with closing(play_tasks(_play, studies, tasks, options, memo, threaded)) as done:
        for stage in stages:
            found = {}
            for index in stage:
                own_setups = [played for (played,) in islice(done, studies[index].scenario.setups)]
                found[index] = gather(studies[index], own_setups, left_out)
            for bundle in _bundles(studies, stage):
                drawn_setups = list(islice(done, studies[bundle[0]].decision_setups))  # [setup][study]
                for place, index in enumerate(bundle):
                    add_decision(studies[index], found[index], [setup[place] for setup in drawn_setups])
                    yield found[index]


def _bundles(studies: Sequence[Study], stage: Sequence[int]) -> Iterator[list[int]]:
    """Studies that take each setup of the decision in turn, while its planning is still in the memo."""

    def kind(index: int) -> int:
        """Neighbours of one kind can share, unless that is 0."""
        study = studies[index]
        return study.decision_setups if study.market.setups_differ and study.plays_only_ours else 0

    for can_share, neighbours in groupby(stage, kind):
        indices = list(neighbours)
        size = _MOST_IN_A_BUNDLE if can_share else 1
        yield from (indices[start : start + size] for start in range(0, len(indices), size))


def _tasks(studies: Sequence[Study], stage: Sequence[int]) -> Iterator[_Task]:
    for index in stage:
        yield from (_Task([index], setup, False) for setup in range(studies[index].scenario.setups))
    for bundle in _bundles(studies, stage):
        yield from (_Task(bundle, setup, True) for setup in range(studies[bundle[0]].decision_setups))


def _play(studies: Sequence[Study], task: _Task, memo: Memo) -> list[Any]:
    play = _play_for_decision if task.is_decision else play_setup
    return [play(studies[index], task.setup, memo) for index in task.studies]


def _play_for_decision(study: Study, index: int, memo: Memo) -> Any:
    try:
        return play_decision_setup(study, index, memo)
    except InputError as error:  # the scenario's own setups were fine, or the run has stopped already
        return InputError(str(error))
