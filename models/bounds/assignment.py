"""The assignment problem on integer costs of any size, with a value that is never too high."""

import importlib.machinery
import importlib.util
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.runtime.context import EngineContext

EXACT = 2**50  # floats add integers without error while the sums stay below this
SECONDS_FOR_A_THOUSAND = 0.3  # to assign 1,000 rows
TIME_EXPONENT = 2.5  # the solver is cubic at worst, and usually faster
MOST_ROWS = 3001  # a matrix of floats then takes 72 MB, and its callers make several


def _scipys_solver() -> Any:
    """`scipy.optimize` takes longer to import than numba. So the one module is loaded alone, if found."""
    folder = Path(scipy.__file__).with_name("optimize")
    spec = importlib.machinery.PathFinder.find_spec("scipy.optimize._lsap", [str(folder)])
    if spec and isinstance(spec.loader, importlib.machinery.ExtensionFileLoader):
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module.linear_sum_assignment
    return importlib.import_module("scipy.optimize").linear_sum_assignment


linear_sum_assignment = _scipys_solver()


def assign(cost: Floats) -> tuple[int, Ints]:
    """The least total, and each row's column, for whole costs whose totals stay below `EXACT`."""
    rows, columns = linear_sum_assignment(cost)
    return int(cost[rows, columns].sum()), columns


def duals_of(cost: Floats, columns: Ints, context: EngineContext) -> tuple[Floats, Floats]:
    """Whole prices of rows and columns that never add up to more than their cost, by Bellman and Ford.

    For the best assignment, and with time enough, their total is its cost.
    """
    rows = changed = np.arange(len(cost))
    exchange = cost[:, columns] - cost[rows, columns]  # [a, b]: what it adds if a takes b's column
    row_prices = np.zeros(len(cost))
    while len(changed) and not context.over():
        lower = (exchange[:, changed] + row_prices[changed]).min(axis=1)
        changed = np.flatnonzero(lower < row_prices)
        row_prices = np.minimum(row_prices, lower)
    return row_prices, (cost - row_prices[:, None]).min(axis=0)


def coarsening(largest: int, count: int) -> int:
    """What to divide costs by, rounding down, so that a total of `count` of them stays exact."""
    return 1 + largest * count // EXACT


def seconds_to_assign(size: int) -> float:
    """A cautious guess, since the solver cannot be interrupted. Endless for a matrix that is too large."""
    if size > MOST_ROWS:
        return np.inf
    return float(np.power(size / 1000, TIME_EXPONENT)) * SECONDS_FOR_A_THOUSAND
