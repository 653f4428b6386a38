"""What is needed to repeat a run: the resolved scenario, the versions and the input hashes."""

import inspect
import math
import os
import platform
from importlib.metadata import version
from itertools import product
from typing import Any

import numpy as np
from pydantic import BaseModel

import ictourney
from ictourney.networks.network import Network
from ictourney.play.study import Study

_LIBRARIES = ("numpy", "scipy", "numba", "networkx", "pymetis", "mesa")


def provenance(study: Study) -> dict[str, Any]:
    """The scenario leaves out the keys of an agent that its market does not take."""
    scenario = plain(study.scenario)
    for agent, key in product(scenario["agents"], {"budget", "pool"} - set(study.market.agent_keys)):
        del agent[key]
    return {
        "scenario": scenario,
        "source": study.scenario.source,
        "engine": study.engine,
        "versions": {
            "ictourney": ictourney.__version__,
            "python": platform.python_version(),
            **{library: version(library) for library in _LIBRARIES},
        },
        "inputs": study.inputs,
    }


def plain(value: Any, with_fields: bool = True) -> Any:
    """A setting as JSON can hold it. Objects passed in Python are named, not stored.

    A dataclass is shown `with_fields`, whose text may differ between runs: a set has no fixed order.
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
    if inspect.isclass(value) or inspect.isroutine(value):
        return f"<{value.__name__}>"
    is_shown = with_fields and hasattr(value, "__dataclass_fields__")
    return f"<{value!r}>" if is_shown else f"<{type(value).__name__}>"
