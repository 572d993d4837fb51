"""The sheets `shifts` and `downtime`: when machines work, and when they do not."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

from flowshop.instances import limits
from flowshop.instances.errors import listed, shown
from flowshop.instances.formats.sheets import dates, words
from flowshop.instances.formats.sheets.cells import seconds_in
from flowshop.instances.formats.sheets.date_names import meanings_of_days
from flowshop.instances.formats.sheets.moments import Moments, readings_of
from flowshop.instances.formats.sheets.setups import Scope
from flowshop.instances.formats.sheets.table import Cell, Row, Table
from flowshop.instances.shifts import Shift, shifts_of
from flowshop.instances.wall_clock import DAY_SECONDS

# The headings of each column. We write the first.
DAYS = "days", "day", "weekdays", "weekday", "days of week", "day of week"
DATE = "date", "dates", "day"
FROM = "from", "start", "begin", "starts", "begins", "start time", "start date", "from date", "first day"
TO = "to", "end", "until", "till", "ends", "finish", "end time", "end date", "to date", "last day"
STAGE = "stage", "stages"
MACHINE = "machine", "machines", "machine number", "machine no"
# Columns for people alone. Any other might say whom a row is for, and so is refused.
REMARKS = "shift", "shift name", "name", "holiday", "reason", "why", "what", "cause", *words.REMARKS
_EVERY = "", "all", "*", *words.DASHES  # in place of a stage or a machine
_NUMBERED = re.compile(r"(.*?) ?#? ?(\d{1,6})(?:[.,]0+)?")


class _Scopes:
    """Whom the rows of a sheet are for: all machines, those of a stage, or one."""

    def __init__(self, table: Table, machines: dict[str, int], others: Sequence[int | None]) -> None:
        """`others` are the sheet's other columns that mean something."""
        self.machines = machines
        self.stage_column = table.find(STAGE)
        self.machine_column = table.find(MACHINE)
        known = {self.stage_column, self.machine_column, *others}
        for column, heading in table.headings.items():
            if column not in known and words.key(heading) not in REMARKS:
                advice = "head it 'stage' or 'machine', or 'note' if it has no effect"
                raise table.header.error(column, f"unknown column {shown(heading)}: {advice}")

    def of(self, row: Row) -> Scope:
        """Either column may name both, as in "Paint #2"."""
        scope: Scope = None, None
        for column in self.stage_column, self.machine_column:
            if column is None:
                continue
            cell = Cell(row, column)
            stage, machine = self._named(cell, scope[0])
            if any(old and new and old != new for old, new in zip(scope, (stage, machine), strict=True)):
                raise cell.error(f"{shown(cell.text)} does not agree with the row's stage")
            scope = stage or scope[0], machine or scope[1]
        return scope

    def _named(self, cell: Cell, stage: str | None) -> Scope:
        """What one cell names, in a row that has named this stage so far."""
        name = cell.row.name(cell.column) if cell.text else ""
        numbered = _NUMBERED.fullmatch(name)
        is_number = (
            numbered and cell.column == self.machine_column and words.key(numbered[1]) in ("", "machine")
        )
        if not is_number:
            if named := self._stage(name):
                return named, None
            if name.lower() in _EVERY:
                return None, None
            stage = self._stage(numbered[1]) if numbered else None
        if is_number and not stage:
            raise cell.error("a machine needs its stage: write it in the column 'stage', in every row")
        if not numbered or not stage:
            what = "stage" if cell.column == self.stage_column else "machine"
            advice = f"the stages are {listed(self.machines)}, and their machines count from 1"
            raise cell.error(f"unknown {what} {shown(name)}: {advice}")
        if not 1 <= int(numbered[2]) <= self.machines[stage]:
            raise cell.error(f"{stage} has no machine {numbered[2]}, only {self.machines[stage]}")
        return stage, int(numbered[2])

    def _stage(self, name: str) -> str | None:
        """The stage of that name, or the only one that has it in another letter case."""
        stage = words.spelt_as(name, self.machines)
        return stage if stage in self.machines else None


def read_shifts(table: Table, machines: dict[str, int], notices: list[str]) -> list[dict[str, Any]]:
    """The field `shifts`, for stages with so many machines."""
    days_column, from_column, to_column = columns = [table.require(own) for own in (DAYS, FROM, TO)]
    scopes = _Scopes(table, machines, columns)
    stages = list(machines)
    shifts = []
    texts = [row.text(days_column) for row in table.rows]
    for row, text, meanings in zip(table.rows, texts, meanings_of_days(texts), strict=True):
        if len(meanings) > 1:
            raise row.error(days_column, f"{shown(text)} names other days in other languages: write them out")
        if not meanings:
            raise row.error(days_column, f"expected days such as Mon-Fri or Sat, found {shown(text)}")
        begin, end = (_time_of_day(Cell(row, column)) for column in (from_column, to_column))
        stage, machine = scopes.of(row)
        shifts.append(Shift(meanings.pop(), begin, end, stages.index(stage) if stage else None, machine))
    notices += _whose_shifts(shifts, machines)
    return [shift.to_dict(stages) for shift in shifts]


