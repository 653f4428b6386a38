"""What a sentence may say of a figure. Every claim in an answer is made by one of these."""

from enum import Enum

from ictourney.report.formatting import markets, percent, share
from ictourney.stats.estimates import Figure

_FEWEST_TO_GENERALISE = 4  # simulated markets
_THESE = {1: "in this one market", 2: "in these two markets", 3: "in these three markets"}
_ALIKE = 0.03  # the most that two shares may differ, for a reader to call them about the same


class Lead(Enum):
    """How one thing stands to another, by the interval of their difference."""

    ABOVE = "is clearly above"
    BELOW = "is clearly below"
    TOO_CLOSE = "is too close to call"
    TOO_SMALL = "is too small to matter"


def lead(difference: Figure, negligible: float = 0) -> Lead:
    """Pass the very figure that the table has, so that the two cannot disagree."""
    if not (difference.is_clearly_positive or difference.is_clearly_negative):
        return Lead.TOO_CLOSE
    if abs(difference.value) < negligible:
        return Lead.TOO_SMALL
    return Lead.ABOVE if difference.value > 0 else Lead.BELOW


def are_about_equal(first: Figure, second: Figure) -> bool:
    """For two shares. It goes by the figures themselves, since a wide interval does not make them alike."""
    return abs(first.value - second.value) <= _ALIKE


def are_few(setups: int) -> bool:
    """So few markets speak only of themselves: a sentence names them, and calls no lead clear."""
    return setups < _FEWEST_TO_GENERALISE


def in_these(setups: int) -> str:
    """For a number that `are_few`."""
    return _THESE[setups]


def only_of_themselves(setups: int, key: str) -> str:
    """What follows a sentence that began `in_these`. `key` is the setting that counts the markets."""
    verb = "says" if setups == 1 else "say"
    return f"Just {markets(setups)} {verb} nothing sure of any other, so raise {key} and run this again."


def plainly(figure: Figure) -> str:
    """A share without its margin: for few markets, or where the table beside it has that."""
    return percent(Figure(figure.value))


def share_in(figure: Figure, setups: int) -> str:
    """A share of a scenario's own markets."""
    return plainly(figure) if lack_an_interval(setups) else share(figure)


def where_if_few(setups: int) -> str:
    """What follows a `share_in` in its sentence."""
    return f", {in_these(setups)}" if lack_an_interval(setups) else ""


def lack_an_interval(setups: int) -> bool:
    """One market's interval is its luck, and speaks of it alone. That of two or three says nothing."""
    return setups > 1 and are_few(setups)


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."
