"""The search for no-wait makespan without releases, which is an asymmetric travelling salesman problem.

Its move swaps two adjacent stretches of the tour (or-3opt, of which or-opt is the case with a short
stretch): no stretch is reversed. Moves are found on neighbour lists. A kick is a chain of random moves.
"""

import math
from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common import random as chance
from flowshop.heuristics.common.orders import copy
from flowshop.heuristics.common.prices import soft_duals
from flowshop.heuristics.common.random import below, uniform
from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import at, put, row_of
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop

NEIGHBOURS = 10
PRICED_ARCS = 10_000_000  # with more, the mean cost of entering a node is its price
CURRENT, BEST, WAITING = 0, 1, 2


class Map(NamedTuple):
    cost: Array  # [from, to]
    enter: Ints  # [to]: its price. An arc is promising if its cost less this is low
    neighbours: Ints  # [from, rank]


class Tour(NamedTuple):
    nodes: Array  # [position], in a ring
    position: Array  # [node]
    kept: Array  # [2, ·]: those two before the last kick
    best: Array
    waiting: Ints  # the nodes from which a move may gain
    is_waiting: Ints
    spare: Array
    state: Ints  # [CURRENT length, BEST length or count of WAITING]
    chance: Array


def search(shop: Shop, context: EngineContext) -> None:
    if context.over():
        return
    shared, state = context.shared, chance.new_state(context.random())
    data = shared.cached("line", lambda: permutation_data(shop))
    chart = shared.cached("map", lambda: map_of(data.setups.reshape(shop.jobs + 1, -1)))
    rows = np.arange(shop.jobs + 1)[:, None]
    promise = chart.cost[rows, chart.neighbours] - chart.enter[chart.neighbours]
    hot, tour = 0.1 * float(np.ptp(promise, axis=1).mean()), None
    for kicks, done in context.slices(fixed=1000):
        best = shared.best
        if tour is None or best.value < tour.state[BEST] + data.offset:
            tour = new_tour(best.plan.sequence, best.value - data.offset, state)
        iterate(chart, tour, kicks, hot * 0.1**done)
        if (value := int(tour.state[BEST]) + data.offset) < shared.best.value:
            sequence = np.roll(tour.best, -tour.best.argmax())[1:]
            shared.offer(Solution(value, Plan.of_sequence(shop, sequence)), "search")


