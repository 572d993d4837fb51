"""Proves no-wait makespan, on the few arcs that a best tour can use.

1. The subtour LP, on the arcs that the assignment's duals favour and with the rest priced in, gives a bound
   within a hair of the optimum. The assignment's duals alone fix too few arcs from 500 jobs on.
2. A tour that costs at most that bound + w has only arcs of reduced cost up to w. A MIP on those arcs
   finds the best such tour or lifts the bound by w, and w doubles until the first happens.
"""

import math

import numpy as np
from scipy import sparse

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds.assignment import duals_of, seconds_to_assign
from flowshop.models.no_wait.tours import TourProblem, cheapest_cycles, components, tour_problem
from flowshop.models.solvers import reporting
from flowshop.models.solvers.highs import Highs, safe_bound, shrink

SOURCE = "subtours"
FIRST_ARCS, PRICED_ARCS = 8, 3  # out of and into each node


def prove_tour(shop: Shop, context: EngineContext) -> None:
    if 2 * seconds_to_assign(shop.jobs) > context.seconds_left:
        return
    prover = _Prover(tour_problem(shop, context), context)
    if relaxed := prover.relax():
        prover.close_gap(*relaxed)


class _Model:
    """One arc out of and into each node, and fewer arcs than nodes inside each cut. Keeps its basis."""

    def __init__(self, cost: Floats, arcs: Array, cuts: Array, context: EngineContext) -> None:
        self.highs, self.cost, self.size = Highs(context), cost, len(cost)
        self.scale = float(shrink(cost[arcs].max(initial=1), 2**20))
        self.tails, self.heads, self.cuts = np.empty(0, np.int64), np.empty(0, np.int64), cuts[:0]
        self.highs.add_rows(np.ones(2 * self.size), np.ones(2 * self.size), (2 * self.size, 0))
        self.add_arcs(arcs)
        self.add_cuts(cuts)

    def add_arcs(self, arcs: Array) -> None:
        tails, heads = arcs.nonzero()
        ends = sparse.eye_array(self.size, format="csc")
        matrix = sparse.vstack(
            [ends[:, tails], ends[:, heads], sparse.csc_array(self.cuts[:, tails] & self.cuts[:, heads])]
        )
        self.highs.add_columns(
            self.cost[tails, heads] * self.scale, np.zeros(len(tails)), np.full(len(tails), np.inf), matrix
        )
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)

    def add_cuts(self, cuts: Array) -> None:
        self.highs.add_rows(
            np.full(len(cuts), -np.inf), cuts.sum(axis=1) - 1.0, cuts[:, self.tails] & cuts[:, self.heads]
        )
        self.cuts = np.vstack([self.cuts, cuts])

    def broken_cuts(self, flow: Floats) -> Array:
        """[cut, node]: components of the stronger arcs with too much flow inside, by their smaller side."""
        found, used = [self.cuts[:0]], flow > 1e-6
        for least in 1e-6, 0.3, 0.55:
            label = components(self.size, self.tails[flow > least], self.heads[flow > least])
            tail, head, sizes = label[self.tails[used]], label[self.heads[used]], np.bincount(label)
            inside = np.bincount(tail, flow[used] * (tail == head), len(sizes))
            found.append(np.flatnonzero((inside > sizes - 0.99) & (sizes < self.size))[:, None] == label)
        cuts = np.vstack(found)
        return np.unique(cuts ^ (2 * cuts.sum(axis=1) > self.size)[:, None], axis=0)

    def price(self) -> tuple[float, Floats, Floats]:
        """A bound, reduced costs from 0 up that any tour pays on top of it, and the rows' shifts to them.

        This holds for any duals, so it does not rest on the solver's tolerances.
        """
        duals = self.highs.duals / self.scale
        leave, enter, prices = (
            duals[: self.size],
            duals[self.size : 2 * self.size],
            duals[2 * self.size :].clip(max=0),
        )
        reduced = self.cost - leave[:, None] - enter
        for cut, price in zip(self.cuts[prices < 0], prices[prices < 0], strict=True):
            reduced[np.ix_(cut, cut)] -= price
        shift = reduced.min(axis=1)
        terms = np.concatenate([leave, enter, prices * (self.cuts.sum(axis=1) - 1), shift])
        return math.fsum(terms) - 1e-12 * np.abs(terms).sum() - 1e-7, reduced - shift[:, None], shift


