"""What the figures take for granted, and which options had nothing to act on."""

from collections.abc import Iterator

import numpy as np

from ictourney.field.findings import Alert, Aside, Finding
from ictourney.field.orders.reading import Rows
from ictourney.field.score.cells import Cells
from ictourney.field.score.estimates import is_split
from ictourney.field.score.request import Request
from ictourney.support.errors import listing


def check_orders_alone(request: Request) -> Iterator[Alert]:
    """Without an assignment, nothing says who else was in the trial."""
    if request.lists_purchases:
        yield Alert(
            "A file of orders leaves out the customers who bought nothing, so a vendor gets no credit "
            "for winning more buyers. Give --assignment with --missing zero, or add a row of 0 for each."
        )


def state_assumptions(units: Rows, request: Request, knows_gamma: bool) -> Iterator[Finding]:
    """What the figures take for granted about spillover, and about sales with no campaign."""
    if units.before is not None and (gaps := np.isnan(units.before).sum()):
        yield Aside(f"Of the values from before, {gaps:,} are missing, and count as average.")
    if not request.asks_about_spillover:
        return
    if request.holdout_label is not None:
        yield Aside(
            "To estimate the spillover (gamma), we assume that a held-out customer gets as much of each "
            "campaign as a rival's customer does, and that with no campaign the mean would be "
            f"{request.base_rate or 0:g}."
        )
        if request.base_rate is None:
            what = (
                "the spillover and the corrected figures assume" if knows_gamma else "the spillover assumes"
            )
            yield Alert(
                f"No base rate was given, so {what} that nobody buys without a campaign. The winner and the "
                "plain means do not. Pass --base-rate."
            )
    elif not is_split(units, request):
        if request.gamma is not None or request.base_rate is not None:
            yield Aside(
                "Without a group column the estimate is the plain mean: gamma and the base rate are not used."
            )
    elif request.gamma is None:
        yield Aside(
            "These figures are not corrected for spillover, so they assume gamma = 0. If campaigns also "
            "reach a rival's customers, the true lead is larger, and the winner is the same."
        )
    elif request.gamma == 1:
        yield Aside("At gamma = 1 the spillover cannot be taken out, so there are no corrected figures.")


def note_unused_options(units: Rows, cells: Cells, request: Request) -> Iterator[Aside]:
    """Those that had nothing to act on, so that nobody believes that they did."""
    private = request.private
    if request.random_seed is not None and request.lottery is None:
        yield Aside("--random-seed was not used, since only --lottery draws anything.")
    if request.fold is not None and "unit" not in units.labels:
        yield Aside("--fold was not used, since no column names the customers. Add --unit.")
    if request.group is not None and private and "group" not in private.labels:
        yield Aside("--group was not used, since the assignment has no groups.")
    if strangers := [name for name in map(str, request.shares or ()) if name not in cells.agents]:
        yield Aside(f"--shares was not used for {listing(strangers)}, since only vendors have shares.")
