"""What a simulated job found, as plain data: exactly what its `result.json` holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ictourney.report.storage.folder import FORMAT
from ictourney.stats.rows import Row, TypedRow
from ictourney.support.notes import kinds_to_store, read_lines, warnings_among

Typed = TypeVar("Typed", bound=TypedRow)


class Advice(NamedTuple):
    design: str | None  # None if no design can be recommended
    headline: str  # what to do, and why
    details: str = ""

    @property
    def words(self) -> str:
        return f"{self.headline} {self.details}".rstrip()


@dataclass
class Record:
    """Every report and plot is made from this alone, so a saved result can be told without its code."""

    command: str
    tables: dict[str, list[Row]]
    notes: list[str]
    reading: list[str]  # what was read and assumed
    advice: Advice
    provenance: dict[str, Any]  # scenario, source, engine, versions, inputs
    glossary: dict[str, dict[str, str]]  # a line on each design and strategy
    decision_setups: int = 0
    varied: dict[str, list[Any]] = field(default_factory=dict)  # a sweep's keys and their values
    own: dict[str, Any] = field(default_factory=dict)  # further keys of the JSON, which only this job has
    # These two are saved, since files are made from them, but are not printed.
    drawing: dict[str, Any] | None = None  # a sample of the network, for its plot
    logs: dict[str, list[str]] = field(default_factory=dict)  # the first lines that each entry printed
    saved_in: Path = field(default_factory=Path)  # which is not stored, since a folder may be moved

    @property
    def scenario(self) -> dict[str, Any]:
        return dict(self.provenance["scenario"])

    def has(self, kind: type[TypedRow]) -> bool:
        """Whether there is any row of this table."""
        return bool(self.tables.get(kind.table))

    def rows(self, kind: type[Typed], **wanted: Any) -> list[Typed]:
        """The rows of one table that have the wanted values."""
        rows = self.tables.get(kind.table, [])
        return kind.read((row for row in rows if wanted.items() <= row.items()), self.varied)

    def to_json(self, is_saved: bool) -> dict[str, Any]:
        """A saved record also holds what only its pages need: the notes' kinds, the drawing and the logs."""
        data = {
            "format": FORMAT,
            "command": self.command,
            **self.tables,
            "notes": self.notes,
            "reading": self.reading,
            "warnings": warnings_among([*self.reading, *self.notes]),
            "recommended": self.advice.design,
            "recommendation": self.advice.words,
            "headline": self.advice.headline,
            "varied": self.varied,
            "glossary": self.glossary,
            "decision_setups": self.decision_setups,
            **self.own,
            **self.provenance,
        }
        if is_saved:
            data |= {"note_kinds": kinds_to_store(self.notes), "drawing": self.drawing}
        if is_saved and self.logs:
            data["logs"] = self.logs
        return data

    @classmethod
    def from_json(cls, data: dict[str, Any], tables: Sequence[type[TypedRow]]) -> "Record":
        """Keys that earlier releases did not write may be missing."""
        provenance = {key: data[key] for key in ("scenario", "engine", "versions", "inputs")}
        if "source" in data:
            provenance["source"] = data["source"]
        headline = data.get("headline", data["recommendation"])
        details = data["recommendation"].removeprefix(headline).lstrip()
        record = cls(
            command=data["command"],
            tables={one.table: data[one.table] for one in tables if one.is_required or one.table in data},
            notes=read_lines(data["notes"], data.get("note_kinds", ())),
            reading=read_lines(data["reading"]),
            advice=Advice(data["recommended"], headline, details),
            provenance=provenance,
            glossary=data.get("glossary", {}),
            decision_setups=data.get("decision_setups", 0),
            varied=data["varied"],
            drawing=data.get("drawing"),
            logs=data.get("logs", {}),
        )
        known = {*record.to_json(is_saved=True), "files"}
        record.own = {key: value for key, value in data.items() if key not in known}
        return record
