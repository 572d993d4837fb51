"""From a book of sheets to an instance: which sheet is what, and the stages."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from flowshop.instances import fields, limits
from flowshop.instances.errors import InputError, listed, shown
from flowshop.instances.formats.json_format import PLANT_FORMAT
from flowshop.instances.formats.layouts import ShopReaders
from flowshop.instances.formats.options import ReadOptions
from flowshop.instances.formats.sheets import calendars, words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.jobs import Jobs, read_jobs, read_like_jobs, stage_names
from flowshop.instances.formats.sheets.loading import Book, Sheet
from flowshop.instances.formats.sheets.moments import Moments
from flowshop.instances.formats.sheets.origin import wall_clock_keywords
from flowshop.instances.formats.sheets.settings import Settings, common_unit, read_settings
from flowshop.instances.formats.sheets.setups import read_setups
from flowshop.instances.formats.sheets.table import Row, Table
from flowshop.instances.formats.sheets.unseen import notices_of_unseen
from flowshop.instances.instance import Instance

JOB_ROWS = limits.JOBS + 100  # with room for titles
# Their times of day, such as 06.00, and their dates say nothing of the book's decimal mark.
_WITHOUT_DECIMALS = "settings", "shifts", "downtime"


class _StageRows(NamedTuple):
    """What the sheets of stages say, by stage. Each number keeps its row, for messages."""

    machines: dict[str, tuple[int, Row]]
    transfers: dict[str, tuple[float, Row]]  # to the next stage
    resumable: dict[str, bool]


def shops_in_book(book: Book, name: str, options: ReadOptions, notices: list[str]) -> ShopReaders:
    """A shop for each sheet of jobs. Without one called "jobs", any sheet without a role may be one."""
    roles = {title: words.role_of(title)[0] for title in book}
    if len(book) == 1:
        job_sheets = list(book)
    elif "jobs" in roles.values():
        job_sheets = [title for title in book if roles[title] == "jobs"]
    else:
        job_sheets = [title for title in book if roles[title] is None and book[title](JOB_ROWS).rows]
    if not job_sheets:
        raise InputError("there is no sheet of jobs: name it 'jobs'")
    others = {title: load for title, load in book.items() if title not in job_sheets}
    return {
        title: partial(
            _read, book[title], others, name if len(job_sheets) == 1 else f"{name}:{title}", options, notices
        )
        for title in job_sheets
    }


def _read(
    load_jobs: Callable[[int], Sheet], book: Book, name: str, options: ReadOptions, notices: list[str]
) -> Instance:
    """The shop of one sheet of jobs. `book` holds the sheets of other roles."""
    table = Table(load_jobs(JOB_ROWS))
    by_role, setups = _tables_by_role(book, notices)
    tables = [table, *by_role.values(), *(setup_table for setup_table, _ in setups)]
    notices += [notice for each in tables for notice in notices_of_unseen(each.sheet)]
    if table.above:
        notices.append(
            f"the headings were found in row {table.header.number}, and what is above them was passed over"
        )

    settings = read_settings(by_role["settings"]) if "settings" in by_role else Settings({})
    unit = common_unit(tables, settings.time_unit)
    options.require_unit(unit)
    plain = [by_role.get(role) for role in _WITHOUT_DECIMALS]
    numbers = Numbers(
        [each.sheet for each in tables if each not in plain], notices, unit or options.time_unit
    )
    moments = Moments(
        numbers,
        cells=calendars.dated_cells(table, by_role.get("downtime"))
        + ([settings.start] if settings.start else []),
        order=options.date_order or settings.date_order,
        has_start=bool(options.origin or settings.start),
    )
    stages = _stages(
        [by_role[role] for role in ("stages", "machines", "transfers") if role in by_role],
        numbers,
        stage_names(table),
    )
    jobs, keywords = read_jobs(
        table, moments, {stage: count for stage, (count, _) in stages.machines.items()}
    )
    keywords["transfer"] = _transfer(jobs, stages)
    if setups:
        staged = [(each, _stage_in_title(each, stage, jobs)) for each, stage in setups]
        keywords["setups"] = read_setups(staged, numbers, jobs)
    for field in fields.OPTIONAL_TABLES:
        if field.key in by_role:
            keywords[field.key] = read_like_jobs(by_role[field.key], numbers, jobs, field.default)
    keywords["resumable"] = [stages.resumable.get(stage, True) for stage in jobs.machines]
    if "shifts" in by_role:
        keywords["shifts"] = calendars.read_shifts(by_role["shifts"], jobs.machines, notices)
    if "downtime" in by_role:
        keywords["downtime"] = calendars.read_downtime(by_role["downtime"], jobs.machines, moments)
    # A unit that only serves to read durations is no part of the shop, which so stays one of format 1.
    keywords["time_unit"] = options.time_unit or (
        settings.time_unit if settings.version == PLANT_FORMAT else None
    )
    start = options.origin or (moments.start(settings.start) if settings.start else None)
    keywords |= wall_clock_keywords(start, keywords, moments, options)

    corner = table.headings.get(table.first, "job")
    if words.key(corner) not in words.JOB and all(job.replace(".", "").isdecimal() for job in jobs.names):
        notices.append(f"the numbers under {shown(corner)} were taken as the jobs' names, not as a stage")
    if jobs.families and not setups and "initial_setups" not in by_role:
        notices.append("the families have no effect, as there is no sheet of setups")
    keywords = {"name": name, **settings.keywords, **keywords}
    return Instance(**keywords)


def _tables_by_role(book: Book, notices: list[str]) -> tuple[dict[str, Table], list[tuple[Table, str]]]:
    """The one table of each role, and apart from them those of setups, each with the stage in its title."""
    by_role: dict[str, Table] = {}
    setups = []
    for title, load in book.items():
        role, stage = words.role_of(title)
        if role == "notes":
            continue
        sheet = load(limits.LINES if role else JOB_ROWS)
        if not sheet.rows:
            continue
        if role is None:
            known = ", ".join(words.SHEETS).replace("_", " ")
            notices.append(f"{sheet.place} was not read: its name is none of {known}")
        elif role == "setups":
            setups.append((Table(sheet), stage))
        elif role in by_role:
            raise Table(sheet).error(f"{by_role[role].sheet.place} holds the same")
        else:
            by_role[role] = Table(sheet)
    return by_role, setups


def _stages(tables: list[Table], numbers: Numbers, names: set[str]) -> _StageRows:
    """Each listed stage's machines, and transfer and pauses. `names` are as the jobs sheet spells them."""
    machines: dict[str, tuple[int, Row]] = {}
    transfers: dict[str, tuple[float, Row]] = {}
    resumable: dict[str, bool] = {}
    for table in tables:
        count = table.find(["machines", "machine", "count", "number", "number of machines"])
        transfer = table.find(["transfer", "transfer to next", "transfer time", "time"])
        pauses = table.find(["resumable", "may pause", "can pause"])
        for column, heading in table.headings.items():
            is_known = words.key(heading) == "to" or words.key(heading) in words.REMARKS
            if column not in (table.first, count, transfer, pauses) and not is_known:
                raise table.header.error(
                    column,
                    f"unknown column {shown(heading)}: expected stage, machines, transfer and resumable",
                )
        seen: dict[str, int] = {}
        for row in table.rows:
            stage = words.spelt_as(row.name(table.first), names)
            if seen.setdefault(stage, row.number) != row.number:
                raise row.error(table.first, f"the stage {shown(stage)} is already in row {seen[stage]}")
            machines.setdefault(stage, (1, row))
            if count is not None and not row.is_empty(count):
                if (number := numbers.plain(row, count)) % 1 or not 1 <= number <= limits.MACHINES:
                    raise row.error(
                        count, f"expected a whole number from 1 to {limits.MACHINES}, found {number:g}"
                    )
                machines[stage] = int(number), row
            if transfer is not None and not row.is_empty(transfer):
                transfers[stage] = numbers.time(row, transfer), row
            if pauses is not None and not row.is_empty(pauses):
                if (word := row.text(pauses).lower().removeprefix("'")) not in words.TRUTHS:
                    raise row.error(pauses, f"expected yes or no, found {shown(row.text(pauses))}")
                resumable[stage] = words.TRUTHS[word]
    return _StageRows(machines, transfers, resumable)


