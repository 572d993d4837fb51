"""From two ends that have met to a complete proof.

Wherever a sequence below a target is cut, its two parts have only so much excess together. One end notes
in a ledger all its partial sequences below a threshold, which takes about half of what there is to spare.
The other end then walks whole sequences. It can pass the other half only where the ledger has the jobs
that are left. As the trees grow exponentially with the excess, these two are far smaller than a single one.
"""

import math

import numpy as np

from flowshop.instances.arrays import Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate
from flowshop.models.ends.both import BothEnds
from flowshop.models.ends.ledger import Ledger
from flowshop.models.ends.network import TOTAL_WEIGHT
from flowshop.models.ends.search import EndSearch
from flowshop.models.ends.stack import CEILING, REPORTED, Stack, all_ended, nodes_of, root
from flowshop.models.ends.tables import BARRED
from flowshop.models.ends.walker import Forecast

GROWTH = 4  # of the nodes from one target to the next, since each tree repeats the work of the last
SHARE_STEP = (
    0.05  # the writer's share of the spare excess grows by this if the reader's tree is e times its own
)
LEAST_SHARE = 0.1  # of either end, so that a wrong share can be corrected


class Joining:
    """It needs a network in which all jobs are required.

    A walk sees releases only at its own end. So the reader is the back if jobs have delivery times.
    """

    def __init__(self, shop: Shop, both: BothEnds, context: EngineContext) -> None:
        self._shop = shop
        self._both = both
        self._context = context
        self._reads_backward = bool(both.back.walker.end.release.any())
        self._reader, self._writer = (
            (both.back, both.front) if self._reads_backward else (both.front, both.back)
        )

    def raise_targets(self) -> None:
        """Rule out ever higher targets. Stop at a sequence that the network takes for too short."""
        shared = self._context.shared
        network = self._both.network
        reader, writer = self._reader, self._writer
        share = writer.slope / (writer.slope + reader.slope)
        step = 1
        nodes = writer.nodes + reader.nodes
        while not self._context.over():
            target = min(network.length(shared.bound) + step, network.length(shared.best.value))
            spare = (target - 1) * TOTAL_WEIGHT - self._both.proven
            limit = self._limits(target, reader)[:-1].clip(max=writer.proven + round(share * spare))
            expected = GROWTH * nodes / 2
            writing, ledger = writer.walker.write(
                limit, Forecast(expected, writer.slope), int(writer.least[1])
            )
            if not all_ended(writing):
                return
            reading = self._complete(target, ledger, Forecast(expected, reader.slope))
            if not all_ended(reading):
                return
            shared.prove(min(network.value(target), shared.best.value), "ends")
            written, read = 1 + nodes_of(writing), 1 + nodes_of(reading)
            share = float(
                np.clip(share + SHARE_STEP * math.log(read / written), LEAST_SHARE, 1 - LEAST_SHARE)
            )
            growth = max(math.sqrt(GROWTH), (written + read) / nodes)  # so the step at most doubles
            step = max(1, round(step * math.log(GROWTH) / math.log(growth)))
            nodes = written + read

    def _most_excess(self, target: int) -> int:
        """What the two parts of a sequence below the target can have together."""
        return (target - 1) * TOTAL_WEIGHT - self._both.prices.total

    def _limits(self, target: int, other: EndSearch) -> Ints:
        """[depth]: the excess that is too much, beside the other end's least for the other jobs."""
        others = np.arange(self._shop.jobs, 0, -1).clip(max=other.length)
        return np.append(self._most_excess(target) + 1 - other.least[others], BARRED)

    def _complete(self, target: int, ledger: Ledger, forecast: Forecast) -> list[Stack]:
        """Offer the sequences below the target, and return the parts of the walk."""
        shared = self._context.shared

        def report(stack: Stack) -> bool:
            sequence = stack.job[:0:-1] if self._reads_backward else stack.job[1:]
            shared.offer(evaluate(self._shop, Plan.of_sequence(self._shop, sequence)), "ends")
            stack.state[CEILING] = min(target, self._both.network.length(shared.best.value))
            return bool(stack.state[CEILING] <= stack.state[REPORTED])

        walker = self._reader.walker
        start = root(walker.end, self._limits(target, self._writer), ceiling=target)
        return walker.complete(start, forecast, ledger.for_reading(self._most_excess(target)), report)
