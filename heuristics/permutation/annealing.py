"""Simulated annealing on the sequence of a permutation shop, for any objective and with or without a cap.

Each step values 32 changes at once and draws one of them, or none, by its Boltzmann weight. A sequence's
energy is its value in the guide, plus a penalty for each unit by which it exceeds the cap.
"""

import math
from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.cooling import (
    CHANGES_PER_OPERATION,
    PENALTY_SHARE,
    Cooling,
    coolings,
    short_run_factor,
    slowdown,
)
from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, new_state, uniform
from flowshop.heuristics.permutation.guides import CapAccount, Guide, cap_account, follow, guide_for
from flowshop.heuristics.permutation.precedences import bar_lanes
from flowshop.heuristics.permutation.trials import (
    Account,
    Entries,
    Timed,
    Trials,
    new_timed,
    new_trials,
    revalue,
    run_moves,
    run_swaps,
    tally,
    update_times,
)
from flowshop.instances import traits
from flowshop.instances.arrays import NEVER, Array, Floats, Ints
from flowshop.instances.common_order import common_order
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import WIDTH, at, present, put, row_of
from flowshop.instances.kernels.layout import costs_on_clock, shared_permutation_data
from flowshop.instances.kernels.permutation import PermutationData
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop


class Mix(NamedTuple):
    """Which changes the steps try."""

    swaps: float  # the share of the steps that try swaps. The others move a block of jobs
    longer: float  # the chance that a moving block takes in one more job
    far: float  # the share of the steps whose 32 places may lie away from the job
    far_reach: int  # those places lie within a stretch of so many around the job
    front: int = NEVER  # the steps leave out changes that lie wholly behind so many positions


MIX = Mix(swaps=0.15, longer=0.45, far=0.2, far_reach=4 * WIDTH)
LONGEST_BLOCK = WIDTH // 2

# With lumps, the late jobs gather at the end, where their order does not count. What gains is to send a job
# there, to bring one forward from there, or both at once in a swap.
LUMP_SWAPS = 0.4
LUMP_FAR = 0.6
FRONT_MARGIN = 4  # the positions behind the last job that is on time, in which another might be so too

COOLING = Cooling(hot=0.6, cold=0.07)  # in units of what a small change costs
FREEZING = 20  # in the last 1 / FREEZING of a cooling the temperature falls to 0, to reach a local optimum
NO_IDLE_HEAT = 4  # there a change shifts the jobs before it too, and so costs more
COOLING_STEPS = 300  # × jobs²: beyond this, another cooling finds more than a slower one
SLICE_CELLS = 1_000_000  # jobs × stages × steps of a slice in a run by iterations
NEGLIGIBLE = 8  # temperatures above the best lane: such a lane's weight is below 1 / 2900 of the best one's

# With few jobs the search is soon in a local optimum that it seldom leaves, so it starts often and at random.
FEW_JOBS = 10
FEW_JOBS_STEPS = 500

# The penalty rises at each step outside the cap and falls at each within, so the walk stays near the cap.
# It starts where a tick beyond the cap weighs as much as a tick of delay.
PENALTY_RISE = 1.003
PENALTY_FALL = 0.997
LEAST_PENALTY = 1e-4  # over the first: from here it can rise again in time
MOST_PENALTY = 100.0  # over the first: a walk that is still outside the cap goes back to the best schedule
WALL_PENALTY = 1e9  # over the first: no gain is worth leaving the cap
WALL_SHARE = 0.3  # of a run under a cap on lumps, in which the walk may choose other jobs to be late


class Penalty(NamedTuple):
    """The energy for each unit by which a sequence exceeds the cap."""

    now: Floats  # [0]
    least: float
    most: float
    rise: float
    fall: float


class Walk(NamedTuple):
    """One thread's state."""

    timed: Timed
    best: Ints  # like `timed.order`
    energies: Ints  # [lane]: scratch, for a shop with a cap or precedences
    penalty: Penalty
    random: Array


def search(shop: Shop, context: EngineContext, heat: float = 1.0) -> None:
    """Anneal from the best schedule's sequence, which may lie outside the cap, until the time is up.

    A walk that leaves a cap on lumps finds no slope to lead it back. So it first treats that cap as a wall,
    and then keeps the late jobs that it has found, with a penalty on the tardiness of the others.
    """
    cap = shop.cap
    if cap is None or not cap.value or not cap.costs.lump.any() or shop.jobs <= FEW_JOBS:
        _anneal_in_slices(shop, context, heat=heat)
        return
    first, rest = context.split(WALL_SHARE)
    _anneal_in_slices(shop, first, cap_is_wall=True)
    _anneal_in_slices(shop, rest, keep=context.shared.best.plan)


