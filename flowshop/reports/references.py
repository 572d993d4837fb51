"""Published values to measure runs against, from a CSV file."""

from pathlib import Path
from typing import Any

from flowshop.instances.errors import InputError, shown
from flowshop.instances.flows import BUFFERED
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.loading import load_csv
from flowshop.instances.formats.sheets.table import Table
from flowshop.instances.objectives import MAKESPAN

References = dict[tuple[str, str], float]  # by problem, or "" for any, and instance


def read_references(path: PathLike, column: str) -> References:
    """The columns are `instance`, the chosen one, and optionally `problem`. An empty cell is no reference."""
    with files.naming(path):
        sheet = load_csv(files.decode(files.read_bytes(Path(path)), []))
        table, numbers, found = Table(sheet), Numbers([sheet], []), References()
        instance, value, problem = (
            table.require(["instance"]),
            table.require([column]),
            table.find(["problem"]),
        )
        for row in table.rows:
            key = "" if problem is None else row.text(problem), row.name(instance)
            if (
                not row.is_empty(value)
                and found.setdefault(key, number := numbers.plain(row, value)) != number
            ):
                raise InputError(f"{row.place(value)}: a second, different value for {shown(key[1])}")
    return found


def reference_for(references: References, record: dict[str, Any]) -> float | None:
    names = record["instance"], record["instance"].removesuffix("_Gap")  # as the VRF files are named
    return next(
        (
            references[key]
            for kind in (problem_of(record), "")
            for name in names
            if (key := (kind, name)) in references
        ),
        None,
    )


def problem_of(record: dict[str, Any]) -> str:
    """For makespan the flow, or if that is buffered the kind of shop. For a sum, its name comes first."""
    kind = record["flow"]
    if kind == BUFFERED.name and not record.get("permutation"):
        kind = "flexible" if record["machines"] > record["stages"] else "non-permutation"
    elif kind == BUFFERED.name:
        kind = "setups" if record.get("has_setups") else "permutation"
    return str(kind if record["objective"] == MAKESPAN.name else f"{record['objective']} {kind}")
