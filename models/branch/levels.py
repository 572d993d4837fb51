"""A level of the tree over subsets: how it lies in memory, and how it is cut into batches of work."""

import threading
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.kernels.permutation import PermutationData

# A node's facts. COST is that of its jobs; where only the greatest counts, it is raised to the node's bound.
# CHILDREN has a bit for each job that may come next. The other two hold its sequence, after the dummy.
COST, CHILDREN, RECENT_JOBS, EARLIER_JOBS = NODE_FACTS = range(4)
JOB_BITS = 5
JOB_MASK = (1 << JOB_BITS) - 1
WORD_BITS = 12 * JOB_BITS  # so two words hold the dummy and 23 jobs

# A run is a range of nodes that share their open jobs and their last job. None has a bound below LEAST.
OPEN_JOBS, FIRST, STOP, CHILD_COUNT, LEAST = RUN_FACTS = range(5)
RUN_BYTES = 2 * 8 * len(RUN_FACTS)  # twice, since the runs are copied to be sorted


class Nodes(NamedTuple):
    """Partial sequences of one length."""

    fronts: Array  # [node, stage]: when each machine is free
    facts: Ints  # [node, NODE_FACTS]


class Batch(NamedTuple):
    """The runs that one call of the kernel expands."""

    runs: Ints  # [run, RUN_FACTS], sorted by their open jobs
    children: int


def empty_nodes(data: PermutationData, room: int) -> Nodes:
    """Room for so many nodes. Its memory is taken only as it fills."""
    fronts = np.empty((room, data.processing.shape[1]), data.processing.dtype)
    return Nodes(fronts, np.empty((room, len(NODE_FACTS)), np.int64))


def node_bytes(data: PermutationData) -> int:
    return int(data.processing[0].nbytes) + 8 * len(NODE_FACTS)


def sequence_of(facts: Ints, length: int) -> list[int]:
    """The jobs of the node that has these facts."""
    packed = int(facts[EARLIER_JOBS]) << WORD_BITS | int(facts[RECENT_JOBS])
    return [packed >> JOB_BITS * place & JOB_MASK for place in reversed(range(length))]


class Level:
    """The nodes of one length, or as many of them as fit. Threads `add` to it until it is closed."""

    def __init__(self, data: PermutationData, length: int, room: int) -> None:
        self.length = length
        self.nodes = empty_nodes(data, room)
        self.count = 0
        self.size = 0  # in bytes
        self.batches: list[Batch] = []  # that still lack their children
        self._node_bytes = node_bytes(data)
        self._runs = [np.empty((0, len(RUN_FACTS)), np.int64)]
        self._lock = threading.Lock()

    def add(self, nodes: Nodes, runs: Ints) -> None:
        """Copy in these runs, whose nodes are the first of `nodes`."""
        count = int(runs[-1, STOP]) if len(runs) else 0
        runs = runs.copy()
        with self._lock:
            first = self.count
            self.count += count
            self.size += count * self._node_bytes + len(runs) * RUN_BYTES
            self._runs.append(runs)
        runs[:, FIRST : STOP + 1] += first
        self.nodes.fronts[first : first + count] = nodes.fronts[:count]
        self.nodes.facts[first : first + count] = nodes.facts[:count]

    def close(self, most_children: int) -> None:
        """Cut the runs into batches. Those of one set stay together if they can, to dominate each other."""
        runs = np.concatenate(self._runs)
        self._runs.clear()
        runs = runs.take(np.argsort(runs[:, OPEN_JOBS]), axis=0)
        sets = runs[:, OPEN_JOBS].copy()
        before = np.append(0, runs[:, CHILD_COUNT].cumsum())
        first = 0
        while first < len(runs):
            stop = int(before.searchsorted(before[first] + most_children, "right")) - 1
            if stop < len(runs) and sets[stop] != sets[first]:
                stop = int(sets.searchsorted(sets[stop]))
            self.batches.append(Batch(runs[first:stop], int(before[stop] - before[first])))
            first = stop

    def least_open(self) -> int:
        """The least bound of the nodes that still lack their children."""
        return min((int(batch.runs[:, LEAST].min()) for batch in self.batches), default=NEVER)
