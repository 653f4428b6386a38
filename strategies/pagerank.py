from dataclasses import dataclass

import networkx as nx

from ictourney import Action, Strategy, View


@dataclass(frozen=True)
class PageRank(Strategy):
    """Start from the people of highest PageRank.

    Edges are reversed, so that rank flows to those who tell.
    """

    name = "pagerank"
    damping: float = 0.85

    def choose(self, view: View) -> Action:
        graph = view.graph.reverse(copy=False) if isinstance(view.graph, nx.DiGraph) else view.graph
        ranks = nx.pagerank(graph, self.damping, max_iter=1000)
        return sorted(view.pool, key=lambda node: -ranks[node])[: view.budget]
