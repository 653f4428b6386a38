"""Advice over a sweep. The rule chooses in each situation, and this sums its choices up."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from numbers import Real
from typing import NamedTuple

from ictourney.report import claims
from ictourney.stats.decision import DecisionRow, Ranking
from ictourney.stats.rows import Row
from ictourney.support.errors import listing
from ictourney.tournaments.compare.advice import (
    advise,
    expect_tricks,
    sales_with_margin,
    unit_of,
    why,
    why_none,
)
from ictourney.tournaments.record import Advice
from ictourney.tournaments.sweep.grid import point_words
from ictourney.tournaments.sweep.situations import Situation, Variant

_MOST_STRETCHES = 5


class _Case(NamedTuple):
    """One situation, and what the rule makes of it."""

    situation: Situation
    ranking: Ranking

    @property
    def where(self) -> str:
        return point_words(self.situation.point)


class _Standing(NamedTuple):
    """How one variant fares in one situation."""

    case: _Case
    row: DecisionRow


def advise_over_grid(situations: Sequence[Situation]) -> Advice:
    if len(situations) == 1:
        return _in_one_situation(situations[0])
    cases = [_Case(situation, Ranking(situation.decision)) for situation in situations]
    advice = _over_several(cases)
    setups = min(situation.decision.setups for situation in situations)
    if not claims.are_few(setups):
        return advice
    least = _stretches(cases, _least_loss)
    found = claims.sentence(f"{claims.in_these(setups)} the least is lost under {least}")
    return Advice(advice.design, f"{found} {claims.only_of_themselves(setups, 'decision.setups')}")


def _over_several(cases: Sequence[_Case]) -> Advice:
    names = {case.ranking.design for case in cases}
    if len(names) > 1:
        return _where_it_flips(cases)
    name = names.pop()
    if name is None:
        return _none_anywhere(cases)
    return _same_everywhere(cases, cases[0].situation.variant(name))


def mark_chosen(decision_rows: Sequence[Row], situations: Sequence[Situation]) -> None:
    """Add the column `chosen`. Where `recommended` looks at one point, it looks across the designs' keys."""
    for row in decision_rows:
        row["chosen"] = False
    for situation in situations:
        name = Ranking(situation.decision).design
        if name is None:
            continue
        variant = situation.variant(name)
        wanted = situation.point | variant.choice | {"design": variant.design}
        for row in decision_rows:
            row["chosen"] |= all(row[key] == value for key, value in wanted.items())


def _in_one_situation(situation: Situation) -> Advice:
    advice = advise(situation.decision, meanings={})
    design = situation.variant(advice.design).design if advice.design else None
    return advice._replace(design=design)


def _same_everywhere(cases: Sequence[_Case], variant: Variant) -> Advice:
    standings = _standings(cases, variant.name)
    weakest = min(standings, key=_lead_over_rival)
    statements = [
        f"Use {variant.name} at every {_what_varies(cases)} that was tried.",
        *_expect_tricks(standings),
        f"Its case is weakest at {weakest.case.where}, and what follows is for that point.",
        *why(weakest.case.ranking, weakest.row),
    ]
    return Advice(variant.design, " ".join(statements))


def _none_anywhere(cases: Sequence[_Case]) -> Advice:
    best = max(cases, key=lambda case: case.ranking.designs[0].saves.value)
    statements = [
        f"No design is advised at any {_what_varies(cases)} that was tried.",
        f"A trial does best at {best.where}, and what follows is for that point.",
        *why_none(best.ranking),
    ]
    return Advice(None, " ".join(statements))


def _where_it_flips(cases: Sequence[_Case]) -> Advice:
    """For one choice over the whole grid: of those named somewhere, the one that is never far behind."""
    flips = f"The choice flips: use {_stretches(cases, _choice_words)}."
    named = {case.ranking.design for case in cases}
    played_everywhere = set.intersection(*({one.name for one in case.situation.variants} for case in cases))
    standings = {name: _standings(cases, name) for name in sorted(played_everywhere) if name in named}
    if not standings:
        return Advice(None, f"{flips} None of these was played at every point, so none is advised for all.")

    worst = {name: max(own, key=lambda one: one.row.behind.value) for name, own in standings.items()}
    best, *others = sorted(worst, key=lambda name: worst[name].row.behind.value)
    case, row = worst[best]
    headline = [flips, f"If one design must serve for all, use {best}."]
    details = []
    if row.behind.value > 0:
        gap = sales_with_margin(case.ranking, row.behind)
        headline.append(f"It falls at most {gap} {unit_of(case.ranking)} behind the best.")
        details.append(f"It is furthest behind at {case.where}.")
    else:
        headline.append("No other design loses less at any point.")
    headline += _expect_tricks(standings[best])
    for other in others[:1]:
        rival_case, rival = worst[other]
        gap = sales_with_margin(rival_case.ranking, rival.behind)
        details.append(f"At {rival_case.where}, {other} falls {gap} behind.")
    return Advice(case.situation.variant(best).design, " ".join(headline), " ".join(details))


def _standings(cases: Sequence[_Case], name: str) -> list[_Standing]:
    return [_Standing(case, case.ranking.row(name)) for case in cases]


def _lead_over_rival(standing: _Standing) -> float:
    ranking = standing.case.ranking
    rival = ranking.rival or ranking.lots
    return rival.loss.value - standing.row.loss.value


def _expect_tricks(standings: Sequence[_Standing]) -> Iterator[str]:
    most_gamed = max(standings, key=lambda one: one.row.gamed.value)
    return expect_tricks(most_gamed.row, is_worst_case=True)


def _what_varies(cases: Sequence[_Case]) -> str:
    keys = list(cases[0].situation.point)
    return f"{'value' if len(keys) == 1 else 'combination'} of {listing(keys)}"


def _stretches(cases: Sequence[_Case], choice: Callable[[_Case], str]) -> str:
    """Where each choice holds. "From here to there" is true only along one key, with its values in order."""
    values = [list(case.situation.point.values()) for case in cases]
    if all(len(own) == 1 and isinstance(own[0], Real) for own in values):
        in_order = sorted(cases, key=lambda case: list(case.situation.point.values()))
        runs = [list(run) for _, run in groupby(in_order, key=choice)]
        if len(runs) <= _MOST_STRETCHES:
            return "; ".join(_along_one_key(run, choice(run[0])) for run in runs)
    by_choice = groupby(sorted(cases, key=choice), key=choice)
    return "; ".join(_at_some_points(list(alike), len(cases), name) for name, alike in by_choice)


def _choice_words(case: _Case) -> str:
    return case.ranking.design or "no design"


def _least_loss(case: _Case) -> str:
    return min([case.ranking.lots, *case.ranking.designs], key=lambda row: row.loss.value).design


def _along_one_key(run: Sequence[_Case], name: str) -> str:
    if len(run) == 1:
        return f"{name} at {run[0].where}"
    (last,) = run[-1].situation.point.values()
    return f"{name} from {run[0].where} to {last}"


def _at_some_points(alike: Sequence[_Case], points: int, name: str) -> str:
    if len(alike) == 1:
        return f"{name} at {alike[0].where}"
    return f"{name} at {len(alike)} of the {points} points, such as {alike[0].where}"
