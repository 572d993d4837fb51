"""The MILP of Xuan, Zhang and Li (2019) for flexible shops, made linear and complete.

The constraints carry the paper's numbers. docs/xuan-model.md gives each change and its reason.
"""

from itertools import permutations, product

from flowshop.instances.objectives import MAKESPAN
from flowshop.models.milp.formulation import Family, Formulation
from flowshop.models.solvers.exact import DEPOT, Queues, arc_length, chain, eligible


class Xuan(Formulation):
    def build(self) -> None:
        shop, windows, hint = self.shop, self.windows, self.hint
        self.machines = [(k, m) for k in range(shop.stages) for m in shop.machines_of(k)]
        self.jobs_of = [eligible(shop, machine) for machine in range(shop.machines)]
        cells = list(product(range(shop.jobs), range(shop.stages)))
        self.start = self.times(
            "start", {at: (windows.first_start[at], windows.last_start[at], hint.start[at]) for at in cells}
        )
        self.end = self.times(
            "end", {at: (windows.first_end[at], windows.last_end[at], hint.end[at]) for at in cells}
        )
        options = [(job, k, m) for k, m in self.machines for job in self.jobs_of[m]]
        self.runs_on = self.binaries(
            "runs_on", {(job, m): hint.machine[job, k] == m for job, k, m in options}
        )
        self.late = self.binaries(
            "late",
            {
                (job, m): hint.machine[job, k] == m and hint.start[job, k] > shop.deterioration_date[job, m]
                for job, k, m in options
                if shop.deterioration_penalty[job, m]
                and shop.deterioration_date[job, m] < windows.last_start[job, k]
            },
        )
        hinted = [hint.arcs(machine) for machine in range(shop.machines)]
        arcs = [(a, b, m) for _, m in self.machines for a, b in permutations([DEPOT, *self.jobs_of[m]], 2)]
        self.follows = self.binaries("follows", {(a, b, m): (a, b) in hinted[m] for a, b, m in arcs})
        for job, stage in cells:
            self._add_operation(job, stage)
        for _, machine in self.machines:
            self._add_queue(machine)
        for stage in range(shop.stages):
            self._add_setups(stage)
        if shop.objective == MAKESPAN:
            self._add_makespan()
        else:
            self._add_sum()

    def queues(self) -> Queues:
        following: list[dict[int, int]] = [{} for _ in self.machines]
        for (a, b, machine), arc in self.follows.items():
            if arc.value > 0.5:
                following[machine][a] = b
        queues = [chain(own) for own in following]
        for (
            stage,
            machine,
        ) in self.machines:  # within the solver's tolerance, very short jobs can form a cycle
            if stray := set(following[machine]) - {DEPOT, *queues[machine]}:
                queues[machine] = sorted(
                    [*queues[machine], *stray], key=lambda job: self.start[job, stage].value
                )
        return queues

    def by_job(self) -> tuple[Family, Family, Family]:
        return self.start, self.end, self.runs_on

    def _add_operation(self, job: int, stage: int) -> None:
        shop, start, last = self.shop, self.start[job, stage], self.windows.last_start[job, stage]
        runs = {m: self.runs_on[job, m] for m in shop.machines_of(stage) if (job, m) in self.runs_on}
        late = {m: self.late[job, m] for m in runs if (job, m) in self.late}
        self.require("c2_one_machine", sum(runs.values()) == 1)
        if late:
            dates = {m: shop.deterioration_date[job, m] if m in late else last for m in runs}
            for machine in late:
                self.require("c4_late_here", late[machine] <= runs[machine])
            grace = self.total((last - dates[m], late[m]) for m in late)
            self.require("c4_by_date", start <= self.total((dates[m], runs[m]) for m in runs) + grace)
            self.require("c4_after_date", start >= self.total((dates[m] + 1, late[m]) for m in late))
        basic = self.total((shop.processing[job, m], runs[m]) for m in runs)
        penalty = self.total((shop.deterioration_penalty[job, m], late[m]) for m in late)
        self.require("c5_duration", self.end[job, stage] == start + basic + penalty)
        if stage:  # (6), the release, is the least value of the first start
            self.require("c8_transfer", start >= self.end[job, stage - 1] + self.time(shop.transfer[stage]))
        if shop.initial_setups[job, list(runs)].any():
            first = self.total((shop.initial_setups[job, m], self.follows[DEPOT, job, m]) for m in runs)
            self.require("c7_initial_setup", start >= first)

    def _add_queue(self, machine: int) -> None:
        if jobs := self.jobs_of[machine]:
            self.require("c3_one_first_job", sum(self.follows[DEPOT, job, machine] for job in jobs) <= 1)
        for job in jobs:
            others, runs = [other for other in (DEPOT, *jobs) if other != job], self.runs_on[job, machine]
            self.require("c3_one_before", sum(self.follows[other, job, machine] for other in others) == runs)
            self.require("c3_one_after", sum(self.follows[job, other, machine] for other in others) == runs)

    def _add_setups(self, stage: int) -> None:
        shop, windows, instant = self.shop, self.windows, []
        for a, b in permutations(range(shop.jobs), 2):
            if arcs := {
                m: self.follows[a, b, m] for m in shop.machines_of(stage) if (a, b, m) in self.follows
            }:
                big = max(0, windows.last_end[a, stage] - windows.first_start[b, stage])
                needed = self.total((shop.setup(m, a, b) + big, arc) for m, arc in arcs.items()) - self.time(
                    big
                )
                self.require("c7_setup", self.start[b, stage] >= self.end[a, stage] + needed)
                instant += [
                    (a, b, arc) for m, arc in arcs.items() if not shop.setup(m, a, b) + shop.processing[a, m]
                ]
        if instant:  # time alone does not forbid a cycle of jobs that take none, so these arcs raise a rank
            places = {
                job: place for m in shop.machines_of(stage) for place, job in enumerate(self.hint.queues[m])
            }
            rank = self.times(f"rank_{stage + 1}", {(job,): (0, 0, 0) for job in places})
            for job, place in places.items():
                rank[job,].bounds, rank[job,].value = (0, shop.jobs - 1), place
            for a, b, arc in instant:
                self.require("c7_no_cycle", rank[b,] >= rank[a,] + 1 - shop.jobs * (1 - arc))

    def _add_makespan(self) -> None:
        shop = self.shop
        [makespan] = self.times(
            "makespan", {(0,): (0, self.windows.last_end.max(), self.hint.value)}
        ).values()
        for job in range(shop.jobs):
            self.require("c1_makespan", makespan >= self.end[job, shop.stages - 1])
        for stage, m in self.machines:  # redundant, and the relaxation's only hold on the machines' loads
            jobs = self.jobs_of[m]
            terms = [(shop.processing[job, m], self.runs_on[job, m]) for job in jobs]
            terms += [
                (shop.deterioration_penalty[job, m], self.late[job, m])
                for job in jobs
                if (job, m) in self.late
            ]
            terms += [
                (arc_length(shop, self.windows, stage, m, a, b), self.follows[a, b, m])
                for a, b in permutations([DEPOT, *jobs], 2)
            ]
            self.require("machine_load", makespan >= self.total(terms))
        self.minimise(makespan)

    def _add_sum(self) -> None:
        shop, last = self.shop, self.windows.last_end[:, -1]
        due, jobs = shop.costs.date.clip(max=last), range(shop.jobs)
        cost = self.times(
            "cost", {(job,): (0, last[job], max(0, self.hint.end[job, -1] - due[job])) for job in jobs}
        )
        for job in jobs:
            self.require("c1_cost", cost[job,] >= self.end[job, shop.stages - 1] - self.time(due[job]))
        self.minimise(sum(self.weight_of(job) * cost[job,] for job in jobs))
