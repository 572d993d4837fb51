"""The operators that several of the papers share. A population is sequences [member, position] and values."""

import math

from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.published.evaluators import NOWHERE, Evaluator, best_place, value
from flowshop.heuristics.published.harness import RunState, remember
from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.jit import routine


@routine
def evaluate(evaluator: Evaluator, run: RunState, order: Ints) -> int:
    """The value of a complete sequence, which the run remembers if it is the best so far."""
    return remember(run, order, value(evaluator, order))


@routine
def shuffle(order: Ints, random: Array) -> None:
    """Fill with a random order of 0, 1, 2 and so on."""
    for t in range(len(order)):
        other = below(random, t + 1)
        order[t] = order[other]
        order[other] = t


@routine
def two_positions(size: int, random: Array) -> tuple[int, int]:
    """Two different ones, the lower first. A single job gives its own position twice."""
    a = below(random, size)
    b = (a + 1 + below(random, size - 1)) % size
    return min(a, b), max(a, b)


@routine
def reverse(order: Ints, first: int, last: int) -> None:
    """Reverse order[first : last + 1]."""
    for t in range((last - first + 1) // 2):
        order[first + t], order[last - t] = order[last - t], order[first + t]


@routine
def swap_stretches(order: Ints, first: int, middle: int, stop: int) -> None:
    """Exchange order[first:middle] and order[middle:stop]."""
    reverse(order, first, middle - 1)
    reverse(order, middle, stop - 1)
    reverse(order, first, stop - 1)


@routine
def swap_two(order: Ints, random: Array) -> None:
    """Exchange two random jobs."""
    a, b = two_positions(len(order), random)
    order[a], order[b] = order[b], order[a]


@routine
def invert_stretch(order: Ints, random: Array) -> None:
    """Reverse a random stretch."""
    first, last = two_positions(len(order), random)
    reverse(order, first, last)


@routine
def point_insert(order: Ints, random: Array) -> None:
    """Move a job behind a random later one."""
    source, target = two_positions(len(order), random)
    move(order, source, target)


@routine
def stretch_insert(order: Ints, random: Array) -> None:
    """Move a random stretch to a random place among the other jobs."""
    first, last = two_positions(len(order), random)
    target = below(random, len(order) - (last - first))
    if target < first:
        swap_stretches(order, target, first, last + 1)
    else:
        swap_stretches(order, first, last + 1, last + 1 + target - first)


@routine
def complete(evaluator: Evaluator, run: RunState, order: Ints, size: int) -> int:
    """Insert the jobs from order[size] on, each at its best place, as NEH does. Returns the value."""
    for placed in range(size, len(order)):
        if run.stop[0]:
            break
        move(order, placed, best_place(evaluator, order[:placed], order[placed], NOWHERE)[0])
    return evaluate(evaluator, run, order)


@routine
def reinsert(evaluator: Evaluator, run: RunState, order: Ints, position: int, must_move: bool) -> int:
    """Move one job to its best place, or to its best other place. Returns the value."""
    last = len(order) - 1
    move(order, position, last)
    place, found = best_place(
        evaluator, order[:last], order[last], position if must_move and last else NOWHERE
    )
    move(order, last, place)
    return remember(run, order, found)


@routine
def try_insertion(
    evaluator: Evaluator, run: RunState, members: Ints, values: Ints, member: int, position: int, trial: Ints
) -> bool:
    """The insertion-based local search of Wang et al.: keep the job's best other place if that is better."""
    copy(members[member], trial)
    return replace_if_better(members, values, member, trial, reinsert(evaluator, run, trial, position, True))


@routine
def replace_if_better(members: Ints, values: Ints, member: int, order: Ints, found: int) -> bool:
    """Put a sequence of value `found` in a member's place, if it is better. Returns whether it was."""
    if found >= values[member]:
        return False
    copy(order, members[member])
    values[member] = found
    return True


@routine
def improve_by_neh(evaluator: Evaluator, run: RunState, members: Ints, values: Ints, trial: Ints) -> None:
    """As often as there are members, rebuild a random one by NEH in its own order, and keep the better."""
    for _ in range(len(values)):
        member = below(run.random, len(values))
        copy(members[member], trial)
        replace_if_better(members, values, member, trial, complete(evaluator, run, trial, 1))


@routine
def find_worse(values: Ints, found: int, tries: int, draws: Ints, random: Array) -> int:
    """Draw different members, so many at most, until one is worse than `found`. −1 if none is."""
    shuffle(draws, random)
    for member in draws[:tries]:
        if found < values[member]:
            return int(member)
    return -1


@routine
def sort_members(members: Array, values: Ints) -> None:
    """The best first. Equal members keep their order."""
    for index in range(1, len(values)):
        while index and values[index] < values[index - 1]:
            values[index], values[index - 1] = values[index - 1], values[index]
            for t in range(members.shape[1]):
                members[index, t], members[index - 1, t] = members[index - 1, t], members[index, t]
            index -= 1


@routine
def roulette(weights: Floats, random: Array) -> int:
    """Draw an index with a probability in proportion to its weight."""
    total = 0.0
    for weight in weights:
        total += weight
    left = total * uniform(random)
    for index in range(len(weights) - 1):
        left -= weights[index]
        if left < 0:
            return index
    return len(weights) - 1


@routine
def fill_mutation_rates(rates: Floats, immigration: Floats, emigration: Floats, most: float) -> None:
    """BBO's m = most × (1 − P / max P) by rank, where P is the steady state of the species count.

    Rank i has one species more than rank i + 1, so P[i] × emigration[i] = P[i + 1] × immigration[i + 1].
    """
    rates[-1] = highest = 0.0
    for rank in range(len(rates) - 2, -1, -1):
        rates[rank] = rates[rank + 1] + math.log(immigration[rank + 1] / emigration[rank])
        highest = max(highest, rates[rank])
    for rank in range(len(rates)):
        rates[rank] = most * (1 - math.exp(rates[rank] - highest))
