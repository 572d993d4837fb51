"""From the nested lists and arrays of an instance's fields to float arrays, or a message that says where.

NaN stands for null in the arrays.
"""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from flowshop.instances import limits
from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.errors import InputError, shown


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)


def entries(value: Any, place: str, each: str, count: int | None = None) -> Sequence[Any]:
    """Require a list with one entry for each job, stage or machine."""
    if hasattr(value, "__array__"):
        value = np.asarray(value)
    if not is_list(value):
        raise InputError(f"{place}: expected a list with one entry for each {each}, found {shown(value)}")
    if count is not None and len(value) != count:
        expected = f"{count} {'entry' if count == 1 else 'entries'}"
        raise InputError(f"{place}: expected {expected}, one for each {each}, found {len(value)}")
    listed: Sequence[Any] = value
    return listed


def number(value: Any, place: str, nullable: bool = False, most: int = limits.NUMBER) -> float:
    """Require one non-negative number."""
    if value is None and nullable:
        return math.nan
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or value != value:
        raise InputError(f"{place}: expected a number, found {shown(value)}")
    if value < 0:
        raise InputError(f"{place}: {shown(value)} is negative")
    if value > most:  # type: ignore[operator]
        raise InputError(f"{place}: {shown(value)} is above the limit of {most:.0e}")
    return float(value)


def numbers(row: Sequence[Any], place_of: Callable[[int], str], nullable: bool = False) -> Floats:
    """Require a row of non-negative numbers."""
    if (plain := _plain(row, 1)) is not None:
        return plain
    return np.array([number(value, place_of(i), nullable) for i, value in enumerate(row)], float)


def name(value: object, place: str) -> str:
    """A name is text. A whole number stands for its digits."""
    if isinstance(value, Integral) and not isinstance(value, bool) and abs(int(value)) < 10**30:
        return str(value)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{place}: expected a name, found {shown(value)}")
    if len(value) > limits.NAME or re.search("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", value):
        raise InputError(
            f"{place}: {shown(value)} is no name: that is one line of up to {limits.NAME} letters"
        )
    return str(value)


def names(value: Any, key: str, each: str, count: int) -> tuple[str, ...]:
    if value is None:
        return tuple(str(i + 1) for i in range(count))
    seen: dict[str, int] = {}
    for i, entry in enumerate(entries(value, key, each, count), 1):
        text = name(entry, f"{key}, entry {i}")
        if seen.setdefault(text, i) != i:
            raise InputError(f"{key}: entries {seen[text]} and {i} are both named {shown(text)}")
    return tuple(seen)


def _plain(values: Any, depth: int) -> Floats | None:
    """The quick way, for an array or a flat list of valid numbers. None sends the caller the slow way."""
    if isinstance(values, np.ndarray):
        if values.ndim != depth or values.dtype.kind not in "iuf":
            return None
        if values.dtype.kind == "f" and values.itemsize < 8:  # keep the digits that the user sees
            values = values.astype(str)
    elif depth != 1 or not set(map(type, values)) <= {int, float}:
        return None
    try:
        array = np.asarray(
            values, None if depth == 2 and values.dtype.kind != "f" else float
        )  # large and whole
    except OverflowError:
        return None
    return array if array.min(initial=0) >= 0 and array.max(initial=0) <= limits.NUMBER else None


