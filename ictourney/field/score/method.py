"""Which statistic a trial is judged by, and the words for what that assumes."""

from collections.abc import Iterator

import numpy as np

from ictourney.field.score.estimates import Estimates, Method
from ictourney.field.score.remarks import Remarks
from ictourney.field.score.request import Request
from ictourney.field.score.rows import Rows
from ictourney.stats import scores
from ictourney.support.errors import InputError


def as_designed(units: Rows, request: Request) -> Rows:
    """Only two-group compares within groups. Other designs' groups are homes, or are ignored."""
    is_within_groups = request.private is None or request.private.design == "two-group"
    return units if is_within_groups else units.without_labels("group")


def method_for(units: Rows, request: Request) -> Method:
    if not _is_split(units, request):
        return Method(request.rules, gamma=0, base_rate=0, by_size=request.by_size)
    needs_gamma = request.rules.transform is not scores.identity or request.lottery is not None
    if needs_gamma and request.holdout is None and request.gamma in (None, 1):
        raise InputError(
            "With groups, a transform or a lottery needs a known gamma below 1. Give gamma or a holdout."
        )
    return Method(request.rules, request.gamma or 0.0, request.base_rate or 0.0, request.by_size)


def _is_split(units: Rows, request: Request) -> bool:
    """Whether each agent's customers are a fair sample of all, so that spillover can be corrected for."""
    private = request.private
    return (
        "group" in units.labels
        or request.holdout is not None
        or bool(private and private.splits_without_groups)
    )


def corrections(units: Rows, found: Estimates) -> Iterator[str]:
    """How the estimates differ from the plain means. Each phrase follows the words "the means"."""
    method = found.method
    if units.before is not None:
        yield "adjusted for the values from before"
    if method.base_rate:
        yield f"less a base rate of {method.base_rate:g}"
    if found.gamma:
        yield f"with a spillover of {found.gamma:.2g} taken out"
    strata = " and ".join(f"{what}s" for what in ("group", "block") if what in units.labels)
    if strata and method.by_size:
        yield f"weighted by the sizes of the {strata}"
    elif strata:
        yield f"added up over the {strata} (--weights size gives a mean)"


def state_assumptions(units: Rows, request: Request, remarks: Remarks) -> None:
    """What the figures take for granted about spillover, and about sales with no campaign."""
    notes = remarks.notes
    if units.before is not None and (gaps := np.isnan(units.before).sum()):
        notes.append(f"Of the values from before, {gaps:,} are missing, and count as average.")
    if request.holdout is not None:
        notes.append(
            "To estimate the spillover (gamma), we assume that a held-out customer gets as much of each "
            "campaign as a rival's customer does, and that with no campaign the mean would be "
            f"{request.base_rate or 0:g}."
        )
        if request.base_rate is None:
            remarks.warnings.append(
                "No base rate was given, so the spillover and the corrected figures assume that nobody buys "
                "without a campaign. The winner and the plain means do not. Pass --base-rate."
            )
    elif not _is_split(units, request):
        if request.gamma is not None or request.base_rate is not None:
            notes.append(
                "Without a group column the estimate is the plain mean: gamma and the base rate are not used."
            )
    elif request.gamma is None:
        notes.append(
            "These figures are not corrected for spillover, so they assume gamma = 0. If campaigns also "
            "reach a rival's customers, the true lead is larger, and the winner is the same."
        )
    elif request.gamma == 1:
        notes.append("At gamma = 1 the spillover cannot be taken out, so there are no corrected figures.")
