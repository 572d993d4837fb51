"""The state of a depth-first walk, which can be put aside, and split between two threads."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.lanes import WIDTH
from flowshop.models.ends.network import End
from flowshop.models.ends.prices import Usage
from flowshop.models.ends.tables import BARRED

WORD = 32  # jobs in one word of a set
# The entries of a stack's `state`.
DEPTH = 0  # of the node in hand
TOP = 1  # the walk has ended when it is back above this depth
CEILING = 2  # a complete sequence is reported if its length is below this
REPORTED = 3  # the length of the complete sequence that the stack holds, or else -1
NODES = 4


class Stack(NamedTuple):
    """The path from the root. Each depth holds one block of the children of the node at that depth."""

    limit: Ints  # [depth]: no node at this depth has so much excess. The last depth has the leaves
    times: Array  # [depth, column + 1, lane]: the block that the node is in
    weighted: Array  # [depth, lane]: a child's excess plus `paid`
    untried: Ints  # [depth]: a bit for each child
    block: Ints  # [depth]: the next to work out
    job: Ints  # [depth]: the node's last
    lane: Ints  # [depth]: the node's place in its block
    excess: Ints  # [depth]
    paid: Ints  # [depth]: the price of passing all the node's jobs
    code: Ints  # [depth]: of the node's jobs, in the ledger
    least: Ints  # [depth]: the least excess of a node so far
    placed: Ints  # [word]: a bit for each job on the path, and for the dummy
    state: Ints
    sampled_times: Ints  # [column]: these three are totals over a sample of the nodes
    sampled_jobs: Ints  # [job]
    sampled_lasts: Ints  # [job]

    def has_ended(self) -> bool:
        return bool(self.state[DEPTH] < self.state[TOP])

    def can_split(self) -> bool:
        return bool(self.state[DEPTH] > self.state[TOP])

    def split(self) -> "Stack":
        """Hand over the untried children of the top node."""
        other = Stack(*(lanes.zeros(table.shape, table.dtype) for table in self))
        for copy, table in zip(other, self, strict=True):
            copy[:] = table
        for total in other.sampled_times, other.sampled_jobs, other.sampled_lasts:
            total[:] = 0
        top = self.state[TOP]
        for job in self.job[top + 1 : self.state[DEPTH] + 1].tolist():
            other.placed[job // WORD] ^= 1 << job % WORD
        other.untried[top + 1 :] = 0
        other.state[DEPTH] = top
        other.state[NODES] = 0
        self.state[TOP] += 1
        return other


def root(end: End, limit: Ints, ceiling: int = 0) -> Stack:
    """The start of a walk with these limits for the depths from 0 on."""
    jobs, columns = end.own.shape
    depths = len(limit)
    stack = Stack(
        limit=limit,
        times=lanes.zeros((depths, columns + 1, WIDTH), np.int32),
        weighted=lanes.zeros((depths, WIDTH), np.int32),
        untried=np.zeros(depths, np.int64),
        block=np.zeros(depths, np.int64),
        job=np.full(depths, jobs),
        lane=np.zeros(depths, np.int64),
        excess=np.zeros(depths, np.int64),
        paid=np.zeros(depths, np.int64),
        code=np.zeros(depths, np.int64),
        least=np.full(depths, BARRED),
        placed=np.zeros(jobs // WORD + 1, np.int64),
        state=np.zeros(NODES + 1, np.int64),
        sampled_times=np.zeros(columns, np.int64),
        sampled_jobs=np.zeros(jobs, np.int64),
        sampled_lasts=np.zeros(jobs, np.int64),
    )
    stack.placed[-1] = 1 << jobs % WORD
    stack.state[CEILING] = ceiling
    return stack


def all_ended(stacks: list[Stack]) -> bool:
    """Have the parts of a walk covered its whole tree?"""
    return all(stack.has_ended() for stack in stacks)


def nodes_of(stacks: list[Stack]) -> int:
    """How many nodes the parts of a walk have visited."""
    return sum(int(stack.state[NODES]) for stack in stacks)


def usage_of(stacks: list[Stack]) -> Usage | None:
    """The mean of the nodes that the parts of a walk have sampled, if there are any."""
    lasts = np.sum([stack.sampled_lasts for stack in stacks], axis=0)
    jobs = np.sum([stack.sampled_jobs for stack in stacks], axis=0)
    times = np.sum([stack.sampled_times for stack in stacks], axis=0)
    samples = lasts.sum()
    return Usage(times / samples, jobs / samples, (jobs - lasts) / samples) if samples else None
