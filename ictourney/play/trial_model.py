"""`TrialModel`: the game as a Mesa model, for Mesa's own tools."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, Self

import numpy as np

from ictourney.model.designs.base import HELD_OUT
from ictourney.model.engines.mesa import mesa
from ictourney.model.engines.mesa.cascades import Reach
from ictourney.model.engines.mesa.consumer import Consumer
from ictourney.model.engines.mesa.model import ContestModel
from ictourney.model.markets.choices import Move
from ictourney.model.markets.network import NetworkMarket
from ictourney.model.scenario.load import ScenarioSource
from ictourney.model.strategies.choosing import Chooser
from ictourney.play.contests import Contest, contests_in
from ictourney.play.game_core import GameCore
from ictourney.play.options import prepare_one_design
from ictourney.play.seats import Seats, move_of
from ictourney.play.setup import Setup
from ictourney.play.study import Study
from ictourney.support import limits
from ictourney.support.errors import InputError, NoNetworkError, clipped, counted, listing
from ictourney.support.memo import Memo
from ictourney.support.plugins.plugin import Plugin
from ictourney.support.randomness import Streams

_PROFILES_KEPT = 16
# `batch_run` makes model after model of one market. With this, only the first draws it and plans in it.
_shared = Memo(64 << 20)


class TrialModel(ContestModel):
    """A trial on a network as a Mesa model, whose agents are the consumers. A `step()` is one whole trial.

    `source` is a scenario, and `design` and `overrides` are those of `run`. `gamma` replaces its spillover.
    `strategies` has one for each vendor, as a list or joined by commas, and by default all play "natural".
    `rng` sets the luck of the trials, and `setup` and the scenario's `random_seed` set the market.

    Its `datacollector` has `won_NAME` and `score_NAME` for each vendor, and `node`, `assigned` and
    `purchases` for each consumer. Step 0 is the state before any trial.

    >>> model = ictourney.TrialModel("race", strategies="natural,degree", rng=1)
    >>> model.step()
    >>> last = model.datacollector.get_model_vars_dataframe().iloc[-1]
    >>> float(last.won_a + last.won_b)
    1.0
    """

    def __init__(
        self,
        source: ScenarioSource = None,
        design: object = None,
        strategies: str | Iterable[Any] | None = None,
        gamma: float | None = None,
        overrides: Mapping[str, Any] | None = None,
        rng: Any = None,
        *,
        setup: int = 0,
    ) -> None:
        luck = _generator(rng)
        limits.require_whole(setup, "setup", 0, limits.MOST_SETUPS - 1)
        drawn = Setup(_study(source, design, gamma, overrides), int(setup), _shared)
        assert isinstance(drawn.market, NetworkMarket)
        super().__init__(drawn.market, drawn.streams, drawn.study.consumer)
        # The consumers were made with the market's luck, so that any traits they drew stay the same.
        self.rng = luck
        self.streams = Streams(int(luck.integers(2**63)))

        self._game = GameCore(drawn, drawn.study.designs[0])
        self._seats = Seats(self._game)
        self._players = self._seats.players(_by_vendor(strategies, self._seats.names))
        self._measured_reach = lru_cache(_PROFILES_KEPT)(self._measure_reach)
        self._trials = 0
        self._last: Contest | None = None
        self.datacollector = _collector(self._seats.names)
        self.datacollector.collect(self)  # Mesa 3.3's batch_run needs a step 0 to line up its two tables

    @classmethod
    def for_engine(cls, market: NetworkMarket, streams: Streams, consumer: Plugin | None) -> Self:
        """A tournament's own, which has no players and collects nothing: the engine brings every move."""
        model = cls.__new__(cls)
        ContestModel.__init__(model, market, streams, consumer)
        return model

    def step(self) -> None:
        """The vendors choose, their campaigns spread, consumers buy, and the design names a winner."""
        number = self._trials + 1
        moves = tuple(move_of(player, number) for player in self._players)
        with self.blamed():
            ruling = self.hold_trial(
                number, self._reaches(moves, number), self._game.rules, self._game.disclosed
            )
        (self._last,) = contests_in(ruling, self._game.rules, moves)
        self._trials = number
        self.datacollector.collect(self)
        if any(isinstance(player, Chooser) for player in self._players):
            self._seats.tell(self._players, number, self._last)

    def _reaches(self, moves: tuple[Move, ...], number: int) -> list[Reach]:
        waves = self.settings.waves
        if waves != "expected":
            return self.campaigns(moves, waves, number)
        return self._measured_reach(moves)

    def _measure_reach(self, moves: tuple[Move, ...]) -> list[Reach]:
        return [self.as_reach(chances) for chances in self._game.setup.engine.reach_together(moves)]


def _generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng is {clipped(repr(rng))}. Give a whole number from 0 up, a numpy generator, or None."
        ) from None


def _study(
    source: ScenarioSource, design: object, gamma: float | None, overrides: Mapping[str, Any] | None
) -> Study:
    if isinstance(source, tuple):  # which is what batch_run makes of a Scenario's parts
        raise InputError("source is no scenario. For batch_run, put a Scenario or a dictionary in a list.")
    if not isinstance(overrides, Mapping | None):
        raise InputError(
            f'overrides is {clipped(repr(overrides))}. Give a dictionary, such as {{"market.waves": 1}}. '
            "For batch_run, put that in a list."
        )
    spillover = {} if gamma is None else {"market.gamma": gamma}
    study = prepare_one_design(source, design, {"overrides": {**(overrides or {}), **spillover}})
    if study.market is not NetworkMarket:
        raise NoNetworkError(
            f"{study.scenario.source}: this market has no network of consumers for a TrialModel. "
            'Try a scenario such as "race", or play this one with ictourney.Game.'
        )
    return study


def _by_vendor(strategies: object, vendors: Sequence[str]) -> Mapping[str, Any]:
    if strategies is None or isinstance(strategies, Mapping):
        return strategies or {}
    if isinstance(strategies, str):
        strategies = [name.strip() for name in strategies.split(",")]
    entries = list(strategies) if isinstance(strategies, Iterable) else [strategies]
    if len(entries) != len(vendors):
        example = ",".join(["natural"] * (len(vendors) - 1) + ["free-riding"])
        raise InputError(
            f"strategies has {counted(len(entries), 'entry', 'entries')} for the vendors {listing(vendors)}. "
            f'Give one for each. For batch_run, join them with commas, as in "{example}".'
        )
    return dict(zip(vendors, entries, strict=True))


# The reporters keep nothing on a consumer, so a subclass may use any names for attributes of its own.


def _collector(vendors: Sequence[str]) -> mesa.DataCollector:
    of_model = {}
    for seat, name in enumerate(vendors):
        of_model[f"won_{name}"] = partial(_won, seat)
        of_model[f"score_{name}"] = partial(_score, seat)
    return mesa.DataCollector(of_model, {"node": "node", "assigned": _assigned, "purchases": _purchases})


def _won(seat: int, model: TrialModel) -> float:
    return model._last.wins[seat] if model._last else math.nan


def _score(seat: int, model: TrialModel) -> float:
    return model._last.scores[seat] if model._last else math.nan


def _assigned(consumer: Consumer) -> str | None:
    model: TrialModel = consumer.model
    unit = model.unit_of.get(consumer)
    if unit is None or not model._last or model.owners[unit] == HELD_OUT:
        return None
    return model._seats.names[model.owners[unit]]


def _purchases(consumer: Consumer) -> float:
    model: TrialModel = consumer.model
    unit = model.unit_of.get(consumer)
    return model.bought[unit] if unit is not None and model._last else 0
