"""Makespan bounds from one stage at a time: its load, between the jobs' heads and their tails."""

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, NEVER, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds.earliest import Earliest
from flowshop.models.bounds.setups import least_setups

ROUNDS = 60
TOTAL_WEIGHT = 2**10


def raise_bound(shop: Shop, earliest: Earliest, context: EngineContext) -> None:
    """A job's least setup counts as load, and may lie before its head."""
    before, bounds, unequal = least_setups(shop), [], []
    for stage in range(shop.stages):
        own = shop.machines_of(stage)
        loads = np.where(
            shop.processing[:, own] == INELIGIBLE, NEVER, shop.processing[:, own] + before[:, own]
        )
        heads, tails = earliest.start[:, stage] - before[:, own].max(axis=1), earliest.tail[:, stage]
        for near, far in (heads, tails), (tails, heads):
            bounds.append(_shared_load(near, loads.min(axis=1), far, len(own)))
        if (loads != loads[:, :1]).any():
            unequal.append((loads, int(heads.min() + tails.min())))
    context.shared.prove(max(bounds), "stage load")
    for loads, outside in unequal:
        context.shared.prove(outside + _unequal_load(loads, context), "stage load")


def _shared_load(heads: Ints, loads: Ints, tails: Ints, machines: int) -> int:
    """If the jobs from some head on use u machines, those span u heads, all their load and u tails."""
    order = np.argsort(heads)
    heads, work = np.append(0, heads[order].cumsum()), loads[order][::-1].cumsum()[::-1]
    least_tails, bounds = np.sort(tails).cumsum(), np.full(len(order), NEVER)
    for used in range(1, min(machines, len(order)) + 1):
        sets = len(order) - used + 1
        total = heads[used:] - heads[:sets] + work[:sets] + least_tails[used - 1]
        bounds[:sets] = np.minimum(bounds[:sets], -(-total // used))
    return int(bounds.max())


def _unequal_load(loads: Ints, context: EngineContext) -> int:
    """Some machine has at least any weighted mean of the machines' loads, wherever the jobs go."""
    shares, best, jobs = np.full(loads.shape[1], 1 / loads.shape[1]), 0, np.arange(len(loads))
    able = loads < NEVER
    for step in range(ROUNDS):
        if context.over():
            break
        weights = np.ceil(shares * TOTAL_WEIGHT).astype(np.int64)
        costs = np.where(able, loads * able * weights, NEVER)
        chosen = costs.argmin(axis=1)
        best = max(best, -(-int(costs[jobs, chosen].sum()) // int(weights.sum())))
        taken = np.bincount(chosen, loads[jobs, chosen], len(shares))
        shares = shares * np.exp((taken / (taken.mean() + 1) - 1).clip(max=2) * 0.5 / np.sqrt(step + 1))
        shares = shares.clip(1e-6) / shares.sum()
    return best
