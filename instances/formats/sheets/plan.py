"""Reading a plan back, as a planner may have edited it."""

from typing import Any

from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats.json_format import FIRST_FORMAT, require_version
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.loading import Book, Sheet
from flowshop.instances.formats.sheets.table import Row, Table
from flowshop.instances.limits import LINES
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule, Slot
from flowshop.instances.units import to_ticks


def read_plan(shop: Shop, book: Book, cancelled: list[str] | None = None) -> tuple[Schedule, dict[str, Any]]:
    """The operations, and what a summary sheet says of how they were planned.

    An empty end follows from the start. Setups and lateness are not read: they follow too. Given a list
    `cancelled`, a job that the shop lacks is added to it, and numbered on from the shop's own.
    """
    if not book:
        raise InputError("it holds no plan")
    titles = {words.key(title): title for title in book}
    claims = _claims(book[titles["summary"]](LINES)) if "summary" in titles else {}
    table = Table(book[titles.get("plan", next(iter(book)))](LINES))
    job_column = table.require(["job"])
    stage_column = table.require(["stage"])
    start_column = table.require(["start"])
    machine_column = table.find(["machine"]) if shop.machines == shop.stages else table.require(["machine"])
    end_column = table.find(["end"])

    numbers = Numbers([table.sheet], [])
    jobs = {name: job for job, name in enumerate(shop.job_names)}
    stages = {name: stage for stage, name in enumerate(shop.stage_names)}
    schedule = []
    for row in table.rows:
        if cancelled is not None and _match(row, job_column, jobs) is None:
            jobs[row.name(job_column)] = len(jobs)
            cancelled.append(row.name(job_column))
        job = _find(row, job_column, jobs, "job")
        stage = _find(row, stage_column, stages, "stage")
        number = 1 if machine_column is None else numbers.plain(row, machine_column)
        if machine_column is not None and number % 1:
            raise row.error(machine_column, f"expected a whole number, found {number}")
        machine = shop.first_machine.item(stage) + int(number) - 1
        start = to_ticks(numbers.time(row, start_column, signed=True), shop.tick)
        if end_column is not None and not row.is_empty(end_column):
            end = to_ticks(numbers.time(row, end_column, signed=True), shop.tick)
        elif machine in shop.machines_of(stage) and job < shop.jobs:
            end = shop.end_of(job, machine, start)
        else:
            end = start  # the checker will name the machine that does not exist
        schedule.append(Slot(job, stage, machine, start, end))
    return schedule, claims


def _claims(sheet: Sheet) -> dict[str, Any]:
    """The objective and the flow in a summary sheet. Its value is left out, as an edit makes it stale."""
    summary = {str(cells[0]): cells[1] for _, cells in sheet.rows if len(cells) > 1}
    require_version(summary.get("format", FIRST_FORMAT))
    return {key: summary[key] for key in ("objective", "flow") if key in summary}


def _find(row: Row, column: int, known: dict[str, int], what: str) -> int:
    """Require the name of a job or a stage."""
    found = _match(row, column, known)
    if found is None:
        raise row.error(column, f"the shop has no {what} {shown(row.name(column))}")
    return found


def _match(row: Row, column: int, known: dict[str, int]) -> int | None:
    """The job or stage that a cell names.

    A spreadsheet program turns the name 007 in a CSV file into 7, which is taken if it is no other's.
    """
    name = row.name(column)
    for text in row.cell(column), name:
        if text in known:
            return known[text]
    alike = [
        own
        for own in known
        if words.tidy(own) == name or (name.isdecimal() and own.lstrip("0") == name.lstrip("0"))
    ]
    return known[alike[0]] if len(alike) == 1 else None
