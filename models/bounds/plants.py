"""Bounds from one stage at a time, for a shop with calendars or skipped stages.

Each stage has a clock that runs whenever one of its machines works. On it, the stage's load adds up as in
any shop, and the clocks of the later stages tell when a job can then be done.
"""

from bisect import bisect_left

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import INELIGIBLE, NEVER, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.instances.stretches import Stretches
from flowshop.models.bounds.assignment import assign, coarsening, seconds_to_assign
from flowshop.models.bounds.earliest import Earliest
from flowshop.models.bounds.rounding import divide_up
from flowshop.models.bounds.setups import least_setups
from flowshop.models.bounds.stage_load import Stage, critical_set

POSITIONS_TIME = 0.25  # the share of the time left that an assignment to positions may take


def raise_bound(shop: Shop, earliest: Earliest, context: EngineContext) -> None:
    """Take the stages by when their load alone would be done, the latest first."""
    plant = _Plant(shop, earliest)
    stages = [stage for stage in range(shop.stages) if shop.visits[:, stage].any()]
    for stage in sorted(stages, key=plant.least_end, reverse=True):
        if not traits.adds_up(shop):
            context.shared.prove(plant.by_deadlines(stage, context), "working time")
        elif seconds_to_assign(shop.jobs) < POSITIONS_TIME * context.seconds_left:
            context.shared.prove(plant.by_positions(stage), "working time")
        if context.over():
            return


class _Plant:
    """The shop with every operation at its least length, and free to pause."""

    def __init__(self, shop: Shop, earliest: Earliest) -> None:
        self.shop = shop
        self.earliest = earliest
        self.setups = least_setups(shop)
        groups = [frozenset(shop.calendars[m] for m in shop.machines_of(k)) for k in range(shop.stages)]
        clocks = {group: Stretches.of(group, shop.horizon) for group in set(groups)}
        self.clocks = [clocks[group] for group in groups]

    def relaxed(self, stage: int) -> Stage:
        """The stage's visitors on its clock. A least setup counts as load, and may lie before the head."""
        shop = self.shop
        visitors, own = shop.visits[:, stage], shop.machines_of(stage)
        processing, setups = shop.processing[visitors][:, own], self.setups[visitors][:, own]
        loads = np.where(processing == INELIGIBLE, NEVER, processing + setups).min(axis=1)
        heads = self.clocks[stage].working_time(self.earliest.start[visitors, stage]) - setups.max(axis=1)
        return Stage(heads, loads, np.zeros_like(loads), len(own))

    def least_end(self, stage: int) -> int:
        heads, loads, _, machines = self.relaxed(stage)
        return int(self.clocks[stage].done_at(heads.min() + loads.sum() // machines))

    def by_deadlines(self, stage: int, context: EngineContext) -> int:
        """For the greatest cost. A value gives each job a deadline, and fails if some load overruns those."""
        relaxed = self.relaxed(stage)
        low, high = context.shared.bound, context.shared.best.value

        def may_hold(value: int) -> bool:
            if value > low and context.over():  # what has failed so far is still a bound
                return True
            deadlines = self._latest_ends(stage, value)[self.shop.visits[:, stage]]
            return critical_set(relaxed._replace(deliveries=-deadlines)).bound <= 0

        return low if may_hold(low) else bisect_left(range(high), True, lo=low + 1, key=may_hold)

    def by_positions(self, stage: int) -> int:
        """For a sum. Before the i-th job is done at the stage, so are i − 1 others: at least the shortest."""
        shop = self.shop
        heads, loads, _, machines = self.relaxed(stage)
        visitors = shop.visits[:, stage]
        shortest = np.sort(loads).cumsum()
        work = np.maximum(
            shortest[:, None], np.append(0, shortest[:-1])[:, None] + loads
        )  # [position, visitor]
        ends = np.tile(self.earliest.end[:, stage], (len(loads), 1))
        ends[:, visitors] = self.clocks[stage].done_at(heads.min() + divide_up(work, machines))
        for later in range(stage + 1, shop.stages):
            clock = self.clocks[later]
            arrivals = ends + shop.transfers[:, later]
            done = clock.done_at(clock.working_time(arrivals) + self.earliest.duration[:, later])
            ends = np.where(shop.visits[:, later], np.maximum(arrivals, done), ends)
        costs = shop.costs.at(ends.clip(self.earliest.end[:, -1], shop.horizon))
        grain = coarsening(int(costs.max()), shop.jobs)
        others = int(shop.costs.at(self.earliest.end[:, -1])[~visitors].sum())
        return others + grain * assign((costs[:, visitors] // grain).astype(float))[0]

    def _latest_ends(self, stage: int, value: int) -> Ints:
        """[job]: on the stage's clock, in any schedule of at most this value."""
        shop = self.shop
        ends = shop.costs.deadlines(value, self.earliest.end[:, -1]).clip(max=shop.horizon)
        for later in range(shop.stages - 1, stage, -1):
            clock = self.clocks[later]
            starts = clock.moment_at(clock.working_time(ends) - self.earliest.duration[:, later])
            ends = np.where(shop.visits[:, later], np.minimum(starts, ends) - shop.transfers[:, later], ends)
        return self.clocks[stage].working_time(ends)
