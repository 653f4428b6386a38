"""Advice from verdicts alone, for a run that made no decision. It never favours a gameable design."""

from collections import Counter
from collections.abc import Sequence

from ictourney.report.formatting import markets, share
from ictourney.stats.verdicts import GAMEABLE, INCONCLUSIVE, NO_GAIN_FOUND
from ictourney.support.errors import counted
from ictourney.tournaments.compare.tables import DesignRow
from ictourney.tournaments.record import Advice


def advise_by_verdict(designs: Sequence[DesignRow], agents: int, setups: int) -> Advice:
    """The most powerful design under which no trick pays."""
    by_power = sorted(designs, key=lambda row: -row.power.value)
    safe = [row for row in by_power if row.verdict == NO_GAIN_FOUND]
    unsettled = [row for row in by_power if row.verdict == INCONCLUSIVE]
    if safe:
        advice = _for_safe_design(safe[0], agents)
    elif unsettled:
        advice = Advice(
            None,
            f"No design is shown to be safe yet. No trick clearly pays under {unsettled[0].design}, but a "
            "small gain cannot be ruled out. A longer simulation would settle it, with about "
            f"{unsettled[0].to_settle}.",
        )
    else:
        advice = Advice(None, _none_is_safe(designs))
    return _with_its_limits(advice, setups)


def advise_by_verdicts_over_grid(rows: Sequence[DesignRow], setups: int) -> Advice:
    """`rows` has every design at every point of the grid."""
    return _with_its_limits(_over_grid(rows), setups)


def _with_its_limits(advice: Advice, setups: int) -> Advice:
    limits = (
        f"This rests on just {markets(setups)}, in which we know what each vendor can sell, and it does not "
        "weigh what a wrong hire costs."
    )
    return advice._replace(headline=f"{advice.headline} {limits}")


def _for_safe_design(row: DesignRow, agents: int) -> Advice:
    power_of_lots = 1 / agents
    if row.power.high < power_of_lots:
        return Advice(
            None,
            f"No design can be recommended. No trick pays under {row.design}, "
            "but it picks the best vendor less often than drawing lots.",
        )
    words = f"Use {row.design}. No trick that was tried pays under it, "
    words += f"and it picks the best vendor {share(row.power)} of the time."
    if row.power.low <= power_of_lots:
        words += " That is not clearly better than drawing lots: see ictourney plan for a longer trial."
    return Advice(row.design, words)


def _none_is_safe(designs: Sequence[DesignRow]) -> str:
    if len(designs) == 1:
        return f"{designs[0].design} is not safe: a vendor can win more often without selling more."
    least = min(designs, key=lambda row: row.max_profit.value)
    return (
        f"{'Neither design' if len(designs) == 2 else 'No design'} is safe: under each, a vendor can win "
        f"more often without selling more. The gain is smallest under {least.design}."
    )


def _over_grid(rows: Sequence[DesignRow]) -> Advice:
    """Of the designs that are never gameable, one that is always settled, with the highest least power."""
    verdicts: dict[str, Counter[str]] = {}
    powers: dict[str, list[float]] = {}
    for row in rows:
        verdicts.setdefault(row.design, Counter()).update([row.verdict])
        powers.setdefault(row.design, []).append(row.power.value)
    tallies = " ".join(
        f"A trick pays under {design} at {counts[GAMEABLE]} of {counts.total()} grid points."
        for design, counts in verdicts.items()
        if counts[GAMEABLE]
    )
    never_gameable = [design for design, counts in verdicts.items() if not counts[GAMEABLE]]
    if not never_gameable:
        return Advice(None, f"No design is safe over the whole grid. {tallies}")
    best = max(never_gameable, key=lambda name: (not verdicts[name][INCONCLUSIVE], sorted(powers[name])))
    span = f"picks the best vendor {min(powers[best]):.0%} to {max(powers[best]):.0%} of the time. {tallies}"
    if unsettled := verdicts[best][INCONCLUSIVE]:
        return Advice(
            None,
            f"No trick clearly pays under {best}, though at {counted(unsettled, 'grid point')} a small gain "
            f"cannot be ruled out (a longer simulation would settle it). It {span.strip()}",
        )
    return Advice(
        best, f"Use {best}. No trick that was tried pays under it anywhere on the grid, and it {span.strip()}"
    )
