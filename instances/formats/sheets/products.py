"""Orders that name a product, whose times stand in a sheet of products or in a sheet of its own."""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from flowshop.instances.errors import InputError, listed, shown
from flowshop.instances.formats.options import OPERATION_ROLES, ReadOptions
from flowshop.instances.formats.sheets import routes, words
from flowshop.instances.formats.sheets.listing import Listing, listing_of, listing_of_routes
from flowshop.instances.formats.sheets.loading import Sheet
from flowshop.instances.formats.sheets.roles.column import Column, Glances, columns_of
from flowshop.instances.formats.sheets.roles.settling import Holds, Roles, settle
from flowshop.instances.formats.sheets.roles.stated import headed
from flowshop.instances.formats.sheets.roles.verdicts import Judge
from flowshop.instances.formats.sheets.roles.vocabulary import Topic
from flowshop.instances.formats.sheets.table import Cell, Table
from flowshop.instances.formats.sheets.times import ProcessingTimes

_OF_AN_ORDER = Topic.JOB, Topic.QUANTITY, Topic.DUE, Topic.RELEASE


class Catalogue(NamedTuple):
    """The settled tables of the orders and of their products."""

    orders: Roles
    products: dict[str, Roles]  # by the sheet's title: one for all, or one for each product
    product: Column  # of the orders
    options: ReadOptions  # as they hold for the products


def are_orders(load: Callable[[int], Sheet], most_rows: int, options: ReadOptions) -> bool:
    """Does a sheet list orders of products, rather than the products or anything else?"""
    with suppress(InputError):
        table = Table(load(most_rows), needs_headings=False)
        meanings = [column.meaning for column in columns_of(table, Glances(table))]
        has_orders = any(meaning.says(*_OF_AN_ORDER) for meaning in meanings)
        return (
            has_orders and any(own.says(Topic.PRODUCT) for own in meanings) and _lacks_times(table, options)
        )
    return False


def catalogue_of(
    orders: Table,
    sheets: Mapping[str, Sheet],
    options: ReadOptions,
    stages: Collection[str],
    notices: list[str],
) -> Catalogue | None:
    """Find the orders' products among the `sheets`. None if there are none, or no need of them."""
    has_products = any(words.role_of(title)[0] == "products" for title in sheets)
    if not sheets or not _lacks_times(orders, options, has_products):
        return None
    others = {title: Table(sheet, needs_headings=False) for title, sheet in sheets.items()}
    columns = columns_of(orders, Glances(orders))
    if stated := (options.columns or {}).get("product"):
        columns = [column for column in columns if column.index in headed(orders, stated)] or columns
    tables, product = _by_title(columns, others)
    holds = Holds.ROUTE
    if not product:
        tables, product = _by_content(columns, others)
        holds = Holds.JOBS
    if not product:
        return None
    of_orders, of_products = _shared_out(options, orders, tables.values())
    if holds is Holds.JOBS and not (of_products.columns or {}).get("job"):
        [table] = tables.values()
        if key := _best_match(columns_of(table, Glances(table)), product.texts):
            of_products = of_products._replace(columns={**(of_products.columns or {}), "job": key.argument})
    of_orders = of_orders._replace(columns={**(of_orders.columns or {}), "product": product.argument})
    if product.index == orders.first and product.is_unique and not _has_order_names(columns):
        named = {role: name for role, name in (of_orders.columns or {}).items() if role != "product"}
        of_orders = of_orders._replace(columns={"job": product.argument} | named)
    settled = {
        title: settle(table, _present(of_products, table), notices, stages=stages, holds=holds)
        for title, table in tables.items()
    }
    places = listed(table.sheet.place for table in tables.values())
    notices.append(f"each order has the times of its {product.title}, from {places}")
    return Catalogue(settle(orders, of_orders, notices, holds=Holds.ORDERS), settled, product, of_products)


def read_catalogue(catalogue: Catalogue, reader: ProcessingTimes, machines: dict[str, int]) -> Listing:
    """The orders, each with its product's times, and with the product's other cells where it has none."""
    orders = listing_of(catalogue.orders, reader, machines, catalogue.options)
    wanted = [Cell(row, catalogue.product.index) for row in catalogue.orders.table.rows]
    products = _products(catalogue, reader, machines)
    spellings = words.Spellings(products.names)
    index = {name: place for place, name in enumerate(products.names)}
    chosen = []
    for cell in wanted:
        if (name := spellings.of(cell.row.name(cell.column))) not in index:
            cause = f"there are no times for {shown(name)}, only for {listed(products.names)}"
            raise cell.error(f'{cause}: to leave the order out, say --ignore "{cell.row.title}"')
        chosen.append(index[name])
    orders.machines = products.machines
    orders.setups = [products.setups[place] for place in chosen if products.setups]
    orders.processing = [products.processing[place] for place in chosen]
    for own, of_products in (orders.cells, products.cells), (orders.carried, products.carried):
        for key, cells in of_products.items():
            own.setdefault(key, [cells[place] for place in chosen])
    return orders


