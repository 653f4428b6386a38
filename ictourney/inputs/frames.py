"""DataFrames as tables of text: a user's own, or one from a Parquet or Stata file."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ictourney.inputs.table import HEAD_ROWS, Column, Table
from ictourney.runtime.arrays import Floats


@dataclass(frozen=True)
class FrameCells:
    frame: pd.DataFrame

    def column(self, index: int, skip: int) -> Column:
        codes, values = pd.factorize(self.frame.iloc[:, index], use_na_sentinel=False)
        return Column.merged(codes, [_text(value) for value in values])

    def plain_numbers(self, index: int, skip: int) -> Floats | None:
        series = self.frame.iloc[:, index]
        if not pd.api.types.is_numeric_dtype(series):
            return None
        numbers = series.to_numpy(dtype=np.float64, na_value=np.nan)
        return None if np.isinf(numbers).any() else numbers

    def all_differ(self, index: int, skip: int) -> bool:
        return bool(self.frame.iloc[:, index].is_unique)


def _text(value: Any) -> str:
    if pd.isna(value) is True:
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def frame_table(name: str, frame: pd.DataFrame) -> Table:
    head = [list(map(_text, row)) for row in frame.iloc[:HEAD_ROWS].itertuples(index=False)]
    header = [str(heading).strip() for heading in frame.columns]
    return Table(name, np.arange(len(frame)), head, FrameCells(frame), header=header, row_word="row")
