"""Numbers as people type them. A column is read as a whole, since one cell can settle another's commas."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError, clipped, counted

MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", "null", "NULL", "None", "#N/A", "<NA>", ".", "-")
_MISSING = {word.lower() for word in MISSING}
# What R, pandas, a database or a spreadsheet leaves where an id or a label is missing. "None" may be meant.
GAPS = frozenset(
    (
        "NA",
        "N/A",
        "n/a",
        "NaN",
        "nan",
        "null",
        "NULL",
        "<NA>",
        "\\N",
        "#N/A",
        "#REF!",
        "#VALUE!",
        "#NAME?",
        "#DIV/0!",
        "#NULL!",
        "#NUM!",
        "#SPILL!",
        "#CALC!",
        "#ERROR!",
    )
)
_LONGEST = 100  # characters. The patterns would be slow on a long text
_TRUTHS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
CURRENCY_CODES = (
    "USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|INR|BRL|MXN|KRW|SGD|HKD|ZAR|AED|TRY|ILS"
)
_SIGN = r"(?:(?:US|CA|AU|NZ|HK|MX|CN|JP) ?|[RACS])?[$€£¥₹₩₽₺₪₴₫฿₱₦]|kr\.?|zł|Kč|Ft|lei|Fr\.|Rs\.?|円|元"
CURRENCY = rf"{CURRENCY_CODES}|{_SIGN}"
# What keeps a spreadsheet from changing a cell, or from running it: '-41.71 and ="007".
_GUARDED = re.compile(r"""'(?=[-+]?\d)([^']*)|="([^"]*)["]""")
_TYPED = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{CURRENCY})? ?(?P<inner>-?)(?P<digits>[\d.,][\d.,' ]*?)"
    rf"(?P<exponent>[eE][-+]?\d+)? ?(?P<after>%|{CURRENCY})?",
    re.ASCII,
)
# An accounting format writes 0 as "$ -", and -300 as "$(300)", "(300) $" or "300-".
_ACCOUNTING_ZERO = re.compile(rf"(?:{CURRENCY}) *-+|-+ *(?:{CURRENCY})")
_ACCOUNTING_LOSS = re.compile(rf"((?:{CURRENCY})?) *(?:\((.+)\)|([\d.,' ]+)-) *((?:{CURRENCY})?)")
_SPELLINGS = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_READINGS = {
    decimal: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{thousands}' ]\d{{2,3}})*[{thousands}' ]\d{{3}})([{decimal}]\d*)?"
    )
    for decimal, thousands in (".,", ",.")
}
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)? ?%?", re.ASCII)


def unguarded(cell: str) -> str:
    found = _GUARDED.fullmatch(cell)
    return found[1] or found[2] if found else cell


def looks_numeric(cell: str) -> bool:
    return _PLAIN.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    """In any of the ways that people type one."""
    return bool(np.isfinite(_readings(cell)).any())


def parse_numbers(
    cells: Sequence[str],
    place: Callable[[int], str],
    decimal: str | None = None,
    *,
    dot_is_usual: bool = True,
    fractions: bool = False,
    codes: Ints | None = None,
) -> Floats:
    """Read cells as numbers, with NaN for the missing ones. `place` says where a cell is, for messages.

    `1.234` is a decimal where `dot_is_usual`. With `fractions`, no cell can be in the thousands.
    `codes` says which of the cells each row holds, if they repeat.
    """
    readings = np.array([_readings(cell) for cell in cells], dtype=float).reshape(-1, 2)
    missing = np.array([cell.lower() in _MISSING for cell in cells], dtype=bool)
    fits = np.isfinite(readings) | missing[:, None]

    def refuse(index: int, problem: str) -> InputError:
        return InputError(f'{place(int(index))}: "{clipped(cells[index])}" {problem}')

    for index in np.flatnonzero(~fits.any(axis=1)):
        count = (~fits.any(axis=1))[slice(None) if codes is None else codes].sum()
        raise refuse(
            int(index),
            f"is not a number ({counted(count, 'cell')} in all). Mend it, or leave it empty if it "
            "is unknown.",
        )
    _require_one_currency(cells, refuse)
    if fractions:
        return np.asarray(np.fmin(readings[:, 0], readings[:, 1]))
    if decimal is None:
        only_dot = fits[:, 0] & ~fits[:, 1]
        only_comma = fits[:, 1] & ~fits[:, 0]
        if only_dot.any() or only_comma.any():
            decimal = "." if only_dot.sum() >= only_comma.sum() else ","
        else:
            for index in np.flatnonzero((readings[:, 0] != readings[:, 1]) & ~missing):
                if "," in cells[int(index)] or not dot_is_usual:
                    raise refuse(
                        int(index),
                        "may have a decimal mark or a thousands mark. "
                        'Set the decimal option to "." or "," to say which is the decimal mark.',
                    )
            decimal = "."
    side = ".,".index(decimal)
    for index in np.flatnonzero(~fits[:, side]):
        raise refuse(int(index), f'does not fit the decimal mark "{decimal}". Write all cells one way.')
    return readings[:, side]


def _readings(cell: str) -> tuple[float, float]:
    """The cell's value if the decimal mark is a dot, and if it is a comma; NaN where it cannot be."""
    if cell.lower() in _TRUTHS:
        return _TRUTHS[cell.lower()], _TRUTHS[cell.lower()]
    if len(cell) >= _LONGEST:
        return np.nan, np.nan
    cell = unguarded(cell).translate(_SPELLINGS)
    if _ACCOUNTING_ZERO.fullmatch(cell):
        return 0.0, 0.0
    if loss := _ACCOUNTING_LOSS.fullmatch(cell):
        cell = "-" + "".join(part.strip() for part in loss.groups() if part)
    typed = _TYPED.fullmatch(cell)
    if typed is None or (typed["sign"] and typed["inner"]) or not re.search(r"\d", typed["digits"]):
        return np.nan, np.nan

    def reading(decimal: str) -> float:
        if not _READINGS[decimal].fullmatch(typed["digits"]):
            return np.nan
        digits = re.sub(rf"[^\d{decimal}]", "", typed["digits"]).replace(",", ".")
        # Shifting the exponent makes 7% the very float that 0.07 is.
        exponent = int((typed["exponent"] or "e0")[1:]) - 2 * (typed["after"] == "%")
        return float(f"{typed['sign']}{typed['inner']}{digits}e{exponent}")

    return reading("."), reading(",")


def _require_one_currency(cells: Sequence[str], refuse: Callable[[int, str], InputError]) -> None:
    """A cell may have both a sign and a code, as $5 USD does."""
    marks = [" ".join(re.findall(CURRENCY, cell)).replace("US $", "US$") for cell in cells]
    signs = list(dict.fromkeys(filter(None, marks)))
    if len(signs) > 1:
        index = marks.index(signs[1])
        raise refuse(index, f"is not in {signs[0]}, as other cells are. Convert them to one currency.")
