"""DataFrames as tables of text: a user's own, or one from a Parquet or Stata file."""

import io
import re
import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ictourney.support.arrays import Floats
from ictourney.support.errors import InputError, clipped, listing
from ictourney.support.tables.archives import require_size
from ictourney.support.tables.numbers import is_number
from ictourney.support.tables.table import HEAD_ROWS, Column, Table
from ictourney.support.tables.text import File

INDEX_HEADING = "index"  # for one that has no name
_UNKNOWN = re.compile(
    r"n/?a|nan|null|\.|dk|.*(missing|unknown|refus|n.t know|no answer|no response|not applicable).*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class FrameCells:
    frame: pd.DataFrame
    numbers: dict[int, Floats] = field(default_factory=dict)  # behind the columns that have value labels

    def column(self, index: int, skip: int) -> Column:
        series = self.frame.iloc[:, index]
        try:
            codes, values = pd.factorize(series, use_na_sentinel=False)
        except (TypeError, NotImplementedError):  # cells that hold lists
            codes, values = pd.factorize(series.map(str))
        return Column.merged(codes, [_text(value) for value in values])

    def plain_numbers(self, index: int, skip: int, dot_is_decimal: bool = True) -> Floats | None:
        if index in self.numbers:
            return self.numbers[index]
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
    """A Parquet or Stata file, with any named index among its columns."""
    try:
        frame, codes = (_parquet(file), None) if file.frame_kind == "Parquet" else _stata(file)
    except InputError:
        raise
    except Exception as error:  # the readers raise whatever they run into
        raise InputError(
            f"{file.name}: this {file.frame_kind} file is damaged ({clipped(str(error), 120)}). "
            "Save it again."
        ) from None
    if frame.empty:
        raise InputError(f"{file.name}: there is a header but no rows. Check the export.")
    if any(name is not None for name in frame.index.names):
        copies = [name for name in frame.index.names if name in frame.columns]
        frame = frame.droplevel(copies) if 0 < len(copies) < frame.index.nlevels else frame
        frame = frame.reset_index(drop=set(frame.index.names) <= set(copies))
    table = frame_table(file.name, frame)
    if codes is not None:
        table = _with_value_labels(table, frame, codes)
    return replace(table, lines=table.lines + 1)


def _with_value_labels(table: Table, frame: pd.DataFrame, codes: pd.DataFrame) -> Table:
    """As text a labelled column gives its labels, and as numbers it gives the numbers behind them."""
    numbers = {}
    notes = {}
    for index in np.flatnonzero(frame.dtypes == "category").tolist():
        (labels,) = table.columns(index)
        own = codes.iloc[:, index].to_numpy(dtype=np.float64, na_value=np.nan)
        code_of = {label: own[labels.first_row(place)] for place, label in enumerate(labels.values) if label}
        # Surveys give a code such as 99 to an answer that is not known.
        unknown = {label for label, code in code_of.items() if code and _UNKNOWN.fullmatch(label)}
        said = [label for label in labels.values if label and label not in unknown]
        if all(map(is_number, said)):  # such as yes and no, whose codes may well be 1 and 2
            as_said = Column(labels.codes, ["" if label in unknown else label for label in labels.values])
            numbers[index] = table.numbers(as_said, ".")
            continue
        is_unknown = np.array([label in unknown for label in labels.values])[labels.codes]
        numbers[index] = np.where(is_unknown, np.nan, own)
        meanings = [
            f"{label} as {'missing' if label in unknown else f'{code:g}'}"
            for label, code in code_of.items()
            if not is_number(label)
        ]
        notes[index] = (
            f'the value labels of "{table.heading(index)}" were read as numbers: {listing(meanings, 6)}'
        )
    return replace(table, source=FrameCells(frame, numbers), number_notes=notes, unlabelled=FrameCells(codes))


def with_index(table: Table) -> Table:
    """With a frame's index as its last columns, unless that only numbers the rows."""
    if not isinstance(table.source, FrameCells):
        return table
    frame = table.source.frame
    index = frame.index
    if index.names == [None] and pd.api.types.is_integer_dtype(index):
        return table
    levels = index.to_frame(index=False).set_axis([name or INDEX_HEADING for name in index.names], axis=1)
    new = levels.loc[:, ~levels.columns.isin(frame.columns)]
    wider = pd.concat([frame.reset_index(drop=True), new], axis=1)
    added = range(frame.shape[1], wider.shape[1])
    return replace(frame_table(table.name, wider), lines=table.lines, index_columns=added)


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


def _stata(file: File) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table with its value labels, and without."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about labels and encodings, which it copes with
        codes = pd.read_stata(io.BytesIO(file.data), convert_categoricals=False)
        try:
            return pd.read_stata(io.BytesIO(file.data)), codes
        except ValueError:  # two values share a label
            return codes, codes
