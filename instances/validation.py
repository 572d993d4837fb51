"""From the nested lists and arrays of an instance's fields to float arrays, or a message that says where.

NaN stands for null in the arrays.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, assert_never

import numpy as np

from flowshop.instances import limits
from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.errors import InputError, shown
from flowshop.instances.fields import FIELDS, Field, Moment, Shape
from flowshop.instances.wall_clock import WallClock, iso_moment

LARGEST_NUMBER_AS_NAME = 10**30  # far above any order number, and far below where `str` refuses
NOT_IN_A_NAME = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")  # a workbook cannot hold these


def is_list(value: object) -> bool:
    """Is it a list, a tuple, a range or an array? Text is not."""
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
    if (quick := _quickly(row, 1)) is not None:
        return quick
    return np.array([number(value, place_of(i), nullable) for i, value in enumerate(row)], float)


def name(value: object, place: str) -> str:
    """A name is text. A whole number stands for its digits."""
    if (
        isinstance(value, Integral)
        and not isinstance(value, bool)
        and abs(int(value)) < LARGEST_NUMBER_AS_NAME
    ):
        return str(value)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{place}: expected a name, found {shown(value)}")
    if len(value) > limits.NAME or NOT_IN_A_NAME.search(value):
        raise InputError(
            f"{place}: {shown(value)} is no name: that is one line of up to {limits.NAME} letters"
        )
    return str(value)


def names(value: Any, key: str, each: str, count: int) -> tuple[str, ...]:
    """Require unique names. Without any, the names are the numbers from 1."""
    if value is None:
        return tuple(str(i + 1) for i in range(count))
    seen: dict[str, int] = {}
    for i, entry in enumerate(entries(value, key, each, count), 1):
        text = name(entry, f"{key}, entry {i}")
        if seen.setdefault(text, i) != i:
            raise InputError(f"{key}: entries {seen[text]} and {i} are both named {shown(text)}")
    return tuple(seen)


def _quickly(values: Any, depth: int) -> Floats | None:
    """The quick way, for an array or a flat list of valid numbers. None sends the caller the slow way."""
    if isinstance(values, np.ndarray):
        if values.ndim != depth or values.dtype.kind not in "iuf":
            return None
        if values.dtype.kind == "f" and values.itemsize < 8:  # keep the digits that the user sees
            values = values.astype(str)
    elif depth != 1 or not set(map(type, values)) <= {int, float}:
        return None
    whole_matrix = depth == 2 and values.dtype.kind != "f"  # it may be large, so it is not copied
    try:
        array = np.asarray(values, None if whole_matrix else float)
    except OverflowError:
        return None
    return array if array.min(initial=0) >= 0 and array.max(initial=0) <= limits.NUMBER else None


class FieldReader:
    """Reads the fields of one shop, whose size it takes from `processing`. `values` holds each by its key."""

    def __init__(
        self, values: Mapping[str, Any], jobs: Any, stages: Any, machines: Any, clock: WallClock | None
    ) -> None:
        for field in FIELDS:
            if field.partner and (values[field.key] is None) != (values[field.partner] is None):
                raise InputError(f"{field.key} and {field.partner} go together: one is missing")
        self._values = values
        self._clock = clock
        rows = entries(values["processing"], "processing", "job")
        width = len(entries(rows[0], "processing, first job", "stage")) if len(rows) else 0
        limits.require_size(len(rows), width)
        self.jobs = names(jobs, "jobs", "row of processing", len(rows))
        self.stages = names(stages, "stages", "column of processing", width)
        self.machines = self._count_machines(machines)
        limits.require_size(len(self.jobs), len(self.stages), sum(self.machines))
        self.first_machine: Ints = np.cumsum([0, *self.machines])

    def has(self, key: str) -> bool:
        return self._values[key] is not None

    def read(self, field: Field) -> Floats:
        """The field in the shape that `Shop` holds, still in the user's units."""
        value = self._values[field.key]
        match field.shape:
            case Shape.BY_JOB:
                return self._by_job(field, value)
            case Shape.BETWEEN_STAGES:
                return self._between_stages(field, value)
            case Shape.BY_OPERATION:
                return self._by_operation(field, value)
            case Shape.SPANS:
                return self._spans(field, value)
            case Shape.MATRICES:
                raise TypeError("matrices are read by `setups`, which keeps the large ones apart")
        assert_never(field.shape)

    def _count_machines(self, machines: Any) -> list[int]:
        """Each stage's machines: as given, or else as many as its first list has entries, or else one."""
        if machines is not None:
            return self._given_machines(machines)
        counts: dict[int, int] = {}
        for field in FIELDS:
            table = self._values[field.key]
            has_no_lists = table is None or (isinstance(table, np.ndarray) and table.ndim == 2)
            if field.shape is not Shape.BY_OPERATION or has_no_lists:
                continue
            for row in self._rows(table, field.key):
                for stage, entry in enumerate(row):
                    if stage not in counts and is_list(entry) and len(entry):
                        counts[stage] = len(entry)
        for key in "setups", "family_setups":
            for stage, entry in enumerate(self._by_stage(key)):
                if has_matrix_by_machine(entry):
                    counts.setdefault(stage, len(entry))
        for stage, entry in enumerate(self._by_stage("downtime")):
            if has_spans_by_machine(entry):
                counts.setdefault(stage, len(entry))
        return [counts.get(stage, 1) for stage in range(len(self.stages))]

    def _given_machines(self, machines: Any) -> list[int]:
        """Require a whole number of machines for each stage."""
        row = entries(machines, "machines", "stage", len(self.stages))
        counts = numbers(row, lambda stage: f"machines, stage {self.stages[stage]}").tolist()
        for stage, count in zip(self.stages, counts, strict=True):
            if count < 1 or count % 1:
                raise InputError(
                    f"machines, stage {stage}: expected a whole number from 1 up, found {count:g}"
                )
        return [int(count) for count in counts]

    def _by_job(self, field: Field, value: Any) -> Floats:
        if value is None:
            return _defaults(field, len(self.jobs))
        row = entries(value, field.key, "job", len(self.jobs))
        if (quick := _quickly(row, 1)) is not None:
            return quick
        nullable = field.default is None
        places = [f"{field.key}, job {job}" for job in self.jobs]
        if field.moment is None:
            return numbers(row, places.__getitem__, nullable)
        is_deadline = field.moment is Moment.DEADLINE
        moments = np.array(
            [self._moment(*cell, is_deadline, nullable) for cell in zip(row, places, strict=True)]
        )
        return moments if is_deadline else moments.clip(0)

    def _between_stages(self, field: Field, value: Any) -> Floats:
        if value is None:
            return _defaults(field, len(self.stages))
        row = entries(value, field.key, "stage but the last", len(self.stages) - 1)
        return np.append(0.0, numbers(row, lambda stage: f"{field.key}, after stage {self.stages[stage]}"))

    def _by_operation(self, field: Field, value: Any) -> Floats:
        """Read a field that is shaped like `processing` as [job, machine]."""
        table = _defaults(field, len(self.jobs), self.first_machine[-1])
        if value is None:
            return table
        for job, row in enumerate(self._rows(value, field.key)):
            if (quick := _quickly(row, 1)) is not None:
                table[job] = np.repeat(quick, self.machines)
                continue
            for stage, entry in enumerate(row):
                place = f"{field.key}, job {self.jobs[job]}, stage {self.stages[stage]}"
                cells = self._cells(entry, place, self.machines[stage])
                if field.required and entry is not None and np.isnan(cells).all():
                    raise InputError(
                        f"{place}: no machine can run the job. One null in place of the list skips the stage"
                    )
                table[job, self.first_machine[stage] : self.first_machine[stage + 1]] = cells
            if field.required and np.isnan(table[job]).all():
                raise InputError(f"{field.key}, job {self.jobs[job]}: it skips every stage")
        return table

    def setups(self, key: str, each: str, labels: Sequence[str]) -> tuple[list[Floats], Ints]:
        """The matrices between the jobs or the families, and each machine's place among them or -1."""
        found: list[tuple[Any, str]] = []
        setup_matrix = np.full(self.first_machine[-1], -1)
        for stage, entry in enumerate(self._by_stage(key)):
            place = f"{key}, stage {self.stages[stage]}"
            first = self.first_machine[stage]
            if has_matrix_by_machine(entry):
                for machine, matrix in enumerate(entries(entry, place, "machine", self.machines[stage])):
                    if matrix is not None:
                        setup_matrix[first + machine] = len(found)
                        found.append((matrix, f"{place}, machine {machine + 1}"))
            elif entry is not None:
                setup_matrix[first : first + self.machines[stage]] = len(found)
                found.append((entry, place))
        limits.require_size(len(labels), len(self.stages), setup_matrices=len(found))
        return [_matrix(matrix, place, each, labels) for matrix, place in found], setup_matrix

    def _rows(self, table: Any, key: str) -> list[Sequence[Any]]:
        """Require a row for each job, with an entry for each stage."""
        rows = zip(self.jobs, entries(table, key, "job", len(self.jobs)), strict=True)
        return [entries(row, f"{key}, job {job}", "stage", len(self.stages)) for job, row in rows]

    def _by_stage(self, key: str) -> Sequence[Any]:
        value = self._values[key]
        return [] if value is None else entries(value, key, "stage", len(self.stages))

    def _spans(self, field: Field, value: Any) -> Floats:
        """Read a field of spans as [machine, span, from or to]."""
        lists: list[list[tuple[float, float]]] = [[] for _ in range(self.first_machine[-1])]
        for stage, entry in enumerate(self._by_stage(field.key)):
            place = f"{field.key}, stage {self.stages[stage]}"
            first, stop = self.first_machine[stage : stage + 2]
            if has_spans_by_machine(entry):
                listed = enumerate(entries(entry, place, "machine", self.machines[stage]), 1)
                lists[first:stop] = [
                    self._span_list(own, f"{place}, machine {number}") for number, own in listed
                ]
            else:
                lists[first:stop] = [self._span_list(entry, place)] * self.machines[stage]
        longest = max(1, *map(len, lists))
        if longest * len(lists) > limits.SPANS:
            raise InputError(f"{field.key}: machines × spans is above the limit of {limits.SPANS:,}")
        table = np.zeros((len(lists), longest, 2))
        for row, spans in zip(table, lists, strict=True):
            row[: len(spans)] = np.reshape(spans, (-1, 2))
        return table

    def _span_list(self, value: Any, place: str) -> list[tuple[float, float]]:
        """Require a list of [from, to]. What lies before time 0 is cut off."""
        spans = []
        for count, span in enumerate([] if value is None else entries(value, place, "span"), 1):
            own = f"{place}, span {count}"
            given = entries(span, own, "of from and to", 2)
            begin = self._moment(given[0], own, end_of_day=False)
            end = self._moment(given[1], own, end_of_day=True)
            if end < begin:
                raise InputError(
                    f"{own}: it ends at {shown(given[1])}, before it begins at {shown(given[0])}"
                )
            spans.append((max(0, begin), max(0, end)))
        return spans

    def _moment(self, value: Any, place: str, end_of_day: bool, nullable: bool = False) -> float:
        """Require a time. In a shop with an origin it may be a date, and may lie before time 0."""
        if self._clock and isinstance(value, str | date):
            return self._clock.units(iso_moment(value, place), end_of_day)
        if isinstance(value, date):
            raise InputError(f"{place}: the date {shown(value)} needs an origin and a time_unit")
        if self._clock and isinstance(value, Real) and value < 0:
            return -number(-value, place)
        return number(value, place, nullable)

    @staticmethod
    def _cells(entry: Any, place: str, machines: int) -> Floats | float:
        """One job's entry at one stage: a number for all its machines, or one for each."""
        if not is_list(entry):
            return number(entry, place, nullable=True)
        row = entries(entry, place, "machine", machines)
        return numbers(row, lambda machine: f"{place}, machine {machine + 1}", nullable=True)