class _Prover:
    """Costs here are the true ones less the assignment's duals, which takes `base` off every tour."""

    def __init__(self, problem: TourProblem, context: EngineContext) -> None:
        self.problem, self.context = problem, context
        successor = cheapest_cycles(problem, context)
        cost = problem.float_costs()
        leave, enter = duals_of(cost, successor, context)
        self.cost, self.base = cost - leave[:, None] - enter, sum(map(int, [*leave, *enter]))
        self.tour, self.shortest = successor, math.inf
        self._consider(problem.patch(successor))

    def relax(self) -> tuple[float, Floats, Array] | None:
        arcs = _cheapest(self.cost, FIRST_ARCS)
        arcs[np.arange(len(arcs)), self.tour] = True
        model = _Model(self.cost, arcs, np.empty((0, len(arcs)), bool), self.context)
        while (
            not self.context.over()
            and model.highs.run() == "optimal"
            and (flow := model.highs.values) is not None
        ):
            if len(cuts := model.broken_cuts(flow)):
                model.add_cuts(cuts)
                continue
            bound, reduced, shift = model.price()
            self._prove(math.ceil(bound))
            missing = reduced + shift[:, None]
            new = _cheapest(missing, PRICED_ARCS) & (missing < -1e-6 / model.scale) & ~arcs
            if not new.any():
                return bound, reduced, model.cuts
            arcs |= new
            model.add_arcs(new)
        return None

    def close_gap(self, bound: float, reduced: Floats, cuts: Array) -> None:
        proven, window = math.ceil(bound), max(1.0, (self.shortest - bound) / 64)
        while proven < self._update_shortest() and not self.context.over():
            reach = min(max(proven, math.floor(bound + window)), int(self.shortest) - 1)
            model = _Model(self.cost, reduced <= reach - bound + 1e-6, cuts, self.context)
            least, broken = self._solve_whole(model, reach)
            if least is None:
                return
            proven = max(proven, min(least, reach + 1))
            self._prove(min(proven, int(self.shortest)))
            cuts = np.unique(np.vstack([cuts, broken]), axis=0)
            if least > reach:
                window *= 2
            elif not len(broken):  # a best tour, though the solver's tolerance may be too wide to say so
                return

    def _solve_whole(self, model: _Model, reach: int) -> tuple[int | None, Array]:
        """A bound on the model's tours that is exact up to `reach`, and the cuts that its solutions broke."""
        broken = [model.cuts[:0]]

        def take(flow: Floats) -> None:
            broken.append(model.broken_cuts(flow.round()))
            self._consider(self.problem.patch(model.heads[flow > 0.5]))

        model.highs.require_whole(np.arange(len(model.tails)))
        model.highs.set(mip_abs_gap=0.4 * model.scale)
        model.highs.on_solution(take)
        status = model.highs.run()
        if status == "optimal" and (flow := model.highs.values) is not None:
            take(flow)
            return safe_bound(model.highs.bound / model.scale, 10 * reach), np.vstack(broken)
        return reach + 1 if status == "infeasible" else None, np.vstack(broken)

    def _consider(self, tour: Ints) -> None:
        if (length := self.problem.length(tour) - self.base) < self.shortest:
            self.tour, self.shortest = tour, length
            self.problem.offer(tour, self.context, SOURCE)

    def _update_shortest(self) -> float:
        """The search may have found a shorter tour."""
        order = np.append(self.context.shared.best.plan.sequence, len(self.cost) - 1)
        self._consider(np.roll(order, -1)[order.argsort()])
        return self.shortest

    def _prove(self, length: int) -> None:
        reporting.prove(self.context, length + self.base + self.problem.data.offset, SOURCE)


def _cheapest(cost: Floats, count: int) -> Array:
    """Mark each row's and each column's cheapest arcs."""
    count, marked = min(count, len(cost) - 1), np.zeros(cost.shape, bool)
    np.put_along_axis(marked, cost.argpartition(count - 1, axis=1)[:, :count], True, axis=1)
    np.put_along_axis(marked, cost.argpartition(count - 1, axis=0)[:count], True, axis=0)
    return marked
