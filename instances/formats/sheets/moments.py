"""Columns of moments, such as due dates: all numbers or all dates, with one order of day and month."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from functools import cached_property

from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats.sheets import dates, words
from flowshop.instances.formats.sheets.cells import Numbers, is_date_cell, seconds_in
from flowshop.instances.formats.sheets.dates import DAY_FIRST, MONTH_FIRST, YEAR_FIRST
from flowshop.instances.formats.sheets.table import Cell

MONTHS = 12
# Dates that lie further apart with the year last, and closer with it first, may well have it first.
USUAL_SPREAD = timedelta(days=366)
SERIAL_ZERO = datetime(1899, 12, 30)  # a date that has lost its format shows as the days since then
SERIAL_NUMBERS = range(*((datetime(year, 1, 1) - SERIAL_ZERO).days for year in (2020, 2050)))
_DIGITS_OF_A_DATE = re.compile(r"20[2-4]\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_HOW_TO_SETTLE = "state dmy, mdy or ymd as the setting 'date order', or with --date-order"

Readings = dict[str, date]  # by the order of day, month and year


def readings_of(cell: Cell) -> Readings:
    """What the cell means as a date under each order that fits it. Nothing if it is no date."""
    value = cell.value
    if is_date_cell(value):
        return dict.fromkeys(dates.ORDERS, value)
    try:
        return dates.readings(words.tidy(value)) if isinstance(value, str) else {}
    except InputError as error:
        raise cell.error(str(error)) from None


def common_orders(found: dict[Cell, Readings]) -> list[str]:
    """The orders under which all these cells are dates. There must be one."""
    orders = list(dates.ORDERS)
    for cell, readings in found.items():
        if not (left := [order for order in orders if order in readings]):
            other = next((other for other in found if not found[other].keys() & readings.keys()), None)
            others = f"{shown(other.text)} in {other.row.title}" if other else "the dates above it"
            raise cell.error(
                f"{shown(cell.text)} has day and month in another order than {others}: write all dates alike"
            )
        orders = left
    return orders


def lost_format(cell: Cell) -> str:
    """What to say of a column of numbers that were probably dates."""
    return f"{shown(cell.text)} and the numbers below it look like dates that have lost their format"


class Moments:
    """Reads the moments of one book. `cells` are all those that may hold a date."""

    def __init__(self, numbers: Numbers, cells: list[Cell], order: str | None, has_start: bool) -> None:
        self.numbers = numbers
        self.cells = cells
        self.order = order  # as the user has stated it
        self.has_start = has_start
        self.first_date: Cell | None = None
        self.first_clock_time: Cell | None = None  # such as 14:00, which only a shop without dates can take

    def read(self, cells: Iterable[Cell]) -> dict[Cell, float | date]:
        """The moments in cells that belong together, as a column does. A 0 may stand among dates."""
        cells = list(cells)
        found = {cell: readings for cell in cells if (readings := readings_of(cell))}
        if not found:
            numbers = {cell: self._number(cell) for cell in cells}
            self._mind_dates_as_numbers(numbers)
            return dict(numbers)
        first = next(iter(found))
        self.first_date = self.first_date or first
        for cell in cells:
            if cell not in found and cell.text != "0":
                raise cell.error(
                    f"{shown(cell.text)} is no whole date, and {shown(first.text)} in {first.row.title} "
                    f"is one: write all as dates, such as {dates.EXAMPLE}, or all as numbers"
                )
        order = self._settle(found)
        _refuse_half_converted(found, order)
        return {cell: found[cell][order] if cell in found else 0 for cell in cells}

    def start(self, cell: Cell) -> datetime:
        """Require a date, with or without a time."""
        if not (readings := readings_of(cell)):
            raise cell.error(f"expected a date such as {dates.EXAMPLE}, found {shown(cell.text)}")
        return dates.beginning(readings[self._settle({cell: readings})])

    def _number(self, cell: Cell) -> float:
        """Require a time from the start. Only a shop that states its start has times before that."""
        if seconds_in(cell.value):
            self.first_clock_time = self.first_clock_time or cell
        elif isinstance(cell.value, str) and re.search(r"[^\W\deE]|/|\d-|\.\d+\.$", cell.text):
            raise cell.error(
                f"expected a number, or a date such as {dates.EXAMPLE}, found {shown(cell.text)}"
            )
        return self.numbers.time(cell.row, cell.column, signed=self.has_start)

    def _mind_dates_as_numbers(self, numbers: dict[Cell, float]) -> None:
        """Speak up if all the numbers could be dates, like 46447 or 20270301."""
        cells = [cell for cell, number in numbers.items() if number]
        if not cells or not all(
            int(numbers[cell]) in SERIAL_NUMBERS or _DIGITS_OF_A_DATE.fullmatch(cell.text) for cell in cells
        ):
            return
        cause = lost_format(cells[0])
        if self.has_start:
            raise cells[0].error(f"{cause}: write them as dates, such as {dates.EXAMPLE}")
        self.numbers.notices.append(f"{cells[0].place}: {cause}, and were read as times from the start")

    def _settle(self, found: dict[Cell, Readings]) -> str:
        """The order of these dates: as stated, or as they show, or as the book's other dates show."""
        if self.order:
            for cell, readings in found.items():
                if self.order not in readings:
                    raise cell.error(f"{shown(cell.text)} is no date in the stated date order, {self.order}")
            return self.order
        orders = common_orders(found)
        usual = [order for order in orders if order != YEAR_FIRST] or orders
        if YEAR_FIRST in orders:
            _refuse_year_first(found, usual)
        open_cell = next((cell for cell, own in found.items() if own[usual[0]] != own[usual[-1]]), None)
        if open_cell is None:
            return usual[0]
        mark = dates.mark_of(open_cell.text)
        shown_elsewhere = self._orders_by_mark.get(mark, set())
        if len(shown_elsewhere) == 1:
            [order] = shown_elsewhere
            reason = "as other dates in the file have it"
        elif mark == "." and not shown_elsewhere:
            order = DAY_FIRST
            reason = "as is usual with dots"
        else:
            raise open_cell.error(
                f"{shown(open_cell.text)} can be {dates.either(found[open_cell])}, and no other date "
                f"settles it: {_HOW_TO_SETTLE}"
            )
        self.numbers.notices.append(
            f"{open_cell.place}: {shown(open_cell.text)} was read with the "
            f"{'day' if order == DAY_FIRST else 'month'} first, {reason}. If that is wrong, {_HOW_TO_SETTLE}"
        )
        return order

    @cached_property
    def _orders_by_mark(self) -> dict[str | None, set[str]]:
        """The orders that the book's dates show, by what stands between their day and their month."""
        orders: dict[str | None, set[str]] = {}
        for cell in self.cells:
            if len(own := readings_of(cell).keys() - {YEAR_FIRST}) == 1:
                orders.setdefault(dates.mark_of(cell.text), set()).update(own)
        return orders