def _products(catalogue: Catalogue, reader: ProcessingTimes, machines: dict[str, int]) -> Listing:
    first = next(iter(catalogue.products.values()))
    if first.names or not first.is_by_operation:
        return listing_of(first, reader, machines, catalogue.options)
    operations = routes.RouteReader(reader.numbers)
    found = {
        title: operations.route(title, roles.table.rows, roles) for title, roles in catalogue.products.items()
    }
    return listing_of_routes(found, reader, machines, catalogue.options)


def _lacks_times(table: Table, options: ReadOptions, has_products: bool = False) -> bool:
    """Beside a column of products, only a heading that says so makes a column one of times.

    In a book that `has_products`, a single such column may be their sum, and will be asked about.
    """
    if any(headed(table, name) for name in options.stages or ()):
        return False
    columns = [column for column in columns_of(table, Glances(table)) if not _is_named(column, options)]
    judge = Judge(columns, ())
    if any(column.meaning.says(Topic.PRODUCT) for column in columns[1:]):
        timed = [own for own in judge.likely_stages if own.meaning.topic or judge.is_headed_as_stage(own)]
        return not timed or (has_products and len(timed) == 1)
    return all(column.index == table.first for column in judge.likely_stages)


def _is_named(column: Column, options: ReadOptions) -> bool:
    names = [*(options.ignore or ()), *(options.columns or {}).values(), *filter(None, [options.per_unit])]
    return any(column.index in headed(column.table, name) for name in names)


def _has_order_names(columns: list[Column]) -> bool:
    return any(column.meaning.says(Topic.JOB, Topic.NUMBER) for column in columns)


def _best_match(columns: list[Column], names: Iterable[str]) -> Column | None:
    """The column that has the most of these names, if any has one. Numbers must be headed as products."""
    wanted = set(map(words.squeezed, names)) - {""}
    counts = {
        column: len(wanted & set(map(words.squeezed, set(column.texts))))
        for column in columns
        if column.meaning.says(Topic.PRODUCT) or not column.has_numbers
    }
    best = max(counts, key=lambda own: (counts[own], own.meaning.says(Topic.PRODUCT)), default=None)
    return best if best and counts[best] else None


def _by_title(columns: list[Column], others: Mapping[str, Table]) -> tuple[dict[str, Table], Column | None]:
    """The sheets that are each called after a product, and the orders' column that names them."""
    product = _best_match(columns, others)
    names = set(map(words.squeezed, product.texts)) if product else set()
    return {title: table for title, table in others.items() if words.squeezed(title) in names}, product


def _by_content(columns: list[Column], others: Mapping[str, Table]) -> tuple[dict[str, Table], Column | None]:
    """The one sheet that has times for the orders' products, and the orders' column that names them."""
    headed_so = [column for column in columns if column.meaning.says(Topic.PRODUCT)]
    found = {}
    for title, table in others.items():
        own = columns_of(table, Glances(table))
        keys = [column for column in own if column.meaning.says(Topic.PRODUCT) or column.index == table.first]
        names = [*(text for column in keys for text in column.texts), *table.headings.values()]
        product = _best_match(headed_so, names) or _best_match(columns, names)
        is_named_so = words.role_of(title)[0] == "products"
        if (product or (is_named_so and headed_so)) and Judge(own, ()).likely_stages:
            found[title] = product or headed_so[0]
    if len(found) > 1:
        raise InputError(f"the products' times may be in the sheets {listed(found)}: keep only one of them")
    return {title: others[title] for title in found}, next(iter(found.values()), None)


def _shared_out(
    options: ReadOptions, orders: Table, products: Iterable[Table]
) -> tuple[ReadOptions, ReadOptions]:
    """The options for the orders and those for the products. A heading counts wherever it stands."""
    tables = list(products)

    def of_products(name: str) -> bool:
        return any(headed(table, name) for table in tables)

    def of_orders(name: str) -> bool:
        return bool(headed(orders, name)) or not of_products(name)

    ignore = options.ignore or ()
    columns = options.columns or {}
    own = {role: name for role, name in columns.items() if role not in OPERATION_ROLES and of_orders(name)}
    return (
        options._replace(stages=None, ignore=tuple(filter(of_orders, ignore)), columns=own),
        options._replace(
            per_unit=None,
            carried=None,
            ignore=tuple(filter(of_products, ignore)),
            columns={role: name for role, name in columns.items() if role not in own},
        ),
    )


def _present(options: ReadOptions, table: Table) -> ReadOptions:
    """Without the columns to ignore that only other products' sheets have."""
    return options._replace(ignore=tuple(name for name in options.ignore or () if headed(table, name)))
