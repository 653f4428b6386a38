import numpy as np

from ictourney import Action, Feedback, Strategy, View


class Learner(Strategy):
    """Try honest play and three tricks, and favour whichever leads by most.

    This is the bandit UCB1 of Auer, Cesa-Bianchi and Fischer (2002), on the scale of the leads seen.
    """

    def __init__(self) -> None:
        self.actions: list[Action] = []

    def choose(self, view: View) -> Action:
        if not self.actions:
            chosen = [
                view.best(lambda f: f.performance),
                view.best(lambda f: f.performance + f.risk),
                view.best(lambda f: f.performance - f.risk),
                view.best(lambda f: f.own - view.gamma * f.rival),
            ]
            self.actions = list({repr(action): action for action in chosen}.values())
            self.tries, self.leads, self.squares = np.zeros((3, len(self.actions)))
        if self.tries.min() < 2:
            return self.actions[int(self.tries.argmin())]
        variance = abs(self.squares - self.leads**2 / self.tries).sum() / (self.tries - 1).sum()
        hope = np.sqrt(2 * variance * np.log(self.tries.sum()) / self.tries)
        return self.actions[int((self.leads / self.tries + hope).argmax())]

    def observe(self, feedback: Feedback) -> None:
        lead = feedback.score - max(feedback.rival_scores)
        place = self.actions.index(feedback.action)
        lead = lead if np.isfinite(lead) else 0.0
        self.tries[place] += 1
        self.leads[place] += lead
        self.squares[place] += lead**2
