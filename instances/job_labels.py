"""What an instance says of its jobs in words: their families, and the columns that are carried into plans."""

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from flowshop.instances import limits, validation
from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.errors import InputError, shown

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,8})(\.[0-9]{1,6})?")  # unlike 007, or a long order number


class Families(NamedTuple):
    """The families of a shop, which may list some that no job has."""

    names: tuple[str, ...]  # in the order of the rows and columns of their setups
    of_job: tuple[str, ...]

    def in_use(self, matrices: list[Floats]) -> tuple[list[Floats], Ints]:
        """The matrices without the setups that cannot occur, and each job's row in them.

        Those would else count for the shop's tick, and make it another shop than the same one given by job.
        """
        index = {name: row for row, name in enumerate(self.names)}
        used, rows, sizes = np.unique(
            [index[name] for name in self.of_job], return_inverse=True, return_counts=True
        )
        can_occur = ~np.diag(sizes == 1)
        return [matrix[np.ix_(used, used)] * can_occur for matrix in matrices], rows


class Setups(NamedTuple):
    """The setups of a shop, still in the user's units."""

    matrices: list[Floats]
    of_machine: Ints  # its matrix, or -1
    families: Families | None  # None if the matrices are between jobs

    def as_tuples(self) -> list[tuple[tuple[float, ...], ...]]:
        """The matrices as a field reads back: whole numbers are ints."""
        return [
            tuple(tuple(time if time % 1 else int(time) for time in row) for row in matrix.tolist())
            for matrix in self.matrices
        ]


def read_setups(reader: validation.FieldReader, family: Any, names: Any) -> Setups:
    """Require setups between jobs or between families, or none."""
    families = _families(family, names, reader.jobs)
    if reader.has("family_setups") != (families is not None):
        raise InputError("family and family_setups go together: one is missing")
    if families is None:
        return Setups(*reader.setups("setups", "job", reader.jobs), None)
    if reader.has("setups"):
        raise InputError("give setups or family_setups, not both")
    matrices, of_machine = reader.setups("family_setups", "family", families.names)
    return Setups(matrices, of_machine, families if matrices else None)


def _families(family: Any, families: Any, jobs: tuple[str, ...]) -> Families | None:
    """Require each job's family. Unless listed, the families come in the order of their first jobs."""
    if family is None:
        if families is not None:
            raise InputError("families needs the key family, with each job's family")
        return None
    given = zip(jobs, validation.entries(family, "family", "job", len(jobs)), strict=True)
    of_job = tuple(validation.name(name, f"family, job {job}") for job, name in given)
    if families is None:
        return Families(tuple(dict.fromkeys(of_job)), of_job)
    count = len(validation.entries(families, "families", "family"))
    names = validation.names(families, "families", "family", count)
    if unknown := set(of_job) - set(names):
        job, name = next(pair for pair in zip(jobs, of_job, strict=True) if pair[1] in unknown)
        raise InputError(f"family, job {job}: {shown(name)} is none of the families")
    return Families(names, of_job)


def read_carried(carried: Any, jobs: tuple[str, ...]) -> dict[str, tuple[str | float | None, ...]]:
    """Require columns by their heading, each with a text, a number or null for each job.

    A column is all numbers or all texts, whichever kind of file it came from.
    """
    if carried is None:
        return {}
    if not isinstance(carried, Mapping):
        raise InputError(f"carried: expected an object with a list for each heading, found {shown(carried)}")
    if len(carried) > limits.STAGES:
        raise InputError(f"carried: {len(carried):,} columns are more than the limit of {limits.STAGES}")
    columns = {}
    for key, column in carried.items():
        place = f"carried, {(heading := validation.name(key, 'carried'))}"
        cells = zip(jobs, validation.entries(column, place, "job", len(jobs)), strict=True)
        texts = [_carried_text(cell, f"{place}, job {job}") for job, cell in cells]
        are_numbers = all(text is None or _PLAIN_NUMBER.fullmatch(text) for text in texts)
        columns[heading] = tuple(json.loads(text) if text and are_numbers else text for text in texts)
    return columns


def _carried_text(cell: Any, place: str) -> str | None:
    """The cell as one line that a workbook can hold, or None if it is empty."""
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < limits.HORIZON:
        return f"{float(cell):.15g}"
    if cell is not None and not isinstance(cell, str):
        raise InputError(
            f"{place}: expected a text, a number of up to 15 digits or null, found {shown(cell)}"
        )
    return " ".join(validation.NOT_IN_A_NAME.sub(" ", cell or "").split()) or None
