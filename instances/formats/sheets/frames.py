"""From pandas' data frames to sheets of cells, so that they are read by the same rules as files."""

import sys
from collections.abc import Mapping
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any, Protocol

import numpy as np

from flowshop.instances import limits
from flowshop.instances.errors import InputError
from flowshop.instances.formats.sheets.loading import Book, Sheet


class DataFrame(Protocol):
    """Stands for pandas' class, which need not be installed."""

    @property
    def iloc(self) -> Any: ...


def book_of(source: object) -> Book | None:
    """The sheets of a data frame, or of several by their titles. None for anything else."""
    pandas = sys.modules.get("pandas")  # whoever has a frame has imported it
    if pandas is None:
        return None
    if isinstance(source, pandas.DataFrame):
        return {"jobs": partial(_sheet, source, "")}
    frames = source if isinstance(source, Mapping) else {}
    if frames and all(isinstance(frame, pandas.DataFrame) for frame in frames.values()):
        return {str(title): partial(_sheet, frame, f"sheet {title}") for title, frame in frames.items()}
    return None


def _sheet(frame: Any, place: str, most_rows: int) -> Sheet:
    """As `to_excel` would save it, but without the numbers that pandas gives to nameless rows and columns."""
    if len(frame) > most_rows or frame.size > limits.CELLS:
        raise InputError(f"more than the limit of {most_rows:,} rows or {limits.CELLS:,} cells")
    index = frame.index
    headings = [_heading(label) for label in frame.columns]
    columns = [_cells(frame.iloc[:, column]) for column in range(len(headings))]
    has_headings = list(frame.columns) != list(range(len(headings))) or index.name is not None
    # pandas' own index begins with 0. After a filter it may not, and then the rules will pass it over.
    is_numbered = index.name is None and index.nlevels == 1 and index.dtype.kind in "iu"
    if not (is_numbered and (0 in index or index.has_duplicates or not has_headings)):
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        headings = [*(_heading(level.name) for level in levels), *headings]
        columns = [*(_cells(level.to_series()) for level in levels), *columns]
    rows = [headings] * has_headings + [list(row) for row in zip(*columns, strict=True)]
    filled = [
        (number, row) for number, row in enumerate(rows, 1) if any(cell not in (None, "") for cell in row)
    ]
    return Sheet(place, list(filled))


def _heading(label: Any) -> Any:
    """Of several levels the lowest that says something. `read_csv` calls an empty heading "Unnamed: 3"."""
    levels = label if isinstance(label, tuple) else [label]
    named = [own for own in levels if own is not None and own == own and not str(own).startswith("Unnamed: ")]
    return next((_plain(own) for own in reversed(named) if own != ""), None)


def _cells(series: Any) -> list[Any]:
    """pandas has no date without a time, so a column whose times are all midnight is one of dates."""
    is_narrow = getattr(series.dtype, "itemsize", 8) < 8 and series.dtype.kind == "f"
    values = zip(series.array if is_narrow else series.tolist(), series.isna().tolist(), strict=True)
    cells = [None if is_missing else _plain(value) for value, is_missing in values]
    if all(cell.time() == time() for cell in cells if isinstance(cell, datetime)):
        return [cell.date() if isinstance(cell, datetime) else cell for cell in cells]
    return cells


def _plain(value: Any) -> Any:
    """What a workbook's cell would hold."""
    if isinstance(value, np.floating):
        return float(str(value))  # the digits that the user sees
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, datetime):
        if value.tzinfo:
            return value.isoformat(" ", "seconds")  # it is refused as a date, with its place
        return datetime.combine(value.date(), value.time())
    if isinstance(value, timedelta):
        return timedelta(seconds=value.total_seconds())
    return value if isinstance(value, str | int | float | time) else str(value)
