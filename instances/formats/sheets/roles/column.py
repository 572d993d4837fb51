"""One column as evidence: what its heading says, and what its cells show."""

import re
import statistics
from collections import Counter
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats.sheets import dates, words
from flowshop.instances.formats.sheets.cells import Numbers, is_date_cell, seconds_in
from flowshop.instances.formats.sheets.roles.headings import Meaning, meaning_of
from flowshop.instances.formats.sheets.table import Row, Table

TELLING_ROWS = 100  # a column that opens with so many numbers is one of numbers
_DIGITS = re.compile(r"[+-]?\d[\d.,' ]*")
_WITH_A_UNIT = re.compile(r"(\d[\d.,:]* ?(?P<unit>[^\W\d]+)\.? ?)+\d*")
_NO_VALUE = re.compile(r"#.*|tb[acd]|na|nan|null|none|unknown|(ca|approx|about)\b.*\d.*")


class Content(Enum):
    """What a cell holds, or most of a column."""

    EMPTY = auto()
    MARK = auto()  # in place of a time, such as a dash
    NUMBER = auto()
    DATE = auto()
    TEXT = auto()
    UNCLEAR = auto()  # such as "5-6" or "#REF!", or a column of both texts and numbers


class Glance(NamedTuple):
    """A first look at a cell, which refuses nothing."""

    content: Content
    number: float | None = None  # also None for a number that could mean two things


class Glances:
    """Looks at the cells of one table. Its notices are dropped: the real reading will give them."""

    def __init__(self, table: Table) -> None:
        self._numbers = Numbers([table.sheet], [], "min")
        self._seen: dict[str, Glance] = {}

    def at(self, row: Row, column: int) -> Glance:
        try:
            value = row.cell(column)
        except InputError:
            return Glance(Content.UNCLEAR)
        if type(value) in (int, float):
            return Glance(Content.NUMBER, value)
        if not isinstance(value, str):
            return self._look(row, column)
        if value not in self._seen:
            self._seen[value] = self._look(row, column)
        return self._seen[value]

    def _look(self, row: Row, column: int) -> Glance:
        text = words.mark(row.text(column))
        if row.is_empty(column):
            return Glance(Content.EMPTY)
        if text in words.INELIGIBLE:
            return Glance(Content.MARK)
        if is_date_cell(row.cell(column)):
            return Glance(Content.DATE)
        if re.search(r"\d", text):
            try:
                return Glance(Content.NUMBER, self._numbers.time(row, column, signed=True))
            except InputError:
                if dates.is_date(text):
                    return Glance(Content.DATE)
        with_unit = _WITH_A_UNIT.fullmatch(text)
        if _DIGITS.fullmatch(text) or (with_unit and with_unit["unit"] in (*words.UNITS_IN_HEADINGS, "m")):
            return Glance(Content.NUMBER)
        is_text = re.search(r"[^\W\d]|[€$£¥%]", text) and not _NO_VALUE.fullmatch(text)
        return Glance(Content.TEXT if is_text else Content.UNCLEAR)


class Column:
    """The cells are only looked at where the heading leaves something open."""

    def __init__(self, table: Table, index: int, glances: Glances) -> None:
        self.table = table
        self.index = index
        self.heading = table.headings.get(index, "")
        self._glances = glances

    @property
    def title(self) -> str:
        """How a message names it."""
        return shown(self.heading) if self.heading else self.table.column_title(self.index)

    @property
    def argument(self) -> str:
        """How a flag names it."""
        is_unique = list(self.table.headings.values()).count(self.heading) == 1
        is_plain = is_unique and not re.search('[,"]', self.heading)
        return self.heading if is_plain else self.table.column_title(self.index).split()[-1]

    @property
    def is_marked(self) -> bool:
        """An apostrophe says that the heading is a stage's name and nothing more."""
        return self.heading.startswith("'")

    @cached_property
    def meaning(self) -> Meaning:
        unit = self.table.units.get(self.index)
        return meaning_of(f"{self.heading} ({unit})" if unit else self.heading)

    def error(self, cause: str) -> InputError:
        return self.table.header.error(self.index, cause)

    @cached_property
    def glances(self) -> list[Glance]:
        return [self._glances.at(row, self.index) for row in self.table.rows]

    @cached_property
    def content(self) -> Content:
        """Numbers or dates if half of its cells are, so that a slip among them is refused at its cell."""
        opening = [self._glances.at(row, self.index) for row in self.table.rows[:TELLING_ROWS]]
        if opening and all(glance.content is Content.NUMBER for glance in opening):
            return Content.NUMBER
        counts = Counter(glance.content for glance in self.glances)
        filled = len(self.glances) - counts[Content.EMPTY] - counts[Content.MARK]
        if not filled:
            return Content.MARK if counts[Content.MARK] else Content.EMPTY
        for content in Content.NUMBER, Content.DATE:
            if 2 * counts[content] >= filled:
                return content
        is_text = not counts[Content.NUMBER] and counts[Content.TEXT] >= counts[Content.UNCLEAR]
        return Content.TEXT if is_text else Content.UNCLEAR

    @property
    def has_numbers(self) -> bool:
        return self.content is Content.NUMBER

    @cached_property
    def numbers(self) -> list[float]:
        """Those that could be read."""
        return [glance.number for glance in self.glances if glance.number is not None]

    @cached_property
    def median(self) -> float:
        """Of the numbers above 0, as 0 often stands for no work."""
        return statistics.median([number for number in self.numbers if number > 0] or [0])

    @cached_property
    def texts(self) -> list[str]:
        """An error value, or a formula without a value, is empty here."""
        return [row.text_or_nothing(self.index) for row in self.table.rows]

    @property
    def is_unique(self) -> bool:
        """Does each row have a value of its own?"""
        return len(set(self.texts) - {""}) == len(self.texts)

    @property
    def counts_up(self) -> bool:
        """Is it like 1, 2, 3 or 101, 102, 103?"""
        is_whole = len(self.numbers) == len(self.glances) and not self.has_fractions
        return is_whole and all(after - before == 1 for before, after in pairwise(self.numbers))

    @property
    def has_fractions(self) -> bool:
        """Does it hold decimals or durations?"""
        durations = (
            seconds_in(row.cells[self.index]) for row in self.table.rows if self.index < len(row.cells)
        )
        return any(number % 1 for number in self.numbers) or any(own is not None for own in durations)

    @property
    def has_leading_zeros(self) -> bool:
        """Does it hold a number like 0042?"""
        return any(re.fullmatch(r"0\d{2,}", text) for text in self.texts)


def columns_of(table: Table, glances: Glances) -> list[Column]:
    """Every column that has a heading or holds something."""
    return [Column(table, index, glances) for index in table.columns]
