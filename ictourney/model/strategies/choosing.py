"""Ask a strategy for its action, hold it to the rules, and tell it how it did."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from itertools import islice
from types import FrameType
from typing import Any, Protocol

from ictourney.model.markets.choices import BrokenRuleError, Choices, Move
from ictourney.model.strategies.strategy import Feedback
from ictourney.model.strategies.view import View
from ictourney.support.errors import InputError, PluginError
from ictourney.support.plugins.plugin import Plugin
from ictourney.support.randomness import GlobalLuck, Streams


def observes(strategy: Plugin) -> bool:
    return callable(getattr(strategy.kind(), "observe", None))


class Seated(Protocol):
    """A strategy in one agent's seat, whether its code runs here or in a process of its own."""

    def choose(self, contest: int | None = None) -> Move: ...

    def tell(self, feedback: Feedback) -> None: ...


class BrokenActionError(InputError):
    """A strategy returned an action that is not allowed."""

    fault: str  # completes "Its action ...", and ends with the cure
    line: int | None  # from which it was returned


class ObserveError(PluginError):
    """A strategy failed as it heard how a contest went."""


class Chooser:
    """A fresh object of one strategy, in one agent's seat. `luck` is for draws that bypass `view.rng`."""

    def __init__(self, strategy: Plugin, view: View, choices: Choices, agent: str, luck: Streams) -> None:
        self._view = view
        self._choices = choices
        self._who = f'Strategy "{strategy.name}", playing for vendor "{agent}"'
        self._code = strategy.code
        self._is_ours = strategy.is_ours
        self._own_luck = nullcontext if self._is_ours else GlobalLuck(luck).in_use
        with self._own_luck():
            self._object = strategy.fresh()

    def choose(self, contest: int | None = None) -> Move:
        who = self._named(contest)
        frames = list[FrameType]()
        with self._own_luck(), self._code.called(who):
            choose = self._object.choose
            with nullcontext() if self._is_ours else _first_frame(frames):
                action = choose(self._view)
            if isinstance(action, Iterator):  # a generator's code runs only now, and may never end
                action = list(islice(action, self._choices.budget + 1))
        try:
            return self._choices.move(action)
        except BrokenRuleError as error:
            raise self._refusal(who, str(error), frames) from None

    def tell(self, feedback: Feedback) -> None:
        """A strategy without `observe` hears nothing."""
        observe = getattr(self._object, "observe", None)
        if not callable(observe):
            return
        try:
            with (
                self._own_luck(),
                self._code.called(f"{self._who}, in observe after contest {feedback.contest},"),
            ):
                observe(feedback)
        except PluginError as error:
            raise ObserveError(str(error)) from error.__cause__

    def _refusal(self, who: str, fault: str, frames: list[FrameType]) -> BrokenActionError:
        file = self._code.file
        line = next((frame.f_lineno for frame in frames if frame.f_code.co_filename == file), None)
        where = ""
        if file and not self._is_ours:
            where = f"{file}, line {line}: " if line else f"{file}: "
        refusal = BrokenActionError(f"{where}{who} broke a rule: its action {fault}")
        refusal.fault = fault
        refusal.line = line
        return refusal

    def _named(self, contest: int | None) -> str:
        return f"{self._who}{f' in contest {contest}' if contest else ''},"


@contextmanager
def _first_frame(frames: list[FrameType]) -> Iterator[None]:
    """Keep the frame of the next call of a `choose`, which then knows the line that it returned from."""

    def catch(frame: FrameType, event: str, _: Any) -> None:
        if event == "call" and frame.f_code.co_name == "choose":
            frames.append(frame)
            sys.setprofile(None)

    if sys.getprofile() is not None:  # leave a profiler alone
        yield
        return
    sys.setprofile(catch)
    try:
        yield
    finally:
        sys.setprofile(None)
