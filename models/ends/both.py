"""The searches at the two ends, under the same prices. Their least excesses add up to a bound."""

import math
from typing import NamedTuple

import numpy as np

from flowshop.instances.runtime.context import EngineContext
from flowshop.models.bounds.rounding import divide_up
from flowshop.models.ends.network import TOTAL_WEIGHT, Network
from flowshop.models.ends.prices import Prices, Tuner
from flowshop.models.ends.search import EndSearch
from flowshop.models.ends.tables import BARRED

SORTING_ROUNDS = (5, 25)  # the cheap arcs change little once the weights are about right
GROWTH = 4  # of the nodes from one walk to the next, since each repeats the work of the last
LEAST_GROWTH = 1.2  # when the time is nearly up
PLANNED_TIME = 0.8  # the share of the time left that the next walk may be expected to take
LEAST_SECONDS = 1e-6  # stands in for a time too short to measure


class Tuning(NamedTuple):
    """Each round walks a tree at each end. Their nodes grow by a constant factor from round to round."""

    rounds: int
    first_nodes: int
    last_nodes: int


class BothEnds:
    """The front's search is as long as half of the required jobs, and the back's as the rest."""

    def __init__(self, network: Network, context: EngineContext) -> None:
        self.network = network
        self._context = context
        self._tuner = Tuner(network)
        self.prices = self._tuner.prices()
        jobs = int(network.required.sum())
        self.front = EndSearch(network.ends[0], (jobs + 1) // 2, self.prices, context)
        self.back = EndSearch(network.ends[1], jobs // 2, self.prices.mirrored(), context)

    @property
    def proven(self) -> int:
        """No sequence has a lower weighted length."""
        return self.prices.total + self.front.proven + self.back.proven

    def tune(self, tuning: Tuning) -> int:
        """Every round proves a bound. The best one is returned as a weighted length, and its prices stay."""
        best, best_prices = self.proven, self.prices
        for number, nodes in enumerate(np.geomspace(tuning.first_nodes, tuning.last_nodes, tuning.rounds)):
            self._walk_both(nodes)
            if self.proven > best:
                best, best_prices = self.proven, self.prices
            if self._context.over():
                return best
            self._tuner.learn(self.front.usage, self.back.usage)
            self._reprice(self._tuner.prices(), sort=number in SORTING_ROUNDS)
        self._reprice(best_prices, sort=True)
        self._walk_both(tuning.last_nodes)
        return best

    def deepen(self) -> None:
        """Give each walk to the end that gains more for its nodes, until both are exact."""
        context = self._context
        affordable = math.inf
        while not context.over():
            unfinished = [end for end in (self.front, self.back) if not end.is_exact]
            if not unfinished:
                return
            end = max(unfinished, key=lambda end: end.slope / end.effort)
            nodes = min(GROWTH * end.effort, max(LEAST_GROWTH * end.effort, affordable))
            begun = context.shared.clock.seconds
            end.deepen(nodes, min(end.least_found, self._highest(end)))
            self._prove()
            speed = end.effort / (context.shared.clock.seconds - begun + LEAST_SECONDS)
            affordable = PLANNED_TIME * speed * context.seconds_left

    def _walk_both(self, nodes: float) -> None:
        for end in self.front, self.back:
            end.deepen(nodes, self._highest(end))
        self._prove()

    def _highest(self, end: EndSearch) -> int:
        """The excess at this end that would prove the best schedule optimal."""
        length = self.network.length(self._context.shared.best.value)
        return min(BARRED, length * TOTAL_WEIGHT - self.proven + end.proven)

    def _reprice(self, prices: Prices, sort: bool) -> None:
        self.prices = prices
        sort = sort and not self._context.over()
        self.front.reprice(prices, sort)
        self.back.reprice(prices.mirrored(), sort)

    def _prove(self) -> None:
        self._context.shared.prove(self.network.value(divide_up(self.proven, TOTAL_WEIGHT)), "ends")
