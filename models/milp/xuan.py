"""The MILP of Xuan, Zhang and Li (2019) for flexible shops, made linear and complete.

The constraints carry the paper's numbers. docs/xuan-model.md gives each change and its reason.
It also serves permutation shops with skips or calendars, in which positions tell too little.
Here k is a stage and m a machine.
"""

from collections.abc import Mapping
from functools import cached_property, partial
from itertools import permutations
from typing import Any

from flowshop.instances import traits
from flowshop.instances.costs import Cap, Costs
from flowshop.models.milp.calendars import add_working_times
from flowshop.models.milp.formulation import End, Family, Formulation, Index
from flowshop.models.solvers.exact import DEPOT, Queues, arc_length, chain, eligible, value_name, visitors
from flowshop.models.solvers.working_time import has_downtime


class Xuan(Formulation):
    """runs_on[job, m] chooses a machine, and follows[a, b, m] says that b comes straight after a there."""

    cost_rows = "c1_cost"

    def add_rules(self) -> None:
        shop, hint = self.shop, self.hint
        self.machines = [(k, m) for k in range(shop.stages) for m in shop.machines_of(k)]
        self.jobs_of = [eligible(shop, m) for m in range(shop.machines)]
        self.start, self.end = self.operation_times()
        options = [(job, k, m) for k, m in self.machines for job in self.jobs_of[m]]
        hinted_here = {(job, m): hint.machine[job, k] == m for job, k, m in options}
        self.runs_on = self.binaries("runs_on", hinted_here)
        dates = shop.deterioration_date
        hinted_late = {
            (job, m): hinted_here[job, m] and hint.start[job, k] > dates[job, m]
            for job, k, m in options
            if shop.deterioration_penalty[job, m] and dates[job, m] < self.windows.last_start[job, k]
        }
        self.late = self.binaries("late", hinted_late)
        hinted_arcs = [hint.arcs(m) for m in range(shop.machines)]
        arcs = [(a, b, m) for _, m in self.machines for a, b in permutations([DEPOT, *self.jobs_of[m]], 2)]
        self.follows = self.binaries("follows", {(a, b, m): (a, b) in hinted_arcs[m] for a, b, m in arcs})
        # In the machines' working time, and their range. Without downtime they are the moments.
        self.work_start, self.work_end = dict(self.start), dict(self.end)
        self.earliest = self.windows.first_start.copy()
        self.latest = self.windows.last_end.copy()
        for stage in range(shop.stages):
            if has_downtime(shop, stage):
                self._add_calendars(stage)
        for job, stage in self.start:
            self._add_operation(job, stage)
        for _, machine in self.machines:
            self._add_queue(machine)
        for stage in range(shop.stages):
            self._add_setups(stage)
        if traits.one_order(shop):
            self._add_common_order()

    def greatest_cost(self) -> Any:
        shop = self.shop
        value = self.value_variable()
        for job, delivery in enumerate(self.windows.deliveries(shop.costs)[:, -1]):
            lateness = self.end[job, shop.routes[job][-1]] + self.time(delivery)
            self.require(f"c1_{value_name(shop)}", value >= lateness)
        self._add_loads(shop.costs, value)
        return value

    @cached_property
    def ends(self) -> Mapping[Index, End]:
        final = self.shop.stages - 1
        return {
            (job,): End(
                job=job,
                time=self.end[job, self.shop.routes[job][-1]],
                chosen=1,
                least=self.windows.first_end.item(job, final),
                most=self.windows.last_end.item(job, final),
                hint=self.hint.end.item(job, final),
            )
            for job in range(self.shop.jobs)
        }

    def add_cap(self, cap: Cap) -> None:
        if not cap.costs.is_sum:
            self._add_loads(cap.costs, self.times("cap", {(0,): (cap.value,) * 3})[0,])
        super().add_cap(cap)

    def queues(self) -> Queues:
        following: list[dict[int, int]] = [{} for _ in self.machines]
        for (a, b, machine), arc in self.follows.items():
            if round(arc.value):
                following[machine][a] = b
        queues = [chain(own) for own in following]
        for k, m in self.machines:
            # Within the solver's tolerance, very short jobs can form a cycle apart from the depot's.
            if stray := set(following[m]) - {DEPOT, *queues[m]}:
                queues[m] = sorted([*queues[m], *stray], key=lambda job: self.start[job, k].value)
        return queues

    def by_job(self) -> tuple[Family, Family, Family]:
        return self.start, self.end, self.runs_on

    def _add_operation(self, job: int, stage: int) -> None:
        """An operation has one machine, takes its time there, and starts once its job has arrived."""
        shop = self.shop
        start = self.start[job, stage]
        runs = {m: self.runs_on[job, m] for m in shop.machines_of(stage) if (job, m) in self.runs_on}
        late = {m: self.late[job, m] for m in runs if (job, m) in self.late}
        self.require("c2_one_machine", sum(runs.values()) == 1)
        if late:
            last = self.windows.last_start[job, stage]
            dates = {m: shop.deterioration_date[job, m] if m in late else last for m in runs}
            for machine in late:
                self.require("c4_late_here", late[machine] <= runs[machine])
            grace = self.total((last - dates[m], late[m]) for m in late)
            self.require("c4_by_date", start <= self.total((dates[m], runs[m]) for m in runs) + grace)
            self.require("c4_after_date", start >= self.total((dates[m] + 1, late[m]) for m in late))
        basic = self.total((shop.processing[job, m], runs[m]) for m in runs)
        penalty = self.total((shop.deterioration_penalty[job, m], late[m]) for m in late)
        self.require(
            "c5_duration", self.work_end[job, stage] == self.work_start[job, stage] + basic + penalty
        )
        if has_downtime(shop, stage) and not shop.resumable[stage]:
            self.require("no_pause", self.end[job, stage] == start + basic + penalty)
        if earlier := [k for k in shop.routes[job] if k < stage]:  # (6), the release, bounds the first start
            arrival = self.end[job, earlier[-1]] + self.time(shop.transfers[job, stage])
            self.require("c8_transfer", start >= arrival if shop.flow.jobs_may_wait else start == arrival)
        if shop.initial_setups[job, list(runs)].any():
            first = self.total((shop.initial_setups[job, m], self.follows[DEPOT, job, m]) for m in runs)
            self.require("c7_initial_setup", self.work_start[job, stage] >= first)

    def _add_calendars(self, stage: int) -> None:
        for job in visitors(self.shop, stage):
            at = job, stage
            runs = {m: self.runs_on[job, m] for m in self.shop.machines_of(stage) if (job, m) in self.runs_on}
            instant = [m for m in runs if not self.shop.processing[job, m]]
            has_length = 1 - sum(runs[m] - self.late.get((job, m), 0) for m in instant)
            work = add_working_times(self, at, (self.start[at], self.end[at]), runs, has_length)
            self.work_start[at], self.work_end[at], self.earliest[at], self.latest[at] = work

    def _add_common_order(self) -> None:
        """Every arc of every machine leads to a job of higher rank, and so does every precedence."""
        jobs = self.shop.jobs
        ranges = {(job,): (0, jobs - 1, place) for place, job in enumerate(self.hint.sequence.tolist())}
        rank = self.reals("rank", ranges)
        for (a, b, _), arc in self.follows.items():
            if DEPOT not in (a, b):
                self.require("common_order", rank[b,] >= rank[a,] + 1 - jobs * (1 - arc))
        for a, b in self.shop.precedences:
            self.require("common_order", rank[b,] >= rank[a,] + 1)

    def _add_queue(self, machine: int) -> None:
        """Each of the machine's jobs has one neighbour on each side, which may be the depot."""
        if jobs := self.jobs_of[machine]:
            self.require("c3_one_first_job", sum(self.follows[DEPOT, job, machine] for job in jobs) <= 1)
        for job in jobs:
            others = [other for other in (DEPOT, *jobs) if other != job]
            runs = self.runs_on[job, machine]
            self.require("c3_one_before", sum(self.follows[other, job, machine] for other in others) == runs)
            self.require("c3_one_after", sum(self.follows[job, other, machine] for other in others) == runs)

    def _add_setups(self, stage: int) -> None:
        """Neighbours on any of the stage's machines have their setup between them."""
        shop = self.shop
        instant = []
        for a, b in permutations(range(shop.jobs), 2):
            arcs = {m: self.follows[a, b, m] for m in shop.machines_of(stage) if (a, b, m) in self.follows}
            if not arcs:
                continue
            free = shop.departure(a, stage, self.work_end[a, stage], partial(self._start_of, a), self.time)
            latest = self.latest[a, -1 if shop.blocks(stage) else stage]
            big_m = max(0, latest - self.earliest[b, stage])
            pause = self.total((shop.setup(m, a, b) + big_m, arc) for m, arc in arcs.items())
            self.require("c7_setup", self.work_start[b, stage] >= free + pause - self.time(big_m))
            instant += [(a, b, arcs[m]) for m in arcs if shop.processing[a, m] + shop.setup(m, a, b) == 0]
        if instant:
            self._add_ranks(stage, instant)

    def _start_of(self, job: int, stage: int) -> Any:
        return self.start[job, stage]

    def _add_ranks(self, stage: int, instant: list[tuple[int, int, Any]]) -> None:
        """Time allows a cycle of arcs (a, b, variable) that take none, so each must raise a rank."""
        jobs = self.shop.jobs
        queues = [self.hint.queues[m] for m in self.shop.machines_of(stage)]
        ranges = {(job,): (0, jobs - 1, place) for queue in queues for place, job in enumerate(queue)}
        rank = self.reals(f"rank_{stage + 1}", ranges)
        for a, b, arc in instant:
            self.require("c7_no_cycle", rank[b,] >= rank[a,] + 1 - jobs * (1 - arc))

    def _add_loads(self, costs: Costs, greatest: Any) -> None:
        """The greatest cost covers each machine's first head, work, setups and last delivery time.

        The rows are redundant, but without them the relaxation does not see the machines' loads.
        """
        shop = self.shop
        deliveries = self.windows.deliveries(costs)
        for k, m in self.machines:
            jobs = self.jobs_of[m]
            late_jobs = [job for job in jobs if (job, m) in self.late]
            heads = self.windows.first_start[:, k]
            terms = [(shop.processing[job, m], self.runs_on[job, m]) for job in jobs]
            terms += [(shop.deterioration_penalty[job, m], self.late[job, m]) for job in late_jobs]
            terms += [
                (arc_length(shop, m, heads, deliveries[:, k], a, b), self.follows[a, b, m])
                for a, b in permutations([DEPOT, *jobs], 2)
            ]
            self.require("machine_load", greatest >= self.total(terms))
