"""The files that are made from a record: CSV tables, plots and the page."""

from ictourney.report.escaping import csv_text
from ictourney.report.html import page
from ictourney.report.plots import as_png, draw, kinds_for
from ictourney.results.record import Record


def files_of(record: Record) -> dict[str, bytes]:
    files = {f"{table}.csv": _csv(record, table).encode("utf-8", "replace") for table in record.tables}
    plots = {kind: as_png(draw(record, kind)) for kind in kinds_for(record)}
    files["report.html"] = page(record, plots).encode("utf-8", "replace")
    return files | {f"{kind}.png": image for kind, image in plots.items()}


def _csv(record: Record, table: str) -> str:
    columns = record.columns(table)
    return csv_text(columns, ([row.get(column) for column in columns] for row in record.tables[table]))
