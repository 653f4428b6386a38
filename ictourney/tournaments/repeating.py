"""What a page says about repeating its run."""

import json
import shlex
from typing import Any

from ictourney.report.blocks import Block, Grid, Paragraph, Section
from ictourney.tournaments.record import Record

_LISTS = {"versions": ["Software", "Version"], "inputs": ["Input", "SHA-256"]}


def how_to_repeat(record: Record) -> Section:
    """The command, the versions, the inputs and the scenario."""
    provenance = record.provenance
    source = [f"Played: {provenance['source']}."] if "source" in provenance else []
    blocks: list[Block] = [Paragraph(line) for line in [*source, *record.reading]]
    blocks += [
        Paragraph(
            "Run this where the first run was made, with the path of result.json and the inputs below. "
            "Objects that were passed in Python must be passed again."
        ),
        Paragraph(_command(record), "command"),
    ]
    for key, header in _LISTS.items():
        if provenance[key]:
            blocks.append(Grid("", header, [list(entry) for entry in provenance[key].items()]))
    blocks += [
        Paragraph("The scenario, with its defaults filled in", "heading"),
        Paragraph(json.dumps(record.scenario, indent=2, ensure_ascii=False), "code"),
    ]
    return Section("How to repeat this run", blocks)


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
