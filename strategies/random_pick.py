from ictourney import Action, Strategy, View


class Random(Strategy):
    """Start from people picked at random: the floor that any strategy should beat."""

    def choose(self, view: View) -> Action:
        return [view.pool[index] for index in view.rng.permutation(len(view.pool))[: view.budget]]
