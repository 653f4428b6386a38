"""The scenario's own setups in words. There homes are fixed, and we know who is best."""

from collections.abc import Iterator

from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.formatting import amount, gain, markets, percent, points, share, vendor
from ictourney.stats.rows import Row, figure_in
from ictourney.stats.verdicts import GAMEABLE, INCONCLUSIVE, NO_GAIN_FOUND
from ictourney.support.errors import listing
from ictourney.tournaments.compare.tables import AgentRow, too_close
from ictourney.tournaments.record import Record

THEORIES = ("exact", "large_sample")
_VERDICTS = {
    GAMEABLE: "a trick pays",
    NO_GAIN_FOUND: "no trick that was tried gains enough to matter",
    INCONCLUSIVE: "the simulation was too short to tell",
}


def heading(record: Record, opening: str) -> str:
    setups = record.scenario["setups"]
    best = vendor(record.tables["designs"][0]["best_agent"])
    who = f"{best} is {'best' if setups == 1 else 'most often best'}"
    who += ", but not clearly" if too_close(AgentRow.read(record.tables["agents"])) else ""
    return f"{opening} {'one simulated market' if setups == 1 else markets(setups)}, where {who}"


def verdicts(record: Record) -> Iterator[Block]:
    for design, trick in _best_tricks(record):
        yield Paragraph(" ".join(_on_one_design(record, design, trick)), "item")
    yield from audit_blocks(record) if "equilibria" in record.tables else _theory(record)


def tricks_named(record: Record) -> list[str]:
    """Those that `verdicts` names."""
    return [trick["strategy"] for design, trick in _best_tricks(record) if trick and _is_told(record, design)]


def verdicts_over_grid(record: Record) -> Iterator[Block]:
    """A table for each design with a row for each point of a sweep, and how to read them."""
    keys = list(record.varied)
    header = ["At", "Verdict", "Best wins", "Gain, honest rivals", "Gain, any rivals"]
    honest = {_point_of(row, keys): row for row in best_against_honest_rivals(record)}
    for design in dict.fromkeys(row["design"] for row in record.tables["designs"]):
        rows = []
        for row in record.rows("designs", design=design):
            point = ", ".join(str(row[key]) for key in keys)
            power = share(figure_in(row, "power"))
            on_honest = gain(figure_in(honest[_point_of(row, keys)], "profit"))
            on_any = gain(figure_in(row, "max_profit"))
            rows.append([point, _verdict(record, row), power, on_honest, on_any])
        yield Grid(f"{design}, by {', '.join(keys)}", header, rows)
    yield Paragraph(
        "Best wins: how often the vendor who sells most wins, if none cheats. Gain: the most points that a "
        "vendor can add to its chance of winning without selling more. The last column lets its rivals play "
        "whichever strategy suits it best.",
        "note",
    )
    found = dict.fromkeys(row["verdict"] for row in record.tables["designs"])
    meanings = " ".join(f"{verdict}: {_VERDICTS[verdict]}." for verdict in found)
    yield Paragraph(
        f"A verdict weighs every trick in every market, and not just the best mean. {meanings}", "note"
    )


def best_against_honest_rivals(record: Record) -> list[Row]:
    """A row with the largest `profit`, for each design at each point of a sweep."""
    keys = list(record.varied)
    no_gain = {"profit": 0.0, "low": 0.0, "high": 0.0}  # where there is no trick to play
    best = {_point_of(row, keys): row | no_gain for row in record.tables["designs"]}
    tricks = [row for row in record.rows("deviations", beats_natural=False) if _meets_natural(row)]
    best |= {_point_of(row, keys): row for row in sorted(tricks, key=lambda row: row["profit"])}
    return list(best.values())


def _point_of(row: Row, keys: list[str]) -> tuple[str, ...]:
    return row["design"], *(str(row[key]) for key in keys)


def _verdict(record: Record, design: Row) -> str:
    setups = design.get("setups", record.scenario["setups"])  # a sweep may vary them
    count = design.get("gameable_setups") if setups > 1 else 0
    return f"{design['verdict']} in {count} of {setups}" if count else str(design["verdict"])


