"""`report.html`: one file that opens offline. Jinja escapes every value."""

import base64
import json
import shlex
from collections.abc import Mapping
from typing import Any

from jinja2 import Environment, PackageLoader, Template

from ictourney.report import appraisal_story
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.escaping import printable
from ictourney.report.story import tell, title
from ictourney.results.record import Record

_MOST_ROWS = 1000
_CAPTIONS = {
    "ranking": "How often each strategy wins, over all opponents and seats",
    "head-to-head": "Each strategy against each",
    "learning": "Win rates and sales, contest by contest",
    "decision": "The sales that each design is expected to lose",
    "profits": "What each trick adds to a vendor's chance of winning",
    "win-rates": "Who wins under each choice of strategies",
    "network": "Where each strategy puts its seeds, and whom they reach",
    "sweep": "The best trick, how often the best vendor wins if none cheats, and the loss",
    "heat-map": "The best trick, and how often the best vendor wins if none cheats, over two settings",
    "money": "What each option is worth, by the length of the trial",
}


def _template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("ictourney.report", "."), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["printable"] = printable
    macros = environment.get_template("blocks.html").module
    environment.globals |= {macro: getattr(macros, macro) for macro in ("blocks", "figure")}
    return environment.get_template(f"{name}.html")


def plain_page(title: str, blocks: list[Block], plot: bytes) -> str:
    """The plot follows the first table, or the first block if there is no table."""
    end = 1 + next((place for place, block in enumerate(blocks) if isinstance(block, Grid)), 0)
    return _template("frame").render(
        title=title, lead=blocks[:end], rest=blocks[end:], image=base64.b64encode(plot).decode()
    )


def notebook_html(record: Record) -> str:
    return str(_template("blocks").module.blocks(tell(record)))  # type: ignore[attr-defined]


def page(record: Record, plots: Mapping[str, bytes]) -> str:
    if record.command == "appraise":
        return _appraisal_page(record, plots["money"])
    story = [block for block in tell(record) if not (isinstance(block, Paragraph) and block.style == "title")]
    images = {kind: (_CAPTIONS[kind], base64.b64encode(image).decode()) for kind, image in plots.items()}
    # The advice comes first, then the job's own table and its plot, and then the rest.
    warnings, advice = (
        [one for one in story if isinstance(one, Paragraph) and one.style == style]
        for style in ("warning", "advice")
    )
    story = [block for block in story if block not in warnings + advice]
    is_led = "decision" in images or record.command in ("league", "sweep")
    end = 0
    if "decision" in images:
        end = next((place + 1 for place, block in enumerate(story) if isinstance(block, Grid)), 0)
    elif "leaderboard" in record.tables:  # a class wants that and the forfeits before any plot
        end = len(story)
    main = [images.pop("decision" if "decision" in images else next(iter(images)))] if is_led else []
    return _template("page").render(
        title=title(record),
        lead=[*warnings, *advice, *story[:end]],
        main=main,
        story=story[end:],
        has_verdicts="designs" in record.tables,
        plots=list(images.values()),
        **_appendix(record),
    )


def _appraisal_page(record: Record, plot: bytes) -> str:
    story = appraisal_story
    return _template("appraisal").render(
        title=title(record),
        lead=[story.question(record), *story.answer(record)],
        caption=_CAPTIONS["money"],
        image=base64.b64encode(plot).decode(),
        rest=[*story.figures(record), *story.assumptions(record), *story.limits(record)],
        first_step=list(story.first_step(record)),
        **_appendix(record),
    )


def _appendix(record: Record) -> dict[str, Any]:
    """The raw tables, and what it takes to repeat the run."""
    source = [f"Played: {record.provenance['source']}."] if "source" in record.provenance else []
    return {
        "tables": {name: _table(record, name) for name, rows in record.tables.items() if rows},
        "reading": [Paragraph(line) for line in [*source, *record.reading]],
        "command": _command(record),
        "provenance": [
            Grid("", header, [list(entry) for entry in record.provenance[key].items()])
            for key, header in (("versions", ["Software", "Version"]), ("inputs", ["Input", "SHA-256"]))
            if record.provenance[key]
        ],
        "scenario": json.dumps(record.scenario, indent=2, ensure_ascii=False),
    }


def _table(record: Record, name: str) -> list[Block]:
    rows = record.tables[name]
    columns = record.columns(name)
    cut = (
        f"The first {_MOST_ROWS:,} of {len(rows):,} rows; {name}.csv has all"
        if len(rows) > _MOST_ROWS
        else ""
    )
    return [Grid(cut, columns, [[_cell(row.get(column)) for column in columns] for row in rows[:_MOST_ROWS]])]


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_cell, value))
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def _command(record: Record) -> str:
    words = ["ictourney", record.command, "result.json"]
    for key, values in record.varied.items():
        words += ["--vary", f"{key}={','.join(map(_toml, values))}"]
    if lengths := {row["length"] for row in record.tables.get("options", []) if row["length"]}:
        words += ["--lengths", ",".join(f"{length:.12g}" for length in sorted(lengths))]
    if entries := record.provenance.get("entries"):
        words += ["--entries", entries["folder"], "--time-limit", f"{entries['time_limit']:g}"]
    return shlex.join(words + ["--engine", "mesa"] * (record.provenance["engine"] == "mesa"))


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ",".join(f"{_toml(key)}={_toml(inner)}" for key, inner in value.items()) + "}"
    return (
        f"[{','.join(map(_toml, value))}]"
        if isinstance(value, list)
        else json.dumps(value, ensure_ascii=False)
    )
