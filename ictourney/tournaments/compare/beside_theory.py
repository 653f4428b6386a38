"""Theory beside simulation, in the paper's markets: extra columns, and notes on the theorems."""

from collections.abc import Iterator
from functools import cache

from ictourney.model.markets.menu import MENU_MARKETS
from ictourney.model.strategies.strategy import NATURAL
from ictourney.play.study import Study
from ictourney.stats.rows import Row
from ictourney.theory import theorems
from ictourney.theory.game import Game, has_theory
from ictourney.theory.winning import exact_win, large_sample_win
from ictourney.tournaments.compare.tables import Findings

_METHODS = {"exact": exact_win, "large_sample": large_sample_win}
# Win rates that differ by less than this agree for any practical end.
_AGREEMENT = 0.01


def add_theory(study: Study, findings: Findings, are_equal: bool) -> None:
    """Add a column for each method, which stays None for a design that theory does not cover."""
    scenario = study.scenario
    if scenario.market.kind not in MENU_MARKETS:
        return
    for row in findings.tables["designs"]:
        row |= {f"{figure}_{method}": None for figure in ("power", "max_profit") for method in _METHODS}
    for row in [*findings.tables["win_rates"], *findings.tables["deviations"]]:
        row |= dict.fromkeys(_METHODS)

    market = MENU_MARKETS[scenario.market.kind](scenario)
    for design in study.designs:
        rules = design.fresh_rules()
        if not has_theory(rules):
            continue
        game = Game(scenario, market, rules)
        tables = {
            name: [row for row in rows if row.get("design") == design.name]
            for name, rows in findings.tables.items()
        }
        if len(game.agents) == 2:
            for method in _METHODS:
                _fill_columns(_WinRates(game, method, tables["actions"]), tables, are_equal)
            findings.notes += _win_rates_disagree(design.name, tables["win_rates"])
            findings.notes += _profits_disagree(tables["designs"][0])
        if theorems.has_few_profiles(game):
            findings.notes.append(f"{design.name}: {_theorems(game)}")


class _WinRates:
    """What one method says of two agents' win rates, given the actions that their strategies chose."""

    def __init__(self, game: Game, method: str, action_rows: list[Row]) -> None:
        self.game = game
        self.method = method
        self._chosen: dict[tuple[str, str], list[str]] = {}  # by agent and strategy, the action in each setup
        for row in action_rows:
            self._chosen.setdefault((row["agent"], row["strategy"]), []).append(row["action"])
        self._first_wins = cache(lambda *actions: _METHODS[method](game, game.entries(actions)))

    def of(self, agent: str, strategy: str, rival_strategy: str) -> float | None:
        """The mean over setups, or None where the method has no answer."""
        first, second = self.game.agents
        first_actions = self._chosen[first, strategy if agent == first else rival_strategy]
        second_actions = self._chosen[second, rival_strategy if agent == first else strategy]
        by_setup = list(map(self._first_wins, first_actions, second_actions))
        known = [chance for chance in by_setup if chance is not None]
        if len(known) < len(by_setup):
            return None
        first_wins = sum(known) / len(known)
        return first_wins if agent == first else 1 - first_wins


def _fill_columns(win_rates: _WinRates, tables: dict[str, list[Row]], are_equal: bool) -> None:
    """One method's columns, in the rows of one design."""
    method = win_rates.method
    for row in tables["win_rates"]:
        strategies = row["profile"].split(",")
        del strategies[win_rates.game.agents.index(row["agent"])]
        row[method] = win_rates.of(row["agent"], row["strategy"], strategies[0])
    for row in tables["deviations"]:
        deviating = win_rates.of(row["agent"], row["strategy"], row["rivals"])
        natural = win_rates.of(row["agent"], NATURAL, row["rivals"])
        row[method] = None if deviating is None or natural is None else deviating - natural

    (design,) = tables["designs"]
    power = win_rates.of(design["best_agent"], NATURAL, NATURAL)
    design[f"power_{method}"] = 1.0 if are_equal and power is not None else power
    profits = [row[method] for row in tables["deviations"]]
    design[f"max_profit_{method}"] = None if None in profits else max(profits, default=0.0)


def _win_rates_disagree(design: str, rows: list[Row]) -> Iterator[str]:
    def gap(row: Row) -> float:
        return 0.0 if None in (row["exact"], row["large_sample"]) else abs(row["exact"] - row["large_sample"])

    # Of rows that tie, the last names the actions themselves.
    worst = max(reversed(rows), key=lambda row: round(gap(row), 9))
    if gap(worst) > _AGREEMENT:
        yield (
            f"{design}: the large-sample formula and the exact answer disagree. "
            f"With the strategies {worst['profile']}, "
            f"{worst['agent']} wins {worst['exact']:.1%}, and the formula says {worst['large_sample']:.1%}."
        )


def _profits_disagree(design: Row) -> Iterator[str]:
    exact = design["max_profit_exact"]
    large = design["max_profit_large_sample"]
    if exact is None or large is None:
        return
    if min(exact, large) < 1e-9 and max(exact, large) > _AGREEMENT / 10:
        yield (
            f"{design['design']}: the two disagree on whether a trick pays. The best one gains "
            f"{100 * exact:.1f} points exactly, and {100 * large:.1f} in large samples."
        )


def _theorems(game: Game) -> str:
    general = theorems.check_general(game)
    margins = theorems.check_margins(game)
    if theorems.check_no_interference(game):
        return "the paper's no-interference theorem applies, so honest play is best in large samples."
    if general and margins:
        return "the paper's general theorem applies, so honest play is best in large samples."
    if general:
        return f"the general theorem's condition holds, but it omits the rival's score: {margins.reason}."
    return f"the paper's theorems do not apply: {general.reason}."
