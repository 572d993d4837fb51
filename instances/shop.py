"""A shop in whole ticks: the form that the checker and every engine work on."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from flowshop.instances import limits
from flowshop.instances.arrays import INELIGIBLE, NEVER, Array, Ints
from flowshop.instances.calendars import Calendar
from flowshop.instances.costs import Cap, Costs
from flowshop.instances.fields import FIELDS
from flowshop.instances.flows import BUFFERED, Flow
from flowshop.instances.objectives import Objective
from flowshop.instances.shifts import Shift, closed_seconds, shifts_of
from flowshop.instances.slots import Past, Ticks
from flowshop.instances.units import to_user
from flowshop.instances.wall_clock import WEEK_SECONDS, WallClock

Time = TypeVar("Time", bound=Any)  # ticks, or a solver's expression for them


@dataclass(frozen=True, eq=False)
class Shop:
    """Valid by construction (see `Instance`), with read-only arrays and no absent field.

    Jobs and stages count from 0, and machines count from 0 through all stages.
    """

    job_names: tuple[str, ...]
    stage_names: tuple[str, ...]
    first_machine: Ints  # [stage + 1]
    processing: Ints  # [job, machine]: INELIGIBLE on all the machines of a stage that the job skips
    setup_times: Ints  # [matrix, previous, next]: between jobs, or between families. `setups` is by job
    setup_family: Ints | None  # [job]: its row and column there, or None if those are the jobs
    setup_matrix: Ints  # [machine]: its matrix, or -1 for none
    initial_setups: Ints  # [job, machine]
    release: Ints  # [job]
    due: Ints  # [job]: below 0 for a job that is overdue at time 0
    weight: Ints  # [job]
    transfer: Ints  # [stage]: the time before that stage, so 0 for the first
    deterioration_date: Ints  # [job, machine]
    deterioration_penalty: Ints  # [job, machine]
    downtime: Ints  # [machine, span, from or to]: merged, and filled up with empty spans
    resumable: tuple[bool, ...]  # [stage]
    origin: datetime | None
    time_unit: str | None
    shifts: tuple[Shift, ...]
    objective: Objective
    flow: Flow
    permutation: bool
    tick: Fraction  # one tick in the user's units of time
    weight_unit: Fraction
    cap: Cap | None = None  # only while ties are being broken
    past: Past | None = None  # only while planning again. Engines never see it: they get what remains to do
    precedences: tuple[tuple[int, int], ...] = ()  # (a, b): the past has put a before b in the common order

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
        return len(self.setup_times) > 0

    @property
    def setups(self) -> Ints:
        """[matrix, previous job, next job]. Setups by family are spread out when an engine first asks."""
        return self.setup_times if self.setup_family is None else self._spread_setups

    @cached_property
    def _spread_setups(self) -> Ints:
        assert self.setup_family is not None
        alike = (self.setup_times == self.setup_times[:1]).all()  # then one matrix in memory serves for all
        distinct = self.setup_times[:1] if alike else self.setup_times
        limits.require_spread(self.jobs, len(self.setup_times))
        setups = distinct.take(self.setup_family, axis=1).take(self.setup_family, axis=2)
        jobs = np.arange(self.jobs)
        setups[:, jobs, jobs] = 0
        return np.broadcast_to(setups, (len(self.setup_times), self.jobs, self.jobs))

    @cached_property
    def deteriorates(self) -> bool:
        """Can any operation take longer for starting late?"""
        return bool(((self.deterioration_penalty > 0) & (self.deterioration_date < NEVER)).any())

    @property
    def value_unit(self) -> Fraction:
        """One unit of the objective in the user's units."""
        time = self.tick if self.objective.counts_time else Fraction(1)
        return time * self.weight_unit if self.objective.counts_weights else time

    @property
    def wall_clock(self) -> WallClock | None:
        return WallClock(self.origin, self.time_unit) if self.origin and self.time_unit else None

    @cached_property
    def visits(self) -> Array:
        """[job, stage]: False where the job skips the stage."""
        return np.asarray(np.maximum.reduceat(self.processing, self.first_machine[:-1], axis=1) != INELIGIBLE)

    @cached_property
    def routes(self) -> list[list[int]]:
        """[job]: the stages that it visits, in order."""
        return [np.flatnonzero(row).tolist() for row in self.visits]

    @cached_property
    def transfers(self) -> Ints:
        """[job, stage]: the time before that operation, which is the transfer after the job's previous one.

        It is 0 before a job's first operation, and where the job skips the stage.
        """
        after = np.append(self.transfer[1:], 0)
        transfers = np.zeros((self.jobs, self.stages), np.int64)
        pending = np.zeros(self.jobs, np.int64)
        for stage, visitors in enumerate(self.visits.T):
            transfers[:, stage] = pending * visitors
            pending = np.where(visitors, after[stage], pending)
        return transfers

    @cached_property
    def calendars(self) -> tuple[Calendar, ...]:
        """[machine]. Machines that work at the same times share one object."""
        clock = self.wall_clock
        tick_seconds = self.tick * clock.unit_seconds if clock else Fraction(1)
        distinct: dict[Calendar, Calendar] = {}
        calendars = []
        for stage in range(self.stages):
            for number, machine in enumerate(self.machines_of(stage), 1):
                seconds = closed_seconds(shifts_of(self.shifts, stage, number), clock) if clock else []
                closed = [(begin // tick_seconds, end // tick_seconds) for begin, end in seconds]
                week = WEEK_SECONDS // tick_seconds if closed else NEVER
                calendar = Calendar(self.downtime[machine].tolist(), closed, week)
                calendars.append(distinct.setdefault(calendar, calendar))
        return tuple(calendars)

    def time_text(self, ticks: Ticks) -> str:
        """A moment as the user reads it: a date if the shop has an origin."""
        units = to_user(ticks, self.tick)
        return self.wall_clock.text(units) if self.wall_clock else str(units)

    def in_plain_units(self) -> "Shop":
        """The same shop with ticks that divide the user's unit: a shop of whole numbers keeps them."""
        return self._in_units(Fraction(1, self.tick.denominator), Fraction(1, self.weight_unit.denominator))

    def with_ticks_for(self, times: list[Ticks]) -> "Shop":
        """The same shop with ticks so fine that all these times, in the present ticks, are whole."""
        return self._in_units(self.tick / math.lcm(*(time.denominator for time in times)), self.weight_unit)

    def _in_units(self, tick: Fraction, weight_unit: Fraction) -> "Shop":
        """Each of the two must divide the present one."""
        arrays: dict[str, Any] = {}
        for field in FIELDS:
            ticks = getattr(self, field.stored_as)
            factor = self.tick // tick if field.is_time else self.weight_unit // weight_unit
            absent = ticks == field.absent_mark
            arrays[field.stored_as] = np.where(absent, ticks, np.where(absent, 0, ticks) * factor)
        return replace(self, **arrays, tick=tick, weight_unit=weight_unit)

    def buffered(self) -> "Shop":
        """The same shop without the rules of its flow. No schedule is lost by that."""
        return replace(self, flow=BUFFERED)

    def without_calendars(self) -> "Shop":
        return replace(self, downtime=np.zeros((self.machines, 1, 2), np.int64), shifts=())

    def capped(self, value: int, then: Objective) -> "Shop":
        """The shop that seeks the best in `then` among the schedules of at most this value."""
        return replace(self, objective=then, cap=Cap(self.objective, self.costs, value))

    def machines_of(self, stage: int) -> range:
        return range(self.first_machine[stage], self.first_machine[stage + 1])

    def setups_of(self, machine: int) -> Ints:
        """The machine's setups, [previous job, next job]. Zeros take no memory."""
        matrix = self.setup_matrix[machine]
        return self.setups[matrix] if matrix >= 0 else np.broadcast_to(np.int64(0), (self.jobs, self.jobs))

    def setups_after(self, job: int, matrix: int | slice = slice(None)) -> Ints:
        """The same as `setups[matrix, job]`, without spreading out setups by family."""
        if self.setup_family is None:
            return self.setup_times[matrix, job]
        setups: Ints = self.setup_times[matrix, self.setup_family[job]].take(self.setup_family, axis=-1)
        setups[..., job] = 0
        return setups

    @property
    def setup_index(self) -> Ints:
        """[job]: its row and column in `setup_times`, whether those are by family or by job."""
        return np.arange(self.jobs) if self.setup_family is None else self.setup_family.copy()

    def setups_between(self, machine: int, previous: Ints, following: Ints) -> Ints:
        """The setups of pairs of different jobs, without spreading out setups by family."""
        matrix = self.setup_matrix[machine]
        if matrix < 0:
            return np.zeros(np.broadcast(previous, following).shape, np.int64)
        if self.setup_family is not None:
            previous, following = self.setup_family[previous], self.setup_family[following]
        return np.asarray(self.setup_times[matrix, previous, following])

    def longest_setups(self) -> Ints:
        """[matrix, job]: no setup into the job is longer."""
        longest: Ints = self.setup_times.max(axis=1)
        return longest if self.setup_family is None else longest[:, self.setup_family]

    def setup(self, machine: int, previous: int | None, job: int) -> int:
        """The setup before `job`, which is the machine's first if `previous` is None."""
        if previous is None:
            return self.initial_setups.item(job, machine)
        matrix = self.setup_matrix.item(machine)
        if matrix < 0:
            return 0
        if (family := self.setup_family) is None:
            return self.setup_times.item(matrix, previous, job)
        return (
            0 if previous == job else self.setup_times.item(matrix, family.item(previous), family.item(job))
        )

    def duration(self, job: int, machine: int, start: Ticks) -> int:
        """The processing time, with the penalty if the start is after the deterioration date."""
        processing = self.processing.item(job, machine)
        if start > self.deterioration_date.item(job, machine):
            return processing + self.deterioration_penalty.item(job, machine)
        return processing

    def end_of(self, job: int, machine: int, start: Ticks) -> Ticks:
        """When an operation that starts then has had its time of work."""
        return self.calendars[machine].end_of(start, self.duration(job, machine, start))

    def next_stage(self, job: int, stage: int) -> int | None:
        """Where the job goes after this stage, or None if it is done."""
        return next((later for later in range(stage + 1, self.stages) if self.visits[job, later]), None)

    def blocks(self, stage: int) -> bool:
        """Does a job stay on its machine at this stage until it can move on to its next?"""
        return not self.flow.has_buffers and stage + 1 < self.stages

    def departure(
        self,
        job: int,
        stage: int,
        end: Time,
        start_at: Callable[[int], Time],
        time: Callable[[int], Any] = int,
    ) -> Time:
        """When a job frees its machine: at its `end`, or with blocking when it sets off for its next stage.

        `start_at` gives the job's start at a stage. A model with a unit of its own passes as `time` the
        function that turns ticks into that unit.
        """
        following = self.next_stage(job, stage) if self.blocks(stage) else None
        if following is None:
            return end
        departure: Time = start_at(following) - time(self.transfer.item(stage + 1))
        return departure

    @cached_property
    def least_processing(self) -> Ints:
        """[job, stage]: on the fastest machine that can run the job, and 0 where it skips the stage."""
        processing = np.where(self.processing == INELIGIBLE, NEVER, self.processing)
        return np.asarray(np.minimum.reduceat(processing, self.first_machine[:-1], axis=1) * self.visits)

    @cached_property
    def costs(self) -> Costs:
        """The objective in the form that engines work on."""
        return Costs.of(self.objective, self.due, self.weight)

    @cached_property
    def horizon(self) -> int:
        """No schedule ends later if its operations start as early as their order allows.

        Some chain of operations, setups and transfers leads to the end, and has each at most once.
        """
        eligible = self.processing != INELIGIBLE
        durations = (self.processing + self.deterioration_penalty) * eligible
        setups = np.zeros_like(durations)
        if self.has_setups:
            into = np.vstack([self.longest_setups(), np.zeros(self.jobs, np.int64)])
            setups = into[self.setup_matrix].T * eligible
        if not all(calendar.always_works for calendar in self.calendars):
            return self._horizon_by_stage(durations, setups)
        longest = np.maximum.reduceat(durations + setups, self.first_machine[:-1], 1)
        begin = max(self.release.max(), self.initial_setups.max())
        return int(begin) + sum(self.transfer.tolist()) + sum(longest.sum(axis=1).tolist())

    def _horizon_by_stage(self, durations: Ints, setups: Ints) -> int:
        """Let each machine run all the jobs that it can, once the stage before is done with all of them."""
        done = int(self.release.max())
        for stage in range(self.stages):
            begin = done + self.transfer.item(stage)
            for machine in self.machines_of(stage):
                calendar = self.calendars[machine]
                moment = calendar.end_of(0, int(self.initial_setups[:, machine].max()))
                moment = max(begin, moment)
                if self.resumable[stage]:
                    moment = calendar.end_of(
                        moment, sum((durations[:, machine] + setups[:, machine]).tolist())
                    )
                else:  # no job holds the machine longer than one with the longest setup and the longest work
                    setup, duration = int(setups[:, machine].max()), int(durations[:, machine].max())
                    for _ in range(np.count_nonzero(self.processing[:, machine] != INELIGIBLE)):
                        moment = calendar.next_fit(calendar.end_of(moment, setup), duration) + duration
                done = max(done, calendar.next_working(moment))
        return done
