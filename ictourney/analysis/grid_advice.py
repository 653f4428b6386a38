"""Advice over a sweep.

The experimenter chooses a design's own keys, so each choice of them is a *variant* that could be advised.
All other keys are given. Each combination of those is a *situation* that the advice must be ready for.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from ictourney.analysis.advice import Advice, Ranking, advise, gaming
from ictourney.analysis.decision import Decision, DecisionRow, Option
from ictourney.analysis.rows import point_words
from ictourney.inputs.errors import listing

Point = dict[str, Any]
_MOST_STRETCHES = 6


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

    def among(self, variants: Sequence[Variant]) -> Decision:
        options = [self.decision.options[self.variants.index(variant)] for variant in variants]
        return replace(self.decision, options=options)


class _Played(NamedTuple):
    choice: Point
    decision: Decision


def advise_over_grid(points: Sequence[Point], decisions: Sequence[Decision]) -> Advice:
    situations = situations_of(points, decisions)
    return _best_variant(situations[0]) if len(situations) == 1 else _least_worst(situations)


def situations_of(points: Sequence[Point], decisions: Sequence[Decision]) -> list[Situation]:
    """Gather the points that differ only in the designs' keys, each lot into one decision."""
    givens: list[Point] = []
    played_in: list[list[_Played]] = []
    for point, decision in zip(points, decisions, strict=True):
        choice = {key: value for key, value in point.items() if key.partition(".")[0] == "designs"}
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


def _best_variant(situation: Situation) -> Advice:
    """Each design at its best choice, and then the usual rule among the designs."""
    finalists = [variant for variant in situation.variants if not variant.choice]
    sentences = []
    for design in dict.fromkeys(variant.design for variant in situation.variants if variant.choice):
        variants = [variant for variant in situation.variants if variant.design == design]
        ranking = Ranking(situation.among(variants))
        best, *close = (variants[ranking.designs.index(row)] for row in ranking.close)
        finalists.append(best)
        rivals = listing((point_words(variant.choice) for variant in close), 3)
        though = f", though {rivals} is too close to call" if close else ""
        sentences.append(f"Under {design}, {point_words(best.choice)} loses least{though}.")
    advice = advise(situation.among(finalists))
    design_of = {variant.name: variant.design for variant in finalists}
    opening = " ".join(sentences) or "The values tried change no loss."
    return Advice(advice.design and design_of[advice.design], f"{opening} {advice.words}")


class _Standing(NamedTuple):
    """How one variant fares in one situation."""

    situation: Situation
    ranking: Ranking
    row: DecisionRow


def _least_worst(situations: Sequence[Situation]) -> Advice:
    """The variant that is least far behind the best one, in the situation where it is furthest behind."""
    rankings = [Ranking(situation.decision) for situation in situations]
    variants = [
        one for one in situations[0].variants if all(one in situation.variants for situation in situations)
    ]
    if not variants or not any(ranking.beats_lots for ranking in rankings):
        return Advice(
            None,
            "No design clearly beats drawing lots on this grid. Run ictourney plan to size a longer trial.",
        )
    furthest_behind = []
    most_gamed = []
    for variant in variants:
        standings = [
            _Standing(situation, ranking, ranking.designs[situation.variants.index(variant)])
            for situation, ranking in zip(situations, rankings, strict=True)
        ]
        furthest_behind.append(max(standings, key=lambda one: one.row.behind.value))
        most_gamed.append(max(standings, key=lambda one: one.row.gamed.value))
    best = min(
        range(len(variants)),
        key=lambda place: (furthest_behind[place].row.behind.value, most_gamed[place].row.gamed.value),
    )
    gamed = most_gamed[best]
    sentences = [
        f"Use {variants[best].name}.",
        *_worst_case(furthest_behind[best], [one.row for one in furthest_behind]),
        *gaming(gamed.row.gamed, gamed.row.tricks, f" at {point_words(gamed.situation.point)}"),
        _flips(situations, rankings),
    ]
    return Advice(variants[best].design, " ".join(sentences))


def _worst_case(worst: _Standing, worst_of_each: Sequence[DecisionRow]) -> Iterator[str]:
    situation, ranking, row = worst
    rivals = [other for other in worst_of_each if other is not row]
    if row.behind.value > 0:
        yield (
            f"Its worst case is the smallest: at {point_words(situation.point)} it loses "
            f"{ranking.told(row.behind)} {ranking.unit} more than the best design there."
        )
    elif rivals:
        yield "It loses least everywhere on the grid."
    if close := [rival.design for rival in rivals if rival.behind.low <= row.behind.high]:
        yield f"That is too close to call against {listing(close)}."


def _flips(situations: Sequence[Situation], rankings: Sequence[Ranking]) -> str:
    """What the rule says point by point, in stretches."""
    choices = [ranking.design or "none (drawing lots does as well)" for ranking in rankings]
    if len(set(choices)) == 1:
        return f"Point by point the choice never flips: it is always {choices[0]}."
    stretches = []
    for choice, places in groupby(range(len(situations)), key=choices.__getitem__):
        first, *rest = (point_words(situations[place].point) for place in places)
        stretches.append(f"{choice} from {first} to {rest[-1]}" if rest else f"{choice} at {first}")
    more = "; and so on, as the table shows" if len(stretches) > _MOST_STRETCHES else ""
    return f"Point by point the choice flips: {'; '.join(stretches[:_MOST_STRETCHES])}{more}."
