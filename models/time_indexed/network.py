"""The time-indexed network: a node for each way to run an operation, on one machine from one period on.

Every schedule maps to one node for each operation. The nodes of a machine then form a path, on which
neighbours have their setup between them. All times are rounded down to periods, so this holds at any grain.
Periods count only the time in which some machine works.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, Array, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.instances.stretches import Stretches
from flowshop.models.bounds.earliest import Earliest

# The columns of the table of nodes. An operation's number is stage × jobs + job.
# ARRIVAL is at the next stage. TRACK is the machine, or one more than the last for a node on no path.
TRACK, MACHINE, JOB, OPERATION, START, END, ARRIVAL, COST = range(8)

COST_BITS = 26  # of the best value, in the network's unit. Prices then have room in 64 bits
IDLE_MEMORY = (
    0.5  # in mean operations, beyond its longest setup. A machine that idles longer forgets its jobs
)


class Network(NamedTuple):
    """What all the subproblems of a shop share. Times are in periods."""

    periods: int  # later times count as this one
    setups: Array  # [backward, machine, next job, previous job]: beyond the least, and at most the memory
    least_setup: Ints  # [machine]
    memory: Ints  # [machine]: so long after its least setup, any job may follow any other
    opening: Ints  # [machine, job]: the job can be the machine's first from then on
    previous: Ints  # [operation]: the job's one before, or else the number of operations
    anchor: Ints  # [operation + 1]: the arrival at which its price curve is 0


class Nodes(NamedTuple):
    """Sorted by track, and on the last track by operation."""

    table: Array  # [node, column]
    first: Ints  # [track + 1]

    def only(self, kept: Array) -> "Nodes":
        """Those that a mask keeps."""
        chosen = np.flatnonzero(kept)
        return Nodes(self.table.take(chosen, axis=0), np.searchsorted(chosen, self.first))


class Units(NamedTuple):
    grain: int  # the ticks in a period
    periods: int
    cost_shift: int  # a cost in the network is the shop's × 2 to this power, rounded down
    clock: Stretches  # it runs whenever some machine works

    def period_of(self, moments: Ints) -> Ints:
        return np.asarray((self.clock.working_time(moments) // self.grain).clip(max=self.periods))

    def scaled(self, value: int) -> int:
        """A value of the shop in the network's unit."""
        return value << self.cost_shift if self.cost_shift >= 0 else value >> -self.cost_shift

    def unscaled(self, bound: int) -> int:
        """A bound in the network's unit as one on the shop's value, which is whole."""
        return -(-bound >> self.cost_shift) if self.cost_shift >= 0 else bound << -self.cost_shift