class Fields:
    """Reads the fields of one shop, whose size it takes from `processing`."""

    def __init__(self, processing: Any, jobs: Any, stages: Any, machines: Any) -> None:
        rows = entries(processing, "processing", "job")
        width = len(entries(rows[0], "processing, first job", "stage")) if len(rows) else 0
        limits.require_size(len(rows), width)
        self.jobs = names(jobs, "jobs", "row of processing", len(rows))
        self.stages = names(stages, "stages", "column of processing", width)
        self._machines: list[int | None] = [None] * width
        if machines is not None:
            for stage, count in enumerate(self.by_stage(machines, "machines").tolist()):
                if count < 1 or count % 1:
                    place = f"machines, stage {self.stages[stage]}"
                    raise InputError(f"{place}: expected a whole number from 1 up, found {count:g}")
                self._machines[stage] = int(count)

    def count_machines(self, tables: dict[str, Any], setups: Any) -> None:
        """Take each stage's machines from its first list, where `machines` did not give them."""
        for key, table in tables.items():
            if table is not None and not (isinstance(table, np.ndarray) and table.ndim == 2):
                for row in self._rows(table, key):
                    for stage, entry in enumerate(row):
                        if self._machines[stage] is None and is_list(entry) and len(entry):
                            self._machines[stage] = len(entry)
        for stage, entry in enumerate(self._setup_entries(setups)):
            if self._machines[stage] is None and _by_machine(entry):
                self._machines[stage] = len(entry)
        self.machines = [count or 1 for count in self._machines]
        limits.require_size(len(self.jobs), len(self.stages), sum(self.machines))
        self.first_machine: Ints = np.cumsum([0, *self.machines])

    def by_job(self, value: Any, key: str, default: float) -> Floats:
        if value is None:
            return np.full(len(self.jobs), default, float)
        row = entries(value, key, "job", len(self.jobs))
        return numbers(row, lambda job: f"{key}, job {self.jobs[job]}", nullable=math.isnan(default))

    def by_stage(self, value: Any, key: str) -> Floats:
        row = entries(value, key, "stage", len(self.stages))
        return numbers(row, lambda stage: f"{key}, stage {self.stages[stage]}")

    def transfer(self, value: Any) -> Floats:
        """The transfer before each stage."""
        if value is None:
            return np.zeros(len(self.stages))
        row = entries(value, "transfer", "stage but the last", len(self.stages) - 1)
        return np.append(0.0, numbers(row, lambda stage: f"transfer, after stage {self.stages[stage]}"))

    def table(self, value: Any, key: str, required: bool = False) -> Floats:
        """Read a field shaped like `processing` as [job, machine]."""
        table = np.full((len(self.jobs), self.first_machine[-1]), math.nan)
        if value is None:
            return table
        for job, row in enumerate(self._rows(value, key)):
            if (plain := _plain(row, 1)) is not None:
                table[job] = np.repeat(plain, self.machines)
                continue
            for stage, entry in enumerate(row):
                place = f"{key}, job {self.jobs[job]}, stage {self.stages[stage]}"
                cells = self._cells(entry, place, self.machines[stage], nullable=not required)
                if required and np.isnan(cells).all():
                    raise InputError(f"{place}: no machine can run the job")
                table[job, self.first_machine[stage] : self.first_machine[stage + 1]] = cells
        return table

    def setups(self, value: Any) -> tuple[list[Floats], Ints]:
        """The matrices, and each machine's place among them or -1."""
        found: list[tuple[Any, str]] = []
        setup_matrix = np.full(self.first_machine[-1], -1)
        for stage, entry in enumerate(self._setup_entries(value)):
            place, first = f"setups, stage {self.stages[stage]}", self.first_machine[stage]
            if _by_machine(entry):
                for machine, matrix in enumerate(entries(entry, place, "machine", self.machines[stage])):
                    if matrix is not None:
                        setup_matrix[first + machine] = len(found)
                        found.append((matrix, f"{place}, machine {machine + 1}"))
            elif entry is not None:
                setup_matrix[first : first + self.machines[stage]] = len(found)
                found.append((entry, place))
        limits.require_size(len(self.jobs), len(self.stages), setup_matrices=len(found))
        return [self._matrix(matrix, place) for matrix, place in found], setup_matrix

    def _rows(self, table: Any, key: str) -> list[Sequence[Any]]:
        rows = zip(self.jobs, entries(table, key, "job", len(self.jobs)), strict=True)
        return [entries(row, f"{key}, job {job}", "stage", len(self.stages)) for job, row in rows]

    def _setup_entries(self, setups: Any) -> Sequence[Any]:
        return [] if setups is None else entries(setups, "setups", "stage", len(self.stages))

    @staticmethod
    def _cells(entry: Any, place: str, machines: int, nullable: bool) -> Floats | float:
        if not is_list(entry):
            return number(entry, place, nullable)
        row = entries(entry, place, "machine", machines)
        return numbers(row, lambda machine: f"{place}, machine {machine + 1}", nullable=True)

    def _matrix(self, value: Any, place: str) -> Floats:
        count = len(self.jobs)
        rows = entries(value, place, "previous job", count)
        if (plain := _plain(rows, 2)) is not None and plain.shape == (count, count):
            return plain
        return np.array([self._setups_after(job, rows[i], place) for i, job in enumerate(self.jobs)])

    def _setups_after(self, job: str, row: Any, place: str) -> Floats:
        place = f"{place}, from job {job}"
        row = entries(row, place, "next job", len(self.jobs))
        return numbers(row, lambda following: f"{place} to job {self.jobs[following]}")


def _by_machine(entry: Any) -> bool:
    """Is this stage's entry in `setups` a list of matrices, not one matrix?"""
    if not is_list(entry) or not len(entry):
        return False
    first = next((part for part in entry if part is not None), None)
    return first is None or (is_list(first) and len(first) > 0 and is_list(first[0]))
