"""The searches for shops without one common order: over sequences, and then over queues or lists."""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.cooling import (
    CHANGES_PER_OPERATION,
    PENALTY_SHARE,
    Cooling,
    coolings,
    delay_cost,
    short_run_factor,
    slowdown,
)
from flowshop.heuristics.common.random import new_state
from flowshop.heuristics.flexible import decoder, list_annealing, queue_annealing, sequence_annealing
from flowshop.heuristics.flexible.energy import SoftCap, new_guide, new_soft_cap
from flowshop.heuristics.flexible.queues import UP_TO_DATE, queues_of
from flowshop.instances import traits
from flowshop.instances.kernels.flexible import shared_flexible_data
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Solution
from flowshop.instances.shop import Shop
from flowshop.instances.timing import ends_of, times_of


class Tuning(NamedTuple):
    """The numbers of one annealer."""

    cooling: Cooling  # in units of `_temperature_unit`
    cooling_steps: int  # × jobs², and for queues × stages too: beyond this, several coolings beat a long one
    slice_cells: int  # the work in a slice of a run by iterations, which is a few milliseconds' worth


SEQUENCES = Tuning(Cooling(hot=0.6, cold=0.1), cooling_steps=100, slice_cells=300_000)
LISTS = Tuning(Cooling(hot=0.25, cold=0.04), cooling_steps=1000, slice_cells=300_000)
QUEUES = Tuning(Cooling(hot=0.7, cold=0.1), cooling_steps=3000, slice_cells=1_000_000)

LIST_MARGIN = 6  # in temperature units: a second pass seldom wins back more than this
FINAL_PEAK_WEIGHT = 0.5  # the guide of sequences turns from the machines' mean toward their longest, this far
LUMP_TEMPERATURE = 0.06  # the temperature unit, in mean lumps: a job turns late only now and then
GREATEST_COST_TEMPERATURE = 4.0  # in small changes: each moves several jobs beyond the guide's threshold
FIRST_PENALTY = 3.0  # in temperature units, for a small change beyond the cap: it is seldom accepted

# With few jobs a cap leaves few schedules, far apart, so queues start hot enough to pass between them.
FEW_JOBS = 8
FEW_JOBS_COOLING = Cooling(hot=10.0, cold=0.3)

# The share of a run that goes to sequences. They reorder jobs quickly, and queues then refine the schedule.
SEQUENCE_SHARE_OF_SUMS = 0.1  # every operation counts, so most of the gain is in the refining
SEQUENCE_SHARE_OF_PLATEAUS = 0.35  # few jobs decide the value, and it takes large moves to change which
SEQUENCE_SHARE_UNDER_A_CAP = 0.1  # a tight cap leaves room only for the small moves of queues


def sequence_share(shop: Shop) -> float:
    """The share of a run that `search_sequences` should get."""
    if not traits.uncapped(shop):
        return SEQUENCE_SHARE_UNDER_A_CAP
    if traits.adds_up(shop) and traits.convex_costs(shop):
        return SEQUENCE_SHARE_OF_SUMS
    return SEQUENCE_SHARE_OF_PLATEAUS


