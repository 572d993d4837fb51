"""A shop in whole ticks: the form that the checker and every engine work on."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, NEVER, Ints
from flowshop.instances.costs import Cap, Costs
from flowshop.instances.fields import FIELDS
from flowshop.instances.flows import Flow
from flowshop.instances.objectives import Objective

Time = TypeVar("Time", bound=Any)  # ticks, or a solver's expression for them


@dataclass(frozen=True, eq=False)
class Shop:
    """Valid by construction (see `Instance`), with read-only arrays and no absent field.

    Jobs and stages count from 0, and machines count from 0 through all stages.
    """

    job_names: tuple[str, ...]
    stage_names: tuple[str, ...]
    first_machine: Ints  # [stage + 1]
    processing: Ints  # [job, machine]
    setups: Ints  # [matrix, previous job, next job]
    setup_matrix: Ints  # [machine]: its matrix, or -1 for none
    initial_setups: Ints  # [job, machine]
    release: Ints  # [job]
    due: Ints  # [job]
    weight: Ints  # [job]
    transfer: Ints  # [stage]: the time before that stage, so 0 for the first
    deterioration_date: Ints  # [job, machine]
    deterioration_penalty: Ints  # [job, machine]
    objective: Objective
    flow: Flow
    permutation: bool
    tick: Fraction  # one tick in the user's units of time
    weight_unit: Fraction
    cap: Cap | None = None  # only while ties are being broken

    def __post_init__(self) -> None:
        for field in vars(self).values():
            if isinstance(field, np.ndarray):
                field.setflags(write=False)

    @property
    def jobs(self) -> int:
        return len(self.job_names)

    @property
    def stages(self) -> int:
        return len(self.stage_names)

    @property
    def machines(self) -> int:
        return len(self.setup_matrix)

    @property
    def has_setups(self) -> bool:
        return len(self.setups) > 0

    @cached_property
    def deteriorates(self) -> bool:
        """Can any operation take longer for starting late?"""
        return bool(((self.deterioration_penalty > 0) & (self.deterioration_date < NEVER)).any())

    @property
    def value_unit(self) -> Fraction:
        """One unit of the objective in the user's units."""
        time = self.tick if self.objective.counts_time else Fraction(1)
        return time * self.weight_unit if self.objective.counts_weights else time

    def in_plain_units(self) -> "Shop":
        """The same shop with ticks that divide the user's unit: a shop of whole numbers keeps them."""
        arrays: dict[str, Any] = {}
        for field in FIELDS:
            ticks = getattr(self, field.key)
            unit = self.tick if field.is_time else self.weight_unit
            absent = ticks == field.absent_mark
            arrays[field.key] = np.where(absent, ticks, np.where(absent, 0, ticks) * unit.numerator)
        tick = Fraction(1, self.tick.denominator)
        weight_unit = Fraction(1, self.weight_unit.denominator)
        return replace(self, **arrays, tick=tick, weight_unit=weight_unit)

    def capped(self, value: int, then: Objective) -> "Shop":
        """The shop that seeks the best in `then` among the schedules of at most this value."""
        return replace(self, objective=then, cap=Cap(self.objective, self.costs, value))

    def machines_of(self, stage: int) -> range:
        return range(self.first_machine[stage], self.first_machine[stage + 1])

    def setups_of(self, machine: int) -> Ints:
        """The machine's setups, [previous job, next job]. Zeros take no memory."""
        matrix = self.setup_matrix[machine]
        return self.setups[matrix] if matrix >= 0 else np.broadcast_to(np.int64(0), (self.jobs, self.jobs))

    def setup(self, machine: int, previous: int | None, job: int) -> int:
        """The setup before `job`, which is the machine's first if `previous` is None."""
        if previous is None:
            return self.initial_setups.item(job, machine)
        matrix = self.setup_matrix.item(machine)
        return self.setups.item(matrix, previous, job) if matrix >= 0 else 0

    def duration(self, job: int, machine: int, start: int | Fraction) -> int:
        """The processing time, with the penalty if the start is after the deterioration date."""
        processing = self.processing.item(job, machine)
        if start > self.deterioration_date.item(job, machine):
            return processing + self.deterioration_penalty.item(job, machine)
        return processing

    def blocks(self, stage: int) -> bool:
        """Does a job stay on its machine at this stage until it can move on to the next?"""
        return not self.flow.has_buffers and stage + 1 < self.stages

    def departure(
        self, stage: int, end: Time, start_at: Callable[[int], Time], time: Callable[[int], Any] = int
    ) -> Time:
        """When a job frees its machine: at its `end`, or with blocking when it sets off for the next stage.

        `start_at` gives the job's start at a stage. A model with a unit of its own passes as `time` the
        function that turns ticks into that unit.
        """
        if not self.blocks(stage):
            return end
        departure: Time = start_at(stage + 1) - time(self.transfer.item(stage + 1))
        return departure

    @cached_property
    def least_processing(self) -> Ints:
        """[job, stage]: on the fastest machine that can run the job."""
        processing = np.where(self.processing == INELIGIBLE, NEVER, self.processing)
        return np.minimum.reduceat(processing, self.first_machine[:-1], axis=1)

    @cached_property
    def costs(self) -> Costs:
        """The objective in the form that engines work on."""
        return Costs.of(self.objective, self.due, self.weight)

    @cached_property
    def horizon(self) -> int:
        """No schedule ends later if its operations start as early as their order allows.

        Some chain of operations, setups and transfers leads to the end, and has each at most once.
        """
        longest = self.processing + self.deterioration_penalty
        if self.has_setups:
            into = np.vstack([self.setups.max(axis=1), np.zeros(self.jobs, np.int64)])
            longest = longest + into[self.setup_matrix].T
        longest = np.maximum.reduceat(longest * (self.processing != INELIGIBLE), self.first_machine[:-1], 1)
        begin = max(self.release.max(), self.initial_setups.max())
        return int(begin) + sum(self.transfer.tolist()) + sum(longest.sum(axis=1).tolist())
