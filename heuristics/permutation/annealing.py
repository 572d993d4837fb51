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
)
from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, new_state, uniform
from flowshop.heuristics.permutation.guides import CapAccount, Guide, cap_account, follow, guide_for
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
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import WIDTH, at, put, row_of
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


MIX = Mix(swaps=0.15, longer=0.45, far=0.2, far_reach=4 * WIDTH)
LATE_JOBS_FAR = 0.6  # with lumps, a job is worth moving from anywhere to the end, or from there to anywhere
LONGEST_BLOCK = WIDTH // 2

COOLING = Cooling(hot=0.6, cold=0.07)  # in units of what a small change costs
FREEZING = 20  # in the last 1 / FREEZING of a cooling the temperature falls to 0, to reach a local optimum
NO_IDLE_HEAT = 4  # there a change shifts the jobs before it too, and so costs more
COOLING_STEPS = 300  # × jobs²: beyond this, another cooling finds more than a slower one
SLICE_CELLS = 1_000_000  # jobs × stages × steps of a slice in a run by iterations
NEGLIGIBLE = 8  # temperatures above the best lane: such a lane's weight is below 1 / 2900 of the best one's

# With few jobs the search is soon in a local optimum that it seldom leaves, so it starts often and at random.
FEW_JOBS = 10
FEW_JOBS_STEPS = 500

# The penalty rises at each step outside the cap and falls at each within, so the search stays near the cap.
PENALTY_RISE = 1.0003
PENALTY_FALL = 1 / 1.0003
PENALTY_RANGE = 1e4  # it stays within this factor of where it starts


class Walk(NamedTuple):
    """One thread's state."""

    timed: Timed
    best: Ints  # like `timed.order`
    energies: Ints  # [lane]: scratch, for a shop with a cap
    penalty: Floats  # [NOW, LEAST or MOST]: for each unit over the cap
    random: Array


NOW, LEAST, MOST = range(3)


def search(shop: Shop, context: EngineContext) -> None:
    """Anneal from the best schedule's sequence, which may lie outside the cap, until the time is up."""
    if context.over():
        return
    shared = context.shared
    random = context.random()
    data = shared_permutation_data(shop, shared)
    if not traits.uncapped(shop):  # the cap needs every job's end, also where the objective does not
        costs, offset = costs_on_clock(shop, data, shop.costs)
        data = data._replace(costs=costs, offset=offset)
    start = shared.best
    operation = _mean_operation(shop)
    guide = guide_for(shop, data, start, operation)
    cap = cap_account(shop, data, start)
    trials = new_trials(data, guide.account, cap.account)
    walk = _new_walk(data, start.plan.sequence, guide.delay_cost, new_state(random))
    mix = (
        MIX if traits.convex_costs(shop) else MIX._replace(far=LATE_JOBS_FAR, far_reach=WIDTH + 2 * shop.jobs)
    )

    cells = data.processing.size
    scale = operation / CHANGES_PER_OPERATION * guide.delay_cost * short_run_factor(shop, context, cells)
    if not shop.flow.machines_may_idle:
        scale *= NO_IDLE_HEAT
    has_few_jobs = shop.jobs <= FEW_JOBS
    longest = FEW_JOBS_STEPS if has_few_jobs else COOLING_STEPS * shop.jobs**2
    known = start.value
    for piece in coolings(context, longest, fixed=1 + SLICE_CELLS // cells):
        if has_few_jobs and piece.reheats:
            random.shuffle(walk.timed.order[1:])
        best = shared.best
        if best.value < known and piece.may_adopt:
            walk.timed.order[1:] = best.plan.sequence
        known = best.value
        guide = follow(guide, data, known, operation)
        temperature = scale * COOLING.at(piece.done) * min(1, FREEZING * (1 - piece.done))
        value = anneal(data, walk, trials, guide, cap, mix, known - data.offset, temperature, piece.steps)
        if value + data.offset < known:
            known = value + data.offset
            shared.offer(Solution(known, Plan.of_sequence(shop, walk.best[1:])), "search")


def _mean_operation(shop: Shop) -> float:
    """The mean time for which a job takes a machine, with its setup and a share of its deterioration."""
    operation = float(shop.processing.mean() + shop.setups.sum() / (shop.stages * shop.jobs**2))
    return operation + float(shop.deterioration_penalty.mean()) * PENALTY_SHARE


def _new_walk(data: PermutationData, sequence: Ints, penalty: float, state: Array) -> Walk:
    timed = new_timed(data, sequence)
    return Walk(
        timed=timed,
        best=timed.order.copy(),
        energies=np.zeros(WIDTH, np.int64),
        penalty=(penalty or 1.0) * np.array([1, 1 / PENALTY_RANGE, PENALTY_RANGE]),
        random=state,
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
            source, low, used = _choose_swaps(state, jobs, reach)
            entries = run_swaps(data, timed, trials, source, low, used)
            unchanged = -1
        else:
            length = _choose_length(state, jobs, mix.longer)
            source, low, used = _choose_moves(state, jobs - length + 1, reach)
            entries = run_moves(data, timed, trials, source, length, low, used)
            unchanged = source - 1 - low
        tally(data, timed, trials, guide.account, entries)
        if cap.is_active:
            _add_penalties(data, walk, trials, cap, entries, excess)
            current = _penalised(energy, excess, walk.penalty[NOW])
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
def _choose_swaps(state: Array, jobs: int, reach: int) -> tuple[int, int, int]:
    """A position, and the first and the number of the later ones to swap it with."""
    source = 1 + below(state, jobs - 2)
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
def _choose_moves(state: Array, places: int, reach: int) -> tuple[int, int, int]:
    """The position of a block that has so many places, and the first and the number of those to try."""
    source = 1 + below(state, places)
    used = min(WIDTH, places)
    low = source - 1 - below(state, reach) + (reach - WIDTH) // 2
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
    """Adapt the penalty to the walk's `excess`, and fill `walk.energies` from the guide's `trials.values`."""
    penalty = walk.penalty[NOW] * (PENALTY_RISE if excess > 0 else PENALTY_FALL)
    walk.penalty[NOW] = penalty = max(walk.penalty[LEAST], min(walk.penalty[MOST], penalty))
    values = row_of(trials.values, 0)
    copy(values, walk.energies)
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
