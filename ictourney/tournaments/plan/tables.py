"""What a plan measures. `docs/reference/field.md` explains each column."""

from collections.abc import Sequence
from dataclasses import dataclass

from ictourney.stats.estimates import Figure
from ictourney.stats.rows import LEFT_OUT, TypedRow
from ictourney.tournaments.compare.tables import GivenRow


@dataclass(frozen=True)
class CurveRow(TypedRow):
    """One design at one size. It has the `power` or the rest, whichever the target was set on."""

    table = "curve"
    main_figure = "loss"

    design: str
    size: float
    power: Figure = LEFT_OUT
    loss: Figure = LEFT_OUT
    gamed: Figure = LEFT_OUT
    tricks: list[str] = LEFT_OUT


@dataclass(frozen=True)
class SizeRow(CurveRow):
    """One design at the smallest size that meets the target."""

    table = "designs"

    size: float | None  # type: ignore[assignment]
    reason: str | None = None  # why it has no size: none is enough, or drawing lots would do
    # The interval of the size itself, which only a power over the decision's setups has.
    size_low: float | None = LEFT_OUT
    size_high: float | None = LEFT_OUT


TABLES = (SizeRow, CurveRow)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """All that `plan` found."""

    power: float
    loss: float | None  # if this, and not the power, was the target
    key: str  # the setting that stands for size: market.units, market.rate or market.length
    designs: Sequence[SizeRow]
    curve: Sequence[CurveRow]
    given: Sequence[GivenRow]
    setups: int | None  # of the decision, if the figures are means over those
    needs_trial: bool  # False if drawing lots meets the target
    setting: Sequence[str]  # lines on what the designs and the scenario are
    notes: Sequence[str]
    title: str  # the scenario's
    period: str

    def figure(self, row: CurveRow) -> Figure:
        """The one that the target was set on."""
        return row.power if self.loss is None else row.loss
