"""The search for the sums in permutation shops, and for makespan with deterioration.

Each step values 32 changes at once and draws one of them, or none, by its Boltzmann weight.
"""

import math
from typing import NamedTuple

from flowshop.heuristics.common import random as chance
from flowshop.heuristics.common.cooling import Cooling, coolings, delay_cost, short_run_factor
from flowshop.heuristics.common.orders import copy, move
from flowshop.heuristics.common.random import below, uniform
from flowshop.heuristics.permutation.trials import (
    Timed,
    Trials,
    new_timed,
    new_trials,
    retime,
    try_moves,
    try_swaps,
)
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.jit import kernel, routine
from flowshop.instances.kernels.lanes import WIDTH, at, row_of
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.kernels.permutation import PermutationData
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop


class Mix(NamedTuple):
    swaps: float  # the share of the steps that try swaps
    longer: float  # the chance that a moving block takes in one more job
    far: float  # the share of the steps whose 32 places may lie away from the job


MIX, COOLING = Mix(swaps=0.15, longer=0.45, far=0.2), Cooling(0.6, 0.07)
FEW_JOBS = 10  # so few reach a basin's floor at once and seldom leave it: short coolings from random orders


def search(shop: Shop, context: EngineContext) -> None:
    if context.over():
        return
    shared, random = context.shared, context.random()
    state = chance.new_state(random)
    data = shared.cached("line", lambda: permutation_data(shop))
    trials, timed = new_trials(data), new_timed(data, shared.best.plan.sequence)
    best, known, cells = timed.order.copy(), shared.best.value, data.processing.size
    operation = float(shop.processing.mean() + shop.setups.sum() / (shop.stages * shop.jobs**2))
    operation += float(shop.deterioration_penalty.mean()) / 4
    scale = operation / 10 * delay_cost(shop, shared.best) * short_run_factor(shop, context, cells)
    if data.no_idle:  # there a move shifts the jobs before it too
        scale *= 4
    few, before = shop.jobs <= FEW_JOBS, 0.0
    for steps, done, _ in coolings(context, 500 if few else 300 * shop.jobs**2, fixed=1 + 1_000_000 // cells):
        if few and done < before:
            random.shuffle(timed.order[1:])
        before = done
        if shared.best.value < known and done > 0.5:
            timed.order[1:] = shared.best.plan.sequence
        known = shared.best.value
        temperature = scale * COOLING.at(done) * min(1, 20 * (1 - done))  # it freezes in the last twentieth
        value = anneal(data, timed, trials, MIX, best, known - data.offset, temperature, steps, state)
        if value + data.offset < known:
            known = value + data.offset
            shared.offer(Solution(known, Plan.of_sequence(shop, best[1:])), "search")


@kernel
def anneal(
    data: PermutationData,
    timed: Timed,
    trials: Trials,
    mix: Mix,
    best: Ints,
    least: int,
    temperature: float,
    steps: int,
    state: Array,
) -> int:
    """Take so many steps. A sequence below `least` goes into `best`, and the lowest value is returned."""
    order, jobs, value = timed.order, len(timed.order) - 1, retime(data, timed, 1)
    for _ in range(steps if jobs > 1 else 0):
        reach = WIDTH if uniform(state) > mix.far else 4 * WIDTH
        if jobs > 2 and uniform(state) < mix.swaps:
            source = 1 + below(state, jobs - 2)
            low = max(source + 2, min(source + 2 + below(state, reach - WIDTH + 1), jobs + 1 - WIDTH))
            used = min(WIDTH, jobs + 1 - low)
            try_swaps(data, timed, trials, source, low, used)
            lane = _draw(row_of(trials.values, 0), used, -1, value, temperature, state)
            if lane < 0:
                continue
            order[source], order[low + lane] = order[low + lane], order[source]
            first = source
        else:
            length = 1
            while length < jobs // 2 and length < WIDTH // 2 and uniform(state) < mix.longer:
                length += 1
            source, used = 1 + below(state, jobs - length + 1), min(WIDTH, jobs - length + 1)
            low = source - 1 - below(state, reach) + (reach - WIDTH) // 2
            low = max(0, min(jobs - length + 1 - used, low))
            try_moves(data, timed, trials, source, length, low, used)
            lane = _draw(row_of(trials.values, 0), used, source - 1 - low, value, temperature, state)
            if lane < 0:
                continue
            target = low + lane + 1
            for i in range(length):
                move(order, source + i * (target < source), target + (i if target < source else length - 1))
            first = min(source, target)
        value = retime(data, timed, first)
        if value < least:
            least = value
            copy(order, best)
    return least


@routine
def _draw(values: Array, used: int, unchanged: int, current: int, temperature: float, state: Array) -> int:
    """A lane, or −1 to stay. The lane `unchanged` is the same as staying."""
    least = current
    for lane in range(used):
        least = min(least, at(values, lane))
    drawn, cutoff = -1, least + 8 * temperature
    total = math.exp((least - current) / (temperature + 1e-9))
    for lane in range(used):
        if at(values, lane) <= cutoff and lane != unchanged:
            weight = math.exp((least - at(values, lane)) / (temperature + 1e-9))
            total += weight
            if uniform(state) * total < weight:
                drawn = lane
    return drawn
