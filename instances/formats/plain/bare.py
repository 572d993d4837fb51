"""A matrix of times alone, without sizes, headings or names. The user says what its rows are."""

from collections.abc import Sequence
from typing import Any

from flowshop.instances import limits
from flowshop.instances.errors import InputError, counted
from flowshop.instances.formats.options import JOBS, ReadOptions
from flowshop.instances.formats.plain.lines import is_number
from flowshop.instances.formats.plain.punctuation import COMMENT
from flowshop.instances.formats.plain.times import counts_up
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.loading import Sheet, within
from flowshop.instances.formats.sheets.table import Row, Table
from flowshop.instances.instance import Instance

# A first row or column that counts up is in doubt from this length on, and from the second one is no times.
FEWEST_DOUBTFUL_NUMBERS = 3
FEWEST_CLEAR_NUMBERS = 6
_TO_SETTLE = "put the numbers of jobs and machines on a line above the times"


def matrix_in(sheet: Sheet) -> Sheet | None:
    """The sheet without its titles and comments, if the rest is a bare matrix."""
    rows = [(number, cells) for number, cells in sheet.rows if not _is_comment(cells)]
    titles = next((index for index, (_, cells) in enumerate(rows) if len(_filled(cells)) > 1), None)
    if titles is None:
        return None
    top = rows[titles][1]
    left = min(_filled(cells)[0] for _, cells in rows[titles:] if _filled(cells))
    comments = [cells for number, cells in sheet.rows if number < rows[titles][0] and _is_comment(cells)]
    has_headings = (
        any(map(_is_word, top))
        or (_filled(top)[0] > left and _has_numbers_for_names([cells for _, cells in rows[titles:]]))
        or any(_filled(cells) == _filled(top)[1:] for _, cells in rows[:titles])
        or any(len(_filled(cells)) >= len(_filled(top)) for cells in comments)  # such as "#, Cut, Paint"
    )
    if has_headings or any(_is_word(cells[left]) for _, cells in rows[titles:] if left < len(cells)):
        return None
    # A number alone may be the count of the rows. Any other is a row that lacks cells, and must not be lost.
    above = "".join(str(cell) for cell in rows[titles - 1][1] if cell is not None).strip() if titles else ""
    if is_number(above) and float(above) != len(rows) - titles:
        titles -= 1
    return sheet._replace(rows=rows[titles:])


def as_text(matrix: Sheet) -> str:
    """The matrix as a text, since its first row may be sizes. Empty unless all its cells are numbers."""
    lines = {number: [cell for cell in cells if cell is not None] for number, cells in matrix.rows}
    if not all(type(cell) in (int, float) for cells in lines.values() for cell in cells):
        return ""
    return "\n".join(" ".join(map(str, lines.get(number, ()))) for number in range(1, max(lines) + 1))


def read_matrix(sheet: Sheet, name: str, options: ReadOptions, notices: list[str]) -> Instance:
    """The shop of a sheet that `matrix_in` has given."""
    table = Table(sheet._replace(rows=[(0, ("",))]))  # only names the places of cells
    rows = [Row(table, number, cells) for number, cells in sheet.rows]
    columns = sorted({column for row in rows for column in _filled(row.cells)})
    if _are_labels([rows[0].text(column) for column in columns], f"row {rows[0].number}", sheet, notices):
        del rows[0]
    if _are_labels([row.text(columns[0]) for row in rows], "the first column", sheet, notices):
        del columns[0]
    first = [rows[0].text(column) for column in columns]
    may_be_sizes = len(first) == 2 and "2" in first  # of a file that has lost or gained a row
    if may_be_sizes:
        notices.append(f"row {rows[0].number} was read as times: as sizes, it would not fit the rows below")
    if options.rows is None:
        cause = (
            f"there are {counted(len(rows), 'row')} of {counted(len(columns), 'time')}, and no headings "
            "or sizes tell whether the rows are jobs or stages: say which with --rows jobs or --rows stages"
        )
        misfit = f". If row {rows[0].number} is the sizes, it does not fit the rows below"
        raise table.error(cause + misfit * may_be_sizes)
    shape = len(rows), len(columns)
    limits.require_size(*(shape if options.rows == JOBS else shape[::-1]))
    # To show the decimal mark, the first row and column count too, which hold names in other sheets.
    padded: list[tuple[int, Sequence[Any]]] = [(0, ("",))]
    padded += [(number, ("", *cells)) for number, cells in sheet.rows]
    numbers = Numbers([sheet._replace(rows=padded)], notices, options.time_unit)
    times = [
        [None if row.text(column) in words.DASHES else numbers.time(row, column) for column in columns]
        for row in rows
    ]
    if sheet.rows[0][0] > 1:
        notices.append(
            f"the matrix was found in row {sheet.rows[0][0]}, and what is above it was passed over"
        )
    return Instance(times if options.rows == JOBS else [*zip(*times, strict=True)], name=name)


def _has_numbers_for_names(rows: list[Sequence[Any]]) -> bool:
    """Is an empty first cell the corner between numbered stages and jobs, and not a missing time?"""
    top, *below = ([str(cells[column]).strip() for column in _filled(cells)] for cells in rows)
    names = [texts[0] for texts in below if texts]
    longest_time = max((len(text) for texts in below for text in texts[1:]), default=0)
    return counts_up(top) or counts_up(names) or all(len(name) > longest_time for name in names)


def _are_labels(texts: list[str], what: str, sheet: Sheet, notices: list[str]) -> bool:
    """Does the first row or column number the others? pandas writes such numbers, from 0."""
    from_zero = texts[:1] == ["0"]
    length = len(texts) + from_zero  # a time of 0 is rare, so it weighs as much as one more number
    if length < FEWEST_DOUBTFUL_NUMBERS or not counts_up(texts):
        return False
    counting = f"{what} counts from {texts[0]} to {texts[-1]}"
    if length < (FEWEST_DOUBTFUL_NUMBERS + 1 if from_zero else FEWEST_CLEAR_NUMBERS):
        raise InputError(
            within(sheet.place, f"{counting}: delete it if it holds no times, or else {_TO_SETTLE}")
        )
    notices.append(within(sheet.place, f"{counting}, and was not read as times: if it is, {_TO_SETTLE}"))
    return True


def _filled(cells: Sequence[Any]) -> list[int]:
    return [column for column, cell in enumerate(cells) if cell is not None and words.tidy(str(cell))]


def _is_comment(cells: Sequence[Any]) -> bool:
    return isinstance(cells[0], str) and COMMENT.match(cells[0].lstrip()) is not None


def _is_word(cell: object) -> bool:
    """Is it text with a letter, other than the e of 1e3?"""
    return isinstance(cell, str) and any(map(str.isalpha, cell)) and not is_number(cell.strip())
