"""Each machine's own queue, with moves that retime only what they change and can be taken back."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Ints
from flowshop.instances.kernels.flexible import NO_JOB, FlexibleData, end_of, setup_of, skips, transfer_to
from flowshop.instances.kernels.jit import inline, routine
from flowshop.instances.kernels.lanes import at, present, put, row_of
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop

UP_TO_DATE = 2**30  # beyond every place in a queue
MOVES, ENDS = 0, 1  # the two logs
MACHINES, SHIFT = 0, 1


class Queues(NamedTuple):
    """A timed plan, and the logs of what has changed since the last `keep`."""

    queue: Ints  # [machine, place]
    length: Ints  # [machine]
    machine: Ints  # [stage, job]
    place: Ints  # [stage, job]
    end: Ints  # [stage, job]: at a skipped stage, the job's end before it, or its release
    stale_from: Ints  # [machine]: the first place whose end may be wrong, or UP_TO_DATE
    stale_to: Ints  # [machine]: beyond this place, an end only changes if the one before it does
    move_log: Ints  # [entry, (stage, job, old machine, old place)]
    end_log: Ints  # [entry, (stage, job, old end)]: each operation at most once. Without skips, by stage
    logged: Ints  # [MOVES or ENDS]: the number of entries
    cut: Ints  # [MACHINES or SHIFT]: where the last `retime` left off, how many, and their delays added up


def queues_of(shop: Shop, plan: Plan) -> Queues:
    """Everything is stale, so the first `retime` times it all."""
    queue = np.zeros((shop.machines, shop.jobs), np.int64)
    length = np.zeros(shop.machines, np.int64)
    place = np.zeros((shop.stages, shop.jobs), np.int64)
    for stage, order in enumerate(plan.order):
        for machine in shop.machines_of(stage):
            own = order[(plan.machine[stage, order] == machine) & shop.visits[order, stage]]
            queue[machine, : len(own)] = own
            length[machine] = len(own)
            place[stage, own] = np.arange(len(own))
    return Queues(
        queue=queue,
        length=length,
        machine=np.array(plan.machine, order="C"),
        place=place,
        end=np.where(shop.visits.cumsum(axis=1).T, 0, shop.release).copy(order="C"),
        stale_from=np.zeros_like(length),
        stale_to=length.copy(),
        move_log=np.zeros((2 * shop.stages, 4), np.int64),  # a step moves at most two jobs at each stage
        end_log=np.zeros((place.size, 3), np.int64),
        logged=np.zeros(2, np.int64),
        cut=np.zeros(2, np.int64),
    )


@routine
def relocate(queues: Queues, stage: int, job: int, machine: int, place: int) -> None:
    """Move an operation. `place` counts in the machine's queue without the job."""
    source, origin = at(row_of(queues.machine, stage), job), at(row_of(queues.place, stage), job)
    entry = row_of(queues.move_log, at(queues.logged, MOVES))
    entry[0], entry[1], entry[2], entry[3] = stage, job, source, origin
    queues.logged[MOVES] += 1
    _shift(queues, stage, job, machine, place)
    _mark_stale(queues, source, origin, origin + 1)
    queues.stale_to[machine] += 1
    _mark_stale(queues, machine, place, place + 1)


@routine
def retime(data: FlexibleData, queues: Queues, tails: Ints, limit: int, window: int) -> bool:
    """Push changed ends along the queues and on to later stages, until they change nothing more.

    Each end follows from `end_of`, so it takes O(machines + the operations that move). Gives up, and returns
    False, once an end plus its tail [stage, job] is above the limit. It times at most `window` operations on
    each machine. If that leaves any out, `queues.cut` says so, and the change must be undone.
    """
    stages = len(data.identical)
    logged = at(queues.logged, ENDS)
    queues.cut[MACHINES] = queues.cut[SHIFT] = 0
    for stage in range(stages):
        ends = row_of(queues.end, stage)
        arrivals = row_of(queues.end, stage - 1) if stage else data.release
        for machine in range(at(data.first_machine, stage), at(data.first_machine, stage + 1)):
            first = at(queues.stale_from, machine)
            if first == UP_TO_DATE:
                continue
            queue = row_of(queues.queue, machine)
            stale_to = at(queues.stale_to, machine)
            previous = at(queue, first - 1) if first else NO_JOB
            free = at(ends, previous) if first else 0
            for place in range(first, at(queues.length, machine)):
                job = at(queue, place)
                arrival = at(arrivals, job) + transfer_to(data, stage, job)
                free = end_of(data, machine, job, arrival, free, setup_of(data, machine, previous, job))
                previous = job
                if free == at(ends, job) and place >= stale_to:
                    break
                if place == first + window:
                    queues.cut[MACHINES] += 1
                    queues.cut[SHIFT] += free - at(ends, job)
                    break
                if free == at(ends, job):
                    continue
                if free + at(row_of(tails, stage), job) > limit:
                    put(queues.logged, ENDS, logged)
                    return False
                logged = _set_end(queues, logged, stage, job, free)
                following = stage + 1
                while present(data.transfers) and following < stages and skips(data, following, job):
                    logged = _set_end(queues, logged, following, job, free)
                    following += 1
                if following < stages:
                    onward = at(row_of(queues.place, following), job)
                    _mark_stale(queues, at(row_of(queues.machine, following), job), onward, onward)
    put(queues.logged, ENDS, logged)
    return True


@routine
def keep(queues: Queues) -> None:
    """Make the changes final, and empty the logs."""
    queues.logged[MOVES] = queues.logged[ENDS] = 0
    for machine in range(len(queues.length)):
        put(queues.stale_from, machine, UP_TO_DATE)
        put(queues.stale_to, machine, 0)


@routine
def undo(queues: Queues) -> None:
    """Go back to the last `keep`."""
    for index in range(at(queues.logged, ENDS)):
        entry = row_of(queues.end_log, index)
        put(row_of(queues.end, entry[0]), entry[1], entry[2])
    for index in range(at(queues.logged, MOVES) - 1, -1, -1):
        entry = row_of(queues.move_log, index)
        _shift(queues, entry[0], entry[1], entry[2], entry[3])
    keep(queues)


@inline
def _set_end(queues: Queues, logged: int, stage: int, job: int, end: int) -> int:
    """Change an end, and return the new length of the log."""
    entry = row_of(queues.end_log, logged)
    entry[0], entry[1], entry[2] = stage, job, at(row_of(queues.end, stage), job)
    put(row_of(queues.end, stage), job, end)
    return logged + 1


@inline
def _mark_stale(queues: Queues, machine: int, first: int, last: int) -> None:
    put(queues.stale_from, machine, min(at(queues.stale_from, machine), first))
    put(queues.stale_to, machine, max(at(queues.stale_to, machine), last))


@routine
def _shift(queues: Queues, stage: int, job: int, machine: int, place: int) -> None:
    """Close the job's gap in its old queue, and open one at its new place."""
    places = row_of(queues.place, stage)
    source, origin = at(row_of(queues.machine, stage), job), at(places, job)
    old, new = row_of(queues.queue, source), row_of(queues.queue, machine)
    for t in range(origin, place if machine == source else at(queues.length, source) - 1):
        put(old, t, at(old, t + 1))
        put(places, at(old, t), t)
    for t in range(origin if machine == source else at(queues.length, machine), place, -1):
        put(new, t, at(new, t - 1))
        put(places, at(new, t), t)
    put(new, place, job)
    put(places, job, place)
    put(row_of(queues.machine, stage), job, machine)
    queues.length[source] -= 1
    queues.length[machine] += 1
