"""Sheets of setups, between jobs or families: matrices, or lists of from, to and time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from flowshop.instances import limits
from flowshop.instances.arrays import Floats
from flowshop.instances.errors import shown
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.jobs import INELIGIBLE, Jobs
from flowshop.instances.formats.sheets.table import Row, Table

Scope = tuple[str | None, int | None]  # a stage and a machine from 1. None is "all of them"


def read_setups(tables: list[tuple[Table, str | None]], numbers: Numbers, jobs: Jobs) -> list[Any]:
    """Each table comes with the stage that its title names. The most specific matrix holds for a machine."""
    matrices: dict[Scope, Floats] = {}
    for table, stage in tables:
        for scope, matrix in _SetupSheet(table, stage, numbers, jobs).matrices():
            if matrices.setdefault(scope, matrix) is not matrix:
                raise table.error(f"another sheet also holds the setups of {_describe(scope)}")
    setups: list[Any] = []
    for stage, count in jobs.machines.items():
        shared = matrices.get((stage, None), matrices.get((None, None)))
        own = [matrices.get((stage, machine), shared) for machine in range(1, count + 1)]
        setups.append(own if any(matrix is not shared for matrix in own) else shared)
    return setups


def _describe(scope: Scope) -> str:
    stage, machine = scope
    return f"{stage}, machine {machine}" if machine else stage or "all stages"


class _SetupSheet:
    """One sheet. Its columns are perhaps stage and machine, then "from", then a matrix or "to" and "time"."""

    def __init__(self, table: Table, stage: str | None, numbers: Numbers, jobs: Jobs) -> None:
        self.table = table
        self.stage = stage  # the one in its title
        self.numbers = numbers
        self.jobs = jobs
        columns = sorted({table.first, *table.headings})
        self.leading: dict[str, int] = {}  # only before the names, where no name can be mistaken for them
        for key in "stage", "machine":
            if len(columns) > 1 and words.key(table.headings.get(columns[0], "")) == key:
                self.leading[key] = columns.pop(0)
        self.from_column, *self.columns_after = columns
        if not self.columns_after or not table.rows:
            raise table.error(
                f"row {table.header.number}: expected a matrix of setups, or the columns from, to and time"
            )
        keys = [words.key(table.headings[column]) for column in self.columns_after]
        self.is_list = (
            len(keys) == 2
            and keys[0] in ("to", "to job", "to family", "next")
            and keys[0] not in {words.key(name) for name in jobs.names}
        )
        self.names_stages = "stage" in self.leading and any(
            not row.is_empty(self.leading["stage"]) for row in table.rows
        )
        labels = {row.name(self.from_column) for row in table.rows}
        self.by_family = jobs.by_family(table, table.headings.get(self.from_column, ""), labels)
        self.members = jobs.members(self.by_family)
        self.index = {name: index for index, name in enumerate(self.members)}

    def matrices(self) -> Iterator[tuple[Scope, Floats]]:
        """Each matrix [previous job, next job] in the sheet, with the machines that it holds for."""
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
                limits.require_size(len(self.jobs.names), 1, setup_matrices=len(found) + 1)
                found[scope] = np.full((len(self.index), len(self.index)), np.nan)
            after = found[scope][self._label(row, self.from_column)]
            places = [self._label(row, self.columns_after[0])] if self.is_list else columns
            if not np.isnan(after[places]).all():
                raise row.error(
                    self.from_column, f"this setup from {shown(row.name(self.from_column))} is given twice"
                )
            after[places] = self._times(row, self.columns_after[1:] if self.is_list else self.columns_after)
        label_of = np.empty(len(self.jobs.names), int)  # [job]: its row and column in the sheet's matrices
        for name, members in self.members.items():
            label_of[members] = self.index[name]
        for scope, matrix in found.items():
            np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
            if np.isnan(matrix).any():
                previous, following = (list(self.index)[index] for index in np.argwhere(np.isnan(matrix))[0])
                setup = f"the setup from {shown(previous)} to {shown(following)}"
                raise self.table.error(f"{setup} is missing for {_describe(scope)}. Write 0 if there is none")
            if self.by_family:
                matrix = matrix[np.ix_(label_of, label_of)]
                np.fill_diagonal(matrix, 0)
            yield scope, matrix

    def _label(self, row: Row, column: int) -> int:
        """The index of the job or family that a cell names."""
        if row.name(column) not in self.index:
            self.jobs.named(row, column, self.by_family)  # raises the error
        return self.index[row.name(column)]

    def _times(self, row: Row, columns: list[int]) -> Any:
        """The row's setups. Only the setup from a name to itself may be left empty."""
        if (quick := self.numbers.times(row, columns)) is not None:
            return quick
        own = row.name(self.from_column)
        same = {
            column
            for column in columns
            if (row.name(self.columns_after[0]) if self.is_list else self.table.header.name(column)) == own
        }
        return [
            0
            if column in same and row.text(column).lower() in ("", *INELIGIBLE)
            else self.numbers.time(row, column)
            for column in columns
        ]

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
