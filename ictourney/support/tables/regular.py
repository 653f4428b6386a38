"""The fast path for long, tidy files, once every line is known to be a plain row."""

import io
import re
from dataclasses import dataclass, field

import numpy as np

from ictourney.support.arrays import Floats, Ints, slices
from ictourney.support.tables.numbers import MISSING
from ictourney.support.tables.table import Column, factorized, first_appearances
from ictourney.support.threads import in_threads

_LONGEST_PACKED = 64  # bytes
_LONGEST_REPEATED = 6  # numbers this short are few, so each distinct one is read once
# [length, word]: keeps a cell's own bytes, and clears those that follow it.
_MASKS = (255 * np.tri(_LONGEST_PACKED + 1, _LONGEST_PACKED, -1, dtype=np.uint8)).view("<u8")
_PLAIN = re.compile(r"(-?[0-9]+(\.[0-9]+)?)?")
_LINE_FEED, _QUOTE, _HASH, _SPACE = b'\n"# '
_BYTES_AT_ONCE = 1 << 20  # which stay in the processor's cache
_ROWS_AT_ONCE = 1 << 13


@dataclass(frozen=True)
class RegularCells:
    """Cells are compared as words of eight bytes, so only the distinct ones ever become strings."""

    body: bytes
    delimiter: str
    width: int
    breaks: Ints  # -1, and then the position after each cell
    lines: Ints  # [row]: the line on which it starts, from 0
    has_quotes: bool
    _read: dict[tuple[int, int, int | None], Column] = field(default_factory=dict)  # several steps want each

    def column(self, index: int, skip: int, length: int | None = None) -> Column:
        """With a `length`, only the beginning of each cell."""
        if (index, skip, length) not in self._read:
            starts, ends = self._bounds(index, skip)
            cut = ends if length is None else np.minimum(ends, starts + length)
            self._read[index, skip, length] = self._column(starts, cut)
        return self._read[index, skip, length]

    def all_differ(self, index: int, skip: int) -> bool:
        starts, ends = self._bounds(index, skip)
        digests = np.sort(_digests(self._words(starts, ends - starts)))
        return bool((digests[1:] != digests[:-1]).all())

    def plain_numbers(self, index: int, skip: int, dot_is_decimal: bool = True) -> Floats | None:
        """Short numbers repeat, so each distinct one is read once. pandas reads any others."""
        if not dot_is_decimal:
            return None
        starts, ends = self._bounds(index, skip)
        lengths = ends - starts
        if lengths.max(initial=0) <= 8 and (lengths > _LONGEST_REPEATED).mean() < 0.02:
            column = self._column(starts, ends)
            if all(map(_PLAIN.fullmatch, column.values)):
                return np.array([cell or "nan" for cell in column.values], dtype=np.float64)[column.codes]

        import pandas as pd  # late, as it is slow to import

        stream = io.BytesIO(self.body)
        stream.seek(int(self.breaks[skip * self.width]) + 1)
        try:
            frame = pd.read_csv(
                stream,
                sep=self.delimiter,
                header=None,
                usecols=[index],
                nrows=len(self.lines) - skip,
                dtype=np.float64,
                keep_default_na=False,
                na_values=list(MISSING),
            )
        except ValueError:
            return None
        numbers = frame.iloc[:, 0].to_numpy(dtype=np.float64)
        return None if np.isinf(numbers).any() else numbers

    def _bounds(self, index: int, skip: int) -> tuple[Ints, Ints]:
        """Where each cell starts and ends, without its quotes."""
        first = skip * self.width + index
        starts = self.breaks[first : -1 : self.width] + 1
        ends = self.breaks[first + 1 :: self.width]
        if not self.has_quotes:
            return starts, ends
        is_quoted = np.frombuffer(self.body, dtype=np.uint8)[starts] == _QUOTE
        return starts + is_quoted, ends - is_quoted

    def _column(self, starts: Ints, ends: Ints) -> Column:
        lengths = ends - starts
        if lengths.max(initial=0) > _LONGEST_PACKED:
            return self._column_by_texts(starts, ends)
        words = self._words(starts, lengths)
        codes, firsts = _numbered(_digests(words))
        distinct = words[firsts]
        if words.shape[1] > 1 and not _are_alike(words, distinct, codes):  # two cells share a digest
            return self._column_by_texts(starts, ends)

        # A zero byte after each cell parts it from the next, so that all are decoded at once.
        padded = np.zeros((len(distinct), 8 * words.shape[1] + 1), dtype=np.uint8)
        padded[:, :-1] = distinct.view(np.uint8)
        is_kept = padded != 0
        is_kept[:, -1] = True
        packed = padded[is_kept]
        joined = packed.tobytes().decode(errors="replace")
        texts = joined.replace('""', '"').split("\0")
        texts.pop()
        is_bare = joined.isascii() and not (packed - np.uint8(1) < _SPACE).any()  # so nothing to strip
        return Column(codes, texts) if is_bare else Column.merged(codes, texts)

    def _column_by_texts(self, starts: Ints, ends: Ints) -> Column:
        cells = zip(starts.tolist(), ends.tolist(), strict=True)
        return Column.of(
            [self.body[start:end].decode(errors="replace").replace('""', '"') for start, end in cells]
        )

    def _words(self, starts: Ints, lengths: Ints) -> Ints:
        """`[cell, word]`: its first bytes, up to a limit, and zeros after its end."""
        lengths = np.minimum(lengths, _LONGEST_PACKED)
        count = max(1, -(-int(lengths.max(initial=0)) // 8))
        # The last few cells are too near the end to be packed from the body itself.
        tail = max(len(self.body) - _LONGEST_PACKED, 0)
        is_in_the_tail = starts >= tail
        words = _packed(self.body, np.minimum(starts, tail), count)
        padded_tail = self.body[tail:] + bytes(_LONGEST_PACKED)
        words[is_in_the_tail] = _packed(padded_tail, starts[is_in_the_tail] - tail, count)
        masks = np.ascontiguousarray(_MASKS[:, :count])
        for rows in slices(len(words), _ROWS_AT_ONCE):
            words[rows] &= masks.take(lengths[rows], axis=0)
        return words


def _packed(data: bytes, starts: Ints, count: int) -> Ints:
    """`[start, word]`: that many words from each start on."""
    at_each_byte: Ints = np.ndarray(len(data) - 8 * count + 1, f"V{8 * count}", data, strides=(1,))
    return at_each_byte[starts].view("<u8").reshape(-1, count)


def _numbered(digests: Ints) -> tuple[Ints, Ints]:
    """Each cell's code, and each code's first cell. Exports often repeat a cell on the next lines."""
    is_new = np.r_[True, digests[1:] != digests[:-1]]
    run_starts = np.flatnonzero(is_new)
    codes = factorized(digests[run_starts], size_hint=1024)[0]  # left to itself, the table leaves the cache
    return codes.repeat(np.diff(run_starts, append=len(digests))), run_starts[first_appearances(codes)]


def _digests(words: Ints) -> Ints:
    """`[cell]`. A cell of one word is its own digest."""
    digests = words[:, 0].copy()
    for rows in slices(len(words), _ROWS_AT_ONCE):
        for word in words[rows, 1:].T:
            mixed = (digests[rows] ^ digests[rows] >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15)
            digests[rows] = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xBF58476D1CE4E5B9) + word
    return digests


def _are_alike(words: Ints, distinct: Ints, codes: Ints) -> bool:
    chunks = slices(len(words), _ROWS_AT_ONCE)
    return all(np.array_equal(words[rows], distinct.take(codes[rows], axis=0)) for rows in chunks)


def regular_cells(body: bytes, delimiter: str, width: int, comments: bool | None) -> RegularCells | None:
    """None unless each row has `width` cells, and nothing that needs a closer look."""
    has_quotes = b'"' in body
    if delimiter == " " and (b"\t" in body or has_quotes):
        return None
    data = np.frombuffer(body, dtype=np.uint8)
    separator = ord(delimiter)
    bounds, rows, quotes = _scan(data, separator, has_quotes)

    quoted_feeds = bounds[:0]
    if has_quotes:
        if not _quotes_whole_cells(data, quotes, separator):
            return None
        quoted = _between_quotes(bounds, quotes)
        quoted_feeds = bounds[quoted][data[bounds[quoted]] == _LINE_FEED]
        rows -= len(quoted_feeds)
        bounds = np.delete(bounds, quoted)
    if len(bounds) != 1 + rows * width or (data[bounds[width::width]] != _LINE_FEED).any():
        return None
    if delimiter == " " and (np.diff(bounds) == 1).any():
        return None

    starts = bounds[:-1:width] + 1
    if _starts_oddly(data, starts[1:], separator, comments):
        return None
    if comments is not False and b"#" in body:
        hashes = _hashes_after_a_space(data).astype(bounds.dtype)
        is_in_a_last_cell = np.searchsorted(bounds, hashes) % width == 0
        if len(hashes) and (comments or delimiter == " " or is_in_a_last_cell.any()):
            return None  # it may start a comment
    lines = np.arange(rows)
    if len(quoted_feeds):
        lines += np.searchsorted(quoted_feeds, starts)
    return RegularCells(body, delimiter, width, bounds, lines, has_quotes)


def _scan(data: Ints, separator: int, has_quotes: bool) -> tuple[Ints, int, Ints]:
    """Where the separators and line feeds are, after a -1; how many are line feeds; where the quotes are."""
    kind = np.int32 if len(data) < 2**31 else np.int64

    def scan(part: slice) -> tuple[Ints, int, Ints]:
        is_feed = data[part] == _LINE_FEED
        breaks = np.flatnonzero(is_feed | (data[part] == separator)) + part.start
        quotes = np.flatnonzero(data[part] == _QUOTE) + part.start if has_quotes else breaks[:0]
        return breaks.astype(kind), int(np.count_nonzero(is_feed)), quotes.astype(kind)

    parts = in_threads(scan, slices(len(data), _BYTES_AT_ONCE), ahead=4)
    breaks, feeds, quotes = zip(*parts, strict=True)
    return np.concatenate([np.array([-1], dtype=kind), *breaks]), sum(feeds), np.concatenate(quotes)


def _quotes_whole_cells(data: Ints, quotes: Ints, separator: int) -> bool:
    """A row that starts with an empty quoted cell may be blank, and so needs a closer look too."""
    if len(quotes) % 2:
        return False
    opening = quotes[::2]
    outside = np.r_[opening - 1, quotes[1::2] + 1]
    starts_empty = (data[opening - 1] == _LINE_FEED) & (data[opening + 1] == _QUOTE) & (opening > 0)
    return bool(_among(data[outside], separator, _LINE_FEED, _QUOTE).all() and not starts_empty.any())


def _between_quotes(bounds: Ints, quotes: Ints) -> Ints:
    """The places in `bounds` of those that are inside a quoted cell."""
    firsts, ends = np.searchsorted(bounds, quotes).reshape(-1, 2).T
    counts = ends - firsts
    return np.asarray(np.repeat(ends - counts.cumsum(), counts) + np.arange(counts.sum()))


def _starts_oddly(data: Ints, starts: Ints, separator: int, comments: bool | None) -> bool:
    """A comment, an indent or a row of empty cells shows in a row's first byte."""
    first_bytes = data[starts]
    if not comments and (first_bytes == _HASH).all():  # order numbers, such as #1001
        return not _among(data[starts + 1], *b"0123456789").all()
    return bool(_among(first_bytes, *b"#%/ \t", separator).any())


def _hashes_after_a_space(data: Ints) -> Ints:
    found = []
    for part in slices(len(data) - 1, _BYTES_AT_ONCE):
        found.append(np.flatnonzero((data[:-1][part] == _SPACE) & (data[1:][part] == _HASH)) + part.start + 1)
    return np.concatenate(found)


def _among(data: Ints, *wanted: int) -> Ints:
    return np.asarray(np.isin(np.arange(256), wanted)[data])