def _transfer(jobs: Jobs, rows: _StageRows) -> list[float]:
    """The field `transfer`. Also refuses a listed stage that the jobs sheet lacks."""
    machines, transfers, _ = rows
    stages = list(jobs.machines)
    for stage, (_, row) in machines.items():
        if stage not in jobs.machines:
            raise row.error(
                row.table.first, f"unknown stage {shown(stage)}: the jobs sheet has {listed(stages)}"
            )
    for stage, (time, row) in transfers.items():
        following = None if stage == stages[-1] else stages[stages.index(stage) + 1]
        to = row.table.find(["to"])
        if time and not following:
            raise row.error(row.table.first, "a transfer leads to the next stage, and this is the last")
        if to is not None and not row.is_empty(to) and words.spelt_as(row.name(to), stages) != following:
            raise row.error(to, f"a transfer leads to the next stage, and {shown(row.name(to))} is not that")
    return [transfers[stage][0] if stage in transfers else 0 for stage in stages[:-1]]


def _stage_in_title(table: Table, key: str, jobs: Jobs) -> str | None:
    """The stage that a title like "setups Paint" speaks of, or None if it speaks of none."""
    found = [stage for stage in jobs.machines if words.key(stage) == key]
    if key and len(found) != 1:
        raise table.error(
            f"its name speaks of the stage {shown(key)}, and the stages are {listed(jobs.machines)}"
        )
    return found[0] if key else None
