"""The first plan of a run: made in a moment and without kernels, so that there is always a schedule."""

import numpy as np

from flowshop.instances.arrays import NEVER, Floats, Ints
from flowshop.instances.decoding import decode
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop

MOST_DISPATCHED_JOBS = 5000  # beyond this, even a quick pass over the jobs at every step is too slow
LEAST_WEIGHT = 1e-9  # stands in for 0, so that such a job goes last


def first_plan(shop: Shop) -> Plan:
    work = shop.least_processing / np.diff(shop.first_machine)  # [job, stage], shared among its machines
    if shop.objective.is_last_end and not shop.has_setups:
        return decode(shop, _by_slope(shop, work))
    if shop.jobs > MOST_DISPATCHED_JOBS:
        urgency = (np.maximum(shop.release, shop.costs.date) + work.sum(axis=1)) / _weights(shop)
        return decode(shop, urgency.argsort().tolist())
    return decode(shop, _dispatch(shop, work.mean(axis=1)))


def _by_slope(shop: Shop, work: Floats) -> list[int]:
    """By release, and then by the slope of Palmer (1965): first the jobs whose work lies at late stages."""
    slope = (work * ((shop.stages - 1) / 2 - np.arange(shop.stages))).sum(axis=1)
    return list(np.lexsort((slope, shop.release)).tolist())


def _dispatch(shop: Shop, work: Floats) -> list[int]:
    """Treat the shop as one mean machine, and give it the next job whenever it is free.

    Where only the last end counts, that is the job that can start first. Otherwise it is the one with the
    least weighted modified due date: max(its time, the time to its due date) / weight.
    """
    release = _in_working_time(shop, shop.release)
    latest_start = _in_working_time(shop, shop.costs.date) - shop.least_processing.sum(axis=1)
    weights = _weights(shop)
    setups = np.zeros(shop.jobs)  # after the last job so far
    placed = np.zeros(shop.jobs)  # infinite for the jobs in the sequence
    index_of = shop.setup_index
    sequence = []
    now = 0.0
    for _ in range(shop.jobs):
        wait = np.maximum(setups, release - now)
        index = wait if shop.objective.is_last_end else np.maximum(wait + work, latest_start - now) / weights
        job = int((index + placed).argmin())
        sequence.append(job)
        placed[job] = np.inf
        now = now + wait[job] + work[job]
        if shop.has_setups:
            setups = (shop.setup_times[:, index_of[job]].sum(axis=0) / shop.machines)[index_of]
    return sequence


def _in_working_time(shop: Shop, moments: Ints) -> Ints:
    """On the clock of the first machine, which stands for all."""
    return np.array(
        [own if own == NEVER else shop.calendars[0].working_time(own) for own in moments.tolist()]
    )


def _weights(shop: Shop) -> Floats:
    """What each job's first tick of lateness costs."""
    return shop.costs.rate + shop.costs.lump + LEAST_WEIGHT
