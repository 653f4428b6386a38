"""Advice over a sweep. The experimenter chooses a design's own keys, and must be ready for all others."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from ictourney.analysis.advice import Advice, Ranking, advise, gaming
from ictourney.analysis.losses import Decision, Weighed
from ictourney.analysis.rows import point_words
from ictourney.inputs.errors import listing

Point = dict[str, Any]
_MOST_STRETCHES = 6


class _Option(NamedTuple):
    """A design at one choice of its keys, and where to find its losses."""

    design: str
    label: str
    decision: Decision
    place: int


def advise_over_grid(points: Sequence[Point], decisions: Sequence[Decision]) -> Advice:
    chosen = [key for key in points[0] if key.partition(".")[0] == "designs"]
    cases: dict[str, list[tuple[str, Decision]]] = {}
    for point, decision in zip(points, decisions, strict=True):
        case = point_words({key: value for key, value in point.items() if key not in chosen})
        cases.setdefault(case, []).append((point_words({key: point[key] for key in chosen}), decision))
    # A design is fixed if no choice of the keys changes it in any case. Otherwise each choice is an option.
    varied = {name for own in cases.values() for name in _changing([decision for _, decision in own])}
    options = {case: list(_options(own, varied)) for case, own in cases.items()}
    first = next(iter(options.values()))
    advice = _best_value(first, varied) if len(cases) == 1 else _least_worst(options)
    return advice._replace(design=next((one.design for one in first if one.label == advice.design), None))


def _changing(decisions: list[Decision]) -> Iterator[str]:
    seen: dict[str, list[Any]] = {}
    for decision in decisions:
        for place, name in enumerate(decision.names):
            losses = [setup.losses[place] for setup in decision.setups]
            if seen.setdefault(name, losses) != losses:
                yield name


def _options(choices: list[tuple[str, Decision]], varied: set[str]) -> Iterator[_Option]:
    seen = set()
    for words, decision in choices:
        for place, name in enumerate(decision.names):
            if (label := f"{name} with {words}" if name in varied else name) not in seen:
                seen.add(label)
                yield _Option(name, label, decision, place)


def _pooled(options: list[_Option]) -> Decision:
    """The options as the designs of one decision. They shared its setups, so they are paired."""

    def pool(index: int, setup: Weighed) -> Weighed:
        picked = [(one.decision.setups[index], one.place) for one in options] + [(setup, -1)]
        return Weighed(
            setup.at_stake,
            [own.losses[place] for own, place in picked],
            [own.tenfold[place] for own, place in picked],
        )

    first = options[0].decision
    return Decision(
        [one.label for one in options], [pool(*pair) for pair in enumerate(first.setups)], first.value
    )


def _best_value(options: list[_Option], varied: set[str]) -> Advice:
    """Each varied design at its best value, and then the usual rule among the designs."""
    words, finalists = [], [one for one in options if one.design not in varied]
    for design in dict.fromkeys(one.design for one in options if one.design in varied):
        own = [one for one in options if one.design == design]
        ranking, prefix = Ranking(_pooled(own)), f"{design} with "
        best, *close = (row["design"] for row in ranking.close)
        finalists += [one for one in own if one.label == best]
        but = (
            f", though {listing((one.removeprefix(prefix) for one in close), 3)} is too close to call"
            * bool(close)
        )
        words.append(f"Under {design}, {best.removeprefix(prefix)} loses least{but}.")
    advice = advise(_pooled(finalists))
    return advice._replace(words=" ".join([*(words or ["The values tried change no loss."]), advice.words]))


def _least_worst(options: dict[str, list[_Option]]) -> Advice:
    rankings = {case: Ranking(_pooled(own)) for case, own in options.items()}
    everywhere = [{one.label for one in own} for own in options.values()]
    labels = [
        one.label for one in next(iter(options.values())) if all(one.label in own for own in everywhere)
    ]
    if not labels or not any(ranking.beats_lots for ranking in rankings.values()):
        return Advice(
            None,
            "No design clearly beats drawing lots on this grid. Run ictourney plan to size a longer trial.",
        )

    def worst(label: str, figure: str) -> str:
        return max(rankings, key=lambda case: rankings[case].row(label)[figure])

    def at_worst(label: str, figure: str) -> float:
        return float(rankings[worst(label, figure)].row(label)[figure])

    best = min(labels, key=lambda label: (at_worst(label, "behind"), at_worst(label, "gamed")))
    case = worst(best, "behind")
    ranking, row = rankings[case], rankings[case].row(best)
    words = [f"Use {best}."]
    if row["behind"] > 0:
        words.append(
            f"Its worst case is the smallest: at {case} it loses {ranking.figure(row, 'behind')} "
            f"{ranking.unit} more than the best design there."
        )
    elif len(labels) > 1:
        words.append("It loses least everywhere on the grid.")
    rivals = [label for label in labels if label != best]
    if close := [
        one for one in rivals if rankings[worst(one, "behind")].row(one)["behind_low"] <= row["behind_high"]
    ]:
        words.append(f"That is too close to call against {listing(close)}.")
    most_gamed = worst(best, "gamed")
    words += [f"{one[:-1]} at {most_gamed}." for one in gaming(rankings[most_gamed].row(best))]
    return Advice(best, " ".join([*words, _flips(rankings)]))


def _flips(rankings: dict[str, Ranking]) -> str:
    """What the rule says point by point, in stretches."""
    stretches = []
    for design, run in groupby(rankings, key=lambda case: rankings[case].design):
        first, *rest = run
        where = f"from {first} to {rest[-1]}" if rest else f"at {first}"
        stretches.append((design or "none (drawing lots does as well)", where))
    if len(stretches) == 1:
        return f"Point by point the choice never flips: it is always {stretches[0][0]}."
    more = "; and so on, as the table shows" if len(stretches) > _MOST_STRETCHES else ""
    shown = "; ".join(map(" ".join, stretches[:_MOST_STRETCHES]))
    return f"Point by point the choice flips: {shown}{more}."
