from ictourney import Action, Feedback, Strategy, View


class TitForTat(Strategy):
    """Play honestly, and answer a rival's trick by free-riding once."""

    needs_reveal = True
    is_provoked = False
    market: object = None
    actions: tuple[Action, ...] = ()  # in that market

    def choose(self, view: View) -> Action:
        market = (view.pool, view.budget, view.gamma, view.own_units)
        if market != self.market:
            self.market = market
            self.actions = (
                view.best(lambda forecast: forecast.performance),
                view.best(lambda forecast: forecast.own - view.gamma * forecast.rival),
            )
        return self.actions[self.is_provoked]

    def observe(self, feedback: Feedback) -> None:
        self.is_provoked = any(feedback.rival_tricks or ())
