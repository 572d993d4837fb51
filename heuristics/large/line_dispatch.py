"""The dispatcher of a permutation shop: it tries each job of the pool as the next, 32 at a time.

    index = Σ weight[k] × the time by which machine k is then free later
          + Σ drift[k] × deviation[job, k] + price[job]

A job's deviation is how its times differ from the usual ones, and the drift is the sum of the deviations
so far. Keeping it near 0 loads all machines at the same pace, so that none runs out of work for long
(after Sevastjanov, 1994). In a no-idle shop only the differences between neighbouring machines matter.
"""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.large.line import Front, Line, Setups, setup_of
from flowshop.heuristics.large.rule import Rule
from flowshop.instances import traits
from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.common_order import common_order
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import WIDTH, Table, at, minimum, present, put, rolled, row_of, spread
from flowshop.instances.kernels.permutation import PermutationData, advance_front
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop

KNOBS = "reach", "aging", "balance", "tilt", "credit", "unevenness", "focus"
# The lanes hold whole numbers, and these are their resolutions.
TOTAL_WEIGHT = 1024
DEVIATION_STEPS = 32  # in a mean operation
DELAY, IMBALANCE = 0, 1


def first_rule(shop: Shop) -> Rule:
    """About where the tuning ends on random shops of this kind."""
    rule = Rule(reach=256.0, tilt=2.25, balance=0.5, credit=0.7)
    if not shop.flow.machines_may_idle:
        rule = rule._replace(tilt=0.0, balance=0.1, credit=1.0)
    elif not shop.flow.is_free:
        rule = rule._replace(tilt=0.0, balance=0.03, credit=1.0, unevenness=0.3)
    if shop.objective.is_last_end:
        return rule._replace(aging=0.01)
    if not traits.adds_up(shop):  # any job that is passed over for long decides the value
        return rule._replace(reach=64.0, tilt=0.0, balance=0.05, credit=1.0)
    return rule if shop.costs.date.any() else rule._replace(aging=0.1)


class Pool(NamedTuple):
    """The jobs that may come next, one in each lane of some blocks."""

    jobs: Array  # [block, lane]
    processing: Array  # [block, stage, lane]
    release: Array  # [block, lane]
    date: Table  # [block, stage, lane]: of deterioration
    penalty: Table  # [block, stage, lane]
    deviation: Array  # [block, stage, lane]
    price: Floats  # [block, lane]
    heads: Array  # [block, entry of a row, lane]: after that job
    sums: Array  # [DELAY or IMBALANCE, lane]: the first two terms of the index, for one block


class Terms(NamedTuple):
    """Of the index, in units of 1 / TOTAL_WEIGHT ticks. It only steers, so a sum may wrap around."""

    weight: Array  # [stage]
    deviation: Array  # [job, stage]
    price: Floats  # [job]
    drift: Ints  # [stage]
    balance: float
    longest_delay: int  # a longer one counts as this, so that the sum fits the lanes


