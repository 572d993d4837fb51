"""How a beam's nodes came about, in little more memory than one level takes."""

import numpy as np

from flowshop.heuristics.permutation.beams.levels import JOB_BITS, JOB_MASK
from flowshop.instances.arrays import Ints

RECENT_CODES = 500_000  # a beam writes down about so many before those without descendants are dropped
FEWEST_RECENT_LEVELS = 12  # most nodes have no descendants so many levels later


class History:
    """The kernel writes the codes of each level to `recent`, over and over."""

    def __init__(self, jobs: int, widest: int) -> None:
        levels = min(jobs, max(FEWEST_RECENT_LEVELS, RECENT_CODES // widest))
        self.recent = np.empty((levels, widest), np.int64)
        self._kept: list[Ints] = []  # [depth][node]

    def room(self, depth: int) -> int:
        """How many levels may be added to so many, before `keep` must be called."""
        return len(self._kept) + len(self.recent) - depth

    def keep(self, sizes: Ints) -> None:
        """Take over the full `recent`, and drop every node of which the last level has no descendant."""
        kept = self._kept
        old = len(kept)
        kept += [codes[:size] for codes, size in zip(self.recent, sizes[old + 1 :], strict=False)]
        kept[-1] = kept[-1].copy()
        for depth in range(len(kept) - 1, 0, -1):
            parents = kept[depth] >> JOB_BITS
            lives = np.zeros(len(kept[depth - 1]), bool)
            lives[parents] = True
            if depth <= old and lives.all():
                break
            kept[depth - 1] = kept[depth - 1][lives]
            kept[depth] = ((lives.cumsum() - 1)[parents] << JOB_BITS) + (kept[depth] & JOB_MASK)

    def jobs_of(self, node: int, depth: int) -> Ints:
        """The jobs of a node of the last level, in the order in which they were placed."""
        jobs = []
        for codes in reversed([*self._kept, *self.recent[: depth - len(self._kept)]]):
            node, job = divmod(codes.item(node), 2**JOB_BITS)
            jobs.append(job)
        return np.array(jobs[::-1], np.int64)
