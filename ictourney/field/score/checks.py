"""Whether the trial looks as its design says that it must, and whether its winner stands up.

A clean trial seldom fails a check.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ictourney.field.assign.assignment import Private
from ictourney.field.findings import Alert, Aside, Finding, Passed, Reason, flag
from ictourney.field.orders.doubts import Doubt
from ictourney.field.orders.reading import Export, Rows
from ictourney.field.orders.statuses import ONLY_VOUCHERS
from ictourney.field.orders.totals import folded
from ictourney.field.score.cells import Cells, summarise
from ictourney.field.score.estimates import Estimates, is_split
from ictourney.field.score.leads import Leads
from ictourney.field.score.request import Request
from ictourney.field.score.uncertainty import skewness_of_sales
from ictourney.model.designs.two_group import HIGHEST_ESTIMATED_GAMMA
from ictourney.stats import scores
from ictourney.stats.estimates import LEVEL
from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError, counted, listing
from ictourney.support.tables.table import Column, simplified

RARE = 1e-3  # how often a clean trial may fail a test of significance
_MOST_LEVERAGE = 0.9
_NO_CAMPAIGN = ("holdout", "heldout", "control", "none", "untreated", "baseline")
_NO_ARM = re.compile(r"(?i)\$.+|\W*(multiple|mixed|unknown|unassigned|not[ _]?set|undefined)\W*")
_SKEWED_MEAN = 0.3  # the skewness of a mean from which its own interval is noticeably too short
_SKEWED_SALES = 2.5  # small samples pass the first by luck, but seldom this
_EXTREME_SALES = 18
_FEW_BUYERS = 12


def two_towns(group: str = "group of customers") -> Reason:
    return Reason(
        f"A vendor had a single {group} to itself, so this compares one town with another. Towns may differ "
        "with no campaign at all, however many customers they have.",
        is_final=True,
    )


def check_design(units: Rows, private: Private | None) -> Iterator[Reason]:
    """Whether the design lets a difference between customers be put down to their agents."""
    clusters = _clusters_by_arm(units)
    if private and private.traits.is_built_in and _has_one_town_each(private):
        yield two_towns()
    elif clusters is not None and clusters.min() == 1:
        yield two_towns("cluster")
    elif private and not private.traits.is_built_in:
        yield Reason(
            f'The design "{private.design}" is your own, so these plain means and their intervals may '
            "not suit it. Score with --agent, and with its groups, blocks and clusters."
        )


def _has_one_town_each(private: Private) -> bool:
    """By who got whom, whatever the design is called. Clusters may fall that way by lot, which is fair."""
    if "group" not in private.labels or private.traits.takes_clusters:
        return False
    groups = _whole_by_arm(private.labels["group"], private.labels["agent"])
    return groups is not None and groups.min() == 1


def _clusters_by_arm(units: Rows) -> Ints | None:
    if "cluster" not in units.labels:
        return None
    return _whole_by_arm(units.labels["cluster"], units.labels["agent"])


def _whole_by_arm(places: Column, arms: Column) -> Ints | None:
    """How many of these places each arm has. None unless every place went whole to one arm."""
    pairs = pd.unique(places.codes * len(arms.values) + arms.codes)
    return np.bincount(pairs % len(arms.values)) if len(pairs) == len(places.values) else None


def check_sample_ratio(
    units: Rows, cells: Cells, shares: Mapping[str, float] | None, export: Export
) -> Iterator[Finding]:
    """Arms of the wrong sizes are the commonest sign that rows were lost."""
    counts, noun = _dealt(units, cells)
    shown = _by_agent(cells.agents, counts)
    strays = [agent for agent in cells.agents if _NO_ARM.fullmatch(agent)]
    if strays and shares is None and len(cells.agents) - len(strays) >= 2:
        cures = tuple(flag("--where", f"{export.heading('agent')}!={label}") for label in strays)
        yield Reason(
            f"The label {listing(strays)} looks like customers with no single vendor ({shown}). To leave "
            f"them out, add {' '.join(cures)}. If that is a vendor, state the planned split with --shares.",
            cures,
        )
        return
    if not _fit(counts, _planned(cells.agents, shares)):
        ratios = zip(cells.agents[:3], counts / counts.min(), strict=False)
        example = ",".join(f"{agent}={ratio:.2g}" for agent, ratio in ratios)
        yield Reason(
            f"The sample ratio is off: the {noun} ({shown}) are far from "
            f"{'the planned shares' if shares else 'equal'}, "
            f"so rows may have been lost. If that was planned, say so with --shares, as in {example}."
            + "".join(_on_the_odd_one_out(cells.agents, counts, export) if shares is None else ())
        )
        return
    if shares is None and counts.max() > 3 * counts.min():
        yield Aside(f"The {noun} are far from equal in number ({shown}), but so few can be by luck.")
    yield Passed(f"The sample ratio is as planned: {shown} {noun}.")


def _on_the_odd_one_out(agents: list[str], counts: Floats, export: Export) -> Iterator[str]:
    odd = int(abs(counts - np.median(counts)).argmax())
    if len(agents) > 2 and _fit(np.delete(counts, odd), np.ones(len(agents) - 1)):
        cure = flag("--where", f"{export.heading('agent')}!={agents[odd]}")
        yield f" If {agents[odd]} is no vendor, add {cure}."


def doubt_a_silent_holdout(rows: Rows, cells: Cells, export: Export) -> Iterator[Doubt]:
    """Customers without a campaign still buy, unless the file has only orders with a vendor's voucher."""
    arms = cells.means.shape[2]
    buyers = np.bincount(cells.fit.cell % arms, cells.fit.outcomes != 0, arms)
    held_out = cells.observed[..., -1].sum()
    by_luck = (1 - held_out / cells.observed.sum()) ** buyers.sum()
    outcome = export.heading("outcome")
    if not buyers[-1] and by_luck < RARE and outcome not in export.settled:
        why = (
            f"None of the {held_out:,.0f} held-out customers bought, as if all had a voucher. {ONLY_VOUCHERS}"
        )
        yield Doubt(outcome, rows.outcomes[rows.outcomes > 0], "of the vendors' customers", why)


