"""The tree of a shop in which each machine has its own order: each level places one operation.

The stages are filled one after the other. Within a stage the operations are placed by rising start, and at
equal starts by rising machine. So each set of queues is reached once.
"""

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.models.enumeration.machines import Machine
from flowshop.models.enumeration.nodes import Nodes, undominated


class QueueTree:
    """A step is (start × machines + machine) × jobs + job. So a stage's steps over the jobs never fall."""

    def __init__(self, shop: Shop, stages: list[list[Machine]]) -> None:
        self._shop = shop
        self._stages = stages
        self._stage_at: list[int] = shop.visits.T.nonzero()[0].tolist()  # [level]
        self.levels = len(self._stage_at)
        self.root = Nodes.root(shop, shop.visits[:, self._stage_at[0]])

    def children(self, nodes: Nodes) -> Nodes:
        """Each node with each open job on each machine that can run it."""
        level = len(nodes.steps)
        stage = self._stage_at[level]
        parts = [self._on(machine, stage, nodes) for machine in self._stages[stage]]
        children = Nodes(*(np.hstack(arrays) for arrays in zip(*parts, strict=True)))
        if level + 1 < self.levels and (following := self._stage_at[level + 1]) != stage:
            # Later stages see only when the jobs arrive.
            children = children.chosen(undominated(np.zeros((1, children.size), np.int64), children.ends))
            children.is_open[:] = self._shop.visits[:, following, None]
        return children

    def open_jobs(self, nodes: Nodes) -> dict[int, Array]:
        """{stage: [job, node]}: the operations that are still to come."""
        stages = list(dict.fromkeys(self._stage_at[len(nodes.steps) :]))
        return {k: nodes.is_open if k == stages[0] else self._shop.visits[:, k, None] for k in stages}

    def plan(self, steps: Ints) -> Plan:
        shop = self._shop
        queues: list[list[int]] = [[] for _ in range(shop.machines)]
        for step in steps.tolist():
            queues[step // shop.jobs % shop.machines].append(step % shop.jobs)
        return Plan.of_queues(shop, queues)

    def _on(self, machine: Machine, stage: int, nodes: Nodes) -> Nodes:
        """The children that put their job on this machine."""
        shop = self._shop
        number = machine.number
        jobs, parents = (nodes.is_open & machine.can_run[:, None]).nonzero()
        setup = machine.setups[nodes.previous[number, parents], jobs]
        ready = machine.after_work(nodes.free[number, parents], setup)
        arrival = nodes.ends[jobs, parents] + shop.transfers[jobs, stage]
        start, end = machine.run(jobs, np.maximum(arrival, ready))
        rank = start * shop.machines + number
        level = len(nodes.steps)
        if level and self._stage_at[level - 1] == stage:
            in_order = rank >= nodes.steps[-1, parents] // shop.jobs
            jobs, parents, rank, end = jobs[in_order], parents[in_order], rank[in_order], end[in_order]
        children = nodes.chosen(parents).after(rank * shop.jobs + jobs)
        each = np.arange(len(jobs))
        children.is_open[jobs, each] = False
        children.ends[jobs, each] = children.free[number] = end
        children.previous[number] = jobs
        return children
