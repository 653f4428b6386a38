"""Start from the people with most friends."""

import ictourney


class Popular(ictourney.Strategy):
    def choose(self, view):
        return sorted(view.pool, key=view.graph.degree, reverse=True)[: view.budget]
