"""Reading the fields that say when machines work, and refusing calendars on which no plan can be made."""

from dataclasses import replace
from datetime import date, datetime, time
from typing import Any

import numpy as np

from flowshop.instances import limits, validation
from flowshop.instances.arrays import INELIGIBLE, NEVER, Ints
from flowshop.instances.calendars import merged
from flowshop.instances.errors import InputError, choose, counted, shown
from flowshop.instances.shop import Shop
from flowshop.instances.units import to_user
from flowshop.instances.wall_clock import UNIT_SECONDS, WallClock, iso_moment


def read_wall_clock(origin: Any, time_unit: Any, has_shifts: bool) -> WallClock | None:
    """Require a unit with an origin, and both with shifts."""
    if time_unit is not None:
        choose("time_unit", time_unit, UNIT_SECONDS)
    if origin is None:
        if has_shifts:
            raise InputError("shifts need an origin and a time_unit, to tell which day and hour a time is")
        return None
    if time_unit is None:
        raise InputError(f"an origin needs a time_unit: one of {', '.join(UNIT_SECONDS)}")
    moment: date = iso_moment(origin, "origin")
    day_time = moment.time() if isinstance(moment, datetime) else time()
    if day_time.microsecond:
        raise InputError(f"origin: {shown(origin)} is not a whole second")
    return WallClock(datetime.combine(moment, day_time), time_unit)


def read_resumable(value: Any, stages: tuple[str, ...]) -> tuple[bool, ...]:
    """Require true or false for each stage, or one for all."""
    if value is None or isinstance(value, bool):
        return (value is not False,) * len(stages)
    row = validation.entries(value, "resumable", "stage", len(stages))
    for stage, entry in zip(stages, row, strict=True):
        if not isinstance(entry, bool | np.bool_):
            raise InputError(f"resumable, stage {stage}: expected true or false, found {shown(entry)}")
    return tuple(map(bool, row))


def merged_spans(spans: Ints) -> Ints:
    """[machine, span, from or to] in the one form that all lists of the same moments have."""
    lists = [merged(map(tuple, own)) for own in spans.tolist()]
    table = np.zeros((len(lists), max(1, *map(len, lists)), 2), np.int64)
    for row, own in zip(table, lists, strict=True):
        row[: len(own)] = np.reshape(own, (-1, 2))
    return table


def where_operations_fit(shop: Shop) -> tuple[Shop, list[str]]:
    """Bar each operation that may not pause from the machines whose shifts are all too short for it.

    Also returns what to tell the user. An operation that fits on no machine is refused.
    """
    if all(shop.resumable):
        return shop, []
    room = np.array([calendar.longest_stretch for calendar in shop.calendars])
    room[np.repeat(shop.resumable, np.diff(shop.first_machine))] = NEVER
    too_long = shop.processing > room
    fitted = replace(shop, processing=np.where(too_long, INELIGIBLE, shop.processing))
    for job, stage in np.argwhere(shop.visits & ~fitted.visits).tolist():
        machines = [machine for machine in shop.machines_of(stage) if too_long[job, machine]]
        machine = min(machines, key=lambda machine: shop.processing[job, machine] - room[machine])
        raise _never_fits(shop, job, stage, machine, shop.processing.item(job, machine), "")
    deteriorated = fitted.processing + shop.deterioration_penalty * (shop.deterioration_date < NEVER)
    for job, machine in np.argwhere((fitted.processing != INELIGIBLE) & (deteriorated > room)).tolist():
        stage = int(shop.first_machine.searchsorted(machine, "right")) - 1
        raise _never_fits(shop, job, stage, machine, deteriorated.item(job, machine), " once it deteriorates")
    if not too_long.any():
        return shop, []
    job, machine = np.argwhere(too_long)[0]
    stage = int(shop.first_machine.searchsorted(machine, "right")) - 1
    return fitted, [
        f"in {counted(int(too_long.sum()), 'case')} an operation is too long for a machine's shifts and must "
        f"take another, such as job {shop.job_names[job]} at stage {shop.stage_names[stage]}"
    ]


def require_few_pauses(shop: Shop) -> None:
    """Refuse a shop whose calendars, up to its horizon, would not fit into memory."""
    pauses = sum(calendar.pauses_before(shop.horizon) for calendar in set(shop.calendars))
    if pauses > limits.PAUSES:
        raise InputError(
            f"a plan could stretch over {pauses:,} shifts and downtimes, and the limit is {limits.PAUSES:,}: "
            "is the time unit right?"
        )


def _never_fits(shop: Shop, job: int, stage: int, machine: int, work: int, when: str) -> InputError:
    takes, longest = (to_user(ticks, shop.tick) for ticks in (work, shop.calendars[machine].longest_stretch))
    return InputError(
        f"job {shop.job_names[job]} never fits at stage {shop.stage_names[stage]}{when}: it takes {takes:g} "
        f"{shop.time_unit} and may not pause, and the longest working stretch there is {longest:g} "
        f"{shop.time_unit}"
    )
