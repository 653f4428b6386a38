"""Progress bars on standard error. Silent unless a caller turns them on."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

from ictourney.support.threads import stop_if_asked

if TYPE_CHECKING:
    from rich.progress import Progress

Item = TypeVar("Item")

_bars: ContextVar["Progress | None"] = ContextVar("bars", default=None)


@contextmanager
def showing_progress(wanted: bool = True) -> Iterator[None]:
    """Inside it, `track` draws bars, if standard error is a terminal or a notebook."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    if not wanted or _bars.get() is not None or not (console.is_terminal or console.is_jupyter):
        yield
        return
    with Progress(console=console, transient=True) as bars:
        token = _bars.set(bars)
        try:
            yield
        finally:
            _bars.reset(token)


def track(items: Iterable[Item], description: str, total: int) -> Iterator[Item]:
    """Each item is also a chance to stop. The description is rich markup, so it never holds a user's text."""
    bars = _bars.get() if total > 1 else None
    task = bars.add_task(description, total=total) if bars else None
    try:
        for item in items:
            stop_if_asked()
            yield item
            if bars and task is not None:
                bars.advance(task)
    finally:
        if bars and task is not None:
            bars.remove_task(task)