class LineDispatcher:
    """Turns a priority order into a sequence."""

    def __init__(self, line: Line) -> None:
        self.line = line
        shop = line.shop
        self.work = shop.least_processing
        self.operation = max(1.0, float(self.work.mean()))
        deviation = (self.work - self.work.mean(axis=0)) / self.operation
        if traits.regular(shop):
            deviation -= deviation.mean(axis=1, keepdims=True)
        else:
            deviation = np.diff(deviation, prepend=deviation[:, :1])
        self.deviation = np.rint(DEVIATION_STEPS * deviation).astype(line.data.processing.dtype, order="C")
        self.unevenness = (deviation**2).mean(axis=1)

    def __call__(self, order: Ints, rule: Rule, stage_weights: Floats) -> tuple[Plan, Ints]:
        """The plan, and each job's last end."""
        line, shop = self.line, self.line.shop
        weight = stage_weights * np.exp(-rule.tilt * np.linspace(0, 1, shop.stages))
        weight = np.rint(TOTAL_WEIGHT * weight / weight.sum()).astype(np.int64)
        bonus = rule.unevenness * self.unevenness
        bonus[order] -= rule.aging / rule.reach * np.arange(shop.jobs)
        unit = TOTAL_WEIGHT * self.operation
        terms = Terms(
            weight=weight,
            deviation=self.deviation,
            price=-rule.credit * (self.work @ weight) - unit * bonus,
            drift=np.zeros(shop.stages, np.int64),
            balance=unit * rule.balance / (shop.stages * DEVIATION_STEPS**2),
            longest_delay=int(np.iinfo(self.deviation.dtype).max) // (2 * TOTAL_WEIGHT),
        )
        pool = self._pool(order[: WIDTH * -(-int(rule.reach) // WIDTH)], terms)
        sequence = np.empty_like(order)
        _dispatch(line.data, line.setups, pool, terms, line.empty_front(), order, sequence)
        if shop.precedences:
            sequence = np.array(common_order(sequence.tolist(), shop.precedences))
        return Plan.of_sequence(shop, sequence), line.ends(sequence)

    def _pool(self, jobs: Ints, terms: Terms) -> Pool:
        """The lanes that are left over repeat the jobs, and are never picked."""
        data = self.line.data
        dtype = data.processing.dtype
        blocks = -(-len(jobs) // WIDTH)
        members = np.resize(jobs, (blocks, WIDTH))

        def by_lane(table: Table) -> Table:
            return None if table is None else lanes.by_lane(table[members.ravel()])

        return Pool(
            jobs=members.astype(dtype),
            processing=by_lane(data.processing),
            release=data.release[members],
            date=by_lane(data.date),
            penalty=by_lane(data.penalty),
            deviation=by_lane(terms.deviation),
            price=terms.price[members],
            heads=lanes.zeros((blocks, data.edges.shape[1], WIDTH), dtype),
            sums=lanes.zeros((2, WIDTH), dtype),
        )


@kernel
def _dispatch(
    data: PermutationData, setups: Setups, pool: Pool, terms: Terms, front: Front, order: Ints, sequence: Ints
) -> None:
    """Fill the sequence, in O(jobs × the pool's jobs × stages / 32). The pool holds the first of `order`."""
    for position in range(len(order)):
        least = np.inf
        block = lane = 0
        final = min(pool.jobs.size, len(order) - position) - 1  # the last place in the pool that has a job
        for own_block in range(final // WIDTH + 1):
            _try_block(data, setups, pool, terms, front, own_block)
            prices = row_of(pool.price, own_block)
            for own_lane in range(min(WIDTH, final + 1 - own_block * WIDTH)):
                index = at(row_of(pool.sums, DELAY), own_lane) + prices[own_lane]
                index += terms.balance * at(row_of(pool.sums, IMBALANCE), own_lane)
                if index < least:
                    least, block, lane = index, own_block, own_lane
        job = sequence[position] = pool.jobs[block, lane]
        for k in range(len(front.heads)):
            rolled()
            front.heads[k] = pool.heads[block, k, lane]
        for k in range(len(front.last)):
            rolled()
            terms.drift[k] += terms.deviation[job, k]
            if setups.visits[job, k]:
                front.last[k] = job
        following = position + pool.jobs.size
        newcomer = order[following] if following < len(order) else pool.jobs[final // WIDTH, final % WIDTH]
        _admit(data, pool, terms, newcomer, block, lane)


@inline
def _try_block(
    data: PermutationData, setups: Setups, pool: Pool, terms: Terms, front: Front, block: int
) -> None:
    """Append each job of a block in its lane, and leave the two sums of its index in the pool."""
    heads = row_of(pool.heads, block)
    for k in range(len(front.heads)):
        rolled()
        put(heads, k, at(front.heads, k))
    for stage in setups.stages:
        own = row_of(heads, stage)
        for lane in range(WIDTH):
            rolled()
            job = at(row_of(pool.jobs, block), lane)
            put(own, lane, at(own, lane) + setup_of(setups, stage, at(front.last, stage), job))
    jobs, ready = at(pool.jobs, block), at(pool.release, block)
    dates, penalties = row_of(pool.date, block), row_of(pool.penalty, block)
    processing = row_of(pool.processing, block)
    advance_front(data, heads, heads, jobs, None, processing, ready, False, dates, penalties)
    delay = imbalance = spread(0, heads)
    for k in range(len(terms.weight)):
        rolled()
        delay = delay + minimum(at(heads, k) - at(front.heads, k), terms.longest_delay) * at(terms.weight, k)
        imbalance = imbalance + at(row_of(pool.deviation, block), k) * at(terms.drift, k)
    put(pool.sums, DELAY, delay)
    put(pool.sums, IMBALANCE, imbalance)


@inline
def _admit(data: PermutationData, pool: Pool, terms: Terms, job: int, block: int, lane: int) -> None:
    """Put a job into a lane of the pool."""
    pool.jobs[block, lane] = job
    pool.release[block, lane] = data.release[job]
    pool.price[block, lane] = terms.price[job]
    for k in range(len(terms.weight)):
        rolled()
        pool.processing[block, k, lane] = data.processing[job, k]
        pool.deviation[block, k, lane] = terms.deviation[job, k]
        if present(data.date):
            pool.date[block, k, lane] = data.date[job, k]
            pool.penalty[block, k, lane] = data.penalty[job, k]
