"""What the tree does with a subproblem's nodes: drop those on no route, split them, or round them."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.kernels.lanes import at, put, row_of
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.models.time_indexed.network import ARRIVAL, MACHINE, OPERATION, START, TRACK, Network, Nodes

MACHINE_WORTH = (
    0.6  # of an even split between machines, against starts that lie a mean operation off their mean
)
LEAST_USE = 1e-6  # of each node, so that an operation that no path uses can be split too


class Split(NamedTuple):
    side: Array  # [node]: in the first part
    other_side: Array
    choice: int  # the operation, plus the number of operations if it is split by machine
    doubt: float  # how far the paths are from agreeing on that


def on_routes(network: Network, nodes: Nodes, kept: Array) -> bool:
    """Take from a mask the nodes that do not fit their job's other stages. Has each job a route left?"""
    return _narrow(network, nodes.table, kept, np.empty((2, len(network.anchor)), np.int64))


@kernel
def _narrow(network: Network, table: Array, kept: Array, limits: Ints) -> bool:
    """No node starts before its job's first arrival, nor arrives after the next stage's last start.

    O(nodes) for each pass, and passes go on until none takes a node.
    """
    operations = len(network.previous)
    first_arrival, last_start = row_of(limits, 0), row_of(limits, 1)
    narrowed = True
    while narrowed:
        for operation in range(operations):
            put(first_arrival, operation, network.periods + 1)
            put(last_start, operation, network.periods * (operation >= operations - network.opening.shape[1]))
        put(first_arrival, operations, 0)
        for node in range(len(table)):
            if kept[node]:
                row = row_of(table, node)
                own = at(row, OPERATION)
                previous = at(network.previous, own)
                put(first_arrival, own, min(at(first_arrival, own), at(row, ARRIVAL)))
                put(last_start, previous, max(at(last_start, previous), at(row, START)))
        for operation in range(operations):
            if at(first_arrival, operation) > network.periods:
                return False
        narrowed = False
        for node in range(len(table)):
            row = row_of(table, node)
            own = at(row, OPERATION)
            too_early = at(row, START) < at(first_arrival, at(network.previous, own))
            if kept[node] and (too_early or at(row, ARRIVAL) > at(last_start, own)):
                kept[node] = False
                narrowed = True
    return True


def split(shop: Shop, table: Array, usage: Array, length: float, worth: Array) -> Split | None:
    """Split by an operation's start or machine, where doubt × `worth` [choice] is greatest.

    `length` is that of a mean operation in periods. Returns None if each operation has one node left.
    """
    operation, start, machine = table[:, [OPERATION, START, MACHINE]].T.astype(np.int64, order="C")
    share = _shares(operation, usage)
    mean_start = np.bincount(operation, share * start)
    by_machine = np.bincount(operation * shop.machines + machine, share, len(mean_start) * shop.machines)
    by_machine = by_machine.reshape(-1, shop.machines)
    spread = np.bincount(operation, share * np.abs(start - mean_start[operation])) / length
    doubts = np.append(spread, 2 * MACHINE_WORTH * (1 - by_machine.max(axis=1)))
    for choice in np.argsort(-doubts * worth).tolist():
        own = operation == choice % len(mean_start)
        if choice < len(mean_start):
            first = start <= mean_start[choice]
        else:
            first = machine == by_machine[choice - len(mean_start)].argmax()
        if 0 < np.count_nonzero(first & own) < np.count_nonzero(own):
            return Split(first | ~own, ~(first & own), choice, float(doubts[choice]))
    return None


def rounded(shop: Shop, table: Array, usage: Array) -> Plan:
    """The plan that runs each operation on the machine of its most used node, in the order of those nodes."""
    by_use = np.lexsort((-usage, table[:, OPERATION]))
    chosen = table[by_use[np.unique(table[by_use, OPERATION], return_index=True)[1]]].astype(np.int64)
    start, arrival, machine = chosen[:, [START, ARRIVAL, MACHINE]].T.reshape(3, shop.stages, shop.jobs)
    return Plan(np.lexsort((arrival, start)), machine.copy())


def fixes_a_plan(shop: Shop, table: Array) -> bool:
    """With one node for each operation: is `rounded` the only plan that can have these nodes?

    Two nodes on a path never share a start, but one on no path may, and then their order is open.
    """
    starts = table[:, START].astype(np.int64) * shop.machines + table[:, MACHINE]
    return bool((np.bincount(starts)[starts[table[:, TRACK] == shop.machines]] == 1).all())


def _shares(operation: Array, usage: Array) -> Array:
    """[node]: its share in the use of its operation."""
    use = usage.astype(float) + LEAST_USE
    return np.asarray(use / np.bincount(operation, use)[operation])
