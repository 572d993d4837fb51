"""A bound on the greatest cost in permutation shops: a weighted mean of the machines' spans.

On each machine, value >= the first job's start + work + setups + the last job's delivery time. Any weighted
mean of these holds too, and is the cost of a tour through the jobs and a dummy. The machines share one
sequence and cannot all have their cheap setups, so the mean lies far above the best single machine.
The assignment problem bounds the tour, and the weights climb by exponentiated subgradient steps.

The same holds for the sequence up to the last of any set of jobs. The tour then must visit the set, and
may visit the other jobs.
"""

from dataclasses import dataclass

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds.assignment import assign, coarsening, seconds_to_assign
from flowshop.models.bounds.earliest import Earliest, delivery_times
from flowshop.models.bounds.rounding import divide_up
from flowshop.models.bounds.setups import effective_setups, has_tables

ROUNDS = 60  # the steps shrink with the root of the round, so more would add little
TOTAL_WEIGHT = 2**12  # weights are whole numbers, so that the arithmetic is exact
FIRST_STEP = 3  # in the exponent, between the longest span and the shortest
HORIZONS = 8  # room for the assignment's sums, which hold heads, setups, work and delivery times


def raise_bound(shop: Shop, earliest: Earliest, context: EngineContext, jobs: Ints | None = None) -> None:
    """Bound the greatest cost among these jobs, or among all."""
    required = np.ones(shop.jobs, bool) if jobs is None else np.isin(np.arange(shop.jobs), jobs)
    has_arcs = shop.has_setups or shop.blocks(0)
    first = np.maximum(earliest.start, shop.initial_setups)  # a job's start if it opens the sequence
    head = first if required.all() else earliest.start  # and if it only opens the set
    delivery = delivery_times(shop.costs, earliest.tail, shop.horizon)
    work = earliest.duration[required].sum(axis=0)
    singles = [work[k] + _best_ends(head[required, k], delivery[required, k])[0] for k in range(shop.stages)]
    context.shared.prove(max(singles), "machine bound")
    is_too_large = has_arcs and (seconds_to_assign(shop.jobs) > context.seconds_left or not has_tables(shop))
    if shop.jobs == 1 or context.over() or is_too_large:
        return

    grain = coarsening(shop.horizon * TOTAL_WEIGHT, HORIZONS)
    stages, setups = effective_setups(shop)
    relaxation: _Tour | _TwoEnds
    if len(stages):
        relaxation = _Tour(
            first=first // grain,
            delivery=delivery // grain,
            duration=earliest.duration // grain,
            required=required,
            stages=stages,
            setups=setups // grain if grain > 1 else setups,
        )
    else:
        relaxation = _TwoEnds(head[required] // grain, delivery[required] // grain)
    shares = np.full(shop.stages, 1 / shop.stages)
    for step in range(ROUNDS if shop.stages > 1 else 1):
        weights = np.floor(shares * TOTAL_WEIGHT).astype(np.int64)
        spans = work + grain * relaxation.spans(weights)
        total = sum(int(weight) * int(span) for weight, span in zip(weights, spans, strict=True))
        context.shared.prove(divide_up(total, int(weights.sum())), "machine mean")
        if context.over():
            return
        shares = shares * np.exp((spans - spans.max()) / (np.ptp(spans) + 1) * FIRST_STEP / np.sqrt(step + 1))
        shares /= shares.sum()


@dataclass
class _TwoEnds:
    """Without setups, only the first and the last job matter."""

    head: Ints  # [job, stage]
    delivery: Ints  # [job, stage]

    def spans(self, weights: Ints) -> Ints:
        """Each machine's span beside its work, with the two jobs that are best for these weights."""
        _, first, last = _best_ends(self.head @ weights, self.delivery @ weights)
        return np.asarray(self.head[first] + self.delivery[last])


@dataclass
class _Tour:
    """The tour as an assignment of successors. A job that is not required may be its own, at no cost."""

    first: Ints  # [job, stage]
    delivery: Ints  # [job, stage]
    duration: Ints  # [job, stage]
    required: Array  # [job]
    stages: Ints  # those with setups
    setups: Ints  # [one of those stages, previous, next]

    def spans(self, weights: Ints) -> Ints:
        """Each machine's span beside the required work, in the assignment that is best for these weights."""
        dummy = len(self.first)
        following = assign(self._costs(weights))[1]
        inner = np.flatnonzero((following[:dummy] != dummy) & (following[:dummy] != np.arange(dummy)))
        spans: Ints = self.first[following[dummy]] + self.delivery[following.argmax()]
        spans[self.stages] += self.setups[:, inner, following[inner]].sum(axis=1)
        spans += self.duration[inner[~self.required[inner]]].sum(axis=0)
        return spans

    def _costs(self, weights: Ints) -> Floats:
        dummy = len(self.first)
        optional = np.flatnonzero(~self.required)
        cost = np.empty((dummy + 1, dummy + 1))
        cost[:dummy, :dummy] = np.einsum("k,kab->ab", weights[self.stages], self.setups)
        cost[dummy, :dummy] = self.first @ weights
        cost[:dummy, dummy] = np.where(self.required, self.delivery @ weights, np.inf)
        np.fill_diagonal(cost, np.inf)
        cost[optional] += (self.duration[optional] @ weights)[:, None]
        cost[optional, optional] = 0
        return cost


def _best_ends(opening: Ints, closing: Ints) -> tuple[int, int, int]:
    """The least cost of one job that opens the sequence and another that closes it, and those two."""
    firsts = np.argsort(opening)[:2].tolist()
    lasts = np.argsort(closing)[:2].tolist()
    pairs = [(a, b) for a in firsts for b in lasts if a != b or len(opening) == 1]
    return min((int(opening[a] + closing[b]), a, b) for a, b in pairs)
