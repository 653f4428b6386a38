from ictourney import Action, Strategy, View


class Natural(Strategy):
    """Play honestly: sell as much as possible, as if there were no contest."""

    def choose(self, view: View) -> Action:
        return view.best(lambda forecast: forecast.performance)
