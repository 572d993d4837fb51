"""Bounds on the greatest cost from one stage at a time: its load, between heads and delivery times.

For makespan, a job's delivery time is its tail.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, NEVER, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds.earliest import Earliest, delivery_times
from flowshop.models.bounds.rounding import divide_up
from flowshop.models.bounds.setups import least_setups

MOST_HEADS = 64  # that `critical_set` tries, each at the price of a sort

# The weights of unequal machines climb by exponentiated subgradient steps.
ROUNDS = 60  # the steps shrink with the root of the round, so more would add little
TOTAL_WEIGHT = 2**10  # weights are whole, so that the arithmetic is exact, and small enough for 64 bits
FIRST_STEP = 0.5  # in the exponent, for each mean load by which a machine is above the mean
MOST_EXCESS = 2  # in mean loads, so that a single round cannot give one machine all the weight
LEAST_SHARE = 1e-6  # a share of 0 could never grow again


class Stage(NamedTuple):
    """Identical machines. The value is at least a job's end there plus its delivery time."""

    heads: Ints  # [job]: it takes a machine no sooner
    loads: Ints  # [job]: it holds the machine at least so long
    deliveries: Ints  # [job]
    machines: int


class CriticalSet(NamedTuple):
    bound: int
    jobs: Ints  # whose load gives that bound


def raise_bound(shop: Shop, earliest: Earliest, context: EngineContext) -> list[Stage]:
    """Bound each stage, and return the stages as relaxed here.

    A job's least setup counts as load, and may lie before its head.
    """
    setups = least_setups(shop)
    deliveries = delivery_times(shop.costs, earliest.tail, shop.horizon)
    stages, unequal = [], []
    for k in range(shop.stages):
        own = shop.machines_of(k)
        processing = shop.processing[:, own]
        loads = np.where(processing == INELIGIBLE, NEVER, processing + setups[:, own])
        heads = earliest.start[:, k] - setups[:, own].max(axis=1)
        stages.append(Stage(heads, loads.min(axis=1), deliveries[:, k], len(own)))
        if (loads != loads[:, :1]).any():
            unequal.append((stages[-1], loads))
    both_ways = [*stages, *map(_reversed, stages)]
    context.shared.prove(max(_by_heads(stage).bound for stage in both_ways), "stage load")
    for stage, loads in unequal:
        outside = int(stage.heads.min() + stage.deliveries.min())
        context.shared.prove(outside + _unequal_load(loads, context), "stage load")
    return stages


def critical_set(stage: Stage) -> CriticalSet:
    """The best bound from the jobs that have at least some head and at least some delivery time.

    On one machine, and if every head is tried, it is the value of Jackson's preemptive schedule.
    """
    heads = np.unique(stage.heads)
    found = []
    for least_head in heads[:: divide_up(len(heads), MOST_HEADS)]:
        jobs = np.flatnonzero(stage.heads >= least_head)
        part = Stage(stage.heads[jobs], stage.loads[jobs], stage.deliveries[jobs], stage.machines)
        bound, critical = _by_heads(_reversed(part))
        found.append(CriticalSet(bound, jobs[critical]))
    return max(found, key=lambda candidate: candidate.bound)


def _reversed(stage: Stage) -> Stage:
    """The stage with time running backward, which has the same optimum."""
    return stage._replace(heads=stage.deliveries, deliveries=stage.heads)


def _by_heads(stage: Stage) -> CriticalSet:
    """The best bound from all the jobs from some head on.

    If they use u machines, those together span u heads, all the load and u delivery times.
    """
    order = np.argsort(stage.heads)
    summed_heads = np.append(0, stage.heads[order].cumsum())
    work = stage.loads[order][::-1].cumsum()[::-1]
    least_deliveries = np.sort(stage.deliveries).cumsum()
    bounds = np.full(len(order), NEVER)  # [first]: for the jobs order[first:]
    for used in range(1, min(stage.machines, len(order)) + 1):
        sets = len(order) - used + 1
        total = summed_heads[used:] - summed_heads[:sets] + work[:sets] + least_deliveries[used - 1]
        bounds[:sets] = np.minimum(bounds[:sets], divide_up(total, used))
    return CriticalSet(int(bounds.max()), order[bounds.argmax() :])


def _unequal_load(loads: Ints, context: EngineContext) -> int:
    """Some machine has at least any weighted mean of the loads [job, machine], wherever the jobs go."""
    shares = np.full(loads.shape[1], 1 / loads.shape[1])
    jobs = np.arange(len(loads))
    able = loads < NEVER
    best = 0
    for step in range(ROUNDS):
        if context.over():
            break
        weights = np.ceil(shares * TOTAL_WEIGHT).astype(np.int64)
        costs = np.where(able, loads * able * weights, NEVER)
        chosen = costs.argmin(axis=1)
        best = max(best, divide_up(int(costs[jobs, chosen].sum()), int(weights.sum())))
        taken = np.bincount(chosen, loads[jobs, chosen], len(shares))
        excess = (taken / (taken.mean() + 1) - 1).clip(max=MOST_EXCESS)
        shares = shares * np.exp(excess * FIRST_STEP / np.sqrt(step + 1))
        shares = shares.clip(LEAST_SHARE) / shares.sum()
    return best
