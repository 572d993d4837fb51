"""The ascent on the whole network. Its steps look only at a core: each operation's most promising nodes.

Between two rounds of steps, all the nodes are priced. That gives the bound and the next core, as in the
method of Caprara, Fischetti and Toth (1999) for set covering.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.time_indexed.ascent import Pace
from flowshop.models.time_indexed.network import OPERATION, Nodes
from flowshop.models.time_indexed.relaxation import REFUTED, SOURCE, Question, Relaxation

PACE = Pace(step=0.015, patience=100.0, cooling=0.5, momentum=0.7, mean_span=0.1, most_runs=3.0)
CORE_NODES = 200  # for each operation. With fewer, the prices drift to where other nodes are far cheaper
FIRST_ROUND = 15  # steps. Pricing all the nodes takes about as long
ROUND_SHARE = 0.15  # of the steps so far, since the core changes ever more slowly
CLASSES_PER_DOUBLING = 4  # reduced costs are ranked in classes, which is faster than sorting them
FORGETTING = 2  # the most classes that a node rises in a round, so that the core does not swing

# The tree takes over once doubling the steps has closed less of the gap than this number / the useful nodes.
# With few nodes it can finish, and with many it gains less than further steps do.
TREE_NODES = 1000
LEAST_STEPS = 200  # before that, the steps are too long for the bound to say much
MOST_TREE_NODES = 200_000  # a step on more would outlast a slice


class Root(NamedTuple):
    """Where the ascent has ended."""

    bound: int
    prices: Array
    useful: Nodes | None  # those that a schedule within the target may use, if the tree is to go on


def ascend_root(question: Question, nodes: Nodes, prices: Array, context: EngineContext) -> Root:
    """Raise the bound until the question is settled, the time is up or branching promises more."""
    whole = Relaxation(question.network, nodes)
    ascent = question.new_ascent(prices)
    pace = PACE._replace(step=PACE.step * question.price_scale)
    best = earlier_best = -REFUTED
    ranks = np.zeros(0, np.int32)
    steps = 0
    next_look = LEAST_STEPS // 2
    while True:
        bound, reduced = whole.bound(ascent.mean, context)
        if context.over():
            return Root(best, ascent.mean, None)
        best = max(best, bound)
        question.shared.prove(question.in_ticks(bound), SOURCE)
        if question.is_settled:
            return Root(best, ascent.mean, None)
        useful = reduced <= question.cutoff - bound
        if steps >= next_look:
            count = int(np.count_nonzero(useful))
            stalled = (best - earlier_best) * count < TREE_NODES * (question.cutoff + 1 - best)
            if stalled and count <= MOST_TREE_NODES:
                return Root(best, ascent.mean, nodes.only(useful))
            earlier_best = best
            next_look = 2 * steps
        ranks = np.minimum(_ranks(reduced), ranks + FORGETTING) if steps else _ranks(reduced)
        core = Relaxation(question.network, nodes.only(_most_promising(nodes, ranks)))
        stop = steps + FIRST_ROUND + int(ROUND_SHARE * steps)
        core.ascend_on_threads(ascent, pace, range(steps, stop), context)
        steps = stop


def _ranks(reduced: Ints) -> Array:
    return np.asarray((CLASSES_PER_DOUBLING * np.log2(reduced.astype(np.float32).clip(1))).astype(np.int32))


def _most_promising(nodes: Nodes, rank: Array) -> Array:
    """[node]: fewer than `CORE_NODES` of its operation have a lower rank."""
    classes = int(rank.max()) + 1
    operation = nodes.table[:, OPERATION]
    cell = operation * classes + rank
    counts = np.bincount(cell, minlength=(operation.max() + 1) * classes).reshape(-1, classes)
    return np.asarray((counts.cumsum(axis=1) - counts < CORE_NODES).take(cell))
