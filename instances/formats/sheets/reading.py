"""From a book of sheets to an instance: which sheet is what, and the order in which they are read."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

from flowshop.instances import fields, limits
from flowshop.instances.errors import InputError, listed, shown
from flowshop.instances.formats.json_format import PLANT_FORMAT
from flowshop.instances.formats.layouts import ShopReaders
from flowshop.instances.formats.options import ReadOptions
from flowshop.instances.formats.sheets import calendars, products, words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.jobs import (
    Jobs,
    carried_columns,
    families_of,
    job_keywords,
    read_like_jobs,
)
from flowshop.instances.formats.sheets.listing import Listing, listing_of
from flowshop.instances.formats.sheets.loading import Book, Sheet
from flowshop.instances.formats.sheets.moments import Moments
from flowshop.instances.formats.sheets.origin import wall_clock_keywords
from flowshop.instances.formats.sheets.roles.settling import Roles, settle
from flowshop.instances.formats.sheets.settings import Settings, common_unit, read_settings
from flowshop.instances.formats.sheets.setups import labels_in, read_setups
from flowshop.instances.formats.sheets.stages import read_stages, stage_in_title, transfer_of
from flowshop.instances.formats.sheets.table import Table
from flowshop.instances.formats.sheets.times import ProcessingTimes, stage_names
from flowshop.instances.formats.sheets.unseen import notices_of_unseen
from flowshop.instances.instance import Instance

JOB_ROWS = limits.JOBS_TIMES_MACHINES + 100  # one for each operation, with room for titles
# Their times of day, such as 06.00, and their dates say nothing of the book's decimal mark.
_WITHOUT_DECIMALS = "settings", "shifts", "downtime"
_OF_STAGES = "stages", "machines", "transfers"
_OF_A_PLAN = {"plan", "by job", "summary"}


class _Tables(NamedTuple):
    """A book's sheets beside that of the jobs."""

    by_role: dict[str, Table]
    setups: list[tuple[Table, str]]  # each with the stage in its title
    others: dict[str, Sheet]  # by title: they are read only if they have the times of the orders' products

    @property
    def with_roles(self) -> list[Table]:
        return [*self.by_role.values(), *(table for table, _ in self.setups)]

    @property
    def of_stages(self) -> list[Table]:
        return [self.by_role[role] for role in _OF_STAGES if role in self.by_role]


def shops_in_book(book: Book, name: str, options: ReadOptions, notices: list[str]) -> ShopReaders:
    """A shop for each sheet of jobs. Without one called "jobs", any sheet without a role may be one."""
    if set(map(words.key, book)) >= _OF_A_PLAN:
        raise InputError(words.PLAN_AS_SHOP)
    book = {title: lru_cache(1)(load) for title, load in book.items()}
    job_sheets = _job_sheets(book, options)
    if not job_sheets:
        raise InputError("there is no sheet of jobs: name it 'jobs'")
    others = {title: load for title, load in book.items() if title not in job_sheets}
    return {
        title: partial(
            _read, book[title], others, name if len(job_sheets) == 1 else f"{name}:{title}", options, notices
        )
        for title in job_sheets
    }


def _job_sheets(book: Book, options: ReadOptions) -> list[str]:
    """The titles of the sheets that are each a shop. Those with the times of products are none."""
    if len(book) == 1:
        return list(book)
    roles = {title: words.role_of(title)[0] for title in book}
    titles = [title for title in book if roles[title] == "jobs"]
    for role in None, "products":
        titles = titles or [title for title in book if roles[title] == role and book[title](JOB_ROWS).rows]
    if len(titles) < 2:
        return titles
    return [title for title in titles if products.are_orders(book[title], JOB_ROWS, options)] or titles


def _read(
    load_jobs: Callable[[int], Sheet], book: Book, name: str, options: ReadOptions, notices: list[str]
) -> Instance:
    """The shop of one sheet of jobs. `book` holds the sheets of other roles."""
    table = Table(load_jobs(JOB_ROWS), needs_headings=False)
    tables = _tables_by_role(book)
    by_role = tables.by_role
    settings = read_settings(by_role["settings"]) if "settings" in by_role else Settings({})
    options = settings.below(options)
    settled, catalogue = _settle(table, tables, settings, options, notices)
    for own in *(roles.table for roles in settled), *tables.with_roles:
        notices += notices_of_unseen(own.sheet)

    numbers = _numbers(settled, tables, settings, options, notices)
    stages = read_stages(tables.of_stages, numbers, set().union(*map(_stage_names, settled)))
    machines = {stage: count for stage, (count, _) in stages.machines.items()}
    reader = ProcessingTimes(numbers, options.empty)
    if catalogue:
        listing = products.read_catalogue(catalogue, reader, machines)
    else:
        listing = listing_of(settled[0], reader, machines, options)
    jobs = Jobs(listing.names, families_of(listing, _labels(tables), notices), listing.machines)
    moments = _moments(listing, tables, numbers, settings, options)

    keywords = job_keywords(listing, jobs, moments) | _beside_the_jobs(tables, jobs, moments)
    keywords["transfer"] = transfer_of(jobs, stages)
    keywords["resumable"] = [stages.resumable.get(stage, True) for stage in jobs.machines]
    keywords["carried"] = carried_columns(listing, "family_setups" in keywords)
    # A unit that only serves to read durations is no part of the shop, which so stays one of format 1.
    keywords["time_unit"] = options.time_unit or (
        settings.time_unit if settings.version == PLANT_FORMAT else None
    )
    start = options.origin or (moments.start(settings.start) if settings.start else None)
    keywords |= wall_clock_keywords(start, keywords, moments, options)

    if jobs.families and not tables.setups and "initial_setups" not in by_role:
        notices.append("the families have no effect, as there is no sheet of setups")
    if carried := [
        shown(heading) for heading in keywords["carried"] if heading not in (options.carried or ())
    ]:
        notices.append(f"carried into the plan: {listed(carried)}")
    return Instance(**{"name": name, **settings.keywords, **keywords})