def read_downtime(table: Table, machines: dict[str, int], moments: Moments) -> list[Any]:
    """The field `downtime`. A column `date` may give the day for times of day in `from` and `to`."""
    date_column = table.find(DATE)
    from_column = table.require(FROM) if date_column is None else table.find(FROM)
    to_column = table.find(TO)
    scopes = _Scopes(table, machines, (date_column, from_column, to_column))
    rows = [
        [
            None if column is None or row.is_empty(column) else Cell(row, column)
            for column in (date_column, from_column, to_column)
        ]
        for row in table.rows
    ]
    known = moments.read(
        cell
        for cells in rows
        for cell in cells
        if cell and (cell is cells[0] or not _is_on_a_day(cell, cells))
    )
    spans: dict[Scope, list[tuple[Any, Any]]] = {}
    for row, (day, begin, end) in zip(table.rows, rows, strict=True):
        spans.setdefault(scopes.of(row), []).append(_span(row, day, begin, end, known))

    def parts(stage: str, machine: int) -> list[list[tuple[Any, Any]]]:
        return [spans.get(scope, []) for scope in ((None, None), (stage, None), (stage, machine))]

    by_stage = [[parts(stage, number + 1) for number in range(count)] for stage, count in machines.items()]
    if sum(len(part) for stage in by_stage for own in stage for part in own) > limits.SPANS:
        raise table.error(f"machines × spans is above the limit of {limits.SPANS:,}")
    return [[[span for part in own for span in part] for own in stage] for stage in by_stage]


def dated_cells(downtime: Table) -> list[Cell]:
    """The cells of that sheet that may hold dates."""
    columns = [downtime.find(spellings) for spellings in (DATE, FROM, TO)]
    return [Cell(row, column) for column in columns if column is not None for row in downtime.rows]


def _is_on_a_day(cell: Cell, row: list[Cell | None]) -> bool:
    """Is it a time of day whose date stands in the row's `date`, or in its `from`?"""
    day, begin, _ = row
    if readings_of(cell):
        return False
    looks_like_a_time = seconds_in(cell.value) is not None or not cell.text.replace(".", "").isdecimal()
    return bool(day or (begin and readings_of(begin) and looks_like_a_time))


def _span(
    row: Row, day: Cell | None, begin: Cell | None, end: Cell | None, known: dict[Cell, float | date]
) -> tuple[float | date, float | date]:
    """One row's downtime. A date alone is its whole day, and times of day may pass midnight."""
    first = day or begin
    if first is None:
        raise row.error(row.table.first, "the row does not say when the downtime begins")
    since = known[first]
    if day and not isinstance(since, date):
        raise day.error(f"expected a date such as 2027-03-01, found {shown(day.text)}")
    if day and begin and isinstance(since, date):
        since = dates.at(since, timedelta(seconds=_time_of_day(begin)))
    if end is None:
        if isinstance(since, datetime) and since == dates.at(since) and not (day and begin):
            since = since.date()
        if isinstance(since, datetime) or not isinstance(since, date):
            raise first.error(
                "the downtime has no end: give it in the column 'to', or a date alone for a day"
            )
        return since, since
    if end not in known and isinstance(since, date):
        since_midnight = timedelta(seconds=_time_of_day(end))
        is_next_day = dates.at(since, since_midnight) <= dates.beginning(since)
        return since, dates.at(since, since_midnight + timedelta(days=is_next_day))
    until = known[end]
    if _is_reversed(since, until):
        raise end.error(f"the downtime ends at {shown(end.text)}, and begins at {shown(first.text)}")
    return since, until


def _is_reversed(since: float | date, until: float | date) -> bool:
    """Does a span end before it begins? One between two dates that is empty is taken for a mistake too."""
    if isinstance(since, date) and isinstance(until, datetime):
        return until <= dates.beginning(since)
    if isinstance(since, date):
        return not isinstance(until, date) or until.toordinal() < since.toordinal()
    return not isinstance(until, date) and until < since


def _time_of_day(cell: Cell) -> int:
    """Require a time from 0:00 to 24:00, in seconds. A number with decimals could be 6:30 or 6.3 hours."""
    seconds = seconds_in(cell.value)
    is_fraction = isinstance(cell.value, float) and not cell.value.is_integer()
    if seconds is None and not is_fraction and (typed := dates.time_of_day(cell.text)) is not None:
        seconds = typed.total_seconds()
    if seconds is None or round(seconds) > DAY_SECONDS:
        raise cell.error(f"expected a time of day such as 06:00, found {shown(cell.text)}")
    return round(seconds)


def _whose_shifts(shifts: list[Shift], machines: dict[str, int]) -> list[str]:
    """Notices of what a planner may not expect: shifts replace and do not add, and none means no rest."""
    scopes = {(shift.stage, shift.machine) for shift in shifts}
    replacing, unlimited = [], []
    for index, (stage, count) in enumerate(machines.items()):
        names = {number: f"{stage} #{number}" if count > 1 else stage for number in range(1, count + 1)}
        if {(None, None), (index, None)} <= scopes:
            replacing.append(stage)
        if {(None, None), (index, None)} & scopes:
            replacing += [name for number, name in names.items() if (index, number) in scopes]
        without = [name for number, name in names.items() if not shifts_of(shifts, index, number)]
        unlimited += [stage] if len(without) == count else without
    notices = []
    if replacing:
        notices.append(
            f"the shifts of {listed(replacing)} replace the more general ones, and do not add to them"
        )
    if shifts and unlimited:
        notices.append(f"no shifts are given for {listed(unlimited)}: work goes on there around the clock")
    return notices
