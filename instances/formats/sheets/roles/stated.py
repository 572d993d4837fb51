"""What the user has said of a table's columns, by flag, keyword or setting, and how messages offer that."""

import difflib
import re
from collections.abc import Iterable

from flowshop.instances.errors import COMPARED_LETTERS, InputError, listed, shown
from flowshop.instances.formats.options import ReadOptions
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.roles.column import Column
from flowshop.instances.formats.sheets.table import Table


def flag(name: str, value: str) -> str:
    """A flag as it is typed."""
    return f"--{name} {value}" if re.fullmatch(r"[\w.,:=/-]+", value) else f'--{name} "{value}"'


def stages_flag(columns: Iterable[Column]) -> str:
    """The flag that makes these columns the stages. Many are given by their first and their last."""
    ordered = sorted(columns, key=lambda column: column.index)
    names = [column.argument for column in ordered]
    are_neighbours = ordered[-1].index - ordered[0].index == len(ordered) - 1
    is_long = listed(names) != ", ".join(names)
    return flag("stages", f"{names[0]}:{names[-1]}" if is_long and are_neighbours else ",".join(names))


def headed(table: Table, name: str) -> list[int]:
    """The columns with this heading: to the letter if there are any, else whatever its case and its unit."""
    names = {index: words.tidy(words.unmarked(text)) for index, text in table.headings.items()}
    for spelling in str, words.squeezed, words.without_unit:
        if found := [index for index, own in names.items() if spelling(own) == spelling(name)]:
            return found
    return []


def named(table: Table, name: str) -> list[int]:
    """The columns that a name stands for: a heading, a column's letter, or a range like C:F or Saw:Pack."""
    if found := headed(table, name):
        return found
    if by_letter := [index for index in table.columns if table.column_title(index).split()[-1] == name]:
        return by_letter
    first, colon, last = name.partition(":")
    ends = [named(table, end.strip()) for end in (first, last)] if colon and ":" not in last else [[]]
    return [index for index in table.columns if ends[0][0] <= index <= ends[1][-1]] if all(ends) else []


def unknown_name(table: Table, option: str, name: str) -> InputError:
    """The error for a name in an option that stands for nothing in the table."""
    headings = list(table.headings.values())
    close = difflib.get_close_matches(name[:COMPARED_LETTERS], headings, 1)
    advice = f"did you mean {close[0]!r}?" if close else f"the headings are {listed(headings)}"
    if not headings:
        advice = "the table has no headings, so give the column's letter"
    return table.error(f"--{option} names {shown(name)}, and there is no such column: {advice}")


class Stated:
    """The columns that the options name, each for one purpose. `open` holds all the others."""

    def __init__(self, table: Table, columns: list[Column], options: ReadOptions) -> None:
        self._table = table
        self._open = {column.index: column for column in columns}
        self._claimed: dict[int, str] = {}
        self.carried = [self._one("carried", name, last=True) for name in options.carried or ()]
        for name in options.ignore or ():
            self._all("ignore", name)
        self.roles = {role: self._one("columns", name) for role, name in (options.columns or {}).items()}
        if options.per_unit:
            self.roles["quantity"] = self._one("per-unit", options.per_unit)

    @property
    def open(self) -> list[Column]:
        return list(self._open.values())

    def stages(self, names: Iterable[str]) -> list[Column]:
        """The columns of these stages, in that order. A stage may have one for each machine."""
        found = []
        for name in names:
            machines = [
                index
                for index, column in self._open.items()
                if (match := words.MACHINE.fullmatch(column.heading))
                and words.squeezed(match[1]) == words.squeezed(name)
            ]
            found += self._claim("stages", name, [*headed(self._table, name), *machines] or None)
        return found

    def _one(self, option: str, name: str, last: bool = False) -> Column:
        indices = [index for index in named(self._table, name) if index in self._open]
        if len(indices) > 1 and not last:
            raise self._table.error(
                f"--{option} names {shown(name)}, which is several columns: give a letter"
            )
        return self._claim(option, name, indices[-1:] or None)[0]

    def _all(self, option: str, name: str) -> list[Column]:
        is_repeated = all(self._claimed.get(index) == option for index in named(self._table, name) or [-1])
        return [] if is_repeated else self._claim(option, name, None)

    def _claim(self, option: str, name: str, indices: list[int] | None) -> list[Column]:
        indices = indices or named(self._table, name)
        if not indices:
            raise unknown_name(self._table, option, name)
        if option == "stages" and len(indices) > 1:  # a range may span what is left out
            indices = [index for index in indices if index in self._open] or indices
        for index in indices:
            if index in self._claimed:
                raise self._table.error(
                    f"--{option} names {shown(name)}, and so does --{self._claimed[index]}"
                )
            self._claimed[index] = option
        return [self._open.pop(index) for index in indices]
