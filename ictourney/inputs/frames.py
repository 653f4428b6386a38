"""DataFrames as tables of text: a user's own, or one from a Parquet or Stata file."""

import io
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ictourney.inputs.archives import require_size
from ictourney.inputs.errors import InputError, clipped
from ictourney.inputs.table import HEAD_ROWS, Column, Table
from ictourney.inputs.text import File
from ictourney.runtime.arrays import Floats


@dataclass(frozen=True)
class FrameCells:
    frame: pd.DataFrame

    def column(self, index: int, skip: int) -> Column:
        series = self.frame.iloc[:, index]
        try:
            codes, values = pd.factorize(series, use_na_sentinel=False)
        except (TypeError, NotImplementedError):  # cells that hold lists
            codes, values = pd.factorize(series.map(str))
        return Column.merged(codes, [_text(value) for value in values])

    def plain_numbers(self, index: int, skip: int) -> Floats | None:
        series = self.frame.iloc[:, index]
        if not pd.api.types.is_numeric_dtype(series):
            return None
        numbers = series.to_numpy(dtype=np.float64, na_value=np.nan)
        return None if np.isinf(numbers).any() else numbers

    def all_differ(self, index: int, skip: int) -> bool:
        series = self.frame.iloc[:, index]
        return pd.api.types.is_numeric_dtype(series) and series.is_unique


def _text(value: Any) -> str:
    if pd.isna(value) is True:
        return ""
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return str(int(value) if isinstance(value, float | np.floating) and value.is_integer() else value)


def frame_table(name: str, frame: pd.DataFrame) -> Table:
    head = [list(map(_text, row)) for row in frame.iloc[:HEAD_ROWS].itertuples(index=False)]
    header = [str(heading).strip() for heading in frame.columns]
    return Table(name, np.arange(len(frame)), head, FrameCells(frame), header=header, row_word="row")


def read_frame(file: File) -> Table:
    try:
        frame = _parquet(file) if file.frame_kind == "Parquet" else _stata(file)
    except InputError:
        raise
    except Exception as error:  # the readers raise whatever they run into
        raise InputError(
            f"{file.name}: this {file.frame_kind} file is damaged ({clipped(str(error), 120)}). "
            "Save it again."
        ) from None
    if frame.empty:
        raise InputError(f"{file.name}: there is a header but no rows. Check the export.")
    table = frame_table(file.name, frame.reset_index(drop=all(name is None for name in frame.index.names)))
    return replace(table, lines=table.lines + 1)


def _parquet(file: File) -> pd.DataFrame:
    try:
        from pyarrow.parquet import read_metadata
    except ImportError:
        raise InputError(
            f'{file.name}: Parquet needs its extra. In the ictourney folder, run: pip install ".[parquet]"'
        ) from None
    about = read_metadata(io.BytesIO(file.data))
    unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    require_size(file.name, max(unpacked, 2 * about.num_rows * about.num_columns))
    # Nullable columns keep long ids whole beside missing ones.
    return pd.read_parquet(io.BytesIO(file.data), dtype_backend="numpy_nullable")


def _stata(file: File) -> pd.DataFrame:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about labels and encodings, which it copes with
        try:
            return pd.read_stata(io.BytesIO(file.data))
        except ValueError:  # two values share a label
            return pd.read_stata(io.BytesIO(file.data), convert_categoricals=False)
