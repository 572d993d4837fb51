"""The quick makespan bound for permutation shops: a weighted mean of the machines' spans.

On each machine, makespan >= the first job's start + work + setups + the last job's tail. Any weighted
mean of these holds too, and is the cost of a tour through the jobs and a dummy. The machines share one
sequence and cannot all have their cheap setups, so the mean lies far above the best single machine.
The assignment problem bounds the tour, and the weights climb by exponentiated subgradient steps.
"""

import numpy as np

from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.flows import BLOCKING
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds.assignment import assign, coarsening, seconds_to_assign
from flowshop.models.bounds.earliest import Earliest
from flowshop.models.bounds.setups import effective_setups

ROUNDS = 60
TOTAL_WEIGHT = 2**12  # weights are whole numbers, so that the arithmetic is exact


def raise_bound(shop: Shop, earliest: Earliest, context: EngineContext) -> None:
    first = np.maximum(earliest.start, shop.initial_setups)
    work = earliest.duration.sum(axis=0)
    singles = [work[k] + _ends(first[:, k], earliest.tail[:, k])[0] for k in range(shop.stages)]
    context.shared.prove(max(singles), "machine bound")
    tours = shop.has_setups or shop.flow == BLOCKING
    if shop.jobs == 1 or context.over() or (tours and seconds_to_assign(shop.jobs) > context.seconds_left):
        return
    grain = coarsening(shop.horizon * TOTAL_WEIGHT, 8)
    relaxation = _Relaxation(shop, first // grain, earliest.tail // grain, grain)
    shares = np.full(shop.stages, 1 / shop.stages)
    for step in range(ROUNDS if shop.stages > 1 else 1):
        weights = np.floor(shares * TOTAL_WEIGHT)
        spans = work + grain * relaxation.spans(weights)
        total = sum(int(weight) * int(span) for weight, span in zip(weights, spans, strict=True))
        context.shared.prove(-(-total // int(weights.sum())), "machine mean")
        if context.over():
            return
        shares = shares * np.exp((spans - spans.max()) / (np.ptp(spans) + 1) * 3 / np.sqrt(step + 1))
        shares /= shares.sum()


class _Relaxation:
    def __init__(self, shop: Shop, first: Ints, tail: Ints, grain: int) -> None:
        self.first, self.tail = first, tail
        self.stages, setups = effective_setups(shop)
        self.setups = setups // grain if grain > 1 else setups

    def spans(self, weights: Floats) -> Ints:
        """Each machine's time outside processing, in the relaxed tour that is best for these weights."""
        whole, jobs = weights.astype(np.int64), len(self.first)
        opening, closing = self.first @ whole, self.tail @ whole
        if not len(self.stages):
            _, first, last = _ends(opening, closing)
            return np.asarray(self.first[first] + self.tail[last])
        cost = np.empty((jobs + 1, jobs + 1))
        cost[:jobs, :jobs] = np.einsum("k,kab->ab", whole[self.stages], self.setups)
        cost[jobs, :jobs], cost[:jobs, jobs] = opening, closing
        np.fill_diagonal(cost, np.inf)
        following = assign(cost)[1]
        inner = np.flatnonzero(following[:jobs] < jobs)
        spans: Ints = self.first[following[jobs]] + self.tail[following.argmax()]
        spans[self.stages] += self.setups[:, inner, following[inner]].sum(axis=1)
        return spans


def _ends(opening: Ints, closing: Ints) -> tuple[int, int, int]:
    """The least cost of one job that opens the sequence and another that closes it, and those two."""
    firsts, lasts = np.argsort(opening)[:2].tolist(), np.argsort(closing)[:2].tolist()
    pairs = [(a, b) for a in firsts for b in lasts if a != b or len(opening) == 1]
    return min((int(opening[a] + closing[b]), a, b) for a, b in pairs)
