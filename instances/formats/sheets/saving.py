"""From sheets of cells to files in which every text stays text."""

import csv
import io
import secrets
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from flowshop.instances.errors import InputError
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.reading import role_of

Rows: TypeAlias = Sequence[Sequence[Any]]


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """An apostrophe keeps a spreadsheet program from running a text as a formula, and a byte-order mark
    tells it that other letters than ASCII are UTF-8."""
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(map(_guarded, rows))
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()


def _guarded(row: Sequence[Any]) -> list[Any]:
    return [
        "'" + cell if isinstance(cell, str) and cell != "-" and words.is_formula(cell) else cell
        for cell in row
    ]


def save_workbook(path: PathLike, sheets: dict[str, Rows]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def as_text(sheet: Any, text: str, bold: bool) -> Any:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type, cell.number_format = "s", "@"
        if bold:
            cell.font = Font(bold=True)
        return cell

    with files.replacing(path) as scratch:
        book = Workbook(write_only=True)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            for column, cells in enumerate(zip(*rows[:200], strict=False), 1):
                sheet.column_dimensions[get_column_letter(column)].width = min(
                    40, 3 + max(len(str(cell or "")) for cell in cells)
                )
            for number, row in enumerate(rows):
                sheet.append(
                    [as_text(sheet, cell, not number) if isinstance(cell, str) else cell for cell in row]
                )
        book.save(scratch)


def save_folder(path: PathLike, sheets: dict[str, Rows]) -> None:
    """The folder appears whole. It only replaces one that holds nothing but a shop's sheets."""
    with files.naming(path):
        target, token = Path(path).resolve(), secrets.token_hex(6)
        if target.exists() and not target.is_dir():
            raise InputError("this is a file, and a folder of CSV files was asked for")
        for entry in target.iterdir() if target.exists() else ():
            if entry.suffix != ".csv" or role_of(entry.stem)[0] in (None, "notes"):
                raise InputError(
                    f"the folder holds {entry.name}, which is no sheet of a shop: choose a new folder"
                )
        new, old = target.with_name(f".flowshop-{token}.new"), target.with_name(f".flowshop-{token}.old")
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
