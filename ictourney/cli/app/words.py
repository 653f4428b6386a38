"""What the page says. A vendor gains or leads only where the intervals on the page do not overlap."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, cast

from ictourney.model.designs.base import Traits
from ictourney.model.engines.purchases import SOURCES
from ictourney.model.strategies.strategy import FREE_RIDING, NATURAL
from ictourney.model.strategies.view import View
from ictourney.report import claims
from ictourney.report.claims import Lead
from ictourney.report.formatting import vendor, whole_share
from ictourney.stats.estimates import Figure
from ictourney.stats.rows import Row, figure_in
from ictourney.support.errors import InputError, clipped, counted

_TOO_SMALL = 0.02  # a change in a win rate


class Standing(NamedTuple):
    """One row of `Game.win_rates`."""

    name: str
    seeds: Sequence[str]
    win_rate: Figure
    performance: Figure
    sources: list[Figure]  # undefined under a custom consumer

    @classmethod
    def of(cls, figures: Mapping[Any, Any], seeds: Sequence[str]) -> "Standing":
        row = cast(Row, figures)
        sources = [figure_in(row, source) for source in SOURCES]
        return cls(
            row["agent"], seeds, figure_in(row, "win_rate", True), figure_in(row, "performance"), sources
        )

    @property
    def purchases(self) -> Figure:
        """Those that count for it. Its margin is the sum of its parts', and so errs on the wide side."""
        return Figure(*map(sum, zip(*self.sources, strict=True)))


def _lead(first: Figure, second: Figure, negligible: float = 0) -> Lead:
    gap = Figure(first.value - second.value, first.low - second.high, first.high - second.low)
    return claims.lead(gap, negligible)


def _leader(figures: Sequence[Figure]) -> int | None:
    """The place of one that is clearly above all the others."""
    for place, figure in enumerate(figures):
        if all(_lead(figure, other) is Lead.ABOVE for other in (*figures[:place], *figures[place + 1 :])):
            return place
    return None


def steps(
    honest: Sequence[Standing], strategies: Sequence[Sequence[str]], designs: int, is_race: bool
) -> Iterator[str]:
    """They name only what this scenario has."""
    best = _leader([one.performance for one in honest])
    yield (
        "A company tries vendors out, and hires the one whose customers buy most. A design is its rule for "
        "who gets which customers."
    )
    reach = (
        "Here campaigns race, so one can block another."
        if is_race
        else "It spills over to a rival's customers."
    )
    ranking = "" if best is None else f" With honest play, {vendor(honest[best].name)} sells most."
    yield f"Each vendor starts word of mouth from a few people, its seeds. {reach}{ranking}"

    weakest = min(range(len(honest)), key=lambda agent: (round(honest[agent].performance.value, 9), -agent))
    name = vendor(honest[weakest].name)
    tricks = [strategy for strategy in strategies[weakest] if strategy != NATURAL]
    watch = "compare the designs" if designs > 1 else "see whether that pays"
    if tricks:
        trick = FREE_RIDING if FREE_RIDING in tricks else tricks[-1]
        yield f"Switch {name} to {trick}, and {watch}. Then try seeds of your own."
    else:
        yield f"Choose seeds of your own for {name}, and {watch}."


def vendor_figures(now: Standing, if_honest: Standing) -> dict[str, Any]:
    """The words for one vendor, with the figures from which its bar is drawn."""
    is_honest = now.seeds == if_honest.seeds
    figures: dict[str, Any] = {
        "win_rate": now.win_rate.value,
        "honest_win_rate": if_honest.win_rate.value,
        "is_honest": is_honest,
        "hired": f"wins {whole_share(now.win_rate)} of trials",
        "if_honest": "" if is_honest else f"(if honest: {whole_share(if_honest.win_rate)})",
        "parts": [],
        "counted": "",
    }
    if now.purchases.is_defined:
        total = now.purchases.value
        figures["parts"] = [{"value": part.value, "words": _with_margin(part, total)} for part in now.sources]
        figures["counted"] = f"{_with_margin(now.purchases, total)} purchases"
    return figures


