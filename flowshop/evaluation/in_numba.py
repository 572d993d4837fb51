"""An `Evaluator` as the user's `@njit` code sees it: the address of its workspace, and its three methods."""

# mypy: allow-untyped-decorators

from fractions import Fraction
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils, errors
from numba.core.imputils import lower_constant
from numba.extending import (
    NativeValue,
    make_attribute_wrapper,
    models,
    overload_attribute,
    overload_method,
    register_jitable,
    register_model,
    unbox,
)

from flowshop.evaluation.native import words_at
from flowshop.evaluation.workspace import JOBS, LAYOUT, REFUSED, score, score_rows, value_of
from flowshop.instances.errors import InputError

_BAD_ORDER = "an order needs indices from 0 to jobs − 1, each at most once"
_BAD_INSERTION = f"{_BAD_ORDER}, and the job must be one that it lacks"
_IN_COMPILED_CODE: list[Any] = []  # evaluators that are constants there, and so must live as long as it does


class EvaluatorType(types.Type):  # type: ignore[misc]
    """The user's code is compiled once for each unit of value, and nearly every shop has the unit 1."""

    def __init__(self, unit: Fraction, is_whole: bool) -> None:
        self.factor = unit.numerator if is_whole else float(unit.numerator)
        self.divisor = None if is_whole else float(unit.denominator)
        super().__init__(f"flowshop.Evaluator({unit}, {'int64' if is_whole else 'float64'}, layout {LAYOUT})")

    def in_units(self) -> Any:
        """The function from ticks, a number or an array, to the user's units."""
        factor, divisor = self.factor, self.divisor
        if divisor is None:
            return lambda ticks: ticks if factor == 1 else ticks * factor
        return lambda ticks: ticks * factor / divisor


@register_model(EvaluatorType)
class _Model(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: EvaluatorType) -> None:
        members = [("owner", types.MemInfoPointer(types.voidptr)), ("address", types.int64)]
        super().__init__(manager, kind, members)


make_attribute_wrapper(EvaluatorType, "address", "_address")


@unbox(EvaluatorType)
def _unbox(kind: EvaluatorType, evaluator: Any, unboxing: Any) -> Any:
    """`owner` holds a reference to the Python object, in case compiled code keeps the evaluator."""
    python = unboxing.pyapi
    native = cgutils.create_struct_proxy(kind)(unboxing.context, unboxing.builder)
    address = python.object_getattr_string(evaluator, "_address")
    native.address = python.long_as_longlong(address)
    python.decref(address)
    if unboxing.context.enable_nrt:
        native.owner = python.nrt_meminfo_new_from_pyobject(evaluator, evaluator)
    return NativeValue(native._getvalue())


@lower_constant(EvaluatorType)
def _constant(context: Any, builder: Any, kind: EvaluatorType, evaluator: Any) -> Any:
    """An evaluator that compiled code reads from a global or a closure. Numba does not cache such code."""
    _IN_COMPILED_CODE.append(evaluator)
    native = cgutils.create_struct_proxy(kind)(context, builder)
    address = context.add_dynamic_addr(builder, evaluator._address, info=kind.name)
    native.address = builder.ptrtoint(address, context.get_value_type(types.int64))
    return native._getvalue()


@overload_attribute(EvaluatorType, "jobs")
def _jobs(self: Any) -> Any:
    def jobs(self: Any) -> Any:
        return words_at(self._address)[JOBS]

    return jobs


@overload_method(EvaluatorType, "value")
def _value(self: Any, order: Any) -> Any:
    _require_indices(order, "order", axes=1)
    in_units = register_jitable(self.in_units())

    def value(self: Any, order: Any) -> Any:
        ticks = value_of(self._address, np.asarray(order))
        if ticks == REFUSED:
            raise InputError(_BAD_ORDER)
        return in_units(ticks)

    return value


@overload_method(EvaluatorType, "values")
def _values(self: Any, orders: Any) -> Any:
    _require_indices(orders, "orders", axes=2)
    in_units = register_jitable(self.in_units())

    def values(self: Any, orders: Any) -> Any:
        ticks = np.empty(len(orders), np.int64)
        if score_rows(self._address, orders, ticks) < len(orders):
            raise InputError(_BAD_ORDER)
        return in_units(ticks)

    return values


@overload_method(EvaluatorType, "insertions")
def _insertions(self: Any, order: Any, job: Any) -> Any:
    _require_indices(order, "order", axes=1)
    if not isinstance(job, types.Integer):
        raise errors.TypingError(f"job must be a whole number, not {job}")
    in_units = register_jitable(self.in_units())

    def insertions(self: Any, order: Any, job: Any) -> Any:
        ticks = np.empty(len(order) + 1, np.int64)
        if score(self._address, np.asarray(order), types.int64(job), ticks) == REFUSED:
            raise InputError(_BAD_INSERTION)
        return in_units(ticks)

    return insertions


def _require_indices(kind: Any, name: str, axes: int) -> None:
    """Refuse, when compiling, all but an array, a list or a tuple of whole numbers."""
    is_listed = isinstance(kind, types.Array | types.List | types.ListType | types.UniTuple)
    if not (is_listed and isinstance(kind.dtype, types.Integer) and getattr(kind, "ndim", 1) == axes):
        raise errors.TypingError(f"{name} must be a {axes}-D array of whole numbers, not {kind}")
