"""The search for no-wait makespan without releases, which is an asymmetric travelling salesman problem.

Its move swaps two adjacent stretches of the tour (or-3opt, of which or-opt is the case with a short
stretch): no stretch is reversed. Moves are found on neighbour lists. A kick is a chain of random moves.
"""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.acceptance import accepts
from flowshop.heuristics.common.orders import copy
from flowshop.heuristics.common.random import below, new_state
from flowshop.heuristics.permutation.tour_graph import Graph, GraphBuilder, reduced_cost
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import at, put, row_of
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop

FEWEST_KICK_MOVES, MOST_KICK_MOVES = 2, 3  # the descent would just undo a single one
KICK_ATTEMPTS = 20  # two random arcs often do not make a move
HOT = 0.1  # the first temperature, over the mean range of the reduced costs on a neighbour list
COOLING = 0.1  # the last temperature over the first
SLICE_KICKS = 1000  # of a slice in a run by iterations

CURRENT, BEST, WAITING = 0, 1, 2
NODES, POSITIONS = 0, 1


class Tour(NamedTuple):
    """One thread's state."""

    nodes: Array  # [position], in a ring
    position: Array  # [node]
    kept: Array  # [NODES or POSITIONS, ·]: those two before the last kick
    best: Array  # like `nodes`
    waiting: Ints  # the nodes from which a move may gain
    is_waiting: Ints  # [node]
    spare: Array  # scratch
    state: Ints  # [CURRENT length, BEST length or count of WAITING]
    random: Array


def search(shop: Shop, context: EngineContext) -> None:
    """Iterated local search from the best schedule's sequence, until the time is up."""
    if context.over():
        return
    shared = context.shared
    state = new_state(context.random())
    graph = shared.cached("graph", lambda: GraphBuilder(shop, context)).graph(context)
    if graph is None:
        return
    hot = HOT * float(np.ptp(graph.reduced, axis=1).mean())
    transfers = int(shop.transfer.sum())  # which a tour's length leaves out
    tour = None
    for kicks, done in context.slices(fixed=SLICE_KICKS):
        best = shared.best
        if tour is None or best.value < tour.state[BEST] + transfers:
            tour = new_tour(best.plan.sequence, best.value - transfers, state)
        iterate(graph, tour, kicks, hot * COOLING**done)
        if (value := int(tour.state[BEST]) + transfers) < shared.best.value:
            sequence = np.roll(tour.best, -tour.best.argmax())[1:]  # cut the ring at the dummy
            shared.offer(Solution(value, Plan.of_sequence(shop, sequence)), "search")


def new_tour(sequence: Ints, length: int, state: Array) -> Tour:
    """Every node is waiting, so the first iteration is a full descent."""
    nodes = np.append(sequence, len(sequence)).astype(np.int32)
    position = nodes.argsort().astype(np.int32)
    return Tour(
        nodes=nodes,
        position=position,
        kept=np.stack([nodes, position]),
        best=nodes.copy(),
        waiting=np.arange(len(nodes)),
        is_waiting=np.ones(len(nodes), np.int64),
        spare=nodes.copy(),
        state=np.array([length, length, len(nodes)]),
        random=state,
    )


@kernel
def iterate(graph: Graph, tour: Tour, kicks: int, temperature: float) -> None:
    """Kick, descend from the nodes whose arcs changed, and accept by the Metropolis test, so many times."""
    for _ in range(kicks):
        length = tour.state[CURRENT]
        if not tour.state[WAITING]:
            node = below(tour.random, len(tour.nodes))
            for _ in range(FEWEST_KICK_MOVES + below(tour.random, MOST_KICK_MOVES - FEWEST_KICK_MOVES + 1)):
                node = _kick(graph, tour, node)
        while tour.state[WAITING]:
            tour.state[WAITING] -= 1
            node = tour.waiting[tour.state[WAITING]]
            tour.is_waiting[node] = 0
            _improve(graph, tour, node)
        if accepts(tour.random, temperature, length, tour.state[CURRENT]):
            copy(tour.nodes, row_of(tour.kept, NODES))
            copy(tour.position, row_of(tour.kept, POSITIONS))
        else:
            tour.state[CURRENT] = length
            copy(row_of(tour.kept, NODES), tour.nodes)
            copy(row_of(tour.kept, POSITIONS), tour.position)
        if tour.state[CURRENT] < tour.state[BEST]:
            tour.state[BEST] = tour.state[CURRENT]
            copy(tour.nodes, tour.best)


