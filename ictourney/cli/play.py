"""The commands that play a scenario, and the one that opens their results."""

import gc
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import ictourney
from ictourney.cli.options import (
    AddedDesigns,
    Force,
    Json,
    Page,
    PlayFlags,
    ScenarioFlags,
    TimeLimit,
    text,
    with_flag_groups,
)
from ictourney.cli.output import answer, present, say, working
from ictourney.support.errors import InputError

_COMPARE = """Simulate a trial under each design, and say which to use.

This chooses a design by the sales that it loses. To learn whether a trial is worth its cost, in money, use
appraise. To learn how large a trial must be, use plan.
"""
_AUDIT = """Search for the trick that gains most under each design.

This is compare with one more strategy, best-response, which searches for whatever wins most. It also finds
the equilibria: choices of strategies from which no vendor gains by moving.
"""


def _with_usual_flags(job: str, help_text: str) -> Callable[..., None]:
    """The command for `ictourney.JOB`, if that takes a scenario and only the keywords that all jobs take."""

    def command(flags: PlayFlags, design: AddedDesigns = None) -> None:
        _play(job, flags, designs=design)

    command.__doc__ = help_text
    return with_flag_groups(command)


@with_flag_groups
def appraise(
    flags: PlayFlags,
    lengths: Annotated[
        list[str] | None,
        text("4,8,12", "Lengths of trial to try. By default there are several around your own."),
    ] = None,
    design: AddedDesigns = None,
) -> None:
    """Say whether a trial is worth it, and how long, in money.

    This weighs trials against hiring one vendor without a trial, or nobody. Start with: ictourney new trial
    NAME --orders FILE. To choose a design without any money, use compare. To learn how large a trial must
    be, use plan.
    """
    from ictourney.model.scenario.overrides import parse_value

    tried = lengths and [parse_value(length.strip()) for length in ",".join(lengths).split(",")]
    _play("appraise", flags, lengths=tried, designs=design)


@with_flag_groups
def run(
    flags: PlayFlags,
    design: Annotated[
        str | None, text("NAME|FILE.py", "The design to show, listed or not. Default: the first.")
    ] = None,
) -> None:
    """Show one design in full: who wins with each strategy."""
    _play("run", flags, design=design)


@with_flag_groups
def sweep(
    flags: PlayFlags,
    vary: Annotated[
        list[str] | None,
        text(
            "KEY=A:B:STEP",
            "A setting and its values, as in market.gamma=0:0.8:0.2. Or KEY=A,B,C. May be repeated.",
        ),
    ] = None,
    design: AddedDesigns = None,
) -> None:
    """Compare the designs over a grid of settings."""
    from ictourney.model.scenario.overrides import split_setting

    axes = dict(split_setting(setting, "--vary") for setting in vary or [])
    if len(axes) < len(vary or []):
        raise InputError("--vary names a key twice. List all of its values once.")
    _play("sweep", flags, vary=axes, designs=design)


@with_flag_groups
def league(
    flags: PlayFlags,
    contests: Annotated[
        int | None, text("N", "Contests in a row in each match, for strategies that learn.")
    ] = None,
    entries: Annotated[
        str | None, text("ZIP|DIR", "A class's strategies, as Canvas or Moodle gives them.")
    ] = None,
    time_limit: TimeLimit = None,
    design: AddedDesigns = None,
) -> None:
    """Rank strategies, such as a class's, by contests between them.

    Each strategy meets each, and takes every vendor's place in turn.
    """
    _play("league", flags, contests=contests, entries=entries, time_limit=time_limit, designs=design)


@with_flag_groups
def plan(
    flags: ScenarioFlags,
    power: Annotated[float, text("P", "How often the best vendor should win.")] = 0.8,
    loss: Annotated[
        float | None, text("L", "Or the share of sales that you accept to lose, such as 0.02.")
    ] = None,
    design: AddedDesigns = None,
    out: Page = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Say how large a trial must be to pick the best vendor.

    This meets a target that you state, whatever that costs. To find the length that earns most, in money, use
    appraise. To choose a design, use compare.
    """
    options: dict[str, Any] = flags.options() | {"designs": design, "out": out, "force": force}
    answer(partial(ictourney.plan, flags.scenario, power, loss=loss, **options), as_json, out)


def report(
    directory: Annotated[str, Argument(metavar="DIR", help="A folder that --out wrote.")],
    out: Annotated[str | None, text("DIR", "Draw into another folder.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Print and redraw a saved result, without simulating."""
    from ictourney.report.job import redraw

    with working():
        result = ictourney.load_result(directory)
    try:
        present(result, as_json)
    finally:  # a reader who has closed the pipe still wants the files
        if out is not None:
            say(f"Saved in {result.save(out, force=force)}.")
        elif Path(directory).is_dir():
            redraw(result, directory)
            say(f"Redrawn in {directory}.")


def _play(job: str, flags: PlayFlags, **own: Any) -> None:
    play = _imported(job)
    answer(partial(play, flags.scenario, **own, **flags.options()), flags.as_json, flags.out)


def _imported(job: str) -> Any:
    """The job's function. In a process of our own, the garbage collector is spared the libraries' objects.

    That comes before any plug-in is loaded, since the last collection closes the files that those leave open.
    """
    if sys.stdout is not sys.__stdout__:
        return getattr(ictourney, job)
    gc.disable()
    play = getattr(ictourney, job)
    gc.freeze()
    gc.enable()
    return play


COMMANDS: dict[str, Callable[..., None]] = {
    "compare": _with_usual_flags("compare", _COMPARE),
    "appraise": appraise,
    "run": run,
    "sweep": sweep,
    "audit": _with_usual_flags("audit", _AUDIT),
    "league": league,
    "report": report,
    "plan": plan,
}
