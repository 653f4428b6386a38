"""What is needed to repeat a run: the resolved scenario, the versions and the input hashes."""

import dataclasses
import inspect
import math
import os
import platform
import re
import reprlib
import sys
from importlib.metadata import version
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import BaseModel

import ictourney
from ictourney.networks.network import Network

if TYPE_CHECKING:  # which loads the compiler, and a shop's trial needs none
    from ictourney.play.study import Study

_LIBRARIES = ("numpy", "scipy", "numba", "networkx", "mesa")
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")  # which differs in every run
_BRIEFLY = reprlib.Repr()
_BRIEFLY.maxstring = _BRIEFLY.maxother = 200
_BRIEFLY.maxlist = _BRIEFLY.maxtuple = _BRIEFLY.maxdict = _BRIEFLY.maxset = 50


def provenance(study: "Study") -> dict[str, Any]:
    """The scenario leaves out the keys of an agent that its market does not take."""
    scenario = plain(study.scenario)
    for agent, key in product(scenario["agents"], {"budget", "pool"} - set(study.market.agent_keys)):
        del agent[key]
    return {
        "scenario": scenario,
        "source": study.scenario.source,
        "engine": study.engine,
        "versions": versions(),
        "inputs": study.inputs,
    }


def versions() -> dict[str, str]:
    libraries = {library: version(library) for library in _LIBRARIES}
    return {"ictourney": ictourney.__version__, "python": platform.python_version(), **libraries}


def plain(value: Any, with_fields: bool = True) -> Any:
    """A setting as JSON can hold it. Objects passed in Python are named, not stored.

    An object is shown `with_fields`, whose text may differ between runs: a set has no fixed order.
    """
    if isinstance(value, BaseModel):
        unused = getattr(value, "unused", ())
        return {
            key: plain(inner, with_fields) for key, inner in value if inner is not None and key not in unused
        }
    if isinstance(value, dict):
        return {str(key): plain(inner, with_fields) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [plain(inner, with_fields) for inner in value]
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Network):
        return f"<{value.name}, {value.edges} edges, {value.fingerprint[:8]}>"
    is_code = inspect.isclass(value) or inspect.isroutine(value) or isinstance(value, np.ufunc)
    if is_code and hasattr(value, "__name__"):  # from Python 3.14 a partial is a routine, but has no name
        return f"<{value.__name__}>"
    return f"<{_with_fields(value) if with_fields else type(value).__name__}>"


def _with_fields(thing: object) -> str:
    """As a dataclass shows itself, whether or not it is one."""
    name = type(thing).__name__
    if dataclasses.is_dataclass(thing):
        return repr(thing)
    nx = sys.modules.get("networkx")  # slow to import, and whoever passes a graph has done so
    if nx and isinstance(thing, nx.Graph):
        return f"{name}, {len(thing)} nodes, {thing.number_of_edges()} edges"
    fields = [f"{key}={_ADDRESS.sub('', _BRIEFLY.repr(value))}" for key, value in _parameters(thing).items()]
    return f"{name}({', '.join(fields)})" if fields else name


def _parameters(thing: object) -> dict[str, object]:
    """What its class was given, if it keeps that under the same names, and otherwise all that it keeps."""
    maker = type(thing).__init__
    given = list(inspect.signature(maker).parameters)[1:] if inspect.isfunction(maker) else []
    kept = getattr(thing, "__dict__", {})
    if all(hasattr(thing, name) for name in given):
        return {name: getattr(thing, name) for name in given}
    return dict(kept)
