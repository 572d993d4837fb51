"""The first plan of a run: made in a moment and without kernels, so that there is always a schedule."""

import numpy as np

from flowshop.instances.arrays import Floats
from flowshop.instances.decoding import decode
from flowshop.instances.objectives import MAKESPAN
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop

DISPATCHED_JOBS = 5000  # beyond this, even a quick pass over the jobs at every step is too slow


def first_plan(shop: Shop) -> Plan:
    work = shop.least_processing / np.diff(shop.first_machine)
    if shop.objective == MAKESPAN and not shop.has_setups:  # by release, and then by Palmer's slope
        sequence = np.lexsort(
            ((work * ((shop.stages - 1) / 2 - np.arange(shop.stages))).sum(axis=1), shop.release)
        ).tolist()
    elif shop.jobs > DISPATCHED_JOBS:
        sequence = np.argsort(
            (np.maximum(shop.release, shop.costs.date) + work.sum(axis=1)) / (shop.weight + 1e-9)
        ).tolist()
    else:
        sequence = _dispatch(shop, work.mean(axis=1))
    return decode(shop, sequence)


def _dispatch(shop: Shop, work: Floats) -> list[int]:
    """Treat the shop as one mean machine. For makespan take the job that can start first, and for a sum the
    one with the least weighted modified due date: max(its time, the time to its due date) / weight."""
    slack, weight = shop.costs.date - shop.least_processing.sum(axis=1), shop.weight + 1e-9
    sequence, now, placed, setups = [], 0.0, np.zeros(shop.jobs), np.zeros(shop.jobs)
    for _ in range(shop.jobs):
        wait = np.maximum(setups, shop.release - now)
        index = wait if shop.objective == MAKESPAN else np.maximum(wait + work, slack - now) / weight
        sequence.append(job := int((index + placed).argmin()))
        now, placed[job] = now + wait[job] + work[job], np.inf
        if shop.has_setups:
            setups = shop.setups[:, job].sum(axis=0) / shop.machines
    return sequence
