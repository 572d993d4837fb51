"""What the evaluator needs of LLVM and numba does not offer: pointers, a lock, and reading a Python list.

Numba takes microseconds to turn a named tuple of arrays into its native form, which is longer than a value
takes. So we write the tuple down once, as 64-bit words, and hand kernels the address of those.
"""

import itertools
import operator
from collections.abc import Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from flowshop.instances.kernels.jit import intrinsic
from flowshop.instances.kernels.lanes import Emitter

_WORD = ir.IntType(64)
_WORD_BYTES = 8
_KERNEL_ARGUMENTS = types.voidptr, types.int64, types.int64


@intrinsic
def words_at(_: Any, address: Any) -> Emitter:
    """An address as a pointer to 64-bit integers."""
    signature = types.CPointer(types.int64)(types.int64)
    return signature, lambda _, builder, __, values: builder.inttoptr(values[0], _WORD.as_pointer())


@intrinsic
def array_at(_: Any, address: Any, size: Any) -> Emitter:
    """So many 64-bit integers at an address, as an array that owns nothing."""
    kind = types.int64[::1]

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _rebuilt(context, builder, kind, iter([*values, _WORD(_WORD_BYTES)]))

    return kind(types.int64, types.int64), emit


def as_words(value: Any) -> list[int]:
    """A tuple of arrays, whole numbers, None and such tuples, for `load`. The arrays must be kept alive."""
    if isinstance(value, tuple):
        return [word for member in value for word in as_words(member)]
    if isinstance(value, np.ndarray):
        return [value.ctypes.data, *value.shape, *value.strides]
    return [] if value is None else [operator.index(value)]


@intrinsic
def load(_: Any, pointer: Any) -> Emitter:
    """The tuple that these words stand for. The pointer's type is that of the tuple."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.bitcast(values[0], _WORD.as_pointer())
        words = (builder.load(builder.gep(first, [_WORD(index)])) for index in itertools.count())
        return _rebuilt(context, builder, pointer.dtype, words)

    return pointer.dtype(pointer), emit


def _rebuilt(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """Emit the reverse of `as_words`."""
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_rebuilt(context, builder, own, words) for own in kind])
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder)
        data = builder.inttoptr(next(words), array.data.type)
        shape, strides = ([next(words) for _ in range(kind.ndim)] for _ in range(2))
        size = kind.dtype.bitwidth // 8
        context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
        return array._getvalue()
    if kind == types.none:
        return context.get_dummy_value()
    return context.cast(builder, next(words), types.int64, kind)


@intrinsic
def call(_: Any, function: Any, words: Any, size: Any, job: Any) -> Emitter:
    """Call the kernel at an address, with the address of what it loads. A kernel never raises."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention = context.call_conv
        kind = convention.get_function_type(types.int64, _KERNEL_ARGUMENTS)
        callee = builder.inttoptr(values[0], kind.as_pointer())
        arguments = [builder.inttoptr(values[1], context.get_value_type(types.voidptr)), *values[2:]]
        return convention.call_function(builder, callee, types.int64, _KERNEL_ARGUMENTS, arguments)[1]

    return types.int64(types.int64, types.int64, types.int64, types.int64), emit


@intrinsic
def try_lock(_: Any, word: Any) -> Emitter:
    """Set the word to 1, and say whether it was 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        before = builder.atomic_rmw("xchg", values[0], _WORD(1), "acquire")
        return builder.icmp_unsigned("==", before, _WORD(0))

    return types.boolean(word), emit


@intrinsic
def unlock(_: Any, word: Any) -> Emitter:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.atomic_rmw("xchg", values[0], _WORD(0), "release")

    return types.void(word), emit


@intrinsic
def list_entry(_: Any, identity: Any, index: Any) -> Emitter:
    """An entry of the Python list with this `id`, or −1 if it is no whole number. It needs the GIL.

    That takes a tenth of the time in which numpy makes an array of the list.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        python = context.get_python_api(builder)
        number = python.long_as_longlong(
            python.list_getitem(builder.inttoptr(values[0], python.pyobj), values[1])
        )
        with builder.if_then(builder.icmp_signed("==", number, _WORD(-1)), likely=False):
            python.err_clear()
        return number

    return types.int64(types.int64, types.intp), emit
