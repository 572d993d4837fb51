"""The objectives: one class for each, which holds all that it means.

An objective says twice how it values the jobs' ends. `value` is the plain definition, which only the checker
calls. `job_cost` gives the same in the one form that every engine works on, so a mistake in either shows as
a disagreement between them.

Every objective is regular: ending a job later never lowers it. So the earliest times of a plan are its best.

Nothing heavy is imported here, so that `--help` stays quick.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple

if TYPE_CHECKING:
    from fractions import Fraction


class EndedJob(NamedTuple):
    """What an objective may know of a job."""

    end: int | Fraction
    due: int | None
    weight: int

    @property
    def tardiness(self) -> int | Fraction:
        return 0 if self.due is None else max(0, self.end - self.due)


class JobCost(NamedTuple):
    """A job costs nothing if it ends by `date`. After it, the job costs lump + rate × (end − date)."""

    date: int | None  # None: it never costs anything
    rate: int = 0
    lump: int = 0


class Objective(ABC):
    """A subclass is one objective, so all its instances are equal."""

    name: ClassVar[str]
    is_sum: ClassVar[bool]  # the jobs' costs add up. Otherwise only the greatest counts
    is_last_end: ClassVar[bool] = False  # it is the end of the schedule, whichever job ends there
    counts_due_dates: ClassVar[bool] = False
    counts_weights: ClassVar[bool] = False  # its unit has the unit of the weights as a factor
    counts_time: ClassVar[bool] = True  # its unit has the unit of time as a factor

    @abstractmethod
    def value(self, jobs: Sequence[EndedJob]) -> int | Fraction:
        """The definition."""

    @abstractmethod
    def job_cost(self, due: int | None, weight: int) -> JobCost:
        """One job's cost. Where only the greatest counts, every rate must be 1 and every lump 0."""

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other)

    def __hash__(self) -> int:
        return hash(self.name)

    def __str__(self) -> str:
        return self.name


class Makespan(Objective):
    """The end of the last job."""

    name = "makespan"
    is_sum = False
    is_last_end = True

    def value(self, jobs: Sequence[EndedJob]) -> int | Fraction:
        return max(job.end for job in jobs)

    def job_cost(self, due: int | None, weight: int) -> JobCost:
        return JobCost(date=0, rate=1)


class WeightedTardiness(Objective):
    """The sum of weight × the time by which a job ends after its due date."""

    name = "weighted-tardiness"
    is_sum = True
    counts_due_dates = True
    counts_weights = True

    def value(self, jobs: Sequence[EndedJob]) -> int | Fraction:
        return sum(job.weight * job.tardiness for job in jobs)

    def job_cost(self, due: int | None, weight: int) -> JobCost:
        return JobCost(date=due, rate=weight)


class WeightedCompletion(Objective):
    """The sum of weight × end. With weights of 1 it is the total flowtime."""

    name = "weighted-completion"
    is_sum = True
    counts_weights = True

    def value(self, jobs: Sequence[EndedJob]) -> int | Fraction:
        return sum(job.weight * job.end for job in jobs)

    def job_cost(self, due: int | None, weight: int) -> JobCost:
        return JobCost(date=0, rate=weight)


class MaxTardiness(Objective):
    """The most by which any job ends after its due date, or 0. Weights play no part."""

    name = "max-tardiness"
    is_sum = False
    counts_due_dates = True

    def value(self, jobs: Sequence[EndedJob]) -> int | Fraction:
        return max(job.tardiness for job in jobs)

    def job_cost(self, due: int | None, weight: int) -> JobCost:
        return JobCost(date=due, rate=1)


class WeightedLateJobs(Objective):
    """The sum of the weights of the jobs that end after their due date."""

    name = "weighted-late-jobs"
    is_sum = True
    counts_due_dates = True
    counts_weights = True
    counts_time = False

    def value(self, jobs: Sequence[EndedJob]) -> int | Fraction:
        return sum(job.weight for job in jobs if job.tardiness > 0)

    def job_cost(self, due: int | None, weight: int) -> JobCost:
        return JobCost(date=due, lump=weight)


MAKESPAN = Makespan()
WEIGHTED_TARDINESS = WeightedTardiness()
WEIGHTED_COMPLETION = WeightedCompletion()

OBJECTIVES: dict[str, Objective] = {
    objective.name: objective
    for objective in (MAKESPAN, WEIGHTED_TARDINESS, WEIGHTED_COMPLETION, MaxTardiness(), WeightedLateJobs())
}
