"""The origin and the unit of a book that has dates or shifts: as stated, or else chosen with a notice."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats.options import ReadOptions
from flowshop.instances.formats.sheets import dates
from flowshop.instances.formats.sheets.moments import Moments
from flowshop.instances.wall_clock import date_text

_HOW_TO_STATE_THE_UNIT = (
    "state s, min, h or d as the setting 'time unit' or with --time-unit, or in a heading like 'Paint (min)'"
)


def today() -> date:
    """The only thing that reading takes from outside the file. Tests replace it."""
    return date.today()


def wall_clock_keywords(
    start: datetime | None, keywords: Mapping[str, Any], moments: Moments, options: ReadOptions
) -> dict[str, Any]:
    """`origin` and `time_unit` for the shop of these keywords, or nothing if it has no use for them."""
    dated = moments.first_date
    if not (start or dated or keywords.get("shifts")):
        return {}
    if cell := moments.first_clock_time:
        raise cell.error(
            f"{shown(cell.text)} can be a time of day or a time from the start: write its date too, as in "
            f"{dates.EXAMPLE}, or a plain number"
        )
    unit = moments.numbers.unit_in_use
    if unit is None and dated:
        cause = f"{shown(dated.text)} is a calendar date, so the unit of the other times is needed"
        raise dated.error(f"{cause}: {_HOW_TO_STATE_THE_UNIT}")
    if unit is None:
        cause = f"with {'a start' if start else 'shifts'}, the unit of the times is needed"
        raise InputError(f"{cause}: {_HOW_TO_STATE_THE_UNIT}")
    if start is None:
        start, reason = _usual_start(keywords.get("release", [0]), keywords.get("due", []))
        if options.plan_origin and (of_plan := options.plan_origin(start)):
            start, reason = of_plan, "that of the given plan"
        moments.numbers.notices.append(
            f"no start is stated, so {date_text(start)} was taken, which is {reason}: state it as the "
            "setting 'start', or with --origin"
        )
    return {"origin": start, "time_unit": unit}


def _usual_start(releases: list[Any], dues: list[Any]) -> tuple[datetime, str]:
    """Today, unless the jobs belong to the past or cannot begin yet. Also returns the reason."""
    release_days, due_days = (
        [dates.at(moment) for moment in column if isinstance(moment, date)] for column in (releases, dues)
    )
    this_day = dates.at(today())
    days = release_days + due_days
    if days and max(days) < this_day:
        return min(days), "the jobs' first date, as all their dates have passed"
    if len(release_days) == len(releases) and min(release_days) > this_day:
        return min(release_days), "the day of the first release"
    return this_day, "today"
