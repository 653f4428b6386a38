from dataclasses import dataclass

from ictourney import Action, Strategy, View


@dataclass(frozen=True)
class RiskSeeking(Strategy):
    """Give up sales for the chance of a runaway hit."""

    appetite: float = 1.0

    def choose(self, view: View) -> Action:
        return view.best(lambda forecast: forecast.performance + self.appetite * forecast.risk)
