"""What happens inside an entry's process. It draws the league's setups for itself, and seats the entry."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from ictourney.model.markets.choices import Move
from ictourney.model.strategies.choosing import Chooser
from ictourney.model.strategies.strategy import Feedback, Strategy
from ictourney.play.entries.clock import Clock, memory_limited
from ictourney.play.entries.forfeits import Forfeit, ForfeitError, for_error
from ictourney.play.game_core import GameCore
from ictourney.play.league_setup import seated
from ictourney.play.setup import drawn_setup
from ictourney.play.study import Place, Study
from ictourney.support import limits
from ictourney.support.memo import Memo
from ictourney.support.plugins.faults import each_call_within
from ictourney.support.plugins.files import SourceFile, classes_in
from ictourney.support.plugins.plugin import Plugin
from ictourney.support.threads import thread_count

_ROOM = 32 << 20
_LEAST_MEMORY = 2 << 30  # that an entry may use


class Terms(NamedTuple):
    """What is the same for all entries."""

    study: Study
    folder: Path  # of all the entries
    seconds: float  # for loading, or for one call
    most_bytes: float

    @classmethod
    def of(cls, study: Study, folder: Path, seconds: float) -> "Terms":
        most_bytes = max(_LEAST_MEMORY, limits.machine_memory() / (thread_count() + 1))
        naturals = [own[:1] for own in study.players]  # the other strategies need not travel
        return cls(replace(study, players=naturals), folder, seconds, most_bytes)


class Host:
    """Its public methods are what the league may ask. A fault of the entry's comes as a `ForfeitError`.

    Each request brings the words for what the entry is `doing`, since the league needs them too if the
    process ends.
    """

    _plugin: Plugin
    _game: GameCore

    def __init__(self, terms: Terms, source: SourceFile, clock: Clock) -> None:
        self._terms = terms
        self._source = source
        self._clock = clock
        self._memo = Memo(_ROOM)
        self._playing: tuple[int, str] | None = None  # the setup and the design
        self._seated: dict[int, Chooser] = {}  # by the league's ticket

    def load(self, doing: str) -> dict[str, bool | list[str]]:
        """Name the classes that could play, and say whether the last learns and needs its rivals' actions."""
        with self._entry_runs(doing):
            module = self._source.with_own_neighbours().run()
            classes = _complete_strategies(module)
            member = classes[-1]
            kind = getattr(module, member)
            _require_no_arguments(kind)
            self._plugin = Plugin(member, member)
            return {
                "classes": classes,
                "observes": callable(getattr(kind, "observe", None)),
                "needs_reveal": bool(getattr(kind, "needs_reveal", False)),
            }

    def seat(self, doing: str, ticket: int, place: Place) -> None:
        """The file and the modules beside it run anew, so nothing carries over from another seat or match."""
        self._prepare(place)
        plugin = replace(self._plugin, source=self._source.with_own_neighbours())
        with self._entry_runs(doing):
            self._seated[ticket] = seated(self._game, place.seat, plugin)

    def choose(self, doing: str, ticket: int, contest: int) -> Move:
        with self._entry_runs(doing):
            return self._seated[ticket].choose(contest)

    def tell(self, doing: str, ticket: int, feedback: Feedback) -> None:
        with self._entry_runs(doing):
            self._seated[ticket].tell(feedback)

    def watch(self, doing: None, work: Callable[[], object]) -> object:
        """Do any other work, with each call of a plug-in's code in it held to the limits."""
        with each_call_within(self._limits):
            return work()

    def _prepare(self, place: Place) -> None:
        """Draw the setup and its planning worlds, off the entry's clock."""
        if self._playing == (place.setup, place.design):
            return
        study = self._terms.study
        is_same_setup = self._playing is not None and self._playing[0] == place.setup
        setup = self._game.setup if is_same_setup else drawn_setup(study, place.setup, self._memo)
        self._game = GameCore(setup, next(one for one in study.designs if one.name == place.design))
        for agent in self._game.agents:
            setup.planner.effort(agent)
        self._playing = (place.setup, place.design)
        self._seated.clear()

    @contextmanager
    def _entry_runs(self, doing: str) -> Iterator[None]:
        try:
            with self._limits():
                yield
        except BaseException as error:  # an entry can raise anything, KeyboardInterrupt included
            raise ForfeitError(for_error(error, doing, self._terms.folder)) from None

    @contextmanager
    def _limits(self) -> Iterator[None]:
        with memory_limited(self._terms.most_bytes), self._clock.running():
            yield


def _complete_strategies(module: ModuleType) -> list[str]:
    """In the file's order. An entry with none forfeits."""
    strategies = classes_in(module, Strategy)
    if complete := [name for name, kind in strategies.items() if not inspect.isabstract(kind)]:
        return complete
    if strategies:
        name, kind = strategies.popitem()
        method = min(kind.__abstractmethods__)
        reason = f"{name} has no method {method}. Add one inside the class, and check its spelling."
    elif near := [name for name, kind in classes_in(module, object).items() if hasattr(kind, "choose")]:
        kind = getattr(module, near[-1])
        reason = f"{near[-1]} is not a strategy yet. Start it with: class {near[-1]}(ictourney.Strategy):"
    else:
        kind = None
        reason = (
            "It defines no strategy. Write a class of ictourney.Strategy with a method choose(self, view)."
        )
    raise ForfeitError(Forfeit(reason, line=_line_of(kind), has_no_strategy=True))


def _require_no_arguments(kind: type) -> None:
    for name, parameter in inspect.signature(kind).parameters.items():
        is_optional = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        if parameter.default is parameter.empty and not is_optional:
            reason = f"{kind.__name__} needs a value for {name}, and a league gives none. Give it a default."
            raise ForfeitError(Forfeit(reason, line=_line_of(kind)))


def _line_of(kind: type | None) -> int | None:
    try:
        return inspect.getsourcelines(kind)[1] if kind else None
    except (OSError, TypeError):  # made by a call, and not by a class statement
        return None
