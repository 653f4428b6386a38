"""Repeated play, as a Mesa model: the same players meet in contest after contest.

`Match` and `Player` state the rules. `SingleRounds` simulates the contests for them, in batches, and once
for each profile that is played.
"""

from collections.abc import Sequence

from ictourney.model.engines.mesa import mesa, release
from ictourney.model.markets.choices import Move
from ictourney.model.strategies.choosing import Seated
from ictourney.play.contests import Contest, SingleRounds


class Player(mesa.Agent):  # type: ignore[misc]
    """Keeps to one move, unless its strategy observes: that one is asked before every contest."""

    def __init__(self, model: "Match", seat: int, strategy: Seated | Move) -> None:
        super().__init__(model)
        self.seat = seat
        self.strategy = strategy

    def choose(self, number: int) -> Move:
        return self.strategy if isinstance(self.strategy, tuple) else self.strategy.choose(number)

    def hear(self, number: int, contest: Contest) -> None:
        """Only a strategy that observes is told how the contest went."""
        if not isinstance(self.strategy, tuple):
            self.strategy.tell(self.model.rounds.feedback(self.seat, number, contest, self.model.reveal))


class Match(mesa.Model):  # type: ignore[misc]
    """A step is a contest: all players choose at once, one round is played, and each hears how it went."""

    def __init__(self, rounds: SingleRounds, strategies: Sequence[Seated | Move], reveal: bool) -> None:
        super().__init__(rng=0)  # never drawn from: the rounds and the strategies have their own streams
        self.rounds = rounds
        self.reveal = reveal
        self.contests_played = 0
        self.players = [Player(self, seat, strategy) for seat, strategy in enumerate(strategies)]
        release(self)

    def step(self) -> None:
        self.contests_played += 1
        number = self.contests_played
        moves = tuple(player.choose(number) for player in self.players)
        self.latest = self.rounds.contest(moves, number)
        for player in self.players:
            player.hear(number, self.latest)

    def play(self, contests: int) -> list[Contest]:
        """Go on for this many contests."""
        played = []
        for _ in range(contests):
            self.step()
            played.append(self.latest)
        return played
