"""From a table to the roles of its rows and columns: the one place where they are settled."""

from collections.abc import Collection
from dataclasses import dataclass, field
from enum import Enum, auto

from flowshop.instances import fields, limits
from flowshop.instances.errors import listed, shown
from flowshop.instances.formats.options import OPERATION_ROLES, ReadOptions
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.roles import cautions, orientation, summaries
from flowshop.instances.formats.sheets.roles.column import Column, Content, Glances, columns_of
from flowshop.instances.formats.sheets.roles.headings import is_usual_spelling, unit_in_words
from flowshop.instances.formats.sheets.roles.names import name_columns
from flowshop.instances.formats.sheets.roles.operations import operation_columns
from flowshop.instances.formats.sheets.roles.stated import Stated, flag, headed, named, unknown_name
from flowshop.instances.formats.sheets.roles.verdicts import (
    BY_OPERATION,
    BY_PRODUCT,
    BY_THE_USER,
    Judge,
    Verdict,
)
from flowshop.instances.formats.sheets.roles.vocabulary import Topic
from flowshop.instances.formats.sheets.table import Row, Table

SPARE_ROWS = 100  # for totals and footers
_FIELD_LABELS = {own.key: own.label for own in fields.JOB_COLUMNS} | {"family": "families"}


class Holds(Enum):
    """What the book expects of a table."""

    JOBS = auto()  # or products, with their times
    ORDERS = auto()  # whose times are those of their products
    ROUTE = auto()  # the operations of one product


@dataclass
class Roles:
    """What a table's columns are. Its rows are jobs, or operations if `single` has a stage and a time."""

    table: Table  # turned if need be, and without its totals
    names: list[Column] = field(default_factory=list)  # together they name a job. Without any it is numbered
    stages: list[Column] = field(default_factory=list)
    # By role: the fields of the jobs, `product`, `quantity`, and those of `OPERATION_ROLES`.
    single: dict[str, Column] = field(default_factory=dict)
    carried: list[Column] = field(default_factory=list)

    @property
    def is_by_operation(self) -> bool:
        return "stage" in self.single

    @property
    def timed(self) -> list[int]:
        """The columns whose headings may name the unit of time."""
        single = [
            column for role, column in self.single.items() if role in ("time", "setup", "release", "due")
        ]
        return [column.index for column in (*self.names, *self.stages, *single)]


def settle(
    table: Table,
    options: ReadOptions,
    notices: list[str],
    *,
    stages: Collection[str] = (),
    holds: Holds = Holds.JOBS,
    is_ours: bool = False,
) -> Roles:
    """Settle the roles, or refuse the table with the choices.

    `stages` are those that other sheets name. A book `is_ours` if it states the version of its format, and
    a table if its first stage is marked.
    """
    glances = Glances(table)
    _refuse_a_plan(table)
    is_ours = is_ours or table.header.text(table.first + 1).startswith("'")
    is_by_operation = holds is Holds.ROUTE or (
        holds is Holds.JOBS and _is_by_operation(table, glances, options, stages)
    )
    if holds is Holds.JOBS and not is_by_operation:
        if len(table.rows) > limits.JOBS + SPARE_ROWS:
            raise table.error(f"the sheet goes past the limit of {limits.JOBS:,} jobs")
        table = orientation.with_jobs_in_rows(table, glances, options, stages, notices)
    options, ignored = _split_ignored(table, options)
    trust = summaries.Trust(is_ours, is_by_operation, rows_are_stated=options.rows is not None)
    table = summaries.without_summaries(table, glances, ignored, trust, notices)
    if not table.rows:
        raise table.error(
            f"{table.header.title}: expected a column of jobs, one for each stage, and rows below"
        )

    stated = Stated(table, columns_of(table, glances), options)
    roles = Roles(table, single=stated.roles, carried=stated.carried)
    elsewhere = BY_PRODUCT if holds is Holds.ORDERS else None
    if is_by_operation and (found := _operations(stated, stages, holds is Holds.ROUTE)):
        roles.single |= found
        elsewhere = BY_OPERATION
        notices.append(
            f"each row was read as an operation, with its stage under {found['stage'].title} and its time "
            f"under {found['time'].title}"
        )
    elif extra := roles.single.keys() & OPERATION_ROLES:
        raise table.error(f"--columns {min(extra)}= is for a table with a row for each operation")
    elif options.stages:
        roles.stages = stated.stages(options.stages)
        elsewhere = BY_THE_USER
    judge = Judge(stated.open, stages, elsewhere).without(roles.single.values())
    roles.names = [roles.single.pop(role) for role in ("job", "line") if role in roles.single]
    if not roles.names and not roles.is_by_operation:
        roles.names = _names(roles, judge, notices)
    _judge_the_rest(roles, judge.without(roles.names), notices)
    if holds is Holds.JOBS and not roles.is_by_operation:
        _require_stages(roles)
        if not is_ours:
            notices += cautions.last_look(roles.stages, roles.carried, are_stated=bool(options.stages))
    if holds is not Holds.ORDERS and not is_ours:
        _note_units(roles)
    return roles


def _operations(
    stated: Stated, stages: Collection[str], is_one_route: bool = False
) -> dict[str, Column] | None:
    """The roles of a table by operation. One with a column for a listed stage is none."""
    judge = Judge(stated.open, stages)
    if any(map(judge.is_given_as_stage, stated.open)) and "stage" not in stated.roles:
        return None
    return operation_columns(stated.open, stated.roles, is_one_route)


