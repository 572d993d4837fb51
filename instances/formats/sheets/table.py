"""A sheet as a table: its header, below any title, and its rows, which know where they are."""

import copy
import datetime
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from flowshop.instances.errors import SHOWN_LETTERS, InputError, listed, shown
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.loading import Sheet, within
from flowshop.instances.formats.xlsx.values import Unreadable

HEADER_SEARCH_ROWS = 50  # the header is sought among so many, which also show the table's usual width
# What else may stand in a row of units.
_OTHER_UNITS = re.compile(r"-?|units?|einheit|unit[eé]|eenheid|[^\W\d]{1,4}\.?|[€$£%#]|[dmyhjt:./ -]+")


class Row:
    """A row's cells, by their column from 0. `number` is the row's number as the user sees it."""

    __slots__ = "cells", "number", "table"

    def __init__(self, table: "Table", number: int, cells: Sequence[Any]) -> None:
        self.table = table
        self.number = number
        self.cells = cells

    def cell(self, column: int) -> Any:
        """The cell's raw value, or None beyond the row's end."""
        value = self.cells[column] if column < len(self.cells) else None
        if isinstance(value, Unreadable):
            raise self.error(column, value.cause)
        return value

    def is_empty(self, column: int) -> bool:
        value = self.cell(column)
        return value is None or (isinstance(value, str) and not words.tidy(value))

    def text(self, column: int) -> str:
        """The cell as the user sees it, tidied."""
        value = self.cell(column)
        if isinstance(value, datetime.datetime) and value.time() == datetime.time():
            value = value.date()
        if value is None:
            return ""
        return words.tidy(f"{value:.15g}" if isinstance(value, float) else str(value))

    def text_or_nothing(self, column: int) -> str:
        """Like `text`, for a cell that nothing depends on: one that cannot be read counts as empty."""
        try:
            return self.text(column)
        except InputError:
            return ""

    @property
    def filled(self) -> list[int]:
        """The columns in which the row holds something."""
        return [
            column
            for column, cell in enumerate(self.cells)
            if cell is not None and (not isinstance(cell, str) or words.tidy(cell))
        ]

    @property
    def title(self) -> str:
        """How a message names the row, which in a turned table is a column of the sheet."""
        return f"column {letters(self.number - 1)}" if self.table.is_turned else f"row {self.number}"

    def name(self, column: int) -> str:
        """Require a name, and take off the apostrophe that may mark it."""
        if self.is_empty(column):
            raise self.error(column, "a name is missing")
        value = self.cell(column)
        return words.unmarked(value) if isinstance(value, str) else self.text(column)

    def place(self, column: int) -> str:
        """How a message names the cell."""
        titles = [self.title, self.table.column_title(column)]
        where = ", ".join(titles[::-1] if self.table.is_turned else titles)
        heading = self.table.headings.get(column)
        if heading and self.number != self.table.header.number:
            where += f" ({heading[:SHOWN_LETTERS]})"
        return within(self.table.sheet.place, where)

    def error(self, column: int, cause: str) -> InputError:
        return InputError(f"{self.place(column)}: {cause}")


class Cell(NamedTuple):
    """One place in a table."""

    row: Row
    column: int

    @property
    def value(self) -> Any:
        return self.row.cell(self.column)

    @property
    def text(self) -> str:
        return self.row.text(self.column)

    @property
    def place(self) -> str:
        return self.row.place(self.column)

    def error(self, cause: str) -> InputError:
        return self.row.error(self.column, cause)


