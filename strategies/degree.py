from ictourney import Action, Strategy, View


class Degree(Strategy):
    """Seed the members of the pool who can tell the most people."""

    def choose(self, view: View) -> Action:
        return sorted(view.pool, key=lambda node: -len(view.graph[node]))[: view.budget]
