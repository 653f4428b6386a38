"""Excel workbooks as tables of text."""

import io
import warnings
import zipfile
from dataclasses import replace

from ictourney.support import limits
from ictourney.support.errors import InputError, listing, suggestion
from ictourney.support.tables.comments import is_evident_comment
from ictourney.support.tables.table import Row, Table, table_of
from ictourney.support.tables.text import File

_STACK = (
    "If the sheets are parts of one table, such as one for each vendor, stack their rows in a single sheet, "
    "and add a column that says which sheet each row came from."
)


def read_workbook(file: File, sheet: str | None, comments: bool | None) -> Table:
    try:
        sheets, hidden = _sheets(file)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its zip and XML readers do
        raise InputError(f"{file.name}: this Excel file is damaged ({error}). Save it again.") from None
    filled = [title for title, rows in sheets.items() if rows]
    filled = [title for title in filled if title not in hidden] or filled
    if sheet is None and len(filled) > 1:
        raise InputError(
            f"{file.name}: there are several sheets ({listing(filled)}). Set the sheet option to read one. "
            f"{_STACK}"
        )
    if sheet is not None and sheet not in sheets:
        raise InputError(f'{file.name}: there is no sheet "{sheet}". {suggestion(sheet, sheets)}')
    if sheet is None and filled:
        sheet = filled[0]
    rows = [] if sheet is None else sheets[sheet]
    if comments is not False:
        rows = [row for row in rows if not is_evident_comment(",".join(row.cells))]
    width = max((len(row.cells) for row in rows), default=0)
    table = table_of(file.name, [row.padded(width) for row in rows])
    return replace(table, hint=_STACK) if len(filled) > 1 else table


def _sheets(file: File) -> tuple[dict[str, list[Row]], list[str]]:
    """The rows of each sheet, and the titles of those that are hidden."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
    limits.require_at_most(unpacked, limits.MOST_FILE_BYTES, "bytes after decompression", file.name)
    sheets: dict[str, list[Row]] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no cells
        # With defusedxml installed, openpyxl refuses XML entities.
        workbook = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
        for page in workbook.worksheets:
            page.reset_dimensions()  # type: ignore[attr-defined,unused-ignore]  # writers often get them wrong
            rows = sheets[page.title] = []
            for line, values in enumerate(page.iter_rows(values_only=True), start=1):
                cells = [_text(value) for value in values]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    rows.append(Row(line, cells))
    return sheets, [page.title for page in workbook.worksheets if page.sheet_state != "visible"]


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).strip()
