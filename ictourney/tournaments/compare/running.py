"""Play studies to their findings, with the workers sharing every setup of each."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple

from ictourney.play.deciding import play_decision_setup
from ictourney.play.options import Options
from ictourney.play.playing import play_setup
from ictourney.play.study import Study
from ictourney.support.errors import InputError
from ictourney.support.memo import Memo
from ictourney.support.progress import track
from ictourney.support.workers.running import run_tasks
from ictourney.tournaments.compare.findings import gather
from ictourney.tournaments.decision import add_decision
from ictourney.tournaments.record import Findings

_MOST_IN_A_BUNDLE = 16


class _Task(NamedTuple):
    """One setup, for each of some studies. It is the unit of work that a worker gets."""

    studies: Sequence[int]
    setup: int
    is_decision: bool


def play_studies(
    studies: Sequence[Study], options: Options, memo: Memo, one_by_one: bool = False
) -> Generator[Findings, None, None]:
    """The findings of each study in turn. Tasks come back in the order of `_tasks`.

    Bundles are quicker, but their studies all end together. A caller who saves each wants `one_by_one`.
    """
    threaded = all(study.suits_threads for study in studies)
    bundles = [[index] for index in range(len(studies))] if one_by_one else list(_bundles(studies))
    tasks = [task for bundle in bundles for task in _tasks(studies, bundle)]
    playing = run_tasks(
        _play, studies, tasks, options.get("workers", 1), options.get("scheduler"), memo, threaded
    )
    with closing(playing):
        done = track(playing, "Simulating markets", len(tasks))
        for bundle in bundles:
            found = []
            for index in bundle:
                own_setups = [played for (played,) in islice(done, studies[index].scenario.setups)]
                found.append(gather(studies[index], own_setups))
            drawn_setups = list(islice(done, studies[bundle[0]].decision_setups))  # [setup][study]
            for place, index in enumerate(bundle):
                add_decision(studies[index], found[place], [setup[place] for setup in drawn_setups])
                yield found[place]


def _bundles(studies: Sequence[Study]) -> Iterator[list[int]]:
    """Studies that take each setup of the decision in turn, while its planning is still in the memo."""

    def kind(study: Study) -> int:
        return study.decision_setups if study.market.setups_differ and study.plays_only_ours else 0

    start = 0
    while start < len(studies):
        end = start + 1
        while end < min(start + _MOST_IN_A_BUNDLE, len(studies)) and 0 < kind(studies[start]) == kind(
            studies[end]
        ):
            end += 1
        yield list(range(start, end))
        start = end


def _tasks(studies: Sequence[Study], bundle: list[int]) -> Iterator[_Task]:
    for index in bundle:
        yield from (_Task([index], setup, False) for setup in range(studies[index].scenario.setups))
    yield from (_Task(bundle, setup, True) for setup in range(studies[bundle[0]].decision_setups))


def _play(studies: Sequence[Study], task: _Task, memo: Memo) -> list[Any]:
    play = _play_for_decision if task.is_decision else play_setup
    return [play(studies[index], task.setup, memo) for index in task.studies]


def _play_for_decision(study: Study, index: int, memo: Memo) -> Any:
    try:
        return play_decision_setup(study, index, memo)
    except InputError as error:  # the scenario's own setups were fine, or the run has stopped already
        return InputError(str(error))
