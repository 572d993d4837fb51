"""Merged cells. A file keeps their value in the first alone, and a reader of the sheet sees it in all.

But cells are also merged for looks: a title over the table, a heading two rows high, a column twice as wide.
Those count once.
"""

from bisect import bisect_left, bisect_right
from itertools import product
from typing import Any, NamedTuple

from flowshop.instances import limits
from flowshop.instances.errors import InputError


class Merge(NamedTuple):
    """A range with both its ends. Rows go by their numbers, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int
    reference: str  # such as D2:E3


def spread(rows: dict[int, list[Any]], merges: list[Merge]) -> list[str]:
    """Put each value into the cells that it stands for. Returns the ranges where those are several."""
    grid = _Grid(rows, merges)
    shared = []
    for merge in sorted(merges):
        value = grid.value(merge)
        if value is None or grid.is_heading(merge):
            continue
        numbers = [number for number in grid.rows_of(merge) if grid.counts[number]]
        places = list(product(numbers, grid.columns_for(merge)))
        for number, column in places:
            rows[number] += [None] * (column + 1 - len(rows[number]))
            rows[number][column] = value
        if len(places) > 1:
            shared.append(merge.reference)
    return shared


class _Grid:
    """What the rows hold of their own, before any value is spread."""

    def __init__(self, rows: dict[int, list[Any]], merges: list[Merge]) -> None:
        self.rows = rows
        self.numbers = sorted(rows)
        self.width = max(map(len, rows.values()), default=0)
        self._clear_covered(merges)
        self.counts: dict[int, int] = {}  # of filled cells, by row
        self.last_row: dict[int, int] = {}  # that is filled, by column
        self.heading_rows: set[int] = set()  # those of words alone, that are fuller than all above them
        fullest = 1
        for number in self.numbers:
            filled = {column: cell for column, cell in enumerate(rows[number]) if cell not in (None, "")}
            self.counts[number] = len(filled)
            self.last_row |= dict.fromkeys(filled, number)
            if len(filled) > fullest and all(map(_is_words, filled.values())):
                self.heading_rows.add(number)
            fullest = max(fullest, len(filled))
        self.fullest_row = max(self.numbers, key=self.counts.__getitem__, default=0)  # titles lie above it
        self.under_heading: dict[int, int] = {}  # by column: the last row in which a heading reaches into it
        for merge in filter(self.is_heading, sorted(merges)):
            self.under_heading |= dict.fromkeys(self._beside(merge), merge.top)

    def value(self, merge: Merge) -> Any:
        cells = self.rows.get(merge.top, [])
        return cells[merge.left] if merge.left < len(cells) and cells[merge.left] != "" else None

    def rows_of(self, merge: Merge) -> list[int]:
        """The range's rows that the sheet has."""
        return self.numbers[bisect_left(self.numbers, merge.top) : bisect_right(self.numbers, merge.bottom)]

    def is_heading(self, merge: Merge) -> bool:
        return merge.top in self.heading_rows

    def columns_for(self, merge: Merge) -> list[int]:
        """The columns that a value holds for. Those without cells of their own only make another wider."""
        is_title = merge.top <= self.fullest_row and _is_words(self.value(merge))
        if is_title or self.counts[merge.top] == 1:
            return [merge.left]
        return [merge.left] + [
            column
            for column in self._beside(merge)
            if self.last_row.get(column, 0) > self.under_heading.get(column, 0)
        ]

    def _beside(self, merge: Merge) -> range:
        return range(merge.left + 1, min(merge.right + 1, self.width))

    def _clear_covered(self, merges: list[Merge]) -> None:
        """Some programs keep what the other cells held before they were merged, which nobody can see."""
        covered = 0
        for merge in merges:
            columns = range(merge.left, min(merge.right + 1, self.width))
            for number in self.rows_of(merge):
                covered += len(columns) + 1
                if covered > 2 * limits.CELLS:
                    raise InputError(f"more than the limit of {limits.CELLS:,} cells are merged")
                cells = self.rows[number]
                for column in columns:
                    if column < len(cells) and (number, column) != (merge.top, merge.left):
                        cells[column] = None


def _is_words(value: object) -> bool:
    """Is it a name or a heading, and not a number, a date or a dash?"""
    return isinstance(value, str) and not value.lstrip()[:1].isdecimal() and any(map(str.isalpha, value))
