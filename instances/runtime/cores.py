"""A run's cores, divided between two sides while both are at work.

Each side numbers its workers from 0, and a side with k cores has its first k workers running. The others
wait inside `EngineContext.over`, which every engine calls many times a second. So an engine needs no code
of its own to be paused, and loses nothing by it.
"""

import threading
from enum import Enum


class Side(Enum):
    SEARCH = "search"
    PROOF = "proof"


class Cores:
    """No more than `count` workers have a turn at any moment. Safe to use from any thread."""

    def __init__(self, count: int, for_proof: int) -> None:
        self.count = count
        self._for_proof = for_proof
        self._working: set[tuple[Side, int]] = set()
        self._highest_proof_worker = 0
        self._changed = threading.Condition()

    def allot(self, for_proof: int) -> None:
        """Give so many cores to the proof, and the rest to the search."""
        with self._changed:
            self._for_proof = for_proof
            self._changed.notify_all()

    def take_turn(self, side: Side, worker: int, timeout: float = 0) -> bool:
        """Keep or get a core, waiting up to `timeout` seconds. A worker that must pause gives it up."""
        key = side, worker
        with self._changed:
            if side is Side.PROOF:
                self._highest_proof_worker = max(self._highest_proof_worker, worker)
            if not self._may_run(side, worker):
                self.leave(side, worker)
            granted = self._changed.wait_for(lambda: self._may_run(side, worker), timeout)
            if granted:
                self._working.add(key)
            return granted

    def leave(self, side: Side, worker: int) -> None:
        """Give up the worker's core, if it has one."""
        with self._changed:
            if (side, worker) in self._working:
                self._working.remove((side, worker))
                self._changed.notify_all()

    def proof_demand(self) -> int:
        """How many cores the proof has asked for since the last call, and at least 1."""
        with self._changed:
            demand = self._highest_proof_worker + 1
            self._highest_proof_worker = 0
            return demand

    def _may_run(self, side: Side, worker: int) -> bool:
        allotted = self._for_proof if side is Side.PROOF else self.count - self._for_proof
        return worker < allotted and ((side, worker) in self._working or len(self._working) < self.count)
