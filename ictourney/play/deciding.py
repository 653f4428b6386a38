"""One setup of the decision: what each design leads to when agents of unknown skill play to win.

An appraisal plays the same setup at each length of trial. This only simulates: `stats/outcomes.py` turns
what it finds into losses.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ictourney.model.engines.purchases import Purchases
from ictourney.model.markets.base import QUICK, Detail
from ictourney.model.markets.choices import Move, Moves
from ictourney.play.game_core import GameCore, distinct_moves
from ictourney.play.setup import Setup, drawn_setup
from ictourney.play.study import Study
from ictourney.stats.outcomes import TrialOutcome, joined
from ictourney.stats.overlap import overlap
from ictourney.stats.priced_games import ROUNDS_IN_BATCHES, Play, PricedGames, is_trick
from ictourney.stats.qualities import MeasuredQualities, worlds_needed
from ictourney.stats.samples import ENOUGH_SETUPS, Sample
from ictourney.support.arrays import Floats, Ints
from ictourney.support.memo import Memo

STATED_AND_TENFOLD = (1, 10)
# Agents choose their play on the other batches. It is scored on a fresh one, which their luck cannot flatter.
_SCORING_BATCH = len(ROUNDS_IN_BATCHES)
_ROUNDS = (*ROUNDS_IN_BATCHES, 256)
_FOLDS = 16  # of that last batch

_Games = list[list[GameCore]]  # [way round][design]


class SetupOutcomes(NamedTuple):
    outcomes: list[list[TrialOutcome]]  # [design][amount of data]
    measured: MeasuredQualities


def play_decision_setup(
    study: Study, index: int, memo: Memo, amounts_of_data: Sequence[float] = STATED_AND_TENFOLD
) -> SetupOutcomes:
    return DecisionSetup(study, index, memo).play(amounts_of_data)


class AppraisedSetup(NamedTuple):
    """A setup of the decision, with what its natural campaigns do alone."""

    played: SetupOutcomes  # with an amount of data for each length
    reached: Floats  # [agent]: the customers whom its natural campaign reaches alone
    customers: float
    usual_sales: float  # what they all buy in a period with no campaign
    overlap: Sample
    reading: list[str]  # what was read and assumed


def play_appraisal_setup(lengths: Sequence[float], study: Study, index: int, memo: Memo) -> AppraisedSetup:
    """A longer trial raises every rate in proportion, so one set of choices serves all lengths."""
    drawn = DecisionSetup(study, index, memo)
    setup = drawn.first_way
    market = setup.market
    reaches = [setup.engine.reach_in_folds(agent, move) for agent, move in enumerate(drawn.naturals)]
    amounts_of_data = [length / market.length for length in lengths]
    reached = np.array([reach.mean.sum() for reach in reaches])
    return AppraisedSetup(
        played=drawn.play(amounts_of_data),
        reached=reached,
        customers=market.customers,
        usual_sales=market.customers * market.base_rate / market.length,
        overlap=overlap(reaches),
        reading=list(market.reading),
    )


class DecisionSetup:
    """A drawn setup, once every strategy has chosen under every design.

    Much of the noise between setups is which agent got the better home. With two agents, a setup is therefore
    played with the homes both ways round. Each way gets half of the draws of skill. The two make one
    outcome, and so count once in an interval.
    """

    def __init__(self, study: Study, index: int, memo: Memo) -> None:
        games_at = partial(_games, study, index, memo)
        games = games_at(QUICK)
        self._chosen = [[game.chosen_moves() for game in row] for row in games]
        # Both ways round share the reach of each move. Measuring all moves at once draws the worlds once.
        self._all_moves = distinct_moves(*chain.from_iterable(self._chosen))
        self._games, self._measured = _measured_well(games, self._all_moves, games_at)

    @property
    def first_way(self) -> Setup:
        return self._games[0][0].setup

    @property
    def naturals(self) -> list[Move]:
        return [own[0] for own in self._all_moves]

    def play(self, amounts_of_data: Sequence[float]) -> SetupOutcomes:
        """Play every design at each amount of data, which is a multiple of what the stated trial gives.

        More data only makes the trial less noisy. An outcome's `length` stays as stated.
        """
        study = self.first_way.study
        rng = self.first_way.streams.generator("skills")
        skills = [draw_skills(len(study.players), study.scenario.decision.doubt, rng)]
        if study.swaps_homes:
            skills = _halves(skills[0])
        ways = range(len(self._games))
        agents = [_agents_in(self._games[way][0].setup, self._all_moves, skills[way]) for way in ways]

        outcomes = []
        for design in range(len(study.designs)):
            trials = [
                _Trial(self._games[way][design], self._chosen[way][design], agents[way]) for way in ways
            ]
            by_data = [[trial.outcome(data) for trial in trials] for data in amounts_of_data]
            outcomes.append([joined(both_ways) for both_ways in by_data])
        return SetupOutcomes(outcomes, self._measured)


def _games(study: Study, index: int, memo: Memo, detail: Detail) -> _Games:
    swaps = (False, True) if study.swaps_homes else (False,)
    ways = [drawn_setup(study, index, memo, swap_homes, detail) for swap_homes in swaps]
    return [[GameCore(setup, design) for design in study.designs] for setup in ways]


def _measured_well(
    games: _Games, moves: Moves, games_at: Callable[[Detail], _Games]
) -> tuple[_Games, MeasuredQualities]:
    """The same games, on as many worlds as the agents' qualities need, and those qualities."""
    while True:
        setup = games[0][0].setup
        scenario = setup.study.scenario
        sales = Sample.side_by_side(setup.qualities(moves)).map(setup.market.sales)
        measured = MeasuredQualities.of(sales)

        worlds = int(sales.sizes.sum())
        needed = worlds_needed(worlds, measured.worst_error, scenario.decision.doubt)
        if min(needed, scenario.market.worlds) <= worlds:
            return games, measured
        games = games_at(QUICK._replace(most_worlds=needed))


