"""Flags that several commands share, declared once."""

import csv
import functools
import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Annotated, Any

from typer import Argument, Option

from ictourney.support.errors import InputError

Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Force = Annotated[bool, Option("--force", help="Replace an earlier result in --out.")]
Page = Annotated[
    str | None, Option(metavar="DIR", help="Save a page to send round, with its plot and tables.")
]
ScenarioName = Annotated[
    str | None, Argument(metavar="SCENARIO", help="A TOML file or a bundled name. See ictourney list.")
]
Directed = Annotated[
    bool | None,
    Option(
        "--directed/--undirected",
        help="Whether word passes one way along a link, or both. Default: what the file declares.",
    ),
]
Probability = Annotated[
    str | None,
    Option(
        metavar="P", help='The chance that word passes to a friend: a number, "weighted-cascade" or "column".'
    ),
]


def text(metavar: str, help_text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=help_text)


AddedDesigns = Annotated[list[str] | None, text("NAME|FILE.py[:Class]", "Add a design. May be repeated.")]
TimeLimit = Annotated[float | None, text("SECONDS", "For an entry to load or answer. Default: 10.")]


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Spread each dataclass parameter into its fields' flags, which typer cannot do itself."""
    parameters = inspect.signature(command).parameters
    groups = {
        name: one.annotation
        for name, one in parameters.items()
        if hasattr(one.annotation, "__dataclass_fields__")
    }
    flat = [
        inner.replace(kind=inner.KEYWORD_ONLY)
        for name, one in parameters.items()
        for inner in (inspect.signature(groups[name]).parameters.values() if name in groups else [one])
    ]

    @functools.wraps(command)
    def gathered(**values: Any) -> None:
        made = {
            name: group(**{key: values.pop(key) for key in group.__dataclass_fields__})
            for name, group in groups.items()
        }
        command(**values, **made)

    gathered.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gathered.__annotations__ = {one.name: one.annotation for one in flat}
    return gathered


@dataclass
class TableFlags:
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether the first row is a header.")
    ] = None
    comments: Annotated[
        bool | None, Option("--comments/--no-comments", help="Whether # and % start comments.")
    ] = None
    delimiter: Annotated[str | None, text("CHAR", "One character, tab or space.")] = None
    encoding: Annotated[str | None, text("NAME", "Such as cp1251.")] = None
    sheet: Annotated[str | None, text("NAME", "The sheet of an Excel file.")] = None

    def given(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}


@dataclass
class NetworkFlags(TableFlags):
    directed: Directed = None
    probability: Probability = None
    source_column: Annotated[
        str | None, text("COL", "The column of who tells: a heading, or a number from 1.")
    ] = None
    target_column: Annotated[str | None, text("COL", "The column of who is told.")] = None
    probability_column: Annotated[
        str | None, text("COL", "The column, or attribute, of each link's chance.")
    ] = None
    repeats: Annotated[
        str | None, text("RULE", "For a link that is listed twice: max, mean or independent.")
    ] = None
    format: Annotated[str | None, text("NAME", "Of the network, such as edges or matrix.")] = None
    ids: Annotated[str | None, text("KIND", "label or number; or to mend ids, whole, lower or text.")] = None
    missing_ids: Annotated[str | None, text("drop|keep", "What to do with links to ids such as NA.")] = None
    leave_out: Annotated[
        list[str] | None, text("ID", "An id that is no person, such as direct. May be repeated.")
    ] = None
    two_sided: Annotated[
        bool | None, Option("--two-sided", help="Sources and targets are different things.")
    ] = None

    def given(self) -> dict[str, Any]:
        from ictourney.model.scenario.overrides import parse_value

        given = super().given()
        return given | ({"probability": parse_value(self.probability)} if self.probability else {})


@dataclass
class _CommonFlags:
    scenario: ScenarioName = None
    network: Annotated[
        str | None, text("FILE", "Who knows whom, such as a CSV file with a pair of ids in each row.")
    ] = None
    groups: Annotated[
        str | None, text("FILE", "A row for each person, with an id and a group such as a town.")
    ] = None
    strategy: Annotated[
        list[str] | None, text("NAME|FILE.py[:Class]", "Add a strategy. May be repeated.")
    ] = None
    rounds: Annotated[int | None, text("N", "How many trials to simulate.")] = None
    random_seed: Annotated[int | None, text("N", "The same number gives the same result.")] = None
    settings: Annotated[
        list[str] | None,
        text(
            "KEY=VALUE", "Change a setting of the scenario, as in market.gamma=0.3. May be repeated.", "--set"
        ),
    ] = None
    ranges: Annotated[
        list[str] | None,
        text("KEY=LOW:HIGH", "A setting that you are unsure of. May be repeated.", "--range"),
    ] = None
    engine: Annotated[
        str | None, text("fast|mesa", "The simulator. Default: fast, unless you wrote your own consumer.")
    ] = None


@dataclass
class ScenarioFlags(NetworkFlags, _CommonFlags):
    """In this order, so that the help lists the common flags first."""

    def options(self) -> dict[str, Any]:
        """The keywords of `ictourney.compare`."""
        from ictourney.model.scenario.overrides import parse_value, split_setting

        given = self.given()
        overrides = {
            f"market.{key}": given[key]
            for key in (*NetworkFlags.__dataclass_fields__, "groups")
            if key in given
        }
        overrides |= overrides_in(self.settings)
        ranges = {}
        for one in self.ranges or []:
            key, ends = split_setting(one, "--range", "0.2:0.8")
            ranges[key] = [parse_value(end.strip()) for end in ends.split(":")]
        return {
            "network": self.network,
            "strategies": self.strategy or [],
            "rounds": self.rounds,
            "random_seed": self.random_seed,
            "overrides": overrides,
            "ranges": ranges,
            "engine": self.engine,
        }


@dataclass
class PlayFlags(ScenarioFlags):
    workers: Annotated[int, text("N", "Processes that share the work.")] = 1
    scheduler: Annotated[str | None, text("ADDRESS", "Use this Dask cluster.")] = None
    out: Annotated[str | None, text("DIR", "Save JSON, CSV files, plots and a report here.")] = None
    force: Force = False
    as_json: Json = False

    def options(self) -> dict[str, Any]:
        running = {"workers": self.workers, "scheduler": self.scheduler, "out": self.out, "force": self.force}
        return super().options() | running


def overrides_in(settings: list[str] | None) -> dict[str, Any]:
    """From each `--set`."""
    from ictourney.model.scenario.overrides import parse_value, split_setting

    pairs = (split_setting(setting, "--set") for setting in settings or [])
    return {key: parse_value(value) for key, value in pairs}


def split_names(names: str, flag: str) -> list[str]:
    found = [name.strip() for row in csv.reader(names.splitlines(), skipinitialspace=True) for name in row]
    if not found or "" in found:
        raise InputError(f'{flag} "{names}" has an empty name. Separate names with single commas.')
    return found
