"""How often the intervals that we print hold the truth, and whether a prospect's error is its real one."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from functools import partial
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np
from common import Report

import ictourney
from ictourney.play.league_setup import play_league_setup
from ictourney.play.options import prepare, resolve
from ictourney.play.playing import play_setup
from ictourney.play.study import Study
from ictourney.stats.estimates import ZERO, Figure
from ictourney.stats.rows import TypedRow
from ictourney.support.memo import Memo
from ictourney.tournaments.appraise.tables import terms_of
from ictourney.tournaments.appraise.worth import Appraisal, PlayedTrial
from ictourney.tournaments.compare import rows
from ictourney.tournaments.decision import decision_of
from ictourney.tournaments.league.api import league_study
from ictourney.tournaments.league.rows import League
from ictourney.tournaments.plan.search import play_decision
from ictourney.tournaments.running import HERE, play_setups

_POOL = 400  # setups, whose figures stand for the truth
_RUNS = 1000
_TARGET = 0.9
_GAPS = ("gain", "behind")  # the columns that are measured from a run's own leader
_MONEY = {"decision.value": 10, "agents.a.fee": 100, "agents.b.fee": 50}

# Takes some setups, and gives the rows of a job's tables, each under a name.
Rows = Callable[[Sequence[Any]], Iterable[tuple[str, TypedRow]]]
Figures = dict[tuple[str, str], Figure]  # by their column, and their row's name


def coverage(report: Report) -> None:
    """Each run draws its setups from one large pool, with replacement."""
    for name, network in (("default", None), ("CA-GrQc", report.path("CA-GrQc"))):
        study = prepare(None, {"network": network, "overrides": _MONEY | {"decision.setups": _POOL}})
        pool = play_decision(study, Memo(), [1, 10])
        _check(report, f"the decision, {name}", pool, partial(_decision_rows, study))
        _check(report, f"an appraisal, {name}", pool, partial(_appraisal_rows, study))

    per_setup = {"rounds": 625 * _POOL, "setups": _POOL, "league.setups": _POOL}
    league = league_study(resolve("race", {"overrides": per_setup}), None)
    _check(
        report,
        "a league",
        play_setups(play_league_setup, league, _POOL, HERE, Memo()),
        partial(_standings, league),
    )
    study = prepare(None, {"overrides": per_setup | {"market.network.nodes": 500, "market.worlds": 1024}})
    _check(report, "verdicts", play_setups(play_setup, study, _POOL, HERE, Memo()), partial(_own_rows, study))


def _decision_rows(study: Study, setups: Sequence[Any]) -> Iterable[tuple[str, TypedRow]]:
    return ((row.design, row) for row in decision_of(study, setups).rows())


def _appraisal_rows(study: Study, setups: Sequence[Any]) -> Iterable[tuple[str, TypedRow]]:
    trials = [PlayedTrial(option.name, 1, option.outcomes) for option in decision_of(study, setups).options]
    return Appraisal(terms_of(study.scenario), trials).rows.items()


def _standings(study: Study, setups: Sequence[Any]) -> Iterable[tuple[str, TypedRow]]:
    league = League(study, "", [setup.designs[0] for setup in setups])
    matches = ((f"{row.strategy} against {row.opponent}", row) for row in league.matches())
    return chain(((row.strategy, row) for row in league.standings()), matches)


def _own_rows(study: Study, setups: Sequence[Any]) -> Iterable[tuple[str, TypedRow]]:
    for place in range(len(study.designs)):
        design = rows.PooledDesign(study, setups, place)
        yield design.name, rows.design_row(design)
        for row in rows.deviation_rows(design):
            if row.meets_natural:
                yield f"{design.name}, {row.agent}, {row.strategy}", row


def _check(report: Report, what: str, pool: Sequence[Any], rows_of: Rows) -> None:
    truth = _figures(rows_of(pool))
    rng = np.random.default_rng(0)
    for setups in (8, 16, 24):
        hits = defaultdict(list)
        for _ in range(_RUNS):
            found = _figures(rows_of([pool[place] for place in rng.integers(len(pool), size=setups)]))
            for key, figure in found.items():
                if figure.has_width or key[0] in _GAPS:  # an exact figure is printed with no interval
                    hits[key].append(figure.low <= _true_value(key, truth, found) <= figure.high)
        covered = {key: np.mean(held) for key, held in hits.items() if len(held) >= _RUNS / 2}
        worst = min(covered, key=covered.__getitem__)
        mean = np.mean(list(covered.values()))
        line = f"{mean:.1%} on average, and {covered[worst]:.1%} for {' of '.join(worst)}"
        report.check(covered[worst] >= _TARGET, f"{what}, {setups} setups: {line}")


def _figures(named_rows: Iterable[tuple[str, TypedRow]]) -> Figures:
    return {
        (column.name, name): figure
        for name, row in named_rows
        for column in fields(row)
        if isinstance(figure := getattr(row, column.name), Figure)
    }


def _true_value(key: tuple[str, str], truth: Figures, found: Figures) -> float:
    """A gap to the run's own leader is judged by the true gap to that same one."""
    column = key[0]
    if column not in _GAPS:
        return truth[key].value
    leader = next(other for other, figure in found.items() if other[0] == column and figure == ZERO)
    return truth[key].value - truth[leader].value


def prospects(report: Report) -> None:
    """The same two actions in the same market, under many random seeds."""
    agents = [{"budget": 3, "pool": [0, 100, 200]}, {"budget": 3, "pool": [50, 150, 250]}]
    market = {"kind": "network", "network": nx.watts_strogatz_graph(300, 6, 0.1, seed=1), "probability": 0.2}
    cases = {
        "two-group": ("two-group", {}),
        "single-test-set": ("single-test-set", {}),
        "a large lift": ("two-group", {"rate": 10}),
        "a race": ("two-group", {"rivalry": "first-come", "rate": 10}),
        "lucky campaigns": ("two-group", {"waves": 1}),
    }
    for name, (design, settings) in cases.items():
        found = []
        for random_seed in range(200):
            game = ictourney.Game(
                {"market": market | settings, "agents": agents}, design, random_seed=random_seed
            )
            view = game.view("a")
            found += view.rehearse([view.pool], against=view.rival_pools)
        ratio = np.mean([one.error for one in found]) / np.std([one.win_rate for one in found], ddof=1)
        report.check(abs(ratio - 1) <= 0.25, f"{name}: the stated error is {ratio:.2f} times the real one")
