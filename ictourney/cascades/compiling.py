"""How kernels are compiled: cached on disk, free of the GIL, and announced the first time."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    # A helper is inlined, or each call would pass vectors through memory and count references.
    is_helper = function.__name__.startswith("_") or function.__module__.endswith(".coins")
    options = {"nogil": True, "error_model": "numpy", "forceinline": is_helper}
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError):  # nowhere to keep a cache, not even the home folder
        compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache that is damaged or cannot be written only costs a compilation."""

    def load_overload(self, *signature: Any) -> Any:
        try:
            return super().load_overload(*signature)
        except Exception:  # unpickling raises whatever it runs into
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(*compiled)


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, started: Any) -> None:
        if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("ictourney."):
            self.announced = True
            print("Compiling the kernels that this job needs. Each is compiled only once.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _FirstCompilation())
