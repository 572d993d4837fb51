"""Lanes: a numba type that holds 32 integers in one LLVM vector, and arithmetic that is blind to it.

LLVM maps the vector to whatever registers the machine has: 16-bit lanes fill one with AVX-512, two with
AVX2 and four with NEON. Everything here takes plain numbers too, and a number beside lanes counts in
each lane. So a recurrence is written once, and values one sequence or 32, in any width. The results
wrap around and indices are unchecked: callers choose a width that cannot overflow.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable
from numpy.typing import DTypeLike

from flowshop.instances.arrays import Array
from flowshop.instances.kernels.jit import intrinsic

WIDTH = 32  # so many integers of 16 bits fill the widest vector register
CACHE_LINE = 64  # bytes

Lanes: TypeAlias = Any  # in kernels: a number, or one for each lane
Row: TypeAlias = Any  # in kernels: whatever `at` reads
Table: TypeAlias = Any  # an array, or None where the shop lacks it
Emitter: TypeAlias = tuple[Any, Callable[..., Any]]


def zeros(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + CACHE_LINE, np.uint8)
    offset = -memory.ctypes.data % CACHE_LINE
    return memory[offset : offset + size].view(dtype).reshape(shape)


def by_lane(table: Array) -> Array:
    """Turn [..., job, stage] into [block, ..., stage, lane], with job = block × WIDTH + lane."""
    *outer, jobs, stages = table.shape
    result = zeros((-(-jobs // WIDTH), *outer, stages, WIDTH), table.dtype)
    for block, lanes in enumerate(result):
        part = table[..., block * WIDTH : (block + 1) * WIDTH, :]
        lanes[..., : part.shape[-2]] = part.swapaxes(-1, -2)
    return result


def all_bits(count: int) -> Array:
    """[block]: a bit for each of so many jobs."""
    return np.array([(1 << min(WIDTH, count - first)) - 1 for first in range(0, count, WIDTH)])


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")

    def unify(self, _: Any, other: Any) -> "_Vector | None":
        return self if isinstance(other, types.Integer) else None


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Vector) -> None:
        bits = 1 if kind.dtype == types.boolean else kind.dtype.bitwidth
        super().__init__(manager, kind, ir.VectorType(ir.IntType(bits), WIDTH))


def _common(*kinds: Any) -> Any:
    """The widest lanes among the types, or else a plain integer."""
    vectors = [kind for kind in kinds if isinstance(kind, _Vector)]
    return max(vectors, key=lambda kind: kind.dtype.bitwidth) if vectors else types.int64


def _signed(kind: Any) -> bool:
    return bool(getattr(kind, "dtype", kind).signed)


def _convert(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    """Emit a cast to the type `target`. A number goes into every lane."""
    if not isinstance(target, _Vector):
        return context.cast(builder, value, source, target)
    vector, index = context.get_value_type(target), ir.IntType(32)
    if not isinstance(source, _Vector):
        element = context.cast(builder, value, source, target.dtype)
        first = builder.insert_element(vector(ir.Undefined), element, index(0))
        return builder.shuffle_vector(first, first, ir.VectorType(index, WIDTH)([0] * WIDTH))
    if value.type.element.width > vector.element.width:
        return builder.trunc(value, vector)
    return (builder.sext if _signed(source) else builder.zext)(value, vector)


lower_cast(types.Integer, _Vector)(_convert)


def _all_as(kind: Any, context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    return [_convert(context, builder, own, kind, value) for own, value in zip(kinds, values, strict=True)]


def _compare(builder: Any, kind: Any, relation: str, left: Any, right: Any) -> Any:
    return (builder.icmp_signed if _signed(kind) else builder.icmp_unsigned)(relation, left, right)


def _define(function: Callable[..., Any], name: str) -> None:
    """Give lanes an operator: the LLVM instruction of that name, or a comparison that gives a mask."""

    def typer(left: Any, right: Any) -> Any:
        if isinstance(left, _Vector) or isinstance(right, _Vector):
            return _common(left, right) if name.isalpha() else _Vector(types.boolean)
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = _common(*signature.args)
        values = _all_as(kind, context, builder, signature.args, values)
        return getattr(builder, name)(*values) if name.isalpha() else _compare(builder, kind, name, *values)

    type_callable(function)(lambda _: typer)
    for pair in (_Vector, _Vector), (_Vector, types.Integer), (types.Integer, _Vector):
        lower_builtin(function, *pair)(emit)


for _function, _name in {
    operator.add: "add",
    operator.iadd: "add",
    operator.sub: "sub",
    operator.mul: "mul",
    operator.eq: "==",
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
}.items():
    _define(_function, _name)


def _extreme(relation: str, left: Any, right: Any) -> Emitter:
    """In each lane, `left` if it stands in this relation to `right`, and else `right`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        values = _all_as(signature.return_type, context, builder, signature.args, values)
        return builder.select(_compare(builder, signature.return_type, relation, *values), *values)

    return _common(left, right)(left, right), emit


