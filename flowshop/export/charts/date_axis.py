"""Dates on the axis of a picture whose coordinates are a shop's times."""

from datetime import UTC, datetime, timedelta
from typing import Any

from matplotlib import dates

from flowshop.instances.wall_clock import WallClock

TICK_RANGE = 3  # the most ticks over the fewest: wide enough that some round step always fits
# By the finest part in which the ticks differ: year, month, day, hour, minute or second.
FORMATS = ["%Y", "%b", "%a %d\n%b", "%H:%M", "%H:%M", "%H:%M:%S"]
# For a tick that begins the next coarser part, such as midnight among hours.
ROUND_FORMATS = ["%Y", "%b\n%Y", "%a %d\n%b", "%H:%M\n%a %d %b", "%H:%M", "%H:%M:%S"]


def mark_dates(axes: Any, clock: WallClock, horizon: float, count: int) -> None:
    """Put up to `count` round dates and times on the axis. In UTC, as on our clock, days have 24 hours."""
    first, last = (clock.moment(time).replace(tzinfo=UTC) for time in (0, horizon))
    last_tick = max(last, first + timedelta(seconds=count))  # no two ticks share a second
    locator = dates.AutoDateLocator(UTC, minticks=count // TICK_RANGE, maxticks=count)
    numbers = locator.get_locator(first, last_tick).tick_values(first, last_tick)
    formatter = dates.ConciseDateFormatter(locator, UTC, FORMATS, zero_formats=ROUND_FORMATS)
    ticks = {}
    for number, label in zip(numbers, formatter.format_ticks(numbers), strict=True):
        moment: datetime = dates.num2date(number, UTC)
        if first <= moment <= last:
            ticks[clock.units(moment.replace(tzinfo=None))] = label
    axes.set_xticks(list(ticks), list(ticks.values()))
