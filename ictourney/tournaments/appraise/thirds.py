"""Which guess matters: the appraisal again, on the setups that fell in each third of a range."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ictourney.stats.estimates import Figure
from ictourney.stats.rows import TypedRow
from ictourney.support.arrays import Floats, Ints
from ictourney.tournaments.appraise.worth import Appraisal

FEWEST_DRAWS = 8  # in a third, for its intervals to mean much


class Guess(NamedTuple):
    """A setting that was given as a range."""

    low: float
    high: float
    drawn: Floats  # [setup]

    @property
    def edges(self) -> list[float]:
        return list(np.linspace(self.low, self.high, 4).tolist())

    @property
    def thirds(self) -> list[Ints]:
        """The setups in each."""
        places = np.digitize(self.drawn, self.edges[1:3])
        return [np.flatnonzero(places == place) for place in range(3)]


@dataclass(frozen=True)
class ThirdRow(TypedRow):
    table = "thirds"
    main_figure = "net"
    is_required = True

    key: str
    third: int  # from 1
    start: float
    end: float
    setups: int
    option: str  # the one with the most money there
    net: Figure
    gain: Figure  # over the option that is recommended for the whole range
    changes_advice: bool
    advised_net: Figure  # what that one is worth there


def fewest_draws(guesses: Mapping[str, Guess]) -> int:
    return min(len(setups) for guess in guesses.values() for setups in guess.thirds)


def third_rows(appraisal: Appraisal, guesses: Mapping[str, Guess]) -> Sequence[ThirdRow]:
    """Empty unless every third has enough draws."""
    if not guesses or appraisal.choice is None or fewest_draws(guesses) < FEWEST_DRAWS:
        return []
    return [row for key, guess in guesses.items() for row in _rows(appraisal, appraisal.choice, key, guess)]


def _rows(appraisal: Appraisal, advised: str, key: str, guess: Guess) -> Iterator[ThirdRow]:
    """For each third of a guess's range, the best option there, and its gain over the advised one."""
    for place, setups in enumerate(guess.thirds):
        there = appraisal.within(setups)
        gain = there.lead(there.richest, over=advised)
        yield ThirdRow(
            key=key,
            third=place + 1,
            start=guess.edges[place],
            end=guess.edges[place + 1],
            setups=len(setups),
            option=there.richest,
            net=there.rows[there.richest].net,
            gain=gain,
            changes_advice=there.yardstick.matters(gain),
            advised_net=there.rows[advised].net,
        )
