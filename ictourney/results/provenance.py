"""What is needed to repeat a run: the resolved scenario, the versions and the input hashes."""

import hashlib
import inspect
import json
import math
import os
import platform
import uuid
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from itertools import product
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
from pydantic import BaseModel

import ictourney
from ictourney.contest.study import Study
from ictourney.networks.network import Network
from ictourney.scenario.values import parts_of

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


def fingerprint(studies: Sequence[Study]) -> str:
    """Changes with anything that could change a sweep's results."""
    digest = hashlib.sha256(json.dumps(provenance(studies[0])).encode())
    known: dict[int, bytes] = {}  # the points share most of their objects
    for study in studies:
        network = study.files.network and study.files.network.fingerprint
        digest.update(json.dumps([plain(study.scenario), study.inputs, study.engine, network]).encode())
        code = [plugin.origin for plugin in study.plugins if not plugin.source]
        for plugin in study.plugins:
            digest.update(_objects_among(plugin.parameters))
        for thing in [study.files.labels, *code, *(design.transform for design in study.designs)]:
            if id(thing) not in known:
                known[id(thing)] = hashlib.sha256(_identity(thing)).digest()
            digest.update(known[id(thing)])
    return digest.hexdigest()


def _objects_among(parameters: Mapping[str, Any]) -> bytes:
    """The state of those that the scenario's JSON only names, such as an array."""
    states = []
    for part in parts_of(dict(parameters)):
        if inspect.isclass(part) or inspect.isfunction(part):
            states.append(_identity(part))
        elif type(part) is not str:
            try:
                states.append(cloudpickle.dumps(part))
            except Exception:  # a change cannot be ruled out, so nothing is resumed
                states.append(uuid.uuid4().bytes)
    return b"".join(states)


def _identity(thing: Any) -> bytes:
    """An object passed in Python, as its source file and its state."""
    if thing is None or isinstance(thing, dict | np.ufunc):
        return repr(thing).encode()
    is_code = inspect.isclass(thing) or inspect.isfunction(thing)
    try:
        source = Path(inspect.getfile(thing if is_code else type(thing))).read_bytes()
        state = (
            [cell.cell_contents for cell in getattr(thing, "__closure__", None) or ()]
            if is_code
            else vars(thing)
        )
        return source + bytes(cloudpickle.dumps(state))
    except Exception:  # typed in a notebook, say: a change cannot be ruled out, so nothing is resumed
        return uuid.uuid4().bytes


def plain(value: Any) -> Any:
    """A setting as JSON can hold it. Objects passed in Python are named, not stored."""
    if isinstance(value, BaseModel):
        unused = getattr(value, "unused", ())
        return {key: plain(inner) for key, inner in value if inner is not None and key not in unused}
    if isinstance(value, dict):
        return {str(key): plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [plain(inner) for inner in value]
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
    return f"<{value!r}>" if hasattr(value, "__dataclass_fields__") else f"<{type(value).__name__}>"
