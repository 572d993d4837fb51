"""The sheet of jobs, and the sheets that are shaped like it: a row for each job, a column for each stage."""

import re
from collections.abc import Callable
from datetime import datetime
from typing import Any, NamedTuple

from flowshop.instances import fields, limits
from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats.sheets import dates, words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.moments import Moments
from flowshop.instances.formats.sheets.table import Cell, Row, Table, letters

NO_MOMENT = "", *words.DASHES, "n/a"  # in place of a release or a due date
# In place of a time: the machine cannot run the job. Only a dash skips a stage, as n/a may mean unknown.
INELIGIBLE = *words.DASHES, "x", "n/a"
_MACHINE = re.compile(r"(.*?) ?#(\d{1,6})", re.DOTALL)  # a heading such as "Paint #2"
Columns = dict[str, dict[int | None, int]]  # [stage][machine from 1, or None for all]


class Jobs(NamedTuple):
    """What the other sheets need to know of the sheet of jobs."""

    names: list[str]
    families: list[str] | None
    machines: dict[str, int]  # by stage, in order

    def named(self, row: Row, column: int, by_family: bool) -> list[int]:
        """The jobs that a cell stands for."""
        name = row.name(column)
        kind = "family" if by_family else "job"
        if name not in (members := self.members(by_family)):
            raise row.error(column, f"unknown {kind} {shown(name)}: the jobs sheet has none of that name")
        return members[name]

    def members(self, by_family: bool) -> dict[str, list[int]]:
        """The jobs that each family's name, or else each job's name, stands for."""
        members: dict[str, list[int]] = {}
        for job, name in enumerate((self.families or []) if by_family else self.names):
            members.setdefault(name, []).append(job)
        return members

    def by_family(self, table: Table, heading: str, labels: set[str]) -> bool:
        """Does a sheet speak of families or of jobs? Its heading says, or else its labels."""
        said = set(words.key(heading).split())
        if not self.families or "job" in said:
            return False
        if said & {"family", "colour", "color"} or self.families == self.names:
            return True
        jobs = len(labels & set(self.names))
        families = len(labels & set(self.families))
        if jobs == families == len(labels):
            raise table.error(
                "its names can be jobs or families: head their column 'from job' or 'from family'"
            )
        return families >= jobs


def read_jobs(table: Table, moments: Moments, machines: dict[str, int]) -> tuple[Jobs, dict[str, Any]]:
    """The jobs, and the keywords of `Instance` that their sheet gives. `machines` is from other sheets."""
    numbers = moments.numbers
    _require_header(table)
    special = {
        key: column
        for key, spellings in words.JOB_COLUMNS.items()
        if (column := table.find(spellings)) is not None
    }
    if table.first in special.values():
        raise table.header.error(table.first, "the first column must name the jobs")
    columns = _stage_columns(table, machines, set(special.values()))
    if not columns or not table.rows:
        raise table.error(
            f"row {table.header.number}: expected a column of jobs, one for each stage, and rows below"
        )
    try:
        limits.require_size(len(table.rows), len(columns), sum(machines.get(stage, 1) for stage in columns))
    except InputError as error:
        raise table.error(str(error)) from None

    jobs = Jobs(
        names=_job_names(table),
        families=_families(table, special["family"]) if "family" in special else None,
        machines={stage: machines.get(stage, 1) for stage in columns},
    )

    def processing(row: Row, column: int) -> float | None:
        cell = row.cell(column)
        if isinstance(cell, str) and _mark(cell) in INELIGIBLE:
            return None
        if row.is_empty(column):
            raise row.error(
                column, "the cell is empty, and a time is needed. Write - if the job skips the stage"
            )
        return numbers.time(row, column)

    keywords: dict[str, Any] = {
        "jobs": jobs.names,
        "stages": list(columns),
        "machines": list(jobs.machines.values()),
    }
    keywords["processing"] = [_entries(row, columns, jobs, processing, required=True) for row in table.rows]
    for row, entries in zip(table.rows, keywords["processing"], strict=True):
        if all(entry is None for entry in entries):
            raise row.error(table.first, "the job skips every stage")
    for field in fields.JOB_COLUMNS:
        if field.key in special:
            keywords[field.key] = _job_column(
                field, [Cell(row, special[field.key]) for row in table.rows], moments
            )
    return jobs, keywords


def stage_names(table: Table) -> set[str]:
    """The names that the headings of the jobs sheet can stand for, with and without a machine's number."""
    names = {table.header.name(column) for column in table.headings if column != table.first}
    return names | {words.unmarked(match[1]) for name in names if (match := _MACHINE.fullmatch(name))}


