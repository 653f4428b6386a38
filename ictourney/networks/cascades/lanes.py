"""A numba value of 512 bits, one for each world of a batch, that lives in vector registers.

numba does not vectorise loops of eight words reliably, so these few intrinsics say it outright. LLVM
splits the vector to suit the processor, and the results are the same on all of them.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ictourney.support.arrays import Ints

WORDS = 8
WORLDS = 64 * WORDS

Lanes = Any  # exists only inside kernels
_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, WORDS)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def rows_of_lanes(rows: int, make: Callable[..., Ints] = np.zeros) -> Ints:
    """An array whose rows `load` and `store` can use, each on its own cache line."""
    words = make((rows + 1) * WORDS, dtype=np.uint64)
    start = -words.ctypes.data % 64 // 8
    return words[start : start + rows * WORDS].reshape(rows, WORDS)


def _row_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


@intrinsic
def _load(typing: Any, array: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_address(context, builder, signature, arguments), align=8)

    return _LANES(array, row), emit


@intrinsic
def _store(typing: Any, array: Any, row: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.void(array, row, lanes), emit


@intrinsic
def _store_at(typing: Any, array: Any, word: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])
        builder.store(arguments[2], builder.bitcast(first, _VECTOR.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.void(array, types.uint64, lanes), emit


@intrinsic
def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        number = ir.IntType(32)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(fetch, [address, number(0), number(3), number(1)])  # to read, into every cache, as data
        return context.get_dummy_value()

    return types.void(array, types.uint64), emit


@intrinsic
def _repeat(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = context.cast(builder, arguments[0], word, types.uint64)
        vector = _VECTOR(None)
        for index in range(WORDS):
            vector = builder.insert_element(vector, value, _WORD(index))
        return vector

    return _LANES(word), emit


@intrinsic
def _word_numbers(typing: Any) -> Any:
    return _LANES(), lambda *_: _VECTOR(list(range(WORDS)))


@intrinsic
def _any_set(typing: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flags = builder.bitcast(builder.icmp_unsigned("!=", arguments[0], _VECTOR(None)), ir.IntType(WORDS))
        return builder.icmp_unsigned("!=", flags, ir.IntType(WORDS)(0))

    return types.boolean(lanes), emit


@intrinsic
def _below(typing: Any, left: Any, right: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sext(builder.icmp_unsigned("<", *arguments), _VECTOR)

    return _LANES(left, right), emit


@intrinsic
def _lowest_bit(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.uint64), emit


@intrinsic
def _count_bits(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), emit


def _define(operation: Callable[..., Any], instruction: str, operands: int) -> None:
    """Make a Python operator act on each word."""

    @type_callable(operation)
    def typer(context: Any) -> Any:
        if operands == 1:
            return lambda only: _LANES if only == _LANES else None
        return lambda left, right: _LANES if left == right == _LANES else None

    @lower_builtin(operation, *[_LanesType] * operands)
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)


_define(operator.invert, "not_", 1)
for _operation, _instruction in (
    (operator.and_, "and_"),
    (operator.or_, "or_"),
    (operator.xor, "xor"),
    (operator.add, "add"),
    (operator.mul, "mul"),
    (operator.lshift, "shl"),
    (operator.rshift, "lshr"),
):
    _define(_operation, _instruction, 2)

load: Callable[[Ints, Any], Lanes] = _load
store: Callable[[Ints, Any, Lanes], None] = _store
store_at: Callable[[Ints, Any, Lanes], None] = _store_at  # from any word of a flat array
prefetch: Callable[[Ints, Any], None] = _prefetch  # start loading an entry, counted as if the array were flat
repeat: Callable[[Any], Lanes] = _repeat  # one word in every position
word_numbers: Callable[[], Lanes] = _word_numbers  # 0, 1, ..., 7
below: Callable[[Lanes, Lanes], Lanes] = _below  # all ones in each word where the left is less
any_set: Callable[[Lanes], bool] = _any_set
lowest_bit: Callable[[Any], int] = _lowest_bit  # of a word that is not zero
count_bits: Callable[[Any], int] = _count_bits  # the ones in a word
