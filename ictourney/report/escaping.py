"""Keeping users' text as text wherever we write it."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

# Control characters, and those that reorder or break the line around them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# What a terminal would obey, if the file were printed. Tabs and line ends are a cell's own.
_TERMINAL_CODES = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_CODE = re.compile(r"\\u00([0189][0-9a-f]|7f)")
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"-\d+(\.\d+)?")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Lists become JSON."""
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return output.getvalue()


def is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not _PLAIN_NUMBER.fullmatch(text)


def from_csv_cell(text: str) -> str:
    """Undo the apostrophe and the codes, for files of ours that come back as input."""
    text = _CODE.sub(lambda found: chr(int(found[1], 16)), text)
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text


def _as_code(found: re.Match[str]) -> str:
    """As JSON writes it."""
    return f"\\u{ord(found[0]):04x}"


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return _TERMINAL_CODES.sub(_as_code, json.dumps(value, ensure_ascii=False))
    if isinstance(value, str):
        return "'" * is_formula(value) + _TERMINAL_CODES.sub(_as_code, value)
    return None if isinstance(value, float) and math.isnan(value) else value
