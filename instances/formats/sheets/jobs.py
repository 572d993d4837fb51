"""From the listed jobs to the fields of a shop, and the sheets that are shaped like that of the jobs."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from flowshop.instances import fields
from flowshop.instances.errors import InputError, listed, shown
from flowshop.instances.formats.sheets import dates, times, words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.listing import Listing, heading_of
from flowshop.instances.formats.sheets.moments import Moments
from flowshop.instances.formats.sheets.roles.stated import flag
from flowshop.instances.formats.sheets.table import Cell, Row, Table

NO_MOMENT = "", *words.DASHES, "n/a"  # in place of a release or a due date


class Jobs:
    """What the other sheets need to know of the jobs. They may spell a name in another way."""

    def __init__(self, names: list[str], families: list[str] | None, machines: dict[str, int]) -> None:
        self.names = names
        self.families = families
        self.machines = machines  # by stage, in order
        self._spellings = {False: words.Spellings(names), True: words.Spellings(families or ())}

    def spelt(self, name: str, by_family: bool) -> str:
        return self._spellings[by_family].of(name)

    def unknown(self, row: Row, column: int, by_family: bool) -> InputError:
        """The error for a cell that names no job, or no family."""
        kind = "family" if by_family else "job"
        return row.error(
            column, f"unknown {kind} {shown(row.name(column))}: the jobs sheet has none of that name"
        )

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
        jobs = len({self.spelt(label, False) for label in labels} & set(self.names))
        families = len({self.spelt(label, True) for label in labels} & set(self.families))
        if jobs == families == len(labels):
            jobs, families = len(labels & set(self.names)), len(labels & set(self.families))
        if jobs == families == len(labels):
            raise table.error(
                "its names can be jobs or families: head their column 'from job' or 'from family'"
            )
        return families >= jobs


def families_of(listing: Listing, labels: Collection[str], notices: list[str]) -> list[str] | None:
    """Each job's family. `labels` are the names that the sheets of setups speak of.

    Where no column is headed as the family, or its names are not theirs, any column serves whose names are.
    A job without a family is a family of its own.
    """
    spellings = words.Spellings(labels)

    def names_in(cells: list[Cell]) -> list[str]:
        return [name or job for name, job in zip(map(_name_in, cells), listing.names, strict=True)]

    def are_labels(names: list[str]) -> bool:
        return all(spellings.of(name) in labels for name in set(names))

    cells = listing.cells.get("family")
    for cell in cells or ():
        cell.row.cell(cell.column)  # refuses one that cannot be read
    is_open = labels and not are_labels(listing.names) and not (cells and are_labels(names_in(cells)))
    if is_open and (
        other := next((own for own in listing.carried.values() if are_labels(names_in(own))), None)
    ):
        notices.append(f"{shown(heading_of(other[0]))} was read as the families, as the setups name them")
        if cells:
            listing.carried.setdefault(heading_of(cells[0]), cells)
        cells = listing.cells["family"] = other
    if cells is None:
        return None
    first: dict[str, str] = {}  # of the spellings that mean one label
    return [first.setdefault(spellings.of(name), name) for name in names_in(cells)]


def job_keywords(listing: Listing, jobs: Jobs, moments: Moments) -> dict[str, Any]:
    """The keywords of `Instance` that the table of jobs gives, but for its carried columns."""
    processing = listing.processing
    if quantities := listing.cells.get("quantity"):
        factors = [_quantity(cell, moments.numbers) for cell in quantities]
        processing = list(map(times.multiplied, processing, factors))
    if listing.setups:
        processing = times.added(processing, listing.setups)
    keywords: dict[str, Any] = {
        "jobs": jobs.names,
        "stages": list(jobs.machines),
        "machines": list(jobs.machines.values()),
        "processing": processing,
    }
    for field in fields.JOB_COLUMNS:
        if cells := listing.cells.get(field.key):
            try:
                keywords[field.key] = _job_column(field, cells, moments)
            except InputError as error:
                if "--" in str(error):  # it offers a way out already
                    raise
                way_out = flag("ignore", heading_of(cells[0]))
                raise InputError(f"{error}. To leave the column out, say {way_out}") from None
    return keywords


def carried_columns(listing: Listing, has_family_setups: bool) -> dict[str, list[str | None]]:
    """The keyword `carried`. Families that the shop does not keep are a column like any other."""
    columns = dict(listing.carried)
    if (families := listing.cells.get("family")) and not has_family_setups:
        columns.setdefault(heading_of(families[0]), families)
    return {heading: list(map(_name_in, cells)) for heading, cells in columns.items()}


def read_like_jobs(table: Table, numbers: Numbers, jobs: Jobs, absent: int | None) -> list[list[Any]]:
    """A field shaped like `processing`, by job or by family. What the sheet leaves out is `absent`."""
    columns: times.Columns = {}
    indices = [column for column in table.headings if column != table.first]
    for name, own in times.stage_columns(table, indices, jobs.machines).items():
        if (stage := words.spelt_as(name, jobs.machines)) not in jobs.machines:
            cause = f"unknown stage {shown(name)}: the jobs sheet has {listed(jobs.machines)}"
            raise table.header.error(min(own.values()), cause)
        if columns.setdefault(stage, {}).keys() & own.keys():
            raise table.header.error(min(own.values()), f"{shown(stage)} is there twice")
        columns[stage] |= own
    by_family = jobs.by_family(
        table, table.headings.get(table.first, ""), {row.name(table.first) for row in table.rows}
    )
    members = jobs.members(by_family)
    seen: dict[str, int] = {}
    field = [[absent] * len(jobs.machines) for _ in jobs.names]

    def time(row: Row, column: int) -> float | None:
        return absent if row.text(column).lower() in ("", *words.INELIGIBLE) else numbers.time(row, column)

    for row in table.rows:
        name = jobs.spelt(row.name(table.first), by_family)
        if seen.setdefault(name, row.number) != row.number:
            raise row.error(table.first, f"{shown(name)} is already in row {seen[name]}")
        entries = times.entries_of(row, columns, jobs.machines, time, absent)
        if name not in members and not by_family:
            raise jobs.unknown(row, table.first, by_family)
        if name not in members:
            numbers.notices.append(f"{row.place(table.first)}: no job has the family {shown(name)}")
        for job in members.get(name, ()):
            field[job] = entries
    return field


def _name_in(cell: Cell) -> str | None:
    return cell.row.name(cell.column) if cell.row.text_or_nothing(cell.column) else None


def _quantity(cell: Cell, numbers: Numbers) -> float:
    if not cell.text:
        raise cell.error("the cell is empty, and --per-unit needs a quantity")
    return numbers.plain(*cell)


def _job_column(field: fields.Field, cells: list[Cell], moments: Moments) -> list[Any]:
    """A field by job. An empty cell means its default, and so does a dash in place of a moment."""
    if field.moment is None:
        read = moments.numbers.time if field.is_time else moments.numbers.plain
        return [read(*cell) if cell.text else field.default for cell in cells]
    known = moments.read(cell for cell in cells if words.mark(cell.text) not in NO_MOMENT)
    at_midnight = [isinstance(own, datetime) and own == dates.at(own) for own in known.values()]
    if field.moment is fields.Moment.DEADLINE and known and all(at_midnight):
        moments.numbers.notices.append(
            f"all the {field.label} have the time 00:00, which is the beginning of the day: "
            "without a time they would mean its end"
        )
    return [known.get(cell, field.default) for cell in cells]
