"""ictourney check"""

from typing import Annotated

from typer import Argument

from ictourney.cli.options import Json
from ictourney.cli.output import emit, working
from ictourney.inputs.errors import InputError


def check(
    target: Annotated[
        str, Argument(metavar="FILE", help="FILE.py[:Class], an installed name, or a scenario.")
    ],
    as_json: Json = False,
) -> None:
    """Run the contract tests on a strategy, design or consumer."""
    from ictourney.contest.options import prepare
    from ictourney.contest.setup import Setup
    from ictourney.report.blocks import Grid
    from ictourney.runtime.memo import Memo
    from ictourney.tournament import contract

    with working():
        if target.lower().endswith(".toml"):
            Setup(prepare(target, {}), 0, Memo())
            findings = [contract.Finding(target, "valid scenario", True)]
        else:
            findings = contract.check(target)
    failures = [finding for finding in findings if not finding.passed]
    rows = [
        [one.plugin, one.test, f"passed. {one.detail}".strip(". ") if one.passed else "FAILED"]
        for one in findings
    ]
    data = {"passed": not failures, "checks": [finding._asdict() for finding in findings]}
    emit(as_json, data, [Grid("", ["Plug-in", "Test", "Result"], rows)])
    if failures:
        raise InputError(f'{failures[0].plugin} failed the test "{failures[0].test}". {failures[0].detail}')
