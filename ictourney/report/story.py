"""A result in words and small tables, for someone who has not read the paper."""

from collections.abc import Iterator

from ictourney.analysis.figures import amount, percent, points
from ictourney.analysis.rows import Row, too_close
from ictourney.inputs.errors import counted, listing
from ictourney.report.audit_story import action_words, audit_blocks
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.results.record import Record

THEORIES = ("exact", "large_sample")
_MOST_TRICKS = 2
_MOST_NOTES = 16


def tell(record: Record) -> list[Block]:
    blocks: list[Block] = [Paragraph(title(record), "title")]
    if record.varied:
        blocks += _grid(record)
    else:
        blocks += [_best_agent(record), _designs(record)]
        blocks += _in_full(record) if record.command == "run" else _tricks(record)
        blocks += audit_blocks(record) if "equilibria" in record.tables else _theory(record)
    blocks.append(Paragraph(record.advice.words, "advice"))
    notes = record.notes[:_MOST_NOTES]
    if rest := len(record.notes) - len(notes):
        notes.append(f"The JSON result holds {counted(rest, 'more note')}.")
    return [*blocks, *(Paragraph(note, "note") for note in [*notes, _footer(record)])]


def title(record: Record) -> str:
    return str(record.scenario["title"] or "Which design to use")


def _best_agent(record: Record) -> Paragraph:
    best = record.tables["designs"][0]["best_agent"]
    qualities = ", ".join(f"{row['agent']} {amount(row, 'quality')}" for row in record.tables["agents"])
    if too_close(record.tables["agents"]):
        best += ", but not clearly"
    return Paragraph(f"Truly best: {best}. What each agent sells with no contest: {qualities}.")


def _designs(record: Record) -> Grid:
    designs = record.tables["designs"]
    header = ["Design", "Picks the best agent", "Verdict"]
    rows = [[row["design"], percent(row, "power"), row["verdict"]] for row in designs]
    return Grid("If every agent simply sells all it can (the strategy natural)", header, rows)


def _grid(record: Record) -> Iterator[Block]:
    keys = ", ".join(record.varied)
    for design in dict.fromkeys(row["design"] for row in record.tables["designs"]):
        rows = [
            [
                ", ".join(str(row[key]) for key in record.varied),
                row["verdict"],
                percent(row, "power"),
                points(row, "max_profit"),
            ]
            for row in record.rows("designs", design=design)
        ]
        yield Grid(
            f"{design}, by {keys}", ["At", "Verdict", "Picks the best agent", "Best trick, points"], rows
        )


def _tricks(record: Record) -> Iterator[Block]:
    """Each design's tricks that pay most, or else the one that comes closest."""
    rows = []
    for design in record.tables["designs"]:
        tried = [
            row
            for row in record.rows("deviations", design=design["design"], beats_natural=False)
            if row["low"] != row["high"] or row["profit"]
        ]
        # Of strategies that chose the same action, the last has the most telling name.
        tried = sorted(tried, key=lambda row: (row["profit"], set(row["rivals"].split(",")) == {"natural"}))[
            ::-1
        ]
        paying = [row for row in tried if row["pays"]] or sorted(tried, key=lambda row: -row["high"])[:1]
        by_agent = {row["agent"]: row for row in reversed(paying)}
        shown = sorted(by_agent.values(), key=lambda row: -row["profit"])[:_MOST_TRICKS]
        rows += [
            [design["design"], _trick(row), points(row, "profit"), sales_change(record, row)] for row in shown
        ]
    if rows:
        yield Grid(
            "The best tricks, and what they change", ["Design", "Trick", "Win rate, points", "Sales"], rows
        )


def _theory(record: Record) -> Iterator[Block]:
    rows = [
        [
            row["design"],
            label,
            simulated(row, name),
            *(simulated(row, f"{name}_{method}") for method in THEORIES),
        ]
        for row in record.tables["designs"]
        for label, name, simulated in (
            ("Picks the best", "power", percent),
            ("Best trick", "max_profit", points),
        )
        if any(row.get(f"power_{method}") is not None for method in THEORIES) and record.command != "run"
    ]
    if rows:
        yield Grid("Theory beside simulation", ["Design", "", "Simulated", "Exact", "Large-sample"], rows)


def _trick(row: Row) -> str:
    rivals = row["rivals"].split(",")
    against = "" if set(rivals) == {"natural"} else f" vs {listing(rivals)}"
    return f"{row['agent']}: {row['strategy']}{against}"


def sales_change(record: Record, row: Row) -> str:
    quality = abs(record.rows("agents", agent=row["agent"])[0]["quality"])
    if not quality:
        return amount(row, "performance_change")
    change, low, high = (row[f"performance_change{end}"] / quality for end in ("", "_low", "_high"))
    digits = 0 if abs(change) >= 0.1 else 1
    interval = f" ({100 * low:z.{digits}f} to {100 * high:z.{digits}f})" if high - low > 1e-9 else ""
    return f"{change:+z.{digits}%}{interval}" if change else "0"


def _in_full(record: Record) -> Iterator[Block]:
    yield Grid(
        "What each strategy chose",
        ["Agent", "Strategy", "Sales", "Action"],
        [
            [
                row["agent"],
                row["strategy"],
                amount(row, "performance"),
                action_words(row),
            ]
            for row in record.rows("actions", setup=0)
        ],
    )
    theories = [method for method in THEORIES if method in record.tables["win_rates"][0]]
    yield Grid(
        "Win rates",
        ["Profile", "Agent", "Wins", *(method.capitalize().replace("_", "-") for method in theories)],
        [
            [row["profile"], row["agent"], *(percent(row, name) for name in ("win_rate", *theories))]
            for row in record.tables["win_rates"]
        ],
    )
    if record.tables["deviations"]:
        yield Grid(
            "Profit from leaving natural",
            ["Agent", "Strategy", "Rivals", "Win rate, points", "Sales"],
            [
                [
                    row["agent"],
                    row["strategy"],
                    row["rivals"],
                    points(row, "profit"),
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
    if scenario["setups"] > 1:
        fixed["setups"] = counted(scenario["setups"], "setup")
    facts = ", ".join(words for key, words in fixed.items() if key not in record.varied)
    return f"{facts}. In brackets: 95% intervals.".removeprefix(". ")
