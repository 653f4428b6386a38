"""Checks that need the winner: whether another fair way to count would have named someone else."""

from dataclasses import replace

import numpy as np

from ictourney.field.score.cells import Cells, summarise
from ictourney.field.score.customers import folded
from ictourney.field.score.estimates import Estimates
from ictourney.field.score.leads import Leads
from ictourney.field.score.remarks import Remarks
from ictourney.field.score.rows import Rows
from ictourney.field.score.skew import skewness_of_sales
from ictourney.model.designs.two_group import HIGHEST_ESTIMATED_GAMMA
from ictourney.stats import scores
from ictourney.stats.estimates import LEVEL
from ictourney.support.errors import counted
from ictourney.support.tables.table import simplified

_NO_CAMPAIGN = ("holdout", "heldout", "control", "none", "untreated", "baseline")
_SKEWED_MEAN = 0.3  # the skewness of a mean from which its own interval is noticeably too short
_SKEWED_SALES = 2.5  # small samples pass the first by luck, but seldom this
_EXTREME_SALES = 18
_FEW_BUYERS = 12


def check_winner(cells: Cells, found: Estimates, leads: Leads, remarks: Remarks) -> None:
    name = cells.agents[found.ranking[0]]
    if found.is_tied:
        remarks.notes.append("The top score is tied. The first of the tied vendors is named.")
    if simplified(name) in _NO_CAMPAIGN:
        remarks.reasons.append(
            f'"{name}" looks like customers without a campaign, and no vendor. If so, add '
            f"{remarks.advise('--holdout', name)}."
        )
    _on_single_units(found, remarks)
    _on_skew(cells, found, leads, remarks)
    _on_the_transform(found, remarks)
    if leads.is_clear:
        _on_tiny_blocks(cells, found, remarks)


def check_fold(rows: Rows, holdout: str | None, found: Estimates, leads: Leads, remarks: Remarks) -> None:
    """A unit's `rows` were averaged, by default. If they are purchases, it is their sum that matters."""
    if not np.ptp(np.bincount(rows.labels["unit"].codes)):
        return  # every unit has as many, so the two agree
    by_sum = summarise(folded(replace(rows, outcomes=np.nan_to_num(rows.outcomes)), "sum"), holdout)
    other = Estimates(by_sum, found.method)
    winner, runner_up = other.ranking[:2]
    if winner == found.ranking[0] and (not leads.is_clear or Leads(other, LEVEL).is_clear):
        return
    totals = (by_sum.means * by_sum.observed).sum(axis=(0, 1))
    means = totals / np.maximum(by_sum.observed.sum(axis=(0, 1)), 1)
    outcome = f"{by_sum.agents[winner]} leads, {means[winner]:,.4g} to {means[runner_up]:,.4g}"
    if winner == found.ranking[0]:
        outcome = "the lead is not clear"
    remarks.reasons.append(
        f"Each customer's rows were averaged, but by their sum {outcome}. If rows are purchases, add "
        f"{remarks.advise('--fold', 'sum')}. If they are repeated measurements, add --fold mean."
    )


def _on_single_units(found: Estimates, remarks: Remarks) -> None:
    strata = found.uncertainty.is_single.any(axis=2).sum()
    if strata == 1:
        remarks.notes.append(
            "A cell has a single customer or cluster, so the intervals that rest on it are undefined."
        )
    elif strata:
        remarks.notes.append(
            "Some cells have a single customer or cluster, so intervals there come from the spread between "
            "blocks."
        )


def _on_skew(cells: Cells, found: Estimates, leads: Leads, remarks: Remarks) -> None:
    """None of these withholds a clear lead. They say why one is not clear, or how far to trust the means."""
    outcomes = cells.fit.outcomes
    buyers = int(np.count_nonzero(outcomes))
    skewness = abs(skewness_of_sales(found.uncertainty))
    fewest = found.uncertainty.sizes.sum(axis=(0, 1))[:-1].min()
    skewness_of_a_mean = skewness / np.sqrt(fewest)

    if leads.is_clear_but_for_skew and not found.is_tied:
        remarks.reasons.append(
            "Sales are skewed and the arms are uneven, so the smaller arm may just have missed the large "
            "buyers. Allowing for that, the lead is not clear. Run the trial for longer, or try --cap 99%."
        )
    elif not leads.is_clear and 0 < buyers < min(_FEW_BUYERS, len(outcomes) / 50):
        remarks.reasons.append(
            f"Sales are too rare to show anything yet, with {counted(buyers, 'buyer')} in all. Run the "
            "trial for longer."
        )
    elif not leads.is_clear and skewness > _EXTREME_SALES and skewness_of_a_mean > 2 * _SKEWED_MEAN:
        remarks.reasons.append(
            "Sales are so skewed that one or two customers drown out all the others. Check their rows for a "
            "slip, or try --cap 99%."
        )
    elif skewness > _SKEWED_SALES and skewness_of_a_mean > _SKEWED_MEAN:
        remarks.notes.append(
            "A few customers buy far more than the rest, so a vendor's own mean is less sure than its "
            "interval says. The verdict allows for that. A cap, such as --cap 99%, sharpens it, if you "
            "choose one before you look."
        )


def _on_the_transform(found: Estimates, remarks: Remarks) -> None:
    """Only here does the winner depend on gamma and the base rate."""
    transform = found.method.rules.transform
    if transform is scores.negative_reciprocal and found.statistics.min() < 0:
        remarks.reasons.append("A statistic is negative, and -1/T ranks it above every positive one.")
    if not found.has_holdout or transform is scores.identity:
        return
    if found.gamma >= HIGHEST_ESTIMATED_GAMMA:
        remarks.reasons.append("Held-out customers bought as much as the others, so the scores mean little.")
    else:
        remarks.notes.append("With a transform, the interval of the lead leaves out the error in gamma.")


def _on_tiny_blocks(cells: Cells, found: Estimates, remarks: Remarks) -> None:
    method = found.method
    sizes = cells.assigned.sum(axis=(1, 2))
    if method.by_size or method.rules.combine != "sum" or not np.ptp(sizes):
        return
    by_size = int(Estimates(cells, replace(method, by_size=True)).standings.argmax())
    if by_size != found.ranking[0]:
        remarks.reasons.append(
            f"Blocks of {sizes.min():,.0f} and of {sizes.max():,.0f} customers count alike, and the small "
            f"ones decide: by size, {cells.agents[by_size]} leads. Add "
            f"{remarks.advise('--weights', 'size')}."
        )
