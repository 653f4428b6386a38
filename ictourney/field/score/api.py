"""Decide a real trial.

The steps are: read the orders, join, total each customer, estimate, check, and weigh the doubts. Each gives
back what it found, and `_scorecard` alone turns that into the verdict.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ictourney.field.assign.assignment import Private
from ictourney.field.findings import (
    Alert,
    Aside,
    Finding,
    Passed,
    Reason,
    curing_flags,
    rows_left_out,
    words_of,
)
from ictourney.field.orders.columns import LABELS, PLACE_HEADING
from ictourney.field.orders.dates import period_of
from ictourney.field.orders.doubts import Answer, Doubt
from ictourney.field.orders.filtering import conditions_in
from ictourney.field.orders.labels import cleaned
from ictourney.field.orders.reader import doubts_in, read_orders
from ictourney.field.orders.reading import Export, Rows, open_table
from ictourney.field.orders.repeats import ItemLines, item_lines
from ictourney.field.orders.totals import capped, customer_totals
from ictourney.field.score import assumptions, checks, unit_checks, winner_checks
from ictourney.field.score.cells import Cells, summarise
from ictourney.field.score.estimates import Estimates, as_designed, drawn_lottery, method_for
from ictourney.field.score.joining import completed, matched
from ictourney.field.score.leads import Leads
from ictourney.field.score.request import Request
from ictourney.field.score.scorecard import SCORE, Scorecard
from ictourney.field.score.tables import (
    Context,
    Corrections,
    DoubtRow,
    finite_or_none,
    plain_means,
    score_rows,
)
from ictourney.field.score.weighing import Verdict, weighed
from ictourney.report.job import produce
from ictourney.stats.rows import Row, figure_columns
from ictourney.support.arrays import Floats
from ictourney.support.errors import InputError
from ictourney.support.tables.table import Table, simplified


class Trial(NamedTuple):
    """A file, once it has a row for each unit."""

    export: Export
    units: Rows
    unfolded: Rows  # before each unit's rows were totalled
    lines: ItemLines | None  # if several of those may be one order
    counted: int  # of the file's rows
    filters: list[str]
    cap: float | None
    mismatches: dict[str, list[str]] | None  # with an assignment
    findings: list[Finding]  # which account for every row that was dropped


class Judged(NamedTuple):
    cells: Cells
    found: Estimates
    leads: Leads


class Scored(NamedTuple):
    card: Scorecard
    trial: Trial
    judged: Judged
    doubts: list[Doubt]


class Sealed(NamedTuple):
    """What a shop's trial has fixed, besides its options."""

    counted: Callable[[Floats], Floats]  # from the orders' amounts to what they count for
    has_settled: Callable[[Doubt], bool]
    advised: Callable[[Judged], str]  # a doubt also matters if it changes this
    is_over: bool  # until then, no doubt may tell who leads


def score(request: Request) -> Scorecard:
    return produce(SCORE, lambda: scored(request).card, request.out, request.force)


def scored(request: Request, sealed: Sealed | None = None) -> Scored:
    """Total each customer's orders, judge the vendors, and then weigh each doubt by scoring again."""
    trial = _totalled(request, sealed)
    judged = _estimated(trial.units, request)
    findings = [*trial.findings, *_checked(trial, judged, request)]
    doubts = [
        *doubts_in(trial.unfolded, trial.export, trial.lines, request.lists_purchases),
        *checks.doubt_a_silent_holdout(trial.unfolded, judged.cells, trial.export),
    ]
    if sealed:
        doubts = [doubt for doubt in doubts if not sealed.has_settled(doubt)]
    rescore = partial(_rescored, request, sealed, trial.export.table)
    is_misread = bool(curing_flags(findings))
    tells_leads = not is_misread and (sealed is None or sealed.is_over)
    findings += weighed(doubts, _verdict(judged, sealed), rescore, is_misread, tells_leads)
    return Scored(_scorecard(trial, judged, findings, doubts, request), trial, judged, doubts)


