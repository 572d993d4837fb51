"""The kernel that gives a batch of nodes of the subset tree their children.

A child is bounded by its own children, all at once, and is kept only if one of those may be below the limit.
Most are not, so they never meet the dearer test of dominance, and take no memory.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import Blocks
from flowshop.instances.kernels.costs import combine, cost_of, has_job_costs
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import (
    WIDTH,
    Table,
    at,
    bits,
    lowest_bit,
    maximum,
    put,
    rolled,
    row_of,
    spread,
)
from flowshop.instances.kernels.permutation import PermutationData, append
from flowshop.instances.shop import Shop
from flowshop.models.branch import levels
from flowshop.models.branch.dominance import GROUP_SIZE, Group, admit, new_group
from flowshop.models.branch.levels import JOB_BITS, JOB_MASK, WORD_BITS, Nodes
from flowshop.models.branch.tails import Tails, rate_of

PARENT, CHILDREN, CHILD_COUNT, BOUND = MEMBER_FACTS = range(4)


class Scratch(NamedTuple):
    """One thread's own."""

    nodes: Nodes  # the children
    runs: Ints  # [run, RUN_FACTS]: of the children
    parents: Array  # [job, place]: the nodes of one set that the job may follow
    parent_count: Ints  # [job]
    group: Group
    members: Ints  # [place in the group, MEMBER_FACTS]
    tails: Array  # [stage, lane]: rate × setup + the table's entry, for each open job as the next
    bounds: Array  # [1, lane]
    front: Array  # [stage]


def new_scratch(shop: Shop, data: PermutationData, tails: Tails, most_children: int) -> Scratch:
    stages = data.processing.shape[1]
    return Scratch(
        nodes=levels.empty_nodes(data, most_children),
        runs=np.empty((most_children, len(levels.RUN_FACTS)), np.int64),
        parents=np.empty((shop.jobs, most_children), np.int32),
        parent_count=lanes.zeros((shop.jobs,), np.int64),
        group=new_group(shop, data),
        members=np.empty((GROUP_SIZE, len(MEMBER_FACTS)), np.int64),
        tails=lanes.zeros((stages, WIDTH), tails.entries.dtype),
        bounds=lanes.zeros((1, WIDTH), tails.entries.dtype),
        front=lanes.zeros((stages,), data.processing.dtype),
    )


@kernel
def expand(
    data: PermutationData,
    blocks: Blocks,
    tails: Tails,
    endings: Table,
    nodes: Nodes,
    runs: Ints,
    scratch: Scratch,
    limit: int,
) -> int:
    """Write the runs' children that may be below the limit into the scratch. Returns their number of runs.

    After a child, with `job` next, the open jobs cost at least the greatest over k of
    rate × (front[k] + setup[k]) + tails[open jobs, job, k]. Takes O(stages) a child, beside dominance.
    """
    done = written = 0
    while done < len(runs):
        parents_open = at(row_of(runs, done), levels.OPEN_JOBS)
        while done < len(runs) and at(row_of(runs, done), levels.OPEN_JOBS) == parents_open:
            _list_parents(nodes, row_of(runs, done), scratch)
            done += 1
        for job in range(len(tails.rates)):
            count = at(scratch.parent_count, job)
            if not count:
                continue
            put(scratch.parent_count, job, 0)
            open_jobs = parents_open ^ 1 << job
            rate = rate_of(data, tails, open_jobs)
            price = _gather(tails, open_jobs, data.costs.rate, scratch.tails)
            by_release = spread(at(blocks.release, 0), scratch.tails) * rate + at(scratch.tails, 0)
            setups = row_of(row_of(blocks.into, 0), at(blocks.into_row, job))
            for k in range(len(scratch.front)):
                rolled()
                put(scratch.tails, k, spread(at(setups, k), scratch.tails) * rate + at(scratch.tails, k))
            by_endings = at(endings, open_jobs)
            size = 0
            for index in range(count):
                parent = at(row_of(scratch.parents, job), index)
                facts = row_of(nodes.facts, parent)
                last = at(facts, levels.RECENT_JOBS) & JOB_MASK
                end = append(data, row_of(nodes.fronts, parent), scratch.front, last, job)
                cost = combine(data.costs, at(facts, levels.COST), cost_of(data.costs, job, end))
                bound = combine(data.costs, cost, by_endings) if has_job_costs(data.costs) else end
                member = row_of(scratch.members, size)
                if open_jobs:
                    bounds = by_release
                    for k in range(len(scratch.front)):
                        rolled()
                        bounds = maximum(bounds, at(scratch.tails, k) + rate * at(scratch.front, k))
                    put(scratch.bounds, 0, bounds)
                    allowed = min(max(limit - cost if data.costs.is_sum else limit, 0), tails.highest)
                    least = _note_children(open_jobs & bits(bounds < allowed), scratch.bounds, member)
                    bound = max(bound, combine(data.costs, cost, least) if least < NEVER else limit)
                if bound < limit:
                    if has_job_costs(data.costs) and not data.costs.is_sum:
                        cost = bound  # no cost below the bound can matter, so more nodes dominate
                    put(member, PARENT, parent)
                    put(member, BOUND, bound)
                    size += admit(data, scratch.group, size, scratch.front, cost, price)
                if size == len(scratch.members) or (size and index == count - 1):
                    _write_run(nodes, job, open_jobs, size, scratch, written)
                    written += 1
                    size = 0
    return written


