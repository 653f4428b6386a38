from ictourney import Action, Feedback, Strategy, View


class TitForTat(Strategy):
    """Play honestly, and answer a rival's trick by free-riding once."""

    needs_reveal = True
    is_provoked = False
    actions: tuple[Action, ...] = ()

    def choose(self, view: View) -> Action:
        self.actions = self.actions or (
            view.best(lambda forecast: forecast.performance),
            view.best(lambda forecast: forecast.own - view.gamma * forecast.rival),
        )
        return self.actions[self.is_provoked]

    def observe(self, feedback: Feedback) -> None:
        self.is_provoked = any(feedback.rival_tricks or ())
