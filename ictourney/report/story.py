"""A result in words and small tables, for someone who has not read the paper."""

from collections.abc import Iterator

from ictourney.analysis.formatting import amount, percent, points
from ictourney.analysis.rows import Row, figure_in
from ictourney.analysis.table_rows import AgentRow, too_close
from ictourney.inputs.cautions import Caution
from ictourney.inputs.errors import counted, listing
from ictourney.report.appraisal_story import appraisal_blocks
from ictourney.report.audit_story import action_words, audit_blocks
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.decision_story import (
    advised_tricks,
    assumptions,
    decision_grids,
    decision_table,
    details,
    glossary_lines,
    opening,
)
from ictourney.report.given_story import given_blocks
from ictourney.report.leaderboard_story import leaderboard_blocks
from ictourney.report.league_story import league_blocks
from ictourney.results.race_notes import is_on_overlap
from ictourney.results.record import Record

THEORIES = ("exact", "large_sample")
_MOST_NOTES = 16
_JOBS = {
    "compare": "which design to use",
    "run": "one design in full",
    "audit": "an audit of the designs",
    "sweep": "a sweep over",
    "league": "which strategy wins",
    "appraise": "is a trial worth it?",
}


def tell(record: Record) -> list[Block]:
    if record.command == "appraise":
        return [Paragraph(title(record), "title"), *appraisal_blocks(record)]
    advice = Paragraph(record.advice.headline, "advice")
    is_decided = record.decision_setups > 0
    blocks: list[Block] = [Paragraph(title(record), "title")]
    blocks += [Paragraph(line, "warning") for line in record.reading if isinstance(line, Caution)]
    given = given_blocks(record.tables.get("given", []), list(record.varied))
    # This warning may overturn the advice, so it goes beside it. A sweep may have one for each point.
    urgent = [note for note in record.notes if is_on_overlap(note) and is_decided and not record.varied]
    if record.command == "league":
        blocks += [advice, *(leaderboard_blocks if "leaderboard" in record.tables else league_blocks)(record)]
    elif is_decided:
        shown = [] if record.varied else [row for _, row in _best_tricks(record) if row]
        blocks += [advice, *(Paragraph(note, "warning") for note in urgent), *details(record)]
        blocks += decision_grids(record) if record.varied else [decision_table(record)]
        blocks.append(opening(record))
        blocks += glossary_lines(record, [*advised_tricks(record), *(row["strategy"] for row in shown)])
        blocks += [] if record.varied else _up_close(record, "An example: ")
        blocks += [*given, *assumptions(record)]
    else:
        blocks += _grid(record) if record.varied else _up_close(record)
        blocks += _in_full(record) if record.command == "run" else []
        blocks += [*given, advice]
    other_notes = [note for note in record.notes if note not in urgent]
    notes = other_notes[:_MOST_NOTES]
    if rest := len(other_notes) - len(notes):
        notes.append(f"The JSON result holds {counted(rest, 'more note')}.")
    return [*blocks, *(Paragraph(note, "note") for note in [*notes, _footer(record)])]


def title(record: Record) -> str:
    own = record.scenario["title"]
    job = _JOBS[record.command]
    job += f" {listing(record.varied, 3)}" if record.varied else ""
    return f"{own}: {job}" if own else job[0].upper() + job[1:]


def _up_close(record: Record, label: str = "") -> Iterator[Block]:
    """The scenario's own setups, where homes are fixed and we know who is best."""
    setups = record.scenario["setups"]
    best = record.tables["designs"][0]["best_agent"]
    who = f"{best} is {'truly' if setups == 1 else 'most often'} best"
    who += ", but not clearly" if too_close(AgentRow.read(record.tables["agents"])) else ""
    title = f"{label}{'one setup' if setups == 1 else counted(setups, 'setup')} up close, in which {who}"
    yield Paragraph(title[0].upper() + title[1:], "heading")
    for design, row in _best_tricks(record):
        gain = "No trick gains anything"
        if row is not None:
            profit = points(figure_in(row, "profit"))
            gain = f"At most{' on average' * (setups > 1)}, {row['agent']} gains {profit} "
            gain += f"points of win rate by playing {_trick(row)}"
        gain += (
            f". Nobody wins {percent(figure_in(design, 'undecided'))} of the rounds"
            if design.get("undecided")
            else ""
        )
        count = design.get("gameable_setups") if setups > 1 else 0
        verdict = f"{design['verdict']} in {count} of them" if count else design["verdict"]
        yield Paragraph(
            f"{design['design']}, {verdict}: if none cheats, the best wins "
            f"{percent(figure_in(design, 'power'))}. {gain}.",
            "item",
        )
    yield from audit_blocks(record) if "equilibria" in record.tables else _theory(record)


