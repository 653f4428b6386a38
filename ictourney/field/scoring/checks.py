"""Whether the data look as the design says that they must. A clean trial seldom fails a check."""

import math
import re
from collections.abc import Mapping
from numbers import Real

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from ictourney.field.scoring.cells import Cells
from ictourney.field.scoring.remarks import Remarks
from ictourney.field.scoring.rows import Rows
from ictourney.field.tables import id_columns
from ictourney.inputs.errors import InputError, clipped, counted, listing
from ictourney.inputs.numbers import GAPS
from ictourney.inputs.table import Column, simplified
from ictourney.runtime.arrays import Floats, Ints

_RARE = 1e-3
_PLACE = re.compile(
    "(cluster|village|store|shop|town|city|region|school|household|market|location|site|branch)(id|no|number|name|code)?"
)
# A mean is far from normal when its own skewness passes the first, which small samples do by luck unless the
# outcomes' passes the second.
_SKEW_OF_A_MEAN = 0.3
_SKEW_OF_OUTCOMES = 2.5


def check_sample_ratio(
    rows: Rows, cells: Cells, shares: Mapping[str, float] | None, remarks: Remarks
) -> None:
    counts = cells.assigned.sum(axis=(0, 1))[:-1]
    noun = "units"
    if clusters := rows.labels.get("cluster"):
        arms = rows.labels["agent"]
        pairs = np.unique(clusters.codes * len(arms.values) + arms.codes)
        if len(pairs) == len(clusters.values):  # whole clusters were assigned
            counts = np.bincount(pairs % len(arms.values))[list(map(arms.values.index, cells.agents))]
            noun = "clusters"
    planned = _planned(cells.agents, shares)
    expected = counts.sum() * planned / planned.sum()
    shown = listing(f"{agent}: {count:,.0f}" for agent, count in zip(cells.agents, counts, strict=True))
    fault = None
    if chdtrc(len(counts) - 1, ((counts - expected) ** 2 / expected).sum()) < _RARE:
        example = ",".join(
            f"{agent}={count / counts.min():.2g}"
            for agent, count in zip(cells.agents[:3], counts, strict=False)
        )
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
            f"shares needs a number above 0 for each agent: {listing(agents)}. Write it as A=3,B=1."
        )
    return np.array([named[agent] for agent in agents], dtype=float)


def check_missing_outcomes(cells: Cells, remarks: Remarks) -> None:
    assigned = cells.assigned.sum(axis=(0, 1))
    missing = (cells.assigned - cells.observed).sum(axis=(0, 1))
    if not missing.any():
        remarks.passed.append("No outcome is missing.")
        return
    counts = listing(
        f"{arm}: {count:,.0f}"
        for arm, count in zip([*cells.agents, "held out"], missing, strict=True)
        if count
    )
    remarks.notes.append(f"Missing outcomes were left out: {counts}. If missing means no purchase, write 0.")
    rate = missing.sum() / assigned.sum()
    used = assigned > 0
    misfit = ((missing - rate * assigned)[used] ** 2 / (assigned[used] * rate * (1 - rate))).sum()
    fault = f"Outcomes are missing unevenly ({counts}), so those left may not be comparable. Find out why."
    remarks.check(fault if chdtrc(used.sum() - 1, misfit) < _RARE else None, "Outcomes are missing evenly.")


def check_shape(cells: Cells, remarks: Remarks) -> None:
    squares = cells.fit.residuals**2
    skew = abs(squares @ cells.fit.residuals) / len(squares) / max(squares.mean() ** 1.5, 1e-300)
    fewest = cells.observed.sum(axis=(0, 1))[:-1].min()
    fault = None
    if skew > max(_SKEW_OF_OUTCOMES, _SKEW_OF_A_MEAN * math.sqrt(fewest)):
        fault = (
            f"Outcomes are too rare or skewed for {counted(int(fewest), 'unit')} an agent, so the "
            "intervals may be too "
            f"narrow. It takes at least {math.ceil((skew / _SKEW_OF_A_MEAN) ** 2):,}; or cap the "
            "largest outcomes."
        )
    elif not np.ptp(cells.fit.outcomes):
        fault = "Every outcome is the same, so the trial shows nothing yet."
    remarks.check(fault, "Outcomes are not too rare or skewed for the intervals.")


