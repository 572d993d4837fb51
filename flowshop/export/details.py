"""What a plan or a chart says of each operation beyond its times."""

from collections.abc import Mapping
from typing import NamedTuple

from flowshop import schedule_input
from flowshop.instances.arrays import NEVER
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Slot, Ticks
from flowshop.instances.units import to_user
from flowshop.result_data import ResultData


class Detail(NamedTuple):
    """An `Operation` and more, in the user's names and units."""

    job: str
    stage: str
    machine: int
    start: float
    end: float
    setup: float
    setup_start: float  # as soon as the machine is free
    departure: float  # when the job frees the machine: after its end, if it is blocked
    penalty: float  # the part of its time that is deterioration
    due: float | None  # the job's
    lateness: float | None  # the job's last end less its due date


def details_of(result: ResultData) -> list[Detail]:
    """One for each of the result's operations, which are listed by machine in running order."""
    shop = in_ticks(result.shop)
    slots = schedule_input.schedule_of(shop, result.operations).schedule
    by_route = {(slot.job, slot.stage): slot for slot in slots}
    last_on: dict[int, Slot] = {}  # by machine
    details = []
    for operation, slot in zip(result.operations, slots, strict=True):
        previous = last_on.get(slot.machine)
        last_on[slot.machine] = slot
        setup = shop.setup(slot.machine, None if previous is None else previous.job, slot.job)
        setup_start = 0 if previous is None else _departure(shop, previous, by_route)
        penalty = slot.end - slot.start - shop.processing.item(slot.job, slot.machine)
        due = shop.due.item(slot.job)
        job_end = by_route[slot.job, shop.stages - 1].end
        details.append(
            Detail(
                *operation,
                setup=to_user(setup, shop.tick),
                setup_start=to_user(setup_start, shop.tick),
                departure=to_user(_departure(shop, slot, by_route), shop.tick),
                penalty=to_user(penalty, shop.tick),
                due=None if due == NEVER else to_user(due, shop.tick),
                lateness=None if due == NEVER else to_user(job_end - due, shop.tick),
            )
        )
    return details


def _departure(shop: Shop, slot: Slot, by_route: Mapping[tuple[int, int], Slot]) -> Ticks:
    return shop.departure(slot.job, slot.stage, slot.end, lambda stage: by_route[slot.job, stage].start)