def require_shares_as_assigned(
    units: Rows, cells: Cells, shares: Mapping[str, float], private: Private
) -> None:
    """The assignment fixes the split, so shares can only repeat it: as it was planned, or as it fell."""
    planned = _planned(cells.agents, shares)
    customers = cells.assigned.sum(axis=(0, 1))[:-1]
    if private.traits.splits_groups or private.traits.ignores_groups:
        is_as_planned = not np.ptp(planned)  # these split evenly
    else:
        is_as_planned = _fit(_dealt(units, cells)[0], planned)
    is_as_it_fell = np.allclose(planned / planned.sum(), customers / customers.sum(), atol=0.005)
    if not (is_as_planned or is_as_it_fell):
        raise InputError(
            f"{private.table.name}: its split of the customers ({_by_agent(cells.agents, customers)}) is not "
            "that of --shares. Leave --shares out, or give the assignment that the trial used."
        )


def _dealt(units: Rows, cells: Cells) -> tuple[Floats, str]:
    """How many each agent was dealt, and of what."""
    clusters = _clusters_by_arm(units)
    if clusters is None:
        return cells.assigned.sum(axis=(0, 1))[:-1], "customers"
    arms = units.labels["agent"].values
    return clusters[[arms.index(agent) for agent in cells.agents]].astype(float), "clusters"


def _by_agent(agents: list[str], counts: Floats) -> str:
    return listing(f"{agent}: {count:,.0f}" for agent, count in zip(agents, counts, strict=True))


def _fit(counts: Floats, planned: Floats) -> bool:
    """Whether lots drawn with the planned shares could well give these counts."""
    expected = counts.sum() * planned / planned.sum()
    misfit = ((counts - expected) ** 2 / expected).sum()
    return bool(chdtrc(len(counts) - 1, misfit) >= RARE)


def _planned(agents: list[str], shares: Mapping[str, float] | None) -> Floats:
    if shares is None:
        return np.ones(len(agents))
    named = {str(agent): share for agent, share in shares.items()} if isinstance(shares, Mapping) else {}
    if not all(isinstance(named.get(agent), Real) and 0 < named[agent] < math.inf for agent in agents):
        raise InputError(
            f"shares needs a number above 0 for each vendor: {listing(agents)}. Write it as A=3,B=1."
        )
    return np.array([named[agent] for agent in agents], dtype=float)


def check_missing_outcomes(cells: Cells) -> Iterator[Finding]:
    """If one arm loses more outcomes than another, those who are left may not be alike."""
    assigned = cells.assigned.sum(axis=(0, 1))
    missing = (cells.assigned - cells.observed).sum(axis=(0, 1))
    if not missing.any():
        yield Passed("No outcome is missing.")
        return
    by_arm = zip([*cells.agents, "held out"], missing, strict=True)
    counts = listing(f"{arm}: {count:,.0f}" for arm, count in by_arm if count)
    yield Aside(
        f"Missing outcomes were left out: {counts}. An empty cell is never taken for 0, so write 0 where it "
        "means no purchase."
    )

    rate = missing.sum() / assigned.sum()
    used = assigned > 0
    misfit = ((missing - rate * assigned)[used] ** 2 / (assigned[used] * rate * (1 - rate))).sum()
    if chdtrc(used.sum() - 1, misfit) < RARE:
        yield Reason(
            f"Outcomes are missing unevenly ({counts}), so those left may not be comparable. Find out why."
        )
    else:
        yield Passed("Outcomes are missing evenly.")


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
        cure = (
            "In a copy of that file, cap the column before."
            if private
            else "Leave --before out, or cap its column."
        )
        yield Reason(
            f"One customer, on {place}, decides the adjustment for --before almost alone, so the interval is "
            f"too narrow. {cure}"
        )
    else:
        yield Passed("No single customer decides the adjustment for --before.")


def check_winner(cells: Cells, found: Estimates, leads: Leads) -> Iterator[Finding]:
    """Whether the winner is a vendor at all, and whether another fair way to count names someone else."""
    name = cells.agents[found.ranking[0]]
    if found.is_tied:
        yield Aside("The top score is tied. The first of the tied vendors is named.")
    if simplified(name) in _NO_CAMPAIGN:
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
