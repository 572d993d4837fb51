"""One evaluator's memory, and the one way into its kernel, which tests every index first.

The memory holds the addresses of the shop's kernel and scorer. So the code here, and the user's compiled code
that calls it, is the same for every kind of shop and is compiled once.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types

from flowshop.evaluation import native
from flowshop.evaluation.scorers import new_scorer
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.flexible import NO_JOB
from flowshop.instances.kernels.jit import kernel, routine
from flowshop.instances.shop import Shop

# The first words of the memory. The last five are addresses.
LOCK, JOBS, CALLS, KERNEL, SCORER, ORDER, VALUES, SEEN, LISTED, HEADER_WORDS = range(10)
LAYOUT = 1  # goes up when these change their meaning, since users may have cached code that reads them
REFUSED = -1  # in place of a value, which is never negative


class Workspace:
    """Kernels know it by its `address`, which is good for as long as this object lives."""

    def __init__(self, shop: Shop) -> None:
        order, values, seen, listed = np.zeros((4, shop.jobs + 1), np.int64)
        shops_kernel, scorer = new_scorer(shop, order, values)
        words = np.array(native.as_words(scorer), np.int64)
        header = np.zeros(HEADER_WORDS, np.int64)
        header[JOBS] = shop.jobs
        header[KERNEL] = _address_of(shops_kernel, scorer)
        for word, array in (SCORER, words), (ORDER, order), (VALUES, values), (SEEN, seen), (LISTED, listed):
            header[word] = array.ctypes.data
        self.address: int = header.ctypes.data
        self._kept_alive = header, words, scorer, seen, listed


def _address_of(function: Any, scorer: Any) -> int:
    """Compile or load a kernel for this kind of scorer."""
    signature = types.CPointer(numba.typeof(scorer)), types.int64, types.int64
    function.compile(signature)
    compiled = function.overloads[signature]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@routine
def score(address: int, order: Array, job: int, out: Ints) -> int:
    """The order's value, or with room in `out` the job's insertions there. REFUSED for a bad index.

    Threads that share a workspace take turns. O(len(order)) beside the kernel.
    """
    header = native.words_at(address)
    jobs, size = header[JOBS], len(order)
    inserts = len(out) > 0
    if size + inserts > jobs or (inserts and not 0 <= job < jobs):
        return REFUSED
    tested, seen = native.words_at(header[ORDER]), native.words_at(header[SEEN])
    while not native.try_lock(header):
        pass
    this_call = header[CALLS] = header[CALLS] + 1  # marks the jobs that are seen, so nothing is ever cleared
    if inserts:
        seen[job] = this_call
    for t in range(size):
        own = np.int64(order[t])
        if not 0 <= own < jobs or seen[own] == this_call:
            native.unlock(header)
            return REFUSED
        seen[own] = this_call
        tested[t] = own
    value: int = native.call(header[KERNEL], header[SCORER], size, job if inserts else NO_JOB)
    for place in range(min(len(out), size + 1)):
        out[place] = native.words_at(header[VALUES])[place]
    native.unlock(header)
    return value


@routine
def value_of(address: int, order: Array) -> int:
    return score(address, order, NO_JOB, native.array_at(address, 0))


@routine
def score_rows(address: int, orders: Array, out: Ints) -> int:
    """Write each row's value to `out`. Return how many rows came before the first that was refused."""
    for row in range(len(orders)):
        out[row] = value_of(address, orders[row])
        if out[row] == REFUSED:
            return row
    return len(orders)


@kernel
def _of_array(address: int, order: Ints, job: int, out: Ints) -> int:
    return score(address, order, job, out)


@kernel
def _of_list(address: int, identity: int, size: int, job: int, out: Ints) -> int:
    """The GIL guards the copy of the list."""
    header = native.words_at(address)
    if size > header[JOBS]:
        return REFUSED
    order = native.array_at(header[LISTED], size)
    for t in range(size):
        order[t] = native.list_entry(identity, t)
    return score(address, order, job, out)


@kernel
def _of_rows(address: int, orders: Array, out: Ints) -> int:
    return score_rows(address, orders, out)


class Entries(NamedTuple):
    """The kernels that Python calls, without numba's look at the types: they take arrays of int64 alone."""

    of_array: Callable[[int, Ints, int, Ints], int]
    of_list: Callable[[int, int, int, int, Ints], int]
    of_rows: Callable[[int, Ints, Ints], int]


@cache
def entries() -> Entries:
    """Compile or load them."""
    number, out = types.int64, types.int64[::1]
    order, orders = (types.Array(number, axes, "A", readonly=True) for axes in (1, 2))

    def compiled(entry: Any, *signature: Any, releases_gil: bool) -> Any:
        entry.targetoptions["nogil"] = releases_gil
        return entry.compile(signature)

    # Getting the GIL back can take milliseconds, so a call of a microsecond keeps it.
    return Entries(
        of_array=compiled(_of_array, number, order, number, out, releases_gil=False),
        of_list=compiled(_of_list, number, number, number, number, out, releases_gil=False),
        of_rows=compiled(_of_rows, number, orders, out, releases_gil=True),
    )
