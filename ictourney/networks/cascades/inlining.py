"""Functions that only compiled code calls, and that become part of each caller.

numba would optimise such a function and make machine code for it, and then do both again inside every
caller. Here it stops at lightly optimised intermediate code, and the kernel does the rest once.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from ictourney.networks.cascades.compiling import LeanCompiler

Function = TypeVar("Function", bound=Callable[..., Any])


def inlined(function: Function) -> Function:
    """Let kernels call this function, with positional arguments. Like them, it cannot make arrays.

    A true call would pass vectors through memory.
    """

    @cache
    def translated(*argument_types: Any) -> Any:
        return _translate(function, argument_types)

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, argument_types: Any, keywords: Any) -> Any:
            # Without `unliteral`, each constant argument would get a translation of its own.
            return None if keywords else translated(*map(types.unliteral, argument_types)).signature

    def emit_call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = translated(*signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, arguments)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(emit_call)
    return function


def _translate(function: Callable[..., Any], argument_types: tuple[Any, ...]) -> Any:
    """Turn the function into intermediate code for these types, and give numba's `CompileResult`."""
    flags = compiler.Flags()
    flags.error_model = "numpy"
    flags.forceinline = True
    flags.nrt = False
    flags.no_compile = True
    flags.no_cpython_wrapper = True
    flags.no_cfunc_wrapper = True
    # The one rewrite that we need drops the branches that an argument of None rules out.
    flags.no_rewrites = types.none not in argument_types
    target = cpu_target.target_context
    library = _IntermediateCode(target.codegen(), function.__qualname__)
    return compiler.compile_extra(
        cpu_target.typing_context, target, function, argument_types, None, flags, {}, library, LeanCompiler
    )


class _IntermediateCode(JITCodeLibrary):  # type: ignore[misc]
    """A library that is only ever linked into others.

    These are numba's private steps. If it renames one, that step runs again, which only costs time.
    Its early pass over each function stays: without it, `coins.flip` no longer fits in registers.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
