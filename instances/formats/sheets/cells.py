"""Numbers and durations as people write them. What could mean two things is refused."""

import datetime
import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeGuard

import numpy as np

from flowshop.instances import limits, validation
from flowshop.instances.arrays import Floats
from flowshop.instances.errors import shown
from flowshop.instances.formats.sheets import dates, words
from flowshop.instances.formats.sheets.loading import Sheet
from flowshop.instances.formats.sheets.table import Row
from flowshop.instances.wall_clock import UNIT_SECONDS

LONGEST_NUMBER = 59  # letters: a longer text is not tried against the patterns
SECOND_DECIMALS = 3  # a workbook keeps a duration as a float of days, so what is finer is noise
_DAY_ZERO = datetime.datetime(1899, 12, 31)  # of a spreadsheet's dates
_FIRST_REAL_DATE = datetime.datetime(1900, 3, 1)  # an earlier one is taken for a duration

# In these two, M stands for the decimal mark and G for the mark between groups of digits.
_GROUPED = r"[1-9]\d{0,2}([G '\u2019]\d{3})+|[1-9]\d?(G\d\d)+G\d{3}"  # in threes, or as in India
_NUMBER = rf"[+-]?(\d+|({_GROUPED})(?![eE])|(?=M\d))(M\d*)?([eE][+-]?\d{{1,3}})?"
_PATTERNS = {  # by decimal mark
    mark: re.compile(_NUMBER.replace("M", re.escape(mark)).replace("G", re.escape(group)), re.ASCII)
    for mark, group in (".,", ",.")
}
_WORD = re.compile(r"[^\W\d]{2}")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.ASCII)
_DURATION_UNIT = "min"  # of times like 1:30 in a book that names none


