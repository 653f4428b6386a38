"""The `[market]` table of each kind, and the actions that go with it."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from ictourney.model.scenario.values import Label, Name, Nodes, Number, Rate, Settings, Share, Text, Whole
from ictourney.support import limits
from ictourney.support.errors import several

_RATE: TypeAdapter[float] = TypeAdapter(Annotated[Rate, Field(allow_inf_nan=False)])
_CHANCES = {"weighted-cascade": "1 over the number of that friend's friends", "column": "as the file says"}
_RIVALRIES = {"none": "no race", "first-come": "race"}
Gamma = Annotated[Share, Label("spillover")]
GENERATOR_OF = {"communities": "communities", "mixing": "communities", "rewiring": "small-world"}


class Generator(Settings):
    generator: Literal["communities", "scale-free", "small-world", "random"] = "communities"
    nodes: Annotated[Whole, Field(ge=4, le=limits.MOST_NODES)] = 2000
    degree: Annotated[Number, Field(gt=0), Label("mean number of friends")] = 10.0
    communities: Annotated[Whole, Field(ge=1)] = 2
    mixing: Annotated[Share, Label("share of links between communities")] = 0.05
    rewiring: Annotated[Share, Label("share of links that are rewired")] = 0.1

    @property
    def unused(self) -> list[str]:
        return [key for key, generator in GENERATOR_OF.items() if generator != self.generator]

    @model_validator(mode="after")
    def _fits(self) -> Self:
        for key in self.unused:
            if key in self.model_fields_set:
                raise ValueError(f"{key} belongs to the {GENERATOR_OF[key]} generator. Remove it")
        if self.degree >= self.nodes or self.communities > self.nodes:
            raise ValueError("degree and communities must be below nodes. Lower them, or add nodes")
        if self.nodes * self.degree / 2 > limits.MOST_EDGES:
            raise ValueError(f"this is over the limit of {limits.MOST_EDGES:,} edges. Lower nodes or degree")
        return self


class TableSettings(Settings):
    encoding: str | None = None
    delimiter: str | None = None
    comments: bool | None = None
    header: bool | None = None
    sheet: Text | None = None

    def picked(self, options: Any) -> dict[str, Any]:
        """The settings that a dataclass of reading options takes."""
        return {name: getattr(self, name) for name in options.__dataclass_fields__}


class Groups(TableSettings):
    file: str | None = None
    attribute: Name | None = None
    node_column: Text | None = None
    label_column: Text | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.file is None) == (self.attribute is None):
            raise ValueError("groups come from a file or an attribute. Give exactly one of the two")
        return self


class BaselineFile(TableSettings):
    file: str
    column: Text
    node_column: Text | None = None
    decimal: Literal[".", ","] | None = None


def _base_rate(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError('give a number, or a table such as { file = "sales.csv", column = "last_quarter" }')
    return (
        BaselineFile.model_validate(value)
        if isinstance(value, dict)
        else _RATE.validate_python(value, strict=True)
    )


def _network(value: Any) -> Any:
    if isinstance(value, bool | int | float | list):
        raise ValueError("give a file's path, or a table with a generator")
    return Generator.model_validate(value) if isinstance(value, dict) else value


def _waves(value: Any) -> Any:
    if value != "expected" and not (
        hasattr(value, "__index__") and value is not True and 1 <= value <= limits.MOST_WAVES
    ):
        raise ValueError(f'give "expected" or a whole number from 1 to {limits.MOST_WAVES:,}')
    return value if value == "expected" else int(value)


class NetworkSettings(TableSettings):
    kind: Literal["network"]
    network: Annotated[Any, BeforeValidator(_network)] = Generator()
    directed: bool | None = None
    probability: Annotated[Any, Label("chance that word passes to a friend", _CHANCES)] = "weighted-cascade"
    diffusion: Literal["independent-cascade", "linear-threshold"] = "independent-cascade"
    rivalry: Annotated[Literal["none", "first-come"], Label("rivalry of campaigns", _RIVALRIES)] = "none"
    groups: Annotated[
        Groups | None, BeforeValidator(lambda value: {"file": value} if isinstance(value, str) else value)
    ] = None
    gamma: Gamma = 0.5
    rate: Annotated[Rate, Label("lift in purchases")] = 1.0
    base_rate: Annotated[Any, BeforeValidator(_base_rate), Label("level of usual sales")] = 0.0
    unevenness: Annotated[Number, Field(ge=0, le=100), Label("unevenness of usual sales")] = 0.0
    length: Annotated[Number, Field(gt=0, le=1e12), Label("length of the trial")] = 1.0
    waves: Annotated[Any, BeforeValidator(_waves), Label("number of runs of each campaign")] = "expected"
    worlds: Annotated[Whole, Field(ge=32, le=limits.MOST_WORLDS)] = 8192
    consumer: Any = None
    format: str | None = None
    source_column: Text | None = None
    target_column: Text | None = None
    probability_column: Text | None = None
    repeats: str = "refuse"
    ids: str | None = None
    missing_ids: str | None = None
    two_sided: bool | None = None
    leave_out: Annotated[Nodes | None, BeforeValidator(several)] = None

    @model_validator(mode="after")
    def _unevenness_has_a_mean(self) -> Self:
        if self.unevenness and isinstance(self.base_rate, BaselineFile):
            raise ValueError(
                "unevenness draws each customer's base rate, but base_rate reads them from a file. "
                "Remove unevenness, or give base_rate as a number"
            )
        if self.unevenness and not self.base_rate:
            raise ValueError(
                "unevenness spreads customers' usual sales around base_rate, which is 0. "
                "Set market.base_rate above 0, or remove unevenness"
            )
        return self

    @model_validator(mode="after")
    def _race_has_cascades(self) -> Self:
        if self.rivalry != "none" and self.diffusion != "independent-cascade":
            raise ValueError(
                f'campaigns cannot race (rivalry = "{self.rivalry}") under linear thresholds. '
                'Set market.diffusion to "independent-cascade", or market.rivalry to "none"'
            )
        return self

    def more_worlds(self, factor: float) -> dict[str, float]:
        return {"market.worlds": self.worlds * factor} if factor > 1 else {}


class MenuSettings(Settings):
    """The paper's markets, where an action is an entry of a menu."""

    kind: Literal["spillover", "normal", "poisson"]
    units: Annotated[Whole, Field(ge=1, le=limits.MOST_UNITS), Label("number of customers")] = 200
    blocks: Annotated[Whole, Field(ge=1, le=limits.MOST_BLOCKS)] = 1
    consumer: ClassVar[None] = None
    worlds: ClassVar[int] = 1  # what an action brings is exact

    def more_worlds(self, factor: float) -> dict[str, float]:
        return {}


class SpilloverSettings(MenuSettings):
    gamma: Gamma = 0.5


_ONE_OR_MANY = BeforeValidator(
    lambda value: list(value) if hasattr(value, "__iter__") and not isinstance(value, str) else [value]
)
Rates = Annotated[list[Rate], _ONE_OR_MANY]


class SeedsAction(Settings):
    seeds: Nodes


class SpilloverAction(Settings):
    home: Rates
    away: Rates


class NormalAction(Settings):
    mean: Annotated[list[Annotated[Number, Field(ge=-1e12, le=1e12)]], _ONE_OR_MANY]
    variance: Annotated[list[Annotated[Number, Field(ge=0, le=1e24)]], _ONE_OR_MANY]


class PoissonAction(Settings):
    rate: Rates


MARKETS: dict[str, tuple[type[Settings], type[Settings]]] = {
    "network": (NetworkSettings, SeedsAction),
    "spillover": (SpilloverSettings, SpilloverAction),
    "normal": (MenuSettings, NormalAction),
    "poisson": (MenuSettings, PoissonAction),
}
