"""Let operations keep their old starts, where starting earlier would gain nothing."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import partial

import numpy as np

from flowshop.instances.costs import Cap
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule, Slot, Ticks
from flowshop.instances.timing import earliest_slot, slot_from


def with_old_starts(shop: Shop, earliest: Schedule, old: Schedule, caps: Sequence[Cap]) -> Schedule:
    """Delay an operation to its old start if it has its old machine, and the schedule stays within the caps.

    `earliest` is a schedule of a buffered shop at its earliest times, by stage and in running order.
    """
    wanted = {(slot.job, slot.machine): slot.start for slot in old}
    latest = _latest_starts(shop, earliest, caps, int(max(slot.end for slot in (*old, *earliest))))
    ends = dict(enumerate(shop.release.tolist()))
    last: dict[int, Slot] = {}
    schedule = []
    for job, stage, machine, _, _ in earliest:
        slot = earliest_slot(shop, job, stage, machine, ends[job] + shop.transfers.item(job, stage), last)
        if slot.start < (start := wanted.get((job, machine), 0)) <= latest[job, stage]:
            held = slot_from(shop, job, stage, machine, start)
            slot = held if held.start == start else slot
        last[machine] = slot
        ends[job] = slot.end
        schedule.append(slot)
    return schedule


def _latest_starts(
    shop: Shop, schedule: Schedule, caps: Sequence[Cap], until: int
) -> dict[tuple[int, int], int]:
    """[job, stage]: with the same orders, so that no value rises and nothing ends after `until`."""
    ends = np.zeros(shop.jobs, np.int64)
    for slot in schedule:
        ends[slot.job] = slot.end
    deadlines = np.full(shop.jobs, until)
    for _, costs, value in caps:
        own = costs.latest_at_equal_value(ends) if costs.is_sum else costs.deadlines(value, ends)
        deadlines = np.minimum(deadlines, own)

    def end_from(slot: Slot, moment: int) -> Ticks:
        return slot_from(shop, slot.job, slot.stage, slot.machine, moment).end

    latest: dict[tuple[int, int], int] = {}
    following: dict[int, int] = {}  # [machine]: the job that it runs next
    for slot in reversed(schedule):
        job, stage, machine, start, _ = slot
        calendar = shop.calendars[machine]
        deadline = deadlines.item(job)
        if (after := following.get(machine)) is not None:
            setup_begins = calendar.working_time(latest[after, stage]) - shop.setup(machine, job, after)
            deadline = min(deadline, calendar.moment_at(setup_begins))
        moments = range(int(start), deadline + 1)
        latest[job, stage] = moments[bisect_right(moments, deadline, key=partial(end_from, slot)) - 1]
        deadlines[job] = latest[job, stage] - shop.transfers.item(job, stage)
        following[machine] = job
    return latest
