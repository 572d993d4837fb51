"""The bound of both ends: tune the prices on small trees, and then deepen each end."""

from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds.rounding import divide_up
from flowshop.models.ends import size_limits
from flowshop.models.ends.network import TOTAL_WEIGHT, Network, network_of
from flowshop.models.ends.prices import Prices, Tuner
from flowshop.models.ends.search import EndSearch

ROUNDS = 60  # of tuning. By then the weights have come to rest
SORTING_ROUNDS = (5, 25)  # the cheap arcs change little once the weights are about right
FIRST_NODES = 2_000  # of each tree in the first round
LAST_NODES = 100_000  # and in the last. Larger trees take longer, but are more like those that count
GROWTH = 4  # of the nodes from one walk to the next, since each repeats the work of the last
LEAST_GROWTH = 1.2  # when the time is nearly up
PLANNED_TIME = 0.8  # the share of the time left that the next walk may be expected to take
LEAST_SECONDS = 1e-6  # stands in for a time too short to measure


def ends(shop: Shop, context: EngineContext) -> None:
    """Raise the bound until the time is up or the ends meet."""
    if not size_limits.fits(shop) or context.over():
        return
    both = BothEnds(network_of(shop), context)
    both.tune()
    both.deepen()


class BothEnds:
    """The front's search has the first half of the sequence, and the back's has the rest."""

    def __init__(self, network: Network, context: EngineContext) -> None:
        self._network = network
        self._context = context
        self._tuner = Tuner(network)
        self.prices = self._tuner.prices()
        self.front = EndSearch(network.ends[0], (network.jobs + 1) // 2, self.prices)
        self.back = EndSearch(network.ends[1], network.jobs // 2, self.prices.mirrored())

    def tune(self) -> None:
        """Every round proves a bound. The prices of the best one stay."""
        rounds: list[tuple[int, Prices]] = []
        for number in range(ROUNDS):
            self._walk_both(FIRST_NODES * (LAST_NODES / FIRST_NODES) ** (number / ROUNDS))
            rounds = [max([(self._prove(), self.prices), *rounds], key=lambda result: result[0])]
            if self._context.over():
                return
            self._tuner.learn(self.front.usage, self.back.usage)
            self._reprice(self._tuner.prices(), sort=number in SORTING_ROUNDS)
        self._reprice(rounds[0][1], sort=True)
        self._walk_both(LAST_NODES)

    def deepen(self) -> None:
        """Give each walk to the end that gains more for its nodes."""
        clock = self._context.shared.clock
        affordable = float("inf")
        while not self._context.over():
            unfinished = [end for end in (self.front, self.back) if not end.is_exact]
            if not unfinished:
                return
            end = max(unfinished, key=lambda end: end.slope / end.effort)
            begun = clock.seconds
            end.deepen(min(GROWTH * end.effort, max(LEAST_GROWTH * end.effort, affordable)), self._context)
            self._prove()
            speed = end.effort / (clock.seconds - begun + LEAST_SECONDS)
            affordable = PLANNED_TIME * speed * self._context.seconds_left

    def _walk_both(self, nodes: float) -> None:
        self.front.deepen(nodes, self._context)
        self.back.deepen(nodes, self._context)

    def _reprice(self, prices: Prices, sort: bool) -> None:
        self.prices = prices
        for end, seen in (self.front, prices), (self.back, prices.mirrored()):
            if sort and not self._context.over():
                end.sort(seen)
            end.reprice(seen)

    def _prove(self) -> int:
        """Report the bound, and return it as a weighted length."""
        weighted = self.prices.total + self.front.proven + self.back.proven
        self._context.shared.prove(self._network.value(divide_up(weighted, TOTAL_WEIGHT)), "ends")
        return weighted
