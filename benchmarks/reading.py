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
        report.check(
            ours <= 3 * peer and same,
            f"scoring a million rows of {kind}: {ours:.2f} s, {ours / peer:.1f}x read_csv",
        )
