"""From a book of sheets to an instance: which sheet is what, the settings, and the stages."""

from functools import partial
from typing import Any

from flowshop.instances import limits
from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.flows import FLOWS
from flowshop.instances.formats.json_format import require_version
from flowshop.instances.formats.layouts import Members
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.jobs import Jobs, read_jobs, read_like_jobs
from flowshop.instances.formats.sheets.loading import Book
from flowshop.instances.formats.sheets.setups import read_setups
from flowshop.instances.formats.sheets.table import Row, Table
from flowshop.instances.instance import Instance
from flowshop.instances.objectives import OBJECTIVES

JOB_ROWS = limits.JOBS + 100  # with room for titles
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def role_of(title: str) -> tuple[str | None, str]:
    """What a sheet is for, by its name. For setups, also the stage that the rest of the name gives."""
    key = words.key(title.replace("(", " ").replace("[", " "))
    for role, spellings in words.SHEETS.items():
        if key in spellings:
            return role, ""
    for spelling in sorted(words.SHEETS["setups"], key=len, reverse=True):
        if key.startswith(spelling + " ") or key.endswith(" " + spelling):
            return "setups", key.removeprefix(spelling).removesuffix(spelling).strip()
    return None, ""


def members(book: Book, name: str, notices: list[str]) -> Members:
    """Without a sheet called "jobs", any sheet that has no other role may be that one."""
    roles = {title: role_of(title)[0] for title in book}
    candidates = [title for title, role in roles.items() if role == "jobs"]
    candidates = (
        candidates or [title for title, role in roles.items() if role is None and book[title](JOB_ROWS).rows]
        if len(book) > 1
        else list(book)
    )
    if not candidates:
        raise InputError("there is no sheet of jobs: name it 'jobs'")
    return {
        title: partial(
            _read, book, title, name if len(candidates) == 1 else f"{name}:{title}", candidates, notices
        )
        for title in candidates
    }


def _read(book: Book, main: str, name: str, candidates: list[str], notices: list[str]) -> Instance:
    table, others, setups = Table(book[main](JOB_ROWS)), dict[str, Table](), []
    for title in book:
        role, stage = role_of(title)
        if (
            title in candidates
            or role == "notes"
            or not (sheet := book[title](limits.LINES if role else JOB_ROWS)).rows
        ):
            continue
        if role is None:
            notices.append(
                f"{sheet.place} was not read: its name is none of {', '.join(words.SHEETS).replace('_', ' ')}"
            )
        elif role == "setups":
            setups.append((Table(sheet), stage))
        elif others.setdefault(role, other := Table(sheet)) is not other:
            raise other.error(f"{others[role].sheet.place} holds the same")
    tables = [table, *others.values(), *(own for own, _ in setups)]
    if table.above:
        notices.append(
            f"the headings were found in row {table.header.number}, and what is above them was passed over"
        )

    settings = _settings(others["settings"]) if "settings" in others else {}
    unit = _unit(tables, settings.pop("time unit", None))
    numbers = Numbers([own.sheet for own in tables if own is not others.get("settings")], notices, unit)
    machines, transfers = _stages(
        [others[role] for role in ("stages", "machines", "transfers") if role in others], numbers
    )
    jobs, keywords = read_jobs(table, numbers, {stage: count for stage, (count, _) in machines.items()})
    keywords["transfer"] = _transfer(jobs, machines, transfers)
    if setups:
        keywords["setups"] = read_setups(
            [(own, _stage_in_title(own, stage, jobs)) for own, stage in setups], numbers, jobs
        )
    for role, absent in ("initial_setups", 0), ("deterioration_date", None), ("deterioration_penalty", 0):
        if role in others:
            keywords[role] = read_like_jobs(others[role], numbers, jobs, absent)
    corner = table.headings.get(table.first, "job")
    if words.key(corner) not in words.JOB and all(name.replace(".", "").isdecimal() for name in jobs.names):
        notices.append(f"the numbers under {shown(corner)} were taken as the jobs' names, not as a stage")
    if jobs.families and not setups and "initial_setups" not in others:
        notices.append("the families have no effect, as there is no sheet of setups")
    keywords = {"name": name, **settings, **keywords}
    return Instance(**keywords)


