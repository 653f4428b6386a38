"""The files that are made from a record: CSV tables, plots and the page."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import ictourney
from ictourney.analysis.rows import Row
from ictourney.report.blocks import Block
from ictourney.report.escaping import csv_text
from ictourney.report.html import page, plain_page
from ictourney.report.plots import as_png, draw, kinds_for
from ictourney.results import folder
from ictourney.results.record import FORMAT, Record


def files_of(record: Record) -> dict[str, bytes]:
    files = {f"{table}.csv": _csv(record, table).encode("utf-8", "replace") for table in record.tables}
    plots = {kind: as_png(draw(record, kind)) for kind in kinds_for(record)}
    files["report.html"] = page(record, plots).encode("utf-8", "replace")
    return files | {f"{kind}.png": image for kind, image in plots.items()}


def _csv(record: Record, table: str) -> str:
    columns = record.columns(table)
    return csv_text(columns, ([row.get(column) for column in columns] for row in record.tables[table]))


def save_page(
    job: str,
    title: str,
    blocks: list[Block],
    figure: Figure,
    tables: dict[str, list[Row]],
    data: dict[str, Any],
    directory: folder.Directory,
    force: bool,
) -> Path:
    """The folder of a job on a real trial: a page, its plot, its tables and its JSON."""
    files = {
        f"{name}.csv": csv_text(list(rows[0]), (list(row.values()) for row in rows)).encode(
            "utf-8", "replace"
        )
        for name, rows in tables.items()
    }
    files |= {
        f"{job}.png": as_png(figure),
        "report.html": plain_page(title, blocks, as_png(figure)).encode("utf-8", "replace"),
    }
    header = {"format": FORMAT, "command": job, "versions": {"ictourney": ictourney.__version__}}
    return folder.save(header | data, files, directory, force)
