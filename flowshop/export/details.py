"""What a plan or a chart says of each operation beyond its times."""

from typing import TYPE_CHECKING, NamedTuple

from flowshop import schedule_input
from flowshop.instances.arrays import NEVER
from flowshop.instances.flows import BLOCKING
from flowshop.instances.instance import in_ticks
from flowshop.instances.units import to_user

if TYPE_CHECKING:
    from flowshop.result import Result


class Detail(NamedTuple):
    job: str
    stage: str
    machine: int
    start: float
    end: float
    setup: float
    setup_start: float  # as soon as the machine is free
    leaves: float  # after the end, if the job is blocked
    penalty: float  # the part of its time that is deterioration
    due: float | None  # the job's
    lateness: float | None  # the job's last end less its due date


def details_of(result: "Result") -> list[Detail]:
    shop = in_ticks(result.shop)
    slots = schedule_input.schedule_of(shop, result.operations).schedule
    by_route, details = {(slot.job, slot.stage): slot for slot in slots}, []
    previous, free = None, 0.0
    for index, (operation, slot) in enumerate(zip(result.operations, slots, strict=True)):
        if index and slot.machine != slots[index - 1].machine:
            previous, free = None, 0
        leaves, due = slot.end, shop.due.item(slot.job)
        if shop.flow == BLOCKING and slot.stage + 1 < shop.stages:
            leaves = by_route[slot.job, slot.stage + 1].start - shop.transfer.item(slot.stage + 1)
        setup, penalty = (
            shop.setup(slot.machine, previous, slot.job),
            slot.end - slot.start - shop.processing.item(slot.job, slot.machine),
        )
        dates = (
            (None, None)
            if due == NEVER
            else (to_user(due, shop.tick), to_user(by_route[slot.job, shop.stages - 1].end - due, shop.tick))
        )
        details.append(
            Detail(
                *operation,
                to_user(setup, shop.tick),
                free,
                to_user(leaves, shop.tick),
                to_user(penalty, shop.tick),
                *dates,
            )
        )
        previous, free = slot.job, details[-1].leaves
    return details