def _settings(table: Table) -> dict[str, Any]:
    """Two columns, a setting and its value. The header is optional."""
    rows, settings = [*table.above, table.header, *table.rows], dict[str, Any]()
    for row in rows:
        key, column = words.key(row.text(table.first)), table.first + 1
        if key in ("setting", "settings", "key") or row.is_empty(column):
            continue
        try:
            if (
                choose("setting", key, ("format", "name", "objective", "flow", "permutation", "time unit"))
                in settings
            ):
                raise InputError(f"{key} is set twice")
            word = words.key(row.text(column)).replace(" ", "-")
            choices: dict[str, Any] = {
                "objective": OBJECTIVES,
                "flow": FLOWS,
                "permutation": _TRUTHS,
                "time unit": words.SECONDS,
            }.get(key)
            settings[key] = choose(key, word, choices) if choices else row.name(column)
            if key == "format":
                require_version(int(word) if word.isdecimal() and len(word) < 9 else word)
        except InputError as error:
            raise row.error(column, str(error)) from None
    settings.pop("format", None)
    return settings | ({"permutation": _TRUTHS[settings["permutation"]]} if "permutation" in settings else {})


def _unit(tables: list[Table], unit: str | None) -> str | None:
    """Headings such as "Paint (min)" must agree, since no unit is converted."""
    for table in tables:
        for column, heading in table.headings.items():
            if heading[0] != "'" and (own := words.time_unit(heading)) and own != (unit := unit or own):
                raise table.header.error(
                    column, f"{shown(heading)} is in {own}, and other times in {unit}: use one unit"
                )
    return unit


def _stages(
    tables: list[Table], numbers: Numbers
) -> tuple[dict[str, tuple[int, Row]], dict[str, tuple[float, Row]]]:
    """Each listed stage's machines, and its transfer to the next."""
    machines: dict[str, tuple[int, Row]] = {}
    transfers: dict[str, tuple[float, Row]] = {}
    for table in tables:
        count = table.find(["machines", "machine", "count", "number", "number of machines"])
        transfer = table.find(["transfer", "transfer to next", "transfer time", "time"])
        for column, heading in table.headings.items():
            if column not in (table.first, count, transfer) and words.key(heading) not in (
                "to",
                *words.SHEETS["notes"],
            ):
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
    return machines, transfers


def _transfer(
    jobs: Jobs, machines: dict[str, tuple[int, Row]], transfers: dict[str, tuple[float, Row]]
) -> list[float]:
    stages = list(jobs.machines)
    for stage, (_, row) in machines.items():
        if stage not in jobs.machines:
            raise row.error(
                row.table.first, f"unknown stage {shown(stage)}: the jobs sheet has {', '.join(stages[:12])}"
            )
    for stage, (time, row) in transfers.items():
        following, to = stages[stages.index(stage) + 1 :][:1], row.table.find(["to"])
        if time and not following:
            raise row.error(row.table.first, "a transfer leads to the next stage, and this is the last")
        if to is not None and not row.is_empty(to) and [row.name(to)] != following:
            raise row.error(to, f"a transfer leads to the next stage, and {shown(row.name(to))} is not that")
    return [transfers[stage][0] if stage in transfers else 0 for stage in stages[:-1]]


def _stage_in_title(table: Table, key: str, jobs: Jobs) -> str | None:
    found = [stage for stage in jobs.machines if words.key(stage) == key]
    if key and len(found) != 1:
        raise table.error(
            f"its name speaks of the stage {shown(key)}, "
            f"and the stages are {', '.join(list(jobs.machines)[:12])}"
        )
    return found[0] if key else None
