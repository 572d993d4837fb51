"""Dates on the axis of a picture whose coordinates are a shop's times."""

from datetime import UTC, datetime
from typing import Any

from matplotlib import dates

from flowshop.instances.wall_clock import WallClock

FEWEST_TICKS = 4
# By the finest part in which the ticks differ: year, month, day, hour, minute or second.
FORMATS = ["%Y", "%b", "%a %d", "%H:%M", "%H:%M", "%H:%M:%S"]
# For a tick that begins the next coarser part, such as midnight among hours.
ROUND_FORMATS = ["%Y", "%b\n%Y", "%a %d\n%b", "%H:%M\n%a %d %b", "%H:%M", "%H:%M:%S"]


def mark_dates(axes: Any, clock: WallClock, horizon: float, count: int) -> None:
    """Put about `count` round dates and times on the axis. In UTC, as on our clock, days have 24 hours."""
    first, last = (clock.moment(time).replace(tzinfo=UTC) for time in (0, horizon))
    locator = dates.AutoDateLocator(UTC, minticks=FEWEST_TICKS, maxticks=max(count, 3 * FEWEST_TICKS))
    locator.intervald[dates.DAILY] = [1, 2, 7, 14]
    numbers = locator.get_locator(first, last).tick_values(first, last)
    formatter = dates.ConciseDateFormatter(locator, UTC, FORMATS, zero_formats=ROUND_FORMATS)
    ticks = {}
    for number, label in zip(numbers, formatter.format_ticks(numbers), strict=True):
        moment: datetime = dates.num2date(number, UTC)
        if first <= moment <= last:
            ticks[clock.units(moment.replace(tzinfo=None))] = label
    axes.set_xticks(list(ticks), list(ticks.values()))