def _totalled(request: Request, sealed: Sealed | None) -> Trial:
    """From the lines of the file, by way of its orders, to a row for each unit."""
    export, private = _opened(request)
    rows, filters, findings = read_orders(export)

    joined = matched(rows, private, request) if private else None
    if joined:
        rows = joined.rows
        findings += joined.findings
    else:
        rows, on_labels = cleaned(rows, request.holdout_label, request.keep_na)
        findings += on_labels

    lines = item_lines(rows, export)
    on_lines = list(lines.reasons(export)) if lines else []
    orders = replace(rows, outcomes=sealed.counted(rows.outcomes)) if sealed else rows
    units, counted_rows, on_customers = customer_totals(orders, request.used_fold, export, bool(on_lines))
    findings += on_lines
    findings += on_customers
    mismatches = None
    if joined:
        units, absent, on_absent = completed(units, joined, request.missing)
        units = as_designed(units, request)
        mismatches = joined.mismatches | {"missing": absent}
        findings.append(on_absent)
    units, cap, on_cap = capped(units, request.used_cap)
    findings += on_cap

    # If too little is left to score, these may be the cause.
    units = replace(units, left_out=(*units.left_out, *words_of(Reason, findings)))
    return Trial(export, units, rows, lines, counted_rows, filters, cap, mismatches, findings)


def _opened(request: Request) -> tuple[Export, Private | None]:
    """With an assignment, the column of ids need not be named, and may be any that the roster had."""
    named = dict(request.columns)
    private = request.private
    table = open_table(request.data, list(named.values()), request.reading)
    headings = set(map(simplified, table.header or []))
    if private and private.before is not None and simplified(str(named.get("before"))) not in headings:
        named.pop("before", None)  # she has named the roster's column again
    columns = {part: table.find(name, part) for part, name in named.items()}
    if private:
        # Columns with the private file's own headings are held to it.
        shared = [what for what in LABELS if what in private.labels and what in headings - set(columns)]
        private, unit = private.joining(table, columns.get("unit"), taken=columns.values())
        columns |= {what: table.find(what, what) for what in shared} | {"unit": unit}
    settled = [table.heading(table.find(name, "--as-is")) for name in request.settled]
    reading = (request.conditions, request.refunds, settled, request.decimal, request.dates)
    return Export(table, columns, *reading), private


def _rescored(request: Request, sealed: Sealed | None, table: Table, answer: Answer) -> Verdict | None:
    request = request.answered(answer, table)
    try:
        judged = _estimated(_totalled(request, sealed).units, request)
    except InputError:
        return None
    on_sales = winner_checks.check_sales(judged.cells, is_filtered=True)
    return None if isinstance(on_sales, Reason) else _verdict(judged, sealed)


def _verdict(judged: Judged, sealed: Sealed | None) -> Verdict:
    winner, runner_up = judged.found.ranking[:2]
    lead = judged.leads.per_unit.interval.at(runner_up)
    advised = sealed.advised(judged) if sealed else None
    return Verdict(judged.cells.agents[winner], judged.leads.is_clear, advised, lead)


def _estimated(units: Rows, request: Request) -> Judged:
    method = method_for(units, request)
    cells = summarise(units, request.holdout_label)
    found = Estimates(cells, method)
    return Judged(cells, found, Leads(found, request.level))


