"""Fills the table by position, in integers. Costs here are times, multiplied by whole flows."""

from functools import partial
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, at, by_lane, maximum, minimum, put, rolled, row_of, spread
from flowshop.instances.kernels.lanes import bits as lane_bits
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.tasks import run_each
from flowshop.models.priced.arcs import Arcs, leads_of
from flowshop.models.priced.by_position.flows import Flows, crossing_of
from flowshop.models.priced.line import Line
from flowshop.models.priced.table import VALUE_BITS, Table

MOST_EXCESS = 2**30  # an excess is cut off here, to fit 32 bits
NO_PATH = 2**62
WORK_PER_CALL = 20_000_000  # jobs² × stages × successors between two looks at the clock


class Pairs(NamedTuple):
    """The arcs, for 32 jobs at once."""

    step: Array  # [job, block, stage, lane], to the jobs in the lanes
    lead: Array  # [job, block, stage − 1, lane], over the jobs in the lanes
    wait: Array  # [job, block, stage − 1, lane]: the leads of the jobs in the lanes over it, or 0 if less


def pairs_of(line: Line, arcs: Arcs) -> Pairs:
    leads = leads_of(line, arcs)
    tables = arcs.step.transpose(1, 0, 2).astype(np.int32), leads, leads.transpose(1, 0, 2).clip(0)
    return Pairs(*(np.ascontiguousarray(by_lane(table).swapaxes(0, 1)) for table in tables))


class _Position(NamedTuple):
    """What placing one job costs."""

    mass: Ints  # [stage], on the front before it
    paired: Ints  # [stage − 1]: the crossing flow that sees the previous job
    tripled: Ints  # [stage − 1]: the part of that which also sees the job before
    own: Ints  # [job]: what does not depend on the previous job, and the least rest after it
    excess_after: Array  # [job, previous]: the rest's excess over the least
    rest: Ints  # [previous]: to be filled with the least cost from here
    excess: Array  # [previous, block, lane]: to be filled with the excess for each job before that


def table_for(
    line: Line, pairs: Pairs, prices: Floats, flows: Flows, successors: int, context: EngineContext
) -> Table | None:
    """Prices are in ticks. More `successors` see more of the waiting. None if time runs out."""
    jobs, blocks, stages, _ = pairs.step.shape
    bits = flows.bits
    whole_prices = prices.clip(-jobs * line.longest, jobs * line.longest).astype(np.int64)
    mass = flows.whole_mass()
    crossing = crossing_of(mass)
    # A machine's idle time before a job costs its mass. The waits of that job and the next share this.
    paired = np.minimum(crossing, mass[:-1, :-1])
    tripled = np.minimum(paired, np.roll(mass[:-1, :-1] - paired, 1, axis=0))

    rest = np.zeros((jobs + 1, jobs), np.int64)
    excess = np.zeros((jobs, blocks, WIDTH), np.int32)
    values = np.zeros((context.threads, blocks * WIDTH), np.int64)
    lanes = np.zeros((context.threads, 1, WIDTH), np.int32)
    per_call = 1 + WORK_PER_CALL // (jobs * stages * (successors + 2))

    def fill(position: _Position, first: int, worker: int) -> None:
        stop = min(jobs, first + per_call)
        _fill(pairs, position, successors, first, stop, values[worker], lanes[worker])

    for length in range(jobs - 1, 0, -1):
        own = line.processing[:, 1:] @ crossing[length] - (whole_prices << bits) + rest[length + 1]
        after, excess = excess.reshape(jobs, -1), np.empty_like(excess)
        position = _Position(mass[length], paired[length], tripled[length], own, after, rest[length], excess)
        if not run_each(context, range(0, jobs, per_call), partial(fill, position)):
            return None

    rate = int(line.rate[0])
    costs = rest.T * rate >> bits
    cost_bits = (int(np.abs(costs).max()) >> VALUE_BITS).bit_length()
    entries = np.ascontiguousarray(costs >> cost_bits, np.int32)
    weights = np.ascontiguousarray(mass, np.int32)
    return Table(entries, rate * (whole_prices - line.date), weights, True, bits, cost_bits, rate)


@kernel
def _fill(
    pairs: Pairs, position: _Position, successors: int, first: int, stop: int, values: Ints, lanes: Array
) -> None:
    """For each last job b from `first` to `stop`, in O(jobs × stages × successors):

        value[c] = mass · step[b, c] + paired · lead[b, c]⁺ + own[c] + excess_after[c, b]
        rest[b] + excess[b, a] = min over c ∉ {a, b} of value[c] + tripled · more[a, b, c]
        more[a, b, c] = (lead[a, b]⁺ + lead[b, c])⁺ − lead[b, c]⁺

    Only the cheapest `successors` c are tried. The next one's value bounds all others, as more ≥ 0.
    """
    jobs, blocks = len(position.own), pairs.step.shape[1]
    for b in range(first, stop):
        for block in range(blocks):
            step, lead = row_of(row_of(pairs.step, b), block), row_of(row_of(pairs.lead, b), block)
            cost = at(step, len(lead)) * at(position.mass, len(lead))
            for k in range(len(lead)):
                rolled()
                cost += at(step, k) * at(position.mass, k) + maximum(at(lead, k), 0) * at(position.paired, k)
            put(lanes, 0, cost)
            for c in range(block * WIDTH, min(jobs, (block + 1) * WIDTH)):
                values[c] = lanes[0, c % WIDTH] + position.own[c] + position.excess_after[c, b]
            put(row_of(position.excess, b), block, spread(MOST_EXCESS, lanes))
        values[b] = NO_PATH
        for rank in range(successors + 1):
            c = 0
            for job in range(jobs):
                if values[job] < values[c]:
                    c = job
            if not rank:
                position.rest[b] = values[c]
            dearer = min(values[c] - position.rest[b], MOST_EXCESS)
            values[c] = NO_PATH
            if not _lower_excess(pairs, position, b, c, dearer, rank == successors):
                break


@inline
def _lower_excess(pairs: Pairs, position: _Position, b: int, c: int, dearer: int, for_all: bool) -> bool:
    """Try c after b, or with `for_all` any job that is no cheaper. Say whether a dearer one could matter."""
    excess, lead = row_of(position.excess, b), row_of(row_of(pairs.lead, b), c // WIDTH)
    kept = excess[c // WIDTH, c % WIDTH]
    matters = False
    for block in range(len(excess)):
        wait, room = row_of(row_of(pairs.wait, b), block), at(excess, block) - dearer
        if lane_bits(room > 0):
            matters = True
            more = room - room
            for k in range(0 if for_all else len(wait)):
                rolled()
                more += maximum(at(wait, k) + min(0, lead[k, c % WIDTH]), 0) * at(position.tripled, k)
            put(excess, block, minimum(room, more) + dearer)
    if not for_all:
        excess[c // WIDTH, c % WIDTH] = kept
    return matters