def map_of(cost: Array) -> Map:
    """The prices are soft duals, found in rounds: each takes the coarser pattern out of the costs."""
    enter, size = cost.mean(axis=0), len(cost)
    if cost.size <= PRICED_ARCS:
        reduced = (cost - enter).astype(np.float32)
        for softness in 1.0, 0.2, 0.05:
            columns, rows = soft_duals(reduced, softness, rounds=max(3, min(30, 40_000_000 // cost.size)))
            reduced -= rows.astype(np.float32)[:, None] + columns.astype(np.float32)
            enter += columns
    prices, count = np.rint(enter).astype(np.int64), min(NEIGHBOURS, size - 1)
    neighbours = np.empty((size, count), np.int64)
    for node in range(size):
        promise = cost[node] - prices
        promise[node] = NEVER
        near = promise.argpartition(count - 1)[:count]
        neighbours[node] = near[promise[near].argsort(kind="stable")]
    return Map(cost, prices, neighbours)


def new_tour(sequence: Ints, length: int, state: Array) -> Tour:
    nodes = np.append(sequence, len(sequence)).astype(np.int32)
    position, everyone = nodes.argsort().astype(np.int32), np.arange(len(nodes))
    lengths = np.array([length, length, len(nodes)])
    return Tour(
        nodes,
        position,
        np.stack([nodes, position]),
        nodes.copy(),
        everyone,
        np.ones_like(everyone),
        nodes.copy(),
        lengths,
        state,
    )


@kernel
def iterate(chart: Map, tour: Tour, kicks: int, temperature: float) -> None:
    for _ in range(kicks):
        length = tour.state[CURRENT]
        if not tour.state[WAITING]:
            node = below(tour.chance, len(tour.nodes))
            for _ in range(2 + below(tour.chance, 2)):
                node = _kick(chart, tour, node)
        while tour.state[WAITING]:
            tour.state[WAITING] -= 1
            node = tour.waiting[tour.state[WAITING]]
            tour.is_waiting[node] = 0
            _improve(chart, tour, node)
        if tour.state[CURRENT] <= length - temperature * math.log(1 - uniform(tour.chance)):
            copy(tour.nodes, row_of(tour.kept, 0))
            copy(tour.position, row_of(tour.kept, 1))
        else:
            tour.state[CURRENT] = length
            copy(row_of(tour.kept, 0), tour.nodes)
            copy(row_of(tour.kept, 1), tour.position)
        if tour.state[CURRENT] < tour.state[BEST]:
            tour.state[BEST] = tour.state[CURRENT]
            copy(tour.nodes, tour.best)


@inline
def _promise(chart: Map, tail: int, head: int) -> int:
    return int(at(row_of(chart.cost, tail), head) - at(chart.enter, head))


@inline
def _beside(tour: Tour, node: int, step: int) -> int:
    place, size = at(tour.position, node) + step, len(tour.nodes)
    return int(at(tour.nodes, place + size * (place < 0) - size * (place >= size)))


@inline
def _distance(tour: Tour, origin: int, node: int) -> int:
    steps = at(tour.position, node) - at(tour.position, origin)
    return int(steps + len(tour.nodes) * (steps < 0))


@routine
def _improve(chart: Map, tour: Tour, a: int) -> None:
    """Replace the arcs a → a1, b → b1, c → c1 by a → b1, b → c1, c → a1, while each step still gains."""
    a1 = _beside(tour, a, 1)
    for b1 in row_of(chart.neighbours, a):
        first_gain = _promise(chart, a, a1) - _promise(chart, a, b1)
        if first_gain <= 0:
            return
        b = _beside(tour, b1, -1)
        for c1 in row_of(chart.neighbours, b):
            gain = first_gain + _promise(chart, b, b1) - _promise(chart, b, c1)
            if gain <= 0:
                break
            if _distance(tour, a1, c1) > _distance(tour, a1, b1):
                c = _beside(tour, c1, -1)
                if gain + _promise(chart, c, c1) > _promise(chart, c, a1):
                    _swap(chart, tour, a1, b1, c1)
                    return


@routine
def _kick(chart: Map, tour: Tour, a: int) -> int:
    """Make a random move with two promising arcs, and return the tail of the third."""
    a1, count = _beside(tour, a, 1), chart.neighbours.shape[1]
    for _ in range(20):
        b1 = at(row_of(chart.neighbours, a), below(tour.chance, count))
        c1 = at(row_of(chart.neighbours, _beside(tour, b1, -1)), below(tour.chance, count))
        if _distance(tour, a1, c1) > _distance(tour, a1, b1) > 0:
            c = _beside(tour, c1, -1)
            _swap(chart, tour, a1, b1, c1)
            return c
    return below(tour.chance, len(tour.nodes))


@routine
def _swap(chart: Map, tour: Tour, a1: int, b1: int, c1: int) -> None:
    """Three nodes cut the ring into stretches. Swapping any two gives the same tour: take the shortest."""
    a, b, c, size = _beside(tour, a1, -1), _beside(tour, b1, -1), _beside(tour, c1, -1), len(tour.nodes)
    for tail, old, new in (a, a1, b1), (b, b1, c1), (c, c1, a1):
        tour.state[CURRENT] += _promise(chart, tail, new) - _promise(chart, tail, old)
        if not tour.is_waiting[tail]:
            tour.is_waiting[tail], tour.waiting[tour.state[WAITING]] = 1, tail
            tour.state[WAITING] += 1
    while _distance(tour, c1, a1) < max(_distance(tour, a1, b1), _distance(tour, b1, c1)):
        a1, b1, c1 = b1, c1, a1
    origin, first, both = at(tour.position, a1), _distance(tour, a1, b1), _distance(tour, a1, c1)
    for step in range(both):
        put(
            tour.spare,
            step - first + both * (step < first),
            at(tour.nodes, origin + step - size * (origin + step >= size)),
        )
    for step in range(both):
        place = origin + step - size * (origin + step >= size)
        put(tour.nodes, place, at(tour.spare, step))
        put(tour.position, at(tour.spare, step), place)