def _tables_by_role(book: Book) -> _Tables:
    tables = _Tables({}, [], {})
    for title, load in book.items():
        role, stage = words.role_of(title)
        if role == "notes":
            continue
        is_other = role in (None, "jobs", "products")
        sheet = load(JOB_ROWS if is_other else limits.LINES)
        if not sheet.rows:
            continue
        if role is None or is_other:
            tables.others[title] = sheet
        elif role == "setups":
            tables.setups.append((Table(sheet), stage))
        elif role in tables.by_role:
            raise Table(sheet).error(f"{tables.by_role[role].sheet.place} holds the same")
        else:
            tables.by_role[role] = Table(sheet, needs_headings=role != "settings")
    return tables


def _settle(
    table: Table, tables: _Tables, settings: Settings, options: ReadOptions, notices: list[str]
) -> tuple[list[Roles], products.Catalogue | None]:
    """The roles in the table of jobs, and after it in those of their products."""
    if table.above:
        notices.append(
            f"the headings were found in row {table.header.number}, and what is above them was passed over"
        )
    stages = [row.name(own.first) for own in tables.of_stages for row in own.rows]
    catalogue = products.catalogue_of(table, tables.others, options, stages, notices)
    for title, sheet in tables.others.items():
        if catalogue and title in catalogue.products:
            continue
        known = ", ".join(words.SHEETS).replace("_", " ")
        reason = (
            "no order takes its times from it" if words.role_of(title)[0] else f"its name is none of {known}"
        )
        notices.append(f"{sheet.place} was not read: {reason}")
    if catalogue:
        return [catalogue.orders, *catalogue.products.values()], catalogue
    return [settle(table, options, notices, stages=stages, is_ours=settings.states_version)], None


def _numbers(
    settled: list[Roles], tables: _Tables, settings: Settings, options: ReadOptions, notices: list[str]
) -> Numbers:
    """The reader of the book's numbers, which knows its unit of time and its decimal mark."""
    timed = [
        *((roles.table, roles.timed) for roles in settled),
        *((own, own.headings) for own in tables.with_roles),
    ]
    unit = common_unit(timed, settings.time_unit)
    options.require_unit(unit)
    plain = [tables.by_role.get(role) for role in _WITHOUT_DECIMALS]
    return Numbers(
        [table.sheet for table, _ in timed if table not in plain], notices, unit or options.time_unit
    )


def _moments(
    listing: Listing, tables: _Tables, numbers: Numbers, settings: Settings, options: ReadOptions
) -> Moments:
    """The reader of the book's moments, which knows every cell that may hold a date."""
    cells = [
        cell for field in fields.JOB_COLUMNS if field.moment for cell in listing.cells.get(field.key, ())
    ]
    if downtime := tables.by_role.get("downtime"):
        cells += calendars.dated_cells(downtime)
    return Moments(
        numbers,
        cells=cells + ([settings.start] if settings.start else []),
        order=options.date_order or settings.date_order,
        has_start=bool(options.origin or settings.start),
    )


def _stage_names(roles: Roles) -> set[str]:
    """The stages, as the table spells them first."""
    if not roles.is_by_operation:
        return stage_names(roles.table, [column.index for column in roles.stages])
    names = (row.name(roles.single["stage"].index) for row in reversed(roles.table.rows))
    return set({words.squeezed(name): name for name in names}.values())


def _labels(tables: _Tables) -> set[str]:
    """The jobs or families that the sheets of setups have rows for."""
    labels = set().union(*(labels_in(table) for table, _ in tables.setups))
    initial = tables.by_role.get("initial_setups")
    return labels or ({row.name(initial.first) for row in initial.rows} if initial else set())


def _beside_the_jobs(tables: _Tables, jobs: Jobs, moments: Moments) -> dict[str, Any]:
    """The keywords of `Instance` that the sheets of setups, deterioration and calendars give."""
    by_role, numbers = tables.by_role, moments.numbers
    keywords: dict[str, Any] = {}
    if tables.setups:
        staged = [(table, stage_in_title(table, stage, jobs)) for table, stage in tables.setups]
        keywords |= read_setups(staged, numbers, jobs)
    for field in fields.OPTIONAL_TABLES:
        if field.key in by_role:
            keywords[field.key] = read_like_jobs(by_role[field.key], numbers, jobs, field.default)
    if "shifts" in by_role:
        keywords["shifts"] = calendars.read_shifts(by_role["shifts"], jobs.machines, numbers.notices)
    if "downtime" in by_role:
        keywords["downtime"] = calendars.read_downtime(by_role["downtime"], jobs.machines, moments)
    return keywords
