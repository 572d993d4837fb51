"""No-wait makespan as an asymmetric travelling salesman problem: its costs, and the assignment bound.

The cost of an arc is the least time between the ends of two jobs. The last node opens and closes the
tour. Releases only count for the first job, so with them a tour's cost is a bound and not a value.
A tour, or any set of cycles, is given as each node's successor.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.gaps import MOST_TABLED_JOBS, gaps_of
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.kernels.permutation import FRONT, PermutationData, value_of
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop
from flowshop.models.bounds.assignment import assign, seconds_to_assign
from flowshop.models.bounds.splitting import first_split, split_costs


class TourProblem(NamedTuple):
    shop: Shop
    data: PermutationData

    @property
    def cost(self) -> Array:
        """[from, to]: the gaps, which are the setups of the one stage that kernels see."""
        return np.asarray(self.data.setups.reshape(self.shop.jobs + 1, -1))

    def length(self, successor: Ints) -> int:
        return int(self.cost[np.arange(len(successor)), successor].sum(dtype=np.int64))

    def float_costs(self) -> Floats:
        """The costs without loops. They are exact, since no tour is longer than the horizon."""
        cost = self.cost.astype(float)
        np.fill_diagonal(cost, np.inf)
        return cost

    def offer(self, successor: Ints, context: EngineContext, source: str) -> None:
        """Report a tour as a schedule, at its true value."""
        following = successor.tolist()
        sequence = [following[-1]]
        while len(sequence) < self.shop.jobs:
            sequence.append(following[sequence[-1]])
        value = value_of(self.data, np.array(sequence), self.data.edges[FRONT].copy()) + self.data.offset
        context.shared.offer(Solution(value, Plan.of_sequence(self.shop, sequence)), source)

    def patch(self, successor: Ints) -> Ints:
        """Merge the smallest cycle into another by the cheapest swap of successors, until one is left."""
        cost = self.cost
        successor = successor.copy()
        nodes = np.arange(len(successor))
        cycle = _cycles(successor)
        while np.count_nonzero(sizes := np.bincount(cycle)) > 1:
            smallest = cycle == np.where(sizes > 0, sizes, len(nodes)).argmin()
            inside, outside = nodes[smallest][:, None], nodes[~smallest][None, :]
            present = cost[nodes, successor].astype(np.int64)
            removed = present[inside] + present[outside]
            change = -removed + cost[inside, successor[outside]] + cost[outside, successor[inside]]
            row, column = np.unravel_index(change.argmin(), change.shape)
            a, b = inside[row, 0], outside[0, column]
            successor[[a, b]] = successor[[b, a]]
            cycle[smallest] = cycle[b]
        return successor


def tour_problem(shop: Shop, context: EngineContext) -> TourProblem:
    """Its table of gaps is built once for all the engines of a run."""
    return TourProblem(shop, shared_permutation_data(shop, context.shared))


def _cycles(successor: Ints) -> Ints:
    """Each node's cycle, named by its lowest node. Each round looks twice as far along the cycles."""
    lowest = np.arange(len(successor))
    for _ in range(len(successor).bit_length()):
        lowest = np.minimum(lowest, lowest[successor])
        successor = successor[successor]
    return lowest


def cheapest_cycles(problem: TourProblem, context: EngineContext) -> Ints:
    """Each node's successor in the best assignment."""

    def solve() -> Ints:
        cost = problem.float_costs()
        cost -= cost.min(axis=1)[:, None]  # the same assignment, found much sooner
        return assign(cost - cost.min(axis=0))[1]

    return context.shared.cached("assignment", solve)


def assignment_bound(shop: Shop, context: EngineContext) -> None:
    """Prove the assignment bound, and offer the assignment's cycles, patched into a tour."""
    if shop.jobs > MOST_TABLED_JOBS:
        _bound_without_table(shop, context)
        return
    problem = tour_problem(shop, context)
    others = ~np.eye(shop.jobs + 1, dtype=bool)
    entering = problem.cost.min(axis=0, where=others, initial=problem.data.longest)
    context.shared.prove(int(entering.sum(dtype=np.int64)) + problem.data.offset, "least gaps")
    if seconds_to_assign(shop.jobs) < context.seconds_left:
        successor = cheapest_cycles(problem, context)
        context.shared.prove(problem.length(successor) + problem.data.offset, "assignment")
        problem.offer(problem.patch(successor), context, "assignment")


def _bound_without_table(shop: Shop, context: EngineContext) -> None:
    """Split the gaps between jobs. A sequence enters all jobs but its first, and leaves all but its last."""
    gaps = gaps_of(shop)
    leave, enter = split_costs(gaps.rows, *first_split(gaps), context)
    inner = int(leave.sum() - leave.max() + enter.sum())
    context.shared.prove(inner + int((gaps.first - enter).min() + shop.transfer.sum()), "least gaps")
