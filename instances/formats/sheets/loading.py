"""From files to sheets of cells, whatever saved them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from flowshop.instances import limits
from flowshop.instances.errors import InputError
from flowshop.instances.formats import files
from flowshop.instances.formats.xlsx import merges
from flowshop.instances.formats.xlsx.workbook import Tab, Workbook, refusing_damage
from flowshop.instances.formats.xlsx.worksheet import Worksheet

DELIMITERS = ";\t|,"  # between equals the earlier wins: a comma may be a decimal mark

# The delimiter is guessed from the start of the file: enough lines to outweigh some titles.
SAMPLE_LINES = 60
SAMPLE_LETTERS = 200_000

ERROR_VALUE = re.compile(r"#(N/[ABD]|NV|[A-Z¡¿/0]{3,12}[!?])")  # such as #N/A or #REF!, in several languages


class Unseen(NamedTuple):
    """Where a sheet holds more, or perhaps less, than its user sees."""

    sheet: bool = False  # whether it is hidden
    rows: Sequence[int] = ()  # the numbers of those that are hidden, and hold something
    columns: Sequence[int] = ()  # likewise, from 0
    merged: Sequence[str] = ()  # the ranges, such as D2:D3, whose value was put into several cells
    doubtful_zero: tuple[int, int] | None = None  # the row and column of a formula that may be uncomputed
    error_text: tuple[int, int] | None = None  # likewise, of a CSV file's first text such as #N/A


class Sheet(NamedTuple):
    """Raw cells, before anything is known of their meaning."""

    place: str  # how a message names it. Empty for a file that is one sheet
    rows: list[tuple[int, Sequence[Any]]]  # those that hold something, with their numbers
    commas: bool = False  # whether they separate its cells
    unseen: Unseen = Unseen()


Book: TypeAlias = dict[str, Callable[[int], Sheet]]  # by name; a sheet is read on demand, up to so many rows


def load_csv(text: str, most_rows: int = limits.LINES, place: str = "") -> Sheet:
    """The delimiter is that of a first line like "sep=;", or else the one that gives the most even rows."""
    first_number = 1
    if match := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        delimiter = match[1]
        text = text[match.end() :]
        first_number = 2
    else:
        sample = text[:SAMPLE_LETTERS].lstrip("\n").split("\n")[:SAMPLE_LINES]
        delimiter = max(DELIMITERS, key=partial(_regularity, sample))
    if text.count(delimiter) > limits.CELLS or text.count("\n") > limits.LINES:
        cause = f"more than the limit of {limits.CELLS:,} cells or {limits.LINES:,} lines"
        raise InputError(f"{place}: {cause}" if place else cause)
    if delimiter in '"\n ':
        raise InputError(f"line 1: {delimiter!r} cannot separate cells")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = _filled(enumerate(reader, first_number), most_rows, place)
    except csv.Error:
        where = within(place, f"line {reader.line_num}")
        raise InputError(f"{where}: a cell is too long, or its quote is not closed") from None
    unseen = Unseen(error_text=_first_error_value(rows) if ERROR_VALUE.search(text) else None)
    return Sheet(place, rows, commas=delimiter == ",", unseen=unseen)


def _first_error_value(rows: list[tuple[int, Sequence[Any]]]) -> tuple[int, int] | None:
    """A CSV file cannot tell an error from a name that looks like one."""
    places = ((number, column, cell) for number, cells in rows for column, cell in enumerate(cells))
    return next(((number, column) for number, column, cell in places if ERROR_VALUE.fullmatch(cell)), None)


def within(place: str, part: str) -> str:
    """How a message names a part of a sheet, such as a row."""
    return f"{place}, {part}" if place else part


def _regularity(lines: list[str], delimiter: str) -> int:
    """How many of the lines this delimiter cuts into the same number of cells."""
    widths = Counter(re.sub(r'"[^"]*"', "", line).count(delimiter) for line in lines)
    return max((count for width, count in widths.items() if width), default=0)


def _filled(
    rows: Iterable[tuple[int, Sequence[Any]]], most: int, place: str
) -> list[tuple[int, Sequence[Any]]]:
    """The rows that hold something, of which there may be `most`."""
    kept = []
    cells = 0
    for number, row in rows:
        cells += len(row)
        if any(cell is not None and (not isinstance(cell, str) or cell.strip()) for cell in row):
            kept.append((number, row))
        if len(kept) > most or cells > limits.CELLS or number > limits.LINES or len(row) > limits.COLUMNS:
            limit = (
                f"{limits.JOBS:,} jobs"
                if most < limits.LINES and len(kept) > most
                else f"{limits.CELLS:,} cells in {limits.COLUMNS:,} columns"
            )
            raise InputError(within(place, f"row {number}: the sheet goes past the limit of {limit}"))
    return kept


def open_folder(folder: Path, notices: list[str]) -> Book:
    """Each CSV file is a sheet, named by its stem."""

    def load(path: Path, most_rows: int) -> Sheet:
        with files.naming(path.name):
            text = files.decode(files.read_bytes(path), notices)
        return load_csv(text, most_rows, path.name)

    paths = sorted(
        path for path in folder.iterdir() if path.suffix.lower() == ".csv" and not path.name.startswith(".")
    )
    return {path.stem: partial(load, path) for path in paths}


def open_workbook(data: bytes) -> Book:
    """The sheets of an xlsx file, with the saved values of its formulas."""
    with refusing_damage():
        workbook = Workbook(data)
    return {tab.title: partial(_load_worksheet, workbook, tab) for tab in workbook.tabs}


def _load_worksheet(workbook: Workbook, tab: Tab, most_rows: int) -> Sheet:
    place = f"sheet {tab.title}"
    worksheet = Worksheet(workbook, tab.part)
    with refusing_damage():
        rows = _filled(worksheet.rows(), most_rows, place)
    shared = []
    if worksheet.merges:
        by_number = {number: list(cells) for number, cells in rows}
        with files.naming(place):
            shared = merges.spread(by_number, worksheet.merges)
        rows = _filled(by_number.items(), most_rows, place)
    unseen = Unseen(
        sheet=tab.hidden,
        rows=[number for number, _ in rows if number in worksheet.hidden_rows],
        columns=sorted(worksheet.hidden_columns & _used_columns(rows)) if worksheet.hidden_columns else (),
        merged=shared,
        doubtful_zero=worksheet.doubtful_zero,
    )
    return Sheet(place, rows, unseen=unseen)


def _used_columns(rows: list[tuple[int, Sequence[Any]]]) -> set[int]:
    return {column for _, cells in rows for column, cell in enumerate(cells) if cell not in (None, "")}
