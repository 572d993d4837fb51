"""The tree of a permutation shop: each level appends one job to the sequence."""

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.models.enumeration.bounds import combined, job_costs
from flowshop.models.enumeration.machines import Machine
from flowshop.models.enumeration.nodes import Nodes, undominated


class SequenceTree:
    """A step is a job."""

    def __init__(self, shop: Shop, stages: list[list[Machine]]) -> None:
        self._shop = shop
        self._machines = [machine for (machine,) in stages]
        self._waits_for = np.zeros((shop.jobs, shop.jobs), bool)
        for first, second in shop.precedences:
            self._waits_for[second, first] = True
        self.levels = shop.jobs
        self.root = Nodes.root(shop, np.ones(shop.jobs, bool))

    def children(self, nodes: Nodes) -> Nodes:
        """Each node with each job that may come next, less those that another dominates."""
        may_follow = nodes.is_open
        if self._shop.precedences:
            may_follow = may_follow & ~(self._waits_for @ nodes.is_open)
        jobs, parents = may_follow.nonzero()
        children = nodes.chosen(parents).after(jobs)
        children.is_open[jobs, np.arange(len(jobs))] = False
        if not traits.regular(self._shop):
            self._time_without_idling(children)
            return children
        self._time_last_job(children)
        return self._undominated(children)

    def open_jobs(self, nodes: Nodes) -> dict[int, Array]:
        """{stage: [job, node]}: the operations that are still to come."""
        return {k: nodes.is_open & own.can_run[:, None] for k, own in enumerate(self._machines)}

    def plan(self, steps: Ints) -> Plan:
        return Plan.of_sequence(self._shop, steps)

    def _time_last_job(self, nodes: Nodes) -> None:
        """Forward along its route. Then backward, where a later stage holds the job back at an earlier."""
        shop = self._shop
        jobs = nodes.steps[-1]
        end = shop.release[jobs]
        starts = []
        for k, machine in enumerate(self._machines):
            visits = machine.can_run[jobs]
            ready = machine.after_work(nodes.free[k], machine.setups[nodes.previous[k], jobs])
            start, own_end = machine.run(jobs, np.maximum(end + shop.transfers[jobs, k], ready))
            starts.append(start)
            end = np.where(visits, own_end, end)
            np.copyto(nodes.free[k], end, where=visits)
            np.copyto(nodes.previous[k], jobs, where=visits)
        nodes.ends[jobs, np.arange(len(jobs))] = end
        if shop.flow.is_free:
            return
        departure = end
        for k, machine in reversed(list(enumerate(self._machines))):
            visits = machine.can_run[jobs]
            np.copyto(nodes.free[k], departure, where=visits)
            start = starts[k] if shop.flow.jobs_may_wait else departure - machine.processing[jobs]
            departure = np.where(visits, start - shop.transfers[jobs, k], departure)

    def _time_without_idling(self, nodes: Nodes) -> None:
        """Each machine runs the sequence in one piece, as early as all its jobs allow.

        A further job can only delay the pieces, so these times bound those of any longer sequence.
        """
        shop = self._shop
        jobs = nodes.steps
        previous = np.vstack([np.full(nodes.size, shop.jobs), jobs[:-1]])
        ends = shop.release[jobs]
        for k, machine in enumerate(self._machines):
            processing = machine.processing[jobs]
            packed = (machine.setups[previous, jobs] + processing).cumsum(axis=0)
            ends = packed + (ends + shop.transfer[k] + processing - packed).max(axis=0, initial=0)
            nodes.free[k] = ends[-1]
        nodes.previous[:] = jobs[-1]
        nodes.ends[jobs, np.arange(nodes.size)] = ends

    def _undominated(self, nodes: Nodes) -> Nodes:
        """With the same jobs and setups to come, only the cost so far and the machines' times count."""
        shop = self._shop
        groups = [(1 << np.arange(shop.jobs)) @ nodes.is_open]
        if shop.has_setups:
            groups += list(nodes.previous[:1] if traits.full_routes(shop) else nodes.previous)
        so_far = [
            combined(costs, job_costs(costs, nodes.ends) * ~nodes.is_open)
            for costs in ([shop.costs, shop.cap.costs] if shop.cap else [shop.costs])
        ]
        return nodes.chosen(undominated(np.array(groups), np.vstack([nodes.free, *so_far])))
