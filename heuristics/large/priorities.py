"""The order in which a dispatcher looks at the jobs. It is all that the dispatcher knows of the objective.

It comes from one machine that stands for the shop, by rules that take O(jobs × log jobs). With many jobs,
each is a small part of the whole, and such rules are close to the best for that machine.
"""

import heapq

import numpy as np

from flowshop.heuristics.large.rule import Rule
from flowshop.instances import traits
from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop

LEAST_WORK = 1e-9  # stands in for 0 in a ratio


class Priorities:
    """Times are on the clock of the first machine, which stands for all."""

    def __init__(self, shop: Shop, start: Plan, random: np.random.Generator) -> None:
        self.shop = shop
        self.work = shop.least_processing / np.diff(shop.first_machine)  # [job, stage]
        self.release = self._in_working_time(shop.release)
        self.date = self._in_working_time(shop.costs.date)
        self.passage = shop.least_processing.sum(axis=1) + shop.transfers.sum(axis=1)
        self.span = float(self.work.sum(axis=0).max())  # how long all the work takes
        self.first_rank = start.sequence.argsort()
        self.any_order = random.permutation(shop.jobs)  # where no job is urgent, a pool should hold all kinds

    def learn_span(self, ends: Ints) -> None:
        """Take the time that the work needs from a schedule with these ends."""
        last = self.shop.calendars[0].working_time(int(ends.max()))
        self.span = max(1.0, last - float(self.passage.mean()))

    def stage_weights(self, rule: Rule) -> Floats:
        """[stage], adding up to 1. A load counts as lower by how far it is beyond the reach of chance."""
        loads = self.work.sum(axis=0)
        chance = self.work.std() * np.sqrt(self.shop.jobs) + LEAST_WORK
        weights: Floats = 1 / (1 + rule.focus * (loads.max() - loads) / chance) ** 2
        return np.asarray(weights / weights.sum())

    def order(self, rule: Rule) -> Ints:
        """Our own order, the first plan's, which heeds setups, or a blend of the two."""
        rank = (1 - rule.loyalty) * self._own_order(rule).argsort() + rule.loyalty * self.first_rank
        return np.asarray(rank.argsort(kind="stable"))

    def _own_order(self, rule: Rule) -> Ints:
        """The order in which that machine would run the jobs."""
        shop = self.shop
        if shop.objective.is_last_end:
            return self.any_order[self.release[self.any_order].argsort(kind="stable")]
        lengths = np.einsum("jk,k->j", self.work, self.stage_weights(rule)) + LEAST_WORK
        lengths *= rule.pace * self.span / lengths.sum()
        deadlines = self.date - self.passage - (rule.margin - 1) * self.passage.mean()
        if not traits.adds_up(shop):
            order: Ints = deadlines.argsort(kind="stable")
        elif traits.convex_costs(shop):
            order = _least_tardiness(lengths, deadlines, shop.costs.rate)
        else:
            order = _fewest_late(lengths, deadlines, shop.costs.lump)
        return order[_once_released(lengths[order], self.release[order])] if self.release.any() else order

    def _in_working_time(self, moments: Ints) -> Floats:
        calendar = self.shop.calendars[0]
        if calendar.always_works:
            return moments.astype(float)
        return np.array([calendar.working_time(own) for own in moments.tolist()], float)


def _once_released(lengths: Floats, releases: Floats) -> list[int]:
    """Whenever the machine is free, run the first of these jobs that has been released."""
    length, release = lengths.tolist(), releases.tolist()
    coming = releases.argsort(kind="stable")[::-1].tolist()
    waiting: list[int] = []
    order = []
    now = 0.0
    for _ in length:
        if not waiting:
            now = max(now, release[coming[-1]])
        while coming and release[coming[-1]] <= now:
            heapq.heappush(waiting, coming.pop())
        order.append(heapq.heappop(waiting))
        now += length[order[-1]]
    return order


def _least_tardiness(lengths: Floats, deadlines: Floats, rates: Ints) -> Ints:
    """Fill the machine from its end: with a job that is on time there, or else with the cheapest per tick."""
    by_deadline = deadlines.argsort(kind="stable").tolist()
    by_ratio = (-rates / lengths).argsort(kind="stable").tolist()
    length, deadline = lengths.tolist(), deadlines.tolist()
    is_placed = [False] * len(length)
    backward = []
    end = sum(length)
    for _ in length:
        for jobs in by_deadline, by_ratio:
            while is_placed[jobs[-1]]:
                jobs.pop()
        job = by_deadline[-1] if deadline[by_deadline[-1]] >= end else by_ratio[-1]
        is_placed[job] = True
        backward.append(job)
        end -= length[job]
    return np.array(backward[::-1])


def _fewest_late(lengths: Floats, deadlines: Floats, lumps: Ints) -> Ints:
    """Take the jobs by deadline, and while one is late give up the cheapest per tick (after Moore, 1968)."""
    by_deadline = deadlines.argsort(kind="stable")
    length, deadline, ratio = lengths.tolist(), deadlines.tolist(), (lumps / lengths).tolist()
    on_time: list[tuple[float, int]] = []
    is_late = np.zeros(len(length), bool)
    end = 0.0
    for job in by_deadline.tolist():
        heapq.heappush(on_time, (ratio[job], job))
        end += length[job]
        while on_time and end > deadline[job]:
            dropped = heapq.heappop(on_time)[1]
            is_late[dropped] = True
            end -= length[dropped]
    return by_deadline[is_late[by_deadline].argsort(kind="stable")]
