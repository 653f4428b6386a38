"""The files that are made from a record: CSV tables, logs, plots and the page."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import ictourney
from ictourney.report.blocks import Story
from ictourney.report.escaping import csv_text, printable
from ictourney.report.html import Picture, page
from ictourney.report.plots.style import rendered
from ictourney.report.storage import folder
from ictourney.stats.rows import Row
from ictourney.tournaments.drawing import draw, kinds_for
from ictourney.tournaments.pages import report_page
from ictourney.tournaments.record import FORMAT, Record


def files_of(record: Record) -> dict[str, bytes]:
    files = {f"{table}.csv": _csv(record, table).encode("utf-8", "replace") for table in record.tables}
    for entry, lines in record.logs.items():
        text = "".join(f"{printable(line.expandtabs())}\n" for line in lines)
        files[folder.log_name(entry)] = text.encode()
    plots = {kind: _images(kind, draw(record, kind)) for kind in kinds_for(record)}
    files["report.html"] = report_page(record, {kind: own[f"{kind}.png"] for kind, own in plots.items()})
    return files | {name: image for own in plots.values() for name, image in own.items()}


def _images(name: str, figure: Figure) -> dict[str, bytes]:
    files = {f"{name}.png": rendered(figure, "png")}
    figure.set_layout_engine("none")  # it is laid out now, and doing that again would take as long as drawing
    return files | {f"{name}.svg": rendered(figure, "svg")}


def _csv(record: Record, table: str) -> str:
    columns = record.columns(table)
    return csv_text(columns, ([row.get(column) for column in columns] for row in record.tables[table]))


def save_page(
    job: str,
    story: Story,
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
    files |= _images(job, figure)
    files["report.html"] = page(story, Picture(story.title, files[f"{job}.png"]), {})
    header = {"format": FORMAT, "command": job, "versions": {"ictourney": ictourney.__version__}}
    return folder.save(header | data, files, directory, force)