def _halves(skills: Floats) -> list[Floats]:
    """Deal two agents' draws out in order of the first one's lead, so that each half spans all the leads."""
    if len(skills) == 1:
        return [skills, skills]
    by_lead = skills[np.argsort(skills[:, 0] / skills[:, 1])]
    return [by_lead[0::2], by_lead[1::2]]


def draw_skills(agents: int, doubt: float, rng: np.random.Generator) -> Floats:
    """`[draw, agent]`: exp(doubt · z), with z standard normal.

    Only the differences between agents pick the winner. So the draws are stratified along those differences,
    and then rotated back to agents, which keeps them independent and normal.
    """
    draws = max(2, 48 // agents**2) if doubt else 1
    strata = rng.permuted(np.tile(np.arange(draws), (agents, 1)), axis=1)
    levels = (strata + rng.random(strata.shape)) / draws
    contrasts = ndtri(np.maximum(levels, 1e-300)).T  # the mean of all agents, and then their differences
    return np.asarray(np.exp(doubt * contrasts @ _rotation(agents)))


def _rotation(agents: int) -> Floats:
    """Helmert's matrix. Row 0 is the mean of all, and row k sets agent k against those before it."""
    rows = np.tri(agents, k=-1) - np.diag(np.arange(agents))
    rows[0] = 1
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))


class _Agents(NamedTuple):
    """The agents of one setup, as every design meets them."""

    moves: Moves  # all that each chose in any game, with natural first
    sales: list[Floats]  # for each agent, [move]: what it sells in a period once hired, at a skill of 1
    best_sales: Floats  # [agent]: the same for the move that sets its quality
    sales_together: Floats  # [agent]: the same for natural, while the others' natural campaigns run too
    skills: Floats  # [draw, agent]
    order: list[int]  # in which they take turns to reply

    @property
    def qualities(self) -> Floats:
        """`[draw, agent]`."""
        return np.asarray(self.skills * self.best_sales)


def _agents_in(setup: Setup, moves: Moves, skills: Floats) -> _Agents:
    performance = [setup.engine.performance(agent, own).mean for agent, own in enumerate(moves)]
    sales = [setup.market.sales(own) for own in performance]
    best_sales = setup.market.sales(Sample.side_by_side(setup.qualities(moves)).mean)
    naturals = [own[0] for own in moves]
    sales_together = setup.market.sales(setup.engine.performance_together(naturals))
    order = setup.streams.generator("turns").permutation(len(moves)).tolist()
    return _Agents(moves, sales, best_sales, sales_together, skills, order)


