"""Whether the trial looks as its design says that it must. A clean trial seldom fails a check."""

import math
import re
from collections.abc import Iterator, Mapping
from numbers import Real

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ictourney.field.assign.assignment import Private
from ictourney.field.findings import Aside, Finding, Passed, Reason, flag
from ictourney.field.orders.doubts import Doubt
from ictourney.field.orders.reading import Export, Rows
from ictourney.field.orders.statuses import ONLY_VOUCHERS
from ictourney.field.score.cells import Cells
from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError, listing
from ictourney.support.tables.table import Column

RARE = 1e-3  # how often a clean trial may fail a test of significance
_NO_ARM = re.compile(r"(?i)\$.+|\W*(multiple|mixed|unknown|unassigned|not[ _]?set|undefined)\W*")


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