@inline
def _beside(tour: Tour, node: int, step: int) -> int:
    """The next node for a step of 1, and the one before for −1."""
    place = at(tour.position, node) + step
    size = len(tour.nodes)
    return int(at(tour.nodes, place + size * (place < 0) - size * (place >= size)))


@inline
def _distance(tour: Tour, origin: int, node: int) -> int:
    """The steps forward along the ring from `origin` to `node`."""
    steps = at(tour.position, node) - at(tour.position, origin)
    return int(steps + len(tour.nodes) * (steps < 0))


@routine
def _improve(graph: Graph, tour: Tour, a: int) -> None:
    """Replace the arcs a → a1, b → b1, c → c1 by a → b1, b → c1, c → a1, while each step still gains."""
    a1 = _beside(tour, a, 1)
    for b1 in row_of(graph.neighbours, a):
        first_gain = reduced_cost(graph, a, a1) - reduced_cost(graph, a, b1)
        if first_gain <= 0:
            return
        b = _beside(tour, b1, -1)
        for c1 in row_of(graph.neighbours, b):
            gain = first_gain + reduced_cost(graph, b, b1) - reduced_cost(graph, b, c1)
            if gain <= 0:
                break
            if _distance(tour, a1, c1) > _distance(tour, a1, b1):
                c = _beside(tour, c1, -1)
                if gain + reduced_cost(graph, c, c1) > reduced_cost(graph, c, a1):
                    _swap(graph, tour, a1, b1, c1)
                    return


@routine
def _kick(graph: Graph, tour: Tour, a: int) -> int:
    """Make a random move with two arcs from the neighbour lists, and return the tail of the third."""
    a1 = _beside(tour, a, 1)
    count = graph.neighbours.shape[1]
    for _ in range(KICK_ATTEMPTS):
        b1 = at(row_of(graph.neighbours, a), below(tour.random, count))
        c1 = at(row_of(graph.neighbours, _beside(tour, b1, -1)), below(tour.random, count))
        if _distance(tour, a1, c1) > _distance(tour, a1, b1) > 0:
            c = _beside(tour, c1, -1)
            _swap(graph, tour, a1, b1, c1)
            return c
    return below(tour.random, len(tour.nodes))


@routine
def _swap(graph: Graph, tour: Tour, a1: int, b1: int, c1: int) -> None:
    """Three nodes cut the ring into stretches. Swapping any two gives the same tour: take the shortest."""
    a, b, c = _beside(tour, a1, -1), _beside(tour, b1, -1), _beside(tour, c1, -1)
    size = len(tour.nodes)
    for tail, old, new in (a, a1, b1), (b, b1, c1), (c, c1, a1):
        tour.state[CURRENT] += reduced_cost(graph, tail, new) - reduced_cost(graph, tail, old)
        if not tour.is_waiting[tail]:
            tour.is_waiting[tail] = 1
            tour.waiting[tour.state[WAITING]] = tail
            tour.state[WAITING] += 1
    while _distance(tour, c1, a1) < max(_distance(tour, a1, b1), _distance(tour, b1, c1)):
        a1, b1, c1 = b1, c1, a1
    origin = at(tour.position, a1)
    first, both = _distance(tour, a1, b1), _distance(tour, a1, c1)  # the lengths of the stretches
    for step in range(both):
        place = origin + step - size * (origin + step >= size)
        put(tour.spare, step - first + both * (step < first), at(tour.nodes, place))
    for step in range(both):
        place = origin + step - size * (origin + step >= size)
        put(tour.nodes, place, at(tour.spare, step))
        put(tour.position, at(tour.spare, step), place)