@intrinsic
def maximum(_: Any, left: Any, right: Any) -> Emitter:
    return _extreme(">", left, right)


@intrinsic
def minimum(_: Any, left: Any, right: Any) -> Emitter:
    return _extreme("<", left, right)


@intrinsic
def where(_: Any, mask: Any, then: Any, otherwise: Any) -> Emitter:
    """In each lane, `then` if the mask is set, and else `otherwise`. It never branches."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        choices = _all_as(signature.return_type, context, builder, signature.args[1:], values[1:])
        return builder.select(values[0], *choices)

    return _common(then, otherwise)(types.unliteral(mask), then, otherwise), emit


@intrinsic
def spread(_: Any, value: Any, like: Any) -> Emitter:
    """A number, or lanes, as lanes of the element type of the array `like`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _convert(context, builder, signature.args[0], signature.return_type, values[0])

    return _Vector(like.dtype)(value, like), emit


@intrinsic
def numbered(_: Any, like: Any) -> Emitter:
    """Lanes that hold 0, 1, 2 and so on, of the element type of the array `like`."""
    kind = _Vector(like.dtype)
    return kind(like), lambda context, *_: context.get_value_type(kind)(list(range(WIDTH)))


@intrinsic
def bits(_: Any, mask: Any) -> Emitter:
    """A mask as an integer, with lane 0 in the lowest bit."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        count = WIDTH if isinstance(mask, _Vector) else 1
        return builder.zext(builder.bitcast(values[0], ir.IntType(count)), ir.IntType(64))

    return types.int64(mask), emit


@intrinsic
def mask_of(_: Any, number: Any) -> Emitter:
    """The reverse of `bits`: a mask from the lowest bits of an integer."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        low = builder.trunc(values[0], ir.IntType(WIDTH))
        return builder.bitcast(low, context.get_value_type(signature.return_type))

    return _Vector(types.boolean)(types.int64), emit


def _over_lanes(name: str, lanes: Any) -> Emitter:
    """The LLVM reduction of this name, as a plain integer."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not isinstance(lanes, _Vector):
            return context.cast(builder, values[0], lanes, types.int64)
        vector = values[0].type
        sign = "" if name == "add" else "s" if _signed(lanes) else "u"
        full_name = f"llvm.vector.reduce.{sign}{name}.v{WIDTH}{vector.element}"
        reduce = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector.element, [vector]), full_name
        )
        return context.cast(builder, builder.call(reduce, values), lanes.dtype, types.int64)

    return types.int64(lanes), emit


@intrinsic
def least(_: Any, lanes: Any) -> Emitter:
    """The least number in any lane."""
    return _over_lanes("min", lanes)


@intrinsic
def greatest(_: Any, lanes: Any) -> Emitter:
    """The greatest number in any lane."""
    return _over_lanes("max", lanes)


@intrinsic
def lane_sum(_: Any, lanes: Any) -> Emitter:
    """The sum of all the lanes, which wraps around as they do."""
    return _over_lanes("add", lanes)


@intrinsic
def lane_of(_: Any, lanes: Any, index: Any) -> Emitter:
    """The number in one lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not isinstance(lanes, _Vector):
            return context.cast(builder, values[0], lanes, types.int64)
        return context.cast(builder, builder.extract_element(*values), lanes.dtype, types.int64)

    return types.int64(lanes, types.int64), emit


@intrinsic
def lowest_bit(_: Any, number: Any) -> Emitter:
    """The index of the lowest bit that is set."""
    return types.int64(types.int64), lambda _, builder, __, values: builder.cttz(values[0], ir.IntType(1)(0))


def _element(row: Any) -> Any:
    """The type that `at` reads from a row."""
    if isinstance(row, types.Array):
        return _Vector(row.dtype) if row.ndim == 2 else types.int64
    if isinstance(row, types.BaseTuple):
        leaf = row
        while isinstance(leaf, types.BaseTuple):
            leaf = leaf[2]
        return types.int64 if leaf == types.none else _Vector(leaf.dtype)
    return types.int64


def _field(context: Any, kind: Any, name: str) -> int:
    """Where an array keeps its `data`, `shape` and so on. Numba's proxies would copy the array to memory."""
    return int(context.data_model_manager[kind].get_field_position(name))


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    """Emit a pointer to array[index], which is a vector if the array is [index, lane]."""
    assert kind.layout == "C"
    data = builder.extract_value(array, _field(context, kind, "data"))
    if kind.ndim == 2:
        data = builder.bitcast(data, context.get_value_type(_Vector(kind.dtype)).as_pointer())
    return builder.gep(data, [index], inbounds=True)


