from ictourney import Action, Strategy, View


class FreeRiding(Strategy):
    """Keep word of mouth local, and live off the rivals' campaigns."""

    def choose(self, view: View) -> Action:
        return view.best(lambda forecast: forecast.own - view.gamma * forecast.rival)
