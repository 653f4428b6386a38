"""ictourney check"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ictourney.cli.options import Json, TimeLimit, text
from ictourney.cli.output import emit, working
from ictourney.support.errors import InputError, counted


def check(
    target: Annotated[
        str,
        Argument(
            metavar="FILE|DIR",
            help="FILE.py[:Class], a notebook, an installed name, a scenario, or a class's zip or folder.",
        ),
    ],
    scenario: Annotated[str | None, text("NAME|FILE", "For a folder: the league's. Default: race.")] = None,
    contests: Annotated[int | None, text("N", "For a folder: contests in a match. Default: 20.")] = None,
    time_limit: TimeLimit = None,
    as_json: Json = False,
) -> None:
    """Test your own strategy or design, or a class's entries."""
    if _is_folder(target):
        _check_entries(target, scenario, contests, time_limit, as_json)
    elif (scenario, contests) != (None, None):
        raise InputError(
            f"{target}: --scenario and --contests apply only to a folder of entries. "
            "Give the folder that holds the file."
        )
    else:
        _check_plugin(target, time_limit, as_json)


def _is_folder(target: str) -> bool:
    """Or a zip or a notebook. An installed name keeps its meaning, even beside a folder of that name."""
    import ictourney
    from ictourney.support.plugins.plugin import installed

    is_installed = any(target in installed(base) for base in (ictourney.Strategy, ictourney.Design))
    return (
        Path(target).is_dir() or target.lower().endswith(("/", "\\", ".zip", ".ipynb"))
    ) and not is_installed


def _check_entries(
    folder: str, scenario: str | None, contests: int | None, time_limit: float | None, as_json: bool
) -> None:
    """Report on a whole class first, and only then fail if any entry would."""
    from ictourney.stats.rows import flat
    from ictourney.tournaments.check import words
    from ictourney.tournaments.check.entries import check_entries

    with working():
        checked = check_entries(folder, scenario, contests, time_limit)
    data = checked._asdict() | {
        "passed": not checked.forfeits and not checked.unrepeatable,
        "entries": checked.passed,
        "forfeits": flat(checked.forfeits),
    }
    emit(as_json, data, list(words.on_entries(checked)))
    if checked.forfeits:
        entries = counted(len(checked.forfeits), "entry", "entries")
        raise InputError(f"{folder}: {entries} would forfeit. Follow the advice for each, and check again.")
    if checked.unrepeatable:
        entries = counted(len(checked.unrepeatable), "entry", "entries")
        raise InputError(f"{folder}: {entries} did not repeat. Draw random numbers only from view.rng.")


def _check_plugin(target: str, time_limit: float | None, as_json: bool) -> None:
    """The target is a Python file, a scenario's file, or the name of something installed."""
    from ictourney.support.plugins.files import split_reference
    from ictourney.tournaments.check import api, files, words

    with working():
        if reference := split_reference(target):
            findings = files.check_file(target, reference[0], time_limit)
        elif time_limit is not None:
            raise InputError(f"{target}: --time-limit applies only to a .py file or a folder. Leave it out.")
        elif target.lower().endswith(".toml"):
            findings = api.check_scenario(target)
        else:
            findings = api.check(target)
    failures = [finding for finding in findings if not finding.passed]
    data = {"passed": not failures, "checks": [finding._asdict() for finding in findings]}
    emit(as_json, data, [words.on_plugins(findings)])
    if failures:
        raise InputError(f'{failures[0].plugin} failed the test "{failures[0].test}". {failures[0].detail}')
