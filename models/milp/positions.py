"""The MILP for permutation shops: jobs take positions, and times belong to positions.

No constraint between two operations needs a big-M, which makes its relaxation far stronger than that of a
model of arcs between jobs. Here q is a position and k a stage.
"""

from collections.abc import Mapping
from functools import cached_property
from itertools import permutations, product
from typing import Any

import numpy as np

from flowshop.instances.costs import Cap
from flowshop.models.milp.formulation import End, Family, Formulation, Index
from flowshop.models.solvers.exact import Queues, value_name


class Positions(Formulation):
    """place[job, q] says that the job is in position q, whose times are begin[q, k] and finish[q, k]."""

    cost_rows = "tardiness"

    def add_rules(self) -> None:
        shop, windows = self.shop, self.windows
        self.jobs = self.positions = range(shop.jobs)
        self.final = shop.stages - 1
        self.order = self.hint.queues[0]
        hints = {(job, q): self.order[q] == job for job, q in product(self.jobs, self.positions)}
        self.place = self.binaries("place", hints)
        for i in self.jobs:
            self.require("one_position", sum(self.place[i, q] for q in self.positions) == 1)
            self.require("one_job", sum(self.place[job, i] for job in self.jobs) == 1)

        # The shortest jobs at least come before a position, and after it.
        work = np.vstack([np.zeros(shop.stages, np.int64), np.sort(windows.duration, axis=0).cumsum(axis=0)])
        self.first = windows.first_start.min(axis=0) + work[:-1]  # [q, k]: no start is earlier
        self.last = windows.last_end.max(axis=0) - work[-2::-1]  # and no end is later
        cells = list(product(self.positions, range(shop.stages)))
        starts, ends = self.hint.start[self.order], self.hint.end[self.order]
        self.begin = self.times("begin", {at: (self.first[at], self.last[at], starts[at]) for at in cells})
        self.finish = self.times("finish", {at: (self.first[at], self.last[at], ends[at]) for at in cells})
        follows = self._add_neighbours() if shop.has_setups else {}
        for q, k in cells:
            self._add_route(q, k)
            self._add_machine(q, k, follows)

    def greatest_cost(self) -> Any:
        if self.shop.objective.is_last_end:
            return self.finish[self.positions[-1], self.final]
        value = self.value_variable()
        deliveries = self.windows.deliveries(self.shop.costs)[:, self.final]
        for q in self.positions:
            lateness = self.finish[q, self.final] + self._of_job_at(q, deliveries)
            self.require(f"within_{value_name(self.shop)}", value >= lateness)
        return value

    @cached_property
    def ends(self) -> Mapping[Index, End]:
        """share[job, q] is the job's end if it is in position q, and otherwise 0."""
        windows, final = self.windows, self.final
        cells = list(product(self.jobs, self.positions))
        hints = {(job, q): self.hint.end.item(job, final) if self.order[q] == job else 0 for job, q in cells}
        share = self.times("share", {(job, q): (0, self.last[q, final], hints[job, q]) for job, q in cells})
        for q in self.positions:
            self.require("shared_end", sum(share[job, q] for job in self.jobs) == self.finish[q, final])
        ends: dict[Index, End] = {}
        for job, q in cells:
            from_position = (self.first[q] + windows.duration[job] + windows.tail[job]).max()
            least = int(max(windows.first_end[job, final], from_position))
            most = int(min(self.last[q, final], windows.last_end[job, final]))
            placed = self.place[job, q]
            self.require("least_share", share[job, q] >= self.time(least) * placed)
            self.require("most_share", share[job, q] <= self.time(most) * placed)
            ends[job, q] = End(job, share[job, q], placed, least, most, hints[job, q])
        return ends

    def add_cap(self, cap: Cap) -> None:
        """The jobs' deadlines need rows here, since a position's window is that of all the jobs."""
        for q in self.positions:
            deadline = self._of_job_at(q, self.windows.last_end[:, self.final])
            self.require("deadline", self.finish[q, self.final] <= deadline)
        super().add_cap(cap)

    def queues(self) -> Queues:
        order = sorted(self.jobs, key=lambda job: sum(q * self.place[job, q].value for q in self.positions))
        return [order] * self.shop.stages

    def by_job(self) -> tuple[Family, Family, Family]:
        """They are tied to the positions' times by big-Ms, so they are added only for a user's own model."""
        start, end = self.operation_times()
        for (job, k), q in product(start, self.positions):
            slack = self.time(self.windows.last_end[:, k].max()) * (1 - self.place[job, q])
            for own, placed in (start[job, k], self.begin[q, k]), (end[job, k], self.finish[q, k]):
                self.require("job_time", own <= placed + slack)
                self.require("job_time", own >= placed - slack)
        runs_on = self.binaries("runs_on", dict.fromkeys(start, 1))
        for variable in runs_on.values():
            variable.fix()
        return start, end, runs_on

    def _of_job_at(self, q: int, ticks: Any) -> Any:
        """The entry in ticks [job] of the job in this position."""
        return self.total((ticks[job], self.place[job, q]) for job in self.jobs)

    def _add_neighbours(self) -> Family:
        """follows[q, a, b]: b is in position q, straight after a."""
        later = self.positions[1:]
        arcs = product(later, permutations(self.jobs, 2))
        hints = {(q, a, b): (self.order[q - 1], self.order[q]) == (a, b) for q, (a, b) in arcs}
        follows = self.binaries("follows", hints)
        for q, job in product(later, self.jobs):
            others = [other for other in self.jobs if other != job]
            self.require("leave", sum(follows[q, job, b] for b in others) == self.place[job, q - 1])
            self.require("enter", sum(follows[q, a, job] for a in others) == self.place[job, q])
        return follows

    def _add_route(self, q: int, k: int) -> None:
        """An operation takes its time, and starts once its job has arrived."""
        shop = self.shop
        begin = self.begin[q, k]
        duration = self._of_job_at(q, shop.processing[:, k]) + self._penalty(q, k)
        self.require("duration", self.finish[q, k] == begin + duration)
        if k:
            arrival = self.finish[q, k - 1] + self.time(shop.transfer[k])
            self.require("route", begin >= arrival if shop.flow.jobs_may_wait else begin == arrival)
        elif shop.release.any():
            self.require("release", begin >= self._of_job_at(q, shop.release))

    def _add_machine(self, q: int, k: int, follows: Family) -> None:
        """An operation starts once the job before has left its machine, and that is set up."""
        shop = self.shop
        begin = self.begin[q, k]
        if not q:
            self.require("initial_setup", begin >= self._of_job_at(q, shop.initial_setups[:, k]))
            return
        ready = shop.departure(0, k, self.finish[q - 1, k], lambda later: self.begin[q - 1, later], self.time)
        if shop.setup_matrix[k] >= 0:
            setups = shop.setups_of(k).tolist()
            pairs = permutations(self.jobs, 2)
            ready = ready + self.total((setups[a][b], follows[q, a, b]) for a, b in pairs)
        self.require("machine", begin >= ready if shop.flow.machines_may_idle else begin == ready)

    def _penalty(self, q: int, k: int) -> Any:
        """The time that deterioration adds. late[job]: it is in this position, and starts after its date."""
        begin = self.begin[q, k]
        last = self.last[q, k]
        dates = self.shop.deterioration_date[:, k].clip(max=last)
        penalties = self.shop.deterioration_penalty[:, k]
        jobs = np.flatnonzero((penalties > 0) & (dates < last)).tolist()
        if not jobs:
            return 0
        hints = {(job,): job == self.order[q] and self.hint.start[job, k] > dates[job] for job in jobs}
        late = self.binaries(f"late_{q + 1}_{k + 1}", hints)
        for job in jobs:
            self.require("late_here", late[job,] <= self.place[job, q])
        grace = self.total((last - dates[job], late[job,]) for job in jobs)
        self.require("by_date", begin <= self._of_job_at(q, np.where(penalties > 0, dates, last)) + grace)
        self.require("after_date", begin >= self.total((dates[job] + 1, late[job,]) for job in jobs))
        return self.total((penalties[job], late[job,]) for job in jobs)
