"""The prices that the ascent starts from, and its metric. Both follow from a price on each machine's time.

Steps on single operations move all prices together only slowly, so a fair guess saves thousands of them.
Nothing here bears on the bound's validity.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import NEVER, Array, Floats, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds import lagrangian
from flowshop.models.bounds.earliest import Earliest, earliest_times
from flowshop.models.bounds.relaxations import whole_shop
from flowshop.models.time_indexed.network import (
    ARRIVAL,
    COST,
    COST_BITS,
    END,
    JOB,
    MACHINE,
    OPERATION,
    START,
    Network,
    Nodes,
    Units,
)

MACHINE_ROUNDS = 150  # of the relaxation that prices machine time. Later ones gain less than ours do
MACHINE_TIME = 0.25  # the share of the time left that those may take
BOTTLENECK_POWER = 4  # a stage's share in the cost of waiting grows with this power of its load
REFUTING_POWER = 16  # the same where only the greatest cost counts, which one stage tends to decide
STEEPEST = 5  # a first curve rises at most so many times as fast as its job's cost
LEAST_METRIC = 0.1  # of the mean, so that the prices of a machine with time to spare can move too
# A wide gap, as with due dates, shows that the guess is poor. All prices then move faster, by so much × the
# relative gap to that power.
DOUBT_METRIC = 16
DOUBT_POWER = 3
REFUTING_METRIC = 3  # of the rewards, where only the greatest cost counts
CURVE_METRIC = 1.0  # how far all the rises on one side of the anchor move, against the reward
# A rise shifts all of the curve beyond it. So those far from the anchor must move little, or steps overshoot.
NEAR_OPERATIONS = 2  # near is within so many mean operations
NEAR_SHARE = 0.1  # and within this share of the anchor's own time
UNREACHED = 1e15  # above the price of any route


class FirstPrices(NamedTuple):
    network: Network  # with its anchors
    prices: Array
    metric: Array


def first_prices(
    shop: Shop,
    earliest: Earliest,
    ends: Ints,
    units: Units,
    network: Network,
    nodes: Nodes,
    context: EngineContext,
) -> FirstPrices | None:
    """`ends` [job, stage] are those of the best schedule. Returns None if the time runs out."""
    machines = np.diff(shop.first_machine)
    loads = (earliest.duration.sum(axis=0) + 1) / machines
    shares = (loads / loads.max()) ** (BOTTLENECK_POWER if traits.adds_up(shop) else REFUTING_POWER)
    shares /= shares.sum()
    prices = np.zeros((len(network.anchor), 1 + units.periods))
    anchor = np.append(units.period_of(ends.T.ravel()), 0)
    if traits.adds_up(shop):
        rents = _Rents(shop, network, nodes, _priced_time(shop, earliest, ends, units, context), context)
        prices[:-1, 1:], anchor[:-1] = _curves(shop, units, rents, shares)
    else:
        per_period = np.repeat(shares / machines, machines) * 2**COST_BITS / units.periods
        rents = _Rents(shop, network, nodes, np.outer(per_period, np.arange(units.periods + 1)), context)

    # An operation's reward is the price of its cheapest node. Its metric is the price of time there.
    curves = prices.cumsum(axis=1)
    curves -= curves[np.arange(len(anchor)), anchor, None]
    prices[:-1, 0] = UNREACHED
    scale = np.zeros(len(anchor))
    for stage in range(shop.stages):
        for table, rent in rents.at(stage):
            operation = table[:, OPERATION]
            full_price = rent + table[:, COST] + curves[operation, table[:, ARRIVAL]]
            full_price -= curves[network.previous[operation], table[:, START]]
            np.minimum.at(prices[:, 0], operation, full_price)
            cheapest = np.flatnonzero(full_price <= prices[operation, 0])
            held = (
                table[cheapest, END] - table[cheapest, START] + network.least_setup[table[cheapest, MACHINE]]
            )
            scale[operation[cheapest]] = rent[cheapest] / held.clip(1)
    if context.over():
        return None
    scale = scale / (scale.mean() or 1) + LEAST_METRIC
    if traits.adds_up(shop):
        scale += DOUBT_METRIC * (1 - context.shared.bound / max(1, context.shared.best.value)) ** DOUBT_POWER
    near = 1 + NEAR_OPERATIONS * earliest.duration.mean() / units.grain + NEAR_SHARE * anchor[:, None]
    distance = np.arange(units.periods) + 0.5 - anchor[:, None]
    rises = CURVE_METRIC / near / (1 + (distance / near) ** 2)
    rewards = np.full(len(anchor), 1 if traits.adds_up(shop) else REFUTING_METRIC)
    metric = scale[:, None] * np.column_stack([rewards, rises])
    return FirstPrices(network._replace(anchor=anchor), prices.astype(np.float32), metric.astype(np.float32))


class _Rents(NamedTuple):
    """What the nodes pay for their machine's time, with its least setup."""

    shop: Shop
    network: Network
    nodes: Nodes
    summed: Floats  # [machine, period]: the price of all the time before it
    context: EngineContext

    def at(self, stage: int) -> Iterator[tuple[Array, Floats]]:
        """Yield a stage's nodes, a track at a time, with their rents. It stops when the time is up."""
        *paths, apart = np.split(self.nodes.table, self.nodes.first[1:-1])
        tables = [paths[machine] for machine in self.shop.machines_of(stage)]
        for table in *tables, apart[apart[:, OPERATION] // self.shop.jobs == stage]:
            if self.context.over():
                return
            machine = table[:, MACHINE]
            taken = (table[:, START] - self.network.least_setup[machine]).clip(0)
            yield table, self.summed[machine, table[:, END]] - self.summed[machine, taken]


def _priced_time(shop: Shop, earliest: Earliest, ends: Ints, units: Units, context: EngineContext) -> Floats:
    """[machine, period]: the price of all the time before it, by the relaxation in which jobs plan alone."""
    is_classic = traits.classic(shop)
    slowdown = (1 + ends.max()) / (1 + units.clock.working_time(ends).max())
    if not is_classic:
        shop = _guess_as_classic(shop, units)
        earliest = earliest_times(shop)
    whole = whole_shop(shop, earliest, units.clock.working_time(ends))
    grid = lagrangian.first_grid(whole)
    part = context.part(MACHINE_TIME)
    for bound in islice(lagrangian.ascend(whole, grid, context), MACHINE_ROUNDS):
        if is_classic:
            context.shared.prove(bound, "lagrangian")
        if part.over():
            break
    buckets = (np.arange(units.periods + 1) * units.grain - grid.origin) / grid.grain
    summed = [np.interp(buckets, np.arange(len(row)), row) for row in grid.summed]
    return np.asarray(np.array(summed) * slowdown * 2.0**units.cost_shift)


def _guess_as_classic(shop: Shop, units: Units) -> Shop:
    """On the network's clock, with no time for a skipped stage. It is near the shop, but no relaxation."""
    visits = np.repeat(shop.visits, np.diff(shop.first_machine), axis=1)
    return replace(
        shop.without_calendars(),
        processing=shop.processing * visits,
        release=units.clock.working_time(shop.release),
        due=np.where(shop.due == NEVER, NEVER, units.clock.working_time(shop.due)),
    )


def _curves(shop: Shop, units: Units, rents: _Rents, shares: Floats) -> tuple[Floats, Ints]:
    """The rises [operation, period], and the arrivals [operation] on each job's cheapest route.

    A curve may lie anywhere between what a later arrival costs the stages to come, and what it saves those
    before. It lies so that each stage gets its share of the difference.
    """
    before, after = np.full((2, shop.stages + 1, shop.jobs, units.periods + 1), UNREACHED)
    before[0] = after[-1] = 0
    for stage in range(shop.stages):
        for table, rent in rents.at(stage):
            starts, arrivals = _cells(table, units)
            np.minimum.at(
                before[stage + 1].ravel(), arrivals, rent + table[:, COST] + before[stage].take(starts)
            )
        before[stage + 1] = np.minimum.accumulate(before[stage + 1], axis=1)
    for stage in reversed(range(1, shop.stages)):
        for table, rent in rents.at(stage):
            starts, arrivals = _cells(table, units)
            np.minimum.at(
                after[stage].ravel(), starts, rent + table[:, COST] + after[stage + 1].take(arrivals)
            )
        after[stage] = np.minimum.accumulate(after[stage, :, ::-1], axis=1)[:, ::-1]

    rate = shop.costs.rate + shop.costs.lump / shop.least_processing.sum(axis=1).clip(1)
    steepest = (STEEPEST * rate * units.grain * 2.0**units.cost_shift)[:, None]
    costs = np.diff(after[1:]).clip(0, steepest)
    savings = np.where(before[1:, :, :-1] < UNREACHED, -np.diff(before[1:]), steepest)
    passed = shares.cumsum()[:, None, None]
    rises = passed * costs + (1 - passed) * savings.clip(0, steepest)
    rises[-1] = 0
    return rises.reshape(-1, units.periods), (before + after)[1:].argmin(axis=2).ravel()


def _cells(table: Array, units: Units) -> tuple[Ints, Ints]:
    """[node]: its start and its arrival, as places in a flattened table [job, period]."""
    row = table[:, JOB].astype(np.int64) * (units.periods + 1)
    return row + table[:, START], row + table[:, ARRIVAL]
