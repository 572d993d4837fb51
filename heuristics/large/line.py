"""A large permutation shop as kernels see it, and the passes over its whole sequence.

A table of setups by arc and stage would take 2 GB at 5,000 jobs and 20 stages. So the shop's own matrices
are read where they lie, and a setup is added to a machine's time before the recurrence sees the job.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, Lanes, Row, at, present, put, rolled, row_of, spread
from flowshop.instances.kernels.layout import data_without_setups, initial_setups_on_clock
from flowshop.instances.kernels.permutation import (
    BACK,
    FRONT,
    PermutationData,
    advance,
    advance_front,
    delay_of,
)
from flowshop.instances.shop import Shop

NO_JOB = -1  # before a machine's first


class Setups(NamedTuple):
    """The setups that `data_without_setups` leaves out."""

    stages: Ints  # those that have any
    matrices: Ints  # [matrix, previous, next]: between jobs or between families
    place: Ints  # [job]: its row and column there
    matrix: Ints  # [stage]: its matrix, or −1
    initial: Ints  # [job, stage]
    visits: Array  # [job, stage]


class Front(NamedTuple):
    """The machines after some first jobs of a sequence."""

    heads: Array  # a row of the recurrence
    last: Ints  # [stage]: its last job, kept only where it has setups

    def copy(self) -> "Front":
        return Front(self.heads.copy(), self.last.copy())


class Line:
    """A shop's data, which all threads share."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.data = data_without_setups(shop)
        self.lag = 0 if self.data.routes else int(shop.transfer.sum())  # of the last stage's clock
        initial = initial_setups_on_clock(shop, is_routed=self.data.routes is not None)
        stages = np.flatnonzero((shop.setup_matrix >= 0) | initial.any(axis=0))
        matrix, visits = shop.setup_matrix.copy(), np.array(shop.visits, order="C")
        initial = np.array(initial, order="C")
        self.setups = Setups(stages, shop.setup_times, shop.setup_index, matrix, initial, visits)

    def empty_front(self) -> Front:
        return Front(self.data.edges[FRONT].copy(), np.full(self.shop.stages, NO_JOB))

    def front_after(self, jobs: Ints) -> Front:
        front = self.empty_front()
        _run(self.data, self.setups, front, jobs, np.empty(self.shop.jobs, np.int64))
        return front

    def ends(self, order: Ints) -> Ints:
        """[job]: its last end in a whole sequence, on the shop's clock."""
        ends = np.empty(self.shop.jobs, np.int64)
        delay = _run(self.data, self.setups, self.empty_front(), order, ends)
        return ends + (delay + self.lag)

    def tails(self, jobs: Ints) -> Array:
        """The tails of the last jobs of a sequence. Only for a classic shop."""
        tails: Array = self.data.edges[BACK].copy()
        _run_backward(self.data, self.setups, jobs, tails, np.zeros_like(tails))
        return tails

    def delay_costs(self, front: Front, jobs: Ints, prices: Floats, delay: int) -> Floats:
        """[stage]: what the last jobs lose if that one machine is free so much later.

        A job loses its price for each tick by which it ends later. Each lane tries one machine, and
        lane 0 none.
        """
        costs = []
        for first in range(0, self.shop.stages, WIDTH - 1):
            stages = np.arange(first, min(first + WIDTH - 1, self.shop.stages))
            heads = np.repeat(front.heads[:, None], WIDTH, axis=1)
            heads[stages, 1 + stages - first] += delay
            losses = np.zeros(WIDTH)
            _probe(self.data, self.setups, heads, front.last.copy(), jobs, prices, heads[:1].copy(), losses)
            costs.append(losses[1 : 1 + len(stages)])
        return np.concatenate(costs)


@inline
def setup_of(setups: Setups, stage: int, previous: int, job: int) -> int:
    """0 where the job skips the stage."""
    matrix = at(setups.matrix, stage)
    if not setups.visits[job, stage] or (previous != NO_JOB and matrix < 0):
        return 0
    if previous == NO_JOB:
        return int(at(row_of(setups.initial, job), stage))
    after = row_of(row_of(setups.matrices, matrix), at(setups.place, previous))
    return int(at(after, at(setups.place, job)))


@inline
def _append(data: PermutationData, setups: Setups, heads: Row, last: Ints, job: int, ready: Lanes) -> Lanes:
    """Add a job to one row of heads or to 32, and return its end. O(stages)."""
    for stage in setups.stages:
        rolled()
        put(heads, stage, at(heads, stage) + setup_of(setups, stage, at(last, stage), job))
        if setups.visits[job, stage]:
            put(last, stage, job)
    dates, penalties = row_of(data.date, job), row_of(data.penalty, job)
    processing = row_of(data.processing, job)
    return advance_front(data, heads, heads, job, None, processing, ready, False, dates, penalties)


@kernel
def _run(data: PermutationData, setups: Setups, front: Front, jobs: Ints, ends: Ints) -> int:
    """Append the jobs and write down their ends, in O(jobs × stages).

    Returns how much later they end if the machines may not idle and no job follows.
    """
    for job in jobs:
        put(ends, job, _append(data, setups, front.heads, front.last, job, at(data.release, job)))
    if present(data.no_idle):
        return int(delay_of(data, front.heads, 0))
    return 0


@kernel
def _run_backward(data: PermutationData, setups: Setups, jobs: Ints, tails: Array, row: Array) -> None:
    """Prepend the jobs, from the last to the first, in O(jobs × stages). `row` holds their setups."""
    for position in range(len(jobs) - 1, -1, -1):
        job = at(jobs, position)
        ready = at(data.release, job) * present(data.no_idle)  # other tails know nothing of releases
        advance(data, tails, tails, row, row_of(data.processing, job), ready, False, BACK, None, None)
        if position:
            for stage in setups.stages:
                put(row, stage, setup_of(setups, stage, at(jobs, position - 1), job))


@kernel
def _probe(
    data: PermutationData,
    setups: Setups,
    heads: Array,
    last: Ints,
    jobs: Ints,
    prices: Floats,
    ends: Array,
    losses: Floats,
) -> None:
    """losses[lane] = the sum of price × (the job's end in that lane − that in lane 0). O(jobs × stages)."""
    for job in jobs:
        put(ends, 0, _append(data, setups, heads, last, job, spread(at(data.release, job), heads)))
        price = prices[job]
        if price:
            own = row_of(ends, 0)
            plain = at(own, 0)
            for lane in range(WIDTH):
                losses[lane] += price * (at(own, lane) - plain)
