"""Operations with their times, in the numbering and the ticks of `Shop`."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

Ticks: TypeAlias = int | Fraction  # only a schedule from outside can fall between two ticks


class Slot(NamedTuple):
    """One operation."""

    job: int
    stage: int
    machine: int
    start: Ticks
    end: Ticks


Schedule: TypeAlias = list[Slot]


class Past(NamedTuple):
    """What has happened by `now`, in a shop that is being planned again."""

    now: int
    slots: Mapping[tuple[int, int], Slot]  # [job, stage]: the operations that have begun, in running order
    setting_up: Mapping[int, int]  # [machine]: the job that the old plan has next, whose setup may have begun
    busy_until: Mapping[int, int]  # [machine]: the end of what it has begun for a job that was cancelled

    def setup_begins(self, machine: int, job: int, free: Ticks) -> Ticks:
        """When the setup for a machine's first new operation can begin, if its past ones end at `free`.

        A setup that the old plan has begun counts only if its job still comes next.
        """
        free = max(free, self.busy_until.get(machine, 0))
        return free if self.setting_up.get(machine) == job else max(free, self.now)
