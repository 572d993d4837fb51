"""One date or time of day, as people write it.

A text gives all its readings and no guess, so that a whole column can choose among them. That is why no
general date parser serves here: those take 01/03/2027 one way and 13/03/2027 the other, without a word.
"""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats.sheets.date_names import folded, month_of, weekdays_of
from flowshop.instances.wall_clock import DAY_NAMES

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = ORDERS = "dmy", "mdy", "ymd"
EXAMPLE = "2027-03-01 06:00"
LONGEST_DATE = 80  # letters: a longer text is not tried against the patterns
CENTURY = 2000  # of a year with two digits
REMEMBERED_TEXTS = 4096  # a column repeats its dates, and each is looked at more than once
_NOON = 12
_DAY = timedelta(days=1)

_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY_OF_MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|o)?"
_MONTH_NAME = r"(?P<month>[a-z]{3,})"
_THEN_A_TIME = r"(?: ?r?\.)?(?:(?:t|,? |, ?)(?:(?:-|at|um|a|a las|as|om|alle|ore|kl\.?) )?(?P<time>.+))?"
_IN_NUMBERS = re.compile(rf"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?{_YEAR}{_THEN_A_TIME}")
_IN_ONE_ORDER = [
    re.compile(pattern + _THEN_A_TIME)
    for pattern in (
        r"(?P<year>\d{4})[-/.] ?(?P<month>\d\d?|[a-z]{3,})[-/.] ?(?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?=t)",
        rf"{_DAY_OF_MONTH}[-/. ]*(?:de |of )?{_MONTH_NAME}[-/., ]*(?:de )?{_YEAR}",
        rf"{_MONTH_NAME}[-/. ]*{_DAY_OF_MONTH}[-/., ]+{_YEAR}",
    )
]
_WEEKDAY = re.compile(r"(?P<name>[^\W\d]+)(?:-feira)?\.?,? (?:(?:the|den|der|le) )?(?P<rest>.+)")
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:(?:[:.hu]| h )?(?P<minute>[0-5]\d)(?:[:.]?(?P<second>[0-5]\d(?:[.,]\d{1,9})?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|h|hrs|u|uhr|uur)?"
)
_NAMED_TIMES = {"noon": "12:00", "midnight": "0:00"}
_ZONE = re.compile(r".*:\d\d(\.\d+)? ?(z|utc|gmt|[a-z]{1,2}[sde]t|(utc|gmt)?[+-]\d\d(:?\d\d)?)")
_TYPED_NUMBER = re.compile(r"-?\d{1,15}(\.\d+|,(?!\d{3}$)\d+)?")  # 1,200 could be either of two


@lru_cache(REMEMBERED_TEXTS)
def readings(text: str) -> dict[str, date]:
    """What a text means under each order that fits it, or nothing if it is not written like a date.

    A date without a time is a `date`. One that cannot be, such as 31 February, is refused.
    """
    if len(text) > LONGEST_DATE:
        return {}
    plain = folded(text).removeprefix("'")
    weekdays: set[int] = set()
    match = _match(plain)
    if not match and (named := _WEEKDAY.fullmatch(plain)) and (weekdays := weekdays_of(named["name"])):
        match = _match(named["rest"])
    if not match:
        return {}
    if match["time"] and _ZONE.fullmatch(match["time"]):
        raise InputError(f"{shown(text)} has a time zone: give the plant's local time without one")
    days = {order: day for order, parts in _parts(match).items() if (day := _day(*parts))}
    if not days:
        raise InputError(f"{shown(text)} is no day of the calendar")
    fitting = {order: day for order, day in days.items() if not weekdays or day.weekday() in weekdays}
    if not fitting:
        day = next(iter(days.values()))
        raise InputError(f"{shown(text)} names another day than {day}, which is a {DAY_NAMES[day.weekday()]}")
    if not match["time"]:
        return fitting
    since_midnight = time_of_day(match["time"]) or timedelta()
    return {order: at(day, since_midnight) for order, day in fitting.items()}


