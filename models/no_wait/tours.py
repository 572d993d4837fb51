"""No-wait makespan as an asymmetric travelling salesman problem: its costs, and the assignment bound.

The cost of an arc is the least time between the ends of two jobs. The last node opens and closes the
tour. Releases only count for the first job, so with them a tour's cost is a bound and not a value.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.kernels.permutation import PermutationData, value_of
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop
from flowshop.models.bounds.assignment import assign, seconds_to_assign


class Salesman(NamedTuple):
    shop: Shop
    data: PermutationData
    cost: Array  # [from, to]

    def length(self, successor: Ints) -> int:
        return int(self.cost[np.arange(len(successor)), successor].sum(dtype=np.int64))

    def float_costs(self) -> Floats:
        """Exact, since no tour is longer than the horizon."""
        cost = self.cost.astype(float)
        np.fill_diagonal(cost, np.inf)
        return cost

    def offer(self, successor: Ints, context: EngineContext, source: str) -> None:
        following, sequence = successor.tolist(), [int(successor[-1])]
        while len(sequence) < self.shop.jobs:
            sequence.append(following[sequence[-1]])
        value = value_of(self.data, np.array(sequence), self.data.edges[0].copy()) + self.data.offset
        context.shared.offer(Solution(value, Plan.of_sequence(self.shop, sequence)), source)

    def patch(self, successor: Ints) -> Ints:
        """Merge the smallest cycle into another by the cheapest swap of successors, until one is left."""
        nodes, successor = np.arange(len(successor)), successor.copy()
        cycle = components(len(nodes), nodes, successor)
        while np.count_nonzero(sizes := np.bincount(cycle)) > 1:
            inside = cycle == np.where(sizes > 0, sizes, len(nodes)).argmin()
            a, b, own = (
                nodes[inside][:, None],
                nodes[~inside][None, :],
                self.cost[nodes, successor].astype(np.int64),
            )
            change = -own[a] - own[b] + self.cost[a, successor[b]] + self.cost[b, successor[a]]
            i, j = np.unravel_index(change.argmin(), change.shape)
            successor[[a[i, 0], b[0, j]]] = successor[[b[0, j], a[i, 0]]]
            cycle[inside] = cycle[b[0, j]]
        return successor


def salesman_of(shop: Shop, context: EngineContext) -> Salesman:
    data = context.shared.cached("line", lambda: permutation_data(shop))
    return Salesman(shop, data, data.setups.reshape(shop.jobs + 1, -1))


def components(size: int, tails: Ints, heads: Ints) -> Ints:
    """Each node's component under these arcs."""
    return np.asarray(
        connected_components(coo_array((np.ones(len(tails)), (tails, heads)), (size, size)), False)[1]
    )


def cheapest_cycles(salesman: Salesman, context: EngineContext) -> Ints:
    """Each node's successor in the best assignment."""

    def solve() -> Ints:
        cost = salesman.float_costs()
        cost -= cost.min(axis=1)[:, None]  # the same assignment, found much sooner
        return assign(cost - cost.min(axis=0))[1]

    return context.shared.cached("assignment", solve)


def assignment_bound(shop: Shop, context: EngineContext) -> None:
    """Also offers the assignment's cycles, patched into a tour."""
    salesman = salesman_of(shop, context)
    others = ~np.eye(shop.jobs + 1, dtype=bool)
    entering = salesman.cost.min(axis=0, where=others, initial=salesman.data.longest)
    context.shared.prove(int(entering.sum(dtype=np.int64)) + salesman.data.offset, "least gaps")
    if seconds_to_assign(shop.jobs) < context.seconds_left:
        successor = cheapest_cycles(salesman, context)
        context.shared.prove(salesman.length(successor) + salesman.data.offset, "assignment")
        salesman.offer(salesman.patch(successor), context, "assignment")
