"""Whether the winner stands: against a lone customer, skewed sales, and other fair ways to count."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ictourney.field.assign.assignment import BEFORE, Private
from ictourney.field.findings import Aside, Finding, Passed, Reason, flag
from ictourney.field.orders.reading import Rows
from ictourney.field.orders.totals import folded
from ictourney.field.score.cells import Cells, summarise
from ictourney.field.score.estimates import Estimates
from ictourney.field.score.leads import Leads
from ictourney.field.score.uncertainty import skewness_of_sales
from ictourney.model.designs.two_group import HIGHEST_ESTIMATED_GAMMA
from ictourney.stats import scores
from ictourney.stats.estimates import LEVEL
from ictourney.support.errors import counted
from ictourney.support.tables.table import simplified

_MOST_LEVERAGE = 0.9
NO_CAMPAIGN = ("holdout", "heldout", "control", "none", "untreated", "baseline")
_SKEWED_MEAN = 0.3  # the skewness of a mean from which its own interval is noticeably too short
_SKEWED_SALES = 2.5  # small samples pass the first by luck, but seldom this
_EXTREME_SALES = 18
_FEW_BUYERS = 12


def check_sales(cells: Cells, is_filtered: bool) -> Finding:
    """Whether there is anything to compare."""
    outcomes = cells.fit.outcomes
    arms = cells.means.shape[2]
    buyers = np.bincount(cells.fit.cell % arms, outcomes != 0, arms)[:-1]
    if not np.ptp(outcomes):
        return Reason("Every outcome is the same, so the trial shows nothing.", is_final=True)
    if is_filtered and not buyers.all():
        agent = cells.agents[int(buyers.argmin())]
        return Reason(
            f"The filters leave {agent} with no sale at all. Check that they treat all vendors alike."
        )
    return Passed("There are sales to compare.")


def check_leverage(units: Rows, cells: Cells, private: Private | None) -> Iterator[Finding]:
    """The line that --before fits goes through a lone, far-off unit, whose error then cannot show.

    `private` is given if the values came from there.
    """
    if cells.fit.within is None:
        return
    leverages = np.where(cells.fit.within != 0, cells.leverages, 0)
    is_in_a_pair = cells.observed.ravel()[cells.fit.cell] == 1
    lone = np.flatnonzero((leverages > _MOST_LEVERAGE) & ~is_in_a_pair)
    if len(lone):
        row = np.flatnonzero(~np.isnan(units.outcomes))[lone[0]]
        place = private.table.place(int(row)) if private else units.where(int(row))
        words = (
            f"One customer, on {place}, decides the adjustment for past values almost alone, so the interval "
            "is too narrow."
        )
        if private is None:
            yield Reason(f"{words} Leave --before out, or cap its column.")
        elif BEFORE in (private.table.header or []):
            yield Reason(f"{words} In a copy of that file, cap the column before.")
        else:  # they were sealed
            yield Reason(words, is_final=True)
    else:
        yield Passed("No single customer decides the adjustment for --before.")


def check_winner(cells: Cells, found: Estimates, leads: Leads) -> Iterator[Finding]:
    """Whether the winner is a vendor at all, and whether another fair way to count names someone else."""
    name = cells.agents[found.ranking[0]]
    if found.is_tied:
        yield Aside("The top score is tied. The first of the tied vendors is named.")
    if simplified(name) in NO_CAMPAIGN:
        cure = flag("--holdout", name)
        yield Reason(
            f'"{name}" looks like customers without a campaign, and no vendor. If so, add {cure}.', (cure,)
        )
    yield from _on_single_units(found)
    yield from _on_skew(cells, found, leads)
    yield from _on_the_transform(found)
    if leads.is_clear:
        yield from _on_tiny_blocks(cells, found)


def check_fold(rows: Rows, holdout: str | None, found: Estimates, leads: Leads) -> Iterator[Finding]:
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
    cure = flag("--fold", "sum")
    yield Reason(
        f"Each customer's rows were averaged, but by their sum {outcome}. If rows are purchases, add "
        f"{cure}. If they are repeated measurements, add --fold mean.",
        (cure,),
    )


def _on_single_units(found: Estimates) -> Iterator[Finding]:
    strata = found.uncertainty.is_single.any(axis=2).sum()
    if strata == 1:
        yield Aside(
            "A cell has a single customer or cluster, so the intervals that rest on it are undefined."
        )
    elif strata:
        yield Aside(
            "Some cells have a single customer or cluster, so intervals there come from the spread between "
            "blocks."
        )


def _on_skew(cells: Cells, found: Estimates, leads: Leads) -> Iterator[Finding]:
    """None of these withholds a clear lead. They say why one is not clear, or how far to trust the means."""
    outcomes = cells.fit.outcomes
    buyers = int(np.count_nonzero(outcomes))
    skewness = abs(skewness_of_sales(found.uncertainty))
    fewest = found.uncertainty.sizes.sum(axis=(0, 1))[:-1].min()
    skewness_of_a_mean = skewness / np.sqrt(fewest)

    if leads.is_clear_but_for_skew and not found.is_tied:
        yield Reason(
            "Sales are skewed and the arms are uneven, so the smaller arm may just have missed the large "
            "buyers. Allowing for that, the lead is not clear.",
            is_final=True,
        )
    elif not leads.is_clear and 0 < buyers < min(_FEW_BUYERS, len(outcomes) / 50):
        yield Reason(
            f"Sales are too rare to show anything, with {counted(buyers, 'buyer')} in all.", is_final=True
        )
    elif not leads.is_clear and skewness > _EXTREME_SALES and skewness_of_a_mean > 2 * _SKEWED_MEAN:
        yield Reason(
            "Sales are so skewed that one or two customers drown out all the others. Check their rows for a "
            "slip.",
            is_final=True,
        )
    elif skewness > _SKEWED_SALES and skewness_of_a_mean > _SKEWED_MEAN:
        yield Aside(
            "A few customers buy far more than the rest, so a vendor's own mean is less sure than its "
            "interval says. The verdict allows for that."
        )


def _on_the_transform(found: Estimates) -> Iterator[Finding]:
    """Only here does the winner depend on gamma and the base rate."""
    transform = found.method.rules.transform
    if transform is scores.negative_reciprocal and found.statistics.min() < 0:
        yield Reason("A statistic is negative, and -1/T ranks it above every positive one.")
    if not found.has_holdout or transform is scores.identity:
        return
    if found.gamma >= HIGHEST_ESTIMATED_GAMMA:
        yield Reason("Held-out customers bought as much as the others, so the scores mean little.")
    else:
        yield Aside("With a transform, the interval of the lead leaves out the error in gamma.")


def _on_tiny_blocks(cells: Cells, found: Estimates) -> Iterator[Finding]:
    method = found.method
    sizes = cells.assigned.sum(axis=(1, 2))
    if method.by_size or method.rules.combine != "sum" or not np.ptp(sizes):
        return
    by_size = int(Estimates(cells, replace(method, by_size=True)).standings.argmax())
    if by_size != found.ranking[0]:
        cure = flag("--weights", "size")
        yield Reason(
            f"Blocks of {sizes.min():,.0f} and of {sizes.max():,.0f} customers count alike, and the small "
            f"ones decide: by size, {cells.agents[by_size]} leads. Add {cure}.",
            (cure,),
        )
