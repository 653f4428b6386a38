"""What the page shows, as plain data. Every figure is one that `Game.win_rates` gives."""

import hashlib
import json
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from ictourney.cli.app import words
from ictourney.cli.app.drawing import Drawing
from ictourney.cli.app.words import Standing
from ictourney.model.scenario.load import load_scenario
from ictourney.model.scenario.schema import Scenario
from ictourney.model.strategies.strategy import NATURAL
from ictourney.play.game import Game, game_on
from ictourney.play.game_core import GameCore
from ictourney.play.setup import Setup
from ictourney.play.study import Study
from ictourney.report.plots.colours import colour, design_looks
from ictourney.support.errors import InputError, clipped, suggestion
from ictourney.support.memo import Memo
from ictourney.tournaments.glossary import glossary
from ictourney.tournaments.replay import game_arguments, replay_lines

_ROUNDS = {"fast": 1024, "mesa": 128}
_SETTINGS_KEPT = 8
_ANSWERS_KEPT = 1024

Seeds = tuple[str, ...]


class Settings(NamedTuple):
    gamma: float
    is_race: bool


class Choice(NamedTuple):
    """All that the user has set."""

    settings: Settings
    entries: tuple[str | Seeds, ...]  # for each vendor, a strategy's name or seeds
    run: int = 0  # the number of the one that is drawn


class _Table(NamedTuple):
    """One market, with a game for each design."""

    scenario: Scenario
    cores: list[GameCore]
    games: list[Game]


class Board:
    """Its methods run users' plug-ins, so call them one at a time."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._names = [agent.name for agent in study.scenario.agents]
        self._strategies = [[plugin.name for plugin in own] for own in study.players]
        self._rounds = min(study.scenario.rounds, _ROUNDS[study.engine])
        self._memo = Memo()
        self._table = lru_cache(_SETTINGS_KEPT)(self._new_table)
        self._action = lru_cache(_ANSWERS_KEPT)(self._new_action)
        self._standings = lru_cache(_ANSWERS_KEPT)(self._new_standings)

        market = Setup(study, 0, self._memo).market
        self.first = Choice(Settings(market.gamma, market.rivalry != "none"), (NATURAL,) * len(self._names))
        self._drawing = Drawing(self._table(self.first.settings).cores)
        self.opening = self._opening()

    def play(self, choice: Choice) -> dict[str, Any]:
        table = self._table(choice.settings)
        self._require_offered(choice.entries)
        by_name = zip(self._names, choice.entries, strict=True)
        entries = {name: entry if isinstance(entry, str) else list(entry) for name, entry in by_name}
        arguments = game_arguments(table.scenario, self._study.engine)
        games = [arguments | {"design": design.name} for design in self._study.designs]
        return {
            "panels": [self._panel(choice, design) for design in range(len(games))],
            "python": replay_lines(games, entries, self._rounds),
        }

    def _opening(self) -> dict[str, Any]:
        """All that never changes."""
        study = self._study
        settings = self.first.settings
        meanings = glossary([study])
        looks = design_looks(design.name for design in study.designs)
        game = self._table(settings).games[0]
        honest = self._standings(settings, 0, self._actions(self.first, 0))
        vendors = [
            {
                "name": name,
                "colour": colour(agent),
                "strategies": self._strategies[agent],
                "budget": game.view(name).budget,
                "pool": len(game.view(name).pool),
            }
            for agent, name in enumerate(self._names)
        ]
        designs = [
            {
                "name": design.name,
                "colour": looks[design.name]["color"],
                "meaning": meanings["designs"][design.name],
                "defence": words.on_aiming(design.traits, meanings["against_free_riding"].get(design.name)),
            }
            for design in study.designs
        ]
        opening = {
            "title": study.scenario.title or "Which vendor should you hire?",
            "gamma": settings.gamma,
            "race": settings.is_race,
            "can_race": self._can_race(),
            "steps": list(words.steps(honest, self._strategies, len(designs), settings.is_race)),
            "strategies": meanings["strategies"],
            "vendors": vendors,
            "designs": designs,
            "drawing": self._drawing.fixed(self._names),
        }
        # By this, a page that is still open from another scenario is known.
        played = json.dumps([opening, game_arguments(study.scenario, study.engine), study.inputs])
        return opening | {"id": hashlib.sha256(played.encode()).hexdigest()[:16]}

    def _can_race(self) -> bool:
        with suppress(InputError):
            self._scenario(self.first.settings._replace(is_race=True))
            return True
        return False

    def _require_offered(self, entries: tuple[str | Seeds, ...]) -> None:
        """A game would also load any file that is named, which no link may make it do."""
        for name, entry, offered in zip(self._names, entries, self._strategies, strict=True):
            if isinstance(entry, str) and entry not in offered:
                raise InputError(
                    f'Vendor {name} has no strategy "{clipped(entry)}". {suggestion(entry, offered)}'
                )

    def _panel(self, choice: Choice, design: int) -> dict[str, Any]:
        """Each vendor is set beside honest play in its place, against the same play of its rivals."""
        actions = self._actions(choice, design)
        honest_actions = self._actions(choice._replace(entries=self.first.entries), design)
        now = self._standings(choice.settings, design, actions)
        if_honest = [
            self._standings(choice.settings, design, (*actions[:agent], honest, *actions[agent + 1 :]))
            for agent, honest in enumerate(honest_actions)
        ]
        vendors = [
            words.vendor_figures(now[agent], if_honest[agent][agent]) | {"seeds": actions[agent]}
            for agent in range(len(actions))
        ]
        core = self._table(choice.settings).cores[design]
        return {
            "vendors": vendors,
            "sentence": words.what_happened(now, if_honest),
            **self._drawing.of(core, actions, choice.run),
        }

    def _actions(self, choice: Choice, design: int) -> tuple[Seeds, ...]:
        by_name = zip(self._names, choice.entries, strict=True)
        return tuple(self._action(choice.settings, design, name, entry) for name, entry in by_name)

    def _new_action(self, settings: Settings, design: int, name: str, entry: str | Seeds) -> Seeds:
        game = self._table(settings).games[design]
        if not isinstance(entry, str):
            words.require_allowed(name, entry, game.view(name))
        return tuple(game.choose(name, entry))

    def _new_standings(self, settings: Settings, design: int, actions: tuple[Seeds, ...]) -> list[Standing]:
        game = self._table(settings).games[design]
        figures = game.win_rates(dict(zip(self._names, actions, strict=True)), self._rounds, intervals=True)
        return [
            Standing.of(row, action) for row, action in zip(figures.to_dict("records"), actions, strict=True)
        ]

    def _new_table(self, settings: Settings) -> _Table:
        scenario = self._scenario(settings)
        setup = Setup(replace(self._study, scenario=scenario), 0, self._memo)
        cores = [GameCore(setup, design) for design in self._study.designs]
        return _Table(scenario, cores, [game_on(core) for core in cores])

    def _scenario(self, settings: Settings) -> Scenario:
        changes: dict[str, Any] = {"market.gamma": settings.gamma}
        if settings.is_race != self.first.settings.is_race:
            changes["market.rivalry"] = "first-come" if settings.is_race else "none"
        return load_scenario(self._study.scenario, changes)
