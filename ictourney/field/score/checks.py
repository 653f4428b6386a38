"""Step 7: whether the trial looks as its design says that it must. A clean trial seldom fails a check."""

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np
from scipy.special import chdtrc

from ictourney.field.score.cells import Cells
from ictourney.field.score.private import Private
from ictourney.field.score.remarks import Remarks
from ictourney.field.score.rows import Rows
from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError, listing

RARE = 1e-3  # how often a clean trial may fail a test of significance
_MOST_LEVERAGE = 0.9


def two_towns(group: str = "group of customers") -> str:
    return (
        f"A vendor had a single {group} to itself, so this compares one town with another. Towns may differ "
        "with no campaign at all, however many customers they have. The design two-group, which splits every "
        "town among the vendors, would tell."
    )


def check_design(units: Rows, private: Private | None, remarks: Remarks) -> None:
    """Whether the design lets a difference between customers be put down to their agents."""
    clusters = _clusters_by_arm(units)
    if private and private.design == "single-test-set" and "group" in private.labels:
        remarks.reasons.append(two_towns())
    elif clusters is not None and clusters.min() == 1:
        remarks.reasons.append(two_towns("cluster"))
    elif (
        private
        and private.design not in ("two-group", "single-test-set")
        and not private.splits_without_groups
    ):
        remarks.reasons.append(
            f'The design "{private.design}" is your own, so these plain means and their intervals may '
            "not suit it. Score with --agent, and with its groups, blocks and clusters."
        )


def _clusters_by_arm(units: Rows) -> Ints | None:
    """For each of the agent column's values. None unless whole clusters were assigned."""
    if "cluster" not in units.labels:
        return None
    clusters = units.labels["cluster"]
    arms = units.labels["agent"]
    pairs = np.unique(clusters.codes * len(arms.values) + arms.codes)
    return np.bincount(pairs % len(arms.values)) if len(pairs) == len(clusters.values) else None


def check_sample_ratio(
    units: Rows, cells: Cells, shares: Mapping[str, float] | None, remarks: Remarks
) -> None:
    """Arms of the wrong sizes are the commonest sign that rows were lost."""
    counts = cells.assigned.sum(axis=(0, 1))[:-1]
    noun = "customers"
    if (clusters := _clusters_by_arm(units)) is not None:
        counts = clusters[[units.labels["agent"].values.index(agent) for agent in cells.agents]].astype(float)
        noun = "clusters"
    planned = _planned(cells.agents, shares)
    expected = counts.sum() * planned / planned.sum()
    misfit = ((counts - expected) ** 2 / expected).sum()

    shown = listing(f"{agent}: {count:,.0f}" for agent, count in zip(cells.agents, counts, strict=True))
    fault = None
    if chdtrc(len(counts) - 1, misfit) < RARE:
        ratios = zip(cells.agents[:3], counts / counts.min(), strict=False)
        example = ",".join(f"{agent}={ratio:.2g}" for agent, ratio in ratios)
        fault = (
            f"The sample ratio is off: the {noun} ({shown}) are far from "
            f"{'the planned shares' if shares else 'equal'}, "
            f"so rows may have been lost. If that was planned, say so with --shares, as in {example}."
        )
    elif shares is None and counts.max() > 3 * counts.min():
        remarks.notes.append(f"The {noun} are far from equal in number ({shown}), but so few can be by luck.")
    remarks.check(fault, f"The sample ratio is as planned: {shown} {noun}.")


def _planned(agents: list[str], shares: Mapping[str, float] | None) -> Floats:
    if shares is None:
        return np.ones(len(agents))
    named = {str(agent): share for agent, share in shares.items()} if isinstance(shares, Mapping) else {}
    if not all(isinstance(named.get(agent), Real) and 0 < named[agent] < math.inf for agent in agents):
        raise InputError(
            f"shares needs a number above 0 for each vendor: {listing(agents)}. Write it as A=3,B=1."
        )
    return np.array([named[agent] for agent in agents], dtype=float)


def check_missing_outcomes(cells: Cells, remarks: Remarks) -> None:
    """If one arm loses more outcomes than another, those who are left may not be alike."""
    assigned = cells.assigned.sum(axis=(0, 1))
    missing = (cells.assigned - cells.observed).sum(axis=(0, 1))
    if not missing.any():
        remarks.passed.append("No outcome is missing.")
        return
    by_arm = zip([*cells.agents, "held out"], missing, strict=True)
    counts = listing(f"{arm}: {count:,.0f}" for arm, count in by_arm if count)
    remarks.notes.append(
        f"Missing outcomes were left out: {counts}. An empty cell is never taken for 0, so write 0 where it "
        "means no purchase."
    )

    rate = missing.sum() / assigned.sum()
    used = assigned > 0
    misfit = ((missing - rate * assigned)[used] ** 2 / (assigned[used] * rate * (1 - rate))).sum()
    fault = f"Outcomes are missing unevenly ({counts}), so those left may not be comparable. Find out why."
    remarks.check(fault if chdtrc(used.sum() - 1, misfit) < RARE else None, "Outcomes are missing evenly.")


def check_sales(cells: Cells, is_filtered: bool, remarks: Remarks) -> None:
    """Whether there is anything to compare."""
    outcomes = cells.fit.outcomes
    arms = cells.means.shape[2]
    buyers = np.bincount(cells.fit.cell % arms, outcomes != 0, arms)[:-1]
    fault = None
    if not np.ptp(outcomes):
        fault = "Every outcome is the same, so the trial shows nothing yet."
    elif is_filtered and not buyers.all():
        agent = cells.agents[int(buyers.argmin())]
        fault = f"The filters leave {agent} with no sale at all. Check that they treat all vendors alike."
    remarks.check(fault, "There are sales to compare.")


def check_leverage(units: Rows, cells: Cells, remarks: Remarks) -> None:
    """The line that --before fits goes through a lone, far-off unit, whose error then cannot show."""
    if cells.fit.within is None:
        return
    leverages = np.where(cells.fit.within != 0, cells.leverages, 0)
    is_in_a_pair = cells.observed.ravel()[cells.fit.cell] == 1
    lone = np.flatnonzero((leverages > _MOST_LEVERAGE) & ~is_in_a_pair)
    fault = None
    if len(lone):
        row = np.flatnonzero(~np.isnan(units.outcomes))[lone[0]]
        fault = (
            f"One customer, on {units.where(int(row))}, decides the adjustment for --before almost alone, "
            "so the interval is too narrow. Leave --before out, or cap the values in that column."
        )
    remarks.check(fault, "No single customer decides the adjustment for --before.")
