import numpy as np

from ictourney import Action, Feedback, Strategy, View

_AIMS = 4


class Learner(Strategy):
    """Try honest play and three tricks, and favour whichever is likeliest to win.

    This is the bandit UCB1 of Auer, Cesa-Bianchi and Fischer (2002), on an aim's mean lead in standard
    deviations. So a vendor who is behind comes to gamble, and one who is ahead to play safe.
    """

    def __init__(self) -> None:
        self.market: object = None
        self.actions: list[Action] = []  # what each aim chooses in that market
        self.contests = 0
        self.tries, self.leads, self.squares = np.zeros((3, _AIMS))

    def choose(self, view: View) -> Action:
        market = (view.pool, view.budget, view.gamma, view.own_units)
        if market != self.market:
            self.market = market
            self.actions = [
                view.best(lambda f: f.performance),
                view.best(lambda f: f.performance + f.risk),
                view.best(lambda f: f.performance - f.risk),
                view.best(lambda f: f.own - view.gamma * f.rival),
            ]
        if self.tries.min() < 2:
            return self.actions[int(self.tries.argmin())]
        scatter = abs(self.squares - self.leads**2 / self.tries)
        # A few leads say little of their spread, so each aim's starts from that of all.
        variances = (scatter + scatter.sum() / (self.tries - 1).sum()) / self.tries
        margins = self.leads / self.tries / np.sqrt(np.maximum(variances, 1e-24))
        hopes = np.sqrt(2 * np.log(self.contests) / self.tries)
        return self.actions[int((margins + hopes).argmax())]

    def observe(self, feedback: Feedback) -> None:
        lead = feedback.score - max(feedback.rival_scores)
        lead = lead if np.isfinite(lead) else 0.0
        chose_it = np.array([action == feedback.action for action in self.actions])
        self.contests += 1
        self.tries += chose_it
        self.leads += chose_it * lead
        self.squares += chose_it * lead**2