def _grid(record: Record) -> Iterator[Block]:
    keys = ", ".join(record.varied)
    for design in dict.fromkeys(row["design"] for row in record.tables["designs"]):
        rows = [
            [
                ", ".join(str(row[key]) for key in record.varied),
                row["verdict"],
                percent(figure_in(row, "power")),
                points(figure_in(row, "max_profit")),
            ]
            for row in record.rows("designs", design=design)
        ]
        header = ["At", "Verdict", "Best wins if none cheats", "Best trick, points"]
        yield Grid(f"{design}, by {keys}", header, rows)


def _best_tricks(record: Record) -> Iterator[tuple[Row, Row | None]]:
    """Each design, and the deviation behind its `max_profit`, unless that is just the natural action."""
    for design in record.tables["designs"]:
        found = record.rows(
            "deviations", design=design["design"], beats_natural=False, profit=design["max_profit"]
        )
        found = [row for row in found if row["low"] != row["high"] or row["profit"]]
        named = next(
            one["actions"]
            for one in record.scenario["agents"]
            if not found or one["name"] == found[0]["agent"]
        )
        # Strategies that chose one action tie. Natural rivals and the action's own name say most.
        yield (
            design,
            max(found, key=lambda row: (_meets_natural(row), row["strategy"] in named), default=None),
        )


def _meets_natural(row: Row) -> bool:
    return set(row["rivals"].split(",")) == {"natural"}


def _theory(record: Record) -> Iterator[Block]:
    rows = [
        [
            row["design"],
            label,
            simulated(figure_in(row, name)),
            *(simulated(figure_in(row, f"{name}_{method}")) for method in THEORIES),
        ]
        for row in record.tables["designs"]
        for label, name, simulated in (
            ("Best wins, no tricks", "power", percent),
            ("Best trick", "max_profit", points),
        )
        if any(row.get(f"power_{method}") is not None for method in THEORIES) and record.command != "run"
    ]
    if rows:
        yield Grid("Theory beside simulation", ["Design", "", "Simulated", "Exact", "Large-sample"], rows)


def _trick(row: Row) -> str:
    if _meets_natural(row):
        return str(row["strategy"])
    if row["rivals"] == row["strategy"]:
        return f"{row['strategy']}, if its rival does so too"
    tricks = dict.fromkeys(name for name in row["rivals"].split(",") if name != "natural")
    return f"{row['strategy']}, if a rival plays {listing(tricks)}"


def sales_change(record: Record, row: Row) -> str:
    quality = abs(record.rows("agents", agent=row["agent"])[0]["quality"])
    if not quality:
        return amount(figure_in(row, "performance_change"))
    change, low, high = (row[f"performance_change{end}"] / quality for end in ("", "_low", "_high"))
    digits = 0 if abs(change) >= 0.1 else 1
    interval = f" ({100 * low:z.{digits}f} to {100 * high:z.{digits}f})" if high - low > 1e-9 else ""
    return f"{change:+z.{digits}%}{interval}" if change else "0"


def _in_full(record: Record) -> Iterator[Block]:
    qualities = ", ".join(
        f"{row['agent']} {amount(figure_in(row, 'quality'))}" for row in record.tables["agents"]
    )
    yield Paragraph(f"What each vendor sells with the whole market: {qualities}.")
    yield Grid(
        "What each strategy chose",
        ["Vendor", "Strategy", "Sales", "Action"],
        [
            [
                row["agent"],
                row["strategy"],
                amount(figure_in(row, "performance")),
                action_words(row),
            ]
            for row in record.rows("actions", setup=0)
        ],
    )
    theories = [method for method in THEORIES if method in record.tables["win_rates"][0]]
    yield Grid(
        "Win rates",
        ["Profile", "Vendor", "Wins", *(method.capitalize().replace("_", "-") for method in theories)],
        [
            [
                row["profile"],
                row["agent"],
                *(percent(figure_in(row, name)) for name in ("win_rate", *theories)),
            ]
            for row in record.tables["win_rates"]
        ],
    )
    if record.tables["deviations"]:
        yield Grid(
            "Profit from leaving natural",
            ["Vendor", "Strategy", "Rivals", "Win rate, points", "Sales"],
            [
                [
                    row["agent"],
                    row["strategy"],
                    row["rivals"],
                    points(figure_in(row, "profit")),
                    sales_change(record, row),
                ]
                for row in record.tables["deviations"]
            ],
        )


def _footer(record: Record) -> str:
    scenario = record.scenario
    fixed = {
        "rounds": counted(scenario["rounds"], "round"),
        "random_seed": f"random seed {scenario['random_seed']}",
    }
    if record.command == "league":
        fixed = (
            {"random_seed": fixed["random_seed"].capitalize()}
            if scenario["league"]["contests"] > 1
            else fixed
        )
    elif scenario["setups"] > 1:
        fixed["setups"] = counted(scenario["setups"], "setup")
    facts = ", ".join(words for key, words in fixed.items() if key not in record.varied)
    return f"{facts}. Intervals (± or in brackets) are 95%.".removeprefix(". ")
