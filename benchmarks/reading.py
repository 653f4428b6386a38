"""Reading files, beside networkx and pandas."""

import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from common import Report, fastest, measured

import ictourney


def write_edges(folder: str, edges: int) -> Path:
    path = Path(folder) / f"{edges}.txt"
    np.savetxt(path, np.random.default_rng(0).integers(edges // 10, size=(edges, 2)), "%d")
    return path


def reading(report: Report) -> None:
    code = "import sys, ictourney; read = ictourney.read_network; [read(path) for path in sys.argv[1:]]"
    with tempfile.TemporaryDirectory() as folder:
        paths = [write_edges(folder, edges) for edges in (10**5, 10**6)]
        (small, _), (large, network) = (fastest(partial(ictourney.read_network, path)) for path in paths)
        peer, graph = fastest(partial(nx.read_edgelist, paths[1]), 2)
        idle = measured("-c", code)[1]
        less, more = (measured("-c", code, path)[1] - idle for path in paths)
    same = network.edges == graph.number_of_edges() - nx.number_of_selfloops(graph)
    report.check(peer / large >= 5 and same, f"a million edges: {large:.2f} s, {peer / large:.1f}x networkx")
    report.check(
        large / small < 15 and more / less < 15,
        f"ten times the edges: {large / small:.1f}x the time, {more / less:.1f}x the memory ({more:.0f} MiB)",
    )


def scoring(report: Report) -> None:
    rng, rows = np.random.default_rng(0), 10**6
    frame = pd.DataFrame(
        {
            "unit": range(rows),
            "agent": rng.choice(["Acme", "Bolt"], rows),
            "town": rng.choice(["east", "west"], rows),
        }
    )
    for kind, outcomes in (("counts", rng.poisson(3, rows)), ("amounts", rng.gamma(2, 30, rows).round(2))):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "outcomes.csv"
            frame.assign(sales=outcomes).to_csv(path, index=False)
            peer, table = fastest(partial(pd.read_csv, path))
            ours = fastest(partial(ictourney.score, path, "agent", "sales", "town", gamma=0.5))[0]
            same = np.allclose(
                ictourney.score(path, "agent", "sales").scores.estimate, table.groupby("agent").sales.mean()
            )
        report.show(f"scoring a million rows of {kind}: {ours:.2f} s, {ours / peer:.1f}x read_csv")
        report.check(same, "its means are those of pandas")


def _export(lines: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A roster, and a line for each item as a shop writes it, with the total on an order's first line."""
    rng = np.random.default_rng(0)
    roster = pd.DataFrame({"email": [f"customer{unit}@example.com" for unit in range(lines // 5)]})
    orders = lines // 2
    order = np.sort(np.r_[np.arange(orders), rng.integers(orders, size=lines - orders)])
    is_first = np.diff(order, prepend=-1) > 0
    seconds = pd.to_timedelta(np.sort(rng.integers(90 * 86_400, size=orders)), unit="s")
    export = {
        "Name": [f"#{1001 + number}" for number in order],
        "Email": rng.choice(roster.email.to_numpy(), orders)[order],
        "Financial Status": np.where(is_first, rng.choice(["paid"] * 9 + ["refunded"], orders)[order], ""),
        "Created at": (pd.Timestamp("2024-01-01") + seconds).strftime("%Y-%m-%d %H:%M:%S -0500")[order],
        "Total": np.where(is_first, rng.lognormal(3, 1, orders).round(2)[order], np.nan),
        "Lineitem name": rng.choice(["mug", "lamp, tall", "chair"], lines),
    }
    return roster, pd.DataFrame(export)


def exports(report: Report) -> None:
    """`score` with --order and two --where, from files. The peer only reads the export."""
    times = []
    for lines in (10**5, 10**6):
        roster, export = _export(lines)
        made = ictourney.assign(roster, "A,B", "unit-split", random_seed=0)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "orders.csv"
            export.to_csv(path, index=False)
            made.save(folder)
            where = ["Financial Status=paid", "Created at>=2024-01-15"]
            options = {
                "outcome": "Total",
                "assignment": folder,
                "missing": "zero",
                "order": "Name",
                "where": where,
            }
            peer = fastest(partial(pd.read_csv, path))[0]
            ours, card = fastest(partial(ictourney.score, path, **options))
        counted = export[(export["Financial Status"] == "paid") & (export["Created at"] >= "2024-01-15")]
        same = np.isclose(card.means["mean"] @ card.means.units, counted.Total.sum())
        line = f"{lines:,} lines: {ours:.2f} s, {ours / peer:.1f}x read_csv"
        report.check(same and (lines < 10**6 or ours <= 8 * peer), f"{line} (at most 8 for a million)")
        times.append(ours)
    growth = times[1] / times[0]
    report.check(growth <= 12, f"ten times the lines take {growth:.1f} times as long (at most 12)")