def _digits(total: float) -> int:
    return 2 if total < 5 else 1 if total < 500 else 0


def _with_margin(purchases: Figure, total: float) -> str:
    digits = _digits(total)
    margin = f" ±{max(purchases.margin, 10**-digits):,.{digits}f}" if purchases.margin > 1e-9 * total else ""
    return f"{purchases.value:,.{digits}f}{margin}"


def what_happened(now: Sequence[Standing], if_honest: Sequence[Sequence[Standing]]) -> str:
    """`if_honest[agent]` is the trial with that vendor alone changed to honest play."""
    others = [agent for agent, one in enumerate(now) if one.seeds != if_honest[agent][agent].seeds]
    return " ".join(_on_a_choice(agent, now, if_honest[agent]) for agent in others) or _on_honest_play(now)


def _on_honest_play(now: Sequence[Standing]) -> str:
    leader = _leader([one.win_rate for one in now])
    if leader is None:
        return "With honest seeds, it is too close to call who wins most often."
    buy_most = _leader([one.purchases for one in now]) == leader
    why = ": its customers buy most" if buy_most else ""
    return f"With honest seeds, {vendor(now[leader].name)} wins most often{why}."


def _on_a_choice(agent: int, now: Sequence[Standing], honest: Sequence[Standing]) -> str:
    """What a vendor's choice does to its chance, and to the purchases of its own and its strongest rival."""
    lead = _lead(now[agent].win_rate, honest[agent].win_rate, _TOO_SMALL)
    if lead is Lead.ABOVE:
        outcome = "wins" if _leader([one.win_rate for one in now]) == agent else "gains"
    else:
        outcome = "loses ground" if lead is Lead.BELOW else "does not clearly change its chance"
    said = f"{vendor(now[agent].name, is_first=True)} {outcome} {_selling(now[agent], honest[agent])}"
    if not now[agent].purchases.is_defined:
        return f"{said}."
    rival = max(
        (place for place in range(len(now)) if place != agent), key=lambda place: honest[place].win_rate
    )
    own, theirs = (_change(now[place].purchases, honest[place].purchases) for place in (agent, rival))
    return f"{said}: its own customers buy {own}, and {now[rival].name}'s buy {theirs}."


def _selling(now: Standing, honest: Standing) -> str:
    """What its seeds would sell with every customer its own."""
    share = now.performance.value / honest.performance.value if honest.performance.value > 0 else 1
    if claims.are_about_equal(Figure(share), Figure(1)):
        return "with seeds that sell about as much as honest ones"
    if _lead(now.performance, honest.performance) is Lead.TOO_CLOSE:
        return "with these seeds"
    return f"with seeds that sell {abs(share - 1):.0%} {'less' if share < 1 else 'more'} in the whole market"


def _change(now: Figure, before: Figure) -> str:
    digits = _digits(now.value)
    change = round(now.value, digits) - round(before.value, digits)  # as a reader of the bars would get it
    if not change:
        return "what they did before"
    return f"{abs(change):,.{digits}f} {'more' if change > 0 else 'fewer'}"


def require_allowed(name: str, seeds: Sequence[str], view: View) -> None:
    """The game's own refusal speaks of Python."""
    for seed in seeds:
        if seed not in view.pool:
            raise InputError(
                f'"{clipped(seed)}" is not in the pool of {vendor(name)}. Choose a person who is.'
            )
    if len(set(seeds)) < len(seeds) or len(seeds) > view.budget:
        most = counted(view.budget, "person", "different people")
        raise InputError(f"{vendor(name, is_first=True)} may seed {most} at most. Drop a seed first.")


def on_aiming(traits: Traits, against_free_riding: str | None) -> str:
    """What follows a design's own line."""
    if against_free_riding:
        return f"{against_free_riding} The price is that spillover blurs the gap between the vendors."
    knows = (
        "A vendor knows which that is, so it can keep its word of mouth there, and stop helping its rival."
    )
    return knows if traits.is_fixed else ""
