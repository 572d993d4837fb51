"""Calendars as kernels see them: from moments to a machine's working time and back, for numbers or lanes.

Lanes lie close together in time. So one look into a table of buckets finds three stretches `near` them,
and each question works on those without a branch. Only lanes that lie further apart take a loop. That is
O(1) however many shifts there are. Lanes in which `idle` is above 0 get an answer of no meaning.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import NEVER, Ints
from flowshop.instances.calendars import Calendar
from flowshop.instances.kernels.jit import FEW_JOBS, inline
from flowshop.instances.kernels.lanes import (
    WIDTH,
    Lanes,
    Table,
    at,
    bits,
    greatest,
    lane_of,
    least,
    lowest_bit,
    maximum,
    minimum,
    present,
    rolled,
    row_of,
    where,
)
from flowshop.instances.shop import Shop
from flowshop.instances.stretches import Stretches

BEGIN, END, WORK_BEFORE, WORK_AFTER = range(4)  # the columns of a stretch
BUCKETS_PER_STRETCH = 16  # so that few buckets hold the beginning of a stretch
NEAR = 3  # the stretches that are worked on without a branch
ALWAYS_WORKS = -1  # in place of a calendar


class CalendarData(NamedTuple):
    """The stretches in which machines work. Each calendar ends with some that never begin."""

    of_machine: Ints  # [machine]: its calendar
    unbroken: Table  # [machine]: 1 if its work may not pause. None if all may
    stretches: Ints  # [stretch, column]
    by_moment: Ints  # [calendar, bucket]: the stretch before the one in which the bucket begins
    by_work: Ints  # the same for working time
    bucket_bits: int  # a bucket is 2 to this power ticks long
    latest: int  # no moment that is asked for is later


def calendar_data(shop: Shop, latest: int) -> CalendarData:
    """The shop's calendars up to a moment. It serves for a shop without any too."""
    distinct = list(dict.fromkeys(own for own in shop.calendars if not own.always_works))
    tables = [_stretches(calendar, latest) for calendar in distinct]
    bucket_bits = (latest // (BUCKETS_PER_STRETCH * max(map(len, tables), default=1))).bit_length()
    buckets = np.arange((latest >> bucket_bits) + 1) << bucket_bits
    by_moment, by_work = np.zeros((2, len(tables), len(buckets)), np.int64)
    first = 0
    for index, table in enumerate(tables):
        by_moment[index] = first + table[:, BEGIN].searchsorted(buckets, "right") - 2
        by_work[index] = first + table[:, WORK_BEFORE].searchsorted(buckets, "right") - 2
        first += len(table)
    unbroken = 1 - np.repeat(shop.resumable, np.diff(shop.first_machine)).astype(np.int64)
    numbers = {calendar: index for index, calendar in enumerate(distinct)}
    return CalendarData(
        of_machine=np.array([numbers.get(calendar, ALWAYS_WORKS) for calendar in shop.calendars]),
        unbroken=unbroken if unbroken.any() or shop.jobs <= FEW_JOBS else None,
        stretches=np.vstack([*tables, np.zeros((0, 4), np.int64)]),
        by_moment=by_moment,
        by_work=by_work,
        bucket_bits=bucket_bits,
        latest=latest,
    )


def working_dates(shop: Shop) -> Ints:
    """[job, machine]: a start whose working time is above this deteriorates. It may be −1."""
    dates = shop.deterioration_date.copy()
    for machine, calendar in enumerate(shop.calendars):
        if not calendar.always_works:
            own = dates[:, machine].tolist()
            dates[:, machine] = [
                NEVER if date == NEVER else calendar.working_time(date + 1) - 1 for date in own
            ]
    return dates


def _stretches(calendar: Calendar, latest: int) -> Ints:
    """[stretch, column], with empty ones at both ends, so that every stretch has its neighbours.

    What lies beyond the latest moment counts as just beyond it, so that it fits the lanes.
    """
    begin, end, before = Stretches.of([calendar], latest)
    table = np.column_stack([begin, end, before, before + end - begin])
    return np.vstack([np.zeros(4, np.int64), table, np.full((NEAR, 4), NEVER)]).clip(max=latest + 1)


@inline
def stretches_near(data: CalendarData, machine: int, work: Lanes, idle: Lanes) -> int:
    """The `near` of the other questions, for times close to this working time. A poor one only costs time."""
    calendar = at(data.of_machine, machine)
    if calendar == ALWAYS_WORKS:
        return 0
    guess = lane_of(work, lowest_bit(bits(idle == 0)) % WIDTH)
    return int(at(row_of(data.by_work, calendar), max(0, min(data.latest, guess)) >> data.bucket_bits))


@inline
def stretch_at(data: CalendarData, machine: int, moment: int) -> tuple[int, int, int]:
    """Of the last stretch that begins by a moment: its end, the downtime before it, and a `near`."""
    calendar = at(data.of_machine, machine)
    if calendar == ALWAYS_WORKS:
        return NEVER, 0, 0
    moment = min(data.latest, moment)
    index = at(row_of(data.by_moment, calendar), moment >> data.bucket_bits) + 1
    while _entry(data, index + 1, BEGIN) <= moment:
        index += 1
    return _entry(data, index, END), _downtime_before(data, index), index - 1


@inline
def working_time(data: CalendarData, machine: int, moment: Lanes, idle: Lanes, near: int) -> Lanes:
    """The sum, over the stretches, of the part of each that lies before the moment."""
    calendar = at(data.of_machine, machine)
    if calendar == ALWAYS_WORKS:
        return moment
    first, stop = _stretches_around(data, row_of(data.by_moment, calendar), BEGIN, moment, idle, near)
    work = moment - moment + _entry(data, first, WORK_BEFORE)
    for index in range(first, first + NEAR):
        work = work + _part_before(data, index, moment)
    for index in range(first + NEAR, stop):
        rolled()
        work = work + _part_before(data, index, moment)
    return work


@inline
def moment_at(data: CalendarData, machine: int, work: Lanes, idle: Lanes, near: int) -> Lanes:
    """The moment from which the machine works on after so much working time."""
    calendar = at(data.of_machine, machine)
    if calendar == ALWAYS_WORKS:
        return work
    first, stop = _stretches_around(data, row_of(data.by_work, calendar), WORK_BEFORE, work, idle, near)
    downtime = work - work + _downtime_before(data, first)
    for index in range(first + 1, first + NEAR):
        downtime = where(work < _entry(data, index, WORK_BEFORE), downtime, _downtime_before(data, index))
    for index in range(first + NEAR, stop):
        rolled()
        downtime = where(work < _entry(data, index, WORK_BEFORE), downtime, _downtime_before(data, index))
    return work + downtime


@inline
def next_fit(data: CalendarData, machine: int, start: Lanes, length: Lanes, idle: Lanes, near: int) -> Lanes:
    """In working time: the first start from this one on after which the length passes no stretch's end."""
    calendar = at(data.of_machine, machine)
    if calendar == ALWAYS_WORKS:
        return start
    index = _stretches_around(data, row_of(data.by_work, calendar), WORK_BEFORE, start, idle, near)[0]
    for own in range(index, index + NEAR - 1):
        start = _beyond(start, length, _entry(data, own, WORK_AFTER))
    index += NEAR - 1
    active = bits(idle == 0)
    while _entry(data, index, WORK_AFTER) <= data.latest:
        if not active & bits(start + length > _entry(data, index, WORK_AFTER)):
            break
        start = _beyond(start, length, _entry(data, index, WORK_AFTER))
        index += 1
    return start


@inline
def operation(
    data: CalendarData,
    machine: int,
    start: Lanes,
    length: Lanes,
    date: Lanes,
    penalty: Lanes,
    idle: Lanes,
    near: int,
) -> tuple[Lanes, Lanes]:
    """In working time: the start and end of an operation that can begin at `start`.

    If it may not pause, waiting for room can make it deteriorate, and so need more room.
    """
    length = start - start + length
    if present(data.unbroken) and at(data.unbroken, machine):
        for _ in range(2 if bits(penalty > 0) else 1):
            start = next_fit(data, machine, start, where(start > date, length + penalty, length), idle, near)
    return start, start + where(start > date, length + penalty, length)


@inline
def moment_of_end(
    data: CalendarData, machine: int, end: Lanes, length: Lanes, idle: Lanes, near: int
) -> Lanes:
    """When an operation ends: as its last tick does, or, if it has no length, when the machine works."""
    tick = minimum(length, 1)
    return moment_at(data, machine, end - tick, idle, near) + tick


@inline
def _stretches_around(
    data: CalendarData, buckets: Ints, column: int, time: Lanes, idle: Lanes, near: int
) -> tuple[int, int]:
    """The first and the stop of a range of stretches that holds all the lanes. Mostly it begins at `near`."""
    active = bits(idle == 0)
    first = near
    stop = first + NEAR
    inside = bits(time < _entry(data, stop, column)) & ~bits(time < _entry(data, first, column))
    if active & ~inside:
        earliest = max(0, min(data.latest, least(where(idle > 0, data.latest, time))))
        last = min(data.latest, greatest(where(idle > 0, 0, time)))
        stop = first = at(buckets, earliest >> data.bucket_bits)
        while _entry(data, stop, column) <= last:
            stop += 1
    return first, stop


@inline
def _entry(data: CalendarData, stretch: int, column: int) -> int:
    return int(at(row_of(data.stretches, stretch), column))


@inline
def _part_before(data: CalendarData, stretch: int, moment: Lanes) -> Lanes:
    begin = _entry(data, stretch, BEGIN)
    return minimum(maximum(moment, begin), _entry(data, stretch, END)) - begin


@inline
def _downtime_before(data: CalendarData, stretch: int) -> int:
    return _entry(data, stretch, BEGIN) - _entry(data, stretch, WORK_BEFORE)


@inline
def _beyond(start: Lanes, length: Lanes, stop: int) -> Lanes:
    """Work that would run over the end of a stretch waits for the next."""
    return where(start + length > stop, maximum(start, stop), start)
