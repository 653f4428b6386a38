"""ictourney list"""

import inspect

import ictourney
from ictourney.cli.options import Json
from ictourney.cli.output import emit, working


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
            described[name] = inspect.cleandoc(find_class(name, base, name).kind().__doc__ or "").split("\n")[
                0
            ]
        except ictourney.InputError as error:  # one broken package must not hide the rest
            described[name] = f"Broken: {error}"
    return described
