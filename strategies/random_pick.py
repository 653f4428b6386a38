from ictourney import Action, Strategy, View


class Random(Strategy):
    """Start from people picked at random, as a yardstick."""

    def choose(self, view: View) -> Action:
        return [view.pool[index] for index in view.rng.permutation(len(view.pool))[: view.budget]]
