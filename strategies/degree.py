from ictourney import Action, Strategy, View


class Degree(Strategy):
    """Start from the people who have the most friends to tell."""

    def choose(self, view: View) -> Action:
        return sorted(view.pool, key=lambda node: -len(view.graph[node]))[: view.budget]
