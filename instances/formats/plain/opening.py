"""How a text opens: with the headings of a table, with the sizes of a shop, or with times at once."""

import re
from collections.abc import Sequence

from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats.plain import times
from flowshop.instances.formats.plain.lines import Lines, is_mostly_numbers, is_number
from flowshop.instances.formats.plain.punctuation import COMMENT, without_punctuation
from flowshop.instances.formats.plain.sizes import Sizes, names_sizes, read_sizes, sizes_in_words
from flowshop.instances.formats.sheets.loading import DELIMITERS

FEWEST_BARE_PAIRS = 6  # in a file without sizes: fewer could be a matrix whose times happen to count up
LONGEST_BARE_TIME = 10**8  # a file that opens with a larger number is taken to have absurd sizes
_LETTER = re.compile(r"[^\W\d_]")


def is_table(first_lines: Sequence[str]) -> bool:
    """Does a line of headings, or of a name and its cells, stand above another with the same delimiter?"""
    filled = [line for line in first_lines if line.strip()]
    is_below_sizes = False
    for line, below, further in zip(filled, filled[1:], [*filled[2:], ""], strict=False):
        for delimiter in DELIMITERS:
            if delimiter in line.rstrip() and delimiter in below.strip():
                is_uneven = bool(further) and below.count(delimiter) != further.count(delimiter)
                if _is_of_a_table(line, below, delimiter, is_uneven, is_below_sizes):
                    return True
        is_below_sizes = is_below_sizes or _may_be_sizes(line)
    return False


def _is_of_a_table(line: str, below: str, delimiter: str, is_uneven: bool, is_below_sizes: bool) -> bool:
    """The line `below` `is_uneven` if the one after it has another width, as is usual after the sizes."""
    if _heads_sizes(line, is_uneven) and not _are_headings(_cells(line, delimiter), _cells(below, delimiter)):
        return False
    if _lacks_corner(line, below, delimiter):
        return True
    cells = _cells(line, delimiter)
    if comment := COMMENT.search(line):
        if line[: comment.start()].strip():
            cells = _cells(line[: comment.start()], delimiter)
        elif len(cells) < len(_cells(below, delimiter)) or (is_uneven and cells[0] != "#"):
            return False  # unlike the headings "#, Cut, Paint"
    words = [cell for cell in cells if _LETTER.search(cell) and not is_number(cell)]
    is_named_row = is_below_sizes and words == cells[:1] and not times.counts_up(cells[1:])
    return bool(words) and not is_named_row and (len(cells) > 1 or line.startswith(delimiter))


def _may_be_sizes(line: str) -> bool:
    cells = re.findall(f"[^{DELIMITERS} ]+", line)
    return (bool(cells) and all(map(is_number, cells))) or names_sizes(line)


def _heads_sizes(line: str, is_uneven: bool) -> bool:
    """Does it speak of the sizes, unlike "Job, Machine, Time"? Those are seldom as wide as the next row."""
    is_plain = re.search(r"seed|^\W*(n|jobs)\W+(m|machines)\W*$", line, re.IGNORECASE)
    return sizes_in_words([line]) is not None or (names_sizes(line) and (is_uneven or bool(is_plain)))


def _are_headings(cells: list[str], below: list[str]) -> bool:
    """Are they like "Job, Machine 1, Machine 2", whose two numbers are no sizes?"""
    has_numbers = any(re.search(r"\d", cell) for cell in cells)
    return has_numbers and len(cells) >= max(3, len(below)) and not any(map(is_number, cells[:2]))


def _cells(line: str, delimiter: str) -> list[str]:
    return [text for cell in line.split(delimiter) if (text := cell.strip(' "'))]


def _lacks_corner(line: str, below: str, delimiter: str) -> bool:
    """Is it a row of numbered headings, which begins one cell further right than the row below?"""
    cells, cells_below = _cells(line, delimiter), _cells(below, delimiter)
    first = line.partition(delimiter)[0].strip(' "')
    is_aligned = line.rstrip().count(delimiter) == below.rstrip().count(delimiter)
    is_indent = delimiter == "\t" and not times.counts_up(cells)
    return not first and is_aligned and len(cells_below) == len(cells) + 1 and not is_indent


