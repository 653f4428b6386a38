"""ictourney new and list"""

import inspect
import keyword
import re
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from string import Template
from typing import Annotated

from typer import Argument

import ictourney
from ictourney.cli.options import Json, TableFlags, text, with_flag_groups
from ictourney.cli.output import emit, working
from ictourney.support.errors import InputError, suggestion

# Custom consumers run in Mesa, which is far slower than the fast engine.
_QUICKLY = "--rounds 200 --set market.worlds=128 --set decision.setups=0"
_NEXT = {
    "strategy": "ictourney league race --strategy {file}",
    "design": "ictourney check {file}, and then: ictourney compare --design {file}",
    "consumer": "ictourney check {file}, and then: ictourney compare race --set market.consumer={file} "
    + _QUICKLY,
    "scenario": "ictourney compare {file}",
    "trial": "put your own numbers in it, and then: ictourney appraise {file}",
}
_NEXT_FOR_A_SHOP = "put your margin and the quotes in it, and then: ictourney appraise {file}"
_SCENARIOS = ("scenario", "trial")


@dataclass
class _OrderFlags(TableFlags):
    """How `new trial` reads the past orders, where it cannot tell."""

    unit: Annotated[str | None, text("COL", "The column of the customers' ids.")] = None
    day: Annotated[str | None, text("COL", "The column of the orders' days.")] = None
    outcome: Annotated[str | None, text("COL", "The column of the orders' amounts.")] = None
    order: Annotated[str | None, text("COL", "The column of order ids. Each order then counts once.")] = None
    where: Annotated[list[str] | None, text('"COL=VALUE"', "Keep only these rows. May be repeated.")] = None
    refund: Annotated[list[str] | None, text('COL|"COL=VALUE"', "Take these refunds off.")] = None
    as_is: Annotated[list[str] | None, text("COL", "This column is right as it stands.")] = None
    dates: Annotated[str | None, text("dmy|mdy", "For dates such as 01/02/2024.")] = None
    decimal: Annotated[str | None, text("MARK", "The decimal mark, if it is ambiguous.")] = None


@with_flag_groups
def new(
    kind: Annotated[str, Argument(metavar="strategy|design|consumer|scenario|trial")],
    name: Annotated[str, Argument(metavar="NAME")],
    *,
    orders: Annotated[str | None, text("FILE", "For a trial: your shop's past orders.")] = None,
    flags: _OrderFlags,
    as_json: Json = False,
) -> None:
    """Write a file to start from, with comments that explain it."""
    from ictourney.report.blocks import Paragraph

    if kind not in _NEXT:
        raise InputError(f'There is no starter for a "{kind}". {suggestion(kind, _NEXT)}')
    if (orders is not None or flags.given()) and (kind != "trial" or orders is None):
        raise InputError(
            "Those flags are for a shop's trial. Start it with: ictourney new trial NAME --orders FILE"
        )
    path, class_name = _names(kind, name)
    values = {"name": class_name, "file": path.name, "title": path.stem, "quickly": _QUICKLY}
    next_step = _NEXT[kind]
    reading: list[str] = []
    said: list[str] = []
    if orders is not None:
        from ictourney.field.shop.phrases import on_past_orders, on_what_was_read
        from ictourney.field.shop.starting import filled_in

        with working():
            measured, history = filled_in(orders, flags.given(), path)
        values |= measured
        reading = [on_what_was_read(history)]
        said = list(on_past_orders(history))
        next_step = _NEXT_FOR_A_SHOP
    _write(path, kind if orders is None else "shop", values)
    lines = [*reading, f"Wrote {path}. Next: {next_step.format(file=path)}"]
    emit(as_json, {"file": str(path)}, list(map(Paragraph, lines)), said)


def _names(kind: str, name: str) -> tuple[Path, str]:
    """Those of the new file, and of the class in it."""
    from ictourney.model.scenario.schema import DEFAULT_STRATEGIES, default_for
    from ictourney.support.plugins.plugin import kebab_case

    suffix = ".toml" if kind in _SCENARIOS else ".py"
    path = Path(name.removesuffix(suffix) + suffix)
    class_name = "".join(word[:1].upper() + word[1:] for word in re.split(r"[-_ ]", path.stem))
    if (
        not re.fullmatch(r"[\w -]+", path.stem)
        or not (kind in _SCENARIOS or class_name.isidentifier())
        or keyword.iskeyword(class_name)
    ):
        raise InputError(f'"{name}" cannot be a name. Start with a letter, and use letters, digits, - and _.')
    always_played = [*DEFAULT_STRATEGIES, *default_for("designs", {"market": {"kind": "network"}})]
    if kind not in _SCENARIOS and kebab_case(class_name) in always_played:
        raise InputError(f'"{name}" is the name of a built-in that is always played. Choose another.')
    return path, class_name


def _write(path: Path, starter: str, values: dict[str, str]) -> None:
    template = resources.files("ictourney.cli").joinpath(f"starters/{starter}.txt").read_text("utf-8")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(Template(template).substitute(values))
    except FileExistsError:
        raise InputError(
            f"{path}: this file exists, and is never overwritten. Choose another name."
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot write here ({error.strerror}). Choose another place.") from None


def list_installed(as_json: Json = False) -> None:
    """List the installed strategies, designs and scenarios."""
    from ictourney.model.scenario.load import bundled
    from ictourney.report.blocks import Grid

    with working():
        found = {
            "strategies": _described(ictourney.Strategy),
            "designs": _described(ictourney.Design),
            "scenarios": {name: text.split("\n")[0].lstrip("# ") for name, text in bundled().items()},
        }
    data = {
        kind: [{"name": name, "description": words} for name, words in entries.items()]
        for kind, entries in found.items()
    }
    grids = [
        Grid("", [kind.capitalize(), ""], [list(entry) for entry in entries.items()])
        for kind, entries in found.items()
    ]
    emit(as_json, data, grids)


def _described(base: type) -> dict[str, str]:
    from ictourney.support.plugins.plugin import find_class, installed

    described = {}
    for name in sorted(installed(base)):
        try:
            kind = find_class(name, base, name).kind()
            described[name] = inspect.cleandoc(kind.__doc__ or "").partition("\n")[0]
        except ictourney.InputError as error:  # one broken package must not hide the rest
            described[name] = f"Broken: {error}"
    return described
