"""Repeated play, as a Mesa model: the same players meet in contest after contest."""

from collections.abc import Sequence

from ictourney.model.engines.mesa import mesa, release
from ictourney.model.markets.choices import Move
from ictourney.model.strategies.choosing import Seated
from ictourney.model.strategies.strategy import Feedback
from ictourney.play.single_rounds import Contest, SingleRounds


class Player(mesa.Agent):  # type: ignore[misc]
    """Keeps to one move, unless its strategy observes: that one is asked before every contest."""

    def __init__(self, model: "Match", seat: int, strategy: Seated | Move) -> None:
        super().__init__(model)
        self.seat = seat
        self.strategy = strategy

    def choose(self, number: int) -> Move:
        return self.strategy if isinstance(self.strategy, tuple) else self.strategy.choose(number)

    def hear(self, number: int, contest: Contest) -> None:
        """Tell a strategy that observes how the contest went, and what its rivals did if that is revealed."""
        if isinstance(self.strategy, tuple):
            return
        rounds = self.model.rounds
        rivals = [seat for seat in range(len(contest.moves)) if seat != self.seat]
        rival_actions = rival_tricks = None
        if self.model.reveal:
            rival_actions = tuple(rounds.action(seat, contest.moves[seat]) for seat in rivals)
            rival_tricks = tuple(rounds.is_trick(seat, contest.moves[seat]) for seat in rivals)
        feedback = Feedback(
            contest=number,
            action=rounds.action(self.seat, contest.moves[self.seat]),
            won=contest.wins[self.seat],
            score=contest.scores[self.seat],
            rival_scores=tuple(contest.scores[seat] for seat in rivals),
            rival_actions=rival_actions,
            rival_tricks=rival_tricks,
        )
        self.strategy.tell(feedback)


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