def find_sizes(
    text: str, first_lines: Sequence[str], rows: str | None, notices: list[str]
) -> tuple[Lines, Sizes] | None:
    """The sizes, and the lines from the first row of times on. None if the text states no sizes."""
    plain = without_punctuation(text)
    lines = Lines(plain.text)
    are_sizes_known = sizes_in_words(first_lines) is not None
    while lines.left and lines.number() <= len(first_lines) and _is_title(lines.words(), are_sizes_known):
        lines.at += 1
    if not lines.left or lines.number() > len(first_lines):
        return None
    start = lines.at
    sizes = sizes_in_words(first_lines[: lines.number() - 1])
    if not (sizes and _fits(lines, sizes)):
        in_numbers = _sizes_in_numbers(lines, first_lines, rows)
        if sizes and in_numbers and in_numbers[:2] != sizes[:2] and not _fits(lines, in_numbers):
            in_numbers = None
        if in_numbers is None:
            lines.at = start
        sizes = in_numbers or sizes or _sizes_of_bare_pairs(lines, notices)
    if sizes is None:
        return None
    plain.require_clear(notices)
    return lines, sizes


def _is_title(words: list[str], are_sizes_known: bool) -> bool:
    """Is it text, a date or a rule? A row of times is none, also with a dash or a slip in it."""
    if any(map(is_number, words)) and not _LETTER.search("".join(words)):
        return False
    if are_sizes_known and len(words) > 2 and all(map(is_number, words[1:])):
        return False  # a row with its name
    return not (all(map(is_number, words)) or (words[0][0].isdecimal() and is_mostly_numbers(words)))


def _sizes_in_numbers(lines: Lines, first_lines: Sequence[str], rows: str | None) -> Sizes | None:
    """Read the sizes from the next line, unless that is rather the first row of a bare matrix."""
    first = lines.words()
    second, third, last = (lines.words(row) for row in (1, 2, lines.left - 1))
    is_as_wide = len(second) == len(first) or len(third) == len(last) == len(first)
    looks_like_a_row = len(first) > 1 and is_as_wide and is_number(second[0])
    sizes = read_sizes(lines, first_lines)
    if sizes is None:
        return None
    lines.skip_text()
    if (
        not looks_like_a_row
        or (sizes.named and (sizes.are_taillards or _fits(lines, sizes)))
        or sizes.jobs > LONGEST_BARE_TIME
    ):
        return sizes
    if times.are_pairs(lines, sizes) and lines.rows_ahead() == sizes.jobs:
        return sizes
    if sizes.others:
        return sizes if _are_seed_or_bounds(lines, sizes, first[2:]) else None
    if not _fits(lines, sizes) or 1 in (sizes.jobs, sizes.stages):
        return None
    if rows and sizes.jobs != sizes.stages:  # the flag is needed only if the line holds times
        raise InputError(
            f"line {sizes.line}: {shown(' '.join(first))} can be the sizes or times: if it is the sizes, "
            "leave --rows out, and otherwise put the numbers of jobs and machines on a line above it"
        )
    return sizes


def _fits(lines: Lines, sizes: Sizes) -> bool:
    """Are the next rows as many and as wide as the sizes say?"""
    found = lines.rows_ahead()
    if times.are_pairs(lines, sizes):
        return found == sizes.jobs
    return any(matrix.height == found for matrix in times.matrices_that_fit(lines, sizes))


def _are_seed_or_bounds(lines: Lines, sizes: Sizes, others: list[str]) -> bool:
    """Are the numbers after the sizes no times? A seed or a bound is above the sum of any row of times."""
    matrices = times.matrices_that_fit(lines, sizes)
    if not matrices or not (sizes.are_taillards or _fits(lines, sizes)):
        return False
    below = (lines.words(row) for row in range(min(matrices[0].height, lines.left)))
    largest_sum = max((sum(map(float, filter(is_number, words))) for words in below), default=0)
    numbers = [*map(float, others)]
    return max(numbers) >= largest_sum or (
        sizes.are_taillards and not any(numbers[1:]) and _fits(lines, sizes)
    )


def _sizes_of_bare_pairs(lines: Lines, notices: list[str]) -> Sizes | None:
    """The sizes that rows of pairs of a machine and a time imply."""
    sizes = Sizes(lines.rows_ahead(), len(lines.words()) // 2, lines.number())
    is_telling = sizes.stages > 1 and sizes.jobs > 1 and sizes.jobs * sizes.stages >= FEWEST_BARE_PAIRS
    if not (is_telling and times.are_pairs(lines, sizes)):
        return None
    notices.append("each row was read as a job, with pairs of a machine and a time")
    return sizes
