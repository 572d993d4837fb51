"""What a plan or a chart says of each operation beyond its times."""

from itertools import pairwise
from typing import NamedTuple, TypeAlias, cast

from flowshop import schedule_input
from flowshop.export.machines import machine_names
from flowshop.export.orders import Order, orders_of
from flowshop.instances.calendars import Calendar
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Slot, Ticks
from flowshop.instances.units import to_ticks, to_user
from flowshop.result_data import Move, ResultData

Spans: TypeAlias = list[tuple[float, float]]  # in rising order, with a pause between each two


class Detail(NamedTuple):
    """An `Operation` and more, in the user's names and units."""

    job: str
    stage: str
    machine: int
    start: float
    end: float
    work: float  # its length without the pauses
    work_spans: Spans  # at least one, even if it takes no time
    setup: float
    setup_spans: Spans  # from when the machine is free
    penalty: float  # the part of its work that is deterioration
    penalty_spans: Spans
    departure: float  # when the job frees the machine: after its end, if it is blocked
    next_stage: str | None
    order: Order
    move: Move | None  # only after replanning, as is the next
    is_new: bool


def details_of(result: ResultData) -> list[Detail]:
    """One for each of the result's operations, which are listed by machine in running order."""
    shop = in_ticks(result.shop)
    slots = schedule_input.schedule_of(shop, result.operations).schedule
    starts: list[dict[int, Ticks]] = [{} for _ in range(shop.jobs)]  # [job][stage]
    for slot in slots:
        starts[slot.job][slot.stage] = slot.start
    orders = orders_of(result)
    moves = {(move.job, move.stage): move for move in result.changes.moves} if result.changes else {}
    new_jobs = set(result.changes.new_jobs if result.changes else ())
    now = None if result.now is None else to_ticks(result.now, shop.tick)

    def in_units(spans: list[tuple[Ticks, Ticks]]) -> Spans:
        return [(to_user(begin, shop.tick), to_user(end, shop.tick)) for begin, end in spans]

    details = []
    last_on: dict[int, tuple[Slot, Ticks]] = {}  # by machine: its last operation, and when that frees it
    for operation, slot in zip(result.operations, slots, strict=True):
        calendar = shop.calendars[slot.machine]
        previous, free = last_on.get(slot.machine, (None, 0))
        if now is not None and slot.start >= now and (previous is None or previous.start < now):
            free = max(
                free, to_ticks(result.first_setups.get((operation.stage, operation.machine), 0), shop.tick)
            )
        setup = shop.setup(slot.machine, None if previous is None else previous.job, slot.job)
        setup_end = min(slot.start, calendar.end_of(free, setup))  # in the past it may have been cut short
        work_spans = _work_spans(calendar, slot)
        work = sum(end - begin for begin, end in work_spans)
        penalty = _penalty(shop, slot, work)
        penalty_start = calendar.moment_at(calendar.working_time(slot.end) - penalty) if penalty else slot.end
        departure = shop.departure(slot.job, slot.stage, slot.end, starts[slot.job].__getitem__)
        next_stage = shop.next_stage(slot.job, slot.stage)
        last_on[slot.machine] = slot, departure
        details.append(
            Detail(
                *operation,
                work=to_user(work, shop.tick),
                work_spans=in_units(work_spans),
                setup=to_user(setup, shop.tick),
                setup_spans=in_units(working_spans(calendar, free, setup_end)),
                penalty=to_user(penalty, shop.tick),
                penalty_spans=in_units(working_spans(calendar, max(slot.start, penalty_start), slot.end)),
                departure=to_user(departure, shop.tick),
                next_stage=None if next_stage is None else shop.stage_names[next_stage],
                order=orders[operation.job],
                move=moves.get((operation.job, operation.stage)),
                is_new=operation.job in new_jobs,
            )
        )
    return details


def by_machine(result: ResultData, details: list[Detail]) -> dict[tuple[str, int], list[Detail]]:
    """Each machine's operations in running order, by its stage and number. An unused machine has none."""
    queues: dict[tuple[str, int], list[Detail]] = {machine: [] for machine in machine_names(result.shop)}
    for detail in details:
        queues[detail.stage, detail.machine].append(detail)
    return queues


def pauses(spans: Spans) -> Spans:
    """What lies between the spans."""
    return [(stop, resumes) for (_, stop), (resumes, _) in pairwise(spans)]


def working_spans(calendar: Calendar, begin: Ticks, end: Ticks) -> list[tuple[Ticks, Ticks]]:
    """The spans between two moments in which a machine works."""
    if calendar.always_works:
        return [(begin, end)] if begin < end else []
    return list(calendar.stretches(cast(int, begin), cast(int, end)))  # it takes fractions of a tick too


def _work_spans(calendar: Calendar, slot: Slot) -> list[tuple[Ticks, Ticks]]:
    """An operation of the past that began or ended during downtime has run on overtime."""
    spans = working_spans(calendar, slot.start, slot.end) or [(slot.start, slot.end)]
    spans[0] = slot.start, spans[0][1]
    spans[-1] = spans[-1][0], slot.end
    return spans


def _penalty(shop: Shop, slot: Slot, work: Ticks) -> Ticks:
    """What a late start adds. An overrun in the past is no deterioration."""
    processing = shop.processing.item(slot.job, slot.machine)
    return max(0, min(work, shop.duration(slot.job, slot.machine, slot.start)) - processing)