def is_date(text: str) -> bool:
    """Is the text written like a date, even one that cannot be?"""
    try:
        return bool(readings(text))
    except InputError:
        return True


def mark_of(text: str) -> str | None:
    """What stands between the day and the month of a date whose order is open, such as "/"."""
    match = _IN_NUMBERS.search(folded(text)) if not re.search(r"\d{4}[-/.] ?\d", text) else None
    return match["mark"] if match else None


def time_of_day(text: str) -> timedelta | None:
    """The time since midnight in a text like 6:00, 06.00, 0600, 6h30 or 6 pm. It may be 24:00."""
    plain = folded(text).removeprefix("'")
    match = _TIME.fullmatch(_NAMED_TIMES.get(plain, plain))
    if not match:
        return None
    hour = int(match["hour"])
    if match["half"]:
        if hour > _NOON:
            return None
        hour = hour % _NOON + (_NOON if match["half"] == "p" else 0)
    seconds = float((match["second"] or "0").replace(",", "."))
    since_midnight = timedelta(hours=hour, minutes=int(match["minute"] or 0), seconds=seconds)
    return since_midnight if since_midnight <= _DAY else None


def at(day: date, since_midnight: timedelta = timedelta()) -> datetime:
    """A moment of that day, by default its beginning."""
    try:
        return datetime.combine(day, time()) + since_midnight
    except OverflowError:
        raise InputError(f"the end of {day} lies beyond the calendar") from None


def beginning(moment: date) -> datetime:
    """The moment itself, or the beginning of a day that has no time."""
    return moment if isinstance(moment, datetime) else at(moment)


def either(found: dict[str, date]) -> str:
    """The two readings of a date, for a message."""
    return " or ".join(f"{found[order].day} {found[order]:%B %Y}" for order in (DAY_FIRST, MONTH_FIRST))


def typed_moment(text: str, place: str, order: str | None = None) -> float | date:
    """A number or a date that stands alone, as after a flag. With dots, the day comes first by default."""
    if _TYPED_NUMBER.fullmatch(text.strip()):
        number = float(text.replace(",", "."))
        return int(number) if number.is_integer() else number
    try:
        found = readings(text)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if not found:
        raise InputError(f"{place}: expected a number or a date such as {EXAMPLE}, found {shown(text)}")
    if order in found:
        return found[order]
    usual = [found[each] for each in (DAY_FIRST, MONTH_FIRST) if each in found] or [found[YEAR_FIRST]]
    if len(set(usual)) > 1 and mark_of(text) != ".":
        raise InputError(f"{place}: {shown(text)} can be {either(found)}: write it like {EXAMPLE}")
    return usual[0]


def _match(plain: str) -> re.Match[str] | None:
    """The pattern that holds all of a folded text."""
    for pattern in _IN_NUMBERS, *_IN_ONE_ORDER:
        if match := pattern.fullmatch(plain):
            month = match.groupdict().get("month", "1")
            rest = match["time"]
            rest_is_a_time = not rest or time_of_day(rest) is not None or _ZONE.fullmatch(rest)
            if rest_is_a_time and (month.isdecimal() or month_of(month)):
                return match
    return None


def _parts(match: re.Match[str]) -> dict[str, tuple[str, str, str]]:
    """The year, the month and the day under each order."""
    if match.re is not _IN_NUMBERS:
        return dict.fromkeys(ORDERS, (match["year"], match["month"], match["day"]))
    first, second, last = match["a"], match["b"], match["year"]
    parts = {DAY_FIRST: (last, second, first), MONTH_FIRST: (last, first, second)}
    if len(first) == len(last):
        parts[YEAR_FIRST] = first, second, last
    return parts


def _day(year: str, month: str, day: str) -> date | None:
    """The day of these three, if there is one."""
    try:
        return date(int(year) + (CENTURY if len(year) == 2 else 0), month_of(month) or int(month), int(day))
    except ValueError:
        return None
