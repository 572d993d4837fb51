"""What a table lists, once its roles are settled: jobs or products, with their times and their cells."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from flowshop.instances import limits
from flowshop.instances.errors import InputError, listed, shown
from flowshop.instances.formats.options import OPERATION_ROLES, ReadOptions
from flowshop.instances.formats.sheets import routes, times, words
from flowshop.instances.formats.sheets.roles.column import Column
from flowshop.instances.formats.sheets.roles.settling import Roles
from flowshop.instances.formats.sheets.roles.stated import flag
from flowshop.instances.formats.sheets.routes import Route
from flowshop.instances.formats.sheets.table import Cell, Row
from flowshop.instances.formats.sheets.times import ProcessingTimes


@dataclass
class Listing:
    """Each list has an entry for each name."""

    names: list[str]
    machines: dict[str, int] = field(default_factory=dict)  # by stage, in order
    processing: list[list[Any]] = field(default_factory=list)  # nothing for orders that name a product
    setups: list[list[Any]] = field(default_factory=list)  # of operations: added once, whatever the quantity
    cells: dict[str, list[Cell]] = field(default_factory=dict)  # by role, such as "due"
    carried: dict[str, list[Cell]] = field(default_factory=dict)  # by heading


def listing_of(
    roles: Roles, reader: ProcessingTimes, machines: dict[str, int], options: ReadOptions
) -> Listing:
    """`machines` are those of the stages that other sheets list."""
    groups = _rows_by_name(roles)
    listing = Listing(list(groups))
    if roles.is_by_operation:
        operations = routes.RouteReader(reader.numbers)
        found = {job: operations.route(job, rows, roles) for job, rows in groups.items()}
        listing = listing_of_routes(found, reader, machines, options)
    elif roles.stages:
        table = roles.table
        columns = times.stage_columns(table, [column.index for column in roles.stages], machines)
        counts = {stage: machines.get(stage, 1) for stage in columns}
        try:
            limits.require_size(len(groups), len(counts), sum(counts.values()))
        except InputError as error:
            raise table.error(str(error)) from None
        times.require_all_machines(table, columns, counts)
        listing.machines = counts
        listing.processing = [reader.of_job(row, columns, counts) for row in table.rows]
    for role, column in roles.single.items():
        if role not in OPERATION_ROLES:
            listing.cells[role] = [_the_cell(job, rows, column) for job, rows in groups.items()]
    shown_too = [roles.single[role] for role in ("product", "quantity") if role in roles.single]
    _carry(
        listing,
        sorted([*roles.carried, *shown_too], key=lambda own: own.index),
        groups,
        reader.numbers.notices,
    )
    return listing


def listing_of_routes(
    found: dict[str, Route], reader: ProcessingTimes, machines: dict[str, int], options: ReadOptions
) -> Listing:
    """A job skips the stages that its route lacks."""
    stages = routes.flow_order(found, options.stages, list(machines))
    reader.numbers.notices.append(f"the routes give the stages in the order {listed(stages)}")
    reader.numbers.notices += routes.notices_of_slips(found, stages)
    named = {stage: routes.machines_in(found, stage) for stage in stages}
    listing = Listing(list(found))
    for stage, names in named.items():
        listing.machines[stage] = machines.get(stage, 1) if len(names) == 1 else len(names)
        if listing.machines[stage] != machines.get(stage, len(names)):
            raise InputError(
                f"{stage} has {machines[stage]} machines in the sheet of stages, and here {listed(names)}"
            )
        if len(names) > 1:
            reader.numbers.notices.append(f"the machines of {stage}, counted from 1, are {listed(names)}")
    limits.require_size(len(found), len(stages), sum(listing.machines.values()))

    def setup(row: Row, column: int) -> float:
        return 0 if words.mark(row.text(column)) in ("", *words.DASHES) else reader.numbers.time(row, column)

    for job, route in found.items():
        own = {stage: _by_machine(step.times, named[stage], reader.at) for stage, step in route.items()}
        for stage, step in route.items():
            for cell in step.times.values() if own[stage] is None else ():
                reader.require_skip(cell.row, [cell.column])
        if all(entry is None for entry in own.values()):
            raise next(iter(route.values())).stage.error(f"{shown(job)} skips every stage")
        setups = {stage: _by_machine(step.setups, named[stage], setup) for stage, step in route.items()}
        listing.processing.append([own.get(stage) for stage in stages])
        listing.setups.append([setups.get(stage) for stage in stages])
    return listing


def _by_machine(cells: dict[str, Cell], machines: list[str], read: Callable[[Row, int], float | None]) -> Any:
    """An operation's entry in a field like `processing`."""
    entries = [read(*cells[name]) if name in cells else None for name in machines]
    return entries[0] if len(set(entries)) == 1 else entries


