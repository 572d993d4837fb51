"""A table or a bare matrix whose cells stand between spaces, as they are typed or copied from a paper."""

import re
from itertools import pairwise
from statistics import mode

from flowshop.instances import limits
from flowshop.instances.errors import InputError, counted, shown
from flowshop.instances.formats.plain.lines import Lines, is_mostly_numbers, is_number
from flowshop.instances.formats.plain.punctuation import COMMENT, without_punctuation
from flowshop.instances.formats.plain.times import counts_up
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.loading import DELIMITERS, Sheet

_NUMBERS_AND_SPACES = re.compile(r"[0-9]+([.,][0-9]+)?( +[0-9]+([.,][0-9]+)?)+")
_IN_A_SERIES = re.compile(r"[^\W\d]+[ _]?[0-9]+")  # such as M2
_WIDE_GAP = re.compile(r"\s{2,}")
_COMMENTED_HEADINGS = re.compile(r"^#(.*)(?=\n *[0-9])", re.MULTILINE)
_HEADING_WORDS = frozenset(word for spellings in words.JOB_COLUMNS.values() for word in spellings)


def has_delimiters(opening: str) -> bool:
    """Is it CSV? A comma in a title, in a comment or in a number between spaces does not make it that."""
    filled = [line.strip() for line in opening.split("\n") if line.strip()]
    lines = [line for line in filled if not COMMENT.match(line)] or filled
    if all(_NUMBERS_AND_SPACES.fullmatch(line) for line in lines if set(line) & set(DELIMITERS)):
        return False
    return any(
        delimiter in line and delimiter in below
        for line, below in pairwise([*lines, *lines[-1:]])
        for delimiter in DELIMITERS
    )


def load_aligned(text: str, notices: list[str], most_rows: int) -> Sheet:
    """Spaces cannot show an empty cell, so all rows must be equally wide."""
    if text.count(" ") > limits.CELLS:
        raise InputError(f"more than the limit of {limits.CELLS:,} cells")
    plain = without_punctuation(_COMMENTED_HEADINGS.sub(_uncommented, text))
    plain.require_clear(notices)
    lines = Lines(plain.text)
    if lines.left > most_rows:
        raise lines.error(f"the file goes past the limit of {limits.JOBS:,} jobs", most_rows)
    texts = [lines.peek(row) for row in range(lines.left)]
    width = _width(texts) if texts else 0
    rows = [(lines.number(row), _cells(line, width)) for row, line in enumerate(texts)]
    top = next((index for index, (_, cells) in enumerate(rows) if _is_row(cells, width)), None)
    if top is None:
        first = shown(text.lstrip().partition("\n")[0])
        raise InputError(
            f"line 1: {first} opens no CSV, JSON, Ruiz, Taillard, OR-Library, FJSPLIB or matrix file"
        )
    for number, cells in rows[top:]:
        if len(cells) != width:
            raise InputError(f"line {number}: {counted(len(cells), 'cell')}, and other lines have {width}")
    if top and not _is_numbered(rows[top][1]):
        number, above = rows[top - 1]
        if headings := _headings(number, above, [cells for _, cells in rows[top:]]):
            top -= 1
            rows[top] = number, headings
    titles = [(number, [" ".join(cells)]) for number, cells in rows[:top]]
    return Sheet("", [*titles, *rows[top:]], commas=True)  # as with commas, a dot is the decimal mark


def _width(lines: list[str]) -> int:
    """The usual count of cells. A name or a heading may hold a space if wider gaps part all the cells."""
    by_gaps = [_WIDE_GAP.split(line) for line in reversed(lines)]
    usual = mode(map(len, by_gaps))
    even = [cells for cells in by_gaps if len(cells) == usual]
    has_headings = not any(map(_is_time, even[-1]))  # which show that no gap only pads a short number
    if usual > 1 and has_headings and not any(" " in cell for cells in even[:-1] for cell in cells[1:]):
        return usual
    return mode(len(line.split()) for line in reversed(lines))


def _uncommented(comment: re.Match[str]) -> str:
    """NumPy writes headings as a comment. One that names a column other than a stage must not be lost."""
    keys = words.key(comment[1]).split()
    return comment[1] if _HEADING_WORDS.intersection(keys) else comment[0]


def _cells(line: str, width: int) -> list[str]:
    by_gaps = _WIDE_GAP.split(line)
    return by_gaps if len(by_gaps) == width else line.split()


def _is_time(cell: str) -> bool:
    return cell[:1].isdecimal() or cell in words.DASHES or is_number(cell)


def _is_row(cells: list[str], width: int) -> bool:
    """Is it a row of times, perhaps after a name? One of another width is a fault, and no title."""
    if len(cells) == width:
        return width > 1 and 2 * sum(map(_is_time, cells[1:])) >= width - 1
    return is_mostly_numbers(cells)


def _is_numbered(cells: list[str]) -> bool:
    """Are they headings such as "Job 1 2 3"?"""
    return words.key(cells[0]) in words.JOB and counts_up(cells[1:])


def _headings(number: int, above: list[str], rows: list[list[str]]) -> list[str] | None:
    """The line above the rows as their headings, or None for a title. Its words may fit by chance."""
    firsts = [cells[0] for cells in rows]
    are_named = not any(map(is_number, firsts)) or (len(firsts) > 1 and counts_up(firsts))
    in_series = [_IN_A_SERIES.fullmatch(cell) for cell in above]
    if len(above) == len(rows[0]) and (are_named or all(in_series[1:])):
        return above
    if len(above) == len(rows[0]) - 1 and are_named and all(in_series):
        return ["", *above]
    keys = [words.key(cell) for cell in above]
    if len(above) == len(rows[0]) or keys[0] in words.JOB or _HEADING_WORDS.intersection(keys) or are_named:
        raise InputError(
            f"line {number}: {shown(' '.join(above))} may be a title or headings: "
            "put # before a title, or put commas between the headings and between the cells"
        )
    return None
