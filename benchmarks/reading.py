"""Reading files, beside networkx and pandas."""

import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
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
    report.check(peer / large >= 3 and same, f"a million edges: {large:.2f} s, {peer / large:.1f}x networkx")
    report.check(
        large / small < 15 and more / less < 15,
        f"ten times the edges: {large / small:.1f}x the time, {more / less:.1f}x the memory ({more:.0f} MiB)",
    )
