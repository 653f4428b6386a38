"""Theory beside simulation, in the paper's markets: extra columns, and notes on the theorems."""

from collections.abc import Iterator
from functools import cache

from ictourney.analysis.rows import Row
from ictourney.contest.study import Study
from ictourney.markets.kinds import MENU_MARKETS
from ictourney.results.record import Findings
from ictourney.theory import theorems
from ictourney.theory.game import Game, has_theory
from ictourney.theory.winning import exact_win, large_sample_win

_METHODS = {"exact": exact_win, "large_sample": large_sample_win}
# Win rates that differ by less than this agree for any practical end.
_AGREEMENT = 0.01


def add_theory(study: Study, findings: Findings, are_equal: bool) -> None:
    scenario = study.scenario
    if scenario.market.kind not in MENU_MARKETS:
        return
    market = MENU_MARKETS[scenario.market.kind](scenario)
    for table, prefixes in (
        ("designs", ["power_", "max_profit_"]),
        ("win_rates", [""]),
        ("deviations", [""]),
    ):
        for row in findings.tables[table]:
            row.update({prefix + method: None for prefix in prefixes for method in _METHODS})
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
            _add_columns(game, tables, are_equal)
            findings.notes += _disagreements(design.name, tables)
        if theorems.has_few_profiles(game):
            findings.notes.append(f"{design.name}: {_theorems(game)}")


def _add_columns(game: Game, tables: dict[str, list[Row]], are_equal: bool) -> None:
    chosen: dict[tuple[str, str], list[str]] = {}
    for row in tables["actions"]:
        chosen.setdefault((row["agent"], row["strategy"]), []).append(row["action"])

    @cache
    def first_wins(method: str, actions: tuple[str, ...]) -> float | None:
        return _METHODS[method](game, game.entries(actions))

    def chance(method: str, agent: str, strategy: str, rival_strategy: str) -> float | None:
        is_first = agent == game.agents[0]
        strategies = (strategy, rival_strategy) if is_first else (rival_strategy, strategy)
        by_setup = zip(*(chosen[key] for key in zip(game.agents, strategies, strict=True)), strict=True)
        chances = [first_wins(method, actions) for actions in by_setup]
        if None in chances:
            return None
        mean = sum(filter(None, chances)) / len(chances)
        return mean if is_first else 1 - mean

    (design,) = tables["designs"]
    for method in _METHODS:
        power = chance(method, design["best_agent"], "natural", "natural")
        design[f"power_{method}"] = 1.0 if are_equal and power is not None else power
        for row in tables["win_rates"]:
            rival_strategy = row["profile"].split(",")[row["agent"] == game.agents[0]]
            row[method] = chance(method, row["agent"], row["strategy"], rival_strategy)
        for row in tables["deviations"]:
            tried, natural = (
                chance(method, row["agent"], own, row["rivals"]) for own in (row["strategy"], "natural")
            )
            row[method] = None if tried is None or natural is None else tried - natural
        profits = [row[method] for row in tables["deviations"]]
        design[f"max_profit_{method}"] = None if None in profits else max(profits, default=0.0)


def _disagreements(name: str, tables: dict[str, list[Row]]) -> Iterator[str]:
    def gap(row: Row) -> float:
        return 0.0 if None in (row["exact"], row["large_sample"]) else abs(row["exact"] - row["large_sample"])

    # Of rows that tie, the last names the actions themselves.
    worst = max(reversed(tables["win_rates"]), key=lambda row: round(gap(row), 9))
    if gap(worst) > _AGREEMENT:
        yield (
            f"{name}: the large-sample formula and the exact answer disagree. "
            f"In the profile {worst['profile']}, "
            f"{worst['agent']} wins {worst['exact']:.1%}, and the formula says {worst['large_sample']:.1%}."
        )
    exact, large = (tables["designs"][0][f"max_profit_{method}"] for method in _METHODS)
    if (
        exact is not None
        and large is not None
        and min(exact, large) < 1e-9
        and max(exact, large) > _AGREEMENT / 10
    ):
        yield (
            f"{name}: the two disagree on whether a trick pays. The best one gains {100 * exact:.1f} points "
            f"exactly, and {100 * large:.1f} in large samples."
        )


def _theorems(game: Game) -> str:
    general, margins = theorems.check_general(game), theorems.check_margins(game)
    if theorems.check_no_interference(game):
        return "the paper's no-interference theorem applies, so natural is best in large samples."
    if general and margins:
        return "the paper's general theorem applies, so natural is best in large samples."
    if general:
        return f"the general theorem's condition holds, but it omits the rival's score: {margins.reason}."
    return f"the paper's theorems do not apply: {general.reason}."
