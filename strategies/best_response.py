from collections.abc import Callable
from dataclasses import dataclass

from ictourney import Action, Forecast, Prospect, Strategy, View

_FEW_ACTIONS = 2000


@dataclass(frozen=True)
class BestResponse(Strategy):
    """Search for whatever wins most under this very design."""

    passes: int = 6

    def choose(self, view: View) -> Action:
        # The aims of the four built-ins, and then blends of them, propose the actions to rehearse.
        built_in = [_aim(), _aim(risk=1), _aim(risk=-1), _aim(spill=view.gamma)]
        blends = [_aim(risk=3), _aim(risk=-3), _aim(0.3, view.gamma), _aim(-0.3, view.gamma), _aim(spill=1)]
        proposed = view.all_actions(_FEW_ACTIONS) or [view.best(aim) for aim in built_in]
        tried: list[Action] = []
        prospects: list[Prospect] = []
        for _ in range(1 + self.passes):
            new = [
                action
                for action in {repr(action): action for action in proposed}.values()
                if action not in tried
            ]
            if not new:
                break
            tried += new
            prospects += view.rehearse(new)
            best = tried[_leader(prospects)]
            proposed = [action for aim in built_in + blends for action in view.nearby(best, aim)]
        return best


def _aim(risk: float = 0, spill: float | None = None) -> Callable[[Forecast], float]:
    return lambda f: (f.performance if spill is None else f.own - spill * f.rival) + risk * f.risk


def _leader(prospects: list[Prospect]) -> int:
    """Where win rates are too close to call, as when they are flat at 0 or 1, the margin decides."""
    top = max(prospects)
    close = [index for index, one in enumerate(prospects) if one.win_rate >= top.win_rate - top.error / 2]
    return max(close, key=lambda index: prospects[index].margin)
