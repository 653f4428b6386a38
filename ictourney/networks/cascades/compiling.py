"""How kernels are compiled: cached on disk, free of the GIL, and announced the first time.

A user's first run waits for the compiler, so kernels are kept cheap to compile:

- A kernel makes no arrays, and returns none. Its caller passes in the output and any scratch memory.
- Only Python calls a kernel. What kernels call is marked `@inlined`.
- Neither may use closures, comprehensions or `with`.
- Each mix of argument types is compiled anew, so callers keep to one.
"""

import gc
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import compiler, event
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's passes for closures, `with` blocks, `literal_unroll` and the like, which kernels do without.
_UNUSED_PASSES = {
    "InlineClosureLikes",
    "InlineInlinables",
    "InlineOverloads",
    "FindLiterallyCalls",
    "LiteralPropagationSubPipelinePass",
    "LiteralUnroll",
    "MakeFunctionToJitFunction",
    "WithLifting",
}


def kernel(function: Function) -> Function:
    """Compile the function when Python first calls it, or load it from the cache."""
    compiled = numba.njit(
        function,
        nogil=True,
        error_model="numpy",  # no checks for division by zero
        _nrt=False,  # no allocation, and so no counting of references
        no_cfunc_wrapper=True,
        no_rewrites=True,  # they serve expressions on whole arrays
        pipeline_class=_KernelCompiler,
    )
    with suppress(RuntimeError):  # nowhere to keep a cache, not even the home folder
        compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


class LeanCompiler(compiler.CompilerBase):  # type: ignore[misc]
    """numba's own compiler, less the passes that would find nothing to do."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [step for step in pipeline.passes if step[0].__name__ not in _UNUSED_PASSES]
        pipeline.finalize()
        return [pipeline]


class _KernelCompiler(LeanCompiler):
    """Also drops two costs that only a whole kernel has."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _OptimisedOnce(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        # Compiling makes so many objects that the garbage collector would scan them again and again.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


class _OptimisedOnce(JITCodeLibrary):  # type: ignore[misc]
    """Skips numba's early pass over each function, which its pass over the whole kernel repeats."""

    def _optimize_functions(self, module: Any) -> None:
        pass


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache that is damaged or cannot be written only costs a compilation."""

    def load_overload(self, *signature: Any) -> Any:
        """numba would first import and register all that it can compile, which a kernel needs none of."""
        try:
            return self._load_overload(*signature)
        except Exception:  # unpickling raises whatever it runs into
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(*compiled)


def is_ours(compilation: Any) -> bool:
    """Whether this event of numba's is about one of our kernels."""
    return str(compilation.data["dispatcher"].py_func.__module__).startswith("ictourney.")


def keep_quiet() -> None:
    """For a process whose output is not the user's terminal."""
    _FirstCompilation.announced = True


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, started: Any) -> None:
        if not self.announced and is_ours(started):
            self.announced = True
            print("Compiling the kernels that this job needs. Each is compiled only once.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _FirstCompilation())
