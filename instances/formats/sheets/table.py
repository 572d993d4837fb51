"""A sheet as a table: its header, below any title, and its rows, which know where they are."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from flowshop.instances.errors import SHOWN_LETTERS, InputError, listed, shown
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.loading import Sheet, within
from flowshop.instances.formats.xlsx.values import Unreadable

HEADER_SEARCH_ROWS = 50  # the header is sought among so many, which also show the table's usual width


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

    def name(self, column: int) -> str:
        """Require a name, and take off the apostrophe that may mark it."""
        if self.is_empty(column):
            raise self.error(column, "a name is missing")
        value = self.cell(column)
        return words.unmarked(value) if isinstance(value, str) else self.text(column)

    def place(self, column: int) -> str:
        """How a message names the cell."""
        where = f"row {self.number}, column {letters(column)}"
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
    """`above` holds the rows of titles, `headings` the texts by column, and `first` the leftmost column."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.headings: dict[int, str] = {}
        rows = [Row(self, number, cells) for number, cells in sheet.rows]
        if not rows:
            raise self.error("it is empty")
        top = _header_index(rows)
        self.above = rows[:top]
        self.header = rows[top]
        self.rows = rows[top + 1 :]
        self.headings = {column: self.header.text(column) for column in _filled(self.header)}
        self.first = min(
            [*self.headings, *(column for row in self.rows[:1] for column in _filled(row))], default=0
        )
        self._require_headings()

    def _require_headings(self) -> None:
        """Refuse a cell in a column without a heading, which would otherwise be lost in silence."""
        width = max((len(row.cells) for row in self.rows), default=0)
        gaps = sorted(set(range(width)) - {*self.headings, self.first})
        for row in self.rows:
            for column in gaps:
                if column >= len(row.cells):
                    break
                if not row.is_empty(column):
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
                found[1], f"{shown(self.headings[found[1]])} repeats column {letters(found[0])}"
            )
        return found[0] if found else None

    def require(self, spellings: Sequence[str]) -> int:
        """The column with one of these headings, which must be there."""
        if (column := self.find(spellings)) is None:
            found = listed(self.headings.values())
            raise self.error(f"row {self.header.number}: no column is headed {spellings[0]!r}, only {found}")
        return column


def letters(column: int) -> str:
    """A column's name in a spreadsheet program: A, B, ..., Z, AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _filled(row: Row) -> list[int]:
    """The columns in which the row holds something."""
    return [
        i
        for i, cell in enumerate(row.cells)
        if cell is not None and (not isinstance(cell, str) or words.tidy(cell))
    ]


def _header_index(rows: list[Row]) -> int:
    """The first row that fills more than half of the table's width, unless a fuller row of words follows."""
    widths = [len(_filled(row)) for row in rows[:HEADER_SEARCH_ROWS]]
    # The commonest width, and between equals the wider. Rows of one cell are titles, and do not count.
    counts = Counter(widths)
    usual = max(counts, key=lambda width: (counts[width] if width > 1 else 0, width))
    for index, width in enumerate(widths):
        # The header of a table of two columns may leave its first cell empty.
        lacks_corner = width == 1 and usual == 2 and _filled(rows[index])[0] > _filled(rows[-1])[0]
        if 2 * width > usual or lacks_corner:
            is_title = index + 2 < len(widths) and width < widths[index + 1] and _is_words(rows[index + 1])
            if not is_title:
                return index
    return 0


def _is_words(row: Row) -> bool:
    """Does every filled cell hold a letter?"""
    cells = (row.cells[column] for column in _filled(row))
    return all(isinstance(cell, str) and re.search(r"[^\W\d]", cell) for cell in cells)
