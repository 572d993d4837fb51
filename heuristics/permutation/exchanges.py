"""Changes that insertions cannot make in small steps: exchanging two stretches of a sequence, or two jobs.

Each is chosen by an estimate, which joins the sequence's present heads and tails anew at each cut. That is
exact where the cuts lie so far apart that the machines have forgotten one by the next.
"""

from flowshop.heuristics.common.orders import copy
from flowshop.heuristics.common.random import below, uniform
from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.kernels.jit import inline, routine
from flowshop.instances.kernels.lanes import at, put, rolled, row_of
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData, arc, extend, join

SHORTEST_STRETCH = 2  # insertions move single jobs
PASSED_OVER = 0.5  # the chance that a candidate is not looked at, so that a second try goes elsewhere


@routine
def time_cuts(data: PermutationData, order: Ints, edges: Array) -> int:
    """Fill edges[side, cut] with the heads before and the tails after each cut. Returns the makespan.

    Cut t lies before order[t], and the order ends in two dummies. O(jobs × stages).
    """
    jobs = len(order) - 2
    for side in range(2):
        rows = row_of(edges, side)
        copy(row_of(data.edges, side), row_of(rows, side * jobs))
        neighbour = jobs
        for step in range(jobs):
            position = step if side == FRONT else jobs - 1 - step
            before, after = row_of(rows, position + side), row_of(rows, position + 1 - side)
            extend(data, side, neighbour, at(order, position), before, after)
            neighbour = at(order, position)
    return _link(data, order, edges, jobs, jobs)


@routine
def exchange_stretches(data: PermutationData, order: Ints, edges: Array, state: Array, into: Ints) -> None:
    """Exchange two neighbouring stretches in `into`, a copy of the order: the or-3opt move of a tour.

    The first cut is random. The second is where the jobs fit best behind the first, and the third is the one
    that then gives the least makespan. O(jobs × stages).
    """
    jobs = len(order) - 2
    cuts = jobs + 1  # they lie on a circle, which the dummy closes
    stages = data.processing.shape[1]
    first = below(state, cuts)
    second = third = first
    least = NEVER
    for step in range(SHORTEST_STRETCH, cuts - 2 * SHORTEST_STRETCH + 1):
        cut = (first + step) % cuts
        if uniform(state) > PASSED_OVER:
            slack = stages * _link(data, order, edges, first, cut)
            for k in range(stages):
                rolled()
                slack -= at(row_of(row_of(edges, BACK), cut), k)
            if slack < least:
                least, second = slack, cut
    least = NEVER
    for step in range(SHORTEST_STRETCH, (first - second) % cuts - SHORTEST_STRETCH + 1):
        cut = (second + step) % cuts
        estimate = _link(data, order, edges, second, cut) + _link(data, order, edges, cut, first)
        if estimate < least:
            least, third = estimate, cut
    low, high = min(first, second, third), max(first, second, third)
    middle = first + second + third - low - high
    for position in range(low, high):
        put(into, position, at(order, low + (position + middle - 2 * low) % (high - low)))


@routine
def swap_jobs(data: PermutationData, order: Ints, edges: Array, state: Array, into: Ints) -> None:
    """Swap a random job in `into`, a copy of the order, for the one that suits best. O(jobs × stages)."""
    jobs = len(order) - 2
    first = second = below(state, jobs)
    least = NEVER
    for position in range(jobs):
        if abs(position - first) > 1 and uniform(state) > PASSED_OVER:
            estimate = _with_job(data, order, edges, first, at(order, position))
            estimate += _with_job(data, order, edges, position, at(order, first))
            if estimate < least:
                least, second = estimate, position
    put(into, first, at(order, second))
    put(into, second, at(order, first))


@routine
def _link(data: PermutationData, order: Ints, edges: Array, head: int, tail: int) -> int:
    """The makespan of the jobs before one cut, followed by those after another."""
    setups = row_of(data.setups, arc(data, _before(order, head), at(order, tail)))
    return int(join(data, row_of(row_of(edges, FRONT), head), setups, row_of(row_of(edges, BACK), tail), 0))


@routine
def _with_job(data: PermutationData, order: Ints, edges: Array, position: int, job: int) -> int:
    """The makespan with this job in place of the one at that position. The last row of heads is scratch."""
    heads = row_of(edges, FRONT)
    trial = row_of(heads, len(heads) - 1)
    extend(data, FRONT, _before(order, position), job, row_of(heads, position), trial)
    setups = row_of(data.setups, arc(data, job, at(order, position + 1)))
    return int(join(data, trial, setups, row_of(row_of(edges, BACK), position + 1), 0))


@inline
def _before(order: Ints, cut: int) -> int:
    return int(at(order, cut - 1 if cut else len(order) - 1))