def strategies_of(profile: str) -> str:
    """With room for a line to break."""
    return profile.replace(",", ", ")


def _on_one_design(record: Record, design: Row, trick: Row | None) -> Iterator[str]:
    """Sentences on its verdict, its power and its best trick."""
    setups = record.scenario["setups"]
    yield f"{design['design']}: {_verdict(record, design)} ({_VERDICTS[design['verdict']]})."
    yield f"If none cheats, the best vendor wins {share(figure_in(design, 'power'))} of trials."
    if trick is None:
        yield "No trick gains anything."
    elif _is_told(record, design) and trick["profit"] < 0:
        cost = gain(figure_in(trick, "profit")).lstrip("-")
        yield (
            f"Even the best trick costs {vendor(trick['agent'])} {cost} points of its chance: "
            f"{_trick(trick)}."
        )
    elif _is_told(record, design):
        yield (
            f"At most{' on average' * (setups > 1)}, {vendor(trick['agent'])} adds "
            f"{gain(figure_in(trick, 'profit')).lstrip('+')} points to its chance, with {_trick(trick)}."
        )
    if design.get("undecided"):
        yield f"Nobody wins {share(figure_in(design, 'undecided'))} of the trials."


def _is_told(record: Record, design: Row) -> bool:
    """Beside a decision, a trick that gains next to nothing is not worth the reader's time."""
    return design["verdict"] != NO_GAIN_FOUND or not record.decision_setups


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
    """The paper's formulas beside the simulation, where they apply."""
    if record.command == "run":  # whose tables have these figures already
        return
    rows = []
    for row in record.tables["designs"]:
        if all(row.get(f"power_{method}") is None for method in THEORIES):
            continue
        for label, name, told in (
            ("Best wins, no tricks", "power", percent),
            ("Best trick", "max_profit", points),
        ):
            columns = [name, *(f"{name}_{method}" for method in THEORIES)]
            rows.append([row["design"], label, *(told(figure_in(row, column)) for column in columns)])
    if rows:
        yield Grid("Theory beside simulation", ["Design", "", "Simulated", "Exact", "Large-sample"], rows)


def _trick(row: Row) -> str:
    if _meets_natural(row):
        return str(row["strategy"])
    if row["rivals"] == row["strategy"]:
        return f"{row['strategy']}, if its rival does so too"
    tricks = dict.fromkeys(name for name in row["rivals"].split(",") if name != "natural")
    return f"{row['strategy']}, if a rival plays {listing(tricks)}"


def _sales_change(record: Record, row: Row) -> str:
    quality = abs(record.rows("agents", agent=row["agent"])[0]["quality"])
    if not quality:
        return amount(figure_in(row, "performance_change"))
    change, low, high = (row[f"performance_change{end}"] / quality for end in ("", "_low", "_high"))
    digits = 0 if abs(change) >= 0.1 else 1
    interval = f" ({100 * low:z.{digits}f} to {100 * high:z.{digits}f})" if high - low > 1e-9 else ""
    return f"{change:+z.{digits}%}{interval}" if change else "0"


def in_full(record: Record) -> Iterator[Block]:
    """Every figure of one design."""
    yield Paragraph(
        "The strategy natural is honest play. Sales are what a choice would sell if every customer counted "
        "for that vendor.",
        "note",
    )
    yield _choices(record)
    yield _win_rates(record)
    if record.tables["deviations"]:
        yield _gains(record)


def _choices(record: Record) -> Grid:
    cells = [
        [row["agent"], row["strategy"], amount(figure_in(row, "performance")), action_words(row)]
        for row in record.rows("actions", setup=0)
    ]
    first = ", in the first market" if record.scenario["setups"] > 1 else ""
    return Grid(f"What each strategy chose{first}", ["Vendor", "Strategy", "Sales", "Choice"], cells)


def _win_rates(record: Record) -> Grid:
    rows = record.tables["win_rates"]
    theories = [method for method in THEORIES if method in rows[0]]
    cells = [
        [
            strategies_of(row["profile"]),
            row["agent"],
            *(percent(figure_in(row, name)) for name in ("win_rate", *theories)),
        ]
        for row in rows
    ]
    header = ["Strategies", "Vendor", "Wins", *(one.capitalize().replace("_", "-") for one in theories)]
    return Grid("Who wins, with the strategies in the order of the vendors", header, cells)


