"""Reading a plan back, as a planner may have edited it."""

from datetime import datetime
from fractions import Fraction
from typing import Any

from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.formats.json_format import FIRST_FORMAT, require_version
from flowshop.instances.formats.sheets import dates, words
from flowshop.instances.formats.sheets.cells import Numbers, seconds_in
from flowshop.instances.formats.sheets.loading import Book
from flowshop.instances.formats.sheets.moments import (
    SERIAL_ZERO,
    USUAL_SPREAD,
    common_orders,
    lost_format,
    readings_of,
)
from flowshop.instances.formats.sheets.table import Cell, Row, Table
from flowshop.instances.limits import LINES
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule, Slot, Ticks
from flowshop.instances.units import to_ticks, to_user
from flowshop.instances.wall_clock import MILLISECONDS, WallClock

SNAP_SECONDS = 1  # a date less than this from a tick is on it: spreadsheet programs round to the second


def read_plan(shop: Shop, book: Book, cancelled: list[str] | None = None) -> tuple[Schedule, dict[str, Any]]:
    """The operations, and what a summary sheet says of how they were planned.

    An empty end follows from the start. Setups and lateness are not read: they follow too. Given a list
    `cancelled`, a job that the shop lacks is added to it, and numbered on from the shop's own.
    """
    table, summary = _sheets(book)
    job_column = table.require(["job"])
    stage_column = table.require(["stage"])
    start_column = table.require(["start"])
    machine_column = table.find(["machine"]) if shop.machines == shop.stages else table.require(["machine"])
    end_column = table.find(["end"])

    numbers = Numbers([table.sheet], [])
    cells = [Cell(row, start_column) for row in table.rows]
    if end_column is not None:
        cells += [Cell(row, end_column) for row in table.rows if not row.is_empty(end_column)]
    times = _ticks(shop, cells, summary, numbers)
    _refuse_serial_numbers(shop, cells, numbers)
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
        start = times[Cell(row, start_column)]
        if end_column is not None and not row.is_empty(end_column):
            end = times[Cell(row, end_column)]
        elif machine in shop.machines_of(stage) and job < shop.jobs:
            end = shop.end_of(job, machine, start)
        else:
            end = start  # the checker will name the machine that does not exist
        schedule.append(Slot(job, stage, machine, start, end))
    # The summary's value is left out, as an edit makes it stale.
    claims: dict[str, Any] = {key: summary[key].value for key in ("objective", "flow") if key in summary}
    if now := summary.get("now"):
        claims["now"] = to_user(_ticks(shop, [now], summary, numbers)[now], shop.tick)
    return schedule, claims


def origin_in(book: Book, usual: datetime) -> datetime | None:
    """The origin in a plan's summary. Without one, the plan's first day if that lies before `usual`."""
    table, summary = _sheets(book)
    if "origin" in summary:
        return _date(summary["origin"], usual)
    column = table.require(["start"])
    starts = _dates([Cell(row, column) for row in table.rows], usual)
    first = min(starts.values(), default=usual)
    return dates.at(first) if first < usual else None


def _sheets(book: Book) -> tuple[Table, dict[str, Cell]]:
    """The table of operations, and the summary's filled cells by their item."""
    if not book:
        raise InputError("it holds no plan")
    titles = {words.key(title): title for title in book}
    summary = {}
    if "summary" in titles and (sheet := book[titles["summary"]](LINES)).rows:
        items = Table(sheet._replace(rows=[(1, ("item", "value"))]))  # notes beside the two do no harm
        rows = [Row(items, number, cells) for number, cells in sheet.rows]
        summary = {words.key(row.text(0)): Cell(row, 1) for row in rows if not row.is_empty(1)}
    require_version(summary["format"].value if "format" in summary else FIRST_FORMAT)
    return Table(book[titles.get("plan", next(iter(book)))](LINES)), summary


