"""What a user puts in each vendor's seat: an action, or a strategy as a name, class or object."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property, partial

from ictourney.model.markets.choices import BrokenRuleError, Move
from ictourney.model.strategies.choosing import Chooser, observes
from ictourney.model.strategies.strategy import NATURAL, Feedback, Strategy
from ictourney.play.contests import Contest, SingleRounds
from ictourney.play.game_core import GameCore, strategy_stream
from ictourney.support.errors import InputError, clipped, suggestion
from ictourney.support.memo import Memo
from ictourney.support.plugins.files import SourceFile, split_reference
from ictourney.support.plugins.plugin import Plugin, find_plugin, installed

_ROOM = 256 << 10  # for about 250 players, since a user may try new objects without end

# One who keeps to a move, or a strategy that is asked anew each time.
Player = Move | Chooser


class Seats:
    """Finds the player for each entry, and keeps it, so that one that learns goes on learning."""

    def __init__(self, game: GameCore) -> None:
        self._game = game
        self._scenario = game.setup.study.scenario
        self.names = [agent.name for agent in self._scenario.agents]
        self._kept = Memo(_ROOM)

    def number(self, agent: object) -> int:
        if not isinstance(agent, str) or agent not in self.names:
            hint = suggestion(str(agent), self.names)
            raise InputError(f"{self._scenario.source}: there is no vendor {clipped(repr(agent))}. {hint}")
        return self.names.index(agent)

    def players(self, entries: object) -> list[Player]:
        """`entries` maps vendors' names to what they play. One that is left out plays natural."""
        entries = {} if entries is None else entries
        if not isinstance(entries, Mapping):
            raise InputError(
                f"{clipped(repr(entries))} does not say who plays it. Give a dictionary from each vendor's "
                f'name to what it plays, such as {{"{self.names[0]}": "{NATURAL}"}}.'
            )
        by_number = {self.number(agent): entry for agent, entry in entries.items()}
        return [self.player(agent, by_number.get(agent, NATURAL)) for agent in self._game.agents]

    def player(self, agent: int, entry: object) -> Player:
        is_strategy = isinstance(entry, str | Strategy | type) or split_reference(entry)
        if not is_strategy:
            return self._checked(agent, entry)
        player, _ = self._kept.get((agent, _identity(entry)), partial(self._seat, agent, entry))
        return player

    @cached_property
    def rounds(self) -> SingleRounds:
        return SingleRounds(self._game, naturals=[move_of(player) for player in self.players({})])

    def tell(self, players: Sequence[Player], number: int, contest: Contest) -> dict[str, Feedback]:
        """Let each player hear how the contest of this number went. It gives what they heard, by vendor."""
        heard = {}
        for seat, (name, player) in enumerate(zip(self.names, players, strict=True)):
            heard[name] = self.rounds.feedback(seat, number, contest, self._scenario.league.reveal)
            if isinstance(player, Chooser):
                player.tell(heard[name])
        return heard

    def _seat(self, agent: int, entry: object) -> tuple[Player, object]:
        """The entry stays beside its player, so that no other object can take its `id`."""
        strategy = self._strategy(agent, entry)
        chooser = self._game.seat(agent, strategy, strategy_stream(agent, strategy.name))
        may_change = strategy.is_kept or observes(strategy)
        return (chooser if may_change else chooser.choose()), entry

    def _strategy(self, agent: int, entry: object) -> Plugin:
        """The scenario's own names come first. They include its named actions."""
        if isinstance(entry, Strategy):
            return Plugin(str(entry.name), entry, is_kept=True)
        where = f'For vendor "{self.names[agent]}"'
        listed = {plugin.name: plugin for plugin in self._game.setup.study.players[agent]}
        if isinstance(entry, str) and not split_reference(entry):
            if entry in listed:
                return listed[entry]
            if entry in self._game.choices[agent].pool:
                raise InputError(f'{where}: "{entry}" is a seed. Give seeds as a list, such as ["{entry}"].')
            if entry not in installed(Strategy):
                hint = suggestion(entry, listed | installed(Strategy))
                raise InputError(f'{where}: there is no strategy "{clipped(entry)}". {hint}')
        return find_plugin(entry, Strategy, {}, None, where)

    def _checked(self, agent: int, action: object) -> Move:
        choices = self._game.choices[agent]
        name = self.names[agent]
        try:
            return choices.move(action)
        except BrokenRuleError as error:
            raise InputError(
                f'The action of vendor "{name}" {error.fault}. Give a strategy, or a list of at most '
                f'{choices.budget} different entries from game.view("{name}").pool.'
            ) from None


def move_of(player: Player, contest: int | None = None) -> Move:
    return player.choose(contest) if isinstance(player, Chooser) else player


def _identity(entry: object) -> Hashable:
    """A file that was edited since its last use is another strategy."""
    if reference := split_reference(entry):
        return reference, SourceFile.read(reference[0]).sha256
    return entry if isinstance(entry, str) else id(entry)