def _read(context: Any, builder: Any, kind: Any, row: Any, index: Any, target: Any) -> Any:
    """Emit the loads for `at`."""
    if isinstance(kind, types.Array):
        value = builder.load(_address(context, builder, kind, row, index), align=kind.dtype.bitwidth // 8)
        return _convert(context, builder, _element(kind) if kind.ndim == 2 else kind.dtype, target, value)
    if isinstance(kind, types.BaseTuple) and isinstance(target, _Vector):
        mask, *rows = (builder.extract_value(row, part) for part in range(3))
        choices = [_read(context, builder, kind[1 + i], rows[i], index, target) for i in range(2)]
        return builder.select(mask, *choices)
    return context.get_value_type(target)(None)


@intrinsic
def at(_: Any, row: Any, index: Any) -> Emitter:
    """Read an entry of a row, which is one of four things.

    An array [index] gives a number, and an array [index, lane] gives lanes. None gives 0, so a table that
    a shop lacks costs nothing. A tuple (mask, row, row) takes each lane from one of two rows.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _read(context, builder, row, values[0], values[1], signature.return_type)

    return _element(row)(row, types.int64), emit


@intrinsic
def put(_: Any, row: Any, index: Any, value: Any) -> Emitter:
    """Write an entry of an array [index] or [index, lane]."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        converted = _convert(
            context, builder, value, _element(row) if row.ndim == 2 else row.dtype, values[2]
        )
        address = _address(context, builder, row, values[0], values[1])
        builder.store(converted, address, align=row.dtype.bitwidth // 8)

    return types.void(row, types.int64, value), emit


@intrinsic
def lanes_at(_: Any, row: Any, index: Any) -> Emitter:
    """Read 32 neighbouring entries of an array [index] as lanes, from any index on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        address = builder.bitcast(_address(context, builder, row, *values), vector.as_pointer())
        return builder.load(address, align=row.dtype.bitwidth // 8)

    return _Vector(row.dtype)(row, types.int64), emit


@intrinsic
def put_lanes(_: Any, row: Any, index: Any, lanes: Any) -> Emitter:
    """Write lanes to 32 neighbouring entries of an array [index], from any index on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, row, values[0], values[1])
        address = builder.bitcast(address, values[2].type.as_pointer())
        builder.store(values[2], address, align=row.dtype.bitwidth // 8)

    return types.void(row, types.int64, _Vector(row.dtype)), emit


@intrinsic
def row_of(_: Any, table: Any, index: Any) -> Emitter:
    """table[index], without a test of the index. A table that is None gives None."""
    if table == types.none:
        return types.none(table, types.int64), lambda context, *_: context.get_dummy_value()
    assert table.layout == "C"
    kind = table.copy(ndim=table.ndim - 1)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole, index = values
        data, count, size, shape, strides = (
            _field(context, table, name) for name in ("data", "nitems", "itemsize", "shape", "strides")
        )
        first = builder.extract_value(whole, data)
        offset = builder.mul(index, builder.extract_value(whole, [strides, 0]))
        start = builder.gep(builder.bitcast(first, ir.IntType(8).as_pointer()), [offset])
        row = builder.insert_value(
            context.get_value_type(kind)(None), builder.bitcast(start, first.type), data
        )
        row = builder.insert_value(row, builder.extract_value(whole, size), size)
        entries = index.type(1)
        for axis in range(kind.ndim):
            length = builder.extract_value(whole, [shape, axis + 1])
            row = builder.insert_value(row, length, [shape, axis])
            row = builder.insert_value(
                row, builder.extract_value(whole, [strides, axis + 1]), [strides, axis]
            )
            entries = builder.mul(entries, length, flags=["nsw"])
        return builder.insert_value(row, entries, count)

    return kind(table, types.int64), emit


@intrinsic
def present(_: Any, table: Any) -> Emitter:
    """Is it anything but None? Known when compiling, so the branch that is not taken disappears."""
    return types.boolean(table), lambda *_: ir.IntType(1)(int(table != types.none))


@intrinsic
def rolled(_: Any) -> Emitter:
    """Keep LLVM from unrolling the loop around this call. A shop has too few stages to gain by it."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        nothing = ir.InlineAsm(ir.FunctionType(ir.VoidType(), []), "", "", side_effect=True)
        builder.call(nothing, [], attrs=("convergent", "nounwind"))

    return types.void(), emit
