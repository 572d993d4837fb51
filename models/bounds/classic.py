"""A plant as a classic shop, so that every bound and prover for those serves it too.

The classic shop has the stages that all jobs visit, on a clock that runs whenever one of their machines
works. Each schedule of the plant, read on that clock, is one of the classic shop but for idle time. If the
whole plant stops together and work may pause, little is lost: only the transfers.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import NEVER, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.engine import EngineFunction
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop
from flowshop.instances.stretches import Stretches
from flowshop.instances.timing import solution_of
from flowshop.models.bounds.earliest import Earliest

RELAY_SHARE = 0.1  # of the time, at most, goes to timing the plant's new schedules in the classic shop


class ClassicShop:
    """Only for a plant with `traits.has_common_stage`."""

    def __init__(self, plant: Shop, earliest: Earliest) -> None:
        self.plant = plant
        self._stages = np.flatnonzero(plant.visits.all(axis=0))
        self._machines = np.array(
            [machine for stage in self._stages.tolist() for machine in plant.machines_of(stage)]
        )
        self._clock = Stretches.of((plant.calendars[machine] for machine in self._machines), plant.horizon)
        self._tail = earliest.tail[:, self._stages[-1]]
        self.shop = self._shop(earliest)

    def run(self, engine: EngineFunction, context: EngineContext) -> None:
        """Run an engine on the classic shop, and pass on what it finds."""
        engine(self.shop, replace(context, shared=_Relay(self, context.shared)))

    def solution_of(self, plan: Plan) -> Solution:
        """A plan of the plant, with its value in the classic shop."""
        machine = self._machines.searchsorted(plan.machine[self._stages])
        return solution_of(self.shop, Plan(plan.order[self._stages], machine))

    def bound_for_plant(self, bound: int) -> int:
        """The last end converts back to a moment. Other costs are at least those in working time."""
        if not self.plant.objective.is_last_end:
            return bound
        return int(self._clock.done_at(np.array(bound)) + self._tail.min())

    def _shop(self, earliest: Earliest) -> Shop:
        plant, stages, machines = self.plant, self._stages, self._machines
        matrices, setup_matrix = np.unique(np.append(plant.setup_matrix[machines], -1), return_inverse=True)
        between = (
            earliest.tail[:, stages[:-1]] - earliest.tail[:, stages[1:]] - earliest.duration[:, stages[1:]]
        )
        dates = plant.deterioration_date[:, machines]
        return replace(
            plant.buffered(),
            stage_names=tuple(plant.stage_names[stage] for stage in stages),
            first_machine=np.append(0, np.diff(plant.first_machine)[stages].cumsum()),
            processing=plant.processing.take(machines, axis=1),
            setup_times=plant.setup_times[matrices[1:]],
            setup_matrix=setup_matrix[:-1] - 1,
            initial_setups=plant.initial_setups.take(machines, axis=1),
            release=self._clock.working_time(earliest.start[:, stages[0]]),
            due=self._on_clock(plant.due, plant.due - self._tail),
            transfer=np.append(0, between.min(axis=0) * traits.always_working(plant)),
            deterioration_date=np.ascontiguousarray(self._on_clock(dates, dates)),
            deterioration_penalty=plant.deterioration_penalty.take(machines, axis=1),
            resumable=(True,) * len(stages),
            precedences=(),
        ).without_calendars()

    def _on_clock(self, dates: Ints, moments: Ints) -> Ints:
        """The moments in working time, but NEVER where the dates are."""
        return np.where(dates == NEVER, NEVER, self._clock.working_time(moments))


class _Relay(SharedBest):
    """The best of the classic shop. It takes over the plant's schedules, and ends with the plant's run."""

    def __init__(self, classic: ClassicShop, outer: SharedBest) -> None:
        self._classic = classic
        self._outer = outer
        self._seen = outer.best
        self._next_look = 0.0
        super().__init__(outer.clock, classic.solution_of(outer.best.plan), listener=self._pass_on_bound)

    @property
    def closed(self) -> bool:
        """Engines ask this many times a second, so it also brings in the plant's new schedules."""
        if self._outer.best is not self._seen and (now := self.clock.seconds) >= self._next_look:
            self._seen = self._outer.best
            super().offer(self._classic.solution_of(self._seen.plan), "plant")
            self._next_look = now + (self.clock.seconds - now) / RELAY_SHARE
        return self._closed or self._outer.closed

    @closed.setter
    def closed(self, closed: bool) -> None:
        self._closed = closed

    def offer(self, solution: Solution, source: str) -> None:
        plant = self._classic.plant
        if solution.value < self.best.value and plant.permutation and not plant.precedences:
            self._outer.offer(solution_of(plant, Plan.of_sequence(plant, solution.plan.sequence)), source)
        super().offer(solution, source)

    def _pass_on_bound(self, _: float, __: Any, bound: int, source: str) -> None:
        self._outer.prove(self._classic.bound_for_plant(bound), source)
