"""From a file to a scorecard.

The steps are: read, filter, total each order, join, total each customer, estimate, check, and tell.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from ictourney.field.score import checks, export_checks, second_thoughts, unit_checks
from ictourney.field.score.cells import Cells, summarise
from ictourney.field.score.customers import capped, totalled
from ictourney.field.score.estimates import Estimates
from ictourney.field.score.filtering import filtered
from ictourney.field.score.joining import Join
from ictourney.field.score.labels import cleaned
from ictourney.field.score.leads import Leads
from ictourney.field.score.lottery import drawn_lottery
from ictourney.field.score.means import plain_means
from ictourney.field.score.method import as_designed, corrections, method_for, state_assumptions
from ictourney.field.score.orders import order_totals, orders_in
from ictourney.field.score.period import period_words
from ictourney.field.score.reading import Export, read
from ictourney.field.score.remarks import Remarks
from ictourney.field.score.request import Request
from ictourney.field.score.rows import Rows
from ictourney.field.score.scorecard import Scorecard
from ictourney.field.score.telling import LOOKING_AGAIN, Context
from ictourney.field.tables import PLACE_HEADING
from ictourney.stats.rows import Row, figure_columns
from ictourney.support.notes import Caution
from ictourney.support.tables.table import simplified


class Trial(NamedTuple):
    """A file, once it has a row for each unit."""

    export: Export
    units: Rows
    unfolded: Rows  # before each unit's rows were totalled
    counted: int  # of the file's rows
    filters: list[str]
    cap: float | None
    mismatches: dict[str, list[str]] | None  # with an assignment
    period: str | None  # a sentence on the days that were counted


class Judged(NamedTuple):
    cells: Cells
    found: Estimates
    leads: Leads


def scorecard_of(data: Any, request: Request) -> Scorecard:
    remarks = Remarks()
    trial = _totalled(data, request, remarks)
    judged = _estimated(trial.units, request)
    _check(trial, judged, request, remarks)
    return _told(trial, judged, request, remarks)


def _totalled(data: Any, request: Request, remarks: Remarks) -> Trial:
    """Steps 1 to 5. Every row that one of them drops is counted in the remarks."""
    export = read(data, request, remarks)

    orders = orders_in(export)
    kept, filters, seen_to = filtered(export, orders, request, remarks)
    rows = export.rows(kept, request.decimal)

    if orders:
        rows = order_totals(rows, orders, export, remarks)
    else:
        export_checks.check_order_lines(rows, export, remarks)

    join = Join(request.private, request, remarks) if request.private else None
    rows = join.matched(rows) if join else cleaned(rows, request, remarks)
    export_checks.check_payments(rows, export, request.lists_purchases, seen_to, remarks)
    period = period_words(rows, export, request.dates, seen_to) if request.lists_purchases else None

    units, counted = totalled(rows, request.used_fold, export, remarks)
    if join:
        units = as_designed(join.completed(units), request)
    units, cap = capped(units, request.cap, remarks)
    units = replace(units, left_out=(*units.left_out, *remarks.reasons))
    return Trial(export, units, rows, counted, filters, cap, join.mismatches if join else None, period)


def _estimated(units: Rows, request: Request) -> Judged:
    """Step 6."""
    method = method_for(units, request)
    cells = summarise(units, request.holdout)
    found = Estimates(cells, method)
    return Judged(cells, found, Leads(found, request.level))


def _check(trial: Trial, judged: Judged, request: Request, remarks: Remarks) -> None:
    """Step 7. An assignment vouches for who is a customer and for the split, so those checks are left out."""
    units = trial.units
    cells, found, leads = judged
    checks.check_design(units, request.private, remarks)
    if request.private is None:
        unit_checks.check_rows_are_customers(units, trial.export, remarks)
        unit_checks.check_independence(units, cells, trial.export, remarks)
        checks.check_sample_ratio(units, cells, request.shares, remarks)
        if request.lists_purchases:
            remarks.warnings.append(
                "A file of orders leaves out the customers who bought nothing, so a vendor gets no credit "
                "for winning more buyers. Give --assignment with --missing zero, or add a row of 0 for "
                "each."
            )
        elif trial.unfolded.has_repeated_units and request.fold is None:
            second_thoughts.check_fold(trial.unfolded, request.holdout, found, leads, remarks)
    checks.check_missing_outcomes(cells, remarks)
    checks.check_sales(cells, bool(trial.filters), remarks)
    checks.check_leverage(units, cells, remarks)
    second_thoughts.check_winner(cells, found, leads, remarks)
    state_assumptions(units, request, remarks)


def _told(trial: Trial, judged: Judged, request: Request, remarks: Remarks) -> Scorecard:
    """Step 8."""
    cells, found, leads = judged
    winner, runner_up = found.ranking[:2]
    is_decisive = leads.is_clear and not remarks.reasons
    lottery = drawn_lottery(cells, found.method, request)
    if not is_decisive and request.looks is None and lottery is None and not remarks.flags:
        remarks.notes.append(LOOKING_AGAIN)
    if trial.period:
        remarks.notes.append(trial.period)

    over = {"over": cells.agents[runner_up]}
    lead = leads.per_unit.interval.at(runner_up)
    means = plain_means(trial.units, cells, found.uncertainty, request.holdout)
    return Scorecard(
        winner=cells.agents[winner],
        decisive=is_decisive,
        margin=over | figure_columns("value", leads.in_score.at(runner_up), is_main=True),
        gamma=figure_columns("value", found.gamma_estimate.at(0), is_main=True)
        if found.has_holdout
        else None,
        notes=[*map(Caution.of, (*remarks.reasons, *remarks.warnings)), *remarks.notes],
        _rows=[_score_row(cells, found, agent) for agent in range(found.agents)],
        reasons=remarks.reasons,
        warnings=remarks.warnings,
        passed=remarks.passed,
        units=trial.mismatches,
        lottery=lottery,
        _means=[row.columns() for row in means],
        chance_ahead=_defined(leads.confidence[runner_up]),
        lead=over | figure_columns("value", lead, is_main=True) | {"level": request.level},
        flags=remarks.flags,
        rows={"read": len(trial.export.table), "left_out": remarks.left_out, "counted": trial.counted},
        scored=_what_was_scored(trial, request),
        _context=Context(
            unit=_word_for_a_unit(trial.export),
            holdout=request.holdout,
            corrections=list(corrections(trial.units, found)),
            knows_gamma=found.knows_gamma,
            knows_base_rate=request.base_rate is not None,
            follows_sales=found.method.follows_sales,
            period=trial.period,
            ids=trial.export.heading("unit") if "unit" in trial.export.columns else None,
            unclear=[cells.agents[agent] for agent in leads.unclear],
        ),
    )


def _score_row(cells: Cells, found: Estimates, agent: int) -> Row:
    return {
        "agent": cells.agents[agent],
        "units": int(cells.observed[..., agent].sum()),
        "missing": int((cells.assigned - cells.observed)[..., agent].sum()),
        **figure_columns("estimate", found.estimates.at(agent), is_main=True),
        "score": _defined(found.standings[agent]),
    }


def _what_was_scored(trial: Trial, request: Request) -> Row:
    export = trial.export
    return {
        "file": export.table.name,
        "design": request.private.design if request.private else None,
        "outcome": export.heading("outcome") if export.table.header else "the outcome",
        "order": export.heading("order") if "order" in export.columns else None,
        "filters": trial.filters,
        "cap": trial.cap,
        "looks": None if request.looks is None else int(request.looks),
    }


def _word_for_a_unit(export: Export) -> str:
    if "unit" not in export.columns:
        return "order" if "order" in export.columns else "customer"
    return "place" if PLACE_HEADING.fullmatch(simplified(export.heading("unit"))) else "customer"


def _defined(figure: float) -> float | None:
    return float(figure) if math.isfinite(figure) else None
