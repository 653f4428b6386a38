"""What the words on a league and those on a class have in common."""

from collections.abc import Iterator, Sequence

from ictourney.report import claims
from ictourney.report.claims import Lead
from ictourney.report.formatting import markets
from ictourney.support.errors import joined
from ictourney.tournaments.record import Record

_THE_GAME = (
    "Each strategy picks the people who start a word-of-mouth campaign. In a contest, the strategy whose "
    "customers buy most wins."
)
_THE_RACE = "People keep the first campaign that they hear of, so it pays to get there before the rival."


def the_game(record: Record) -> str:
    is_race = record.scenario["market"].get("rivalry") == "first-come"
    return f"{_THE_GAME} {_THE_RACE}" if is_race else _THE_GAME


def but(close: Sequence[str], setups: int) -> str:
    """What limits a lead."""
    if claims.are_few(setups):
        return f" {claims.in_these(setups)}"
    return f", but that {Lead.TOO_CLOSE.value} against {joined(close, 4)}" if close else ""


def on_few_markets(setups: int) -> Iterator[str]:
    if claims.are_few(setups):
        yield claims.only_of_themselves(setups, "league.setups")


def schedule(record: Record) -> str:
    settings = record.scenario["league"]
    repeated = f", for {settings['contests']:,} contests in a row" if settings["contests"] > 1 else ""
    return (
        f"Each strategy met each on {markets(settings['setups'])}, in each vendor's place in turn{repeated}"
    )
