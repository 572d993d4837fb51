"""What a user can say of a shop from outside its file: its dates, and what its rows and columns are."""

import csv
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from numbers import Integral
from typing import Any, NamedTuple

from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.formats.sheets import dates, words
from flowshop.instances.wall_clock import iso_moment

JOBS, STAGES = ROWS = "jobs", "stages"  # what the rows of a table can be
REFUSE, SKIP = EMPTY = "refuse", "skip"  # what an empty time can mean
# What `columns` can say that a column is. The first are for a table with a row for each operation.
OPERATION_ROLES = "stage", "time", "step", "machine", "setup"
COLUMN_ROLES = *OPERATION_ROLES, "job", "release", "due", "weight", "family", "product"
# These options are also settings of a workbook. All but the first speak of a table with headings.
TABLE_OPTIONS = "rows", "stages", "ignore", "columns", "per_unit", "empty"


class ReadOptions(NamedTuple):
    """Each is None where the file decides."""

    origin: datetime | None = None
    time_unit: str | None = None  # as `Instance` names it
    date_order: str | None = None
    rows: str | None = None  # one of `ROWS`
    stages: tuple[str, ...] | None = None  # the headings of the columns of times, in the order of the flow
    ignore: tuple[str, ...] | None = None  # the headings of columns, and the names of rows, to leave out
    columns: Mapping[str, str] | None = None  # a heading by its role
    per_unit: str | None = None  # the heading of the column that multiplies the times
    empty: str | None = None  # one of `EMPTY`
    carried: tuple[str, ...] | None = None  # the headings of columns to carry. Only a setting, which we write
    # For a shop that states no start: from the one that it would get to that of the plan which is continued.
    plan_origin: Callable[[datetime], datetime | None] | None = None

    def require_unit(self, own: object) -> None:
        """Refuse a unit other than the file's own, since the user may believe that times are converted."""
        if self.time_unit and own and own != self.time_unit:
            raise InputError(
                f"its times are in {shown(own)}, and --time-unit says {shown(self.time_unit)}: "
                "no unit is converted, so leave the flag out"
            )

    def require_no_headings(self) -> None:
        """For a shop that is no table: refuse the options that would have no effect on it."""
        for key in TABLE_OPTIONS[1:]:
            if getattr(self, key):
                flag = key.replace("_", "-")
                raise InputError(
                    f"--{flag} is for a table with headings, and this shop is none: leave it out"
                )


def checked_options(
    origin: object = None, time_unit: object = None, date_order: object = None, **table: object
) -> ReadOptions:
    """Require what the keywords of `read`, or the flags of the same names, may hold."""
    order = None if date_order is None else choose("date order", date_order, dates.ORDERS)
    unit = None if time_unit is None else words.UNITS[choose("time unit", time_unit, words.UNITS)]
    start = None
    if origin is not None:
        typed = dates.typed_moment(origin, "origin", order) if isinstance(origin, str) else origin
        moment: date = iso_moment(typed, "origin")
        start = dates.beginning(moment)
    given = {key: table_option(key, value) for key, value in table.items() if value is not None}
    return ReadOptions(start, unit, order, **given)


def table_option(key: str, value: object) -> Any:
    """Require what one of `TABLE_OPTIONS` may hold."""
    match key:
        case "rows" | "empty":
            word = value.strip().lower() if isinstance(value, str) else value
            return choose(f"choice for {key}", word, ROWS if key == "rows" else EMPTY)
        case "per_unit":
            return _heading(key, value)
        case "columns":
            return _headings_by_role(value)
        case _:
            return _headings(key, value) or None


def _heading(key: str, value: object) -> str:
    if not isinstance(value, str | Integral) or isinstance(value, bool) or not words.tidy(str(value)):
        raise InputError(f"{key}: expected a column's heading, found {shown(value)}")
    return words.tidy(str(value))


def _headings(key: str, value: object) -> tuple[str, ...]:
    """A list of headings, or a text with commas between them and quotes around one that holds a comma."""
    if isinstance(value, str):
        try:
            cells = next(csv.reader([words.tidy(value)], skipinitialspace=True))
        except csv.Error:
            raise InputError(f"{key}: {shown(value)} is no list of headings") from None
        value = [cell for cell in cells if cell]
    return tuple(_heading(key, entry) for entry in (value if isinstance(value, Iterable) else [value]))


def _headings_by_role(value: object) -> dict[str, str]:
    """A mapping, or assignments like "due=Wanted by"."""
    pairs: list[tuple[object, object]] = []
    if isinstance(value, Mapping):
        pairs += value.items()
    else:
        for assignment in _headings("columns", value):
            role, equals, heading = assignment.partition("=")
            if not equals:
                raise InputError(f"columns: expected ROLE=HEADING, such as due=Wanted, found {shown(role)}")
            pairs.append((role.strip().lower(), heading))
    headings: dict[str, str] = {}
    for given, name in pairs:
        if (role := choose("role of a column", given, COLUMN_ROLES)) in headings:
            raise InputError(f"columns: {role} is given twice")
        headings[role] = _heading("columns", name)
    return headings
