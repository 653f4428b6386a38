"""How to read a network."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

from ictourney.support.errors import InputError, cure_for_quotes, several, suggestion
from ictourney.support.tables.reading import TableOptions

_CHOICES = {
    "format": (
        None,
        "edges",
        "matrix",
        "matrix-market",
        "graphml",
        "gexf",
        "gml",
        "pajek",
        "json",
        "gdf",
        "sif",
        "adjacency-list",
    ),
    "repeats": ("refuse", "max", "mean", "independent"),
    "ids": (None, "label", "number", "whole", "lower", "text"),
    "missing_ids": (None, "drop", "keep"),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions(TableOptions):
    directed: bool | None = None
    probability: float | str = "weighted-cascade"
    format: str | None = None
    source_column: str | int | None = None
    target_column: str | int | None = None
    probability_column: str | int | None = None
    repeats: str = "refuse"
    ids: str | None = None
    missing_ids: str | None = None
    two_sided: bool | None = None
    leave_out: Any = None  # an id, or several. It is kept as a tuple of text

    def __post_init__(self) -> None:
        for option, choices in _CHOICES.items():
            value = getattr(self, option)
            if value not in choices:
                raise InputError(
                    f'{option} cannot be "{value}". {suggestion(str(value), filter(None, choices))}'
                )
        if self.leave_out is not None:
            object.__setattr__(self, "leave_out", tuple(map(str, several(self.leave_out))))
        chance: object = self.probability
        is_number = isinstance(chance, Real) and not isinstance(chance, bool)
        if not (0 <= chance <= 1 if is_number else chance in ("weighted-cascade", "column")):  # type: ignore[operator]
            cure = cure_for_quotes(chance) or 'Give a number from 0 to 1, "weighted-cascade" or "column"'
            raise InputError(f"probability cannot be {chance!r}. {cure}.")
        if self.probability_column is not None and self.probability != "column":
            raise InputError('probability_column is used only with probability "column". Set that too.')

    @property
    def wants_values(self) -> bool:
        return self.probability == "column"
