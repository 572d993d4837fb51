"""One sheet of a workbook, in one pass: its cells, and which of them are merged or hidden."""

from collections import Counter
from collections.abc import Iterator
from datetime import time, timedelta
from functools import cache
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from flowshop.instances import limits
from flowshop.instances.formats.xlsx import values
from flowshop.instances.formats.xlsx.merges import Merge
from flowshop.instances.formats.xlsx.values import Shows, Unreadable
from flowshop.instances.formats.xlsx.workbook import Workbook, is_set, text_of, unescaped

UNCOMPUTED = Unreadable("", "this formula has no saved value: open the workbook and save it again")
_PLACEHOLDERS = "0", ""  # what programs that cannot compute a formula save as its value
_DIGITS = "0123456789"
_COLUMN_LETTERS = 3


class _Place(NamedTuple):
    cells: list[Any]  # of its row
    row: int
    column: int


class Worksheet:
    """`rows` reads the sheet. Only then are the attributes complete, and all unreadable cells marked."""

    def __init__(self, workbook: Workbook, part: str) -> None:
        self.workbook = workbook
        self.part = part
        self.merges: list[Merge] = []
        self.hidden_rows: set[int] = set()  # by number
        self.hidden_columns: set[int] = set()  # from 0
        self.doubtful_zero: tuple[int, int] | None = None  # the row and column of a formula to speak of
        # Cells that the rest of their column must vouch for.
        self._placeholders: list[_Place] = []
        self._whole_days: list[tuple[_Place, Shows]] = []
        self._computed_columns: set[int] = set()
        self._clock_times: Counter[int] = Counter()  # by column: those that are no whole days

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        """Each row's number and cells, which end with its last that holds something."""
        number = 0
        with self.workbook.open(self.part) as file:
            for _, element in ElementTree.iterparse(file):
                if not element.tag.endswith(("}row", "}col", "}mergeCell")):
                    continue
                if element.tag.endswith("}row"):
                    number = int(float(element.get("r", number + 1)))
                    if _is_hidden(element, "ht"):
                        self.hidden_rows.add(number)
                    yield number, self._cells(element, number)
                elif element.tag.endswith("}mergeCell"):
                    self.merges.append(_merge(element.attrib["ref"]))
                elif _is_hidden(element, "width"):
                    first, last = (int(element.attrib[end]) for end in ("min", "max"))
                    self.hidden_columns.update(range(max(first, 1) - 1, min(last, limits.COLUMNS)))
                element.clear()
        self._mark_doubtful_cells()

    def _cells(self, row: Element, number: int) -> list[Any]:
        namespace = row.tag.removesuffix("row")
        cells: list[Any] = []
        column = -1
        for cell in row.findall(namespace + "c"):
            reference = cell.get("r")
            column = _column(reference.rstrip(_DIGITS)) if reference else column + 1
            if not len(cell):
                continue
            saved = cell.findtext(namespace + "v")
            value = self._value(cell, saved, namespace)
            unstyled = Shows.DATE_AND_TIME if cell.get("t") == "d" else None
            if shows := self.workbook.time_styles.get(int(cell.get("s") or 0), unstyled):
                value = self._as_shown(value, shows, _Place(cells, number, column))
            if cell.find(namespace + "f") is not None:
                if value is None:
                    value = UNCOMPUTED
                elif saved not in _PLACEHOLDERS:
                    self._computed_columns.add(column)
                else:
                    self._placeholders.append(_Place(cells, number, column))
            if value is not None:
                cells += [None] * (column + 1 - len(cells))
                cells[column] = value
        return cells

    def _value(self, cell: Element, saved: str | None, namespace: str) -> Any:
        """What the cell holds, by its type and before its format."""
        kind = cell.get("t", "n")
        if kind == "inlineStr" and (item := cell.find(namespace + "is")) is not None:
            return text_of(item)
        if kind in ("str", "inlineStr") and saved is not None:
            return unescaped(saved)
        if not saved:
            return None
        if kind == "s":
            return self.workbook.texts[int(saved)]
        if kind == "b":
            return saved in ("1", "true")
        if kind == "e":
            return Unreadable(saved, f"expected a value, found {saved!r}: correct the error in the workbook")
        if kind == "d":
            return values.days_in_iso(saved, self.workbook.day_zero)
        return int(saved) if saved.lstrip("-").isdecimal() else float(saved)

    def _as_shown(self, value: Any, shows: Shows, place: _Place) -> Any:
        """A number as the date or the time that its format makes of it."""
        if isinstance(value, bool) or not isinstance(value, int | float):
            return value
        shown = values.moment_or_duration(value, shows, self.workbook.day_zero)
        is_midnight = shows is Shows.TIME and value == 1  # as 24:00 ends a shift
        if isinstance(shown, timedelta) and not value % 1 and shows is not Shows.DURATION and not is_midnight:
            self._whole_days.append((place, shows))
        elif isinstance(shown, time | timedelta) and value % 1:
            self._clock_times[place.column] += 1
        return shown

    def _mark_doubtful_cells(self) -> None:
        """Settle by their columns the cells that can mean two things.

        A formula's 0 is real if the workbook was computed, or if the formulas above or below it have values.
        A 2 that is shown as 0:00 is 48 hours among other times, and is otherwise a number in a wrong format.
        """
        whole_days = Counter(place.column for place, _ in self._whole_days)
        for (cells, _, column), shows in self._whole_days:
            if whole_days[column] > self._clock_times[column]:
                cells[column] = values.misformatted(cells[column].days, shows)
        awaits_calculation = self.workbook.awaits_calculation
        for cells, row, column in self._placeholders:
            if awaits_calculation and column not in self._computed_columns:
                cells[column] = UNCOMPUTED
            # LibreOffice may keep placeholders when it saves, and drop the request to compute them.
            elif cells[column] != "" and (awaits_calculation or not self._computed_columns):
                self.doubtful_zero = self.doubtful_zero or (row, column)


def _is_hidden(line: Element, size: str) -> bool:
    """Is a row or a column hidden, or shrunk to nothing?"""
    return is_set(line, "hidden") or float(line.get(size) or 1) == 0


@cache
def _column(letters: str) -> int:
    """The index from 0 of a column such as AB."""
    if not (len(letters) <= _COLUMN_LETTERS and letters.isascii() and letters.isalpha()):
        raise ValueError(letters)
    index = 0
    for letter in letters.upper():
        index = 26 * index + ord(letter) - ord("A") + 1
    return index - 1


def _merge(reference: str) -> Merge:
    """The range that a reference such as D2:E3 names."""
    corners = reference.replace("$", "").split(":")
    columns = [_column(corner.rstrip(_DIGITS)) for corner in corners]
    rows = [int(corner[len(corner.rstrip(_DIGITS)) :]) for corner in corners]
    return Merge(min(rows), min(columns), max(rows), max(columns), reference)
