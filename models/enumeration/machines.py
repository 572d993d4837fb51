"""One machine's rules of timing, for whole arrays of operations at once."""

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, Array, Ints
from flowshop.instances.shop import Shop
from flowshop.instances.stretches import Stretches


class Machine:
    """Its methods take arrays of jobs and moments that broadcast. The dummy job n stands before the first."""

    def __init__(self, shop: Shop, stage: int, number: int) -> None:
        self.number = number
        self.can_run: Array = shop.processing[:, number] != INELIGIBLE  # [job]
        self.processing: Ints = shop.processing[:, number] * self.can_run  # [job]
        self.setups = np.vstack([shop.setups_of(number), shop.initial_setups[:, number]])  # [previous, job]
        follows = self.can_run[:, None] & ~np.eye(shop.jobs, dtype=bool)
        # [job]: after any other job
        self.least_setup: Ints = self.setups[:-1].min(axis=0, where=follows, initial=shop.horizon)

        self._date = shop.deterioration_date[:, number] if shop.deteriorates else None
        self._penalty = shop.deterioration_penalty[:, number] * self.can_run
        self._may_pause = shop.resumable[stage]
        calendar = shop.calendars[number]
        self._clock = None if calendar.always_works else Stretches.of([calendar], shop.horizon)

    def after_work(self, start: Ints, work: Ints) -> Ints:
        """The first moment by which it has done so much work since `start`."""
        if self._clock is None:
            return start + work
        return np.where(work > 0, self._clock.done_at(self._clock.working_time(start) + work), start)

    def run(self, jobs: Ints, moments: Ints) -> tuple[Ints, Ints]:
        """The starts and the ends of operations that may begin at these moments."""
        start = moments
        if self._clock is not None:
            work = self._clock.working_time(moments)
            start = self._clock.moment_at(work)
            for _ in range(0 if self._may_pause else 2):  # waiting for room can make the job deteriorate
                work = self._clock.next_fit(work, self._duration(jobs, start))
                start = self._clock.moment_at(work)
        return start, self.after_work(start, self._duration(jobs, start))

    def _duration(self, jobs: Ints, start: Ints) -> Ints:
        if self._date is None:
            return self.processing[jobs]
        return np.asarray(self.processing[jobs] + self._penalty[jobs] * (start > self._date[jobs]))


def machines_by_stage(shop: Shop) -> list[list[Machine]]:
    return [[Machine(shop, k, number) for number in shop.machines_of(k)] for k in range(shop.stages)]
