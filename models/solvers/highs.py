"""HiGHS under the run's control, and its float bounds as integers that are never too high."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from flowshop.instances.arrays import Array, Floats
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.solvers.highs_process import HighsProcess
from flowshop.models.solvers.reporting import SEEDS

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


class Ending(NamedTuple):
    """How a run of HiGHS has ended."""

    status: str  # "optimal", "infeasible", "stopped", or HiGHS's own words for a failure
    values: Floats | None  # [column]
    duals: Floats  # [row]
    bound: float  # of a MIP


class Highs:
    """A growing model, which replaces the one that the process had. It uses the context's threads."""

    def __init__(self, process: HighsProcess, context: EngineContext) -> None:
        self._process = process
        self._context = context
        self._rows = 0
        process.send("new")
        self.set(
            output_flag=False, threads=context.threads, random_seed=context.seed % SEEDS, mip_rel_gap=0.0
        )

    def set(self, **options: Any) -> None:
        """Set options, by HiGHS's own names."""
        for name, value in options.items():
            self._process.send("setOptionValue", name, value)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, matrix: Any = None) -> None:
        """`matrix` holds their entries in the rows so far, which are 0 without it."""
        columns = sparse.csc_array((self._rows, len(cost)) if matrix is None else matrix, dtype=float)
        self._process.send("addCols", len(cost), cost, lower, upper, *_entries(columns))

    def add_rows(self, lower: Floats, upper: Floats, matrix: Any) -> None:
        """`matrix` holds their entries in the columns so far, or is the shape of an empty matrix."""
        rows = sparse.csr_array(matrix, dtype=float)
        self._process.send("addRows", len(lower), lower, upper, *_entries(rows))
        self._rows += len(lower)

    def require_whole(self, columns: Array) -> None:
        kinds = np.ones(len(columns), np.uint8)
        self._process.send("changeColsIntegrality", len(columns), columns.astype(np.int32), kinds)

    def start_from(self, values: Floats) -> None:
        self._process.send("setSolution", len(values), np.arange(len(values), dtype=np.int32), values)

    def run(
        self,
        on_solution: Callable[[Floats], None] = lambda _: None,
        on_bound: Callable[[float], None] = lambda _: None,
    ) -> Ending:
        """Solve the model. The two listeners hear of a MIP's better solutions and bounds, on this thread."""
        self._process.send("run", self._context.seconds_left)
        while True:
            kind, content = self._process.receive()
            if kind == "solution":
                on_solution(content)
            elif kind == "bound":
                on_bound(content)
            else:
                return Ending(**content)


def _entries(matrix: Any) -> tuple[int, Array, Array, Floats]:
    """A compressed matrix as HiGHS takes it."""
    return matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