class Table:
    """`above` holds the rows of titles, `headings` the texts by column, and `first` the leftmost column.

    `units` are by column too, from a row below the headings or from the heading of a group of columns.
    A table that `needs_headings` refuses a cell in a column without one, which would be lost in silence.
    """

    def __init__(self, sheet: Sheet, needs_headings: bool = True) -> None:
        self.sheet = sheet
        self.headings: dict[int, str] = {}
        self.units: dict[int, str] = {}
        self._sheet_rows: list[int] = []  # of a turned table: the number of the row that each column is
        rows = [Row(self, number, cells) for number, cells in sheet.rows]
        if not rows:
            raise self.error("it is empty")
        top = _header_index(rows)
        self.above = rows[:top]
        self._take(rows[top], rows[top + 1 :])
        if needs_headings:
            self.require_headings(self.rows)
        else:
            self._join_two_headers()
            self._take_units()

    def _take(self, header: Row, rows: Sequence[Row]) -> None:
        """Make these the table's own."""
        self.header = Row(self, header.number, header.cells)
        self.rows = [Row(self, row.number, row.cells) for row in rows]
        self.headings = {column: self.header.text(column) for column in header.filled}
        self.first = min([*self.headings, *(column for row in rows[:1] for column in row.filled)], default=0)
        vars(self).pop("columns", None)

    @property
    def is_turned(self) -> bool:
        return bool(self._sheet_rows)

    @cached_property
    def columns(self) -> list[int]:
        """Those that have a heading or hold something."""
        width = max((len(row.cells) for row in self.rows), default=0)
        gaps = set(range(width)) - self.headings.keys()
        used = {column for row in self.rows for column in row.filled} if gaps else set()
        return sorted(used | self.headings.keys())

    def column_title(self, column: int) -> str:
        """How a message names the column, which in a turned table is a row of the sheet."""
        return f"row {self._sheet_rows[column]}" if self.is_turned else f"column {letters(column)}"

    def with_rows(self, rows: Sequence[Row]) -> "Table":
        """The same table with only these rows."""
        if len(rows) == len(self.rows):
            return self
        table = copy.copy(self)
        table._take(self.header, rows)
        return table

    def without_header(self) -> "Table":
        """The same table, whose first row is one like the others."""
        table = copy.copy(self)
        table._take(Row(self, self.header.number, ()), [self.header, *self.rows])
        return table

    def turned(self, columns: Sequence[int]) -> "Table":
        """The table whose rows are these columns. Its messages still name the cells of the sheet."""
        grid = [self.header, *self.rows]
        table = copy.copy(self)
        table.units = {}
        table._sheet_rows = [row.number for row in grid]
        header, *rows = (
            Row(table, column + 1, [row.cells[column] if column < len(row.cells) else None for row in grid])
            for column in columns
        )
        table._take(header, rows)
        table._take_units()
        return table

    def _join_two_headers(self) -> None:
        """A heading like "Time (min)" may stand above a group of others, and level with "Job" and "Due"."""
        if len(self.rows) > 1 and _is_lower_header(self.rows[0], self.header):
            upper, lower, rows = self.header, self.rows[0], self.rows[1:]
        elif self.above and _is_lower_header(self.header, self.above[-1]):
            upper, lower, rows = self.above.pop(), self.header, self.rows
        else:
            return
        cells = [*upper.cells, *[None] * len(lower.cells)]
        for column in lower.filled:
            group = upper.text(max((own for own in upper.filled if own <= column), default=column))
            label = lower.text(column)
            cells[column] = (
                f"{words.key(group).capitalize()} {label}" if len(label) == 1 or label.isdecimal() else label
            )
            if unit := words.time_unit(group):
                self.units[column] = unit
        self._take(Row(self, lower.number, cells), rows)

    def _take_units(self) -> None:
        if len(self.rows) > 1 and (units := _units_in(self.rows[0])):
            self.units |= units
            self._take(self.header, self.rows[1:])
        if len(self.rows) > 1 and _is_a_rule(self.rows[0]):
            self._take(self.header, self.rows[1:])

    def require_headings(self, rows: Iterable[Row]) -> None:
        """Refuse a cell of these rows that stands in a column without a heading."""
        gaps = set(self.columns) - {*self.headings, self.first}
        for row in rows if gaps else ():
            for column in sorted(gaps.intersection(row.filled)):
                raise row.error(column, f"{shown(row.text(column))} stands in a column without a heading")

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.sheet.place}: {cause}" if self.sheet.place else cause)

    def find(self, spellings: Iterable[str]) -> int | None:
        """The column with one of these headings. One that is marked as a name does not count."""
        wanted = set(map(words.key, spellings))
        found = [
            column for column, text in self.headings.items() if words.key(text) in wanted and text[0] != "'"
        ]
        if len(found) > 1:
            raise self.header.error(
                found[1], f"{shown(self.headings[found[1]])} repeats {self.column_title(found[0])}"
            )
        return found[0] if found else None

    def require(self, spellings: Sequence[str]) -> int:
        """The column with one of these headings, which must be there."""
        if (column := self.find(spellings)) is None:
            found = listed(self.headings.values())
            raise self.error(f"{self.header.title}: no column is headed {spellings[0]!r}, only {found}")
        return column


