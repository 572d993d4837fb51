"""From an instance to the sheets that read back as the same instance."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from flowshop.instances import fields
from flowshop.instances.errors import InputError
from flowshop.instances.formats.json_format import PLANT_FORMAT, version_of
from flowshop.instances.formats.options import ReadOptions
from flowshop.instances.formats.sheets import dates
from flowshop.instances.formats.sheets.loading import Sheet
from flowshop.instances.formats.sheets.roles.settling import settle
from flowshop.instances.formats.sheets.saving import Rows
from flowshop.instances.formats.sheets.table import Table
from flowshop.instances.formats.sheets.times import stage_name
from flowshop.instances.formats.sheets.words import UNIT_NAMES, marked
from flowshop.instances.instance_data import InstanceData, in_ticks
from flowshop.instances.shifts import KEYS as SHIFT_KEYS
from flowshop.instances.validation import has_matrix_by_machine, has_spans_by_machine
from flowshop.instances.wall_clock import WallClock

FIRST_YEAR = 1901  # of the dates that we write: a workbook has none before 1900, and durations in that year


def sheets_of(instance: InstanceData) -> dict[str, Rows]:
    """The sheets by title. A field that holds only its default gets no column and no sheet."""
    jobs = [marked(name) for name in instance.jobs]
    stages = [marked(name) for name in instance.stages]
    clock = in_ticks(instance).wall_clock
    main = _like_jobs(jobs, stages, instance.machines, instance.processing, "-")
    for field in fields.JOB_COLUMNS:
        values = getattr(instance, field.key)
        if values and set(values) != {field.default}:
            if field.moment:
                given = [None if value == field.default else value for value in values] if clock else values
                values = _moments(clock, [(value, field.moment is fields.Moment.DEADLINE) for value in given])
            main = _with_column(main, field.spellings[0], values)
    if instance.family:
        main = _with_column(main, "family", map(marked, instance.family))
    carried = instance.carried or {}
    for heading, cells in carried.items():
        main = _with_column(
            main, marked(heading), (marked(own) if isinstance(own, str) else own for own in cells)
        )
    sheets: dict[str, Rows] = {"jobs": main}
    sheets["stages"] = [
        ("stage", "machines", "transfer to next"),
        *zip(stages, instance.machines, [*instance.transfer, None], strict=True),
    ]
    if instance.resumable:
        answers = ("yes" if pauses else "no" for pauses in instance.resumable)
        sheets["stages"] = _with_column(sheets["stages"], "resumable", answers)
    if instance.family_setups:
        families = [marked(name) for name in instance.families or ()]
        rows = _setups(instance.family_setups, families, stages)
        sheets["setups"] = [["stage", "machine", "from family", *families], *rows]
    elif instance.setups:
        sheets["setups"] = [["stage", "machine", "from job", *jobs], *_setups(instance.setups, jobs, stages)]
    for field in fields.OPTIONAL_TABLES:
        if values := getattr(instance, field.key):
            sheets[field.spellings[0]] = _like_jobs(jobs, stages, instance.machines, values, None)
    if instance.shifts:
        named = [
            shift | {"stage": marked(shift["stage"])} if "stage" in shift else shift
            for shift in instance.shifts
        ]
        sheets["shifts"] = [SHIFT_KEYS, *([shift.get(key) for key in SHIFT_KEYS] for shift in named)]
    if instance.downtime:
        sheets["downtime"] = _downtime(instance.downtime, stages, clock)
    rules: dict[str, Any] = {"objective": instance.objective, "flow": instance.flow}
    if not instance.permutation and max(instance.machines) == 1:
        rules["permutation"] = "false"
    if clock:
        rules["start"] = clock.origin if clock.origin.year >= FIRST_YEAR else instance.origin
    if instance.time_unit:
        rules["time unit"] = UNIT_NAMES[instance.time_unit]
    if carried:
        rules["carried"] = ",".join('"{}"'.format(heading.replace('"', '""')) for heading in carried)
    # Format 1 has families in its sheets, but none without a job.
    has_spare_families = len(instance.families or ()) > len(set(instance.family or ()))
    sheets["settings"] = [
        ("setting", "value"),
        ("format", PLANT_FORMAT if has_spare_families else version_of(instance, "carried")),
        ("name", marked(instance.name)),
        *rules.items(),
    ]
    return sheets


def alone(instance: InstanceData, jobs: Rows) -> Rows | None:
    """The sheet of jobs as a table that needs no other to be read rightly, or None if there is none.

    Without the sheet of stages, a stage may look like a due date or a sum, and a job like a stage or a total.
    """
    header, *rows = jobs
    stages = [f"'{name}" for name in instance.stages]
    with_marks = [[header[0], *stages, *header[1 + len(stages) :]], *rows]
    return next((table for table in (jobs, with_marks) if _is_read_rightly(table, instance)), None)


def _is_read_rightly(table: Rows, instance: InstanceData) -> bool:
    """Does the reader find the names, the stages and the carried columns where we have put them?"""
    try:
        roles = settle(Table(Sheet("", list(enumerate(table, 1))), needs_headings=False), ReadOptions(), [])
    except InputError:
        return False
    width = len(table[0])
    return (
        not roles.table.is_turned
        and len(set(roles.table.units.values())) <= 1
        and len(roles.table.rows) == len(instance.jobs)
        and [column.index for column in roles.names] == [0]
        and tuple(stage_name(roles.table, column.index, ()) for column in roles.stages) == instance.stages
        and [column.index for column in roles.carried] == [*range(width - len(instance.carried or ()), width)]
    )


def _with_column(rows: Rows, heading: str, cells: Iterable[Any]) -> Rows:
    return [[*row, cell] for row, cell in zip(rows, [heading, *cells], strict=True)]


def _like_jobs(
    jobs: list[str], stages: list[str], machines: Sequence[int], field: Sequence[Any], none: str | None
) -> Rows:
    """A row for each job, and a column for each stage or, where they differ, machine. `none` is for null."""
    columns: list[Sequence[Any]] = [["job", *jobs]]
    for stage, count, entries in zip(stages, machines, zip(*field, strict=True), strict=True):
        if any(isinstance(entry, tuple) for entry in entries):
            columns += [
                [f"{stage} #{machine + 1}", *(entry and entry[machine] for entry in entries)]
                for machine in range(count)
            ]
        else:
            columns.append([stage, *entries])
    return [[none if cell is None else cell for cell in row] for row in zip(*columns, strict=True)]


def _downtime(downtime: Sequence[Any], stages: list[str], clock: WallClock | None) -> Rows:
    """A row for each span. One that all machines share, or all those of a stage, is written once."""
    by_stage = [
        [set(own) for own in (entry if has_spans_by_machine(entry) else [entry or ()])] for entry in downtime
    ]
    everywhere = set.intersection(*(own for machines in by_stage for own in machines))
    rows: list[tuple[Any, ...]] = [(*span, None, None) for span in sorted(everywhere)]
    for stage, machines in zip(stages, by_stage, strict=True):
        shared = set.intersection(*machines)
        rows += [(*span, stage, None) for span in sorted(shared - everywhere)]
        for number, own in enumerate(machines, 1):
            rows += [(*span, stage, number) for span in sorted(own - shared)]
    edges = iter(_moments(clock, [edge for row in rows for edge in ((row[0], False), (row[1], True))]))
    return [("from", "to", "stage", "machine"), *((next(edges), next(edges), *row[2:]) for row in rows)]


def _moments(clock: WallClock | None, times: list[tuple[float | None, bool]]) -> list[float | date | None]:
    """Times that are read together, as dates if all have one. Each says whether a date alone ends its day."""
    if clock is not None:
        written = [None if units is None else _date(clock, units, ends_day) for units, ends_day in times]
        if written.count(None) == sum(units is None for units, _ in times):
            return list(written)
    return [units for units, _ in times]


def _date(clock: WallClock, units: float, ends_day: bool) -> date | None:
    """The time as a date, alone at midnight. None if no date in a workbook would read back as this time."""
    try:
        moment: datetime = clock.moment(units)
    except InputError:
        return None
    if moment.year < FIRST_YEAR or moment.microsecond or clock.units(moment) != units:
        return None
    return moment.date() - timedelta(days=ends_day) if moment == dates.at(moment) else moment


def _setups(setups: Sequence[Any], jobs: list[str], stages: list[str]) -> Rows:
    """All the matrices below one another. Each row starts with its stage, machine and previous name."""
    rows = []
    for stage, entry in zip(stages, setups, strict=True):
        matrices = enumerate(entry, 1) if has_matrix_by_machine(entry) else [(None, entry)]
        for machine, matrix in matrices:
            if matrix is not None:
                rows += [[stage, machine, job, *after] for job, after in zip(jobs, matrix, strict=True)]
    return rows
