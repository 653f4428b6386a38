from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain, combinations, zip_longest
from math import comb, inf

import numpy as np

from ictourney import Action, Forecast, Prospect, Strategy, View

_QUICK = 512  # rounds
_CAREFUL = 16_384
_BANDS_OF_RISK = 8
_FEWEST_SWAPS = 6


@dataclass(frozen=True)
class BestResponse(Strategy):
    """Search for whatever wins most under this very design."""

    passes: int = 6
    effort: int | None = None  # the actions to screen; by default, as many as is cheap

    def choose(self, view: View) -> Action:
        """Screen many actions, climb from the best by swapping seeds, and rehearse the contenders again."""
        effort = self.effort or view.effort
        is_lucky = view.waves != "expected"
        is_race = view.rivalry != "none"
        # Where a rehearsal is costly, all actions get a quick one, and only the contenders a longer one.
        finals: list[tuple[int | None, int]] = []
        if is_lucky or is_race:
            finals.append((None, effort // 40))
        if is_lucky:
            finals.append((_CAREFUL, effort // 200))
        screen = _Screen(view, _QUICK if finals else None)
        if every := view.all_actions(effort):
            screen.add(every)
        else:
            # The aims of the four built-ins propose the first actions, and blends of them propose swaps.
            aims = [_aim(), _aim(risk=1), _aim(risk=-1), _aim(spill=view.gamma)]
            screen.add(map(view.best, aims))
            if is_race:
                _Blocking(view, screen, effort // 2 if is_lucky else effort).search()
            if is_lucky:
                _explore(view, screen, effort)
            aims += [
                _aim(risk=3),
                _aim(risk=-3),
                _aim(0.3, view.gamma),
                _aim(-0.3, view.gamma),
                _aim(spill=1),
            ]
            for _ in range(self.passes):
                best = screen.leader()
                screen.add(action for aim in aims for action in view.nearby(best, aim))
                if screen.leader() == best or len(screen.tried) > effort:
                    break
        for rounds, most in finals:
            contenders = screen.contenders(max(most, 3))
            screen = _Screen(view, rounds)
            if len(contenders) == 1:
                return contenders[0]
            screen.add(contenders)
        return screen.leader()


class _Screen:
    """The actions rehearsed so far, all on the same rounds."""

    def __init__(self, view: View, rounds: int | None) -> None:
        self._view = view
        self._rounds = rounds
        self.tried: dict[str | frozenset[str], Prospect] = {}

    def add(self, actions: Iterable[Action | frozenset[str]]) -> None:
        keys = dict.fromkeys(action if isinstance(action, str) else frozenset(action) for action in actions)
        new = [key for key in keys if key not in self.tried]
        # All actions share their planning worlds, so it is the rounds' error that blurs their order.
        prospects = self._view.rehearse(map(_action, new), rounds=self._rounds, whole_error=False)
        self.tried.update(zip(new, prospects, strict=True))

    def ranked(self) -> list[Action]:
        return list(map(_action, sorted(self.tried, key=self.tried.__getitem__, reverse=True)))

    def leader(self) -> Action:
        """Where win rates are too close to call, as when they are flat at 0 or 1, the margin decides."""
        top = max(self.tried.values())
        close = [key for key, one in self.tried.items() if one.win_rate >= top.win_rate - top.error / 2]
        return _action(max(close, key=lambda key: self.tried[key].margin))

    def contenders(self, most: int) -> list[Action]:
        top = max(self.tried.values())
        leader = self.leader()
        within = sum(one.win_rate > top.win_rate - 3 * top.error for one in self.tried.values())
        return [leader, *(action for action in self.ranked()[: min(within, most)] if action != leader)]


def _action(key: str | frozenset[str]) -> Action:
    return key if isinstance(key, str) else sorted(key)


def _aim(risk: float = 0, spill: float | None = None) -> Callable[[Forecast], float]:
    return lambda f: (f.performance if spill is None else f.own - spill * f.rival) + risk * f.risk


class _Blocking:
    """Forecasts describe a campaign alone, so only rehearsals show which seeds get in a rival's way.

    This climbs by their margin, which moves even where the win rate is flat. Seeds are tried in order of
    what they added when last tried. A seed takes from a rival only what it reaches, so the best alone start.
    """

    def __init__(self, view: View, screen: _Screen, effort: int) -> None:
        self._budget = view.budget
        self._screen = screen
        self._effort = effort
        self._width = max(_FEWEST_SWAPS, effort // (8 * view.budget))
        best_alone = view.nearby([], _aim(), max(effort // 4, _FEWEST_SWAPS))
        self._worth = {action[0]: inf for action in best_alone if action}

    def search(self) -> None:
        """Climb from the best action so far, and then from one that is built up from no seeds."""
        self._climb(frozenset(self._screen.leader()))
        self._climb(frozenset())

    def _climb(self, seeds: frozenset[str]) -> None:
        while len(self._screen.tried) < self._effort:
            better = self._first_better(seeds)
            if better is None:
                return
            seeds = better

    def _first_better(self, seeds: frozenset[str]) -> frozenset[str] | None:
        """Add a seed if the budget allows, or else swap one out, starting with the one least missed."""
        fewer = [seeds - {seed} for seed in sorted(seeds)]
        self._screen.add([seeds, *fewer])
        bases = sorted(fewer, key=self._margin, reverse=True)
        if len(seeds) < self._budget:
            bases.insert(0, seeds)
        for base in bases:
            best = max([base, *self._extended(base)], key=self._margin)
            if self._margin(best) > self._margin(seeds):
                return best
            if len(self._screen.tried) >= self._effort:
                break
        return None

    def _extended(self, base: frozenset[str]) -> list[frozenset[str]]:
        """The base with each seed that is untried, or else with each of the most promising."""
        others = sorted(
            (seed for seed in self._worth if seed not in base), key=lambda seed: -self._worth[seed]
        )
        untried = sum(self._worth[seed] == inf for seed in others)
        extended = {seed: base | {seed} for seed in others[: max(untried, self._width)]}
        self._screen.add(extended.values())
        for seed, action in extended.items():
            self._worth[seed] = self._margin(action) - self._margin(base)
        return list(extended.values())

    def _margin(self, seeds: frozenset[str]) -> float:
        return self._screen.tried[seeds].margin


def _explore(view: View, screen: _Screen, effort: int) -> None:
    """A mean and a risk cannot tell which gambles pay, so rehearse many starts, and then their swaps."""
    seeds = _promising_seeds(view, screen, effort // 3)
    few = max(size for size in range(len(seeds) + 1) if comb(size, view.budget) <= max(effort // 3, 1))
    screen.add(combinations(seeds[:few], view.budget))
    swapped: list[Action] = []
    while len(screen.tried) < effort and (waiting := [one for one in screen.ranked() if one not in swapped]):
        swapped.append(start := waiting[0])
        bases = [set(start) - {seed} for seed in start] + [set(start)] * (len(start) < view.budget)
        width = max(few, effort // (6 * view.budget))
        screen.add(frozenset(base | {seed}) for base in bases for seed in seeds[:width])


def _promising_seeds(view: View, screen: _Screen, most: int) -> list[str]:
    """In turn: the best alone by win rate, by margin, and by performance within each band of risk."""
    by_aim = zip(*(view.nearby([], _aim(risk), most) for risk in (0, 1, -1, 3)), strict=True)
    seeds = list(dict.fromkeys(action[0] for action in chain.from_iterable(by_aim)))[:most]
    screen.add([seed] for seed in seeds)
    prospects = {seed: screen.tried[frozenset([seed])] for seed in seeds}
    forecasts = {seed: view.forecast([seed]) for seed in seeds}
    wildness = np.log1p([forecasts[seed].risk / (forecasts[seed].performance or 1) for seed in seeds])
    wildest = wildness.max(initial=0) or 1
    bands = dict(zip(seeds, wildness * (_BANDS_OF_RISK - 1) // wildest, strict=True))
    selling = sorted(seeds, key=lambda seed: -forecasts[seed].performance)
    rankings = [
        sorted(seeds, key=prospects.__getitem__, reverse=True),
        sorted(seeds, key=lambda seed: -prospects[seed].margin),
        *([seed for seed in selling if bands[seed] == band] for band in range(_BANDS_OF_RISK)),
    ]
    in_turns = chain.from_iterable(zip_longest(*rankings))
    return list(dict.fromkeys(filter(None, in_turns)))
