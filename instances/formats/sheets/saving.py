"""From sheets of cells to files in which every text stays text.

A cell is None, a text, a number, a `datetime` or a `Length`.
"""

import csv
import io
import re
import shutil
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from flowshop.instances.errors import InputError, shortened
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.xlsx.values import FIRST_DATE

Rows: TypeAlias = Sequence[Sequence[Any]]

# A workbook's column is as wide as the longest text in its first rows, in letters.
MEASURED_ROWS = 200
COLUMN_MARGIN = 3
WIDEST_COLUMN = 40

# What Excel allows.
TITLE_LETTERS = 31
PAGE_BREAKS = 1026
RESERVED_TITLE = "History"
_NOT_IN_TITLES = re.compile(r"[\\/?*:\[\]]")
HEADING_LETTERS = 100  # a page's header holds 255, and each & counts twice

FONT = "Calibri"  # that of a cell without a style
FONT_POINTS = 11
SIDE_MARGIN_INCHES = 0.4  # narrow, since a wide sheet is shrunk to fit the page
MARKED_TEXT_COLOUR = "9C0006"
MARKED_FILL_COLOUR = "FFC7CE"
RULE_COLOUR = "BFC5CC"


class Length(NamedTuple):
    """A length of time that shows its unit. In a workbook it stays a number, so that a column adds up."""

    number: float
    unit: str

    def __str__(self) -> str:
        return f"{self.number} {self.unit}"


class Handout(NamedTuple):
    """A sheet to print: ruled, one page wide, and with its heading and its first row on every page."""

    heading: str
    rows: Rows
    marked: Collection[int] = ()  # the indices of the rows that stand out, also in black and white
    page_starts: Sequence[int] = ()  # the indices of the rows that begin a new page


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """The rows as CSV. A byte-order mark tells a spreadsheet program that letters beyond ASCII are UTF-8."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_in_csv, row) for row in rows)
    text = buffer.getvalue()
    return text if text.isascii() else "\ufeff" + text


def _in_csv(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet program from running a text as a formula."""
    if isinstance(cell, str) and cell != "-" and words.is_formula(cell):
        return "'" + cell
    return _date_text(cell) if isinstance(cell, datetime) else cell


def _date_text(moment: datetime) -> str:
    """Such as "2027-03-01 06:00", with seconds and their fractions only where it has some."""
    if moment.microsecond:
        return moment.isoformat(" ", "milliseconds")
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def free_title(name: str, taken: Iterable[str]) -> str:
    """The name as a title that Excel allows, and that neither it nor our readers take for another's."""
    keys = {words.key(title) for title in (*taken, RESERVED_TITLE)}
    title = plain = _fitted(_NOT_IN_TITLES.sub("-", name), TITLE_LETTERS) or "sheet"
    number = 1
    while words.key(title) in keys:
        number += 1
        title = _fitted(f"{plain} ~{number}", TITLE_LETTERS)
    return title


def _fitted(title: str, letters: int) -> str:
    """A long title loses its middle, as its end tells machines apart. Excel counts letters in UTF-16."""
    kept = letters // 2
    while len(title.encode("utf-16-le")) // 2 > letters:
        title = f"{title[:kept]}…{title[-kept:]}"
        kept -= 1
    return title.strip("' ")


def save_workbook(path: PathLike, sheets: Mapping[str, Rows | Handout]) -> None:
    """Write the sheets as xlsx, each with a bold header that stays in view."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    with files.replacing(path) as scratch:
        book = Workbook(write_only=True)
        for title, content in sheets.items():
            handout = content if isinstance(content, Handout) else None
            rows = content.rows if isinstance(content, Handout) else content
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            for column, cells in enumerate(zip(*rows[:MEASURED_ROWS], strict=False), 1):
                width = COLUMN_MARGIN + max(_letters(cell, handout is not None) for cell in cells)
                sheet.column_dimensions[get_column_letter(column)].width = min(width, WIDEST_COLUMN)
            if handout:
                _set_up_pages(sheet, handout)
            writer = _CellWriter(sheet, handout)
            for number, row in enumerate(rows):
                sheet.append([writer.cell(value, number) for value in row])
            sheet.close()  # or each sheet would keep a file open
        book.save(scratch)


def _letters(cell: Any, with_weekday: bool) -> int:
    """How wide the cell shows."""
    if isinstance(cell, datetime):
        return len(_date_format(cell, with_weekday))
    return len(str(cell or ""))


def _date_format(moment: datetime, with_weekday: bool) -> str:
    seconds = ":ss.000" if moment.microsecond else ":ss" if moment.second else ""
    return f"{'ddd ' if with_weekday else ''}yyyy-mm-dd hh:mm{seconds}"


def _set_up_pages(sheet: Any, handout: Handout) -> None:
    """Lay the sheet out for the printer."""
    from openpyxl.worksheet.pagebreak import Break

    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0  # as many pages as it takes
    sheet.page_margins.left = sheet.page_margins.right = SIDE_MARGIN_INCHES
    sheet.print_title_rows = "1:1"
    header = sheet.oddHeader.left
    header.text = shortened(handout.heading, HEADING_LETTERS).replace("&", "&&")
    header.font = "-,Bold"
    header.size = 12
    sheet.oddFooter.right.text = "page &P of &N"
    for row in handout.page_starts[:PAGE_BREAKS]:
        sheet.row_breaks.append(Break(id=row))


class _CellWriter:
    """Gives the cells of one sheet their types and their looks."""

    def __init__(self, sheet: Any, handout: Handout | None) -> None:
        from openpyxl import styles
        from openpyxl.cell import WriteOnlyCell

        self.sheet = sheet
        self.handout = handout
        self.new_cell = WriteOnlyCell
        self.bold = styles.Font(FONT, FONT_POINTS, bold=True)
        self.marked_font = styles.Font(FONT, FONT_POINTS, bold=True, color=MARKED_TEXT_COLOUR)
        self.marked_fill = styles.PatternFill("solid", fgColor=MARKED_FILL_COLOUR)
        self.rule = styles.Border(bottom=styles.Side("thin", color=RULE_COLOUR))
        self.alignment = styles.Alignment(horizontal="left", vertical="top", wrap_text=True)

    def cell(self, value: Any, row: int) -> Any:
        """What to append for a value in the row of this index."""
        if not self.handout and not isinstance(value, str | datetime | Length):
            return value
        cell = self._typed(value)
        if row == 0:
            cell.font = self.bold
        if self.handout:
            cell.border = self.rule
            cell.alignment = self.alignment
            if row in self.handout.marked:
                cell.font = self.marked_font
                cell.fill = self.marked_fill
        return cell

    def _typed(self, value: Any) -> Any:
        if isinstance(value, datetime) and value < FIRST_DATE:
            value = _date_text(value)
        cell = self.new_cell(self.sheet, value.number if isinstance(value, Length) else value)
        if isinstance(value, Length):
            cell.number_format = f'General" {value.unit}"'
        elif isinstance(value, datetime):
            cell.number_format = _date_format(value, with_weekday=self.handout is not None)
        elif isinstance(value, str):
            cell.data_type = "s"  # a string, even if it starts with "="
            cell.number_format = "@"  # and text it stays when it is edited
        return cell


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