def read_like_jobs(table: Table, numbers: Numbers, jobs: Jobs, absent: int | None) -> list[list[Any]]:
    """A field shaped like `processing`, by job or by family. What the sheet leaves out is `absent`."""
    columns = _stage_columns(table, jobs.machines, set())
    for stage, own in columns.items():
        if stage not in jobs.machines:
            raise table.header.error(min(own.values()), f"unknown stage {shown(stage)}")
    by_family = jobs.by_family(
        table, table.headings.get(table.first, ""), {row.name(table.first) for row in table.rows}
    )
    members = jobs.members(by_family)
    seen: dict[str, int] = {}
    field = [[absent] * len(jobs.machines) for _ in jobs.names]

    def time(row: Row, column: int) -> float | None:
        return absent if row.text(column).lower() in ("", *INELIGIBLE) else numbers.time(row, column)

    for row in table.rows:
        if seen.setdefault(name := row.name(table.first), row.number) != row.number:
            raise row.error(table.first, f"{shown(name)} is already in row {seen[name]}")
        entries = _entries(row, columns, jobs, time, absent=absent)
        for job in members.get(name) or jobs.named(row, table.first, by_family):
            field[job] = entries
    return field


def _job_column(field: fields.Field, cells: list[Cell], moments: Moments) -> list[Any]:
    """A field by job. An empty cell means its default, and so does a dash in place of a moment."""
    if field.moment is None:
        read = moments.numbers.time if field.is_time else moments.numbers.plain
        return [read(*cell) if cell.text else field.default for cell in cells]
    known = moments.read(cell for cell in cells if _mark(cell.text) not in NO_MOMENT)
    at_midnight = [isinstance(own, datetime) and own == dates.at(own) for own in known.values()]
    if field.moment is fields.Moment.DEADLINE and known and all(at_midnight):
        moments.numbers.notices.append(
            f"all the {field.label} have the time 00:00, which is the beginning of the day: "
            "without a time they would mean its end"
        )
    return [known.get(cell, field.default) for cell in cells]


def _mark(text: str) -> str:
    """The text as it is compared with the marks for no time. An apostrophe may guard a dash."""
    return text.strip().lower().removeprefix("'")


def _job_names(table: Table) -> list[str]:
    """The first column, which must hold each name once, and no row of totals."""
    seen: dict[str, int] = {}
    for row in table.rows:
        name = row.name(table.first)
        if words.key(name) in words.TOTALS and not row.text(table.first).startswith("'"):
            advice = f"delete the row, or write '{name} if it is a job"
            raise row.error(table.first, f"{shown(name)} looks like a sum: {advice}")
        if seen.setdefault(name, row.number) != row.number:
            raise row.error(table.first, f"the job {shown(name)} is already in row {seen[name]}")
    return list(seen)


def _families(table: Table, column: int) -> list[str]:
    """Each job's family. A job without one is a family of its own."""
    return [row.name(table.first if row.is_empty(column) else column) for row in table.rows]


def _require_header(table: Table) -> None:
    """A first row of times must not pass for headings. Stages may be numbered, in even steps."""
    texts = [text for column, text in table.headings.items() if column != table.first]
    if texts and all(re.fullmatch(r"[\d.,: ]+", text) for text in texts):
        corner = table.headings.get(table.first, "job")
        if words.key(corner) not in words.JOB:
            advice = "the first row must hold headings, such as Job, Cut, Paint"
            raise table.header.error(
                table.first, f"{shown(corner)} and the numbers beside it look like a job: {advice}"
            )


def _stage_columns(table: Table, machines: dict[str, int], taken: set[int]) -> Columns:
    """The columns of times. One like "Paint #2" is a machine, if the book gives Paint its machines."""
    columns: Columns = {}
    for column, heading in table.headings.items():
        if column == table.first or column in taken:
            continue
        stage = table.header.name(column)
        machine = None
        literal = heading.startswith("'")
        if not literal and words.key(heading) in (*words.TOTALS, *words.NO_STAGES):
            kind = "a sum" if words.key(heading) in words.TOTALS else "no stage"
            raise table.header.error(
                column,
                f"{shown(stage)} looks like {kind}: delete the column, or write '{stage} if it is a stage",
            )
        raw = table.header.cell(column)
        match = _MACHINE.fullmatch(raw if literal else stage)
        if match and stage not in machines and words.unmarked(match[1]) in machines:
            stage = words.unmarked(match[1])
            machine = int(match[2])
            if not 1 <= machine <= machines[stage]:
                raise table.header.error(
                    column, f"{stage} has {machines[stage]} machines, and no machine {machine}"
                )
        own = columns.setdefault(stage, {})
        if machine in own:
            raise table.header.error(column, f"{shown(heading)} repeats column {letters(own[machine])}")
        own[machine] = column
    return columns


def _entries(
    row: Row,
    columns: Columns,
    jobs: Jobs,
    read: Callable[[Row, int], float | None],
    required: bool = False,
    absent: int | None = None,
) -> list[Any]:
    """For each stage a number, or one for each machine. A machine without a column takes its stage's."""
    entries: list[Any] = []
    for stage, count in jobs.machines.items():
        own = columns.get(stage, {})
        values = {machine: read(row, column) for machine, column in own.items()}
        if required and None not in own and len(own) < count:
            raise row.table.header.error(
                min(own.values()), f"{stage} has {count} machines, and columns for only {len(own)}"
            )
        if required and all(value is None for value in values.values()):
            if all(_mark(row.text(column)) not in words.DASHES for column in own.values()):
                raise row.error(
                    min(own.values()), "no machine can run the job. Write - if it skips the stage"
                )
            entries.append(None)
            continue
        shared = values.pop(None, absent)
        entries.append([values.get(machine, shared) for machine in range(1, count + 1)] if values else shared)
    return entries
