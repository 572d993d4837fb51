"""The Lagrangian subproblem: each machine's cheapest path through its nodes, at given prices.

A path may leave jobs out or repeat them, but not as a-a or a-b-a unless the machine idles in between.
All is in integers. A label is a path's price × 2^JOB_BITS + the job before its last, so that the least of
two labels carries that job along.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import at, put, row_of, where
from flowshop.models.time_indexed.network import ARRIVAL, COST, END, JOB, OPERATION, START, Network, Nodes

JOB_BITS = 10
ANY_JOB = 2**JOB_BITS - 1  # in a label: no job is barred from coming next
NO_LABEL = 2**61 + ANY_JOB  # stays above half of this when a path's prices are added
NONE = -1
ENTRY = 4  # numbers for a job and a period: its best label, the best after another job, and their indices


class Scratch(NamedTuple):
    """A node has two labels, at the indices 2 × node and 2 × node + 1."""

    price: Ints  # [node]
    label: Ints  # [index]
    source: Array  # [index]: the index of the label that it extends
    link: Array  # [node]: the next in its list
    last: Ints  # [machine]: the index of its least label
    # Each thread needs its own of the rest.
    beginning: Ints  # [period]: the first in the list of nodes that begin then
    finishing: Ints  # [period]: the same for those that are done then, with the least setup
    cheapest: Ints  # [period]: the index of the least label that is done by then
    pending: Ints  # [period]: the least of the labels known so far that will be done by then
    recent: Ints  # [job, period in a ring, ENTRY], flattened
    active: Ints  # the jobs with a label below the one that any job may follow
    is_active: Ints  # [job]


def new_scratch(network: Network, nodes: Nodes) -> Scratch:
    count = len(nodes.table)
    jobs = network.opening.shape[1]
    ring = 2 ** int(network.memory.max() + 1).bit_length()
    beginning, finishing, cheapest, pending = np.empty((4, network.periods + 2), np.int64)
    return Scratch(
        price=np.empty(count, np.int64),
        label=np.empty(2 * count, np.int64),
        source=np.empty(2 * count, np.int32),
        link=np.empty(count, np.int32),
        last=np.empty(len(network.memory), np.int64),
        beginning=beginning,
        finishing=finishing,
        cheapest=cheapest,
        pending=pending,
        recent=np.empty(jobs * ring * ENTRY, np.int64),
        active=np.empty(jobs, np.int64),
        is_active=np.zeros(jobs, np.int64),
    )


def beside(scratch: Scratch) -> Scratch:
    """Scratch for a further thread, which works on other machines of the same nodes."""
    shared = Scratch._fields.index("beginning")
    return Scratch(*scratch[:shared], *map(np.zeros_like, scratch[shared:]))


@routine
def price_nodes(network: Network, nodes: Nodes, track: int, levels: Ints, price: Ints) -> None:
    """price = cost − the operation's reward + its curve at the arrival − the previous one's at the start."""
    for node in range(nodes.first[track], nodes.first[track + 1]):
        row = row_of(nodes.table, node)
        own = row_of(levels, at(row, OPERATION))
        before = row_of(levels, at(network.previous, at(row, OPERATION)))
        arriving = at(own, at(row, ARRIVAL) + 1)
        starting = at(before, at(row, START) + 1)
        put(price, node, at(row, COST) - at(own, 0) + arriving - starting)


@inline
def _merge(recent: Ints, entry: int, label: Ints, index: int) -> None:
    """Keep the best label of a job, and the best with another job before it."""
    old, new = at(recent, entry), at(label, index)
    same = (old ^ new) & ANY_JOB == 0
    if new < old:
        if not same:
            put(recent, entry + 1, old)
            put(recent, entry + 3, at(recent, entry + 2))
        put(recent, entry, new)
        put(recent, entry + 2, index)
    other = index + (same or new < old)
    if at(label, other) < at(recent, entry + 1):
        put(recent, entry + 1, at(label, other))
        put(recent, entry + 3, other)


@routine
def sweep(network: Network, nodes: Nodes, machine: int, backward: int, prunes: int, scratch: Scratch) -> int:
    """Label a machine's nodes. Return the index of the least label, or NONE if the empty path is best.

        label[j, t] = price[j, t] + min over the jobs i of the least label of i that ends by t − setup[i, j]

    Any job may follow a label that is older than the machine's memory, so only the jobs with a better one
    are tried. O((nodes + periods) × those jobs).
    """
    price, label, source, link, _, beginning, finishing, cheapest, pending, recent, active, is_active = (
        scratch
    )
    ring = len(recent) // (ENTRY * len(active))
    memory = network.memory[machine]
    setups = row_of(row_of(network.setups, backward), machine)
    opening = row_of(network.opening, machine)
    first_period, last_period = network.periods, 0
    for period in range(len(beginning)):
        put(beginning, period, NONE)
        put(finishing, period, NONE)
    for node in range(nodes.first[machine], nodes.first[machine + 1]):
        row = row_of(nodes.table, node)
        begin = network.periods - at(row, END) if backward else at(row, START)
        put(link, node, at(beginning, begin))
        put(beginning, begin, node)
        first_period = min(first_period, begin)
        last_period = max(last_period, begin)

    best = done = free = NONE  # the least label of all, of those that are done, and of those beyond memory
    best_label = 0
    done_label = free_label = NO_LABEL
    count = 0
    reach = 0  # `pending` is filled up to here
    put(pending, 0, NO_LABEL)
    for period in range(first_period, last_period + 1):
        now = period & (ring - 1)
        kept = 0
        for place in range(count):  # carry the labels on, and drop the jobs that the free label beats
            job = at(active, place)
            old = (job * ring + ((period - 1) & (ring - 1))) * ENTRY
            for field in range(ENTRY):
                put(recent, (job * ring + now) * ENTRY + field, at(recent, old + field))
            put(active, kept, job)
            put(is_active, job, at(recent, old) | ANY_JOB < free_label)
            kept += at(is_active, job)
        count = kept

        node = at(finishing, period)
        while node != NONE:
            if at(label, 2 * node) | ANY_JOB < free_label:
                job = at(row_of(nodes.table, node), JOB)
                if not at(is_active, job):
                    put(is_active, job, 1)
                    put(active, count, job)
                    count += 1
                    for past in range(period - memory, period + 1):
                        put(recent, (job * ring + (past & (ring - 1))) * ENTRY, NO_LABEL)
                        put(recent, (job * ring + (past & (ring - 1))) * ENTRY + 1, NO_LABEL)
                _merge(recent, (job * ring + now) * ENTRY, label, 2 * node)
                if at(label, 2 * node) < done_label:
                    done = 2 * node
                    done_label = at(label, done)
            node = at(link, node)
        put(cheapest, period, done)
        if period - memory >= first_period and at(cheapest, period - memory) != NONE:
            free = at(cheapest, period - memory)
            free_label = at(label, free) | ANY_JOB

        following = at(beginning, period)
        while following != NONE:
            node = following
            following = at(link, node)
            row = row_of(nodes.table, node)
            finish = period + at(row, END) - at(row, START) + at(network.least_setup, machine)
            finish = min(finish, network.periods + 1)
            hope = min(done_label, 0) + (at(price, node) << JOB_BITS)
            if prunes and hope > at(pending, max(0, min(reach, finish - memory))):
                continue
            job = at(row, JOB)
            into = row_of(setups, job)
            opens = free_label > ANY_JOB and (backward or period >= at(opening, job))
            least = second = ANY_JOB if opens else free_label
            for place in range(count):
                other = at(active, place)
                entry = (other * ring + ((period - at(into, other)) & (ring - 1))) * ENTRY
                found = at(recent, entry + (at(recent, entry) & ANY_JOB == job)) & ~ANY_JOB | other
                second = min(second, max(least, found))
                least = min(least, found)
            for index in range(2 * node, 2 * node + 2):
                found = where(index == 2 * node, least, second)
                other = found & ANY_JOB
                put(
                    label, index, NO_LABEL if found > NO_LABEL // 2 else found + (at(price, node) << JOB_BITS)
                )
                if other == ANY_JOB:
                    put(source, index, NONE if opens else free)
                else:
                    entry = (other * ring + ((period - at(into, other)) & (ring - 1))) * ENTRY
                    put(source, index, at(recent, entry + 2 + (at(recent, entry) & ANY_JOB == job)))
            if at(label, 2 * node) < best_label:
                best = 2 * node
                best_label = at(label, best)
            put(link, node, at(finishing, finish))
            put(finishing, finish, node)
            while reach < finish:
                reach += 1
                put(pending, reach, at(pending, reach - 1))
            while finish <= reach and at(label, 2 * node) | ANY_JOB < at(pending, finish):
                put(pending, finish, at(label, 2 * node) | ANY_JOB)
                finish += 1
    for place in range(count):
        put(is_active, at(active, place), 0)
    return best


@inline
def cheapest_of_operation(nodes: Nodes, price: Ints, first: int) -> tuple[int, int]:
    """Of the nodes on no path that have the operation of `first`: the cheapest, and where they stop."""
    best = stop = first
    while stop < len(nodes.table) and nodes.table[stop, OPERATION] == nodes.table[first, OPERATION]:
        if at(price, stop) < at(price, best):
            best = stop
        stop += 1
    return best, stop


@kernel
def reduced_costs(
    network: Network, nodes: Nodes, track: int, levels: Ints, scratch: Scratch, out: Ints
) -> int:
    """Return a track's least price, and write by how much that rises if it must use each node.

    The cheapest path through a node costs at least its forward label + its backward label − its price.
    """
    first, stop = nodes.first[track], nodes.first[track + 1]
    price_nodes(network, nodes, track, levels, scratch.price)
    total = 0
    if track == len(network.memory):
        while first < stop:
            best, following = cheapest_of_operation(nodes, scratch.price, first)
            least = min(0, at(scratch.price, best))
            total += least
            for node in range(first, following):
                put(out, node, at(scratch.price, node) - least)
            first = following
        return total
    for backward in range(2):
        best = sweep(network, nodes, track, backward, 0, scratch)
        if not backward and best != NONE:
            total = at(scratch.label, best) >> JOB_BITS
        for node in range(first, stop):
            rest = at(out, node) if backward else -at(scratch.price, node) - total
            put(out, node, rest + (at(scratch.label, 2 * node) >> JOB_BITS))
    return total
