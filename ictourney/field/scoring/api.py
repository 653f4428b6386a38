"""Decide a real trial."""

import math
import os
import secrets
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ictourney.analysis.estimates import UNDEFINED
from ictourney.analysis.rows import Row, figure_columns
from ictourney.designs import scores
from ictourney.designs.entry import find_transform
from ictourney.designs.rules import Rules
from ictourney.designs.single_test_set import SingleTestSet
from ictourney.designs.two_group import HIGHEST_ESTIMATED_GAMMA
from ictourney.field.assignment import Assignment
from ictourney.field.scoring import checks
from ictourney.field.scoring.cells import Cells, summarise
from ictourney.field.scoring.estimates import Estimates, Method
from ictourney.field.scoring.joining import LABELS, Private, joined
from ictourney.field.scoring.remarks import Remarks
from ictourney.field.scoring.rows import Rows, folded, with_tidy_labels, without_gaps, without_non_agents
from ictourney.field.scoring.scorecard import Scorecard
from ictourney.field.tables import labels_in, numbers_in, open_table
from ictourney.inputs import limits
from ictourney.inputs.cautions import Caution
from ictourney.inputs.errors import InputError, require_choice
from ictourney.inputs.table import simplified
from ictourney.runtime.randomness import Streams

ColumnName = str | int
_NO_CAMPAIGN = ("holdout", "heldout", "control", "none", "untreated", "baseline")
_UNGROUPED = ("unit-split", "cluster")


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
    **reading: Any,
) -> Scorecard:
    """Decide a real trial from a DataFrame or a file of outcomes, and give a `Scorecard`.

    `outcome` names the column of sales. Give the `assignment` (an `Assignment` or its folder), or else
    name the columns `agent`, `group` and `block`, and the label of the `holdout`. `unit` names the ids,
    whose rows `fold` by "mean" or "sum"; `missing="zero"` counts absent ones as 0. `before` names a column
    to adjust for, and `cluster` one to take intervals across. `gamma` and `base_rate` correct the
    estimates for spillover. `shares` states an uneven split, and `weights` is "equal" or "size".
    `transform`, `combine` and `lottery` (a scale, drawn with `random_seed`) are as in a design. `out` is a
    folder for the page. Other keywords say how to read the file.

    >>> import numpy as np, pandas as pd
    >>> sales = np.random.default_rng(0).poisson([5, 3] * 200)
    >>> card = ictourney.score(pd.DataFrame({"vendor": ["A", "B"] * 200, "sales": sales}), "vendor", "sales")
    >>> card.winner, card.decisive
    ('A', True)
    """
    require_choice("fold", fold or "mean", ("mean", "sum"))
    require_choice("combine", combine, ("sum", "majority"))
    require_choice("decimal", decimal or ".", (".", ","))
    require_choice("weights", weights or "equal", ("equal", "size"))
    require_choice("missing", missing or "zero", ("zero",))
    if outcome is None or (agent is None and assignment is None):
        raise InputError("score needs --outcome COL, and either --assignment DIR or --agent COL. Give them.")
    if missing and assignment is None:
        raise InputError("Only an assignment can tell which units are missing. Give --assignment DIR too.")
    private = None if assignment is None else Private.of(assignment)
    remarks = Remarks()
    holdout = private.holdout if private else None if holdout is None else str(holdout)
    named = {"agent": agent, "group": group, "block": block, "cluster": cluster, "unit": unit}
    rows, used = _read(data, named, outcome, before, decimal, private, reading)
    remarks.notes += [f"{rows.table.name}: {note}." for note in rows.table.notes]
    if private:
        rows, units = joined(rows, private, fold, missing, remarks)
        rows = _as_designed(rows, private, remarks)
    else:
        rows = _cleaned(rows, fold or "mean", keep_na, holdout, remarks)
        units = None
    is_split = "group" in rows.labels or holdout is not None or bool(private and private.design in _UNGROUPED)
    rules = Rules("score", SingleTestSet(), find_transform(transform, "transform"), combine)
    _require_gamma(
        gamma,
        base_rate,
        holdout,
        is_split and (rules.transform is not scores.identity or lottery is not None),
    )
    cells = summarise(rows, holdout)
    if private is None:
        checks.check_independence(rows, cells, used, remarks)
        checks.check_sample_ratio(rows, cells, shares, remarks)
    checks.check_missing_outcomes(cells, remarks)
    checks.check_shape(cells, remarks)
    by_size = (weights or ("size" if private else "equal")) == "size"
    method = Method(rules, (gamma or 0.0) * is_split, (base_rate or 0.0) * is_split, by_size)
    _state_assumptions(rows, is_split, by_size, gamma, holdout, base_rate, remarks)
    card = replace(_decide(cells, method, remarks), units=units)
    if lottery is not None:
        scale = len(cells.agents) if private and private.design in _UNGROUPED else 1
        card = replace(card, lottery=_draw(cells, method, scale, lottery, random_seed))
    if out is not None:
        card.save(out, force=force)
    return card


