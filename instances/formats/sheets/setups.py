"""Sheets of setups, between jobs or families: matrices, or lists of from, to and time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from flowshop.instances import limits
from flowshop.instances.arrays import Floats
from flowshop.instances.errors import listed, shown
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.jobs import Jobs
from flowshop.instances.formats.sheets.table import Row, Table

Scope = tuple[str | None, int | None]  # a stage and a machine from 1. None is "all of them"
_TO = "to", "to job", "to family", "to product", "to colour", "to color", "next", "nach", "naar", "vers"


def labels_in(table: Table) -> set[str]:
    """The jobs or the families that a sheet of setups has rows for."""
    column = _split_columns(table)[1]
    return {row.name(column) for row in table.rows}


def read_setups(tables: list[tuple[Table, str | None]], numbers: Numbers, jobs: Jobs) -> dict[str, Any]:
    """The keywords of `Instance` for setups, which stay by family if every sheet is.

    Each table comes with the stage that its title names.
    """
    sheets = [_SetupSheet(table, stage, numbers, jobs) for table, stage in tables]
    found: dict[Scope, tuple[_SetupSheet, Floats]] = {}
    for sheet in sheets:
        for scope, matrix in sheet.matrices():
            if found.setdefault(scope, (sheet, matrix))[1] is not matrix:
                raise sheet.table.error(f"another sheet also holds the setups of {_describe(scope)}")
    if not all(sheet.by_family for sheet in sheets):
        limits.require_size(len(jobs.names), 1, setup_matrices=len(found))
        by_job = {scope: sheet.between_jobs(matrix) for scope, (sheet, matrix) in found.items()}
        return {"setups": _by_machine(by_job, jobs)}

    # Families that no job has are kept for the orders to come, if all their setups are there.
    families = list(sheets[0].index)
    if any(sheet.index.keys() != set(families) or np.isnan(matrix).any() for sheet, matrix in found.values()):
        families = [name for name in families if name in sheets[0].members]
    if spare := {name: None for sheet in sheets for name in sheet.index if name not in sheet.members}:
        numbers.notices.append(f"there are setups for families that no job has: {listed(spare)}")
    by_family = {scope: sheet.between(families, matrix) for scope, (sheet, matrix) in found.items()}
    return {"family": jobs.families, "families": families, "family_setups": _by_machine(by_family, jobs)}


def _by_machine(matrices: dict[Scope, Floats], jobs: Jobs) -> list[Any]:
    """The most specific matrix holds for a machine."""
    setups: list[Any] = []
    for stage, count in jobs.machines.items():
        shared = matrices.get((stage, None), matrices.get((None, None)))
        own = [matrices.get((stage, machine), shared) for machine in range(1, count + 1)]
        setups.append(own if any(matrix is not shared for matrix in own) else shared)
    return setups


def _describe(scope: Scope) -> str:
    stage, machine = scope
    return f"{stage}, machine {machine}" if machine else stage or "all stages"


def _split_columns(table: Table) -> tuple[dict[str, int], int, list[int]]:
    """The columns stage and machine if they are there, that of the previous job, and those after it."""
    columns = sorted({table.first, *table.headings})
    leading: dict[str, int] = {}  # only before the names, where no name can be mistaken for them
    for key in "stage", "machine":
        if len(columns) > 1 and words.key(table.headings.get(columns[0], "")) == key:
            leading[key] = columns.pop(0)
    return leading, columns[0], columns[1:]


class _SetupSheet:
    """One sheet. Its columns are perhaps stage and machine, then "from", then a matrix or "to" and "time"."""

    def __init__(self, table: Table, stage: str | None, numbers: Numbers, jobs: Jobs) -> None:
        self.table = table
        self.stage = stage  # the one in its title
        self.numbers = numbers
        self.jobs = jobs
        self.leading, self.from_column, self.columns_after = _split_columns(table)
        if not self.columns_after or not table.rows:
            raise table.error(
                f"row {table.header.number}: expected a matrix of setups, or the columns from, to and time"
            )
        keys = [words.key(table.headings[column]) for column in self.columns_after]
        labels = labels_in(table)
        self.is_list = len(keys) == 2 and keys[0] in _TO and keys[0] not in map(words.key, labels)
        self.names_stages = "stage" in self.leading and any(
            not row.is_empty(self.leading["stage"]) for row in table.rows
        )
        self.by_family = jobs.by_family(table, table.headings.get(self.from_column, ""), labels)
        self.members = jobs.members(self.by_family)
        self._row_labels = words.Spellings(labels)
        self.index = {name: index for index, name in enumerate(self._labels())}

    def _labels(self) -> list[str]:
        """The names of the matrices' rows and columns. A sheet by family may have more than the jobs need."""
        if not self.by_family:
            return list(self.members)
        rows = self.table.rows
        cells = [(row, self.from_column) for row in rows]
        if self.is_list:
            cells += [(row, self.columns_after[0]) for row in rows]
        else:
            cells += [(self.table.header, column) for column in self.columns_after]
        places = {self._name(row, column): (row, column) for row, column in cells}
        if self.members.keys() - places.keys():  # then a name that no job has is likely a slip
            for name in places.keys() - self.members.keys():
                raise self.jobs.unknown(*places[name], by_family=True)
        return list(places | self.members)

    def matrices(self) -> Iterator[tuple[Scope, Floats]]:
        """Each matrix [previous, next] in the sheet, with the machines that it holds for."""
        found: dict[Scope, Floats] = {}
        heads = (
            [] if self.is_list else [self._label(self.table.header, column) for column in self.columns_after]
        )
        if len(set(heads)) < len(heads):
            column = next(column for i, column in enumerate(self.columns_after) if heads[i] in heads[:i])
            raise self.table.header.error(column, f"{shown(self.table.headings[column])} is there twice")
        columns = np.array(heads, int)
        for row in self.table.rows:
            if (scope := self._scope(row)) not in found:
                limits.require_size(len(self.index), 1, setup_matrices=len(found) + 1)
                found[scope] = np.full((len(self.index), len(self.index)), np.nan)
            after = found[scope][self._label(row, self.from_column)]
            places = [self._label(row, self.columns_after[0])] if self.is_list else columns
            if not np.isnan(after[places]).all():
                raise row.error(
                    self.from_column, f"this setup from {shown(row.name(self.from_column))} is given twice"
                )
            after[places] = self._times(row, self.columns_after[1:] if self.is_list else self.columns_after)
        needed = list(self.members)
        for scope, matrix in found.items():
            np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
            if len(missing := np.argwhere(np.isnan(self.between(needed, matrix)))):
                previous, following = (needed[index] for index in missing[0])
                setup = f"the setup from {shown(previous)} to {shown(following)}"
                raise self.table.error(f"{setup} is missing for {_describe(scope)}. Write 0 if there is none")
            yield scope, matrix

    def between(self, names: list[str], matrix: Floats) -> Floats:
        """One of the sheet's matrices with a row and a column for each of these names."""
        if names == list(self.index):
            return matrix
        places = [self.index[name] for name in names]
        return matrix[np.ix_(places, places)]

    def between_jobs(self, matrix: Floats) -> Floats:
        if not self.by_family:
            return matrix
        spread = self.between(self.jobs.families or [], matrix)
        np.fill_diagonal(spread, 0)
        return spread

    def _name(self, row: Row, column: int) -> str:
        """The job or the family that a cell names, as the jobs sheet spells it, or else this one's rows."""
        name = self.jobs.spelt(row.name(column), self.by_family)
        return name if name in self.members else self._row_labels.of(name)

    def _label(self, row: Row, column: int) -> int:
        """Its row and column in the matrices."""
        if (name := self._name(row, column)) not in self.index:
            raise self.jobs.unknown(row, column, self.by_family)
        return self.index[name]

    def _times(self, row: Row, columns: list[int]) -> Any:
        """The row's setups. Only the setup from a name to itself may be left empty."""
        if (quick := self.numbers.times(row, columns)) is not None:
            return quick
        own = self._name(row, self.from_column)

        def time(column: int) -> float:
            if row.text(column).lower() in ("", *words.INELIGIBLE):
                place = (row, self.columns_after[0]) if self.is_list else (self.table.header, column)
                if self._name(*place) == own:
                    return 0
            return self.numbers.time(row, column)

        return list(map(time, columns))

    def _scope(self, row: Row) -> Scope:
        """The stage and the machine that a row holds for."""
        stage = self.stage
        machine = None
        if "stage" in self.leading and not row.is_empty(column := self.leading["stage"]):
            if (stage := words.spelt_as(row.name(column), self.jobs.machines)) not in self.jobs.machines:
                raise row.error(column, f"unknown stage {shown(stage)}")
        elif self.names_stages and not stage:
            raise row.error(self.leading["stage"], "the stage is missing: write it in every row")
        if "machine" in self.leading and not row.is_empty(column := self.leading["machine"]):
            number = self.numbers.plain(row, column)
            machine = int(number)
            if not stage or machine != number or not 1 <= machine <= self.jobs.machines[stage]:
                raise row.error(column, f"{stage or 'a row without a stage'} has no machine {number:g}")
        return stage, machine