def _refuse_year_first(found: dict[Cell, Readings], usual: list[str]) -> None:
    """27/03/01 and 27/03/15 are fourteen years apart with the year last, and fourteen days with it first."""
    spread = min(_spread([own[order] for own in found.values()]) for order in usual)
    if spread > max(USUAL_SPREAD, _spread([own[YEAR_FIRST] for own in found.values()])):
        cell = next(cell for cell, own in found.items() if own[usual[0]] != own[YEAR_FIRST])
        raise cell.error(f"{shown(cell.text)} may have its year first or last: {_HOW_TO_SETTLE}")


def _refuse_half_converted(found: dict[Cell, Readings], order: str) -> None:
    """A spreadsheet program that expects the other order swaps what it can, and leaves the rest as text."""
    converted = {cell: own[order] for cell, own in found.items() if is_date_cell(cell.value)}
    texts = [own for cell, own in found.items() if cell not in converted]
    if not converted or not texts or any(moment.day > MONTHS for moment in converted.values()):
        return
    if any(DAY_FIRST in own and MONTH_FIRST in own for own in texts):
        return
    kept = [own[order] for own in texts]
    swapped = [moment.replace(month=moment.day, day=moment.month) for moment in converted.values()]
    if _spread([*kept, *swapped]) < _spread([*kept, *converted.values()]):
        cell = next(cell for cell, moment in converted.items() if moment.day != moment.month)
        raise cell.error(
            f"the date cell {shown(cell.text)} stands among dates that are text, so the spreadsheet program "
            "may have swapped its day and month: check the column, and make all of it date cells"
        )


def _spread(moments: Sequence[date]) -> timedelta:
    """From the first day to the last."""
    days = [moment.toordinal() for moment in moments]
    return timedelta(days=max(days) - min(days))
