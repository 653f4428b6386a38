"""The commands that play a scenario."""

from typing import TYPE_CHECKING, Annotated, Any

import ictourney
from ictourney.cli.options import AddedDesigns, PlayFlags, text, with_flag_groups
from ictourney.cli.output import emit, say, working

if TYPE_CHECKING:
    from ictourney.tournament.result import Result


@with_flag_groups
def compare(flags: PlayFlags, design: AddedDesigns = None) -> None:
    """Play every design side by side, and say which to use."""
    _play("compare", flags, designs=design)


@with_flag_groups
def run(
    flags: PlayFlags, design: Annotated[str | None, text("NAME|FILE.py", "Default: the first.")] = None
) -> None:
    """Show one design in full: all win rates and profits."""
    _play("run", flags, design=design)


@with_flag_groups
def audit(flags: PlayFlags, design: AddedDesigns = None) -> None:
    """Search for the best cheat, and find the equilibria."""
    _play("audit", flags, designs=design)


def _play(job: str, flags: PlayFlags, **own: Any) -> None:
    with working():
        result = getattr(ictourney, job)(flags.scenario, **own, **flags.options())
    present(result, flags.as_json)
    if flags.out is not None:
        say(f"Saved in {flags.out}.")


def present(result: "Result", as_json: bool) -> None:
    from ictourney.report.story import tell

    for line in result._record.reading:
        say(line)
    emit(as_json, result.to_dict() if as_json else {}, [] if as_json else tell(result._record))
