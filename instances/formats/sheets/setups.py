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

Target = tuple[str | None, int | None]  # a stage and a machine from 1. None is "all of them"


def read_setups(tables: list[tuple[Table, str | None]], numbers: Numbers, jobs: Jobs) -> list[Any]:
    """Each table comes with the stage that its title names. The most specific matrix holds for a machine."""
    matrices: dict[Target, Floats] = {}
    for table, stage in tables:
        for target, matrix in _SetupSheet(table, stage, numbers, jobs).matrices():
            if matrices.setdefault(target, matrix) is not matrix:
                raise table.error(f"another sheet also holds the setups of {_describe(target)}")
    setups: list[Any] = []
    for stage, count in jobs.machines.items():
        shared = matrices.get((stage, None), matrices.get((None, None)))
        own = [matrices.get((stage, machine), shared) for machine in range(1, count + 1)]
        setups.append(own if any(matrix is not shared for matrix in own) else shared)
    return setups


def _describe(target: Target) -> str:
    return (target[0] or "all stages") + f", machine {target[1]}" * bool(target[1])


class _SetupSheet:
    def __init__(self, table: Table, stage: str | None, numbers: Numbers, jobs: Jobs) -> None:
        self.table, self.stage, self.numbers, self.jobs = table, stage, numbers, jobs
        columns = sorted({table.first, *table.headings})
        self.leading: dict[str, int] = {}  # only before the names, where no name can be mistaken for them
        for key in "stage", "machine":
            if len(columns) > 1 and words.key(table.headings.get(columns[0], "")) == key:
                self.leading[key] = columns.pop(0)
        self.source, *self.targets = columns
        if not self.targets or not table.rows:
            raise table.error(
                f"row {table.header.number}: expected a matrix of setups, or the columns from, to and time"
            )
        keys = [words.key(table.headings[column]) for column in self.targets]
        self.listed = (
            len(keys) == 2
            and keys[0] in ("to", "to job", "to family", "next")
            and keys[0] not in {words.key(name) for name in jobs.names}
        )
        self.staged = "stage" in self.leading and any(
            not row.is_empty(self.leading["stage"]) for row in table.rows
        )
        labels = {row.name(self.source) for row in table.rows}
        self.by_family = jobs.by_family(table, table.headings.get(self.source, ""), labels)
        self.members = jobs.members(self.by_family)
        self.index = {name: index for index, name in enumerate(self.members)}

    def matrices(self) -> Iterator[tuple[Target, Floats]]:
        found: dict[Target, Floats] = {}
        heads = [] if self.listed else [self._label(self.table.header, column) for column in self.targets]
        if len(set(heads)) < len(heads):
            column = next(column for i, column in enumerate(self.targets) if heads[i] in heads[:i])
            raise self.table.header.error(column, f"{shown(self.table.headings[column])} is there twice")
        columns = np.array(heads, int)
        for row in self.table.rows:
            if (target := self._target(row)) not in found:
                limits.require_size(len(self.jobs.names), 1, setup_matrices=len(found) + 1)
                found[target] = np.full((len(self.index), len(self.index)), np.nan)
            after = found[target][self._label(row, self.source)]
            places = [self._label(row, self.targets[0])] if self.listed else columns
            if not np.isnan(after[places]).all():
                raise row.error(self.source, f"this setup from {shown(row.name(self.source))} is given twice")
            after[places] = self._times(row, self.targets[1:] if self.listed else self.targets)
        kind = np.empty(len(self.jobs.names), int)
        for name, own in self.members.items():
            kind[own] = self.index[name]
        for target, matrix in found.items():
            np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
            if np.isnan(matrix).any():
                a, b = (list(self.index)[index] for index in np.argwhere(np.isnan(matrix))[0])
                raise self.table.error(
                    f"the setup from {shown(a)} to {shown(b)} is missing for {_describe(target)}. "
                    "Write 0 if there is none"
                )
            yield (
                target,
                matrix[np.ix_(kind, kind)] * ~np.eye(len(kind), dtype=bool) if self.by_family else matrix,
            )

    def _label(self, row: Row, column: int) -> int:
        if row.name(column) not in self.index:
            self.jobs.named(row, column, self.by_family)
        return self.index[row.name(column)]

    def _times(self, row: Row, columns: list[int]) -> Any:
        """Only the setup from a name to itself may be left empty."""
        if (quick := self.numbers.times(row, columns)) is not None:
            return quick
        own = row.name(self.source)
        same = {
            column
            for column in columns
            if (row.name(self.targets[0]) if self.listed else self.table.header.name(column)) == own
        }
        return [
            0
            if column in same and row.text(column).lower() in ("", *INELIGIBLE)
            else self.numbers.time(row, column)
            for column in columns
        ]

    def _target(self, row: Row) -> Target:
        stage, machine = self.stage, None
        if "stage" in self.leading and not row.is_empty(column := self.leading["stage"]):
            if (stage := row.name(column)) not in self.jobs.machines:
                raise row.error(column, f"unknown stage {shown(stage)}")
        elif self.staged and not stage:
            raise row.error(self.leading["stage"], "the stage is missing: write it in every row")
        if "machine" in self.leading and not row.is_empty(column := self.leading["machine"]):
            number = self.numbers.plain(row, column)
            if (
                not stage
                or (machine := int(number)) != number
                or not 1 <= number <= self.jobs.machines[stage]
            ):
                raise row.error(column, f"{stage or 'a row without a stage'} has no machine {number:g}")
        return stage, machine
