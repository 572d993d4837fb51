"""Proves no-wait makespan, on the few arcs that a best tour can use.

1. The subtour LP, on the arcs that the assignment's duals favour and with the rest priced in, gives a bound
   very close to the optimum. The assignment's duals alone fix too few arcs from 500 jobs on.
2. A tour that costs at most that bound + w has only arcs of reduced cost up to w. A MIP on those arcs
   finds the best such tour or lifts the bound by w, and w doubles until the first happens.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds.assignment import duals_of, seconds_to_assign
from flowshop.models.no_wait.subtour_model import NOISE, SubtourModel
from flowshop.models.no_wait.tours import TourProblem, cheapest_cycles, tour_problem
from flowshop.models.solvers import reporting
from flowshop.models.solvers.highs import LARGEST_TRUSTED, PROVING_GAP, Highs, safe_bound
from flowshop.models.solvers.highs_process import HighsProcess, run_with_highs

SOURCE = "subtours"
ASSIGNMENT_TIME = 0.5  # the share of the time left that the assignment may take, as it cannot be stopped
# Arcs out of and into each node. More make each LP slower, and fewer take more rounds of pricing.
FIRST_ARCS = 8
PRICED_ARCS = 3
FIRST_WINDOW = 1 / 64  # of the gap to the best tour, which is mostly that tour's own excess
TOLERANCE_FACTOR = 10  # the MIP's objective is taken to reach this many times the longest tour of interest


class _Relaxation(NamedTuple):
    bound: float
    reduced: Floats  # [from, to]: what a tour pays on top of the bound
    cuts: Array  # [cut, node]


def prove_tour(shop: Shop, context: EngineContext) -> None:
    """Lift the bound, and offer tours, until a proof or the end of the run."""
    if seconds_to_assign(shop.jobs) > ASSIGNMENT_TIME * context.seconds_left:
        return
    prover = _Prover(tour_problem(shop, context), context)

    def prove(process: HighsProcess) -> None:
        if relaxation := prover.relax(process):
            prover.close_gap(process, relaxation)

    if not context.over():
        run_with_highs(prove, context, SOURCE)


class _Prover:
    """Costs here are the true ones less the assignment's duals, which takes `base` off every tour."""

    def __init__(self, problem: TourProblem, context: EngineContext) -> None:
        self.problem = problem
        self.context = context
        successor = cheapest_cycles(problem, context)
        cost = problem.float_costs()
        leave, enter = duals_of(cost, successor, context)
        self.cost = cost - leave[:, None] - enter
        self.base = sum(map(int, [*leave, *enter]))
        self.tour = successor
        self.shortest = math.inf
        self._consider(problem.patch(successor))

    def relax(self, process: HighsProcess) -> _Relaxation | None:
        """Solve the subtour LP by adding cuts and arcs. Returns None if the time runs out."""
        arcs = _cheapest(self.cost, FIRST_ARCS)
        arcs[np.arange(len(arcs)), self.tour] = True
        model = SubtourModel(self.cost, arcs, np.empty((0, len(arcs)), bool), self._highs(process))
        while not self.context.over():
            ending = model.highs.run()
            if ending.status != "optimal" or (flow := ending.values) is None:
                break
            if len(cuts := model.broken_cuts(flow)):
                model.add_cuts(cuts)
                continue
            bound, reduced, shift = model.price(ending.duals)
            self._prove(math.ceil(bound))
            unshifted = reduced + shift[:, None]
            new = _cheapest(unshifted, PRICED_ARCS) & (unshifted < -NOISE / model.scale) & ~arcs
            if not new.any():
                return _Relaxation(bound, reduced, model.cuts)
            arcs |= new
            model.add_arcs(new)
        return None

    def close_gap(self, process: HighsProcess, relaxation: _Relaxation) -> None:
        """Solve MIPs on ever more arcs and cuts, until the bound meets the shortest tour."""
        bound, reduced, cuts = relaxation
        proven = math.ceil(bound)
        window = max(1.0, FIRST_WINDOW * (self.shortest - bound))
        while proven < self._update_shortest() and not self.context.over():
            longest = min(max(proven, math.floor(bound + window)), int(self.shortest) - 1)
            least, broken = self._solve_mip(process, reduced <= longest - bound + NOISE, cuts, longest)
            if least is None:
                return
            proven = max(proven, min(least, longest + 1))
            self._prove(min(proven, int(self.shortest)))
            cuts = np.unique(np.vstack([cuts, broken]), axis=0)
            if least > longest:
                window *= 2
            elif not len(broken):  # a best tour, though the solver's tolerance may be too wide to say so
                return

    def _solve_mip(
        self, process: HighsProcess, arcs: Array, cuts: Array, longest: int
    ) -> tuple[int | None, Array]:
        """A bound on the tours of these arcs, which include all up to the length `longest`.

        It is None if the time runs out. With it come the cuts that the solutions broke.
        Costs beyond the range in which HiGHS is trusted are rounded down into it.
        """
        grain = 1 + int(self.cost[arcs].max(initial=0)) // (LARGEST_TRUSTED + 1)
        cost = self.cost if grain == 1 else np.floor(self.cost / grain)
        model = SubtourModel(cost, arcs, cuts, self._highs(process))
        broken = [cuts[:0]]

        def take(flow: Floats) -> None:
            whole = flow.round()
            broken.append(model.broken_cuts(whole))
            self._consider(self.problem.patch(model.heads[whole > 0]))

        model.highs.require_whole(np.arange(len(model.tails)))
        model.highs.set(mip_abs_gap=PROVING_GAP * model.scale)
        ending = model.highs.run(on_solution=take)
        least = None
        if ending.status == "optimal" and (flow := ending.values) is not None:
            take(flow)
            least = grain * safe_bound(ending.bound / model.scale, TOLERANCE_FACTOR * longest / grain)
        elif ending.status == "infeasible":
            least = longest + 1
        return least, np.vstack(broken)

    def _highs(self, process: HighsProcess) -> Highs:
        """An empty model on one thread, since the search has the other cores."""
        return Highs(process, replace(self.context, threads=1))

    def _consider(self, tour: Ints) -> None:
        """Keep and offer a tour if it is the shortest so far."""
        length = self.problem.length(tour) - self.base
        if length < self.shortest:
            self.tour = tour
            self.shortest = length
            self.problem.offer(tour, self.context, SOURCE)

    def _update_shortest(self) -> float:
        """The shortest length, now that the search may have found a shorter tour."""
        order = np.append(self.context.shared.best.plan.sequence, len(self.cost) - 1)
        self._consider(np.roll(order, -1)[order.argsort()])
        return self.shortest

    def _prove(self, length: int) -> None:
        reporting.prove(self.context, length + self.base + self.problem.data.offset, SOURCE)


def _cheapest(cost: Floats, count: int) -> Array:
    """Mark each row's and each column's cheapest arcs."""
    count = min(count, len(cost) - 1)
    marked = np.zeros(cost.shape, bool)
    np.put_along_axis(marked, cost.argpartition(count - 1, axis=1)[:, :count], True, axis=1)
    np.put_along_axis(marked, cost.argpartition(count - 1, axis=0)[:count], True, axis=0)
    return marked
