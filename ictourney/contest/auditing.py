"""The equilibria of one design in one setup, and what they cost the experimenter."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ictourney.analysis import equilibria
from ictourney.analysis.equilibria import Mix
from ictourney.analysis.profiles import deviations_in, plays_all, profiles_to_play
from ictourney.analysis.rows import Row, estimate_performance, with_interval
from ictourney.analysis.samples import LEVEL, Sample
from ictourney.analysis.verdicts import estimate_profits
from ictourney.contest.study import Study
from ictourney.markets.choices import Action


@dataclass
class Audit:
    rows: list[Row]
    dominant: list[list[bool | None]]  # [agent][strategy]; None if too few profiles were played to tell
    worst: tuple[Sample, Sample] | None  # power and the share of performance lost, in the worst equilibrium


class Auditor:
    """Strategies that chose the same action are merged first."""

    def __init__(
        self, study: Study, actions: Sequence[Sequence[Action]], performance: Sequence[Sample], best: int
    ) -> None:
        self._actions, self._performance, self._best = actions, performance, best
        self._kept = [
            [index for index, action in enumerate(own) if own.index(action) == index] for own in actions
        ]
        self._names = [
            list(study.telling_names(agent, list(map(repr, own))).values())
            for agent, own in enumerate(actions)
        ]

    def audit(self, wins: Sample, rare: bool) -> Audit:
        sizes = [len(own) for own in self._actions]
        if not plays_all(sizes):
            return self._all_natural_only(wins, sizes, rare)
        rows = np.ravel_multi_index(np.ix_(*self._kept), sizes)
        merged = wins.pick(rows)
        payoffs, replies = merged.mean, equilibria.best_replies(merged, rare)
        dominant = equilibria.dominant_strategies(replies)
        found: list[tuple[str, Mix]] = []
        for profile in np.argwhere(replies.all(axis=-1)):
            is_dominant = all(own[strategy] for own, strategy in zip(dominant, profile, strict=True))
            found.append(
                ("dominant" if is_dominant else "pure", equilibria.pure_mix(profile, payoffs.shape[:-1]))
            )
        found += [("mixed", mix) for mix in equilibria.mixed_equilibria(payoffs, needed=not found)]
        best_wins = merged.pick(..., self._best)
        described = [
            self._describe(
                kind,
                mix,
                best_wins.map(partial(equilibria.expected, mix=mix)),
                equilibria.regret(payoffs, mix),
                rare,
            )
            for kind, mix in found
        ]
        flags: list[list[bool | None]] = [
            [bool(own[kept.index(actions.index(action))]) for action in actions]
            for own, kept, actions in zip(dominant, self._kept, self._actions, strict=True)
        ]
        return _with_worst(described, flags)

    def _all_natural_only(self, wins: Sample, sizes: list[int], rare: bool) -> Audit:
        found = deviations_in(profiles_to_play(sizes))
        gains = wins.map(found.profits)
        profit = estimate_profits(
            gains, np.zeros(len(found.agent), dtype=bool), rare, 1 - (1 - LEVEL) / len(found.agent)
        )
        mix = equilibria.pure_mix((0,) * len(sizes), tuple(map(len, self._kept)))
        power = wins.pick(0, self._best)
        natural = self._describe("pure", mix, power, max(0.0, float(profit.value.max())), rare)
        return _with_worst([] if (profit.low > 1e-12).any() else [natural], [[None] * size for size in sizes])

    def _describe(
        self, kind: str, mix: Mix, power: Sample, regret: float, rare: bool
    ) -> tuple[Row, Sample, Sample]:
        natural = abs(sum(float(own.mean[0]) for own in self._performance))
        given_up = sum(
            (own.folds[:, :1] - own.folds[:, kept]) @ shares
            for own, kept, shares in zip(self._performance, self._kept, mix, strict=True)
        )
        lost = Sample(np.asarray(given_up) / (natural or np.nan), self._performance[0].sizes)
        played = [
            {name: float(share) for name, share in zip(names, shares, strict=True) if share}
            for names, shares in zip(self._names, mix, strict=True)
        ]
        row = {
            "kind": kind,
            "profile": ",".join(
                " + ".join(name if len(own) == 1 else f"{share:.0%} {name}" for name, share in own.items())
                for own in played
            ),
            **with_interval("power", power.estimate(bounds=(0, 1), rare=rare)),
            **with_interval("performance_lost", estimate_performance(lost)),
            "regret": regret,
            "mix": played,
        }
        return row, power, lost


def _with_worst(described: list[tuple[Row, Sample, Sample]], dominant: list[list[bool | None]]) -> Audit:
    described.sort(key=lambda one: (round(one[0]["power"], 12), -(one[0]["performance_lost"] or 0)))
    return Audit([row for row, _, _ in described], dominant, described[0][1:] if described else None)
