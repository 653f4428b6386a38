"""A trial's file: the shop's terms, how its orders are read, and the vendors' quotes."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field

from ictourney.field.assign.assignment import HOLDOUT_LABEL
from ictourney.field.orders.filtering import HIDDEN_ID
from ictourney.field.score.winner_checks import NO_CAMPAIGN
from ictourney.model.scenario.load import as_written
from ictourney.model.scenario.overrides import override
from ictourney.model.scenario.validate import checked
from ictourney.model.scenario.values import Cost, Name, Number, Settings, Text, Whole
from ictourney.support import limits
from ictourney.support.errors import InputError, several, suggestion
from ictourney.support.tables.table import simplified
from ictourney.tournaments.appraise.worth import NOBODY

_MOST_WEEKS = 5200
_NO_VENDORS = (NOBODY, "theholdout", *NO_CAMPAIGN)


def _as_range(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple) else [value, value]


def _in_order(ends: list[float]) -> list[float]:
    if len(ends) != 2:
        raise ValueError("it takes the lowest and the highest value, as in [1000, 6000]")
    if ends[0] > ends[1]:
        raise ValueError(f"its range is the wrong way round. Write [{ends[1]:g}, {ends[0]:g}]")
    return ends


def _a_share(share: float) -> float:
    if not 0 <= share <= 1:
        raise ValueError("give a share from 0 to 1, such as 0.3 for 30%")
    return share


_Share = Annotated[Number, AfterValidator(_a_share)]
_Texts = Annotated[list[Text], BeforeValidator(several)]
_Money = Annotated[Number, Field(ge=-1e18, le=1e18)]
_Spillover = Annotated[Number, Field(ge=0, lt=1)]
_Weeks = Annotated[Whole, Field(ge=1, le=_MOST_WEEKS)]


class Reading(Settings):
    """The options of `score` that say how an export is read."""

    unit: Text | None = None
    day: Text | None = None
    outcome: Text | None = None
    order: Text | None = None
    where: _Texts = []  # noqa: RUF012
    refund: _Texts = []  # noqa: RUF012
    as_is: _Texts = []  # noqa: RUF012
    dates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    comments: bool | None = None
    header: bool | None = None
    sheet: str | None = None


class Shop(Settings):
    orders: Any = None  # a path, or a DataFrame
    customers: Annotated[Whole, Field(ge=2, le=limits.MOST_UNITS)] | None = None
    noise: Annotated[Number, Field(gt=0, le=1e18)] | None = None
    margin: Annotated[_Share, Field(gt=0)]
    horizon: _Weeks
    length: _Weeks
    holdout: bool = False
    trial_cost: Cost = 0.0
    spillover: Annotated[list[_Spillover], BeforeValidator(_as_range), AfterValidator(_in_order)] = [0, 0.5]  # noqa: RUF012
    currency: str | None = None
    reading: Reading = Reading()


class Vendor(Settings):
    name: Name
    adds: Annotated[list[_Money], BeforeValidator(_as_range), AfterValidator(_in_order)]
    fee: Cost = 0.0
    start_fee: Cost = 0.0
    commission: _Share = 0.0
    current: bool = False


class Quotes(Settings):
    title: str = ""
    shop: Shop
    vendors: Annotated[list[Vendor], Field(min_length=1, max_length=limits.MOST_AGENTS)]

    @property
    def names(self) -> list[str]:
        return [vendor.name for vendor in self.vendors]

    @property
    def arms(self) -> list[str]:
        """The vendors, and last any holdout."""
        return [*self.names, HOLDOUT_LABEL] if self.has_holdout else self.names

    @property
    def current(self) -> str | None:
        return next((vendor.name for vendor in self.vendors if vendor.current), None)

    @property
    def has_holdout(self) -> bool:
        """One vendor can be tried only against a holdout."""
        return self.shop.holdout or len(self.vendors) == 1


_TABLES: dict[object, tuple[str, type[Settings]]] = {
    "shop": ("[shop]", Shop),
    "reading": ("[shop.reading]", Reading),
    "vendors": ("[[vendors]]", Vendor),
}


class TrialFile(NamedTuple):
    quotes: Quotes
    source: str
    sha256: str | None


def load_trial(source: Any, overrides: Mapping[str, Any] | None) -> TrialFile:
    written, name, sha256 = as_written(source)
    if "shop" not in written:
        raise InputError(
            f"{name}: this has no table [shop], so it is not the file of a shop's trial. Start one with: "
            "ictourney new trial NAME --orders FILE"
        )
    for key, value in (overrides or {}).items():
        if str(key).startswith("market."):
            raise InputError(
                f"{name}: a shop's trial has no network, and so no {key}. The table [shop.reading] says how "
                "its orders are read."
            )
        override(written, str(key), value, name)
    quotes = checked(Quotes, written, name, "", _hint_for)
    _require_a_sound_shop(quotes.shop, name)
    _require_sound_quotes(quotes, name)
    return TrialFile(quotes, name, sha256)


def _hint_for(model: type[Settings], place: Sequence[str | int], above: str) -> str:
    """For a key that is not known where it stands."""
    key = str(place[-1])
    for heading, table in _TABLES.values():
        if key in table.model_fields:
            return f"It belongs under {heading}."
    for step in place[:-1]:
        model = _TABLES[step][1] if step in _TABLES else model
    return suggestion(key, model.model_fields, above)


def _require_a_sound_shop(shop: Shop, source: str) -> None:
    is_stated = [shop.customers is not None, shop.noise is not None]
    if not (all(is_stated) if shop.orders is None else not any(is_stated)):
        raise InputError(f"{source}: give either shop.orders, or both shop.customers and shop.noise.")
    if shop.length >= shop.horizon:
        raise InputError(
            f"{source}: a trial of {shop.length} weeks leaves no time to hire anybody, since shop.horizon is "
            f"{shop.horizon}. Lower shop.length, or raise shop.horizon."
        )
    if any(condition.endswith(HIDDEN_ID) for condition in shop.reading.where):
        raise InputError(
            f"{source}: a filter in shop.reading.where named a customer, and a saved result holds no id. "
            "Give the trial's own file instead."
        )


def _require_sound_quotes(quotes: Quotes, source: str) -> None:
    if sum(vendor.current for vendor in quotes.vendors) > 1:
        raise InputError(f"{source}: several vendors are current. Set current = true for one at most.")
    for vendor in quotes.vendors:
        if quotes.names.count(vendor.name) > 1:
            raise InputError(f'{source}: two vendors are called "{vendor.name}". Rename one.')
        if simplified(vendor.name) in _NO_VENDORS or vendor.name != vendor.name.strip():
            raise InputError(
                f'{source}: a vendor cannot be called "{vendor.name}". Give it a name that does not mean '
                '"no vendor", with no space at either end.'
            )
        if vendor.commission >= quotes.shop.margin:
            raise InputError(
                f"{source}: the commission of {vendor.name}, {vendor.commission:g}, takes all of your margin "
                f"of {quotes.shop.margin:g}, so its sales could earn you nothing. Both are shares of sales, "
                "as in 0.1, so check them."
            )