def build_network(shop: Shop, units: Units) -> Network:
    """The anchors are left at 0, for the first prices to set."""
    lengths = shop.processing // units.grain
    setups = np.empty((2, shop.machines, shop.jobs, shop.jobs), np.int16)
    least_setup, memory = np.empty((2, shop.machines), np.int64)
    opening = np.empty((shop.machines, shop.jobs), np.int64)
    idle = int(IDLE_MEMORY * shop.least_processing.mean() / units.grain)
    for machine in range(shop.machines):
        between = (shop.setups_of(machine) // units.grain).clip(max=units.periods)
        opening[machine] = shop.initial_setups[:, machine] // units.grain
        instant = lengths[:, machine] == 0
        if instant.any():  # such jobs are on no path, and may be a short cut between two that are
            leaving = between[instant].min(axis=0)
            between = np.minimum(between, between[:, instant].min(axis=1)[:, None] + leaving)
            opening[machine] = np.minimum(opening[machine], opening[machine, instant].min() + leaving)
        on_path = lengths[:, machine] > 0
        pairs = on_path & on_path[:, None] & ~np.eye(shop.jobs, dtype=bool)
        used = between[pairs] if pairs.any() else np.zeros(1, np.int64)
        least_setup[machine] = used.min()
        memory[machine] = min(used.max() - used.min() + idle, units.periods)
        extra = np.where(pairs, between - used.min(), memory[machine])
        setups[:, machine] = extra.T, extra
    operations = shop.jobs * shop.stages
    previous = np.arange(operations) - shop.jobs
    return Network(
        periods=units.periods,
        setups=setups,
        least_setup=least_setup,
        memory=memory,
        opening=opening,
        previous=np.where(previous < 0, operations, previous),
        anchor=np.zeros(operations + 1, np.int64),
    )


def build_nodes(
    shop: Shop, earliest: Earliest, units: Units, value: int, context: EngineContext
) -> Nodes | None:
    """The nodes of the schedules of at most this value. Where only the greatest cost counts, all are free.

    Those on no path take no time, or stand for all the starts from the last period on, or pass a job
    through a stage that it skips. Returns None if the time runs out.
    """
    deadlines = shop.costs.deadlines(value, earliest.end[:, -1])
    last_stages = np.array([route[-1] for route in shop.routes])
    periods = np.arange(units.periods + 1)[:, None]
    moments = units.clock.moment_at(periods * units.grain)
    on_paths, apart = [], []
    for stage in range(shop.stages):
        first_start = earliest.start[:, stage]
        reached = periods >= units.period_of(first_start)
        transfer = shop.transfer[stage + 1] if stage + 1 < shop.stages else 0
        for machine in shop.machines_of(stage):
            if context.over():
                return None
            starts, ends = _earliest(shop, stage, machine, np.maximum(moments, first_start))
            possible = reached & (units.period_of(starts) == periods)
            possible &= ends + earliest.tail[:, stage] <= deadlines
            possible &= shop.processing[:, machine] != INELIGIBLE
            table = _table(shop, stage, machine, possible)
            table[:, END] = units.period_of(ends[possible])
            table[:, ARRIVAL] = units.period_of(ends[possible] + transfer)
            if shop.costs.is_sum and (last_stages == stage).any():
                costs = shop.costs.at(ends.clip(max=shop.horizon)) * (last_stages == stage)
                costs = costs[possible].clip(max=value + 1)
                table[:, COST] = (costs << max(0, units.cost_shift)) >> max(0, -units.cost_shift)
            too_short = shop.processing[table[:, JOB], machine] < units.grain
            off_path = (table[:, START] == units.periods) | too_short
            on_paths.append(table[~off_path])
            apart.append(table[off_path])
        apart.append(_table(shop, stage, shop.first_machine.item(stage), reached & ~shop.visits[:, stage]))
    others = np.concatenate(apart)
    others[:, TRACK] = shop.machines
    tracks = [*on_paths, others[np.argsort(others[:, OPERATION], kind="stable")]]
    return Nodes(np.concatenate(tracks), np.cumsum([0, *map(len, tracks)]))


def _table(shop: Shop, stage: int, machine: int, possible: Array) -> Array:
    """The nodes of a mask [period, job], so far without length or cost."""
    start, job = np.nonzero(possible)
    table = np.zeros((len(job), COST + 1), np.int32)
    table[:, TRACK] = table[:, MACHINE] = machine
    table[:, JOB] = job
    table[:, OPERATION] = stage * shop.jobs + job
    table[:, START] = table[:, END] = table[:, ARRIVAL] = start
    return table


def _earliest(shop: Shop, stage: int, machine: int, moments: Ints) -> tuple[Ints, Ints]:
    """[..., job]: the first starts from these moments on, and their ends. A later one never ends sooner."""

    def lengths(starts: Ints) -> Ints:
        late = starts > shop.deterioration_date[:, machine]
        return np.asarray(shop.processing[:, machine] + late * shop.deterioration_penalty[:, machine])

    if shop.calendars[machine].always_works:
        return moments, moments + lengths(moments)
    clock = Stretches.of([shop.calendars[machine]], shop.horizon)
    work = clock.working_time(moments)
    for _ in range(0 if shop.resumable[stage] else 2):  # as in `timing.slot_from`
        work = clock.next_fit(
            work, lengths(clock.moment_at(work)) * (shop.processing[:, machine] != INELIGIBLE)
        )
    starts = clock.moment_at(work)
    return starts, np.maximum(starts, clock.done_at(work + lengths(starts)))
