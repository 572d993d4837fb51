"""The MILP for permutation shops: jobs take positions, and times belong to positions.

No constraint between two operations needs a big-M, which makes its relaxation far stronger than that of a
model of arcs between jobs.
"""

from itertools import permutations, product
from typing import Any

import numpy as np

from flowshop.instances.flows import BLOCKING, NO_IDLE, NO_WAIT
from flowshop.instances.objectives import MAKESPAN
from flowshop.models.milp.formulation import Family, Formulation
from flowshop.models.solvers.exact import Queues


class Positions(Formulation):
    def build(self) -> None:
        shop, windows, hint = self.shop, self.windows, self.hint
        self.jobs, self.order = range(shop.jobs), hint.queues[0]
        self.place = self.binaries(
            "place", {(j, q): self.order[q] == j for j, q in product(self.jobs, repeat=2)}
        )
        for i in self.jobs:
            self.require("one_position", sum(self.place[i, q] for q in self.jobs) == 1)
            self.require("one_job", sum(self.place[j, i] for j in self.jobs) == 1)

        work = np.vstack([np.zeros(shop.stages, np.int64), np.sort(windows.duration, axis=0).cumsum(axis=0)])
        self.first = windows.first_start.min(axis=0) + work[:-1]  # [position, stage]: no start is earlier
        self.last = windows.last_end.max(axis=0) - work[-2::-1]  # and no end is later
        cells = list(product(self.jobs, range(shop.stages)))
        self.begin, self.finish = (
            self.times(
                name, {(q, k): (self.first[q, k], self.last[q, k], at[self.order[q], k]) for q, k in cells}
            )
            for name, at in (("begin", hint.start), ("finish", hint.end))
        )
        follows = self._add_neighbours() if shop.has_setups else {}
        for q, k in cells:
            self._add_operation(q, k, follows)
        if shop.objective == MAKESPAN:
            self.minimise(self.finish[shop.jobs - 1, shop.stages - 1])
        else:
            self._add_sum()

    def queues(self) -> Queues:
        order = sorted(self.jobs, key=lambda job: sum(q * self.place[job, q].value for q in self.jobs))
        return [order] * self.shop.stages

    def by_job(self) -> tuple[Family, Family, Family]:
        windows, hint, cells = self.windows, self.hint, list(product(self.jobs, range(self.shop.stages)))
        start = self.times(
            "start", {at: (windows.first_start[at], windows.last_start[at], hint.start[at]) for at in cells}
        )
        end = self.times(
            "end", {at: (windows.first_end[at], windows.last_end[at], hint.end[at]) for at in cells}
        )
        for (job, k), q in product(cells, self.jobs):
            slack = self.time(windows.last_end[:, k].max()) * (1 - self.place[job, q])
            for own, placed in (start[job, k], self.begin[q, k]), (end[job, k], self.finish[q, k]):
                self.require("job_time", own <= placed + slack)
                self.require("job_time", own >= placed - slack)
        runs_on = self.binaries("runs_on", dict.fromkeys(cells, 1))
        for variable in runs_on.values():
            variable.fix()
        return start, end, runs_on

    def _at(self, position: int, ticks: Any) -> Any:
        """The entry of the job in this position."""
        return self.total((ticks[job], self.place[job, position]) for job in self.jobs)

    def _add_neighbours(self) -> Family:
        """follows[q, a, b]: b is in position q, straight after a."""
        positions, order = self.jobs[1:], self.order
        pairs = product(positions, permutations(self.jobs, 2))
        follows = self.binaries(
            "follows", {(q, a, b): (order[q - 1], order[q]) == (a, b) for q, (a, b) in pairs}
        )
        for q, job in product(positions, self.jobs):
            others = [other for other in self.jobs if other != job]
            self.require("leave", sum(follows[q, job, b] for b in others) == self.place[job, q - 1])
            self.require("enter", sum(follows[q, a, job] for a in others) == self.place[job, q])
        return follows

    def _add_operation(self, q: int, k: int, follows: Family) -> None:
        shop, begin = self.shop, self.begin[q, k]
        self.require(
            "duration", self.finish[q, k] == begin + self._at(q, shop.processing[:, k]) + self._penalty(q, k)
        )
        if k:
            arrival = self.finish[q, k - 1] + self.time(shop.transfer[k])
            self.require("route", begin == arrival if shop.flow == NO_WAIT else begin >= arrival)
        elif shop.release.any():
            self.require("release", begin >= self._at(q, shop.release))
        if not q:
            self.require("initial_setup", begin >= self._at(q, shop.initial_setups[:, k]))
            return
        ready = self.finish[q - 1, k]
        if shop.flow == BLOCKING and k + 1 < shop.stages:
            ready = self.begin[q - 1, k + 1] - self.time(shop.transfer[k + 1])
        if shop.setup_matrix[k] >= 0:
            setups = shop.setups_of(k).tolist()
            ready = ready + self.total(
                (setups[a][b], follows[q, a, b]) for a, b in permutations(self.jobs, 2)
            )
        self.require("machine", begin == ready if shop.flow == NO_IDLE else begin >= ready)

    def _penalty(self, q: int, k: int) -> Any:
        """late[job]: it is in this position, and starts after its date."""
        shop, last, hinted = self.shop, self.last[q, k], self.order[q]
        dates, penalties = shop.deterioration_date[:, k].clip(max=last), shop.deterioration_penalty[:, k]
        if not (jobs := np.flatnonzero((penalties > 0) & (dates < last)).tolist()):
            return 0
        after = self.hint.start[hinted, k] > dates[hinted]
        late = self.binaries(f"late_{q + 1}_{k + 1}", {(job,): job == hinted and after for job in jobs})
        for job in jobs:
            self.require("late_here", late[job,] <= self.place[job, q])
        grace = self.total((last - dates[job], late[job,]) for job in jobs)
        self.require("by_date", self.begin[q, k] <= self._at(q, np.where(penalties > 0, dates, last)) + grace)
        self.require(
            "after_date", self.begin[q, k] >= self.total((dates[job] + 1, late[job,]) for job in jobs)
        )
        return self.total((penalties[job], late[job,]) for job in jobs)

    def _add_sum(self) -> None:
        """share[job, q] is the job's end if it is in position q, and otherwise 0."""
        shop, windows, final = self.shop, self.windows, self.shop.stages - 1
        cells, last = list(product(self.jobs, repeat=2)), self.last[:, final]
        ends = {(job, q): self.hint.end[job, final] * (self.order[q] == job) for job, q in cells}
        due = shop.costs.date.clip(max=last[-1])
        share = self.times("share", {(job, q): (0, last[q], ends[job, q]) for job, q in cells})
        cost = self.times(
            "cost", {(job, q): (0, last[q], max(0, ends[job, q] - due[job])) for job, q in cells}
        )
        for q in self.jobs:
            self.require("shared_end", sum(share[job, q] for job in self.jobs) == self.finish[q, final])
        for job, q in cells:
            least = max(
                windows.first_end[job, final],
                (self.first[q] + windows.duration[job] + windows.tail[job]).max(),
            )
            most, placed = min(last[q], windows.last_end[job, final]), self.place[job, q]
            self.require("least_share", share[job, q] >= self.time(least) * placed)
            self.require("most_share", share[job, q] <= self.time(most) * placed)
            self.require("tardiness", cost[job, q] >= share[job, q] - self.time(due[job]) * placed)
        self.minimise(sum(self.weight_of(job) * cost[job, q] for job, q in cells))