def _ticks(shop: Shop, cells: list[Cell], summary: dict[str, Cell], numbers: Numbers) -> dict[Cell, Ticks]:
    """Require dates or numbers. Numbers count from the summary's origin and in its unit, if it has those."""
    clock = shop.wall_clock
    if clock is None:
        if dated := next((cell for cell in cells if readings_of(cell)), None):
            advice = "give the shop the setting 'start', or --origin and --time-unit"
            raise dated.error(f"{shown(dated.text)} is a calendar date, and the shop has no dates: {advice}")
        return {cell: to_ticks(numbers.time(*cell, signed=True), shop.tick) for cell in cells}
    own = _clock(summary, clock)
    moments = _dates(cells, own.origin)
    times = {cell: _snapped(shop, clock, moment) for cell, moment in moments.items()}
    offset = Fraction(int((own.origin - clock.origin).total_seconds()), clock.unit_seconds) / shop.tick
    for cell in cells:
        if cell in moments:
            continue
        if moments or seconds_in(cell.value) is not None:
            raise cell.error(f"expected a date such as {dates.EXAMPLE}, found {shown(cell.text)}")
        tick = shop.tick * clock.unit_seconds / own.unit_seconds
        times[cell] = _whole(to_ticks(numbers.plain(*cell, signed=True), tick) + offset)
    return times


def _refuse_serial_numbers(shop: Shop, cells: list[Cell], numbers: Numbers) -> None:
    """Dates that have lost their format are numbers of days, which all lie just after that of the origin."""
    if not (shop.origin and cells) or readings_of(cells[0]):
        return
    first = (shop.origin - SERIAL_ZERO).days
    if all(0 <= numbers.plain(*cell, signed=True) - first <= USUAL_SPREAD.days for cell in cells):
        raise cells[0].error(f"{lost_format(cells[0])}: write them as dates, such as {dates.EXAMPLE}")


def _clock(summary: dict[str, Cell], of_shop: WallClock) -> WallClock:
    """The plan's own origin and unit, or else the shop's."""
    origin, unit = of_shop
    if "origin" in summary:
        origin = _date(summary["origin"], origin)
    if cell := summary.get("time unit"):
        try:
            unit = words.UNITS[choose("time unit", cell.text.lower(), words.UNITS)]
        except InputError as error:
            raise cell.error(str(error)) from None
    return WallClock(origin, unit)


def _dates(cells: list[Cell], near: datetime) -> dict[Cell, datetime]:
    """Those of the cells that are dates, in the order of day and month that keeps them nearest a moment.

    A plan follows its origin closely, and a swap of day and month moves a date by four weeks or so at least.
    A date alone is the midnight that begins it, which a spreadsheet program may save without its time.
    """
    found = {cell: readings for cell in cells if (readings := readings_of(cell))}
    choices = [
        {cell: dates.beginning(readings[order]) for cell, readings in found.items()}
        for order in common_orders(found)
    ]
    return min(choices, key=lambda moments: sum(abs(own - near).days for own in moments.values()))


def _date(cell: Cell, near: datetime) -> datetime:
    """Require a date."""
    if not (found := _dates([cell], near)):
        raise cell.error(f"expected a date such as {dates.EXAMPLE}, found {shown(cell.text)}")
    return found[cell]


def _snapped(shop: Shop, clock: WallClock, moment: datetime) -> Ticks:
    """The moment in ticks. One that a planner has put between two ticks stays there."""
    seconds = Fraction(round((moment - clock.origin).total_seconds() * MILLISECONDS), MILLISECONDS)
    tick_seconds = shop.tick * clock.unit_seconds
    nearest = round(seconds / tick_seconds)
    return nearest if abs(nearest * tick_seconds - seconds) < SNAP_SECONDS else seconds / tick_seconds


def _whole(ticks: Fraction) -> Ticks:
    return ticks.numerator if ticks.denominator == 1 else ticks


def _find(row: Row, column: int, known: dict[str, int], what: str) -> int:
    """Require the name of a job or a stage, in any letter case that leaves no doubt."""
    found = _match(row, column, known)
    if found is None:
        found = known.get(words.spelt_as(row.name(column), known))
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
