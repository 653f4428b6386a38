"""The files that are made from what a job found: CSV tables, logs, plots and the page."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure

from ictourney.report import html
from ictourney.report.blocks import Story
from ictourney.report.escaping import csv_text, printable
from ictourney.report.plots.style import rendered
from ictourney.report.storage.folder import entry_file
from ictourney.stats.rows import TypedRow


def tables_and_logs(tables: Sequence[type[TypedRow]], data: Mapping[str, Any]) -> dict[str, bytes]:
    """From a job's JSON, in which `varied` has the keys of a grid, and `logs` what users' code printed."""
    files = {}
    for kind in tables:
        if kind.table in data:
            rows = data[kind.table]
            columns = kind.columns_in(rows, data.get("varied", ()))
            text = csv_text(columns, ([row.get(column) for column in columns] for row in rows))
            files[f"{kind.table}.csv"] = text.encode(
                "utf-8-sig" if kind.is_for_people else "utf-8", "replace"
            )
    for name, lines in data.get("logs", {}).items():
        text = "".join(f"{printable(line.expandtabs())}\n" for line in lines)
        files[entry_file("logs", name, "txt")] = text.encode()
    return files


def images(kind: str, figure: Figure) -> dict[str, bytes]:
    files = {f"{kind}.png": rendered(figure, "png")}
    figure.set_layout_engine("none")  # it is laid out now, and doing that again would take as long as drawing
    return files | {f"{kind}.svg": rendered(figure, "svg")}


def page(
    story: Story, captions: Mapping[str, str], files: Mapping[str, bytes], one_panel: Figure | None
) -> bytes:
    """Each kind of plot in `captions` is among the `files`. The story's may be cut down to `one_panel`."""
    pictures = {kind: html.Picture(caption, files[f"{kind}.png"]) for kind, caption in captions.items()}
    if one_panel:
        beside_answer = html.Picture(captions[story.plot], rendered(one_panel, "png"))
    else:
        beside_answer = pictures.pop(story.plot)
    sections = [
        replace(section, plots=[kind for kind in section.plots if kind in pictures])
        for section in story.sections
        if section.only_for != "terminal"
    ]
    return html.page(replace(story, sections=sections), beside_answer, pictures)


def further_page(story: Story, caption: str, figure: Figure | None) -> bytes:
    return html.page(story, html.Picture(caption, rendered(figure, "png")) if figure else None, {})
