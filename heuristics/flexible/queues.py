"""Each machine's own queue, with moves that retime only what they change and can be taken back."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.flexible import NOBODY, FlexibleData, cost_of, end_of, setup_of
from flowshop.instances.kernels.jit import inline, routine
from flowshop.instances.kernels.lanes import at, put, row_of
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop

CLEAN = 2**30
MOVES, ENDS, COST = 0, 1, 2


class Floor(NamedTuple):
    queue: Ints  # [machine, place]
    length: Ints  # [machine]
    machine: Ints  # [stage, job]
    place: Ints  # [stage, job]
    end: Ints  # [stage, job]
    stale_from: Ints  # [machine]: the first place whose end may be wrong, or CLEAN
    stale_to: Ints  # [machine]: beyond this place, ends only change by being pushed
    moves: Ints  # [move, (stage, job, old machine, old place)]: since the last `keep`
    old_ends: Ints  # [change, (stage, job, old end)]
    counts: Ints  # [MOVES, ENDS or the COST of a sum]


def floor_of(shop: Shop, plan: Plan) -> Floor:
    """Everything is stale, so the first `retime` times it all."""
    queue, length = np.zeros((shop.machines, shop.jobs), np.int64), np.zeros(shop.machines, np.int64)
    place, end = np.zeros((2, shop.stages, shop.jobs), np.int64)
    for stage, order in enumerate(plan.order):
        for machine in shop.machines_of(stage):
            own = order[plan.machine[stage, order] == machine]
            queue[machine, : len(own)], length[machine], place[stage, own] = (
                own,
                len(own),
                np.arange(len(own)),
            )
    moves, old_ends = (
        np.zeros((2 * shop.stages + 2 * shop.jobs, 4), np.int64),
        np.zeros((end.size, 3), np.int64),
    )
    stale_from, counts = np.zeros_like(length), np.zeros(3, np.int64)
    return Floor(
        queue,
        length,
        np.array(plan.machine, order="C"),
        place,
        end,
        stale_from,
        length.copy(),
        moves,
        old_ends,
        counts,
    )


@routine
def relocate(floor: Floor, stage: int, job: int, machine: int, place: int) -> None:
    """Move an operation. `place` counts in the machine's queue without the job."""
    entry = row_of(floor.moves, at(floor.counts, MOVES))
    source, origin = at(row_of(floor.machine, stage), job), at(row_of(floor.place, stage), job)
    entry[0], entry[1], entry[2], entry[3] = stage, job, source, origin
    floor.counts[MOVES] += 1
    _shift(floor, stage, job, machine, place)
    _mark(floor, source, origin, origin + 1)
    floor.stale_to[machine] += 1
    _mark(floor, machine, place, place + 1)


@routine
def retime(data: FlexibleData, floor: Floor, tails: Ints, limit: int) -> bool:
    """Push changed ends along the queues and on to later stages, until they change nothing more.

    Gives up, and returns False, once an end plus its tail [stage, job] is above the limit.
    """
    stages, changes = len(data.alike), at(floor.counts, ENDS)
    for stage in range(stages):
        ends, transfer = row_of(floor.end, stage), at(data.transfer, stage)
        arrivals = row_of(floor.end, stage - 1) if stage else data.release
        for machine in range(at(data.first_machine, stage), at(data.first_machine, stage + 1)):
            first, queue = at(floor.stale_from, machine), row_of(floor.queue, machine)
            if first == CLEAN:
                continue
            previous = at(queue, first - 1) if first else NOBODY
            free, stale_to = at(ends, previous) if first else 0, at(floor.stale_to, machine)
            for place in range(first, at(floor.length, machine)):
                job = at(queue, place)
                ready = free + setup_of(data, machine, previous, job)
                free, previous = end_of(data, machine, job, at(arrivals, job) + transfer, ready), job
                old = at(ends, job)
                if free == old:
                    if place >= stale_to:
                        break
                    continue
                if free + at(row_of(tails, stage), job) > limit:
                    put(floor.counts, ENDS, changes)
                    return False
                entry = row_of(floor.old_ends, changes)
                entry[0], entry[1], entry[2], changes = stage, job, old, changes + 1
                put(ends, job, free)
                if stage + 1 < stages:
                    onward = at(row_of(floor.place, stage + 1), job)
                    _mark(floor, at(row_of(floor.machine, stage + 1), job), onward, onward)
                elif not data.makespan:
                    floor.counts[COST] += cost_of(data, job, free) - cost_of(data, job, old)
    put(floor.counts, ENDS, changes)
    return True


@routine
def keep(floor: Floor) -> None:
    floor.counts[MOVES] = floor.counts[ENDS] = 0
    for machine in range(len(floor.length)):
        put(floor.stale_from, machine, CLEAN)
        put(floor.stale_to, machine, 0)


@routine
def undo(floor: Floor, cost: int) -> None:
    """Go back to the last `keep`, when the sum was `cost`."""
    for change in range(at(floor.counts, ENDS)):
        entry = row_of(floor.old_ends, change)
        put(row_of(floor.end, entry[0]), entry[1], entry[2])
    for index in range(at(floor.counts, MOVES) - 1, -1, -1):
        entry = row_of(floor.moves, index)
        _shift(floor, entry[0], entry[1], entry[2], entry[3])
    floor.counts[COST] = cost
    keep(floor)


@inline
def _mark(floor: Floor, machine: int, first: int, last: int) -> None:
    put(floor.stale_from, machine, min(at(floor.stale_from, machine), first))
    put(floor.stale_to, machine, max(at(floor.stale_to, machine), last))


@routine
def _shift(floor: Floor, stage: int, job: int, machine: int, place: int) -> None:
    places, source = row_of(floor.place, stage), at(row_of(floor.machine, stage), job)
    old, new, hole = row_of(floor.queue, source), row_of(floor.queue, machine), at(places, job)
    for t in range(hole, place if machine == source else at(floor.length, source) - 1):
        put(old, t, at(old, t + 1))
        put(places, at(old, t), t)
    for t in range(hole if machine == source else at(floor.length, machine), place, -1):
        put(new, t, at(new, t - 1))
        put(places, at(new, t), t)
    put(new, place, job)
    put(places, job, place)
    put(row_of(floor.machine, stage), job, machine)
    floor.length[source] -= 1
    floor.length[machine] += 1
