"""Between a shop's times, which count from 0, and the dates and times that people read.

Times are local wall-clock times, and every day has 24 hours: the hour that the clocks gain or lose is not
counted. Nothing heavy is imported here, so that `--help` stays quick.
"""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from flowshop.instances.errors import InputError, shown

UNIT_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
DAY_SECONDS = UNIT_SECONDS["d"]
DAY_NAMES = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
WEEK_SECONDS = len(DAY_NAMES) * DAY_SECONDS
MILLISECONDS = 1000  # in a second. A workbook holds no finer times
ISO_DATE_LETTERS = len("2027-03-01")


class WallClock(NamedTuple):
    """Time 0 is `origin`, and times count in `unit`."""

    origin: datetime
    unit: str

    @property
    def unit_seconds(self) -> int:
        return UNIT_SECONDS[self.unit]

    @property
    def seconds_into_week(self) -> int:
        """From the beginning of the origin's Monday to the origin."""
        since_midnight = self.origin - datetime.combine(self.origin.date(), time())
        return self.origin.weekday() * DAY_SECONDS + since_midnight.seconds

    def moment(self, units: float) -> datetime:
        """The date and time of a time of the shop."""
        try:
            return self.origin + timedelta(milliseconds=round(units * self.unit_seconds * MILLISECONDS))
        except OverflowError:
            raise InputError(f"the time {units} {self.unit} lies beyond the year {date.max.year}") from None

    def units(self, moment: date, end_of_day: bool = False) -> float:
        """The time of the shop, below 0 before the origin. A date alone begins or ends its day."""
        days = 0
        if not isinstance(moment, datetime):
            moment = datetime.combine(moment, time())
            days = int(end_of_day)
        elapsed = moment - self.origin + timedelta(days=days)
        return round(elapsed.total_seconds() * MILLISECONDS) / (MILLISECONDS * self.unit_seconds)

    def text(self, units: float) -> str:
        """Such as "Mon 2027-03-01 06:00"."""
        return date_text(self.moment(units))


def date_text(moment: datetime) -> str:
    """The day of the week, the date, and the time with seconds only where it has some."""
    return f"{DAY_NAMES[moment.weekday()][:3]} {moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00")


def iso_moment(value: object, place: str) -> date:
    """Require a date, with or without a time, as such or as ISO text."""
    moment = value
    if isinstance(value, str):
        text = value.strip()
        try:
            moment = (date if len(text) == ISO_DATE_LETTERS else datetime).fromisoformat(text)
        except ValueError:
            moment = None
    if not isinstance(moment, date):
        raise InputError(f"{place}: expected a date such as 2027-03-01T06:00, found {shown(value)}")
    if isinstance(moment, datetime) and moment.tzinfo:
        raise InputError(f"{place}: {shown(value)} has a time zone: give the plant's local time without one")
    return moment
