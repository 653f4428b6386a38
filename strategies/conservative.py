from dataclasses import dataclass

from ictourney import Action, Strategy, View


@dataclass(frozen=True)
class Conservative(Strategy):
    """Give up sales for a steadier campaign, to protect a lead."""

    caution: float = 1.0

    def choose(self, view: View) -> Action:
        return view.best(lambda forecast: forecast.performance - self.caution * forecast.risk)