def _checked(trial: Trial, judged: Judged, request: Request) -> Iterator[Finding]:
    """An assignment vouches for who is a customer and for the split, so those checks are left out."""
    units = trial.units
    cells, found, leads = judged
    yield from checks.check_design(units, request.private)
    if request.private is None:
        yield from unit_checks.check_rows_are_customers(units, trial.export)
        yield unit_checks.check_independence(units, cells, trial.export)
        yield from checks.check_sample_ratio(units, cells, request.shares, trial.export)
        yield from assumptions.check_orders_alone(request)
        if trial.unfolded.has_repeated_units and request.fold is None and not request.lists_purchases:
            yield from winner_checks.check_fold(trial.unfolded, request.holdout_label, found, leads)
    elif request.shares is not None:
        checks.require_shares_as_assigned(units, cells, request.shares, request.private)
    yield from checks.check_missing_outcomes(cells)
    yield winner_checks.check_sales(cells, is_filtered=bool(trial.filters))
    yield from winner_checks.check_leverage(
        units, cells, None if "before" in trial.export.columns else request.private
    )
    yield from winner_checks.check_winner(cells, found, leads)
    yield from assumptions.state_assumptions(units, request, found.knows_gamma)
    yield from assumptions.note_unused_options(units, cells, request)


def _scorecard(
    trial: Trial, judged: Judged, findings: list[Finding], doubts: list[Doubt], request: Request
) -> Scorecard:
    """A lead is decisive if it is clear, and no step or check found a reason against it."""
    cells, found, leads = judged
    winner, runner_up = found.ranking[:2]
    reasons = words_of(Reason, findings)
    flags = curing_flags(findings)
    is_decisive = leads.is_clear and not reasons
    lottery = drawn_lottery(cells, found.method, request)

    over = {"over": cells.agents[runner_up]}
    lead = figure_columns("value", leads.per_unit.interval.at(runner_up), is_main=True)
    margin = figure_columns("value", leads.in_score.at(runner_up), is_main=True)
    gamma = figure_columns("value", found.gamma_estimate.at(0), is_main=True) if found.has_holdout else None
    return Scorecard(
        winner=cells.agents[winner],
        decisive=is_decisive,
        lead=over | lead | {"level": request.level},
        margin=over | margin,
        gamma=gamma,
        chance_ahead=finite_or_none(leads.confidence[runner_up]),
        lottery=lottery,
        reasons=reasons,
        flags=flags,
        warnings=words_of(Alert, findings),
        passed=words_of(Passed, findings),
        units=trial.mismatches,
        rows={"read": len(trial.export.table), "left_out": rows_left_out(findings), "counted": trial.counted},
        scored=_what_was_scored(trial, request),
        score_rows=score_rows(cells, found),
        mean_rows=plain_means(trial.units, cells, found, request.holdout_label),
        doubt_rows=list(map(DoubtRow.of, doubts)),
        context=_context(trial, judged, request, findings),
    )


def _context(trial: Trial, judged: Judged, request: Request, findings: list[Finding]) -> Context:
    """What the story needs to know about a trial, beyond its figures."""
    cells, found, leads = judged
    reasons = [finding for finding in findings if isinstance(finding, Reason)]
    is_misread = any(reason.flags or reason.is_of_the_file for reason in reasons)
    # A file that is being misread should be scored again, and a lottery is drawn once.
    may_look_again = request.looks is None and request.lottery is None and not is_misread
    on_days = [condition.column for condition in conditions_in(trial.export) if condition.is_on_days]
    has_days = request.lists_purchases or request.day is not None
    corrections = Corrections(
        for_before=trial.units.before is not None,
        base_rate=found.method.base_rate,
        gamma=found.gamma,
        strata=[what for what in ("group", "block") if what in trial.units.labels],
        by_size=found.method.by_size,
    )
    return Context(
        unit=_word_for_a_unit(trial.export),
        ids=trial.export.heading("unit") if "unit" in trial.export.columns else None,
        holdout=request.holdout_label,
        period=period_of(trial.unfolded, trial.export, on_days) if has_days else None,
        corrections=corrections,
        knows_gamma=found.knows_gamma,
        knows_base_rate=request.base_rate is not None,
        follows_sales=found.method.follows_sales,
        unclear=[cells.agents[agent] for agent in leads.unclear],
        notes=words_of(Aside, findings),
        tells_of_spillover=request.asks_about_spillover,
        is_misread=is_misread,
        can_be_mended=any(not reason.is_final for reason in reasons),
        invites_another_look=may_look_again and not leads.is_clear,
    )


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
