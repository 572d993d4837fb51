"""A no-wait shop as a travelling salesman's graph, with a price for each node and its most promising arcs."""

import threading
from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.prices import SINKHORN_ROUNDS, soft_duals
from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.kernels.gaps import MOST_TABLED_JOBS, gap, gaps_of
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import Table, at, present, put, row_of
from flowshop.instances.kernels.layout import shared_permutation_data
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop

NEIGHBOURS = 10  # the arcs out of a node that moves may use: more find more moves, and take longer
SOFTNESSES = 1.0, 0.2, 0.05  # of the passes that find the prices, from coarse to fine
PASS_ARCS = 40_000_000  # arcs × rounds of one pass, which limits its time
FEWEST_ROUNDS = 3
SAMPLED_NODES = 200  # without a table, a node's price is the mean cost of entering it from so many
BLOCK_ARCS = 200_000  # that are worked out at once: they stay in the processor's cache


class Graph(NamedTuple):
    """Its last node is the dummy. It has a table of costs, or else the `Gaps` to work them out."""

    cost: Table  # [from, to]
    gaps: Table
    enter: Ints  # [to]: its price. An arc's reduced cost is its cost less this
    neighbours: Ints  # [from, rank]: by reduced cost
    reduced: Ints  # [from, rank]: of those arcs


class GraphBuilder:
    """Shared by all threads. It looks at every arc once, and can stop and go on later."""

    def __init__(self, shop: Shop, context: EngineContext) -> None:
        size = shop.jobs + 1
        cost = gaps = None
        if shop.jobs <= MOST_TABLED_JOBS:
            cost = shared_permutation_data(shop, context.shared).setups.reshape(size, size)
            enter = _soft_prices(cost)
        else:
            gaps = gaps_of(shop)
            sample = range(0, shop.jobs, 1 + shop.jobs // SAMPLED_NODES)
            enter = np.mean([gaps.rows(node, node + 1)[0] for node in sample], axis=0)
        neighbours, reduced = np.full((2, size, min(NEIGHBOURS, size - 1)), NEVER)
        self._graph = Graph(cost, gaps, np.rint(enter).astype(np.int64), neighbours, reduced)
        self._done = 0  # the nodes that have their neighbours
        self._lock = threading.Lock()

    def graph(self, context: EngineContext) -> Graph | None:
        """None if the time runs out first."""
        graph = self._graph
        size = len(graph.enter)
        while self._done < size:
            if context.over():
                return None
            with self._lock:
                first, stop = self._done, min(size, self._done + 1 + BLOCK_ARCS // size)
                rows = graph.cost[first:stop] if graph.gaps is None else graph.gaps.rows(first, stop)
                _find_neighbours(graph, first, rows)
                self._done = stop
        return graph


def _soft_prices(cost: Array) -> Array:
    """Soft duals, found in passes: each takes the coarser pattern out of the costs."""
    enter: Array = cost.mean(axis=0)
    reduced = cost.astype(np.float32) - enter.astype(np.float32)
    rounds = max(FEWEST_ROUNDS, min(SINKHORN_ROUNDS, PASS_ARCS // cost.size))
    for softness in SOFTNESSES:
        columns, rows = soft_duals(reduced, softness, rounds)
        reduced -= rows.astype(np.float32)[:, None] + columns.astype(np.float32)
        enter += columns
    return enter


@kernel
def _find_neighbours(graph: Graph, first: int, rows: Array) -> None:
    """For the nodes from `first` on, whose costs these are. It sorts by insertion, in O(nodes) for each."""
    for node in range(first, first + len(rows)):
        row = row_of(rows, node - first)
        near, reduced = row_of(graph.neighbours, node), row_of(graph.reduced, node)
        worst = NEVER
        for head in range(len(row)):
            cost = at(row, head) - at(graph.enter, head)
            if cost < worst and head != node:
                rank = len(near) - 1
                while rank and at(reduced, rank - 1) > cost:
                    put(near, rank, at(near, rank - 1))
                    put(reduced, rank, at(reduced, rank - 1))
                    rank -= 1
                put(near, rank, head)
                put(reduced, rank, cost)
                worst = at(reduced, len(near) - 1)


@inline
def reduced_cost(graph: Graph, tail: int, head: int) -> int:
    if present(graph.cost):
        return int(at(row_of(graph.cost, tail), head) - at(graph.enter, head))
    return gap(graph.gaps, tail, head) - int(at(graph.enter, head))