@inline
def _list_parents(nodes: Nodes, run: Ints, scratch: Scratch) -> None:
    """List each node of the run under the jobs that may follow it."""
    for node in range(at(run, levels.FIRST), at(run, levels.STOP)):
        children = at(row_of(nodes.facts, node), levels.CHILDREN)
        while children:
            job = lowest_bit(children)
            children &= children - 1
            put(row_of(scratch.parents, job), at(scratch.parent_count, job), node)
            put(scratch.parent_count, job, at(scratch.parent_count, job) + 1)


@inline
def _gather(tails: Tails, open_jobs: int, rates: Table, by_lane: Array) -> int:
    """Put the table's entries for the set into the lanes of its jobs. Returns the jobs' total rate."""
    row = at(tails.first_row, open_jobs)
    price = 0
    while open_jobs:
        job = lowest_bit(open_jobs)
        open_jobs &= open_jobs - 1
        for k in range(len(by_lane)):
            rolled()
            put(row_of(by_lane, k), job, at(row_of(tails.entries, row), k))
        row += 1
        price += at(rates, job)
    return price


@inline
def _note_children(children: int, bounds: Array, member: Ints) -> int:
    """Note which children a member has, and how many. Returns their least bound, or `NEVER`."""
    put(member, CHILDREN, children)
    least = NEVER
    count = 0
    while children:
        least = min(least, at(row_of(bounds, 0), lowest_bit(children)))
        children &= children - 1
        count += 1
    put(member, CHILD_COUNT, count)
    return least


@inline
def _write_run(parents: Nodes, job: int, open_jobs: int, size: int, scratch: Scratch, number: int) -> None:
    """Make a run of the group's survivors, after those that the scratch has."""
    group, run = scratch.group, row_of(scratch.runs, number)
    node = at(row_of(scratch.runs, number - 1), levels.STOP) if number else 0
    put(run, levels.FIRST, node)
    least = NEVER
    child_count = 0
    for place in range(size):
        block, lane = place // WIDTH, place % WIDTH
        if not at(group.alive, block) >> lane & 1:
            continue
        for k in range(len(scratch.front)):
            rolled()
            put(row_of(scratch.nodes.fronts, node), k, at(row_of(row_of(group.fronts, block), k), lane))
        member, facts = row_of(scratch.members, place), row_of(scratch.nodes.facts, node)
        parent = row_of(parents.facts, at(member, PARENT))
        recent, earlier = at(parent, levels.RECENT_JOBS), at(parent, levels.EARLIER_JOBS)
        put(facts, levels.COST, at(row_of(group.costs, block), lane))
        put(facts, levels.CHILDREN, at(member, CHILDREN))
        put(facts, levels.RECENT_JOBS, (recent << JOB_BITS | job) & (1 << WORD_BITS) - 1)
        put(facts, levels.EARLIER_JOBS, earlier << JOB_BITS | recent >> WORD_BITS - JOB_BITS)
        least = min(least, at(member, BOUND))
        child_count += at(member, CHILD_COUNT)
        node += 1
    put(run, levels.OPEN_JOBS, open_jobs)
    put(run, levels.STOP, node)
    put(run, levels.CHILD_COUNT, child_count if open_jobs else 0)
    put(run, levels.LEAST, least)
