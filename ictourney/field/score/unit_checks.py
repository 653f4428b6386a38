"""Without an assignment: whether the rows are separate customers, who were dealt to the agents by lot."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ictourney.field.findings import Finding, Passed, Reason, flag
from ictourney.field.orders.columns import (
    PLACE_HEADING,
    addresses_merged,
    customer_columns,
    filled_codes,
    heading_words,
    id_columns,
    is_a_flag,
)
from ictourney.field.orders.reading import Export, Rows
from ictourney.field.score.cells import Cells
from ictourney.field.score.checks import RARE, two_towns
from ictourney.support.arrays import Ints
from ictourney.support.errors import InputError, clipped, counted
from ictourney.support.tables.table import simplified

_HEAD_COUNTS = {
    "visitors",
    "users",
    "customers",
    "recipients",
    "subscribers",
    "households",
    "population",
    "n",
}
_TRAFFIC = {"sessions", "visits", "impressions", "clicks", "views", "pageviews"}  # which one customer has too
_RATES = {"per", "rate", "mean", "avg", "average", "share", "ratio"}
_LARGEST_HOUSEHOLD = 20
_MOST_TRAFFIC = 500  # of a typical customer


def check_independence(units: Rows, cells: Cells, export: Export) -> Finding:
    """Look for repeated customers, and for clusters that went whole to one agent."""
    fault = None
    if "cluster" not in units.labels:
        faults = (_fault_in(column, units, cells) for column in export.other_columns)
        fault = next(filter(None, faults), None)
        if fault is None and "unit" not in units.labels:
            fault = _copies(cells)
    return fault or Passed("No sign of repeated rows, or of clusters that the intervals ignore.")


def check_rows_are_customers(units: Rows, export: Export) -> Iterator[Reason]:
    """A row may be the total of a site or a day, with a column that counts its visitors."""
    table = units.table
    if customer_columns(table) or heading_words(export.heading("outcome")) & _RATES:
        return
    for column in export.other_columns:
        words = heading_words(table.heading(column))
        if not words & (_HEAD_COUNTS | _TRAFFIC) or words & (_RATES | {"id"}):
            continue
        try:
            counts = table.numbers_at(column, rows=units.places)
        except InputError:
            continue
        counts = counts[~np.isnan(counts)]
        most = _MOST_TRAFFIC if words & _TRAFFIC else _LARGEST_HOUSEHOLD
        if len(counts) and np.median(counts) > most and np.ptp(counts) and (counts == counts.round()).all():
            heading = table.heading(column)
            outcome = export.heading("outcome")
            yield Reason(
                f'The rows are not customers, but totals over many: "{heading}" is typically '
                f"{np.median(counts):,.0f}. A vendor with more of those wins without selling more to each. "
                f'Give a row for each customer, or divide "{outcome}" by it in a column called '
                f'"{outcome} per head".'
            )
            return


def _fault_in(column: int, units: Rows, cells: Cells) -> Reason | None:
    """Ids that repeat, one id under two agents, or a place or cluster that went whole to one agent."""
    table = units.table
    heading = table.heading(column)
    is_customer = column in customer_columns(table)
    is_headed_as_id = column in id_columns(table) and "name" not in simplified(heading)
    is_id = is_customer or (is_headed_as_id and not is_a_flag(table, column))
    is_place = bool(PLACE_HEADING.fullmatch(simplified(heading)))
    if not is_id and _is_plainly_no_cluster(units, column, is_place):
        return None
    if table.source.all_differ(column, table.skipped):
        return None

    codes = _distinct_where_empty(filled_codes(addresses_merged(units.column(column))))
    arms = units.labels["agent"]
    pairs = pd.unique(codes * len(arms.values) + arms.codes)  # of a value and an arm
    values = len(pd.unique(codes))
    fewest_in_an_arm = np.bincount(pairs % len(arms.values)).min()
    named = f'the column "{clipped(heading)}"'

    if is_id and "unit" not in units.labels:
        if len(pairs) < len(codes) and (is_customer or fewest_in_an_arm > 1):
            cures = flag("--unit", heading), flag("--fold", "sum")
            return Reason(
                f"Ids repeat in {named}, so rows are not separate customers. Add {' '.join(cures)} to total "
                "each one's rows. Use --fold mean if they are repeated measurements.",
                cures,
            )
        # A plain "id" may number the rows of each agent from 1.
        numbers_each_arm = not is_customer and len(pairs) - values > values / 2
        if len(pairs) > values and not is_place and not numbers_each_arm:
            return Reason(
                f"{counted(len(pairs) - values, 'id')} in {named} counted for more than one vendor. Find out "
                "who served them, or delete their rows."
            )
    if len(pairs) > values or len(pairs) == len(codes):
        return None
    if fewest_in_an_arm == 1:
        return two_towns(f'value of "{clipped(heading)}"') if is_place else None
    if is_place or _differ(cells, codes[~np.isnan(units.outcomes)]):
        cure = flag("--cluster", heading)
        return Reason(
            f"Each value of {named} went whole to one vendor, so its rows are not independent. Add {cure}.",
            (cure,),
        )
    return None


def _is_plainly_no_cluster(units: Rows, column: int, is_place: bool) -> bool:
    """From the first rows alone, which spares reading most columns of a long file."""
    head = units.table.head
    places = units.places[: len(head)].tolist()
    arms = units.labels["agent"].codes
    pairs = {
        (head[place][column], arm) for place, arm in zip(places, arms, strict=False) if place < len(head)
    }
    values = {value for value, _ in pairs}
    is_shared_by_agents = len(pairs) > len(values)
    is_a_measurement = len(values) == len(head) and all("." in value for value in values)
    return is_shared_by_agents or (is_a_measurement and not is_place)


def _distinct_where_empty(codes: Ints) -> Ints:
    """An empty cell matches nothing."""
    return np.where(codes < 0, codes.max() + 1 + np.arange(len(codes)), codes)


def _differ(cells: Cells, codes: Ints) -> bool:
    """An analysis of variance: whether outcomes differ between these clusters by more than luck."""
    residuals = cells.fit.residuals
    sizes = np.bincount(codes)
    clusters = np.count_nonzero(sizes)
    freedom_between = clusters - len(cells.agents)
    freedom_within = len(codes) - clusters
    if min(freedom_between, freedom_within) < 1 or np.median(sizes[sizes > 0]) < 2:
        return False
    between = (np.bincount(codes, residuals) ** 2 / np.maximum(sizes, 1)).sum()
    within = residuals @ residuals - between
    ratio = (between / freedom_between) / max(within / freedom_within, 1e-300)
    return bool(fdtrc(freedom_between, freedom_within, ratio) < RARE)


def _copies(cells: Cells) -> Reason | None:
    """With no ids, repeats still show: every distinct row then occurs a multiple of some number of times."""
    fit = cells.fit
    # The cells' sizes and the first few rows nearly always rule that out, and spare sorting all rows.
    times = math.gcd(*np.unique(cells.observed).astype(int).tolist())
    for row in range(min(len(fit.cell), 12)):
        if times > 1:
            is_alike = (fit.outcomes == fit.outcomes[row]) & (fit.cell == fit.cell[row])
            times = math.gcd(times, np.count_nonzero(is_alike))
    if times == 1:
        return None
    counts = np.unique(fit.cell + 1j * fit.outcomes, return_counts=True)[1]
    times = math.gcd(*counts.tolist())
    free_counts = len(counts) - np.count_nonzero(cells.observed)
    if free_counts * math.log(times) < -math.log(RARE):  # as often as this, it happens by luck
        return None
    return Reason(
        f"Every row occurs {times} times, or a multiple of that, so rows seem repeated. Remove the "
        "copies, or fold them with --unit."
    )
