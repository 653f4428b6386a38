"""Size a real experiment: the smallest trial in which each design picks the best agent often enough."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from numbers import Real
from typing import Any, Unpack

import pandas as pd

from ictourney.analysis.figures import percent
from ictourney.analysis.rows import Row, too_close
from ictourney.contest.options import Options, prepare
from ictourney.contest.playing import play_setup
from ictourney.contest.setup import Setup
from ictourney.contest.study import Study
from ictourney.inputs.errors import InputError
from ictourney.markets.kinds import MENU_MARKETS
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.terminal import as_text
from ictourney.results.findings import gather, truth_notes
from ictourney.runtime.memo import Memo
from ictourney.runtime.progress import showing_progress, track
from ictourney.scenario.load import ScenarioSource

_MOST_UNITS, _MOST_UNITS_IF_CUSTOM = 10**10, 20_000
_POWER = ("power", "power_low", "power_high")
_LOWEST_RATE, _RATES_PER_DECADE, _DECADES = 1e-3, 200, 9


@dataclass(frozen=True, repr=False)
class Sizing:
    power: float
    key: str  # the setting that stands for size: market.units or market.rate
    notes: list[str]
    _designs: list[Row]
    _curve: list[Row]

    @property
    def designs(self) -> pd.DataFrame:
        """`size` is missing where none is enough, and `reason` then says why."""
        return pd.DataFrame(self._designs)

    @property
    def curve(self) -> pd.DataFrame:
        return pd.DataFrame(self._curve)

    def to_dict(self) -> dict[str, Any]:
        return {
            "power": self.power,
            "key": self.key,
            "designs": self._designs,
            "curve": self._curve,
            "notes": self.notes,
        }

    def blocks(self) -> list[Block]:
        blocks: list[Block] = []
        for row in self._designs:
            points = [point for point in self._curve if point["design"] == row["design"]]
            # Where the curve is flat, its first point stands for the rest.
            shown = [next(flat) for _, flat in groupby(points, key=lambda point: round(point["power"], 3))]
            curve = [[f"{point['size']:,.12g}", percent(point, "power")] for point in shown]
            answer = f"No size gives {100 * self.power:g}%. {row['reason']}"
            if row["size"] is not None:
                answer = f"{self.key} = {row['size']:.12g} picks the best agent "
                answer += f"{percent(row, 'power')} of the time."
            blocks += [
                Paragraph(f"{row['design']}: {answer}", "advice"),
                Grid("", [self.key, "Picks the best agent"], curve),
            ]
        return [*blocks, *(Paragraph(note, "note") for note in self.notes)]

    def __repr__(self) -> str:
        return as_text(self.blocks())


def plan(scenario: ScenarioSource = None, power: float = 0.8, **options: Unpack[Options]) -> Sizing:
    """For each design, the smallest `units`, or on a network the smallest `rate`, that gives this power."""
    if not (isinstance(power, Real) and 0 < power < 1):
        raise InputError(f"power cannot be {power!r}. Give a number between 0 and 1, such as 0.8.")
    for option in sorted(options.keys() & {"workers", "scheduler", "out", "force"}):
        raise InputError(f"plan does not take {option}. Leave it out.")
    study, memo = prepare(scenario, options), Memo()
    study = replace(study, players=[own[:1] for own in study.players], is_drawn=False)
    with showing_progress(options.get("progress", False)):
        searches = [_Search(replace(study, designs=[design]), memo) for design in study.designs]
        rows = [search.smallest(power) for search in track(searches, "Sizing designs", len(searches))]
    notes = [
        *searches[0].findings.reading,
        *searches[0].notes,
        *(["A higher rate stands for a longer trial."] * (study.market.size_key == "rate")),
        "This assumes that every agent plays natural. Run compare at the size that you choose, "
        "to see whether they would. In brackets: 95% intervals.",
    ]
    curve = [point for search in searches for point in search.curve]
    return Sizing(float(power), f"market.{searches[0].key}", notes, rows, curve)


class _Search:
    """Climbs a ladder of sizes until one is enough, and then bisects. All sizes share random numbers."""

    def __init__(self, study: Study, memo: Memo) -> None:
        self._study, self.key, self._memo = study, study.market.size_key, memo
        self._rules = study.designs[0].fresh_rules()
        self._size, self._ladder = self._sizes()
        self.curve: list[Row] = []

    def smallest(self, target: float) -> Row:
        short = self._ladder[0] - 1
        for enough in self._ladder:
            point = self._try(enough)
            self.curve.append(point)
            if point["power"] >= target:
                break
            short = enough
        else:
            return point | {"size": None, "reason": self._why_not(point)}
        while enough - short > 1:
            middle = (short + enough) // 2
            if (tried := self._try(middle))["power"] >= target:
                enough, point = middle, tried
            else:
                short = middle
        if point is not self.curve[-1]:
            self.curve.insert(-1, point)
        return point | {"reason": None}

    def _sizes(self) -> tuple[Callable[[int], float], list[int]]:
        """Sizes by whole-number steps, and the steps of the ladder."""
        if self.key == "rate":
            ladder = range(0, _DECADES * _RATES_PER_DECADE + 1, _RATES_PER_DECADE)
            return lambda step: float(f"{_LOWEST_RATE * 10 ** (step / _RATES_PER_DECADE):.3g}"), list(ladder)
        scenario, rules = self._study.scenario, self._rules
        cells = MENU_MARKETS[scenario.market.kind](scenario).fewest_units(rules)
        most = max(1, (_MOST_UNITS if rules.built_in else _MOST_UNITS_IF_CUSTOM) // cells)
        return lambda step: cells * step, [*(4**rung for rung in range(20) if 4**rung < most), most]

    def _try(self, step: int) -> Row:
        scenario, size = self._study.scenario, self._size(step)
        market = scenario.market.model_copy(update={self.key: size})
        study = replace(self._study, scenario=scenario.model_copy(update={"market": market}))
        played = [play_setup(study, index, self._memo) for index in range(scenario.setups)]
        self.findings, self.notes = gather(study, played), list(truth_notes(study, played))
        (row,) = self.findings.tables["designs"]
        return {"design": row["design"], "size": size} | {key: row[key] for key in _POWER}

    def _why_not(self, largest: Row) -> str:
        tables, scenario = self.findings.tables, self._study.scenario
        best = tables["designs"][0]["best_agent"]
        top = max(tables["win_rates"], key=lambda row: row["win_rate"])
        if scenario.setups == 1 and (close := too_close(tables["agents"])):
            return f"It is not clear whether {close[0]} or {close[1]} is best."
        if top["agent"] != best and top["win_rate"] > 0.9 and scenario.setups == 1:
            return (
                f"It converges on the wrong agent: {top['agent']} wins {top['win_rate']:.0%} of the largest "
                "trials, "
                f"though {best} is best."
            )
        causes = " or ".join(self._noise_left()) or "the agents being too close"
        return (
            f"At {self.key} = {largest['size']:,.12g} its power is still {percent(largest, 'power')}, "
            f"because of {causes}."
        )

    def _noise_left(self) -> Iterator[str]:
        rules, market = self._rules, Setup(self._study, 0, self._memo).market
        if rules.scale is not None:
            yield "the lottery (lower its scale)"
        if market.trial.gamma == 1:
            yield "gamma = 1, where every unit gets every campaign in full"
        yield from market.lasting_noise(rules)
        if rules.traits.is_fixed and market.setups_differ and self._study.scenario.setups > 1:
            yield "setups in which it converges on the wrong agent"
