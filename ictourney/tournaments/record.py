"""A result as plain data: exactly what `result.json` holds."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from ictourney.stats.rows import Row
from ictourney.support.notes import read_lines, warnings_among
from ictourney.tournaments.compare.advice import Advice

FORMAT = 1

# The columns that every result has, even where a table has no rows.
COLUMNS = {
    "designs": ("design", "verdict", "best_agent", "power", "power_low", "power_high", "max_profit"),
    "win_rates": ("design", "profile", "agent", "strategy", "win_rate", "low", "high"),
    "deviations": ("design", "agent", "strategy", "rivals", "profit", "low", "high", "performance_change"),
    "actions": ("design", "agent", "strategy", "performance"),
    "agents": ("agent", "quality", "low", "high"),
    "equilibria": ("design", "setup", "kind", "profile", "power", "performance_lost", "regret"),
    "given": ("design", "agent", "strategy", "win_rate", "low", "high", "profit", "sales", "same_as"),
    "leaderboard": ("entry", "rank", "win_rate", "low", "high", "sales", "close_to"),
    "opponents": ("strategy", "entries_ahead", "win_rate", "low", "high", "sales", "close_to"),
    "forfeits": ("entry", "reason", "file", "line"),
    "standings": ("design", "strategy", "rank", "win_rate", "low", "high", "profit", "sales"),
    "matches": ("design", "strategy", "opponent", "win_rate", "low", "high"),
    "learning": ("design", "strategy", "contest", "win_rate", "low", "high", "sales"),
    "options": ("option", "design", "length", "agent", "net", "low", "high", "fees", "behind", "recommended"),
    "thirds": ("key", "third", "start", "end", "option", "net", "low", "high", "changes_advice"),
    "campaigns": ("agent", "reach", "sales", "share_of_usual", "earns", "customers", "usual_sales"),
    "decision": (
        "design",
        "loss",
        "low",
        "high",
        "trial_loss",
        "hiring_loss",
        "hires_best",
        "gamed",
        "loss_tenfold",
        "behind",
        "money",
    ),
}
_COMPARISON_TABLES = ("designs", "win_rates", "deviations", "actions", "agents")
_OWN_TABLES = {"league": ("standings", "matches"), "appraise": ("options", "thirds", "campaigns")}


class FirstStep(NamedTuple):
    """How to start the trial that an appraisal advises."""

    words: str
    command: str  # empty if it takes Python


@dataclass
class Record:
    """All that a job found. Every report and plot is made from this alone."""

    command: str
    tables: dict[str, list[Row]]
    notes: list[str]
    reading: list[str]  # what was read and assumed
    advice: Advice
    provenance: dict[str, Any]  # scenario, engine, versions, inputs
    varied: dict[str, list[Any]] = field(default_factory=dict)
    drawing: dict[str, Any] | None = None  # a sample of the network, for its plot
    glossary: dict[str, dict[str, str]] = field(default_factory=dict)  # a line on each design and strategy
    decision_setups: int = 0
    logs: dict[str, list[str]] = field(default_factory=dict)  # the first lines that each entry printed
    first_step: FirstStep | None = None

    @property
    def scenario(self) -> dict[str, Any]:
        return dict(self.provenance["scenario"])

    def rows(self, table: str, **wanted: Any) -> list[Row]:
        rows = self.tables.get(table, [])
        return [row for row in rows if all(row.get(key) == value for key, value in wanted.items())]

    def columns(self, table: str) -> list[str]:
        found = {key: None for row in self.tables.get(table, []) for key in row}
        return list(found) or [*self.varied, *COLUMNS[table]]

    def frame(self, table: str) -> pd.DataFrame:
        rows = self.tables.get(table)
        frame = pd.DataFrame(rows, columns=self.columns(table))
        # A figure that is undefined in every row is still a column of numbers.
        return frame.astype({name: float for name in frame if rows and frame[name].isna().all()})

    def to_json(self, whole: bool = True) -> dict[str, Any]:
        """Only the `whole` has the drawing and the logs, which are needed to make a result's files."""
        return {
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
            **({"first_step": self.first_step._asdict()} if self.first_step else {}),
            **self.provenance,
            **({"drawing": self.drawing} if whole else {}),
            **({"logs": self.logs} if whole and self.logs else {}),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Record":
        """Keys that earlier releases did not write may be missing."""
        required = _OWN_TABLES.get(data["command"], _COMPARISON_TABLES)
        provenance = {key: data[key] for key in ("scenario", "engine", "versions", "inputs")}
        provenance |= {key: data[key] for key in ("source", "entries") if key in data}
        headline = data.get("headline", data["recommendation"])
        return cls(
            command=data["command"],
            tables={table: data[table] for table in COLUMNS if table in data or table in required},
            notes=read_lines(data["notes"]),
            reading=read_lines(data["reading"]),
            advice=Advice(
                data["recommended"], headline, data["recommendation"].removeprefix(headline).lstrip()
            ),
            provenance=provenance,
            varied=data["varied"],
            drawing=data.get("drawing"),
            glossary=data.get("glossary", {}),
            decision_setups=data.get("decision_setups", 0),
            logs=data.get("logs", {}),
            first_step=FirstStep(**data["first_step"]) if "first_step" in data else None,
        )
