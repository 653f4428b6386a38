"""The fast path for long, tidy files: pandas' C parser, once every line is known to be a plain row."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ictourney.inputs.numbers import MISSING
from ictourney.inputs.table import Column
from ictourney.runtime.arrays import Floats


@dataclass(frozen=True)
class RegularCells:
    body: bytes
    delimiter: str

    def columns(self, wanted: Sequence[int], skip: int, numeric: int | None) -> list[Column | Floats]:
        start = 0
        for _ in range(skip):
            start = self.body.index(b"\n", start) + 1
        stream = io.BytesIO(self.body)
        stream.seek(start)
        missing: Any = {} if numeric is None else {numeric: list(MISSING)}
        try:
            frame = pd.read_csv(
                stream,
                sep=self.delimiter,
                header=None,
                usecols=sorted(set(wanted)),
                dtype={index: np.float64 if index == numeric else object for index in wanted},
                keep_default_na=False,
                na_filter=numeric is not None,
                na_values=missing,
            )
        except ValueError:
            if numeric is None:
                raise
            return self.columns(wanted, skip, None)
        if numeric is not None and np.isinf(frame[numeric]).any():
            return self.columns(wanted, skip, None)
        return [
            frame[index].to_numpy() if index == numeric else Column.of(frame[index].to_numpy())
            for index in wanted
        ]


def count_regular_rows(body: bytes, delimiter: str, width: int) -> int | None:
    """The number of lines, if each has `width` cells and nothing that needs a closer look."""
    if (b"#" in body and b" #" in body) or (delimiter == " " and (b"\t" in body or b'"' in body)):
        return None
    data = np.frombuffer(body, dtype=np.uint8)
    separator, line_feed = ord(delimiter), ord("\n")
    breaks = np.flatnonzero((data == separator) | (data == line_feed))
    if b'"' in body:
        quotes = np.flatnonzero(data == ord('"'))
        edges = (separator, line_feed, ord('"'))
        if len(quotes) % 2 or not np.isin(data[np.r_[quotes[::2] - 1, quotes[1::2] + 1]], edges).all():
            return None
        quoted = np.logical_xor.accumulate(data == ord('"'))[breaks]
        if (data[breaks[quoted]] == line_feed).any():
            return None
        breaks = breaks[~quoted]
    is_end = data[breaks] == line_feed
    rows = int(is_end.sum())
    if len(breaks) != rows * width or not is_end[width - 1 :: width].all():
        return None
    starts = np.r_[0, breaks[width - 1 : -1 : width] + 1]
    # A comment, an indent or a row of empty cells shows in a line's first bytes.
    if np.isin(data[starts[1:]], [*b"#%/ \t", separator]).any():
        return None
    if b'"' in body and (b'\n""' in body):
        return None
    if delimiter == " " and (np.diff(breaks) == 1).any():
        return None
    return rows