def _anneal_in_slices(
    shop: Shop, context: EngineContext, cap_is_wall: bool = False, keep: Plan | None = None, heat: float = 1.0
) -> None:
    """Run the coolings, and trade schedules with the other threads. `cap_account` explains `keep`."""
    if context.over():
        return
    shared = context.shared
    random = context.random()
    data = shared_permutation_data(shop, shared)
    if not traits.uncapped(shop):  # the cap needs every job's end, also where the objective does not
        costs, offset = costs_on_clock(shop, data, shop.costs)
        data = data._replace(costs=costs, offset=offset)
    start = shared.best
    operation = _mean_operation(shop) * slowdown(shop, start)
    guide = guide_for(shop, data, start, operation)
    cap = cap_account(shop, data, keep)
    is_plain = guide.is_objective and not cap.is_active
    trials = new_trials(data) if is_plain else new_trials(data, guide.account, cap.account)
    timed = new_timed(data, start.plan.sequence)
    penalty = _new_penalty(guide.delay_cost or 1.0, cap_is_wall)
    walk = Walk(timed, timed.order.copy(), np.zeros(WIDTH, np.int64), penalty, new_state(random))

    cells = data.processing.size
    scale = (
        heat * operation / CHANGES_PER_OPERATION * guide.delay_cost * short_run_factor(shop, context, cells)
    )
    if not shop.flow.machines_may_idle:
        scale *= NO_IDLE_HEAT
    has_lumps = not traits.convex_costs(shop)
    has_few_jobs = shop.jobs <= FEW_JOBS
    longest = FEW_JOBS_STEPS if has_few_jobs else COOLING_STEPS * shop.jobs**2
    known = start.value
    for part in coolings(context, longest, fixed=1 + SLICE_CELLS // cells):
        if has_few_jobs and part.reheats:
            random.shuffle(timed.order[1:])
            timed.order[1:] = common_order(timed.order[1:].tolist(), shop.precedences)
        best = shared.best
        is_stuck = not has_few_jobs and not cap_is_wall and penalty.now[0] >= penalty.most
        if is_stuck or (best.value < known and part.may_adopt):
            timed.order[1:] = best.plan.sequence
            if keep is not None and best.plan is not keep:  # other jobs may be late in it
                keep = best.plan
                cap = cap_account(shop, data, keep)
        known = best.value
        guide = follow(guide, data, known, operation)
        mix = _mix_for_lumps(data, timed) if has_lumps else MIX
        temperature = scale * COOLING.at(part.done) * min(1, FREEZING * (1 - part.done))
        value = anneal(data, walk, trials, guide, cap, mix, known - data.offset, temperature, part.steps)
        if value + data.offset < known:
            known = value + data.offset
            shared.offer(Solution(known, Plan.of_sequence(shop, walk.best[1:])), "search")


def _mean_operation(shop: Shop) -> float:
    """The mean time for which a job takes a machine, with its setup and a share of its deterioration."""
    operation = float(shop.least_processing.mean() + shop.setups.sum() / (shop.stages * shop.jobs**2))
    return operation + float(shop.deterioration_penalty.mean()) * PENALTY_SHARE


def _mix_for_lumps(data: PermutationData, timed: Timed) -> Mix:
    """Changes reach over the whole sequence, and each touches the part in which the jobs are on time."""
    jobs = timed.order[1:]
    on_time = (np.diff(timed.costs) == 0) & (data.costs.lump[jobs] > 0)
    front = int(np.flatnonzero(on_time).max(initial=0)) + FRONT_MARGIN
    return MIX._replace(swaps=LUMP_SWAPS, far=LUMP_FAR, far_reach=WIDTH + 2 * len(jobs), front=front)


def _new_penalty(first: float, is_wall: bool) -> Penalty:
    if is_wall:
        wall = first * WALL_PENALTY
        return Penalty(np.array([wall]), least=wall, most=wall, rise=1.0, fall=1.0)
    return Penalty(
        np.array([first]),
        least=first * LEAST_PENALTY,
        most=first * MOST_PENALTY,
        rise=PENALTY_RISE,
        fall=PENALTY_FALL,
    )


@kernel
def anneal(
    data: PermutationData,
    walk: Walk,
    trials: Trials,
    guide: Guide,
    cap: CapAccount,
    mix: Mix,
    least: int,
    temperature: float,
    steps: int,
) -> int:
    """Take so many steps, each in O(jobs × stages), and return the lowest value within the cap.

    A sequence with a value below `least` goes into `walk.best`.
    """
    timed, state = walk.timed, walk.random
    order = timed.order
    jobs = len(order) - 1
    objective = Account(data.costs, data.longest, False, timed.costs)
    changed = 1  # the first position whose times are out of date, or 0 for none
    energy = excess = 0
    for step in range(steps + 1):
        if changed:
            update_times(data, timed, changed)
            energy = revalue(data, timed, guide.account, changed)
            value = energy if guide.is_objective else revalue(data, timed, objective, changed)
            if cap.is_active:
                excess = revalue(data, timed, cap.account, changed) - cap.allowed
            if value < least and excess <= 0:
                least = value
                copy(order, walk.best)
            changed = 0
        if step == steps or jobs == 1:
            break

        reach = WIDTH if uniform(state) > mix.far else mix.far_reach
        if jobs > 2 and uniform(state) < mix.swaps:
            length = 0
            source, low, used = _choose_swaps(state, jobs, reach, mix.front)
            entries = run_swaps(data, timed, trials, source, low, used)
            unchanged = -1
        else:
            length = _choose_length(state, jobs, mix.longer)
            source, low, used = _choose_moves(state, jobs - length + 1, reach, mix.front)
            entries = run_moves(data, timed, trials, source, length, low, used)
            unchanged = source - 1 - low
        tally(data, timed, trials, guide.account, entries)
        has_precedences = False
        if present(data.routes):
            has_precedences = len(data.routes.precedes) > 0
        if cap.is_active or has_precedences:
            copy(row_of(trials.values, 0), walk.energies)
            if cap.is_active:
                _add_penalties(data, walk, trials, cap, entries, excess)
            if present(data.routes):
                bar_lanes(data.routes.precedes, order, source, length, low, used, walk.energies)
            current = _penalised(energy, excess, walk.penalty.now[0])
            lane = _draw(walk.energies, used, unchanged, current, temperature, state)
        else:
            lane = _draw(row_of(trials.values, 0), used, unchanged, energy, temperature, state)

        if lane >= 0 and length:
            changed = _move_block(order, source, length, low + lane + 1)
        elif lane >= 0:
            order[source], order[low + lane] = order[low + lane], order[source]
            changed = source
    return least


@inline
def _choose_swaps(state: Array, jobs: int, reach: int, front: int) -> tuple[int, int, int]:
    """A position, and the first and the number of the later ones to swap it with."""
    source = 1 + below(state, min(jobs - 2, front))
    low = max(source + 2, min(source + 2 + below(state, reach - WIDTH + 1), jobs + 1 - WIDTH))
    return source, low, min(WIDTH, jobs + 1 - low)


@inline
def _choose_length(state: Array, jobs: int, longer: float) -> int:
    """A block's length, from a geometric distribution."""
    length = 1
    while length < jobs // 2 and length < LONGEST_BLOCK and uniform(state) < longer:
        length += 1
    return length


@inline
def _choose_moves(state: Array, places: int, reach: int, front: int) -> tuple[int, int, int]:
    """The position of a block that has so many places, and the first and the number of those to try."""
    source = 1 + below(state, places)
    used = min(WIDTH, places)
    low = source - 1 - below(state, reach) + (reach - WIDTH) // 2
    if source > front:  # bring a late job forward
        low = below(state, front) - WIDTH // 2
    return source, max(0, min(places - used, low)), used


@inline
def _move_block(order: Ints, source: int, length: int, target: int) -> int:
    """Make the block at `source` begin at `target`. Returns the first position that changes."""
    for i in range(length):
        if target < source:
            move(order, source + i, target + i)
        else:
            move(order, source, target + length - 1)
    return min(source, target)


@inline
def _penalised(energy: int, excess: int, penalty: float) -> int:
    return energy + math.ceil(min(penalty * max(0, excess), NEVER))


@inline
def _add_penalties(
    data: PermutationData, walk: Walk, trials: Trials, cap: CapAccount, entries: Entries, excess: int
) -> None:
    """Adapt the penalty to the walk's `excess`, and add each lane's to `walk.energies`."""
    rule = walk.penalty
    penalty = rule.now[0] * (rule.rise if excess > 0 else rule.fall)
    rule.now[0] = penalty = max(rule.least, min(rule.most, penalty))
    values = row_of(trials.values, 0)
    tally(data, walk.timed, trials, cap.account, entries)
    for lane in range(WIDTH):
        put(walk.energies, lane, _penalised(at(walk.energies, lane), at(values, lane) - cap.allowed, penalty))


@routine
def _draw(values: Array, used: int, unchanged: int, current: int, temperature: float, state: Array) -> int:
    """A lane, or −1 to stay, with a chance in proportion to exp(−energy / temperature).

    The lane `unchanged` is the same as staying, and is left out.
    """
    least = current
    for lane in range(used):
        least = min(least, at(values, lane))
    drawn = -1
    cutoff = least + NEGLIGIBLE * temperature
    total = math.exp((least - current) / (temperature + 1e-9))
    for lane in range(used):
        if at(values, lane) <= cutoff and lane != unchanged:
            weight = math.exp((least - at(values, lane)) / (temperature + 1e-9))
            total += weight
            if uniform(state) * total < weight:
                drawn = lane
    return drawn
