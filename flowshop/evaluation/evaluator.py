"""`evaluator` and `Evaluator`: the fast way to value orders of the jobs."""

import operator
from collections.abc import Collection, Mapping, Set
from typing import Any, NoReturn

import numpy as np

from flowshop import schedule_input
from flowshop.instances.arrays import Array
from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.reading import as_instance
from flowshop.instances.instance import Instance
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.runtime.clock import startup
from flowshop.instances.units import to_user

_INT64 = np.dtype(np.int64)
_NO_INSERTIONS = np.zeros(0, np.int64)


def evaluator(
    shop: Instance | PathLike, *, objective: str | None = None, flow: str | None = None
) -> "Evaluator":
    """The fast path for a heuristic of your own: it values orders as `check` does, in compiled code.

    The first call for a kind of shop compiles for some seconds, once, which no run is charged for.
    """
    return Evaluator(as_instance(shop, objective, flow))


class Evaluator:
    """Values orders of a shop's jobs, which go by their index from 0. `@njit` code can use it too.

    An order may leave jobs out, and then has the value of the shop without those. Values are in the shop's
    units. A bad or repeated index raises `InputError`. Threads that share an evaluator take turns.
    """

    def __init__(self, shop: Instance) -> None:
        with startup:
            from flowshop.evaluation import in_numba, workspace

            self._of_array, self._of_list, self._of_rows = workspace.entries()
        ticks = in_ticks(shop)
        self._shop = shop
        self._jobs = ticks.jobs
        self._workspace = workspace.Workspace(ticks)
        self._address = self._workspace.address
        self._unit = unit = ticks.value_unit
        self._has_unit_1 = unit == 1
        greatest = max(1, ticks.costs.ceiling(ticks.horizon)) * unit
        is_whole = unit.denominator == 1 and greatest <= np.iinfo(np.int64).max
        self._numba_type_ = in_numba.EvaluatorType(unit, is_whole)
        self._in_units = self._numba_type_.in_units()

    @property
    def shop(self) -> Instance:
        """The shop, with the objective and flow that are valued."""
        return self._shop

    @property
    def jobs(self) -> int:
        """How many jobs the shop has."""
        return self._jobs

    def value(self, order: Any) -> float:
        """The value of a whole or partial order: a list, an array or any other sequence of indices."""
        ticks = self._score(order, 0, _NO_INSERTIONS)
        if ticks < 0:
            self._refuse(order)
        return ticks if self._has_unit_1 else to_user(ticks, self._unit)

    def values(self, orders: Any) -> Array:
        """The value of each row of a 2-D array."""
        try:
            table = np.asarray(orders)
        except ValueError:
            raise InputError("orders: expected a 2-D array, found rows of different lengths") from None
        if table.ndim != 2 or (table.size and table.dtype.kind not in "iu"):
            found = f"{table.ndim}-D array of {table.dtype.name}"
            raise InputError(f"orders: expected a 2-D array of whole numbers, found a {found}")
        ticks = np.empty(len(table), _INT64)
        row = self._of_rows(self._address, table.astype(_INT64, copy=False), ticks)
        if row < len(table):
            self._refuse(table[row], f"orders[{row}]")
        values: Array = self._in_units(ticks)
        return values

    def insertions(self, order: Any, job: int) -> Array:
        """The value with `job` at each of the len(order) + 1 places. Place p is just before order[p]."""
        try:
            ticks = np.empty(len(order) + 1, _INT64)
            is_refused = self._score(order, operator.index(job), ticks) < 0
        except (TypeError, OverflowError):
            is_refused = True
        if is_refused:
            self._refuse_insertion(order, job)
        values: Array = ticks if self._has_unit_1 else self._in_units(ticks)
        return values

    def indices(self, sequence: Any) -> list[int]:
        """A whole sequence of job names, such as a result's, as an order."""
        return schedule_input.sequence_of(in_ticks(self._shop), sequence)

    def names(self, order: Any) -> list[str]:
        """An order as the sequence of job names that `check` and `start` take."""
        return [self._shop.jobs[job] for job in self._tested(order, "order")]

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy builds a workspace of its own, since addresses mean nothing in another process."""
        return Evaluator, (self._shop,)

    def __repr__(self) -> str:
        return f"<Evaluator of {self._shop!r}>"

    def _score(self, order: Any, job: int, out: Array) -> int:
        """`workspace.score`. Lists and arrays of int64 are read where they lie."""
        kind = type(order)
        if kind is np.ndarray and order.dtype is _INT64 and order.ndim == 1:
            return self._of_array(self._address, order, job, out)
        if kind is not list:
            order = _listed(order)
        return self._of_list(self._address, id(order), len(order), job, out)

    # The kernels only say that they refuse. What follows finds out why.

    def _refuse(self, order: Any, name: str = "order") -> NoReturn:
        self._tested(order, name)
        raise InputError(f"{name} was changed while it was being valued")

    def _refuse_insertion(self, order: Any, job: Any) -> NoReturn:
        jobs = self._tested(order, "order")
        if (index := self._index(job, "job")) in jobs:
            raise InputError(f"job: {index} is in the order already, at order[{jobs.index(index)}]")
        self._refuse(order)

    def _tested(self, order: Any, name: str) -> list[int]:
        positions: dict[int, int] = {}
        for position, entry in enumerate(_listed(order)):
            job = self._index(entry, f"{name}[{position}]")
            if positions.setdefault(job, position) != position:
                raise InputError(f"{name}[{position}]: job {job} is repeated from {name}[{positions[job]}]")
        return list(positions)

    def _index(self, entry: Any, place: str) -> int:
        if not isinstance(entry, int | np.integer) or not 0 <= entry < self._jobs:
            expected = f"a job's index, from 0 to {self._jobs - 1}"
            raise InputError(f"{place}: expected {expected}, found {shown(entry)}")
        return int(entry)


def ticks_of(evaluator: Evaluator, order: list[int]) -> int:
    """The value in ticks of an order that is known to be good. Not public."""
    return evaluator._score(order, 0, _NO_INSERTIONS)


def _listed(order: Any) -> list[Any]:
    """A sequence as a list. A set has no order, and an iterator would be used up by the first look."""
    if isinstance(order, np.ndarray) and order.ndim:
        return list(order.tolist())
    if isinstance(order, Collection) and not isinstance(order, str | Set | Mapping | np.ndarray):
        return list(order)
    raise InputError(f"order: expected a list or an array of indices, found {shown(order)}")
