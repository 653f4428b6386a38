"""The public functions that take either a shop's trial or another kind of file. They only pick the path.

Each path is imported when it is taken.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

from ictourney.field.assign.assignment import Assignment
from ictourney.field.score.request import Request, with_arguments_of
from ictourney.field.score.scorecard import Scorecard
from ictourney.model.scenario.load import ScenarioSource, as_written
from ictourney.support.errors import InputError

if TYPE_CHECKING:
    from ictourney.play.options import Options
    from ictourney.report.job import Job
    from ictourney.tournaments.record import Record
    from ictourney.tournaments.result import Result


def appraise(
    scenario: ScenarioSource = None,
    *,
    lengths: Iterable[float] | float | None = None,
    **options: "Unpack[Options]",
) -> "Result":
    """Weigh each design at each length against hiring one agent unseen, or nobody, and give a `Result`.

    A file with the table [shop] is a shop's trial, whose `lengths` are whole weeks. It takes `overrides`,
    `random_seed`, `out` and `force`, and gives the tables `options`, `thirds`, `noise` and `break_even`.

    Any other scenario needs a network and `decision.value`, and may state fees. `lengths` are in periods,
    and by default are half, once and twice `market.length`. The other arguments are those of `compare`.
    The result has the tables `options`, `thirds` and `campaigns`, and `given` if you bring a strategy.

    Use `compare` to choose a design by lost sales alone, and `plan` to size a trial for a stated power.

    >>> quotes = {"decision.value": 1, "agents.a.fee": 500, "agents.b.fee": 600, "decision.setups": 4}
    >>> ictourney.appraise(lengths=[1, 2], overrides=quotes).recommended
    'nobody'
    """
    if _has_a_shop(scenario):
        from ictourney.field.shop import appraising

        return appraising.appraise(scenario, lengths, options)
    from ictourney.tournaments.appraise import api

    return api.appraise(scenario, lengths=lengths, **options)


def assign(
    roster: Any,
    agents: Sequence[str] | None = None,
    design: Any = None,
    *,
    start: Any = None,
    overrides: Mapping[str, Any] | None = None,
    random_seed: int | None = None,
    **options: Any,
) -> Assignment:
    """Randomise the units of `roster`, a DataFrame or a file, among `agents`, and give an `Assignment`.

    `unit`, `group`, `block` and `cluster` name columns. Groups may instead come from a `network`. `design`
    is "two-group", another name that `ictourney list` shows, or a `Design`. `holdout` is the share kept
    from every agent. `disclose` is "groups" or "assignment", and `homes` is "fixed" or "random". Left out,
    `random_seed` is drawn fresh. `before` names a column of past spending, which `score` then adjusts for.
    Other keywords say how to read the file.

    In place of a roster, give a shop's trial, as a path or a dictionary, with its first day as `start`. The
    file then says all the rest, and `overrides` changes its keys.

    >>> import pandas as pd
    >>> roster = pd.DataFrame({"id": range(40), "town": ["east", "west"] * 20})
    >>> ictourney.assign(roster, ["A", "B"], group="town").private.agent.value_counts().tolist()
    [20, 20]
    """
    given = {"agents": agents, "design": design, **options}
    given = {option: value for option, value in given.items() if value is not None}
    is_toml = isinstance(roster, str | os.PathLike) and os.fspath(roster).lower().endswith(".toml")
    if is_toml or isinstance(roster, Mapping):
        from ictourney.field.shop import sealing

        for option in given:
            raise InputError(f"A trial's file takes no {option}. Leave it out, or change a key with --set.")
        return sealing.assign(roster, start, overrides, random_seed)
    from ictourney.field.assign import api

    if agents is None or start is not None or overrides:
        raise InputError(
            "A roster needs --agents A,B, and only the file of a shop's trial takes --start and --set."
        )
    return api.assign(roster, random_seed=random_seed, **given)


@with_arguments_of(Request)
def score(request: Request) -> Scorecard:
    """Decide a real trial from a DataFrame or a file of outcomes, and give a `Scorecard`.

    The `assignment` of a shop's trial is sealed, and needs no other argument. The card then also has
    `recommended`, `money` and `weeks`, and `final` says that the trial has ended early.

    `outcome` names the column of sales. Give the `assignment` (an `Assignment` or its folder), or else
    name the columns `agent`, `group` and `block`, and the label of the `holdout`.

    For a shop's export, `order` names the column of order ids, so that each order counts once. `where` keeps
    only some rows, as in ["Status=paid", "Date>=2024-03-01"]. `refund` is a column of refunds, or a condition
    that their rows meet. `as_is` names columns that need no doubt. `day` names that of the orders' days, and
    `dates` is "dmy" or "mdy". `unit` names the customers' ids, whose rows `fold` by "mean" or "sum".
    `missing="zero"` counts absent ones as 0. `cap` is the most that one may count for, as an amount or as
    "99%". `looks` is how many times you will score this trial as it runs.

    `before` names a column to adjust for, and `cluster` one to take intervals across. `gamma` and
    `base_rate` correct the estimates for spillover. `shares` states an uneven split, and `weights` is "equal"
    or "size". `transform`, `combine` and `lottery` (a scale, drawn with `random_seed`) are as in a design.
    `out` is a folder for the page. `header`, `sheet` and the like say how to read the file.

    >>> import numpy as np, pandas as pd
    >>> sales = np.random.default_rng(0).poisson([5, 3] * 200)
    >>> card = ictourney.score(pd.DataFrame({"vendor": ["A", "B"] * 200, "sales": sales}), "vendor", "sales")
    >>> card.winner, card.decisive
    ('A', True)
    """
    if request.is_sealed:
        from ictourney.field.shop import scoring

        return scoring.score(request)
    from ictourney.field.score import api

    return api.score(request)


def load_result(directory: str | os.PathLike[str]) -> "Result":
    """Give the `Result` that was saved in a folder, or in its `result.json`.

    >>> folder = ictourney.run("paper-3g").save("saved")
    >>> list(ictourney.load_result(folder).agents.agent)
    ['a', 'b']
    """
    from ictourney.tournaments.result import open_result

    return open_result(directory, _job_of_a_shop)


def _job_of_a_shop(scenario: Mapping[str, Any]) -> "Job[Record] | None":
    if "shop" not in scenario:
        return None
    from ictourney.field.shop.appraising import APPRAISAL

    return APPRAISAL


def _has_a_shop(source: ScenarioSource) -> bool:
    """A pipe is not looked into, since it can be read only once."""
    is_a_file = isinstance(source, str | os.PathLike) and os.path.isfile(source)  # noqa: PTH113
    return (is_a_file or isinstance(source, Mapping)) and "shop" in as_written(source)[0]
