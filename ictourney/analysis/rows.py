"""Estimates as the columns of a row."""

import math
from typing import Any

from ictourney.analysis.estimates import LEVEL, Estimate
from ictourney.analysis.samples import Sample

Row = dict[str, Any]


def point_words(point: dict[str, Any]) -> str:
    return " ".join(f"{key}={value}" for key, value in point.items())


def with_interval(name: str, estimate: Estimate | None, index: Any = (), prefix: str | None = None) -> Row:
    """The columns `name`, `name_low` and `name_high`, or the last two under another prefix.

    An undefined figure is None.
    """
    prefix = f"{name}_" if prefix is None else prefix
    figures = [math.nan] * 3 if estimate is None else [float(part[index]) for part in estimate]
    keys = name, f"{prefix}low", f"{prefix}high"
    return {key: figure if math.isfinite(figure) else None for key, figure in zip(keys, figures, strict=True)}


def estimate_performance(sample: Sample, level: float = LEVEL) -> Estimate:
    """A single fold is an exact value, as in the paper's markets."""
    return (
        Estimate(sample.mean, sample.mean, sample.mean) if len(sample.folds) == 1 else sample.estimate(level)
    )


def too_close(agents: list[Row]) -> tuple[str, str] | None:
    """The two best agents, if their qualities cannot be told apart."""
    first, second = sorted(agents, key=lambda row: -row["quality"])[:2]
    margin = math.hypot(first["quality"] - first["low"], second["high"] - second["quality"])
    is_close = first["quality"] - second["quality"] <= margin + 1e-12 * abs(first["quality"])
    return (first["agent"], second["agent"]) if is_close else None
