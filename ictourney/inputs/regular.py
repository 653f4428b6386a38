"""The fast path for long, tidy files, once every line is known to be a plain row."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ictourney.inputs.numbers import MISSING
from ictourney.inputs.table import Column
from ictourney.runtime.arrays import Floats, Ints

_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)
_LONGEST_PACKED = 64
_LONGEST_REPEATED = 6  # numbers this short are few, so each distinct one is read once
_PLAIN = re.compile(r"(-?[0-9]+(\.[0-9]+)?)?")
_LINE_FEED, _QUOTE, _HASH, _SPACE = b'\n"# '


@dataclass(frozen=True)
class RegularCells:
    body: bytes  # with eight spare bytes at the end
    delimiter: str
    width: int
    breaks: Ints  # -1, and then the position after each cell
    lines: Ints  # [row]: the line on which it starts, from 0

    def column(self, index: int, skip: int) -> Column:
        """Cells are compared eight bytes at a time, so only the distinct ones ever become strings."""
        starts, ends = self._bounds(index, skip)
        if (ends - starts).max(initial=0) > _LONGEST_PACKED:
            return Column.of(self._texts(starts, ends))
        first, *later = self._packed(starts, ends)
        codes = _factorize(first)[0]
        for packed in later:
            more, distinct = _factorize(packed)
            codes = _factorize(codes * len(distinct) + more)[0]
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        return Column.merged(codes, self._texts(starts[firsts], ends[firsts]))

    def all_differ(self, index: int, skip: int) -> bool:
        digest, *later = self._packed(*self._bounds(index, skip))
        for packed in later:
            digest = (digest ^ digest >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15) + packed
        digest.sort()
        return bool((digest[1:] != digest[:-1]).all())

    def _packed(self, starts: Ints, ends: Ints) -> Iterator[Ints]:
        """Each cell's first eight bytes as a word, and then its next eight, up to a limit."""
        words: Ints = np.ndarray(len(self.body) - 7, "<u8", self.body, strides=(1,))
        lengths = ends - starts
        first = words[starts]
        first &= _FIRST_BYTES.take(lengths, mode="clip")
        yield first
        for offset in range(8, min(lengths.max(initial=0), _LONGEST_PACKED), 8):
            yield words[np.minimum(starts + offset, ends)] & _FIRST_BYTES[(lengths - offset).clip(0, 8)]

    def plain_numbers(self, index: int, skip: int, dot_is_decimal: bool = True) -> Floats | None:
        if not dot_is_decimal:
            return None
        starts, ends = self._bounds(index, skip)
        if (ends - starts).max(initial=0) <= _LONGEST_REPEATED:
            codes, words = _factorize(next(self._packed(starts, ends)))
            cells = [cell.decode(errors="replace") for cell in words.astype("<u8").view("S8").tolist()]
            if all(map(_PLAIN.fullmatch, cells)):
                return np.array([cell or "nan" for cell in cells], dtype=np.float64)[codes]
        stream = io.BytesIO(self.body)
        stream.seek(int(self.breaks[skip * self.width]) + 1)
        try:
            frame = pd.read_csv(
                stream,
                sep=self.delimiter,
                header=None,
                usecols=[index],
                nrows=len(self.breaks) // self.width - skip,
                dtype=np.float64,
                keep_default_na=False,
                na_values=list(MISSING),
            )
        except ValueError:
            return None
        numbers = frame.iloc[:, 0].to_numpy(dtype=np.float64)
        return None if np.isinf(numbers).any() else numbers

    def _bounds(self, index: int, skip: int) -> tuple[Ints, Ints]:
        first = skip * self.width + index
        return self.breaks[first : -1 : self.width] + 1, self.breaks[first + 1 :: self.width]

    def _texts(self, starts: Ints, ends: Ints) -> list[str]:
        texts = [
            self.body[start:end].decode() for start, end in zip(starts.tolist(), ends.tolist(), strict=True)
        ]
        return [text[1:-1].replace('""', '"') if text[:1] == '"' else text for text in texts]


def regular_cells(body: bytes, delimiter: str, width: int, comments: bool | None) -> RegularCells | None:
    """None unless each row has `width` cells, and nothing that needs a closer look."""
    has_quotes = b'"' in body
    if delimiter == " " and (b"\t" in body or has_quotes):
        return None
    data = np.frombuffer(body, dtype=np.uint8)
    separator = ord(delimiter)
    is_break = np.empty(len(data) + 1, dtype=bool)  # with one before the first byte
    is_break[0] = True
    np.equal(data, _LINE_FEED, out=is_break[1:])
    rows = np.count_nonzero(is_break) - 1
    is_break[1:] |= data == separator
    bounds = np.flatnonzero(is_break)
    bounds -= 1

    quoted_feeds = bounds[:0]
    if has_quotes:
        if b'\n""' in body or not _quotes_whole_cells(data, separator):
            return None
        is_quoted = np.logical_xor.accumulate(data == _QUOTE)[bounds]
        quoted = bounds[is_quoted]
        quoted_feeds = quoted[data[quoted] == _LINE_FEED]
        rows -= len(quoted_feeds)
        bounds = bounds[~is_quoted]
    if len(bounds) != 1 + rows * width or (data[bounds[width::width]] != _LINE_FEED).any():
        return None
    if delimiter == " " and (np.diff(bounds) == 1).any():
        return None

    starts = bounds[:-1:width] + 1
    if _starts_oddly(data, starts[1:], separator, comments):
        return None
    if b"#" in body and b" #" in body:
        is_anywhere = comments or delimiter == " "
        if is_anywhere or (comments is None and _has_hash_in_a_last_cell(data, bounds, width)):
            return None  # it may start a comment
    lines = np.arange(rows)
    if len(quoted_feeds):
        lines += np.searchsorted(quoted_feeds, starts)
    return RegularCells(body + bytes(8), delimiter, width, bounds, lines)


def _quotes_whole_cells(data: Ints, separator: int) -> bool:
    quotes = np.flatnonzero(data == _QUOTE)
    outside = np.r_[quotes[::2] - 1, quotes[1::2] + 1]
    return len(quotes) % 2 == 0 and bool(_among(data[outside], separator, _LINE_FEED, _QUOTE).all())


def _starts_oddly(data: Ints, starts: Ints, separator: int, comments: bool | None) -> bool:
    """A comment, an indent or a row of empty cells shows in a row's first byte."""
    first_bytes = data[starts]
    if not comments and (first_bytes == _HASH).all():  # order numbers, such as #1001
        return not _among(data[starts + 1], *b"0123456789").all()
    return bool(_among(first_bytes, *b"#%/ \t", separator).any())


def _has_hash_in_a_last_cell(data: Ints, bounds: Ints, width: int) -> bool:
    hashes = np.flatnonzero(data == _HASH)
    after_a_space = hashes[data[hashes - 1] == _SPACE]
    return bool((np.searchsorted(bounds, after_a_space) % width == 0).any())


def _factorize(words: Ints) -> tuple[Ints, Ints]:
    # Left to itself, pandas sizes its table for all-distinct cells, and that leaves the cache.
    return pd.factorize(words, size_hint=1024)


def _among(data: Ints, *wanted: int) -> Ints:
    return np.asarray(np.isin(np.arange(256), wanted)[data])