def _read(
    data: Any,
    named: dict[str, ColumnName | None],
    outcome: ColumnName,
    before: ColumnName | None,
    decimal: str | None,
    private: Private | None,
    reading: dict[str, Any],
) -> tuple[Rows, list[int]]:
    """The rows, and the columns that they came from."""
    table = open_table(data, [*named.values(), outcome, before], reading)
    if private:  # columns named as the private file's are held to it
        own = {
            what: what
            for what in LABELS
            if what in private.labels and what in map(simplified, table.header or [])
        }
        named = {
            **own,
            "unit": private.unit_column(table),
            **{what: name for what, name in named.items() if name is not None},
        }
    wanted = {
        what: name
        for what, name in {**named, "outcome": outcome, "before": before}.items()
        if name is not None
    }
    labels = {
        what: labels_in(table, name, what, may_be_empty=True)
        for what, name in wanted.items()
        if what in named
    }
    numbers = (
        numbers_in(table, wanted[what], what, decimal) for what in ("outcome", "before") if what in wanted
    )
    return Rows(table, np.arange(len(table)), labels, *numbers), [
        table.find(name, what) for what, name in wanted.items()
    ]


def _cleaned(rows: Rows, fold: str, keep_na: bool, holdout: str | None, remarks: Remarks) -> Rows:
    rows = without_gaps(without_non_agents(rows, holdout, remarks), keep_na, holdout, remarks)
    rows = with_tidy_labels(rows, remarks)
    if "unit" not in rows.labels:
        return rows
    count = len(rows.outcomes)
    missing = np.isnan(rows.outcomes).sum()
    rows = folded(rows, fold)
    remarks.notes.append(
        f"{count:,} rows ({missing:,} missing) were folded into {len(rows.outcomes):,} units by their {fold}."
    )
    return rows


def _as_designed(rows: Rows, private: Private, remarks: Remarks) -> Rows:
    """Only two-group compares within groups. The others' are homes, or are ignored."""
    if private.design == "single-test-set":
        if "group" in rows.labels:
            remarks.notes.append(
                "Each agent had its own home group, so the lead includes any difference between the homes."
            )
        if rows.before is not None:
            remarks.reasons.append(
                "single-test-set is not randomised, so --before may add bias, and not remove it."
            )
    elif private.design not in ("two-group", *_UNGROUPED):
        remarks.reasons.append(
            f'The design "{private.design}" is your own, so these plain means and their intervals '
            "may not suit it. "
            "Score with --agent, and with its groups, blocks and clusters."
        )
    if private.design == "two-group":
        return rows
    return replace(rows, labels={what: column for what, column in rows.labels.items() if what != "group"})


def _require_gamma(
    gamma: float | None, base_rate: float | None, holdout: str | None, is_needed: bool
) -> None:
    if gamma is not None and not (isinstance(gamma, Real) and 0 <= gamma <= 1):
        raise InputError(f"gamma cannot be {gamma!r}. Give a number from 0 to 1.")
    if base_rate is not None and not (isinstance(base_rate, Real) and math.isfinite(base_rate)):
        raise InputError(f"The base rate cannot be {base_rate!r}. Give a number.")
    if gamma is not None and holdout is not None:
        raise InputError("A holdout estimates gamma. Give gamma or holdout, not both.")
    if is_needed and holdout is None and gamma in (None, 1):
        raise InputError(
            "With groups, a transform or a lottery needs a known gamma below 1. Give gamma or a holdout."
        )


def _state_assumptions(
    rows: Rows,
    is_split: bool,
    by_size: bool,
    gamma: float | None,
    holdout: str | None,
    base_rate: float | None,
    remarks: Remarks,
) -> None:
    notes = remarks.notes
    if by_size:
        notes.append("Estimates are means per unit.")
    else:
        notes += ["Estimates are summed over blocks."] * ("block" in rows.labels)
        notes += ["An estimate adds up the groups' means: --weights size gives a mean per unit."] * (
            "group" in rows.labels
        )
    if rows.before is not None:
        gaps = np.isnan(rows.before).sum()
        notes.append(
            "Estimates are adjusted for the values from before."
            + f" {gaps:,} are missing, and count as average." * bool(gaps)
        )
    if holdout is not None:
        notes.append(
            "Gamma rests on held-out units getting each campaign as a rival's do, and on a base "
            f"rate of {base_rate or 0:g}."
        )
        if base_rate is None:
            remarks.warnings.append(
                "No base rate was given, so gamma, the estimates and the size of the lead assume "
                "that nobody buys "
                "without a campaign. The winner does not. Pass --base-rate."
            )
    elif not is_split:
        if gamma is not None or base_rate is not None:
            notes.append(
                "Without a group column the estimate is the plain mean: gamma and the base rate are not used."
            )
    elif gamma is None:
        notes.append(
            "The estimates assume gamma = 0, that is, no spillover. The winner is the same for any gamma."
        )
    elif gamma == 1:
        notes.append("At gamma = 1 the estimates are undefined. Scores are the weighted sums of cell means.")


