"""Published values to measure runs against, from a CSV file."""

from itertools import product
from pathlib import Path
from typing import Any

from flowshop.instances.errors import shown
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.loading import load_csv
from flowshop.instances.formats.sheets.table import Table
from flowshop.instances.instance_data import DEFAULT_FLOW, DEFAULT_OBJECTIVE

References = dict[tuple[str, str], float]  # by problem, or "" for any, and instance


def read_references(path: PathLike, column: str) -> References:
    """The columns are `instance`, the chosen one, and optionally `problem`. An empty cell is no reference."""
    with files.naming(path):
        sheet = load_csv(files.decode(files.read_bytes(Path(path)), []))
        table = Table(sheet)
        numbers = Numbers([sheet], [])
        name_column = table.require(["instance"])
        value_column = table.require([column])
        problem_column = table.find(["problem"])
        found: References = {}
        for row in table.rows:
            name = row.name(name_column)
            problem = "" if problem_column is None else row.text(problem_column)
            if row.is_empty(value_column):
                continue
            value = numbers.plain(row, value_column)
            if found.setdefault((problem, name), value) != value:
                raise row.error(value_column, f"a second, different value for {shown(name)}")
    return found


def reference_for(references: References, record: dict[str, Any]) -> float | None:
    """The reference of a run's shop for its problem, or else for any problem, or None."""
    names = record["instance"], record["instance"].removesuffix("_Gap")  # as the VRF files are named
    for key in product((problem_of(record), ""), names):
        if key in references:
            return references[key]
    return None


def problem_of(record: dict[str, Any]) -> str:
    """What the column `problem` calls a run's problem, such as "no-wait" or "max-tardiness setups".

    It is the flow, or for the default flow the kind of shop. Any objective but the default comes before that.
    """
    kind = record["flow"]
    if kind == DEFAULT_FLOW.name and not record.get("permutation"):
        kind = "flexible" if record["machines"] > record["stages"] else "non-permutation"
    elif kind == DEFAULT_FLOW.name:
        kind = "setups" if record.get("has_setups") else "permutation"
    return str(kind if record["objective"] == DEFAULT_OBJECTIVE.name else f"{record['objective']} {kind}")