class Numbers:
    """Reads the cells of one book, which has one decimal mark and one unit of time."""

    def __init__(self, sheets: list[Sheet], notices: list[str], unit: str | None = None) -> None:
        self.sheets = sheets  # the first is that of the jobs
        self.notices = notices
        self.unit = unit
        self._first_place: dict[str, str] = {}  # of a time in each notation, "h:mm" and "plain"
        self._known: dict[str, float] = {}  # texts that have been parsed

    @property
    def unit_in_use(self) -> str | None:
        """The book's unit, or the one that its durations were read in."""
        return self.unit or (_DURATION_UNIT if "h:mm" in self._first_place else None)

    def plain(self, row: Row, column: int, signed: bool = False) -> float:
        """Require a number, which may be written as text."""
        value = row.cell(column)
        if isinstance(value, str) and value in self._known:
            return self._known[value]
        if row.is_empty(column):
            raise row.error(column, "the cell is empty, and a number is needed. Write 0 if you mean none")
        if isinstance(value, datetime.date) or (
            isinstance(value, str) and not _readings(value) and dates.is_date(row.text(column))
        ):
            raise row.error(column, f"{shown(row.text(column))} is a calendar date, and a number is needed")
        number = self._parse(row, column) if isinstance(value, str) else value
        is_number = isinstance(number, int | float) and not isinstance(number, bool)
        if not (is_number and (signed or number >= 0) and abs(number) <= limits.NUMBER):
            as_written = int(number) if isinstance(number, float) and number.is_integer() else number
            validation.number(as_written, row.place(column))  # raises the error
        if isinstance(value, str) and number >= 0:
            self._known[value] = number
        return float(number)

    def time(self, row: Row, column: int, signed: bool = False) -> float:
        """Require a number, or a duration like 1:30, in the book's unit."""
        value = row.cell(column)
        seconds = None if isinstance(value, str) and value in self._known else seconds_in(value)
        if seconds is None:
            notation = "plain"
            number = self.plain(row, column, signed)
        else:
            notation = "h:mm"
            number = seconds / UNIT_SECONDS[self.unit or _DURATION_UNIT]
        if number and not self.unit and notation not in self._first_place:
            self._meet_notation(notation, row, column)
        return number

    def _meet_notation(self, notation: str, row: Row, column: int) -> None:
        """In a book that names no unit, durations and plain numbers cannot be compared."""
        if self._first_place:
            [other] = self._first_place.values()
            raise row.error(
                column,
                f"one time is h:mm and another a plain number ({other}): "
                "write both alike, or put the unit in a heading, as in 'Paint (min)'",
            )
        self._first_place[notation] = row.place(column)
        if notation == "h:mm":
            self.notices.append("times written as h:mm were read as minutes")

    def times(self, row: Row, columns: Sequence[int]) -> Floats | None:
        """A quick way for a row of plain whole numbers. None sends the caller cell by cell."""
        cells = row.cells[columns[0] : columns[-1] + 1]
        if len(cells) != len(columns) or not (self.unit or "plain" in self._first_place):
            return None
        kinds = set(map(type, cells))
        if kinds == {str} and (digits := "".join(cells)).isdecimal() and digits.isascii() and all(cells):
            values = np.fromstring(" ".join(cells), np.int64, sep=" ").astype(float)
        elif kinds == {int} and min(cells) >= 0 and max(cells) <= limits.NUMBER:
            values = np.array(cells, float)
        else:
            return None
        return values if values.min() >= 0 and values.max() <= limits.NUMBER else None

    def _parse(self, row: Row, column: int) -> float:
        """The number in a text. One like 1.200 needs the book to show its decimal mark."""
        text = row.text(column)
        readings = _readings(row.cell(column))
        if not readings:
            cause = f"expected a number, found {shown(text)}"
            if row.table.sheet is self.sheets[0] and _WORD.search(text):
                cause += ": if the column holds no times, leave it out with --ignore"
            raise row.error(column, cause)
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if self._decimal_mark:
            return readings[self._decimal_mark]
        if not row.table.sheet.commas:
            low, high = sorted(readings.values())
            raise row.error(column, f"{shown(text)} can be {low:g} or {high:g}: write {high:g} or {text}0")
        notice = "commas within numbers were read as thousands separators"
        if "," in text and notice not in self.notices:
            self.notices.append(notice)
        return readings["."]

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The decimal mark that the book's other numbers show, if they agree."""
        texts = {cell for sheet in self.sheets for _, cells in sheet.rows[1:] for cell in cells[1:]}
        job_rows = [cells for _, cells in self.sheets[0].rows]
        names = {*job_rows[0], *(cells[0] for cells in job_rows)}  # of the stages and the jobs
        texts = {text for text in texts - names if isinstance(text, str)}
        marks = {mark for text in texts if len(readings := _readings(text)) == 1 for mark in readings}
        return marks.pop() if len(marks) == 1 else None


def _readings(text: str) -> dict[str, float]:
    """What the text means under each decimal mark that fits it."""
    text = words.tidy(text).removeprefix("'").replace("−", "-")
    return {
        mark: float(re.sub(rf"[^\de{mark}+-]", "", text.lower()).replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if len(text) <= LONGEST_NUMBER and pattern.fullmatch(text)
    }


def is_date_cell(value: object) -> TypeGuard[datetime.date]:
    """Is it a workbook's date, and not a long duration that is shown as one?"""
    return isinstance(value, datetime.date) and seconds_in(value) is None


def seconds_in(value: Any) -> float | None:
    """The seconds of a duration, or None. A spreadsheet shows one of a day or more as a date in 1900."""
    if isinstance(value, datetime.datetime) and value < _FIRST_REAL_DATE:
        value -= _DAY_ZERO
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta():
        return round(value.total_seconds(), SECOND_DECIMALS)
    if isinstance(value, str) and (match := _CLOCK.fullmatch(words.tidy(value))):
        return int(match[1]) * 3600 + int(match[2]) * 60 + float((match[3] or "0").replace(",", "."))
    return None
