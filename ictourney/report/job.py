"""What a job states about itself, and the one way in which what it found is printed, drawn and saved."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import ictourney
from ictourney.report.blocks import Block, Story
from ictourney.report.storage import folder
from ictourney.report.terminal import as_text
from ictourney.stats.rows import TypedRow
from ictourney.support.errors import InputError, suggestion

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ictourney.report.plots.canvas import Canvas

Found = TypeVar("Found")  # the plain data of one run of a job
Made = TypeVar("Made", bound="Report")

_first_reader: ContextVar[Callable[["Report"], None] | None] = ContextVar("first reader", default=None)


@dataclass(frozen=True)
class Plot(Generic[Found]):
    kind: str  # its name in `plot(kind)`, and that of its files
    caption: str  # for a reader who cannot see it
    draw: Callable[[Found, "Canvas"], None]
    suits: Callable[[Found], bool] | None = None  # if only some runs have it
    can_be_one_panel: bool = True


@dataclass(frozen=True)
class Page(Generic[Found]):
    """One that is saved beside the main page, for another reader."""

    file: str
    story: Story
    plot: Plot[Found] | None


@dataclass(frozen=True)
class Job(Generic[Found]):
    """A command's tables, story and plots. Its JSON, CSV files, page and terminal all follow from these."""

    command: str
    tables: Sequence[type[TypedRow]]
    story: Callable[[Found], Story]
    plots: Callable[[], Sequence[Plot[Found]]]  # the main one first. Asked for late, since matplotlib is slow
    pages: Callable[[Found], Iterable[Page[Found]]] | None = None

    def file_names(self, unused: Collection[str] = ()) -> list[str]:
        """All that it may write, but for the `unused` tables and plots."""
        tables = [row.table for row in self.tables if row.table not in unused]
        kinds = [plot.kind for plot in self.plots() if plot.kind not in unused]
        images = [f"{kind}.{ending}" for kind in kinds for ending in ("png", "svg")]
        return [folder.RESULT, folder.PAGE, *(f"{table}.csv" for table in tables), *images]


class Report(ABC):
    """The base of `Result`, `Sizing` and `Scorecard`."""

    _job: Job[Any]

    @abstractmethod
    def _json(self, is_saved: bool) -> dict[str, Any]:
        """With each of the job's tables under its name. What is saved may differ from what is printed."""

    @property
    def _found(self) -> Any:
        """What the job's story and plots take."""
        return self

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints, as a copy of your own."""
        return copy.deepcopy(self._json(is_saved=False))

    def plot(
        self,
        kind: str | None = None,
        *,
        ax: "Axes | None" = None,
        title: bool = True,
        panel: str | None = None,
    ) -> "Figure":
        """A matplotlib figure: by default the job's main one, or else the `kind` named.

        One panel can be drawn into your own `ax`, which keeps its fonts. Where a plot has several, `panel`
        picks one. A wrong `kind` or `panel` is answered with those that there are.
        """
        plots = self._plots()
        if kind is None:
            wants_whole = ax is None and panel is None
            kind = next(plot.kind for plot in plots.values() if wants_whole or plot.can_be_one_panel)
        if kind not in plots:
            raise InputError(f'This result has no plot "{kind}". {suggestion(kind, plots)}')
        return self._drawn(plots[kind], ax, title, panel)

    def save(self, directory: folder.Directory, *, force: bool = False) -> Path:
        """Write JSON, CSV files, plots and a page to send round. Only `force` replaces an earlier result."""
        versions = {"ictourney": ictourney.__version__}
        header = {"format": folder.FORMAT, "command": self._job.command, "versions": versions}
        return folder.save(header | self._json(is_saved=True), self._files(Path(directory)), directory, force)

    def blocks(self) -> list[Block]:
        """What it prints, before that is laid out."""
        return story_of(self).for_terminal()

    def _plots(self) -> dict[str, Plot[Any]]:
        suited = (plot for plot in self._job.plots() if plot.suits is None or plot.suits(self._found))
        return {plot.kind: plot for plot in suited}

    def _drawn(
        self, plot: Plot[Any], ax: "Axes | None" = None, title: bool = True, panel: str | None = None
    ) -> "Figure":
        from ictourney.report.plots.canvas import Canvas

        with Canvas(ax, title, panel) as canvas:
            plot.draw(self._found, canvas)
        return canvas.figure

    def _found_in(self, directory: Path) -> Any:
        """What the story takes, for a page that is saved there."""
        return self._found

    def _files(self, directory: Path) -> dict[str, bytes]:
        """All that stands beside `result.json`."""
        from ictourney.report import files

        story = self._job.story(self._found_in(directory))
        made = files.tables_and_logs(self._job.tables, self._json(is_saved=True))
        captions = {kind: plot.caption for kind, plot in self._plots().items()}
        for kind in captions:
            made |= files.images(kind, self.plot(kind))
        for page in self._job.pages(self._found) if self._job.pages else ():
            caption, figure = (page.plot.caption, self._drawn(page.plot)) if page.plot else ("", None)
            made[page.file] = files.further_page(page.story, caption, figure)
        one_panel = self.plot(story.plot, panel=story.panel) if story.panel else None
        return made | {folder.PAGE: files.page(story, captions, made, one_panel)}

    def _repr_html_(self) -> str:
        from ictourney.report.html import notebook_html

        return notebook_html(self.blocks())

    def __repr__(self) -> str:
        return as_text(self.blocks())


def story_of(report: Report) -> Story:
    return report._job.story(report._found)


def redraw(report: Report, directory: folder.Directory) -> None:
    """Make the files beside a folder's own `result.json` again."""
    folder.redraw(report._files(Path(directory)), directory)


def produce(
    job: Job[Any],
    work: Callable[[], Made],
    out: folder.Directory | None,
    force: bool,
    unused: Collection[str] = (),
) -> Made:
    """Do a job's work, and save it in `out`. A folder that cannot take it is refused before the work.

    `unused` names those of the job's tables and plots that this run cannot have.
    """
    reader = _first_reader.get()
    names = [] if out is None else job.file_names(unused)
    # A plug-in may run jobs of its own, and those are not the command's answer.
    with folder.claimed(out, force, names), shown_first(None):
        report = work()
        try:
            if reader:
                reader(report)
        finally:  # a reader who has closed the pipe still wants the files
            if out is not None:
                report.save(out, force=True)  # the claim has settled what may be replaced
    return report


@contextmanager
def shown_first(reader: Callable[[Report], None] | None) -> Iterator[None]:
    """Hand the next job's report to `reader` before it is saved, so that a failed save loses no answer."""
    token = _first_reader.set(reader)
    try:
        yield
    finally:
        _first_reader.reset(token)