def _decide(cells: Cells, method: Method, remarks: Remarks) -> Scorecard:
    found = Estimates(cells, method)
    winner, runner_up = np.lexsort((-found.standings, -found.ruling.wins[0]))[:2].tolist()
    leads = found.leads(winner)
    estimates = found.estimates()
    is_clear = bool((np.delete(leads.low, winner) > 0).all() and found.ruling.wins[0, winner] == 1)
    if (
        found.has_holdout and method.rules.combine == "sum"
    ):  # a transform must not make gamma's error into a lead
        is_clear &= bool((np.delete(found.contrast(winner).low, winner) > 0).all())
    _second_thoughts(cells, method, found, winner, is_clear, remarks)
    rows = [
        {
            "agent": name,
            "units": int(cells.observed[..., index].sum()),
            "missing": int((cells.assigned - cells.observed)[..., index].sum()),
            **figure_columns("estimate", estimates.at(index) if estimates else UNDEFINED, is_main=True),
            "score": float(found.standings[index]) if np.isfinite(found.standings[index]) else None,
        }
        for index, name in enumerate(cells.agents)
    ]
    gamma = None
    if found.has_holdout:
        gamma = figure_columns("value", found.gamma_estimate().at(0), is_main=True)
    warnings = [Caution.of(words) for words in (*remarks.reasons, *remarks.warnings)]
    return Scorecard(
        winner=cells.agents[winner],
        decisive=is_clear and not remarks.reasons,
        margin={
            "over": cells.agents[runner_up],
            **figure_columns("value", leads.at(runner_up), is_main=True),
        },
        gamma=gamma,
        notes=[*warnings, *remarks.notes],
        _rows=rows,
        reasons=remarks.reasons,
        warnings=remarks.warnings,
        passed=remarks.passed,
    )


def _second_thoughts(
    cells: Cells, method: Method, found: Estimates, winner: int, is_clear: bool, remarks: Remarks
) -> None:
    name = cells.agents[winner]
    rules = method.rules
    singles = found.uncertainty.is_single.any(axis=2).sum()
    if found.ruling.wins[0, winner] < 1:
        remarks.notes.append("The top score is tied. The first of the tied agents is named.")
    if singles:
        how = (
            "the intervals that rest on it are undefined"
            if singles == 1
            else "intervals there come from the spread between blocks"
        )
        remarks.notes.append(f"A cell has a single unit or cluster, so {how}.")
    if simplified(name) in _NO_CAMPAIGN:
        remarks.reasons.append(
            f'"{name}" looks like units without a campaign, and no agent. If so, name it with --holdout.'
        )
    if rules.transform is scores.negative_reciprocal and found.statistics.min() < 0:
        remarks.reasons.append("A statistic is negative, and -1/T ranks it above every positive one.")
    if found.has_holdout and found.gamma >= HIGHEST_ESTIMATED_GAMMA:
        remarks.reasons.append("Held-out units bought as much as the others, so the estimates mean little.")
    elif found.has_holdout and rules.transform is not scores.identity:
        remarks.notes.append("With a transform, the interval of the lead leaves out the error in gamma.")
    if (
        is_clear
        and not method.by_size
        and rules.combine == "sum"
        and np.ptp(sizes := cells.assigned.sum(axis=(1, 2)))
    ):
        other = cells.agents[int(Estimates(cells, replace(method, by_size=True)).standings.argmax())]
        if other != name:
            remarks.reasons.append(
                f"Blocks of {sizes.min():,.0f} and of {sizes.max():,.0f} units count alike, and the "
                "small ones decide: "
                f"by size, {other} leads. Pass --weights size."
            )


def _draw(cells: Cells, method: Method, factor: int, scale: float, random_seed: int | None) -> Row:
    """By the statistic that a simulation has: summed over blocks and groups, or `factor` times the mean."""
    if not (isinstance(scale, Real) and 0 < scale < math.inf):
        raise InputError(f"The lottery's scale cannot be {scale!r}. Give a number above 0.")
    if method.rules.combine == "majority" or method.rules.transform is scores.negative_reciprocal:
        raise InputError('A lottery needs finite, summed scores. Use combine "sum" and another transform.')
    random_seed = secrets.randbits(32) if random_seed is None else random_seed
    limits.require_whole(random_seed, "random_seed", 0, 2**128)
    statistics = factor * Estimates(cells, replace(method, by_size=False)).statistics
    ruling = replace(method.rules, scale=float(scale)).judge(statistics[None])
    drawn = Streams(random_seed).generator("lottery").choice(len(cells.agents), p=ruling.wins[0])
    return {
        "scale": float(scale),
        "chances": dict(zip(cells.agents, ruling.wins[0].tolist(), strict=True)),
        "clipped": bool(ruling.clipped[0]),
        "random_seed": int(random_seed),
        "winner": cells.agents[drawn],
    }
