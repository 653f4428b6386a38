"""ictourney new and list"""

import inspect
import keyword
import re
from importlib import resources
from pathlib import Path
from string import Template
from typing import Annotated

from typer import Argument

import ictourney
from ictourney.cli.options import Json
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
_SCENARIOS = ("scenario", "trial")


def new(
    kind: Annotated[str, Argument(metavar="strategy|design|consumer|scenario|trial")],
    name: Annotated[str, Argument(metavar="NAME")],
    as_json: Json = False,
) -> None:
    """Write a file to start from, with comments that explain it."""
    from ictourney.model.scenario.schema import DEFAULT_STRATEGIES, default_for
    from ictourney.report.blocks import Paragraph
    from ictourney.support.plugins.plugin import kebab_case

    if kind not in _NEXT:
        raise InputError(f'There is no starter for a "{kind}". {suggestion(kind, _NEXT)}')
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
    template = Template(resources.files("ictourney.cli").joinpath(f"starters/{kind}.txt").read_text("utf-8"))
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(
                template.substitute(name=class_name, file=path.name, title=path.stem, quickly=_QUICKLY)
            )
    except FileExistsError:
        raise InputError(
            f"{path}: this file exists, and is never overwritten. Choose another name."
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot write here ({error.strerror}). Choose another place.") from None
    emit(as_json, {"file": str(path)}, [Paragraph(f"Wrote {path}. Next: {_NEXT[kind].format(file=path)}")])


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
