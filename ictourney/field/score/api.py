"""Decide a real trial."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ictourney.field.assign.assignment import Assignment, Private
from ictourney.field.findings import Remarks
from ictourney.field.orders import checks as export_checks
from ictourney.field.orders.columns import LABELS, PLACE_HEADING, ColumnName
from ictourney.field.orders.dates import period_words
from ictourney.field.orders.filtering import filtered
from ictourney.field.orders.labels import cleaned
from ictourney.field.orders.reading import Export, Rows, open_table
from ictourney.field.orders.totals import Cap, capped, order_totals, orders_in, totalled
from ictourney.field.score import checks, unit_checks
from ictourney.field.score.cells import Cells, summarise
from ictourney.field.score.checks import state_assumptions
from ictourney.field.score.estimates import Estimates, as_designed, drawn_lottery, method_for
from ictourney.field.score.joining import Join
from ictourney.field.score.leads import Leads
from ictourney.field.score.request import Request
from ictourney.field.score.scorecard import Scorecard
from ictourney.field.score.tables import Context, plain_means
from ictourney.field.score.words import LOOKING_AGAIN, corrections
from ictourney.model.designs.entry import find_transform
from ictourney.model.designs.rules import Rules
from ictourney.model.designs.single_test_set import SingleTestSet
from ictourney.stats import scores
from ictourney.stats.rows import Row, figure_columns
from ictourney.support.errors import counted, several
from ictourney.support.notes import Caution
from ictourney.support.tables.table import Table, simplified


def score(
    data: Any,
    agent: ColumnName | None = None,
    outcome: ColumnName | None = None,
    group: ColumnName | None = None,
    block: ColumnName | None = None,
    gamma: float | None = None,
    *,
    assignment: Assignment | str | os.PathLike[str] | None = None,
    unit: ColumnName | None = None,
    fold: str | None = None,
    missing: str | None = None,
    before: ColumnName | None = None,
    cluster: ColumnName | None = None,
    shares: Mapping[str, float] | None = None,
    weights: str | None = None,
    holdout: str | None = None,
    base_rate: float | None = None,
    transform: str | scores.Transform = "identity",
    combine: str = "sum",
    lottery: float | None = None,
    random_seed: int | None = None,
    keep_na: bool = False,
    decimal: str | None = None,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    order: ColumnName | None = None,
    where: str | Iterable[str] | None = None,
    dates: str | None = None,
    cap: float | str | None = None,
    looks: int | None = None,
    **reading: Any,
) -> Scorecard:
    """Decide a real trial from a DataFrame or a file of outcomes, and give a `Scorecard`.

    `outcome` names the column of sales. Give the `assignment` (an `Assignment` or its folder), or else
    name the columns `agent`, `group` and `block`, and the label of the `holdout`.

    For a shop's export, `order` names the column of order ids, so that each order counts once. `where` keeps
    only some rows, as in ["Status=paid", "Date>=2024-03-01"], and `dates` is "dmy" or "mdy". `unit` names
    the customers' ids, whose rows `fold` by "mean" or "sum". `missing="zero"` counts absent ones as 0. `cap`
    is the most that one may count for, as an amount or as "99%". `looks` is how many times you will score
    this trial as it runs.

    `before` names a column to adjust for, and `cluster` one to take intervals across. `gamma` and
    `base_rate` correct the estimates for spillover. `shares` states an uneven split, and `weights` is "equal"
    or "size". `transform`, `combine` and `lottery` (a scale, drawn with `random_seed`) are as in a design.
    `out` is a folder for the page. Other keywords say how to read the file.

    >>> import numpy as np, pandas as pd
    >>> sales = np.random.default_rng(0).poisson([5, 3] * 200)
    >>> card = ictourney.score(pd.DataFrame({"vendor": ["A", "B"] * 200, "sales": sales}), "vendor", "sales")
    >>> card.winner, card.decisive
    ('A', True)
    """
    private = None if assignment is None else Private.of(assignment)
    if private:
        holdout = private.holdout
    columns = {"agent": agent, "group": group, "block": block, "cluster": cluster, "unit": unit}
    columns |= {"outcome": outcome, "before": before, "order": order}
    request = Request(
        columns={part: name for part, name in columns.items() if name is not None},
        reading=reading,
        decimal=decimal,
        where=several(where),
        dates=dates,
        private=private,
        holdout=None if holdout is None else str(holdout),
        keep_na=keep_na,
        missing=missing,
        fold=fold,
        cap=None if cap is None else Cap.of(cap),
        shares=shares,
        weights=weights,
        gamma=gamma,
        base_rate=base_rate,
        rules=Rules("score", SingleTestSet(), find_transform(transform, "transform"), combine),
        looks=looks,
        lottery=lottery,
        random_seed=random_seed,
    )
    card = scorecard_of(data, request)
    if out is not None:
        card.save(out, force=force)
    return card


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


def read(data: Any, request: Request, remarks: Remarks) -> Export:
    """With an assignment, the column of ids need not be named. What the reader assumed goes in the notes."""
    table = open_table(data, list(request.columns.values()), request.reading)
    columns = {part: table.find(name, part) for part, name in request.columns.items()}
    if request.private:
        columns = _found_by_assignment(table, columns, request.private) | columns

    numeric = [columns[part] for part in ("outcome", "before") if part in columns]
    notes = [
        *table.notes,
        *(table.number_notes[column] for column in numeric if column in table.number_notes),
    ]
    if comments := [row.line for row in table.comments if row.line > table.lines[0]]:
        notes.append(f"{counted(len(comments), 'line')} skipped as comments, first line {comments[0]}")
    remarks.notes += [f"{table.name}: {note}." for note in notes]
    return Export(table, columns)


def _found_by_assignment(table: Table, named: dict[str, int], private: Private) -> dict[str, int]:
    """The column of ids, and those with the private file's own headings, which are then held to it."""
    headings = set(map(simplified, table.header or []))
    shared = [what for what in LABELS if what in private.labels and what in headings and what not in named]
    columns = {what: table.find(what, what) for what in shared}
    if "unit" not in named:
        columns["unit"] = private.unit_column(table, taken=named.values())
    return columns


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
            checks.check_fold(trial.unfolded, request.holdout, found, leads, remarks)
    checks.check_missing_outcomes(cells, remarks)
    checks.check_sales(cells, bool(trial.filters), remarks)
    checks.check_leverage(units, cells, remarks)
    checks.check_winner(cells, found, leads, remarks)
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
