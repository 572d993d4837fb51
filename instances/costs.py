"""An objective as engines see it: every job's cost in one form, and how the costs combine."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.objectives import Objective


@dataclass(frozen=True, eq=False)
class Costs:
    """A job costs nothing if it ends by its date. After it, the job costs lump + rate × (end − date).

    The value of a schedule is the sum of its jobs' costs, or else the greatest of them.
    """

    date: Ints  # [job]: NEVER for a job that never costs anything
    rate: Ints  # [job]
    lump: Ints  # [job]
    is_sum: bool

    @classmethod
    def of(cls, objective: Objective, due: Ints, weight: Ints) -> "Costs":
        dues = [None if date == NEVER else date for date in due.tolist()]
        costs = list(map(objective.job_cost, dues, weight.tolist()))
        columns = np.array([(NEVER if date is None else date, rate, lump) for date, rate, lump in costs]).T
        date, rate, lump = columns.astype(np.int64, order="C")
        for column in date, rate, lump:
            column.setflags(write=False)
        return cls(date, rate, lump, objective.is_sum)

    def at(self, ends: Array) -> Ints:
        """Each job's cost, for ends [job] or [..., job]."""
        overdue = (ends - self.date).clip(0)
        return np.asarray(self.rate * overdue + self.lump * (overdue > 0))

    def combine(self, costs: Array) -> int:
        """The value of a schedule whose jobs have these costs."""
        return int(costs.sum() if self.is_sum else costs.max())

    def value(self, ends: Array) -> int:
        """The value of a schedule with these ends [job]."""
        return self.combine(self.at(ends))

    def ceiling(self, latest: int) -> int:
        """No value is higher if no job ends after `latest`, whatever the dates are. It cannot overflow."""
        latest -= min(0, int(self.date.min()))
        costs = [
            rate * latest + lump for rate, lump in zip(self.rate.tolist(), self.lump.tolist(), strict=True)
        ]
        return int(sum(costs) if self.is_sum else max(costs))

    def deadlines(self, value: int, earliest: Ints) -> Ints:
        """[job]: no schedule of at most this value ends the job later. NEVER where no end is too late.

        `earliest` holds ends that no schedule beats. In a sum, the other jobs cost at least what those do.
        """
        least = self.at(earliest)
        allowed = value - (least.sum() - least if self.is_sum else 0)
        beyond_lump = allowed - self.lump
        overdue = np.where(self.rate > 0, beyond_lump // self.rate.clip(1), NEVER)
        return np.asarray((self.date + np.where(beyond_lump < 0, 0, overdue)).clip(max=NEVER))

    def latest_at_equal_value(self, ends: Ints) -> Ints:
        """[job]: the value stays that of these ends while no job ends after this. It may be NEVER."""
        if not self.is_sum:
            return self.deadlines(self.value(ends), ends)
        is_flat = (self.rate == 0) & ((ends > self.date) | (self.lump == 0))
        return np.where(is_flat, NEVER, np.maximum(ends, self.date))


class Cap(NamedTuple):
    """A rule beside the objective: a schedule's value in another objective is at most `value`."""

    objective: Objective
    costs: Costs
    value: int
