"""Calendars in both exact models.

An operation at a stage with downtime has its start and end twice: as moments, for its job's route, and in
its machine's working time, for its length and the machine's order. A binary for each stretch in which the
machine works ties the two together, since within a stretch they differ by the downtime before it.
"""

from typing import NamedTuple

from flowshop.instances.arrays import INELIGIBLE
from flowshop.instances.calendars import Calendar
from flowshop.instances.shop import Shop
from flowshop.models.solvers.exact import Start, Windows


class Stretch(NamedTuple):
    """A span without a pause, in the working time of some machines that share a calendar."""

    machines: tuple[int, ...]
    begin: int
    end: int
    downtime: int  # before it: a moment in it is so much later than its working time


class WorkingTimes(NamedTuple):
    """What a model needs to know of one operation."""

    stretches: list[Stretch]  # all that its window touches
    hinted_start: int  # in working time
    hinted_end: int
    hinted_first: Stretch  # the one in which it starts
    hinted_last: Stretch

    @property
    def least(self) -> int:
        return min(stretch.begin for stretch in self.stretches)

    @property
    def most(self) -> int:
        return max(stretch.end for stretch in self.stretches)

    @property
    def groups(self) -> list[tuple[int, ...]]:
        """The machines of each calendar."""
        return list(dict.fromkeys(stretch.machines for stretch in self.stretches))


def has_downtime(shop: Shop, stage: int) -> bool:
    return not all(shop.calendars[machine].always_works for machine in shop.machines_of(stage))


def working_times(shop: Shop, windows: Windows, hint: Start, job: int, stage: int) -> WorkingTimes:
    groups: dict[Calendar, list[int]] = {}
    for machine in shop.machines_of(stage):
        if shop.processing[job, machine] != INELIGIBLE:
            groups.setdefault(shop.calendars[machine], []).append(machine)
    stretches = []
    for calendar, machines in groups.items():
        for begin, end in calendar.stretches(
            windows.first_start.item(job, stage), windows.last_end.item(job, stage) + 1
        ):
            work = calendar.working_time(begin)
            stretches.append(Stretch(tuple(machines), work, work + end - begin, begin - work))

    machine = hint.machine.item(job, stage)
    moments = hint.start.item(job, stage), hint.end.item(job, stage)
    start, end = map(shop.calendars[machine].working_time, moments)
    by_downtime = {stretch.downtime: stretch for stretch in stretches if machine in stretch.machines}
    return WorkingTimes(stretches, start, end, by_downtime[moments[0] - start], by_downtime[moments[1] - end])
