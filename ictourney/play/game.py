"""`Game`: one market under one design, to play at a prompt."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack, cast

import pandas as pd

from ictourney.model.engines.purchases import SOURCES
from ictourney.model.markets.choices import Action, Move
from ictourney.model.scenario.load import ScenarioSource
from ictourney.model.strategies.strategy import Feedback, Strategy
from ictourney.model.strategies.view import View
from ictourney.play.game_core import GameCore, strategy_stream
from ictourney.play.options import Options, ScenarioOptions, prepare_one_design
from ictourney.play.seats import Seats, move_of
from ictourney.play.setup import Setup, drawn_setup
from ictourney.stats.estimates import NEVER_NEGATIVE, Estimate
from ictourney.stats.samples import Sample
from ictourney.support import limits
from ictourney.support.errors import NoNetworkError, counted, require_known
from ictourney.support.memo import Memo

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ictourney.play.picture import Picture

Entry = Action | Strategy | type[Strategy]  # what one vendor plays. A strategy's name is text too
Entries = Mapping[str, Entry] | None  # by the vendor's name


class Game:
    """One simulated market under one design: the game that every tournament plays.

    `scenario` and `design` are those of `run`, and so are the keywords that describe a scenario. `setup` is
    the number that `run` gives this market, from 0, or with `league` the number that a league gives it.
    `agents` has the vendors' names.

    The methods take a dictionary from a vendor's name to what it plays: an action, a strategy's name, or a
    `Strategy`. One that is left out plays "natural". An object of yours is not copied, so `play` trains it.

    >>> game = ictourney.Game("paper-3g", design="single-test-set")
    >>> game.choose("b", "free-riding")
    'narrow'
    >>> honest, tricky = (game.win_rates({"b": action}).win_rate[1] for action in ("broad", "narrow"))
    >>> bool(tricky > honest)
    True
    """

    def __init__(
        self,
        scenario: ScenarioSource = None,
        design: object = None,
        setup: int = 0,
        *,
        league: bool = False,
        **options: Unpack[ScenarioOptions],
    ) -> None:
        require_known(options, ScenarioOptions.__annotations__, "an option of Game")
        limits.require_whole(setup, "setup", 0, limits.MOST_SETUPS - 1)
        study = prepare_one_design(scenario, design, cast(Options, options))
        market = drawn_setup if league else Setup
        self._start(GameCore(market(study, int(setup), Memo()), study.designs[0]))

    def _start(self, core: GameCore) -> None:
        self._scenario = core.setup.study.scenario
        self._core = core
        self._seats = Seats(core)
        self._contests_played = 0

    @property
    def agents(self) -> list[str]:
        """The vendors' names, in order."""
        return list(self._seats.names)

    def view(self, agent: str) -> View:
        """What this vendor may see: the same that `Strategy.choose` is given."""
        number = self._seats.number(agent)
        return self._core.view(number, strategy_stream(number, "at the prompt"))

    def choose(self, agent: str, strategy: Entry) -> Action:
        """The action that a strategy chooses for this vendor."""
        number = self._seats.number(agent)
        return self._core.choices[number].action(move_of(self._seats.player(number, strategy)))

    def win_rates(
        self, entries: Entries = None, rounds: int | None = None, *, intervals: bool = False
    ) -> pd.DataFrame:
        """A row for each `agent`, with its `win_rate` and that figure's 95% interval, `low` to `high`.

        `performance` is what its action would sell alone. `own`, `spillover` and `usual` add up to the
        purchases that are counted for it in a mean trial. `intervals` adds the intervals of those four.
        `rounds` is the number of trials, by default the scenario's. Every call meets the same luck.
        """
        rounds = self._scenario.rounds if rounds is None else rounds
        limits.require_whole(rounds, "rounds", 1, limits.MOST_ROUNDS)
        core = self._core
        core.setup.rounds = int(rounds)
        moves = self._moves(entries)

        wins = core.win_rates(moves)
        columns: dict[str, Any] = {
            "agent": self.agents,
            "win_rate": wins.value,
            "low": wins.low,
            "high": wins.high,
        }
        for name, figures in self._sales(moves).items():
            columns[name] = figures.value
            if intervals:
                columns |= {f"{name}_low": figures.low, f"{name}_high": figures.high}
        return pd.DataFrame(columns)

    def play(self, entries: Entries = None) -> dict[str, Feedback]:
        """One contest with fresh luck. It gives each vendor's `Feedback`, and calls any `observe`."""
        players = self._seats.players(entries)
        number = self._contests_played + 1
        contest = self._seats.rounds.contest(tuple(move_of(player, number) for player in players), number)
        self._contests_played = number
        return self._seats.tell(players, number, contest)

    def plot(self, entries: Entries = None, ax: "Axes | None" = None, *, world: int = 0) -> "Figure":
        """Draw one run of the campaigns together: their seeds, and whom each of them reached.

        It gives a matplotlib figure, or draws into your `ax`. Another `world` shows a run with other luck.
        """
        limits.require_whole(world, "world", 0, limits.MOST_WORLDS)
        if self._core.setup.market.network is None:
            raise NoNetworkError(
                f'{self._scenario.source}: this market has no network to draw. Try a scenario such as "race".'
            )
        from ictourney.play.picture import draw_run  # late, since matplotlib is slow to import
        from ictourney.report.plots.canvas import Canvas

        layout, run = self._picture.of(self._moves(entries), int(world))
        with Canvas(ax) as canvas:
            draw_run(canvas, layout, run, self.agents)
        return canvas.figure

    def __repr__(self) -> str:
        core = self._core
        market = core.setup.market
        facts = [counted(market.trial.units * market.blocks, "customer"), f"gamma {market.gamma:g}"]
        if market.rivalry != "none":
            facts.append("campaigns race")
        lines = [f"Game of {self._scenario.source!r}, design {core.design.name!r}, setup {core.setup.index}"]
        lines.append(", ".join(facts))
        for name, own in zip(self.agents, core.choices, strict=True):
            lines.append(f"vendor {name!r} picks {own.budget} from a pool of {len(own.pool):,}")
        return "<" + "\n ".join(lines) + ">"

    def _moves(self, entries: Entries) -> list[Move]:
        return [move_of(player) for player in self._seats.players(entries)]

    def _sales(self, moves: list[Move]) -> dict[str, Estimate]:
        """`[agent]` for each: the performance, and then the counted purchases by their source."""
        engine = self._core.setup.engine
        alone = Sample.side_by_side([engine.performance(agent, [move]) for agent, move in enumerate(moves)])
        figures = {"performance": alone.estimate_performance()}
        sources = self._core.sources(moves)
        for place, name in enumerate(SOURCES):
            if sources is None:
                figures[name] = Estimate.undefined((len(moves),))
            else:
                figures[name] = sources.pick(..., place).estimate().within(NEVER_NEGATIVE)
        return figures

    @cached_property
    def _picture(self) -> "Picture":
        from ictourney.play.picture import Picture

        return Picture(self._core.setup)


def game_on(core: GameCore) -> Game:
    """For many games of one network, whose setups can then share what they have simulated."""
    game = Game.__new__(Game)
    game._start(core)
    return game
