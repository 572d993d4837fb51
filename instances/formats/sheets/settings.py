"""The sheet `settings`, and the unit of time that it, the headings and the user's flag must agree on."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.flows import FLOWS
from flowshop.instances.formats.json_format import FIRST_FORMAT, require_version
from flowshop.instances.formats.options import TABLE_OPTIONS, ReadOptions, table_option
from flowshop.instances.formats.sheets import dates, words
from flowshop.instances.formats.sheets.table import Cell, Row, Table
from flowshop.instances.objectives import OBJECTIVES

VERSION_DIGITS = 8  # a longer version is shown as text
_ORDERS = {order: order for order in dates.ORDERS} | {
    spelling: order
    for order, spellings in {
        dates.DAY_FIRST: ("day-first", "day-month-year", "d-m-y", "dd-mm-yy", "dd-mm-yyyy"),
        dates.MONTH_FIRST: ("month-first", "month-day-year", "m-d-y", "mm-dd-yy", "mm-dd-yyyy"),
        dates.YEAR_FIRST: ("year-first", "year-month-day", "y-m-d", "yy-mm-dd", "yyyy-mm-dd"),
    }.items()
    for spelling in spellings
}
_HEADERS = "setting", "settings", "key"
_OPTIONS = *TABLE_OPTIONS, "carried"
_LISTS = "stages", "ignore", "columns", "carried"  # their entries may also stand in cells of their own
# The settings, and the words that each can be. None is any text.
_SETTINGS: dict[str, Collection[str] | None] = {
    "format": None,
    "name": None,
    "objective": OBJECTIVES,
    "flow": FLOWS,
    "permutation": words.TRUTHS,
    "start": None,
    "time unit": words.UNITS,
    "date order": _ORDERS,
    **dict.fromkeys(key.replace("_", " ") for key in _OPTIONS),
}
_OTHER_NAMES = {
    "origin": "start",
    "start date": "start",
    "start time": "start",
    "plan start": "start",
    "unit": "time unit",
    "time units": "time unit",
    "date format": "date order",
}


class Settings(NamedTuple):
    """What the sheet says."""

    keywords: dict[str, Any]  # of `Instance`
    version: int = FIRST_FORMAT
    start: Cell | None = None  # it is read with the book's other dates, which may have to settle it
    time_unit: str | None = None
    date_order: str | None = None
    table: ReadOptions = ReadOptions()  # what it says of the table of jobs
    states_version: bool = False  # as the books do that we write

    def below(self, options: ReadOptions) -> ReadOptions:
        """The options, and these settings where the options say nothing."""
        return options._replace(
            **{key: getattr(options, key) or getattr(self.table, key) for key in _OPTIONS}
        )


def read_settings(table: Table) -> Settings:
    """Two columns, a setting and its value. The header is optional."""
    values: dict[str, Any] = {}
    column = table.first + 1
    for row in [*table.above, table.header, *table.rows]:
        key = words.key(row.text(table.first))
        key = _OTHER_NAMES.get(key, key)
        if key not in _LISTS and row in table.rows:
            table.require_headings([row])
        if key in _HEADERS or row.is_empty(column):
            continue
        try:
            if choose("setting", key, _SETTINGS) in values:
                raise InputError(f"{key} is set twice")
            values[key] = _value(key, row, column)
        except InputError as error:
            raise row.error(column, str(error)) from None
    keywords: dict[str, Any] = {key: values[key] for key in ("name", "objective", "flow") if key in values}
    if "permutation" in values:
        keywords["permutation"] = words.TRUTHS[values["permutation"]]
    return Settings(
        keywords,
        version=values.get("format", FIRST_FORMAT),
        start=values.get("start"),
        time_unit=words.UNITS.get(values.get("time unit", "")),
        date_order=_ORDERS.get(values.get("date order", "")),
        table=ReadOptions(**{key: values.get(key.replace("_", " ")) for key in _OPTIONS}),
        states_version="format" in values,
    )


def common_unit(timed: Iterable[tuple[Table, Iterable[int]]], unit: str | None) -> str | None:
    """The book's unit of time, by its tables' columns of times. All must agree, since none is converted."""
    for table, columns in timed:
        for column in columns:
            heading = table.headings.get(column, "")
            in_heading = None if heading.startswith("'") else words.time_unit(heading)
            for named in in_heading, table.units.get(column):
                if named not in words.UNIT_NAMES:
                    continue
                if unit and named != unit:
                    units = f"in {words.UNIT_NAMES[named]}, and other times in {words.UNIT_NAMES[unit]}"
                    raise table.header.error(column, f"{shown(heading)} is {units}: use one unit")
                unit = named
    return unit


def _value(key: str, row: Row, column: int) -> object:
    """Require one of the setting's words, if it has any."""
    word = words.key(row.text(column)).replace(" ", "-")
    if key == "start":
        return Cell(row, column)
    if (option := key.replace(" ", "_")) in _OPTIONS:
        header = row.table.header
        has_headings = words.key(header.text(row.table.first)) in _HEADERS
        cells = [
            own
            for own in row.filled
            if own == column or (own > column and not (has_headings and header.text(own)))
        ]
        is_list = key in _LISTS and len(cells) > 1
        return table_option(option, [row.name(own) for own in cells] if is_list else row.name(column))
    if key == "format":
        version = int(word) if word.isdecimal() and len(word) <= VERSION_DIGITS else word
        require_version(version)
        return version
    choices = _SETTINGS[key]
    return choose(key, word, choices) if choices else row.name(column)