def heading_of(cell: Cell) -> str:
    """The name of the cell's column."""
    table = cell.row.table
    return (
        table.header.name(cell.column) if cell.column in table.headings else table.column_title(cell.column)
    )


def _rows_by_name(roles: Roles) -> dict[str, list[Row]]:
    """A job has one row, or one for each operation, of which only the first need name it."""
    groups: dict[str, list[Row]] = {}
    columns = [column.index for column in roles.names]
    spelt: dict[str, str] = {}  # the name of a job's first operation, by what its others must share with it
    parts: list[str] = []
    for number, row in enumerate(roles.table.rows, 1):
        if not (roles.is_by_operation and parts and row.is_empty(columns[0])):
            parts = [row.name(column) for column in columns]
        elif len(columns) > 1:
            parts = [parts[0], row.name(columns[1])]
        name = "/".join(parts) or str(number)
        if roles.is_by_operation:
            name = spelt.setdefault(words.squeezed(name), name)
        elif name in groups:
            raise row.error(columns[0], _repeated(name, groups[name][0], roles))
        groups.setdefault(name, []).append(row)
    return groups


def _repeated(name: str, first: Row, roles: Roles) -> str:
    advice = f"to number the jobs instead, say {flag('ignore', roles.names[0].argument)}"
    if len(roles.stages) <= 2:
        advice += ". If each row is an operation, say --columns stage=HEADING,time=HEADING"
    return f"the job {shown(name)} is already in {first.title}: {advice}"


def _filled(rows: list[Row], column: Column) -> list[Cell]:
    """A job's different cells in a column, or else its first, which is empty."""
    if len(rows) == 1:
        return [Cell(rows[0], column.index)]
    by_text = {words.squeezed(row.text_or_nothing(column.index)): row for row in reversed(rows)}
    different = [Cell(row, column.index) for text, row in by_text.items() if text]
    return sorted(different, key=lambda cell: cell.row.number) or [Cell(rows[0], column.index)]


def _the_cell(job: str, rows: list[Row], column: Column) -> Cell:
    """Require that a job's operations agree in a column that holds for the whole job."""
    for row in rows:
        row.cell(column.index)  # refuses one that cannot be read
    first, *others = _filled(rows, column)
    if others:
        raise others[0].error(
            f"{shown(job)} has {shown(others[0].text)} here and {shown(first.text)} in {first.row.title}, "
            f"and a job has only one: to leave the column out, say {flag('ignore', column.argument)}"
        )
    return first


def _carry(listing: Listing, columns: list[Column], groups: dict[str, list[Row]], notices: list[str]) -> None:
    """Only what holds for a whole job is carried."""
    varying = []
    for column in columns:
        cells = [_filled(rows, column) for rows in groups.values()]
        if any(len(own) > 1 for own in cells):
            varying.append(column.title)
            continue
        heading = heading_of(cells[0][0])
        if heading in listing.carried:
            heading = f"{heading} ({column.table.column_title(column.index)})"
        listing.carried[heading] = [own[0] for own in cells]
    if varying:
        notices.append(f"not read, as they differ between a job's operations: {listed(varying)}")
