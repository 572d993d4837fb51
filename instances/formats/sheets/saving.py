"""From sheets of cells to files in which every text stays text."""

import csv
import io
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from flowshop.instances.errors import InputError
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.sheets import words

Rows: TypeAlias = Sequence[Sequence[Any]]

# A workbook's column is as wide as the longest text in its first rows, in letters.
MEASURED_ROWS = 200
COLUMN_MARGIN = 3
WIDEST_COLUMN = 40


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """The rows as CSV. A byte-order mark tells a spreadsheet program that letters beyond ASCII are UTF-8."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_guarded, rows))
    text = buffer.getvalue()
    return text if text.isascii() else "\ufeff" + text


def _guarded(row: Sequence[Any]) -> list[Any]:
    """An apostrophe keeps a spreadsheet program from running a text as a formula."""
    return [
        "'" + cell if isinstance(cell, str) and cell != "-" and words.is_formula(cell) else cell
        for cell in row
    ]


def save_workbook(path: PathLike, sheets: dict[str, Rows]) -> None:
    """Write the sheets as xlsx, each with a bold header that stays in view."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def as_text(sheet: Any, text: str, bold: bool) -> Any:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"  # a string, even if it starts with "="
        cell.number_format = "@"  # and text it stays when it is edited
        if bold:
            cell.font = Font(bold=True)
        return cell

    with files.replacing(path) as scratch:
        book = Workbook(write_only=True)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            for column, cells in enumerate(zip(*rows[:MEASURED_ROWS], strict=False), 1):
                width = COLUMN_MARGIN + max(len(str(cell or "")) for cell in cells)
                sheet.column_dimensions[get_column_letter(column)].width = min(width, WIDEST_COLUMN)
            for number, row in enumerate(rows):
                sheet.append(
                    [
                        as_text(sheet, cell, bold=number == 0) if isinstance(cell, str) else cell
                        for cell in row
                    ]
                )
        book.save(scratch)


def save_folder(path: PathLike, sheets: dict[str, Rows]) -> None:
    """The folder appears whole. It only replaces one that holds nothing but a shop's sheets."""
    with files.naming(path):
        target = Path(path).resolve()
        if target.exists() and not target.is_dir():
            raise InputError("this is a file, and a folder of CSV files was asked for")
        for entry in target.iterdir() if target.exists() else ():
            if entry.suffix != ".csv" or words.role_of(entry.stem)[0] in (None, "notes"):
                raise InputError(
                    f"the folder holds {entry.name}, which is no sheet of a shop: choose a new folder"
                )
        new, old = files.scratch_beside(target), files.scratch_beside(target)
        new.mkdir()
        try:
            for title, rows in sheets.items():
                (new / f"{title}.csv").write_bytes(csv_text(rows).encode())
            if target.exists():
                target.rename(old)
            new.rename(target)
        finally:
            if old.exists() and not target.exists():
                old.rename(target)
            for scratch in new, old:
                shutil.rmtree(scratch, ignore_errors=True)
