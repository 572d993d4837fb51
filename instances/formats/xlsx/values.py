"""What a saved number means under its cell's format: a number, a date, a time of day or a duration."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from enum import Enum, auto

from flowshop.instances.wall_clock import DAY_SECONDS, MILLISECONDS

# A workbook keeps a date as the days since one of these.
USUAL_DAY_ZERO = datetime(1899, 12, 30)
DAY_ZERO_OF_1904 = datetime(1904, 1, 1)
FIRST_DATE = datetime(1970, 1, 1)  # an earlier one is a number or a duration that has a date's format
LONGEST_DURATION = 61  # days, in a format that is not made for durations

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?!(h+|m+|s+)\])[^\]]*\]|general|am/pm|a/p')
_ISO_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds nothing to rely on. It is refused with its `cause` if anything asks for it."""

    text: str  # what stands for it where it is only passed on
    cause: str


class Shows(Enum):
    """What a number format makes of a number."""

    NUMBER = auto()
    DATE = auto()
    DATE_AND_TIME = auto()
    TIME = auto()  # of day: whole days are not shown
    DURATION = auto()  # as in [h]:mm


# The formats that a file names by number alone. Those from 27 to 36 and from 50 to 58 are East Asian.
BUILT_IN_FORMATS = {
    **dict.fromkeys((*range(14, 18), *range(27, 32), 36, *range(50, 59)), Shows.DATE),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 47), Shows.TIME),
    22: Shows.DATE_AND_TIME,
    46: Shows.DURATION,
}


def shown_by(number_format: str) -> Shows:
    """What a format such as dd/mm/yyyy shows of a positive number."""
    code = _LITERALS.sub("", number_format.lower()).partition(";")[0]
    if "[" in code:
        return Shows.DURATION
    if "h" in code or "s" in code:
        return Shows.DATE_AND_TIME if "d" in code or "y" in code else Shows.TIME
    return Shows.DATE if set(code) & set("dmy") else Shows.NUMBER


def moment_or_duration(days: float, shows: Shows, day_zero: datetime) -> date | time | timedelta | Unreadable:
    """The meaning of a number in a format of dates or times, to the millisecond."""
    try:
        length = timedelta(milliseconds=round(days * DAY_SECONDS * MILLISECONDS))
        if shows is Shows.DURATION:
            return length
        moment = day_zero + length
    except OverflowError:
        return misformatted(days, shows)
    if moment >= FIRST_DATE:
        is_date_alone = shows is Shows.DATE and moment.time() == time()
        return moment.date() if is_date_alone else moment
    if shows is Shows.DATE or not 0 <= length.days < LONGEST_DURATION:
        return misformatted(days, shows)
    return length if length.days else moment.time()


def misformatted(number: float, shows: Shows) -> Unreadable:
    """A number in a format that hides it, as 45 is shown as 14 February 1900 or as 0:00."""
    text = f"{number:.15g}"
    kind = "a date" if shows in (Shows.DATE, Shows.DATE_AND_TIME) else "a time"
    return Unreadable(
        text,
        f"the cell holds the number {text}, and shows it as {kind}: "
        "format it as a number, or as [h]:mm if it is a duration, or type the date in full",
    )


def days_in_iso(text: str, day_zero: datetime) -> float:
    """The usual number for a date, a time or a duration that a file has saved as ISO text."""
    if match := _ISO_DURATION.fullmatch(text):
        days, hours, minutes, seconds = map(float, match.groups("0"))
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds) / timedelta(days=1)
    if "-" not in text:
        text = f"{day_zero.date()}T{text.removeprefix('T')}"
    days = (datetime.fromisoformat(text).replace(tzinfo=None) - day_zero) / timedelta(days=1)
    # Spreadsheet programs count a 29 February 1900, so their earlier days are one off.
    return days - 1 if day_zero == USUAL_DAY_ZERO and 1 <= days < LONGEST_DURATION else days
