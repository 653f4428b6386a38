"""Work out a league's rows and notes from its setups, across which all intervals are taken."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ictourney.model.strategies.choosing import observes
from ictourney.play.league_setup import LeagueOutcome, LeagueSetup
from ictourney.play.study import Study
from ictourney.stats.estimates import CHANGE_IN_SHARE, NEVER_NEGATIVE, SHARE, Estimate
from ictourney.stats.rows import LEFT_OUT, Row, flat
from ictourney.stats.samples import Sample
from ictourney.stats.setup_means import over_setups, ratio_over_setups
from ictourney.support.arrays import Floats
from ictourney.tournaments.compare.notes import on_learners, on_named_seeds
from ictourney.tournaments.league.tables import LearningRow, MatchRow, OpeningRow, StandingRow

_TIE = 1e-12


def league_tables(study: Study, setups: Sequence[LeagueSetup]) -> dict[str, list[Row]]:
    leagues = [
        League(study, design.name, [setup.designs[place] for setup in setups])
        for place, design in enumerate(study.designs)
    ]
    tables = {
        StandingRow.table: flat(row for league in leagues for row in league.standings()),
        MatchRow.table: flat(row for league in leagues for row in league.matches()),
        OpeningRow.table: flat(row for league in leagues for row in league.openings()),
    }
    if study.scenario.league.contests > 1:
        tables[LearningRow.table] = flat(row for league in leagues for row in league.learning())
    return tables


def league_notes(study: Study) -> Iterator[str]:
    yield from on_named_seeds(study)
    settings = study.scenario.league
    if settings.contests == 1:
        yield from on_learners(study)
    for plugin in study.players[0]:
        if not settings.reveal and observes(plugin) and getattr(plugin.kind(), "needs_reveal", False):
            yield f"{plugin.name} sees nothing of what its rivals do. Set league.reveal = true to show it."
    if any(agent.strategies is not None for agent in study.scenario.agents):
        yield "In a league every vendor plays the scenario's strategies, so their own lists were left out."


class League:
    """The league under one design. Strategy 0 is natural, and sales are told as a share of its."""

    def __init__(self, study: Study, design: str, setups: Sequence[LeagueOutcome]) -> None:
        self._study = study
        self._design = design
        self._strategies = study.league_names
        self._win_rates = np.array([setup.win_rates for setup in setups])  # [setup, strategy, opponent]
        # These two are [setup, strategy, contest].
        self._wins_by_contest = np.array([setup.wins_by_contest for setup in setups])
        self._performance = np.array([setup.performance_by_contest for setup in setups])
        self._natural_performance = self._performance[:, 0].mean(axis=1)  # [setup]
        self._digests = list(zip(*(setup.digests for setup in setups), strict=True))  # [strategy][setup]
        self._openings = [setup.openings for setup in setups]
        self._lucks = [setup.luck for setup in setups if setup.luck]

    def standings(self) -> Iterator[StandingRow]:
        """The best first. A strategy is close to another if their paired difference may be nothing."""
        by_setup = self._win_rates.mean(axis=2)  # [setup, strategy]
        wins = [luck.win_rates for luck in self._lucks]
        win_rate = over_setups(by_setup, SHARE, _luck(wins))
        lead = over_setups(_leads(by_setup), CHANGE_IN_SHARE, _luck(wins, _leads))  # [strategy, other]
        sales = self._sales()
        ranks = 1 + (lead.value < -_TIE).sum(axis=1)
        for strategy in np.argsort(ranks, kind="stable").tolist():
            is_close = (lead.low[strategy] <= 0) & (lead.high[strategy] >= 0) & (ranks != ranks[strategy])
            yield StandingRow(
                design=self._design,
                strategy=self._strategies[strategy],
                rank=int(ranks[strategy]),
                win_rate=win_rate.at(strategy),
                profit=lead.at(strategy, 0),
                sales=sales.at(strategy),
                close_to=[self._strategies[other] for other in np.flatnonzero(is_close)],
                same_as=self._built_in_twin(strategy),
            )

    def matches(self) -> Iterator[MatchRow]:
        names = self._strategies
        errors = [luck.match_errors for luck in self._lucks]
        win_rate = over_setups(self._win_rates, SHARE, _of_the_mean(errors))
        for strategy, opponent in np.ndindex(win_rate.value.shape):
            yield MatchRow(self._design, names[strategy], names[opponent], win_rate.at(strategy, opponent))

    def against_built_ins(self) -> Estimate:
        """`[strategy]`: its mean win rate against the scenario's own strategies."""
        own = slice(len(self._study.players[0]))
        # The matches share their luck, so the mean of their errors is the most that their mean can have.
        errors = [luck.match_errors[:, own].mean(axis=1) for luck in self._lucks]
        return over_setups(self._win_rates[:, :, own].mean(axis=2), SHARE, _of_the_mean(errors))

    def alike(self, strategy: int) -> list[int]:
        """The other strategies that always chose as this one did."""
        same = (other for other, digests in enumerate(self._digests) if digests == self._digests[strategy])
        return [other for other in same if other != strategy]

    def openings(self) -> Iterator[OpeningRow]:
        for setup, openings in enumerate(self._openings):
            for (seat, strategy), (action, performance) in sorted(openings.items()):
                yield OpeningRow(
                    design=self._design,
                    agent=self._study.scenario.agents[seat].name,
                    strategy=self._strategies[strategy],
                    performance=performance,
                    seeds=LEFT_OUT if isinstance(action, str) else list(action),
                    action=action if isinstance(action, str) else LEFT_OUT,
                    setup=setup,
                )

    def learning(self) -> Iterator[LearningRow]:
        of_one_contest = [luck.win_rates.folds.std(axis=0)[:, None] for luck in self._lucks]
        win_rate = over_setups(self._wins_by_contest, SHARE, _of_the_mean(of_one_contest))
        sales = self._within_what_can_be(ratio_over_setups(self._performance, self._natural_performance))
        for strategy, contest in np.ndindex(win_rate.value.shape):
            yield LearningRow(
                design=self._design,
                strategy=self._strategies[strategy],
                contest=contest + 1,
                win_rate=win_rate.at(strategy, contest),
                sales=sales.at(strategy, contest),
            )

    def _sales(self) -> Estimate:
        """`[strategy]`."""
        by_setup = self._performance.mean(axis=2)
        ratios = ratio_over_setups(by_setup, self._natural_performance).value
        measured = [luck.performance for luck in self._lucks if luck.performance]
        luck = _luck(measured, lambda folds: folds - ratios * folds[:, :1])
        return self._within_what_can_be(ratio_over_setups(by_setup, self._natural_performance, luck=luck))

    def _within_what_can_be(self, sales: Estimate) -> Estimate:
        """Only a market whose actions can lose sales has any below 0."""
        return sales.within(NEVER_NEGATIVE) if (self._performance >= 0).all() else sales

    def _built_in_twin(self, strategy: int) -> str | None:
        """A strategy of ours that always chose as this one did."""
        return self._study.built_in_among(0, self.alike(strategy), strategy) if strategy else None


def _leads(win_rates: Floats) -> Floats:
    """From `[..., strategy]` to `[..., strategy, other]`."""
    return win_rates[..., :, None] - win_rates[..., None, :]


def _luck(setups: Sequence[Sample], linear: Callable[[Floats], Floats] = np.asarray) -> Floats | float:
    """The standard error, from within the setups, of a figure's mean over them."""
    return _of_the_mean([setup.map(linear).error for setup in setups])


def _of_the_mean(errors: Sequence[Floats]) -> Floats | float:
    """From each setup's own standard error. It is 0 where those were not kept."""
    return np.sqrt(sum(error**2 for error in errors)) / len(errors) if errors else 0.0