def _matrix(value: Any, place: str, each: str, labels: Sequence[str]) -> Floats:
    """Require a matrix [previous, next] between the jobs or the families of these names."""
    count = len(labels)
    rows = entries(value, place, f"previous {each}", count)
    if (quick := _quickly(rows, 2)) is not None and quick.shape == (count, count):
        return quick

    def after(previous: str, row: Any) -> Floats:
        own = f"{place}, from {each} {previous}"
        return numbers(entries(row, own, f"next {each}", count), lambda i: f"{own} to {each} {labels[i]}")

    return np.array([after(previous, row) for previous, row in zip(labels, rows, strict=True)])


def _defaults(field: Field, *shape: int) -> Floats:
    return np.full(shape, math.nan if field.default is None else field.default, float)


def has_matrix_by_machine(entry: Any) -> bool:
    """Is this stage's entry in `setups` a list of matrices, not one matrix?"""
    if not is_list(entry) or not len(entry):
        return False
    first = next((part for part in entry if part is not None), None)
    return first is None or (is_list(first) and len(first) > 0 and is_list(first[0]))


def has_spans_by_machine(entry: Any) -> bool:
    """Is this stage's entry in `downtime` a list of spans for each machine, not one list for all?"""
    if not is_list(entry) or not len(entry):
        return False
    first = next((part for part in entry if part is not None and not (is_list(part) and not len(part))), None)
    return first is None or (is_list(first) and is_list(first[0]))