def check_independence(rows: Rows, cells: Cells, used: list[int], remarks: Remarks) -> None:
    """Look for repeated units, and for clusters that were assigned whole. `used` lists the columns named."""
    fault = None
    if "cluster" not in rows.labels:
        faults = (_nesting(rows, cells, column) for column in range(rows.table.width) if column not in used)
        fault = next(filter(None, faults), None) or ("unit" not in rows.labels and _copies(cells)) or None
    remarks.check(fault, "No sign of repeated rows, or of clusters that the intervals ignore.")


def _nesting(rows: Rows, cells: Cells, column: int) -> str | None:
    table = rows.table
    arms = rows.labels["agent"]
    heading = table.header[column] if table.header else str(column + 1)
    is_id = column in id_columns(table) and "name" not in simplified(heading)
    is_place = bool(_PLACE.fullmatch(simplified(heading)))
    early = {
        (table.head[place][column], arm)
        for place, arm in zip(rows.places[: len(table.head)].tolist(), arms.codes, strict=False)
        if place < len(table.head)
    }
    values = {value for value, _ in early}
    if len(early) > len(values) and not is_id:
        return None  # a value is shared between agents
    if not (is_id or is_place) and len(values) == len(table.head) and all("." in value for value in values):
        return None
    if table.source.all_differ(column, table.skipped):
        return None
    codes = _filled_codes(table.columns(column)[0])[rows.places]
    codes = np.where(
        codes < 0, codes.max() + 1 + np.arange(len(codes)), codes
    )  # an empty cell matches nothing
    pairs = pd.unique(codes * len(arms.values) + arms.codes)
    if len(pairs) == len(codes) or np.bincount(pairs % len(arms.values)).min() < 2:
        return None
    named = f'the column "{clipped(heading)}"'
    if is_id and "unit" not in rows.labels:
        return (
            f"Units repeat in {named}, so rows are not independent. Fold them with --unit, or use --cluster."
        )
    if len(pairs) == len(pd.unique(codes)) and (is_place or _differ(cells, codes[~np.isnan(rows.outcomes)])):
        return (
            f"Each value of {named} went whole to one agent, so its rows are not independent. Name it "
            "with --cluster."
        )
    return None


def _filled_codes(column: Column) -> Ints:
    return np.where(
        np.array([not value or value in GAPS for value in column.values])[column.codes], -1, column.codes
    )


def _differ(cells: Cells, codes: Ints) -> bool:
    """An analysis of variance: whether outcomes differ between these clusters by more than luck."""
    sizes = np.bincount(codes)
    totals = np.bincount(codes, cells.fit.residuals)
    between = (totals**2 / np.maximum(sizes, 1)).sum()
    count = np.count_nonzero(sizes)
    within = cells.fit.residuals @ cells.fit.residuals - between
    spare = count - len(cells.agents)
    if min(spare, len(codes) - count) < 1 or np.median(sizes[sizes > 0]) < 2:
        return False
    return bool(
        fdtrc(spare, len(codes) - count, between / spare / max(within / (len(codes) - count), 1e-300)) < _RARE
    )


def _copies(cells: Cells) -> str | None:
    """With no ids, repeats still show: every distinct row then occurs a multiple of some number of times."""
    fit = cells.fit
    times = math.gcd(*np.unique(cells.observed).astype(int).tolist())
    for row in range(min(len(fit.cell), 12)):
        if times > 1:
            times = math.gcd(
                times, np.count_nonzero((fit.outcomes == fit.outcomes[row]) & (fit.cell == fit.cell[row]))
            )
    if times == 1:
        return None
    counts = np.unique(fit.cell + 1j * fit.outcomes, return_counts=True)[1]
    times = math.gcd(*counts.tolist())
    free = len(counts) - np.count_nonzero(cells.observed)
    if free * math.log(times) < -math.log(_RARE):
        return None
    return (
        f"Every row occurs {times} times, or a multiple of that, so rows seem repeated. Remove the "
        "copies, or fold them with --unit."
    )