def search_sequences(shop: Shop, context: EngineContext) -> None:
    """Anneal the sequence of the best schedule, through our decoder."""
    if context.over():
        return
    shared = context.shared
    data = shared_flexible_data(shop, context.shared)
    operation = max(1.0, _mean_operation(shop, context))
    unit = _temperature_unit(shop, context)
    cap = _soft_cap(shop, context, unit)
    from_both_ends = traits.heads_meet_tails(shop) and traits.uncapped(shop)  # a cap needs the jobs' ends
    split = (shop.jobs + 1) // 2 if from_both_ends else shop.jobs
    load_penalty = np.where(data.identical, 0, decoder.LOAD_PENALTY_UNIT)
    start = decoder.Encoding(shared.best.plan.sequence, load_penalty)
    walk = sequence_annealing.new_walk(shop, start, split, new_state(context.random()))

    longest = SEQUENCES.cooling_steps * shop.jobs**2
    for part in coolings(context, longest, fixed=1 + SEQUENCES.slice_cells // data.processing.size):
        known = shared.best.value
        guide = new_guide(shop, operation, known, part.done)
        temperature = unit * SEQUENCES.cooling.at(part.done)
        value = sequence_annealing.anneal(
            data, walk, guide, cap, known, temperature, FINAL_PEAK_WEIGHT * part.done, part.steps
        )
        if value < known:
            sequence_annealing.decode(data, walk.best, walk.decoded)
            shared.offer(Solution(value, decoder.plan_of(walk.decoded)), "sequences")
            if cap.is_used:
                cap.protect(decoder.job_ends(walk.decoded))
        if cap.is_stuck:  # the decoder may have no schedule within the cap, so leave the time to queues
            return


def search_machines(shop: Shop, context: EngineContext, window: int = UP_TO_DATE) -> None:
    """Refine the best schedule machine by machine."""
    if has_lists(shop, context):
        search_lists(shop, context)
    else:
        search_queues(shop, context, window)


def search_lists(shop: Shop, context: EngineContext) -> None:
    """Anneal the stages' lists of the best schedule. Only for a shop that `has_lists`."""
    if context.over():
        return
    shared = context.shared
    data = shared_flexible_data(shop, context.shared)
    unit = _temperature_unit(shop, context)
    random = new_state(context.random())
    lists = None
    known = shared.best.value

    longest = LISTS.cooling_steps * shop.jobs**2
    for part in coolings(context, longest, fixed=1 + LISTS.slice_cells // data.processing.size):
        if lists is None or (shared.best.value < known and part.may_adopt):
            starts, ends = times_of(shop, shared.best.plan)
            lists = list_annealing.new_lists(data, np.lexsort((ends, starts)), random)
        known = shared.best.value
        temperature = unit * LISTS.cooling.at(part.done)
        if list_annealing.anneal(data, lists, known, temperature, unit * LIST_MARGIN, part.steps) < known:
            known, plan = list_annealing.best_plan(data, lists)
            shared.offer(Solution(known, plan), "lists")


def search_queues(shop: Shop, context: EngineContext, window: int = UP_TO_DATE) -> None:
    """Anneal the machines' queues of the best schedule. A step is first judged by a window of each queue."""
    if context.over():
        return
    shared = context.shared
    data = shared_flexible_data(shop, context.shared)
    operation = max(1.0, _mean_operation(shop, context))
    unit = _temperature_unit(shop, context)
    cap = _soft_cap(shop, context, unit)
    tails = queue_annealing.least_tails(shop)
    record = queue_annealing.new_record(shop)
    random = new_state(context.random())
    known = shared.best.value
    queues = queues_of(shop, shared.best.plan)

    cooling = FEW_JOBS_COOLING if cap.is_used and shop.jobs <= FEW_JOBS else QUEUES.cooling
    longest = QUEUES.cooling_steps * shop.jobs**2 * shop.stages
    for part in coolings(context, longest, fixed=1 + QUEUES.slice_cells // queues.end.size):
        if cap.is_stuck or (shared.best.value < known and part.may_adopt):
            queues = queues_of(shop, shared.best.plan)
            _protect_best(shop, context, cap)
        known = shared.best.value
        guide = new_guide(shop, operation, known, part.done)
        temperature = unit * cooling.at(part.done)
        value = queue_annealing.anneal(
            data, queues, tails, guide, cap, record, known, temperature, part.steps, random, window
        )
        if value < known:
            known = value
            shared.offer(Solution(value, record.plan()), "queues")
            cap.protect(record.end[-1])


def has_lists(shop: Shop, context: EngineContext) -> bool:
    """Is some best schedule one in which each job takes the machine that is free first?

    Lists are scheduled from both sides and know no job's end, so they serve neither job costs nor a cap.
    """
    if not traits.heads_meet_tails(shop) or not traits.uncapped(shop):
        return False
    data = shared_flexible_data(shop, context.shared)
    return bool(data.identical.all()) and not shop.has_setups and not shop.initial_setups.any()


def _mean_operation(shop: Shop, context: EngineContext) -> float:
    """About how long an operation takes its machine, with its setup and its share of the downtime."""
    setups = shop.setup_times.mean() if shop.has_setups else 0
    work = shop.least_processing.mean() + setups + shop.deterioration_penalty.mean() * PENALTY_SHARE
    return float(work) * slowdown(shop, context.shared.best)


def _temperature_unit(shop: Shop, context: EngineContext) -> float:
    """About what a small change adds to the guide."""
    costs = shop.costs
    short_run = short_run_factor(shop, context, shop.jobs * shop.stages)
    delay = _mean_operation(shop, context) / CHANGES_PER_OPERATION * short_run
    if traits.last_machines_decide(shop):
        return delay
    if not costs.is_sum:
        return delay * GREATEST_COST_TEMPERATURE
    # It delays the late jobs behind it on one machine, and costs at least one job a whole operation.
    rate = delay_cost(shop, context.shared.best) * shop.stages / shop.machines
    rate = max(rate, CHANGES_PER_OPERATION * float(costs.rate.mean()))
    return delay * rate + LUMP_TEMPERATURE * float(costs.lump.mean()) * short_run


def _soft_cap(shop: Shop, context: EngineContext, unit: float) -> SoftCap:
    """The shop's cap, with a first penalty that suits this temperature unit."""
    small_change = max(1.0, _mean_operation(shop, context)) / CHANGES_PER_OPERATION
    cap = new_soft_cap(shop, energy_per_tick=FIRST_PENALTY * (unit or 1.0) / small_change)
    _protect_best(shop, context, cap)
    return cap


def _protect_best(shop: Shop, context: EngineContext, cap: SoftCap) -> None:
    if cap.is_used and cap.has_lumps:
        cap.protect(ends_of(shop, context.shared.best.plan)[:, -1])
