"""Repeated play, as a Mesa model: the same vendors meet in contest after contest."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ictourney.agents.choosing import Chooser
from ictourney.agents.strategy import Feedback
from ictourney.engines.mesa import mesa, release
from ictourney.markets.choices import Action, Move


class Outcome(NamedTuple):
    wins: list[float]  # each vendor's share
    scores: list[float]


class Arena(Protocol):
    """One setup under one design, on either engine."""

    def outcome(self, moves: tuple[Move, ...], contest: int) -> Outcome:
        """A single round, whose luck belongs to the contest's number, so that all matches share it."""

    def action(self, seat: int, move: Move) -> Action: ...

    def is_trick(self, seat: int, move: Move) -> bool: ...


class Vendor(mesa.Agent):  # type: ignore[misc]
    """Keeps to one move, unless its strategy observes: that one is asked before every contest."""

    def __init__(self, model: "Match", seat: int, strategy: Chooser | Move) -> None:
        super().__init__(model)
        self.seat = seat
        self.learner = strategy if isinstance(strategy, Chooser) else None
        self.move: Move = () if isinstance(strategy, Chooser) else strategy

    def choose(self, contest: int) -> Move:
        if self.learner:
            self.move = self.learner.choose(contest)
        return self.move

    def hear(self, contest: int, outcome: Outcome) -> None:
        if not self.learner:
            return
        arena, reveal = self.model.arena, self.model.reveal
        rivals = [vendor for vendor in self.model.vendors if vendor is not self]
        self.learner.tell(
            Feedback(
                contest=contest,
                action=arena.action(self.seat, self.move),
                won=outcome.wins[self.seat],
                score=outcome.scores[self.seat],
                rival_scores=tuple(outcome.scores[rival.seat] for rival in rivals),
                rival_actions=tuple(arena.action(one.seat, one.move) for one in rivals) if reveal else None,
                rival_tricks=tuple(arena.is_trick(one.seat, one.move) for one in rivals) if reveal else None,
            )
        )


class Match(mesa.Model):  # type: ignore[misc]
    """A step is a contest: all vendors choose at once, one round is played, and each hears how it went."""

    def __init__(self, arena: Arena, strategies: Sequence[Chooser | Move], reveal: bool) -> None:
        super().__init__(rng=0)  # never drawn from: the arena and the strategies have their own streams
        self.arena, self.reveal, self.contest = arena, reveal, 0
        self.vendors = [Vendor(self, seat, strategy) for seat, strategy in enumerate(strategies)]
        release(self)

    def step(self) -> None:
        self.contest += 1
        self.moves = tuple(vendor.choose(self.contest) for vendor in self.vendors)
        self.outcome = self.arena.outcome(self.moves, self.contest)
        for vendor in self.vendors:
            vendor.hear(self.contest, self.outcome)

    def play(self, contests: int) -> list[tuple[tuple[Move, ...], Outcome]]:
        """Go on for this many contests."""
        played = []
        for _ in range(contests):
            self.step()
            played.append((self.moves, self.outcome))
        return played