def _is_by_operation(table: Table, glances: Glances, options: ReadOptions, stages: Collection[str]) -> bool:
    """A first look, since such a table is never turned. It passes over the options that name no column."""
    present = options._replace(
        ignore=tuple(name for name in options.ignore or () if headed(table, name)),
        columns={role: name for role, name in (options.columns or {}).items() if named(table, name)},
        per_unit=None,
    )
    return bool(table.rows and _operations(Stated(table, columns_of(table, glances), present), stages))


def _split_ignored(table: Table, options: ReadOptions) -> tuple[ReadOptions, set[Row]]:
    """The options with only columns to ignore, and the rows to ignore."""
    columns = []
    rows: set[Row] = set()
    for name in options.ignore or ():
        own = summaries.rows_named(table, name)
        if headed(table, name) or (not own and named(table, name)):
            columns.append(name)
        elif not own:
            raise unknown_name(table, "ignore", name)
        elif named(table, name):
            [index, *_] = named(table, name)
            choices = (
                f"{shown(own[0].title)} or {shown(table.headings.get(index, table.column_title(index)))}"
            )
            raise table.error(f"--ignore {name} may mean a row or a column: say {choices}")
        rows.update(own)
    return options._replace(ignore=tuple(columns)), rows


def _names(roles: Roles, judge: Judge, notices: list[str]) -> list[Column]:
    """In a turned table the names were its headings, whatever its corner says."""
    for first in judge.columns[:1]:
        is_corner = roles.table.is_turned and first.index == roles.table.first and first.heading
        may_hold_times = first.has_numbers and (judge.is_headed_as_stage(first) or not first.meaning.topic)
        if is_corner and not may_hold_times:
            return [first]
    return name_columns(judge.columns, judge, notices)


def _judge_the_rest(roles: Roles, judge: Judge, notices: list[str]) -> None:
    """Give each of the judge's columns its role, and say what became of those that are no stages."""
    by_field: dict[str, list[Column]] = {}
    for column in judge.columns:
        if key := judge.field_of(column):
            by_field.setdefault(key, []).append(column)
    carried = []
    for key, columns in by_field.items():
        if key not in roles.single:
            roles.single[key] = _the_field(key, columns, notices)
        carried += [column for column in columns if column is not roles.single[key]]

    judge = judge.without([column for columns in by_field.values() for column in columns])
    left_out: list[Column] = []
    for column in judge.columns:
        is_spare_date = {"release", "due"} <= roles.single.keys() and column.content is Content.DATE
        is_spare_quantity = "quantity" in roles.single and column.meaning.topic is Topic.QUANTITY
        is_spare_place = roles.is_by_operation and column.meaning.heads_stage_names
        if (is_spare_date or is_spare_quantity or is_spare_place) and not judge.is_headed_as_stage(column):
            carried.append(column)
        else:
            lists = {Verdict.STAGE: roles.stages, Verdict.CARRIED: carried, Verdict.LEFT_OUT: left_out}
            lists[judge.verdict(column)].append(column)
    carried.sort(key=lambda column: column.index)
    roles.carried += carried
    for column in judge.strangers(roles.stages):
        notices.append(
            f"{column.title} was read as a stage: if it is none, say {flag('ignore', column.argument)}"
        )
    if left_out:
        notices.append(f"left out as a sum, an index or an empty column: {_titles(left_out)}")
    if numbers := [column for column in carried if column.has_numbers and not judge.elsewhere]:
        notices.append(
            f"not read as stages: {_titles(numbers)}. If that is wrong, list the stages with --stages"
        )


def _the_field(key: str, columns: list[Column], notices: list[str]) -> Column:
    """Of several columns that could be a field, that with its usual heading. The others are carried."""
    usual = [column for column in columns if is_usual_spelling(column.heading, key)]
    first, *others = usual or columns
    if others and key != "family":  # the sheet of setups will show which of those it speaks of
        choices = " or ".join(flag("columns", f"{key}={own.argument}") for own in (first, others[0]))
        repeated = first.table.column_title(first.index)
        raise others[0].error(f"{others[0].title} repeats {repeated}: say {choices}")
    if not usual:
        advice = f"if it is not, say {flag('ignore', first.argument)} or list the stages with --stages"
        notices.append(f"{first.title} was read as the {_FIELD_LABELS[key]}: {advice}")
    return first


def _require_stages(roles: Roles) -> None:
    table = roles.table
    if not roles.stages:
        advice = "name its columns of times with --stages"
        if any(column.meaning.says(Topic.PRODUCT) for column in (*roles.names, *roles.carried)):
            advice += ", or add a sheet 'products' with each product's times"
        raise table.error(
            f"{table.header.title}: expected a column of jobs, one for each stage, and rows below: {advice}"
        )


def _note_units(roles: Roles) -> None:
    """Add the units that are not in brackets to the table's: in a column, or as in "Cut_hours"."""
    in_cells = cautions.unit_in_cells(roles.carried)
    for column in [roles.single["time"]] if roles.is_by_operation else roles.stages:
        if unit := in_cells or unit_in_words(column.heading):
            roles.table.units.setdefault(column.index, unit)


def _refuse_a_plan(table: Table) -> None:
    """A plan has a row for each operation too, but with its start and its end."""
    keys = set(map(words.key, table.headings.values()))
    if keys >= {"job", "stage", "start", "end"} and not keys & {"time", "duration", "processing time"}:
        raise table.error(words.PLAN_AS_SHOP)


def _titles(columns: list[Column]) -> str:
    return listed(column.title for column in columns)
