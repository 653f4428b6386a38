from dataclasses import dataclass

from ictourney import Action, Strategy, View


@dataclass(frozen=True)
class RiskSeeking(Strategy):
    """Give up expected sales for a chance of a runaway hit, as an underdog would."""

    appetite: float = 1.0

    def choose(self, view: View) -> Action:
        return view.best(lambda forecast: forecast.performance + self.appetite * forecast.risk)
