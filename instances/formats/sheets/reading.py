"""From a book of sheets to an instance: which sheet is what, the settings, and the stages."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any, NamedTuple

from flowshop.instances import fields, limits
from flowshop.instances.errors import InputError, choose, listed, shown
from flowshop.instances.flows import FLOWS
from flowshop.instances.formats.json_format import require_version
from flowshop.instances.formats.layouts import ShopReaders
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.jobs import Jobs, read_jobs, read_like_jobs
from flowshop.instances.formats.sheets.loading import Book, Sheet
from flowshop.instances.formats.sheets.setups import read_setups
from flowshop.instances.formats.sheets.table import Row, Table
from flowshop.instances.instance import Instance
from flowshop.instances.objectives import OBJECTIVES

JOB_ROWS = limits.JOBS + 100  # with room for titles
VERSION_DIGITS = 8  # a longer version is shown as text
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# The settings, and the words that each can be. None is any text.
_SETTINGS: dict[str, Collection[str] | None] = {
    "format": None,
    "name": None,
    "objective": OBJECTIVES,
    "flow": FLOWS,
    "permutation": _TRUTHS,
    "time unit": words.SECONDS,
}


class _StageRows(NamedTuple):
    """What the sheets of stages say, by stage. Each number keeps its row, for messages."""

    machines: dict[str, tuple[int, Row]]
    transfers: dict[str, tuple[float, Row]]  # to the next stage


def shops_in_book(book: Book, name: str, notices: list[str]) -> ShopReaders:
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
            _read, book[title], others, name if len(job_sheets) == 1 else f"{name}:{title}", notices
        )
        for title in job_sheets
    }


def _read(load_jobs: Callable[[int], Sheet], book: Book, name: str, notices: list[str]) -> Instance:
    """The shop of one sheet of jobs. `book` holds the sheets of other roles."""
    table = Table(load_jobs(JOB_ROWS))
    by_role, setups = _tables_by_role(book, notices)
    tables = [table, *by_role.values(), *(setup_table for setup_table, _ in setups)]
    if table.above:
        notices.append(
            f"the headings were found in row {table.header.number}, and what is above them was passed over"
        )

    settings = _settings(by_role["settings"]) if "settings" in by_role else {}
    unit = _unit(tables, settings.pop("time unit", None))
    numbers = Numbers([each.sheet for each in tables if each is not by_role.get("settings")], notices, unit)
    stages = _stages(
        [by_role[role] for role in ("stages", "machines", "transfers") if role in by_role], numbers
    )
    jobs, keywords = read_jobs(
        table, numbers, {stage: count for stage, (count, _) in stages.machines.items()}
    )
    keywords["transfer"] = _transfer(jobs, stages)
    if setups:
        staged = [(each, _stage_in_title(each, stage, jobs)) for each, stage in setups]
        keywords["setups"] = read_setups(staged, numbers, jobs)
    for field in fields.OPTIONAL_TABLES:
        if field.key in by_role:
            keywords[field.key] = read_like_jobs(by_role[field.key], numbers, jobs, field.default)

    corner = table.headings.get(table.first, "job")
    if words.key(corner) not in words.JOB and all(job.replace(".", "").isdecimal() for job in jobs.names):
        notices.append(f"the numbers under {shown(corner)} were taken as the jobs' names, not as a stage")
    if jobs.families and not setups and "initial_setups" not in by_role:
        notices.append("the families have no effect, as there is no sheet of setups")
    keywords = {"name": name, **settings, **keywords}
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


def _settings(table: Table) -> dict[str, Any]:
    """Two columns, a setting and its value. The header is optional."""
    settings: dict[str, Any] = {}
    column = table.first + 1
    for row in [*table.above, table.header, *table.rows]:
        key = words.key(row.text(table.first))
        if key in ("setting", "settings", "key") or row.is_empty(column):
            continue
        try:
            if choose("setting", key, _SETTINGS) in settings:
                raise InputError(f"{key} is set twice")
            word = words.key(row.text(column)).replace(" ", "-")
            choices = _SETTINGS[key]
            settings[key] = choose(key, word, choices) if choices else row.name(column)
            if key == "format":
                require_version(int(word) if word.isdecimal() and len(word) <= VERSION_DIGITS else word)
        except InputError as error:
            raise row.error(column, str(error)) from None
    settings.pop("format", None)
    if "permutation" in settings:
        settings["permutation"] = _TRUTHS[settings["permutation"]]
    return settings


def _unit(tables: list[Table], unit: str | None) -> str | None:
    """The book's unit of time. Headings such as "Paint (min)" must agree, since no unit is converted."""
    for table in tables:
        for column, heading in table.headings.items():
            named = None if heading.startswith("'") else words.time_unit(heading)
            if named and unit and named != unit:
                raise table.header.error(
                    column, f"{shown(heading)} is in {named}, and other times in {unit}: use one unit"
                )
            unit = unit or named
    return unit


def _stages(tables: list[Table], numbers: Numbers) -> _StageRows:
    """Each listed stage's machines, and its transfer to the next."""
    machines: dict[str, tuple[int, Row]] = {}
    transfers: dict[str, tuple[float, Row]] = {}
    for table in tables:
        count = table.find(["machines", "machine", "count", "number", "number of machines"])
        transfer = table.find(["transfer", "transfer to next", "transfer time", "time"])
        for column, heading in table.headings.items():
            is_known = words.key(heading) == "to" or words.key(heading) in words.SHEETS["notes"]
            if column not in (table.first, count, transfer) and not is_known:
                raise table.header.error(
                    column, f"unknown column {shown(heading)}: expected stage, machines and transfer"
                )
        seen: dict[str, int] = {}
        for row in table.rows:
            if seen.setdefault(stage := row.name(table.first), row.number) != row.number:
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
    return _StageRows(machines, transfers)


def _transfer(jobs: Jobs, rows: _StageRows) -> list[float]:
    """The field `transfer`. Also refuses a listed stage that the jobs sheet lacks."""
    machines, transfers = rows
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
        if to is not None and not row.is_empty(to) and row.name(to) != following:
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
