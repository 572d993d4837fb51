"""What a user can say of a shop from outside its file: its start, its unit, and the order of its dates."""

from collections.abc import Callable
from datetime import date, datetime
from typing import NamedTuple

from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.formats.sheets import dates, words
from flowshop.instances.wall_clock import iso_moment


class ReadOptions(NamedTuple):
    """Each is None where the file decides."""

    origin: datetime | None = None
    time_unit: str | None = None  # as `Instance` names it
    date_order: str | None = None
    # For a shop that states no start: from the one that it would get to that of the plan which is continued.
    plan_origin: Callable[[datetime], datetime | None] | None = None

    def require_unit(self, own: object) -> None:
        """Refuse a unit other than the file's own, since the user may believe that times are converted."""
        if self.time_unit and own and own != self.time_unit:
            raise InputError(
                f"its times are in {shown(own)}, and --time-unit says {shown(self.time_unit)}: "
                "no unit is converted, so leave the flag out"
            )


def checked_options(
    origin: object = None, time_unit: object = None, date_order: object = None
) -> ReadOptions:
    """Require what the keywords of `read`, or the flags of the same names, may hold."""
    order = None if date_order is None else choose("date order", date_order, dates.ORDERS)
    unit = None if time_unit is None else words.UNITS[choose("time unit", time_unit, words.UNITS)]
    if origin is None:
        return ReadOptions(None, unit, order)
    typed = dates.typed_moment(origin, "origin", order) if isinstance(origin, str) else origin
    moment: date = iso_moment(typed, "origin")
    return ReadOptions(dates.beginning(moment), unit, order)
