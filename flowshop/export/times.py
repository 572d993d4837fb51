"""How a result's times read: as dates and lengths with a unit, or without an origin as plain numbers."""

from datetime import datetime, time, timedelta

from flowshop.instances.formats.sheets.saving import Length
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.wall_clock import MILLISECONDS, UNIT_SECONDS, WallClock, date_text
from flowshop.result_data import ResultData

SHOWN_DECIMALS = 4  # of a length with a unit: 20 minutes have no end of decimals in hours


class Times:
    """Turns the numbers in one result into cells and into text."""

    def __init__(self, clock: WallClock | None) -> None:
        self.clock = clock

    @classmethod
    def of(cls, result: ResultData) -> "Times":
        return cls(in_ticks(result.shop).wall_clock)

    def moment_cell(self, moment: float | None) -> datetime | float | None:
        return self.clock.moment(moment) if self.clock and moment is not None else moment

    def length_cell(self, length: float | None) -> Length | float | None:
        if self.clock and length is not None:
            return Length(round(length, SHOWN_DECIMALS), self.clock.unit)
        return length

    def moment(self, moment: float) -> str:
        """Such as "Mon 2027-03-01 06:00"."""
        return self.clock.text(moment) if self.clock else str(moment)

    def deadline(self, moment: float) -> str:
        """Midnight is 24:00 of the day before, which is the day that the order names."""
        if self.clock and (due := self.clock.moment(moment)).time() == time() and due > datetime.min:
            return date_text(due - timedelta(days=1)).removesuffix("00:00") + "24:00"
        return self.moment(moment)

    def length(self, length: float) -> str:
        """Work in the shop's own unit, such as "90 min"."""
        return str(self.length_cell(length))

    def elapsed(self, length: float) -> str:
        """Time on the wall clock, nights included, such as "2 d 3 h 5 min"."""
        if not self.clock:
            return str(length)
        rest = round(length * self.clock.unit_seconds * MILLISECONDS)
        parts = []
        for unit in "d", "h", "min":
            count, rest = divmod(rest, UNIT_SECONDS[unit] * MILLISECONDS)
            if count:
                parts.append(f"{count} {unit}")
        if rest or not parts:
            parts.append(f"{rest / MILLISECONDS:g} s")
        return " ".join(parts)
