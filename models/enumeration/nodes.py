"""Partial schedules, many at once, and the dominance between them."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.shop import Shop

LEADERS = 12  # of each group of nodes, that all the others are compared with. More seldom beat any


class Nodes(NamedTuple):
    """The last axis of each array runs over the nodes."""

    ends: Ints  # [job, node]: of the job's last operation so far, or its release
    is_open: Array  # [job, node]: it has yet to be placed, in the sequence or at the present stage
    free: Ints  # [machine, node]: from when the machine can be set up for its next job
    previous: Ints  # [machine, node]: its last job, or the dummy
    steps: Ints  # [level, node]: the decisions that led here

    @classmethod
    def root(cls, shop: Shop, is_open: Array) -> "Nodes":
        """The empty schedule."""
        free = np.zeros((shop.machines, 1), np.int64)
        return cls(shop.release[:, None], is_open[:, None], free, free + shop.jobs, steps=free[:0])

    @property
    def size(self) -> int:
        return int(self.ends.shape[1])

    def chosen(self, indices: Ints) -> "Nodes":
        """A copy of these nodes."""
        return Nodes(*(array.take(indices, axis=1) for array in self))

    def after(self, steps: Ints) -> "Nodes":
        """With one more decision for each node."""
        return self._replace(steps=np.vstack([self.steps, steps]))


def undominated(groups: Ints, measures: Ints) -> Ints:
    """The indices of the nodes, less those for which another of the group was found no greater in anything.

    Nodes are of one group if they agree in all `groups` [row, node]. Of equal nodes, one stays.
    """
    rest = np.lexsort((measures.sum(axis=0, dtype=float), *groups))
    groups = groups[:, rest]
    group = np.append(0, (groups[:, 1:] != groups[:, :-1]).any(axis=0).cumsum())
    kept = []
    for _ in range(LEADERS):
        if not len(rest):
            break
        leads = np.append(True, group[1:] != group[:-1])
        kept.append(rest[leads])
        leader = rest[leads][leads.cumsum() - 1]
        stays = (measures.take(rest, axis=1) < measures.take(leader, axis=1)).any(axis=0)
        rest, group = rest[stays], group[stays]
    return np.concatenate([*kept, rest])
