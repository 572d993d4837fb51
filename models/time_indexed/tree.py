"""Branch and bound on the time-indexed relaxation: the least bound first, on all threads."""

import heapq
import threading
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.tasks import Worker, run_tasks
from flowshop.instances.timing import evaluate
from flowshop.models.time_indexed.ascent import Ascent, Pace
from flowshop.models.time_indexed.branching import fixes_a_plan, on_routes, rounded, split
from flowshop.models.time_indexed.network import Nodes
from flowshop.models.time_indexed.relaxation import REFUTED, SOURCE, Question, Relaxation

PACE = Pace(step=0.35, patience=10.0, cooling=1.0, momentum=0.7, mean_span=0.2, most_runs=3.0)
# More steps for a subproblem give a smaller tree, and fewer a faster one. More nodes need more steps.
FEWEST_STEPS = 50
NODES_PER_STEP = 150
NARROW_GAP = 0.004  # below it the steps shrink with the gap, or their errors would hide it
ROUNDING_EVERY = 16  # subproblems, since timing a plan takes about as long as bounding one
MOST_BYTES = 300_000_000  # of waiting subproblems. Beyond it, each thread goes on depth first
NODES_IN_HAND = 4_000_000  # on all threads together, at about 150 bytes each


class Subproblem(NamedTuple):
    bound: int  # its parent's
    number: int  # falls with time, so that the newest comes first among equals
    kept: Array  # a bit for each node of the root
    prices: Array
    choice: int  # by which it was split off
    doubt: float


@dataclass
class _Work:
    """A subproblem that is being bounded."""

    members: Ints  # its nodes' numbers in the root
    relaxation: Relaxation
    ascent: Ascent
    steps: int = 0


@dataclass(eq=False)
class _Hand:
    """What one thread works on."""

    stack: list[Subproblem] = field(default_factory=list)
    work: _Work | None = None  # on the last of the stack


class Tree:
    """Each schedule within the target lies in a subproblem that waits, is in hand or cannot be split."""

    def __init__(self, question: Question, root: Nodes, prices: Array, bound: int) -> None:
        self._question = question
        self._root = root
        self._pace = PACE._replace(
            step=PACE.step * question.price_scale / float(question.metric[:, 0].mean())
        )
        self._steps = max(FEWEST_STEPS, len(root.table) // NODES_PER_STEP)
        self._numbers = count(0, -1)
        everything = np.packbits(np.ones(len(root.table), bool))
        self._waiting = [Subproblem(bound, next(self._numbers), everything, prices, 0, 0.0)]
        self._most_waiting = MOST_BYTES // (everything.nbytes + prices.nbytes)
        self._hands = [_Hand()]
        self._stuck = question.target + 1  # in ticks: the least bound of those that cannot be split
        self._lock = threading.Lock()
        self._length = max(1.0, question.shop.least_processing.mean() / question.units.grain)
        # Pseudocosts: what splitting by each choice has gained, and for how much doubt.
        self._gains, self._doubts = np.zeros((2, 2 * len(question.network.previous)))
        self._bounded = 0

    def search(self, context: EngineContext) -> None:
        run_tasks(context, list(self._hands), self._step)

    def _step(self, hand: _Hand, worker: Worker) -> list[_Hand]:
        question = self._question
        with self._lock:
            if self._waiting and not hand.stack:
                hand.stack.append(heapq.heappop(self._waiting))
        if hand.stack and (children := self._work(hand)) is not None:
            with self._lock:
                hand.stack.pop()
                hand.work = None
                for child in children:
                    if len(self._waiting) < self._most_waiting:
                        heapq.heappush(self._waiting, child)
                    else:
                        hand.stack.append(child)
        with self._lock:
            unfinished = [*self._waiting[:1], *(own for other in self._hands for own in other.stack)]
            least = min((subproblem.bound for subproblem in unfinished), default=REFUTED)
            question.shared.prove(min(self._stuck, question.in_ticks(least)), SOURCE)
            if question.is_settled:
                return []
            if not hand.stack and not self._waiting:
                self._hands.remove(hand)
                return []
            has_room = (len(self._hands) + 1) * len(self._root.table) <= NODES_IN_HAND
            if worker.wants_split and self._waiting and has_room:
                self._hands.append(_Hand())
                return [hand, self._hands[-1]]
        return [hand]

    def _work(self, hand: _Hand) -> list[Subproblem] | None:
        """Work on the subproblem in hand for a slice. Once it is done, return the parts that are left."""
        question = self._question
        subproblem = hand.stack[-1]
        if subproblem.bound > question.cutoff:
            return []
        if hand.work is None:
            kept = np.unpackbits(subproblem.kept, count=len(self._root.table)).view(bool)
            if not on_routes(question.network, self._root, kept):
                return []
            relaxation = Relaxation(question.network, self._root.only(kept))
            hand.work = _Work(np.flatnonzero(kept), relaxation, question.new_ascent(subproblem.prices))
        work = hand.work
        steps = range(work.steps, min(self._steps, work.steps + work.relaxation.steps_in_a_slice))
        work.relaxation.ascend(work.ascent, self._pace_for(subproblem.bound), steps)
        work.steps = steps.stop
        if work.steps < self._steps:
            return None
        bound, reduced = work.relaxation.bound(work.ascent.mean)
        self._bounded += 1
        gap = question.cutoff + 1 - subproblem.bound
        if subproblem.doubt and gap > 0:
            self._gains[subproblem.choice] += min(1, max(0, bound - subproblem.bound) / gap)
            self._doubts[subproblem.choice] += subproblem.doubt
        useful = reduced <= question.cutoff - bound
        if bound > question.cutoff or not on_routes(question.network, work.relaxation.nodes, useful):
            return []
        return self._branch(work, useful, max(subproblem.bound, bound))

    def _pace_for(self, bound: int) -> Pace:
        question = self._question
        if not traits.adds_up(question.shop):
            return self._pace
        value = question.units.scaled(question.shared.best.value) + 1
        return self._pace._replace(step=self._pace.step * min(1.0, (value - bound) / (NARROW_GAP * value)))

    def _branch(self, work: _Work, useful: Array, bound: int) -> list[Subproblem]:
        question = self._question
        members = work.members[useful]
        table = self._root.table.take(members, axis=0)
        usage = work.relaxation.workspace.usage[useful]
        mean = (self._gains.sum() + 1) / (self._doubts.sum() + 1)
        worth = (self._gains + mean) / (self._doubts + 1)
        parts = split(question.shop, table, usage, self._length, worth)
        if parts is None or self._bounded % ROUNDING_EVERY == 1:
            solution = evaluate(question.shop, rounded(question.shop, table, usage))
            if question.offers_plans:
                question.shared.offer(solution, SOURCE)
        if parts is None:
            least = solution.value if fixes_a_plan(question.shop, table) else question.in_ticks(bound)
            with self._lock:
                self._stuck = min(self._stuck, least)
            return []
        children = []
        for side in parts.side, parts.other_side:
            kept = np.zeros(len(self._root.table), bool)
            kept[members[side]] = True
            prices = work.ascent.mean
            children.append(
                Subproblem(bound, next(self._numbers), np.packbits(kept), prices, parts.choice, parts.doubt)
            )
        return children