class _Trial:
    """One design's trial. Here a profile holds places among the distinct moves chosen under this design."""

    def __init__(self, game: GameCore, chosen: Moves, agents: _Agents) -> None:
        self._game = game
        self._agents = agents
        self._moves = distinct_moves(chosen)
        self._tricks = [self._trick_names(agent, chosen) for agent in game.agents]
        self._batches: dict[int, Purchases] = {}

    def outcome(self, data: float) -> TrialOutcome:
        """Find how the agents play at each draw of skills, and then score that play on fresh rounds."""
        market = self._game.setup.market
        qualities = self._agents.qualities
        games = PricedGames(len(qualities), self._prices(), partial(self._wins, data))
        plays = games.play(self._agents.order)

        # A case is one profile at one draw. A draw has several if its agents mix their moves.
        draws = np.array([draw for draw, play in enumerate(plays) for _ in play])
        profiles = np.array([profile for play in plays for profile in play])
        chances = np.array([chance for play in plays for chance in play.values()])
        weights = np.eye(len(plays))[:, draws] * chances  # [draw, case]
        wins = self._wins(data, draws, profiles, _SCORING_BATCH)  # [case, round, agent]
        hire_folds = None
        if self._game.setup.study.decision_setups < ENOUGH_SETUPS:
            hire_folds = np.array([weights @ fold.mean(axis=1) for fold in np.split(wins, _FOLDS, axis=1)])
        # On an even split a campaign counts in full for its own share of the units, and by gamma elsewhere.
        even_split = 1 + (len(self._tricks) - 1) * market.gamma
        natural_together = self._agents.skills * self._agents.sales_together
        return TrialOutcome(
            length=market.length,
            qualities=qualities,
            natural_sales=even_split * natural_together.mean(axis=1),
            trial_sales=weights @ self._sales(draws, profiles),
            hire_chances=weights @ wins.mean(axis=1),
            hire_folds=hire_folds,
            tricks=self._trick_shares(plays),
        )

    def _trick_names(self, agent: int, chosen: Moves) -> list[str | None]:
        """For each distinct move, the strategy that chose it if it is a trick."""
        sales = dict(zip(self._agents.moves[agent], self._agents.sales[agent], strict=True))
        natural = self._agents.sales[agent][0]
        names = self._game.setup.study.telling_names(agent, chosen[agent])
        return [name if is_trick(sales[move], natural) else None for move, name in names.items()]

    def _prices(self) -> list[Floats]:
        """For each agent, `[move]`: the win rate that a trick must gain before it is worth playing."""
        price = self._game.gain_test.tolerance
        return [np.array([0.0 if name is None else price for name in names]) for names in self._tricks]

    def _wins(self, data: float, draws: Ints, profiles: Ints, batch_number: int) -> Floats:
        """`[case, round, agent]`."""
        return self._purchases(batch_number).shares(profiles, self._agents.skills[draws], data)

    def _sales(self, draws: Ints, profiles: Ints) -> Floats:
        """`[case]`: what all campaigns add in a period."""
        by_agent = self._purchases(_SCORING_BATCH).added(profiles)
        return np.asarray((by_agent * self._agents.skills[draws]).sum(axis=1))

    def _purchases(self, batch_number: int) -> Purchases:
        if batch_number not in self._batches:
            drift = self._game.setup.study.scenario.decision.drift
            self._batches[batch_number] = self._game.purchases(
                self._moves,
                batch_number,
                _ROUNDS[batch_number],
                drift,
                is_rough=batch_number != _SCORING_BATCH,
            )
        return self._batches[batch_number]

    def _trick_shares(self, plays: Sequence[Play]) -> dict[str, float]:
        """The share of all moves, over draws and agents, that each strategy's trick makes up."""
        shares: dict[str, float] = defaultdict(float)
        for play in plays:
            for profile, chance in play.items():
                for names, move in zip(self._tricks, profile, strict=True):
                    if name := names[move]:
                        shares[name] += chance / len(plays) / len(profile)
        return dict(shares)
