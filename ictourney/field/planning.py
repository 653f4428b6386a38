"""Size a real experiment: the smallest trial in which each design picks the best agent often enough."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Unpack

from ictourney.analysis.formatting import percent
from ictourney.analysis.rows import Row, figure_in
from ictourney.analysis.table_rows import AgentRow, too_close
from ictourney.contest.deciding import play_decision_setup
from ictourney.contest.options import Options, prepare
from ictourney.contest.playing import play_setup
from ictourney.contest.setup import Setup, require_ranges
from ictourney.contest.study import Study
from ictourney.field.sizing import Sizing, gaming
from ictourney.inputs.errors import InputError
from ictourney.markets.menu import MenuMarket
from ictourney.results.decision import decision_of
from ictourney.results.findings import agent_rows, gather
from ictourney.results.folder import RESULT, require_writable
from ictourney.results.notes import on_the_best_agent
from ictourney.runtime.memo import Memo
from ictourney.runtime.progress import showing_progress, track
from ictourney.scenario.load import ScenarioSource
from ictourney.workers.running import run_tasks

_MOST_UNITS = 10**10
_MOST_UNITS_IF_CUSTOM = 20_000
_POWER = ("power", "power_low", "power_high")
_LOSS = ("loss", "low", "high", "gamed", "gamed_low", "gamed_high", "tricks")
_LOWEST = 1e-3
_DECADES = 9
_ROOM_FOR_SETUPS = 1 << 30


def plan(
    scenario: ScenarioSource = None,
    power: float = 0.8,
    *,
    loss: float | None = None,
    **options: Unpack[Options],
) -> Sizing:
    """Give a `Sizing`: for each design, the smallest trial that has this `power`.

    With `loss`, it is the smallest whose decision loses at most that share. The other arguments are those
    of `compare`.

    >>> sizing = ictourney.plan("paper-3g", power=0.8)
    >>> bool(sizing.designs.set_index("design")["size"]["two-group"] > 200)
    True
    """
    for name, target, example in (("power", power, 0.8), ("loss", 0.01 if loss is None else loss, 0.02)):
        if not (isinstance(target, Real) and 0 < target < 1):
            raise InputError(
                f"{name} cannot be {target!r}. Give a number between 0 and 1, such as {example}."
            )
    for option in sorted(options.keys() & {"workers", "scheduler"}):
        raise InputError(f"plan does not take {option}. Leave it out.")
    out = options.get("out")
    force = options.get("force", False)
    if out is not None:
        require_writable(out, force, [RESULT, "report.html"])
    study = replace(prepare(scenario, options), wants_drawing=False)
    memo = Memo(_ROOM_FOR_SETUPS)
    with showing_progress(options.get("progress", False)):
        alone = [replace(study, designs=[design]) for design in study.designs]
        searches = [
            _ForPower(one, memo, power) if loss is None else _ForLoss(one, memo, loss) for one in alone
        ]
        rows = [search.smallest() for search in track(searches, "Sizing designs", len(searches))]
        played = [play_setup(study, index, memo) for index in range(study.scenario.setups) if study.given]
    given = gather(study, played).tables["given"] if played else []
    curve = [point for search in searches for point in search.curve]
    first = searches[0]
    sizing = Sizing(
        float(power), f"market.{first.key}", first.notes(), rows, curve, loss and float(loss), given
    )
    if out is not None:
        sizing.save(out, force=force)
    return sizing


class _Search(ABC):
    """Climbs a ladder of sizes until one is enough, and then bisects. All sizes share random numbers."""

    steps_per_decade: int
    key: str

    def __init__(self, study: Study, memo: Memo, target: float) -> None:
        self._study = study
        self._memo = memo
        self._target = target
        self._rules = study.designs[0].fresh_rules()
        self._market = Setup(study, 0, memo).market
        self.curve: list[Row] = []

    @abstractmethod
    def notes(self) -> list[str]: ...

    @abstractmethod
    def _measure(self, size: float) -> Row: ...

    @abstractmethod
    def _is_enough(self, point: Row) -> bool: ...

    @abstractmethod
    def _why_not(self, largest: Row) -> str: ...

    def smallest(self) -> Row:
        size, ladder = self._sizes()

        def point_at(step: int) -> Row:
            return {"design": self._rules.name, "size": size(step)} | self._measure(size(step))

        short = ladder[0] - 1
        for enough in ladder:
            point = point_at(enough)
            self.curve.append(point)
            if self._is_enough(point):
                break
            short = enough
        else:
            return point | {"size": None, "reason": self._why_not(point)}
        while enough - short > 1 + enough * self._slack():
            middle = (short + enough) // 2
            if self._is_enough(tried := point_at(middle)):
                enough = middle
                point = tried
            else:
                short = middle
        if point is not self.curve[-1]:
            self.curve.insert(-1, point)
        return point | {"reason": None}

    def _slack(self) -> float:
        """The share of a step's number that the search may miss it by."""
        return 0.0

    def _sizes(self) -> tuple[Callable[[int], float], list[int]]:
        """Sizes by whole-number steps, and the steps of the ladder."""
        if not isinstance(self._market, MenuMarket):
            steps = self.steps_per_decade
            ladder = list(range(0, _DECADES * steps + 1, steps))
            return lambda step: float(f"{_LOWEST * 10 ** (step / steps):.3g}"), ladder
        cells = self._market.fewest_units(self._rules)
        most = max(1, (_MOST_UNITS if self._rules.built_in else _MOST_UNITS_IF_CUSTOM) // cells)
        return lambda step: cells * step, [*(4**rung for rung in range(20) if 4**rung < most), most]

    def _at(self, size: float) -> Study:
        return replace(self._study, scenario=self._study.scenario.changed({f"market.{self.key}": size}))


class _ForLoss(_Search):
    steps_per_decade = 32

    def __init__(self, study: Study, memo: Memo, target: float) -> None:
        super().__init__(study, memo, target)
        self.key = "units" if self._market.size_key == "units" else "length"
        if not study.decision_setups:
            raise InputError(
                f"{study.scenario.source}: a loss needs the decision. Set decision.setups above 0."
            )
        require_ranges(study, memo)

    def notes(self) -> list[str]:
        return [
            *self._study.loaded,
            *self._market.reading,
            "Agents play to win, as in compare. Losses keep the weights of the stated trial and contract, so "
            "they leave out what a longer trial itself costs. In brackets: 95% intervals.",
        ]

    def _measure(self, size: float) -> Row:
        study, data = (
            (self._at(size), 1.0) if self.key == "units" else (self._study, size / self._market.length)
        )
        setups = range(study.decision_setups)
        work = partial(play_decision_setup, amounts_of_data=[data])
        outcomes = list(run_tasks(work, study, setups, 1, None, self._memo, study.suits_threads))
        row = decision_of(study, outcomes).rows()[0].columns()
        if row["loss"] is None:
            raise InputError(
                f"{study.scenario.source}: no sales are at stake, so there is no loss. Plan by power."
            )
        return {key: row[key] for key in _LOSS}

    def _is_enough(self, point: Row) -> bool:
        return bool(point["loss"] <= self._target)

    def _slack(self) -> float:
        return 0.03 if self.key == "units" else 0.0

    def _why_not(self, largest: Row) -> str:
        still = (
            f"At {self.key} = {largest['size']:,.12g} it still loses {percent(figure_in(largest, 'loss'))}."
        )
        return " ".join([still, *gaming(figure_in(largest, "gamed"), largest["tricks"])])


class _ForPower(_Search):
    steps_per_decade = 200

    def __init__(self, study: Study, memo: Memo, target: float) -> None:
        super().__init__(replace(study, players=[own[:1] for own in study.players]), memo, target)
        self.key = self._market.size_key

    def notes(self) -> list[str]:
        is_single = self._market.setups_differ and self._study.scenario.setups == 1
        return [
            *self._findings.reading,
            *self._truth_notes,
            *["This is for one setup, in which we know who is best. Plan by loss to cover them all."]
            * is_single,
            *(["A higher rate stands for a longer trial."] * (self.key == "rate")),
            "This assumes that every agent plays natural. Run compare at the size that you choose, "
            "to see whether they would. In brackets: 95% intervals.",
        ]

    def _measure(self, size: float) -> Row:
        study = self._at(size)
        played = [play_setup(study, index, self._memo) for index in range(study.scenario.setups)]
        self._findings = gather(study, played)
        self._truth_notes = list(on_the_best_agent(study, played, agent_rows(study, played)))
        self._are_equal = all(len(one.best_agents) == len(study.players) for one in played)
        return {key: self._findings.tables["designs"][0][key] for key in _POWER}

    def _is_enough(self, point: Row) -> bool:
        return bool(point["power"] >= self._target) and not self._are_equal

    def _why_not(self, largest: Row) -> str:
        if self._are_equal:
            return "The agents are equally good, so no trial can tell them apart, and any hire is right."
        tables = self._findings.tables
        scenario = self._study.scenario
        best = tables["designs"][0]["best_agent"]
        top = max(tables["win_rates"], key=lambda row: row["win_rate"])
        if scenario.setups == 1 and (close := too_close(AgentRow.read(tables["agents"]))):
            return f"It is not clear whether {close[0]} or {close[1]} is best."
        if top["agent"] != best and top["win_rate"] > 0.9 and scenario.setups == 1:
            return (
                f"It converges on the wrong agent: {top['agent']} wins {top['win_rate']:.0%} of the largest "
                "trials, "
                f"though {best} is best."
            )
        power = percent(figure_in(largest, "power"))
        causes = " or ".join(self._noise_left()) or "the agents being too close"
        return f"At {self.key} = {largest['size']:,.12g} its power is still {power}, because of {causes}."

    def _noise_left(self) -> Iterator[str]:
        rules = self._rules
        market = self._market
        if rules.is_lottery:
            yield "the lottery (lower its scale)"
        if market.trial.gamma == 1:
            yield "gamma = 1, where every unit gets every campaign in full"
        yield from market.lasting_noise(rules)
        if rules.traits.is_fixed and market.setups_differ and self._study.scenario.setups > 1:
            yield "setups in which it converges on the wrong agent"
