"""Published values to measure runs against: those that ship with us, or those of the user's CSV file."""

from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from flowshop import best_known
from flowshop.campaigns.shops import content_hash
from flowshop.fingerprints import fingerprint
from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.reading import as_instance
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.loading import load_csv
from flowshop.instances.formats.sheets.table import Table
from flowshop.instances.instance_data import DEFAULT_FLOW, DEFAULT_OBJECTIVE, in_ticks

NO_REFERENCES = "none"  # in place of a file: every shop is measured from its best run

Record = dict[str, Any]


class Reference(NamedTuple):
    """A published value of one shop."""

    value: float
    is_assumed: bool = False  # only the shop's name says that our table means this shop


class References(NamedTuple):
    """A source of published values."""

    description: str  # a sentence for the report
    find: Callable[[Record], Reference | None]  # for the shop and the problem of a run


def read_references(path: PathLike | None, column: str) -> References:
    """A column of the user's file, or without a file that of the best known values."""
    if path is None:
        choose("reference column", column, best_known.COLUMNS)
        description = f"References: the column {column} of flowshop's table of published values."
        return References(description, partial(_in_our_table, column))
    if path == NO_REFERENCES:
        return References("References: the best value of any run.", lambda _: None)
    description = f"References: the column {column} of {Path(path).name}."
    return References(description, partial(_in_a_file, _read_file(path, column)))


def _in_our_table(column: str, record: Record) -> Reference | None:
    """By the shop's content. A name counts only for the entries whose content we do not know."""
    entry = best_known.by_content(record.get("fingerprint") or _fingerprint_from_source(record))
    for name in _names(record):
        entry = entry or best_known.by_name(problem_of(record), name)
    if entry is None or (value := getattr(entry, column)) is None:
        return None
    return Reference(value, is_assumed=not entry.fingerprint)


def _fingerprint_from_source(record: Record) -> str:
    """Journals of release 0.1 have no fingerprints. Their shop is read again, if it is still the same."""
    try:
        instance = as_instance(record.get("source", ""), record["objective"], record["flow"])
    except InputError:
        return ""
    return fingerprint(in_ticks(instance)) if content_hash(instance) == record["hash"] else ""


def _in_a_file(values: dict[tuple[str, str], float], record: Record) -> Reference | None:
    """By the shop's name: the value for its problem, or else for any problem."""
    for key in product((problem_of(record), ""), _names(record)):
        if key in values:
            return Reference(values[key])
    return None


def _names(record: Record) -> tuple[str, str]:
    return record["instance"], record["instance"].removesuffix("_Gap")  # as the VRF files are named


def _read_file(path: PathLike, column: str) -> dict[tuple[str, str], float]:
    """The values by problem, or "" for any, and instance.

    The columns are `instance`, the chosen one, and optionally `problem`. An empty cell is no reference.
    """
    with files.naming(path):
        sheet = load_csv(files.decode(files.read_bytes(Path(path)), []))
        table = Table(sheet)
        numbers = Numbers([sheet], [])
        name_column = table.require(["instance"])
        value_column = table.require([column])
        problem_column = table.find(["problem"])
        found: dict[tuple[str, str], float] = {}
        for row in table.rows:
            name = row.name(name_column)
            problem = "" if problem_column is None else row.text(problem_column)
            if row.is_empty(value_column):
                continue
            value = numbers.plain(row, value_column)
            if found.setdefault((problem, name), value) != value:
                raise row.error(value_column, f"a second, different value for {shown(name)}")
    return found


def problem_of(record: Record) -> str:
    """What the column `problem` calls a run's problem, such as "no-wait" or "max-tardiness setups".

    It is the flow, or for the default flow the kind of shop. Any objective but the default comes before that.
    """
    kind = record["flow"]
    if kind == DEFAULT_FLOW.name and not record.get("permutation"):
        kind = "flexible" if record["machines"] > record["stages"] else "non-permutation"
    elif kind == DEFAULT_FLOW.name:
        kind = "setups" if record.get("has_setups") else "permutation"
    return str(kind if record["objective"] == DEFAULT_OBJECTIVE.name else f"{record['objective']} {kind}")
