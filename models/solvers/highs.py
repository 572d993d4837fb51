"""HiGHS under the run's control, and its float bounds as integers that are never too high."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from flowshop.instances.arrays import Array, Floats
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.solvers.reporting import SEEDS, must_stop

TOLERANCE = 1e-7  # of the largest objective that a model can reach: HiGHS's own is as much for each row
LEAST_TOLERANCE = 1e-4  # for small objectives, whose rows may still hold large numbers
# HiGHS takes a variable within 1e-6 of a whole number as whole. Times a number up to this, that is well
# under half a unit. With larger ones it has cut off optima, so its bound on such a model is not taken.
LARGEST_TRUSTED = 2**18
PROVING_GAP = 0.4  # values are whole, so a bound this close is a proof, with room for the tolerance


def safe_bound(bound: float, largest: float) -> int:
    """The least integer that a true value can have, if HiGHS gives this bound."""
    return math.ceil(bound - TOLERANCE * largest - LEAST_TOLERANCE) if math.isfinite(bound) else 0


def shrink(largest: float, to: int) -> Fraction:
    """A power of two, at most 1, that brings numbers down to where HiGHS's tolerances suit them."""
    return Fraction(1, 2 ** max(0, math.ceil(math.log2(max(largest, 1) / to))))


class Highs:
    """A growing model. Each run ends when its context is over."""

    def __init__(self, context: EngineContext) -> None:
        self.context = context
        self.solver = highspy.Highs()
        self.set(output_flag=False, random_seed=context.seed % SEEDS, mip_rel_gap=0.0)
        for hook in self.solver.cbMipInterrupt, self.solver.cbSimplexInterrupt, self.solver.cbIpmInterrupt:
            hook.subscribe(self._interrupt)

    def set(self, **options: Any) -> None:
        """Set options, by HiGHS's own names."""
        for name, value in options.items():
            self.solver.setOptionValue(name, value)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, matrix: Any = None) -> None:
        """`matrix` holds their entries in the rows so far, which are 0 without it."""
        empty = self.solver.getNumRow(), len(cost)
        columns = sparse.csc_array(empty if matrix is None else matrix, dtype=float)
        self.solver.addCols(
            len(cost), cost, lower, upper, columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        )

    def add_rows(self, lower: Floats, upper: Floats, matrix: Any) -> None:
        """`matrix` holds their entries in the columns so far, or is the shape of an empty matrix."""
        rows = sparse.csr_array(matrix, dtype=float)
        self.solver.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def require_whole(self, columns: Array) -> None:
        self.solver.changeColsIntegrality(
            len(columns), columns.astype(np.int32), np.ones(len(columns), np.uint8)
        )

    def start_from(self, values: Floats) -> None:
        self.solver.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)

    def on_solution(self, listener: Callable[[Floats], None]) -> None:
        self.solver.cbMipImprovingSolution.subscribe(
            lambda event: listener(np.array(event.data_out.mip_solution))
        )

    def on_bound(self, listener: Callable[[float], None]) -> None:
        self.solver.cbMipInterrupt.subscribe(lambda event: listener(event.data_out.mip_dual_bound))

    def run(self) -> str:
        """Return "optimal", "infeasible", "stopped", or HiGHS's own words for a failure."""
        # HiGHS's clock adds up all its runs.
        self.set(time_limit=self.solver.getRunTime() + self.context.seconds_left)
        self.solver.run()
        status = self.solver.getModelStatus()
        known = highspy.HighsModelStatus
        names = {known.kOptimal: "optimal", known.kInfeasible: "infeasible"}
        names |= dict.fromkeys([known.kTimeLimit, known.kInterrupt], "stopped")
        return names.get(status) or self.solver.modelStatusToString(status)

    @property
    def values(self) -> Floats | None:
        solution = self.solver.getSolution()
        return np.array(solution.col_value) if solution.value_valid else None

    @property
    def duals(self) -> Floats:
        return np.array(self.solver.getSolution().row_dual)

    @property
    def bound(self) -> float:
        return float(self.solver.getInfo().mip_dual_bound)

    def _interrupt(self, event: Any) -> None:
        if must_stop(self.context):
            event.interrupt()
