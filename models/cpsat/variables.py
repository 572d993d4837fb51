"""The variables of the CP-SAT model. Each is hinted as it is made, since a partial hint is often useless."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from flowshop.instances.arrays import INELIGIBLE
from flowshop.instances.shop import Shop
from flowshop.models.solvers.exact import Start, Windows
from flowshop.models.solvers.working_time import Stretch, has_downtime, working_times


class Mode(NamedTuple):
    """One way to run an operation: on a machine, by the deterioration date or after it."""

    machine: int
    duration: int
    chosen: IntVar


class Variables:
    """A model and its operations. Whatever adds to it calls `check_time` often."""

    def __init__(self, shop: Shop, windows: Windows, hint: Start, check_time: Callable[[], None]) -> None:
        self.shop = shop
        self.windows = windows
        self.hint = hint
        self.check_time = check_time
        self.model = CpModel()
        self.start: dict[tuple[int, int], IntVar] = {}  # [job, stage]
        self.end: dict[tuple[int, int], IntVar] = {}
        # The same in the machine's working time. At a stage without downtime they are those variables.
        self.work_start: dict[tuple[int, int], IntVar] = {}
        self.work_end: dict[tuple[int, int], IntVar] = {}
        self.ranks: list[IntVar] = []  # [job]: in the common order, where the stages' own do not give it
        self.modes: dict[tuple[int, int], list[Mode]] = {}
        self.runs_on: dict[tuple[int, int], IntVar] = {}  # [job, machine], where it is eligible
        self.arcs: dict[int, dict[tuple[int, int], IntVar]] = {}  # [machine][previous, job], with a circuit
        for job in range(shop.jobs):
            check_time()
            for stage in shop.routes[job]:
                self._add_operation(job, stage)

    def integer(self, low: int, high: int, hint: int, name: str = "") -> IntVar:
        variable = self.model.new_int_var(int(low), int(high), name)
        self.model.add_hint(variable, int(hint))
        return variable

    def boolean(self, hint: bool, name: str = "") -> IntVar:
        return self.integer(0, 1, hint, name)

    @cached_property
    def no_wait_gaps(self) -> list[list[int]]:
        """[previous][job]: without waiting, all the machines come down to one least time between two ends."""
        from flowshop.instances.kernels.layout import permutation_data  # no other model needs numba

        return list(permutation_data(self.shop).setups.reshape(self.shop.jobs + 1, -1).tolist())

    def departure(self, job: int, stage: int) -> LinearExpr:
        """When the job frees its machine, in that one's working time."""
        end: LinearExpr = self.work_end[job, stage]
        return self.shop.departure(job, stage, end, lambda later: self.start[job, later])

    def last_end(self, job: int) -> IntVar:
        return self.end[job, self.shop.routes[job][-1]]

    def _add_operation(self, job: int, stage: int) -> None:
        """Its start and its end, which lie apart by the duration of its one mode."""
        shop, windows, hint = self.shop, self.windows, self.hint
        at = job, stage
        name = f"{job + 1}_{stage + 1}"
        self.start[at] = self.integer(
            windows.first_start[at], windows.last_start[at], hint.start[at], f"start_{name}"
        )
        self.end[at] = self.integer(windows.first_end[at], windows.last_end[at], hint.end[at], f"end_{name}")
        machines = [
            machine for machine in shop.machines_of(stage) if shop.processing[job, machine] != INELIGIBLE
        ]
        for machine in machines:
            self.runs_on[job, machine] = self.boolean(hint.machine[at] == machine)
        self.model.add_exactly_one(self.runs_on[job, machine] for machine in machines)
        self.modes[at] = [mode for machine in machines for mode in self._modes(job, stage, machine)]
        duration = sum(mode.duration * mode.chosen for mode in self.modes[at])
        self.work_start[at], self.work_end[at] = self.start[at], self.end[at]
        if has_downtime(shop, stage):
            self._add_working_times(job, stage)
            if not shop.resumable[stage]:
                self.model.add(self.end[at] == self.start[at] + duration)
        self.model.add(self.work_end[at] == self.work_start[at] + duration)

    def _add_working_times(self, job: int, stage: int) -> None:
        """It starts before a stretch's end, and ends after a stretch's beginning, unless it has no length."""
        model, at = self.model, (job, stage)
        times = working_times(self.shop, self.windows, self.hint, job, stage)

        def tie(moment: IntVar, hint: int, hinted: Stretch, margins: tuple[LinearExpr | int, int]) -> IntVar:
            work = self.integer(times.least, times.most, hint)
            chosen = {stretch: self.boolean(stretch == hinted) for stretch in times.stretches}
            model.add_exactly_one(chosen.values())
            for machines in times.groups:
                within = sum(literal for stretch, literal in chosen.items() if stretch.machines == machines)
                model.add(within == sum(self.runs_on[job, machine] for machine in machines))
            model.add(moment == work + sum(stretch.downtime * literal for stretch, literal in chosen.items()))
            model.add(
                work >= sum(stretch.begin * literal for stretch, literal in chosen.items()) + margins[0]
            )
            model.add(work <= sum(stretch.end * literal for stretch, literal in chosen.items()) - margins[1])
            return work

        has_length = sum(mode.chosen for mode in self.modes[at] if mode.duration)
        self.work_start[at] = tie(self.start[at], times.hinted_start, times.hinted_first, (0, 1))
        self.work_end[at] = tie(self.end[at], times.hinted_end, times.hinted_last, (has_length, 0))
        model.add(self.end[at] >= self.start[at] + self.windows.duration.item(at))

    def _modes(self, job: int, stage: int, machine: int) -> list[Mode]:
        """Two modes if the job can deteriorate on this machine, and otherwise one."""
        shop = self.shop
        start = self.start[job, stage]
        runs = self.runs_on[job, machine]
        basic = shop.processing.item(job, machine)
        date = shop.deterioration_date.item(job, machine)
        penalty = shop.deterioration_penalty.item(job, machine)
        if not penalty or date >= self.windows.last_start[job, stage]:
            return [Mode(machine, basic, runs)]
        hinted_here = self.hint.machine[job, stage] == machine
        hinted_late = self.hint.start[job, stage] > date
        prompt = self.boolean(hinted_here and not hinted_late)
        late = self.boolean(hinted_here and hinted_late)
        self.model.add(prompt + late == runs)
        self.model.add(start <= date).only_enforce_if(prompt)
        self.model.add(start > date).only_enforce_if(late)
        return [Mode(machine, basic, prompt), Mode(machine, basic + penalty, late)]
