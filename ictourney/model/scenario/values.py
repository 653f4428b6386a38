"""The kinds of value that settings take."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field


def _plain_whole(value: Any) -> Any:
    """numpy's integers and `1e6` are whole numbers too."""
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    return int(value) if is_whole and not isinstance(value, bool) else value


def _plain_number(value: Any) -> Any:
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else value


def _text(value: Any) -> Any:
    return str(value) if isinstance(value, Integral) and not isinstance(value, bool) else value


def _listed(value: Any) -> Any:
    return (
        list(value) if isinstance(value, Collection) and not isinstance(value, str | bytes | dict) else value
    )


def _distinct(nodes: list[str]) -> list[str]:
    seen = set()
    for node in nodes:
        if node in seen:
            raise ValueError(f'"{node}" is listed twice. List each node once')
        seen.add(node)
    return nodes


Whole = Annotated[int, BeforeValidator(_plain_whole)]
Number = Annotated[float, BeforeValidator(_plain_number)]
Share = Annotated[Number, Field(ge=0, le=1)]
Rate = Annotated[Number, Field(ge=0, le=1e12)]
Cost = Annotated[Number, Field(ge=0, le=1e18)]
Text = Annotated[str, BeforeValidator(_text)]
Name = Annotated[Text, Field(min_length=1)]
Nodes = Annotated[list[Text], BeforeValidator(_listed), AfterValidator(_distinct)]
Listed = BeforeValidator(_listed)


@dataclass(frozen=True, eq=False)
class Label:
    """What users read for a setting, in a sentence after "the" or on an axis. It goes in `Annotated`."""

    words: str
    values: Mapping[str, str] = field(default_factory=dict)  # for those that need words of their own

    @property
    def heading(self) -> str:
        return self.words[0].upper() + self.words[1:]


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    def changed(self, values: Mapping[str, Any]) -> Self:
        """A copy with other values, which are not checked. A dotted key reaches into a table."""
        settings = self
        for key, value in values.items():
            own, _, inner = key.partition(".")
            new = getattr(settings, own).changed({inner: value}) if inner else value
            settings = settings.model_copy(update={own: new})
        return settings


def parts_of(value: Any) -> Iterator[Any]:
    """Settings taken apart, to tell whether two are the same.

    A plain value comes as text. Any other object comes as it is, since its `repr` may leave most of it out,
    as that of a long array does.
    """
    if isinstance(value, BaseModel):
        value = dict(value)
    if type(value) in (set, frozenset) and all(type(inner) in (str, int) for inner in value):
        yield f"{type(value).__name__} of {sorted(map(repr, value))}"
    elif type(value) in (dict, list, tuple):
        yield f"{type(value).__name__} of {len(value)}"
        for inner in value.items() if isinstance(value, dict) else value:
            yield from parts_of(inner)
    elif value is None or type(value) in (str, int, float, bool):
        yield repr(value)
    else:
        yield value
