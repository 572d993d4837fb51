"""Lower bounds on the values of all the schedules that complete a node. For a complete one, its value."""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.costs import Costs
from flowshop.instances.shop import Shop
from flowshop.models.bounds.earliest import earliest_times
from flowshop.models.enumeration.machines import Machine
from flowshop.models.enumeration.nodes import Nodes


class _Load(NamedTuple):
    """One of the jobs that a stage has yet to run will be its last, and cannot end before `ends`."""

    is_open: Array  # [job, node]
    ends: Ints  # [job, node]


class Bounds:
    """Each job goes through its remaining stages alone, and each stage has to work off its load.

    Both hold in every flow, since a flow's rules only delay.
    """

    def __init__(self, shop: Shop, stages: list[list[Machine]]) -> None:
        self._shop = shop
        self._stages = stages
        self._jobs = np.arange(shop.jobs)[:, None]
        self._tail = earliest_times(shop).tail
        self._work = [  # [stage][job]
            np.min(
                [np.where(own.can_run, own.least_setup + own.processing, shop.horizon) for own in stage], 0
            )
            for stage in stages
        ]

    def of(self, nodes: Nodes, open_jobs: dict[int, Array]) -> Ints:
        """[node], and NEVER where the shop's cap cannot be kept. `open_jobs` is {stage: [job, node]}."""
        shop = self._shop
        ends = nodes.ends
        loads = []
        for stage, is_open in open_jobs.items():
            ends, done = self._through(stage, nodes, ends, is_open)
            loads.append(_Load(is_open, done + self._tail[:, stage, None]))
        bounds = self._in(shop.costs, ends, loads)
        if shop.cap:
            bounds[self._in(shop.cap.costs, ends, loads) > shop.cap.value] = NEVER
        return bounds

    def _through(self, stage: int, nodes: Nodes, ends: Ints, is_open: Array) -> tuple[Ints, Ints]:
        """The least ends [job, node] after this stage, and when it is done with all its jobs [node].

        A machine is busy from its first job's start less that job's least setup. If u machines are used,
        the last is done no sooner than the mean of the u earliest such moments, plus the load over u.
        """
        horizon = self._shop.horizon
        arrival = ends + self._shop.transfers[:, stage, None]
        soonest = np.where(is_open, horizon, ends)
        begins = []
        for machine in self._stages[stage]:
            least = machine.least_setup[:, None]
            is_unused = nodes.previous[machine.number] == self._shop.jobs
            setup = np.where(is_unused, np.minimum(least, machine.setups[-1, :, None]), least)
            ready = machine.after_work(nodes.free[machine.number], setup)
            start, end = machine.run(self._jobs, np.maximum(arrival, ready))
            runs = is_open & machine.can_run[:, None]
            soonest = np.where(runs, np.minimum(soonest, end), soonest)
            begins.append(np.where(runs, start - least, horizon).min(axis=0))
        load = self._work[stage] @ is_open
        if len(begins) == 1:
            return soonest, begins[0] + load
        used = np.arange(1, len(begins) + 1)[:, None]
        return soonest, -(-(np.sort(begins, axis=0).cumsum(axis=0) + load) // used).max(axis=0)

    def _in(self, costs: Costs, ends: Ints, loads: list[_Load]) -> Ints:
        """The value of these ends, with the cheapest last job at the stage where that costs most."""
        own = job_costs(costs, ends)
        value = bounds = combined(costs, own)
        for load in loads:
            as_last = job_costs(costs, np.minimum(load.ends, self._shop.horizon))
            if costs.is_sum:
                as_last += value - own
            cheapest = np.where(load.is_open, as_last, NEVER).min(axis=0)
            bounds = np.maximum(bounds, np.where(cheapest < NEVER, cheapest, 0))
        return bounds


def job_costs(costs: Costs, ends: Ints) -> Ints:
    """[job, node]."""
    return costs.at(ends.T).T


def combined(costs: Costs, by_job: Ints) -> Ints:
    """[node]."""
    return np.asarray(by_job.sum(axis=0) if costs.is_sum else by_job.max(axis=0))
