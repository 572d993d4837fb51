"""Calendars as kernels see them: from moments to a machine's working time and back, for numbers or lanes.

Each question finds the earliest lane's stretch in a table of buckets, and walks on to the latest lane's.
Lanes lie close together in time, so that takes O(1) however many shifts there are. Lanes in which `idle`
is above 0 do not count, and get an answer of no meaning.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import NEVER, Ints
from flowshop.instances.calendars import Calendar
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import Lanes, at, greatest, least, maximum, minimum, row_of, where
from flowshop.instances.shop import Shop
from flowshop.instances.stretches import Stretches

BEGIN, END, WORK_BEFORE, WORK_AFTER = range(4)  # the columns of a stretch
BUCKETS_PER_STRETCH = 16  # so that few buckets hold the beginning of a stretch, which costs a further step
ALWAYS_WORKS = -1  # in place of a calendar


class CalendarData(NamedTuple):
    """The stretches in which machines work. Each calendar ends with one that never begins."""

    of_machine: Ints  # [machine]: its calendar
    resumable: Ints  # [machine]
    stretches: Ints  # [stretch, column]
    by_moment: Ints  # [calendar, bucket]: the last stretch that begins by the bucket's first moment
    by_work: Ints  # the same for working time
    bucket_bits: int  # a bucket is 2 to this power ticks long
    latest: int  # no moment that is asked for is later


def calendar_data(shop: Shop, latest: int) -> CalendarData:
    """The shop's calendars up to a moment. It serves for a shop without any too."""
    distinct = list(dict.fromkeys(own for own in shop.calendars if not own.always_works))
    tables = [_stretches(calendar, latest) for calendar in distinct]
    bits = (latest // (BUCKETS_PER_STRETCH * max(map(len, tables), default=1))).bit_length()
    buckets = np.arange((latest >> bits) + 1) << bits
    by_moment, by_work = np.zeros((2, len(tables), len(buckets)), np.int64)
    first = 0
    for index, table in enumerate(tables):
        by_moment[index] = first + table[:, BEGIN].searchsorted(buckets, "right") - 1
        by_work[index] = first + table[:, WORK_BEFORE].searchsorted(buckets, "right") - 1
        first += len(table)
    numbers = {calendar: index for index, calendar in enumerate(distinct)}
    return CalendarData(
        of_machine=np.array([numbers.get(calendar, ALWAYS_WORKS) for calendar in shop.calendars]),
        resumable=np.repeat(shop.resumable, np.diff(shop.first_machine)).astype(np.int64),
        stretches=np.vstack([*tables, np.zeros((0, 4), np.int64)]),
        by_moment=by_moment,
        by_work=by_work,
        bucket_bits=bits,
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
    """[stretch, column]."""
    begin, end, before = Stretches.of([calendar], latest)
    return np.vstack([np.column_stack([begin, end, before, before + end - begin]), np.full(4, NEVER)])


@inline
def working_time(data: CalendarData, machine: int, moment: Lanes, idle: Lanes) -> Lanes:
    """The sum, over the stretches, of the part of each that lies before the moment."""
    calendar = at(data.of_machine, machine)
    if calendar == ALWAYS_WORKS:
        return moment
    index = _first_stretch(data, row_of(data.by_moment, calendar), moment, idle)
    last = greatest(where(idle > 0, 0, moment))
    work = moment - moment + at(row_of(data.stretches, index), WORK_BEFORE)
    while at(row_of(data.stretches, index), BEGIN) < last:
        begin, end = at(row_of(data.stretches, index), BEGIN), at(row_of(data.stretches, index), END)
        work = work + minimum(maximum(moment, begin), min(end, last)) - begin
        index += 1
    return work


@inline
def moment_at(data: CalendarData, machine: int, work: Lanes, idle: Lanes) -> Lanes:
    """The moment from which the machine works on after so much working time."""
    calendar = at(data.of_machine, machine)
    if calendar == ALWAYS_WORKS:
        return work
    index = _first_stretch(data, row_of(data.by_work, calendar), work, idle)
    last = greatest(where(idle > 0, 0, work))
    downtime = work - work
    while at(row_of(data.stretches, index), WORK_BEFORE) <= last:
        before = at(row_of(data.stretches, index), WORK_BEFORE)
        downtime = where(before <= work, at(row_of(data.stretches, index), BEGIN) - before, downtime)
        index += 1
    return work + downtime


@inline
def next_fit(data: CalendarData, machine: int, start: Lanes, length: Lanes, idle: Lanes) -> Lanes:
    """In working time: the first start from this one on after which the length passes no stretch's end."""
    calendar = at(data.of_machine, machine)
    if calendar == ALWAYS_WORKS:
        return start
    index = _first_stretch(data, row_of(data.by_work, calendar), start, idle)
    while at(row_of(data.stretches, index), WORK_AFTER) < greatest(where(idle > 0, 0, start + length)):
        stop = at(row_of(data.stretches, index), WORK_AFTER)
        start = where(start + length > stop, maximum(start, stop), start)
        index += 1
    return start


@inline
def operation(
    data: CalendarData, machine: int, start: Lanes, length: Lanes, date: Lanes, penalty: Lanes, idle: Lanes
) -> tuple[Lanes, Lanes]:
    """In working time: the start and end of an operation that can begin at `start`.

    If it may not pause, waiting for room can make it deteriorate, and so need more room.
    """
    may_pause = at(data.resumable, machine)
    length = start - start + length
    for _ in range(0 if may_pause else 2):
        start = next_fit(data, machine, start, where(start > date, length + penalty, length), idle)
    return start, start + where(start > date, length + penalty, length)


@inline
def moment_of_end(data: CalendarData, machine: int, end: Lanes, length: Lanes, idle: Lanes) -> Lanes:
    """When an operation ends: as its last tick does, or, if it has no length, when the machine works."""
    tick = minimum(length, 1)
    return moment_at(data, machine, end - tick, idle) + tick


@inline
def _first_stretch(data: CalendarData, buckets: Ints, time: Lanes, idle: Lanes) -> int:
    earliest = min(data.latest, least(where(idle > 0, data.latest, time)))
    return int(at(buckets, earliest >> data.bucket_bits))