def _gains(record: Record) -> Grid:
    cells = [
        [
            row["agent"],
            row["strategy"],
            strategies_of(row["rivals"]),
            gain(figure_in(row, "profit")),
            _sales_change(record, row),
        ]
        for row in record.tables["deviations"]
    ]
    header = ["Vendor", "Strategy", "Rivals play", "Wins, points", "Sales"]
    return Grid("What each strategy gains over honest play", header, cells)


def audit_blocks(record: Record) -> Iterator[Block]:
    """Each design's worst equilibrium, how sure that is, and its best trick."""
    designs = record.tables["designs"]
    yield Grid(
        "If every vendor plays to win",
        ["Design", "Best vendor wins", "Sales given up"],
        [
            [
                row["design"],
                percent(figure_in(row, "equilibrium_power")),
                percent(figure_in(row, "performance_lost")),
            ]
            for row in designs
        ],
    )
    yield Paragraph(
        "That is in the worst equilibrium found: a choice of strategies from which no vendor gains by "
        "moving. Sales given up says how much less its campaigns would sell than honest ones.",
        "note",
    )
    for row in designs:
        played = [_equilibrium(record, row["design"])] if record.scenario["setups"] == 1 else []
        if words := [*played, *_how_sure(record, row)]:
            yield Paragraph(f"{row['design']}: {' '.join(words)}", "note")
    rows = [cells for design in designs for cells in _best_cheat(record, design["design"])]
    if rows:
        first = ", in the first market" if record.scenario["setups"] > 1 else ""
        yield Grid(
            f"The best trick against honest rivals, and what it chose{first}",
            ["Design", "Strategy", "Wins, points", "Choice"],
            rows,
        )


def action_words(row: Row) -> str:
    return str(row.get("action") or ", ".join(row["seeds"]) or "nobody")


def _played(strategy: str) -> str:
    return "honestly" if strategy == "natural" else strategy


def _equilibrium(record: Record, design: str) -> str:
    found = record.rows("equilibria", design=design)
    if not found:
        return "No equilibrium was found among the strategies played."
    worst = found[0]
    agents = (agent["name"] for agent in record.scenario["agents"])
    plays = ", ".join(
        f"{vendor(agent)} plays {_played(own)}"
        for agent, own in zip(agents, worst["profile"].split(","), strict=True)
    )
    kind = "dominant strategies" if worst["kind"] == "dominant" else worst["kind"]
    return f"{plays} ({kind}{f'; the worst of {len(found):,}' if len(found) > 1 else ''})."


def _how_sure(record: Record, design: Row) -> Iterator[str]:
    if "search" not in design:  # saved before audits searched again
        return
    rows = record.rows("equilibria", design=design["design"])
    found = ""
    if rows:
        gain = points(max(figure_in(row, "exploitability") for row in rows))
        found = ", and found nothing more to gain" if gain == "0" else f", and could still gain {gain} points"
    yield f"The search was {design['search']}{found}."
    if not design["closed"]:
        yield "It was stopped while it still found gains, so vendors may play otherwise."
    if not design["all_equilibria"]:
        yield "The game is too large to be sure of finding the worst equilibrium."


def _best_cheat(record: Record, design: str) -> Iterator[list[str]]:
    """Two rows of cells: the design's best trick, and the same vendor's honest choice."""
    gains = [
        row
        for row in record.rows("deviations", design=design, beats_natural=False)
        if set(row["rivals"].split(",")) == {"natural"} and row["low"] > 0
    ]
    if gains:
        cheat = max(gains, key=lambda row: (row["profit"], row["strategy"] == "best-response"))
        agent = cheat["agent"]
        trick, honest = (
            action_words(record.rows("actions", design=design, agent=agent, strategy=strategy)[0])
            for strategy in (cheat["strategy"], "natural")
        )
        yield [design, f"{agent}: {cheat['strategy']}", points(figure_in(cheat, "profit")), trick]
        yield ["", f"{agent}: honest play", "", honest]
