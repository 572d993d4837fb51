"""Working hours that repeat weekly: from the field `shifts` to the spans in which a machine is closed."""

import re
from collections.abc import Mapping, Sequence
from datetime import time
from typing import Any, NamedTuple

from flowshop.instances import validation
from flowshop.instances.calendars import Span, merged
from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.wall_clock import DAY_NAMES, DAY_SECONDS, UNIT_SECONDS, WEEK_SECONDS, WallClock

REQUIRED_KEYS = "days", "from", "to"
KEYS = *REQUIRED_KEYS, "stage", "machine"
_TIME_OF_DAY = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")
_HOUR, _MINUTE = UNIT_SECONDS["h"], UNIT_SECONDS["min"]


class Shift(NamedTuple):
    """It begins on each of its days. If it does not end after it begins, it ends on the next day."""

    days: tuple[int, ...]  # Monday is 0
    begin: int  # seconds after midnight
    end: int
    stage: int | None = None  # None for all
    machine: int | None = None  # counts from 1 at its stage. None for all

    def to_dict(self, stage_names: Sequence[str]) -> dict[str, Any]:
        """As the field holds it."""
        entry = {
            "days": _days_text(self.days),
            "from": _time_text(self.begin),
            "to": _time_text(self.end),
            "stage": None if self.stage is None else stage_names[self.stage],
            "machine": self.machine,
        }
        return {key: value for key, value in entry.items() if value is not None}


def read_shifts(value: Any, stages: Sequence[str], machines: Sequence[int]) -> tuple[Shift, ...]:
    """Require a list of shifts, for a shop with these stages and so many machines at each."""
    rows = [] if value is None else validation.entries(value, "shifts", "shift")
    return tuple(
        _shift(row, f"shifts, entry {number}", stages, machines) for number, row in enumerate(rows, 1)
    )


def shifts_of(shifts: Sequence[Shift], stage: int, machine: int) -> tuple[Shift, ...]:
    """A machine's own shifts, or else its stage's, or else those for all. Without any it never closes."""
    for owner in (stage, machine), (stage, None), (None, None):
        if own := tuple(shift for shift in shifts if (shift.stage, shift.machine) == owner):
            return own
    return ()


def closed_seconds(shifts: Sequence[Shift], clock: WallClock) -> list[Span]:
    """The spans outside all of these shifts, in seconds within the first week from time 0."""
    if not shifts:
        return []
    spans = []
    for shift in shifts:
        length = (shift.end - shift.begin) % DAY_SECONDS or DAY_SECONDS
        for day in shift.days:
            begin = (day * DAY_SECONDS + shift.begin - clock.seconds_into_week) % WEEK_SECONDS
            spans += [(begin, min(begin + length, WEEK_SECONDS)), (0, begin + length - WEEK_SECONDS)]
    edges = [0, *(edge for span in merged(spans) for edge in span), WEEK_SECONDS]
    return merged(zip(edges[::2], edges[1::2], strict=True))


def days_of(text: object) -> tuple[int, ...]:
    """The days in text such as "Mon-Fri", "Sat" or "Mon, Wed, Fri-Sun". A range may pass Sunday."""
    days: set[int] = set()
    for part in text.split(",") if isinstance(text, str) else [""]:
        ends = [_day(name) for name in part.split("-")]
        if len(ends) > 2 or ends[0] is None or ends[-1] is None:
            raise InputError(f"expected days such as Mon-Fri or Sat, found {shown(text)}")
        count = (ends[-1] - ends[0]) % len(DAY_NAMES) + 1
        days.update((ends[0] + later) % len(DAY_NAMES) for later in range(count))
    return tuple(sorted(days))


def _shift(row: Any, place: str, stages: Sequence[str], machines: Sequence[int]) -> Shift:
    if not isinstance(row, Mapping):
        raise InputError(f"{place}: expected an object with days, from and to, found {shown(row)}")
    try:
        for key in row:
            choose("key", key, KEYS)
        if missing := [key for key in REQUIRED_KEYS if key not in row]:
            raise InputError(f"the key {missing[0]!r} is missing")
        stage = None
        if row.get("stage") is not None:
            stage = stages.index(choose("stage", validation.name(row["stage"], "stage"), stages))
        machine = row.get("machine")
        if machine is not None and stage is None:
            raise InputError("a machine needs its stage")
        if stage is not None and machine is not None and machine not in range(1, machines[stage] + 1):
            raise InputError(f"stage {stages[stage]} has no machine {shown(machine)}")
        machine = None if machine is None else int(machine)
        return Shift(days_of(row["days"]), _seconds(row["from"]), _seconds(row["to"]), stage, machine)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _day(name: str) -> int | None:
    """The only day whose name begins so."""
    found = [day for day, full in enumerate(DAY_NAMES) if full.lower().startswith(name.strip().lower())]
    return found[0] if len(found) == 1 else None


def _seconds(value: object) -> int:
    """A time of day from 0:00 to 24:00, in seconds after midnight."""
    text = value.isoformat() if isinstance(value, time) else value
    if isinstance(text, str) and (match := _TIME_OF_DAY.fullmatch(text.strip())):
        seconds = int(match[1]) * _HOUR + int(match[2]) * _MINUTE + int(match[3] or 0)
        if seconds <= DAY_SECONDS:
            return seconds
    raise InputError(f"expected a time of day such as 06:00, found {shown(value)}")


def _time_text(seconds: int) -> str:
    return f"{seconds // _HOUR:02}:{seconds % _HOUR // _MINUTE:02}:{seconds % _MINUTE:02}".removesuffix(":00")


def _days_text(days: Sequence[int]) -> str:
    names = [name[:3] for name in DAY_NAMES]
    runs = merged((day, day + 1) for day in days)
    return ", ".join(
        names[first] + (f"-{names[stop - 1]}" if stop - first > 1 else "") for first, stop in runs
    )
