"""The points of a sweep, sorted into what the experimenter chooses and what is given.

The experimenter chooses a design's own keys, so each choice of them is a *variant* that could be advised.
All other keys are given. Each combination of those is a *situation* that the advice must be ready for.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ictourney.stats.decision import Decision, Option
from ictourney.tournaments.sweep.grid import point_words

Point = dict[str, Any]


class Variant(NamedTuple):
    design: str
    choice: Point  # the values of the designs' keys. It is empty if they do not affect this design

    @property
    def name(self) -> str:
        return f"{self.design} with {point_words(self.choice)}" if self.choice else self.design


class Situation(NamedTuple):
    point: Point  # the values of the keys that the experimenter cannot choose
    variants: list[Variant]
    decision: Decision  # with an option for each variant, in the same order

    def variant(self, name: str) -> Variant:
        return next(variant for variant in self.variants if variant.name == name)


class _Played(NamedTuple):
    choice: Point
    decision: Decision


def is_chosen(key: str) -> bool:
    """Whether the experimenter chooses this setting."""
    return key.partition(".")[0] == "designs"


def situations_of(points: Sequence[Point], decisions: Sequence[Decision]) -> list[Situation]:
    """Gather the points that differ only in the designs' keys, each lot into one decision."""
    givens: list[Point] = []
    played_in: list[list[_Played]] = []
    for point, decision in zip(points, decisions, strict=True):
        choice = {key: value for key, value in point.items() if is_chosen(key)}
        given = {key: value for key, value in point.items() if key not in choice}
        if given not in givens:
            givens.append(given)
            played_in.append([])
        played_in[givens.index(given)].append(_Played(choice, decision))
    affected = {design for played in played_in for design in _affected_designs(played)}
    return [_situation(given, played, affected) for given, played in zip(givens, played_in, strict=True)]


def _affected_designs(played: Sequence[_Played]) -> Iterator[str]:
    """Those whose outcomes differ between the choices."""
    first_outcomes: dict[str, object] = {}
    for _, decision in played:
        for option in decision.options:
            outcomes = [outcome.to_json() for outcome in option.outcomes]
            if first_outcomes.setdefault(option.name, outcomes) != outcomes:
                yield option.name


def _situation(given: Point, played: Sequence[_Played], affected: set[str]) -> Situation:
    variants: list[Variant] = []
    options: list[Option] = []
    for choice, decision in played:
        for option in decision.options:
            variant = Variant(option.name, choice if option.name in affected else {})
            if variant not in variants:
                variants.append(variant)
                options.append(option._replace(name=variant.name))
    return Situation(given, variants, replace(played[0].decision, options=options))
