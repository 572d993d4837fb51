"""From files to sheets of cells, whatever saved them."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, time
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from flowshop.instances import limits
from flowshop.instances.errors import InputError
from flowshop.instances.formats import files

DELIMITERS = ";\t|,"  # between equals the earlier wins: a comma may be a decimal mark

# The delimiter is guessed from the start of the file: enough lines to outweigh some titles.
SAMPLE_LINES = 60
SAMPLE_LETTERS = 200_000

# openpyxl reads the sheets row by row, but holds all the rest of a workbook in memory.
MOST_BYTES_OUTSIDE_SHEETS = limits.FILE_BYTES // 8
_FORMULA_WITHOUT_VALUE = re.compile(rb"(</f>|<f[^>]*/>)\s*(<v\s*/>|<v></v>|</c>)")
_LITERALS_IN_A_FORMAT = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')
_LAST_YEAR_OF_DURATIONS = 1900  # a spreadsheet shows a duration of a day or more as a date in that year


class Sheet(NamedTuple):
    """Raw cells, before anything is known of their meaning."""

    place: str  # how a message names it. Empty for a file that is one sheet
    rows: list[tuple[int, Sequence[Any]]]  # those that hold something, with their numbers
    commas: bool = False  # whether they separate its cells


class Uncalculated:
    """The cell of a formula that was saved without its value."""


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
    return Sheet(place, rows, commas=delimiter == ",")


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
    import openpyxl

    with _reading_workbook():
        archive = zipfile.ZipFile(io.BytesIO(data))
        sizes = {
            entry.filename: entry.file_size for entry in archive.infolist() if "media/" not in entry.filename
        }
        rest = sum(size for name, size in sizes.items() if "worksheets/" not in name)
        if sum(sizes.values()) > limits.FILE_BYTES or rest > MOST_BYTES_OUTSIDE_SHEETS:
            raise InputError(
                f"the workbook unpacks to more than the limit of {limits.FILE_MEGABYTES} MB, "
                "or an eighth of that outside the sheets"
            )
        values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)

    def rows_of(sheet: Any) -> Any:
        sheet.reset_dimensions()  # the size that a file declares is often wrong
        return sheet.iter_rows(values_only=True)

    def load(title: str, most_rows: int) -> Sheet:
        with _reading_workbook():
            rows = rows_of(values[title])
            if _FORMULA_WITHOUT_VALUE.search(archive.read(values[title]._worksheet_path)):
                formulas = rows_of(openpyxl.load_workbook(io.BytesIO(data), read_only=True)[title])
                texts = values[title].iter_rows()
                rows = (list(map(_calculated, *pair)) for pair in zip(texts, formulas, strict=False))
            filled = _filled(enumerate(rows, 1), most_rows, f"sheet {title}")
            return Sheet(f"sheet {title}", _with_dates_alone(filled, values[title]))

    return {sheet.title: partial(load, sheet.title) for sheet in values.worksheets}


def _with_dates_alone(rows: list[tuple[int, Sequence[Any]]], sheet: Any) -> list[tuple[int, Sequence[Any]]]:
    """Make a `date` of each midnight whose cell shows no time. Only a sheet that has one is read again."""
    unsure = {
        number: row for number, row in rows if datetime in map(type, row) and any(map(_is_midnight, row))
    }
    if not unsure:
        return rows
    for number, cells in enumerate(sheet.iter_rows(max_row=max(unsure)), 1):
        if number in unsure:
            unsure[number] = [
                value.date() if _is_midnight(value) and not _shows_time(cell.number_format) else value
                for value, cell in zip(unsure[number], cells, strict=False)
            ]
    return [(number, unsure.get(number, row)) for number, row in rows]


def _is_midnight(value: object) -> bool:
    return isinstance(value, datetime) and value.time() == time() and value.year > _LAST_YEAR_OF_DURATIONS


def _shows_time(number_format: str) -> bool:
    return "h" in _LITERALS_IN_A_FORMAT.sub("", number_format).lower()


def _calculated(cell: Any, formula: Any) -> Any:
    """The cell's saved value. A formula that gives empty text has one, and is an empty cell."""
    if cell.value is None and formula is not None and cell.data_type == "n":
        return Uncalculated()
    return cell.value


@contextmanager
def _reading_workbook() -> Iterator[None]:
    """openpyxl fails in many ways on a damaged file, and warns of styles that do not matter here."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except InputError:
            raise
        except Exception:
            raise InputError(
                "this is no xlsx workbook, or a damaged one: save it again as .xlsx or .csv"
            ) from None
