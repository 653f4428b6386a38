"""The one loop that plays setups: on threads, processes or a cluster, with a progress bar."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import TypeVar

from ictourney.play.options import Options
from ictourney.play.study import Study
from ictourney.support.memo import Memo
from ictourney.support.progress import track
from ictourney.support.workers.running import run_tasks

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Played = TypeVar("Played")

HERE: Options = {}  # for work that stays in this process


def play_tasks(
    play: Callable[[Shared, Task, Memo], Played],
    shared: Shared,
    tasks: Sequence[Task],
    options: Options,
    memo: Memo,
    threaded: bool,
) -> Generator[Played, None, None]:
    """What each task gives, in order, on the options' workers. Closing the generator stops them."""
    workers = options.get("workers", 1)
    playing = run_tasks(play, shared, tasks, workers, options.get("scheduler"), memo, threaded)
    with closing(playing):
        yield from track(playing, "Simulating markets", len(tasks))


def play_setups(
    play: Callable[[Study, int, Memo], Played], study: Study, count: int, options: Options, memo: Memo
) -> list[Played]:
    """The usual tasks: so many setups of one study."""
    return list(play_tasks(play, study, range(count), options, memo, study.suits_threads))
