"""From two ends that have met to a complete proof.

A sequence below a target has only so much excess to spare, beyond the least of its two halves. Give each
half an allowance from that. One of them stays within its own, so the sequence is found by completing all
such first halves, or else by completing all such second halves. As the trees grow exponentially with the
allowance, two small ones are far cheaper than a single one with all of it.
"""

import math

import numpy as np

from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate
from flowshop.models.ends.both import BothEnds
from flowshop.models.ends.network import TOTAL_WEIGHT
from flowshop.models.ends.search import EndSearch
from flowshop.models.ends.stack import CEILING, REPORTED, Stack, nodes_of, root
from flowshop.models.ends.tables import BARRED

GROWTH = 4  # of the nodes from one target to the next, since each tree repeats the work of the last
SHARE_STEP = 0.03  # the front's share of the spare excess falls by this if its tree is e times the back's
LEAST_SHARE = 0.1  # of either end, so that a wrong share can be corrected


class Joining:
    """It needs a network in which all jobs are required."""

    def __init__(self, shop: Shop, both: BothEnds, context: EngineContext) -> None:
        self._shop = shop
        self._both = both
        self._context = context

    def raise_targets(self) -> None:
        """Rule out ever higher targets. Stop at a sequence that is shorter in the network than in the shop."""
        shared = self._context.shared
        network, front, back = self._both.network, self._both.front, self._both.back
        share = front.slope / (front.slope + back.slope)
        step = 1
        nodes = front.nodes + back.nodes
        while not self._context.over():
            target = min(network.length(shared.bound) + step, network.length(shared.best.value))
            spare = (target - 1) * TOTAL_WEIGHT - self._both.proven
            allowance = round(share * spare)
            forward = self._complete(front, target, allowance + 1, GROWTH * nodes)
            backward = forward and self._complete(back, target, spare - allowance, GROWTH * nodes)
            if not forward or not backward:
                return
            shared.prove(min(network.value(target), shared.best.value), "ends")
            share = float(
                np.clip(share - SHARE_STEP * math.log(forward / backward), LEAST_SHARE, 1 - LEAST_SHARE)
            )
            growth = max(math.sqrt(GROWTH), (forward + backward) / nodes)  # so the step at most doubles
            step = max(1, round(step * math.log(GROWTH) / math.log(growth)))
            nodes = forward + backward

    def _complete(self, end: EndSearch, target: int, allowance: int, expected_nodes: float) -> int | None:
        """Complete the halves whose excess is less than `allowance` above the least. Return the nodes.

        The result is None if the walk did not end.
        """
        shared = self._context.shared
        network = self._both.network
        is_back = end is self._both.back
        other = self._both.front if is_back else self._both.back
        limit = np.full(network.jobs + 1, BARRED)
        limit[: end.length + 1] = end.proven + allowance
        most_excess = (target - 1) * TOTAL_WEIGHT - self._both.prices.total
        limit[end.length + 1 : -1] = most_excess + 1 - other.least[-2:0:-1]

        def report(stack: Stack) -> bool:
            sequence = stack.job[:0:-1] if is_back else stack.job[1:]
            shared.offer(evaluate(self._shop, Plan.of_sequence(self._shop, sequence)), "ends")
            stack.state[CEILING] = min(target, network.length(shared.best.value))
            return bool(stack.state[CEILING] <= stack.state[REPORTED])

        start = root(end.walker.end, limit, ceiling=target)
        stacks = end.walker.run(start, expected_nodes, math.inf, end.slope, report)
        return max(1, nodes_of(stacks)) if all(stack.has_ended() for stack in stacks) else None
