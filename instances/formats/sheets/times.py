"""The times of a table with a row for each job, and a column for each stage or for each of its machines."""

from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeAlias

from flowshop.instances.errors import shown
from flowshop.instances.formats.options import SKIP
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.table import Row, Table

Columns: TypeAlias = dict[str, dict[int | None, int]]  # [stage][machine from 1, or None for all]


class ProcessingTimes:
    """Reads the cells that hold processing times. `empty` is the option of that name."""

    def __init__(self, numbers: Numbers, empty: str | None) -> None:
        self.numbers = numbers
        self._skipping = (*words.DASHES, "") if empty == SKIP else words.DASHES

    def at(self, row: Row, column: int) -> float | None:
        """The time, or None where the cell says that there is none."""
        cell = row.cell(column)
        if isinstance(cell, str) and words.mark(cell) in words.INELIGIBLE:
            return None
        if not row.is_empty(column):
            return self.numbers.time(row, column)
        if "" not in self._skipping:
            advice = "Write - if the job skips the stage, or say --empty skip if all such jobs do"
            raise row.error(column, f"the cell is empty, and a time is needed. {advice}")
        return None

    def require_skip(self, row: Row, columns: Collection[int]) -> None:
        """Require that a stage without any time is meant to be skipped."""
        if not any(words.mark(row.text(column)) in self._skipping for column in columns):
            raise row.error(min(columns), "no machine can run the job. Write - if it skips the stage")

    def of_job(self, row: Row, columns: Columns, machines: dict[str, int]) -> list[Any]:
        """The job's row of the field `processing`."""
        entries = entries_of(row, columns, machines, self.at, absent=None)
        for stage, (entry, own) in enumerate(zip(entries, columns.values(), strict=True)):
            if entry is None or (isinstance(entry, list) and set(entry) == {None}):
                self.require_skip(row, own.values())
                entries[stage] = None
        if all(entry is None for entry in entries):
            raise row.error(
                row.table.first, f'the job skips every stage: to leave it out, say --ignore "{row.title}"'
            )
        return entries


def stage_name(table: Table, column: int, known: Collection[str]) -> str:
    """The name that a column of times has. An apostrophe before it only marks it, unless `known` has it."""
    if column not in table.headings:
        return table.column_title(column)
    name = table.header.name(column)
    is_still_marked = name == table.headings[column] and name.startswith("'") and name not in known
    return name[1:] if is_still_marked and name[1:].strip() else name


def stage_names(table: Table, indices: Iterable[int]) -> set[str]:
    """The names that these columns can stand for, with and without a machine's number."""
    headed = [column for column in indices if column in table.headings]
    machines = [machine for column in headed if (machine := _machine_in(table, column))]
    return {table.header.name(column) for column in headed} | {stage for stage, _ in machines}


def _machine_in(table: Table, column: int) -> tuple[str, int] | None:
    """The stage and the number in a heading like "Paint #2". An apostrophe keeps the stage's spaces."""
    heading = table.headings.get(column, "")
    match = words.MACHINE.fullmatch(table.header.cell(column) if heading.startswith("'") else heading)
    return (words.unmarked(match[1]), int(match[2])) if match else None


def stage_columns(table: Table, indices: Iterable[int], machines: dict[str, int]) -> Columns:
    """The columns by stage. One like "Paint #2" is a machine, if the book gives Paint its machines."""
    columns: Columns = {}
    spellings = words.Spellings(machines)
    for number, column in enumerate(indices, 1):
        stage = stage_name(table, column, machines) if table.headings else str(number)
        machine = None
        if (
            (named := _machine_in(table, column))
            and stage not in machines
            and spellings.of(named[0]) in machines
        ):
            stage, machine = spellings.of(named[0]), named[1]
            if not 1 <= machine <= machines[stage]:
                cause = f"{stage} has {machines[stage]} machines, and no machine {machine}"
                raise table.header.error(column, cause)
        own = columns.setdefault(stage, {})
        if machine in own:
            cause = f"{shown(table.headings[column])} repeats {table.column_title(own[machine])}"
            advice = f"to leave it out, say --ignore {table.column_title(column).split()[-1]}"
            raise table.header.error(column, f"{cause}: {advice}")
        own[machine] = column
    return columns


def require_all_machines(table: Table, columns: Columns, machines: dict[str, int]) -> None:
    """Refuse a stage with columns for some of its machines, and none for the others."""
    for stage, own in columns.items():
        if None not in own and len(own) < machines[stage]:
            cause = f"{stage} has {machines[stage]} machines, and columns for only {len(own)}"
            raise table.header.error(min(own.values()), cause)


def entries_of(
    row: Row,
    columns: Columns,
    machines: dict[str, int],
    read: Callable[[Row, int], float | None],
    absent: int | None,
) -> list[Any]:
    """For each stage a number, or one for each machine. A machine without a column takes its stage's."""
    entries: list[Any] = []
    for stage, count in machines.items():
        values = {machine: read(row, column) for machine, column in columns.get(stage, {}).items()}
        shared = values.pop(None, absent)
        entries.append([values.get(machine, shared) for machine in range(1, count + 1)] if values else shared)
    return entries


def multiplied(entry: Any, factor: float) -> Any:
    """A time, or a nested list of times, for so many pieces."""
    if isinstance(entry, list):
        return [multiplied(own, factor) for own in entry]
    return None if entry is None else entry * factor


def added(entry: Any, extra: Any) -> Any:
    """The sum of two times or nested lists of times. Where the first has no time, the sum has none."""
    if entry is None or extra is None:
        return entry
    if isinstance(entry, list) or isinstance(extra, list):
        count = len(entry if isinstance(entry, list) else extra)
        return list(map(added, *(own if isinstance(own, list) else [own] * count for own in (entry, extra))))
    return entry + extra