def letters(column: int) -> str:
    """A column's name in a spreadsheet program: A, B, ..., Z, AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _header_index(rows: list[Row]) -> int:
    """The first row that fills more than half of the table's width, unless a fuller row of words follows."""
    widths = [len(row.filled) for row in rows[:HEADER_SEARCH_ROWS]]
    # The commonest width, and between equals the wider. Rows of one cell are titles, and do not count.
    counts = Counter(widths)
    usual = max(counts, key=lambda width: (counts[width] if width > 1 else 0, width))
    for index, width in enumerate(widths):
        # The header of a table of two columns may leave its first cell empty.
        lacks_corner = width == 1 and usual == 2 and rows[index].filled[0] > rows[-1].filled[0]
        if 2 * width > usual or lacks_corner:
            is_title = index + 2 < len(widths) and width < widths[index + 1] and _is_words(rows[index + 1])
            if not is_title or _units_in(rows[index + 1]):
                return index
    return 0


def _is_words(row: Row) -> bool:
    """Does every filled cell hold a letter?"""
    cells = (row.cells[column] for column in row.filled)
    return all(isinstance(cell, str) and re.search(r"[^\W\d]", cell) for cell in cells)


def _is_a_rule(row: Row) -> bool:
    """Is it a line of dashes or other signs, as stands below the headings of a report?"""
    return all(re.fullmatch(r"[\W_]+", row.text_or_nothing(column)) for column in row.filled)


def _is_without_numbers(row: Row) -> bool:
    cells = (row.cells[column] for column in row.filled)
    return all(isinstance(cell, str) and not cell.strip()[:1].isdecimal() for cell in cells)


def _is_lower_header(lower: Row, upper: Row) -> bool:
    """Are the two rows one header? Then the lower has a gap under "Job", and the upper beside its group."""
    if len(lower.filled) < 2 or len(upper.filled) < 2 or not _is_words(upper) or _units_in(lower):
        return False
    texts = [lower.text_or_nothing(column) for column in lower.filled]
    is_numbered = texts == [str(number + 1) for number in range(len(texts))]
    has_gaps = upper.filled[0] < lower.filled[0] and not set(lower.filled) <= set(upper.filled)
    return has_gaps and lower.filled[0] in upper.filled and (_is_words(lower) or is_numbered)


def _units_in(row: Row) -> dict[int, str]:
    """The row's units by column, if it holds nothing else and one of them is of time."""
    if not _is_without_numbers(row):
        return {}
    texts = {column: row.text(column).lower().strip("()[]") for column in row.filled}
    times = {column: unit for column, text in texts.items() if (unit := words.time_unit(f"({text})"))}
    is_all_units = 2 * len(times) > len(texts) or all(
        column in times or _OTHER_UNITS.fullmatch(text) for column, text in texts.items()
    )
    return texts | times if is_all_units and times.keys() - {0} else {}  # a job may be called S or D
