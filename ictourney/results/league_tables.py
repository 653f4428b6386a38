"""The tables and notes of a league. Intervals are taken across setups."""

from collections.abc import Iterator, Sequence

import numpy as np

from ictourney.agents.choosing import observes
from ictourney.analysis.rows import Row, with_interval
from ictourney.analysis.samples import over_setups, ratio_over_setups
from ictourney.contest.league_setup import Met
from ictourney.contest.study import Study
from ictourney.results.notes import on_learners

_TIE = 1e-12


def league_tables(study: Study, setups: Sequence[Sequence[Met]]) -> dict[str, list[Row]]:
    designs = [
        _Design(study, entry.name, met)
        for entry, met in zip(study.designs, zip(*setups, strict=True), strict=True)
    ]
    return {
        "standings": [row for design in designs for row in design.standings()],
        "matches": [row for design in designs for row in design.matches()],
        **(
            {"learning": [row for design in designs for row in design.learning()]}
            if study.scenario.league.contests > 1
            else {}
        ),
    }


def league_notes(study: Study) -> Iterator[str]:
    settings = study.scenario.league
    if settings.contests == 1:
        yield from on_learners(study)
    for plugin in study.players[0]:
        if not settings.reveal and observes(plugin) and getattr(plugin.kind(), "needs_reveal", False):
            yield f"{plugin.name} sees nothing of what its rivals do. Set league.reveal = true to show it."
    if any(agent.strategies is not None for agent in study.scenario.agents):
        yield "Every seat plays the scenario's strategies, so the agents' own lists were left out."


class _Design:
    def __init__(self, study: Study, name: str, setups: Sequence[Met]) -> None:
        self._study, self._name, self._setups = study, name, setups
        self._strategies = [plugin.name for plugin in study.players[0]]
        self._matches = np.array([met.matches for met in setups])
        self._sales = np.array([met.sales for met in setups])
        self._natural = self._sales[:, 0].mean(axis=1)

    def standings(self) -> Iterator[Row]:
        by_setup = self._matches.mean(axis=2)
        wins, profit = over_setups(by_setup, (0, 1)), over_setups(by_setup - by_setup[:, :1], (-1, 1))
        sales = ratio_over_setups(self._sales.mean(axis=2), self._natural)
        leads = over_setups(by_setup[:, :, None] - by_setup[:, None], (-1, 1))
        ranks, choices = (
            1 + (leads.value < -_TIE).sum(axis=1),
            list(zip(*(met.choices for met in self._setups), strict=True)),
        )
        for place in np.argsort(ranks, kind="stable").tolist():
            is_close = (leads.low[place] <= 0) & (leads.high[place] >= 0) & (ranks != ranks[place])
            alike = [other for other, own in enumerate(choices) if own == choices[place]]
            yield {
                **self._key(place),
                "rank": int(ranks[place]),
                **with_interval("win_rate", wins, place, prefix=""),
                **with_interval("profit", profit, place),
                **with_interval("sales", sales, place),
                "close_to": [self._strategies[other] for other in np.flatnonzero(is_close)],
                "same_as": self._study.built_in_among(0, alike, place) if place else None,
            }

    def matches(self) -> Iterator[Row]:
        wins = over_setups(self._matches, (0, 1))
        for own, opponent in np.ndindex(wins.value.shape):
            figures = with_interval("win_rate", wins, (own, opponent), prefix="")
            yield {**self._key(own), "opponent": self._strategies[opponent], **figures}

    def learning(self) -> Iterator[Row]:
        wins = over_setups(np.array([met.wins for met in self._setups]), (0, 1))
        sales = ratio_over_setups(self._sales, self._natural)
        for index in np.ndindex(wins.value.shape):
            figures = with_interval("win_rate", wins, index, prefix="") | with_interval("sales", sales, index)
            yield {**self._key(index[0]), "contest": index[1] + 1, **figures}

    def _key(self, strategy: int) -> Row:
        return {"design": self._name, "strategy": self._strategies[strategy]}
