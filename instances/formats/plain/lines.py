"""A cursor over the lines of a benchmark file, which reads rows of numbers and knows where it is."""

import re
from contextlib import suppress

import numpy as np

from flowshop.instances import limits, validation
from flowshop.instances.arrays import Array, Floats
from flowshop.instances.errors import InputError, counted, shown

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_STARTS_WITH_A_NUMBER = re.compile(r"\s*[+-]?\.?[0-9]")
_DIGITS_AND_BLANKS = b"0123456789 \t"

# Bounds on the work that one overlong line can cause.
MOST_LETTERS_PER_NUMBER = 100  # a longer row is not handed to the quick parser
SPARE_NUMBERS = 10  # which that length allows beyond those expected
COUNTED_EXCESS = 100  # numbers too many in a row, up to which a message counts them
MOST_WORDS = limits.JOBS_TIMES_MACHINES


class Lines:
    """The lines that are not blank. `at` is the index of the next one, and `ahead` counts from there."""

    def __init__(self, text: str) -> None:
        if text.count("\n") > limits.LINES:
            raise InputError(f"the file has more than the limit of {limits.LINES:,} lines")
        lines = text.split("\n")
        self._numbers = [number for number, line in enumerate(lines, 1) if line and not line.isspace()]
        self.lines = [lines[number - 1] for number in self._numbers]
        self.at = 0

    @property
    def left(self) -> int:
        """How many lines are still to be read."""
        return len(self.lines) - self.at

    def peek(self, ahead: int = 0) -> str:
        """A line without moving on. It is empty past the end."""
        return self.lines[self.at + ahead].strip() if ahead < self.left else ""

    def words(self, ahead: int = 0) -> list[str]:
        """A line's words without moving on. Those beyond any row of a shop stay together."""
        return self.peek(ahead).split(maxsplit=MOST_WORDS)

    def number(self, ahead: int = 0) -> int:
        """A line's number in the file."""
        return self._numbers[min(self.at + ahead, len(self.lines) - 1)]

    def error(self, cause: str, ahead: int = 0) -> InputError:
        """An error that names the line's number in the file."""
        return InputError(f"line {self.number(ahead)}: {cause}")

    def rows_ahead(self) -> int:
        """How many lines in a row start with a number, from the next one on."""
        count = 0
        while count < self.left and _STARTS_WITH_A_NUMBER.match(self.lines[self.at + count]):
            count += 1
        return count

    def skip_text(self) -> None:
        """Move past lines without a number, such as "processing times :"."""
        while self.left and not any(map(is_number, self.words())):
            self.at += 1

    def take_labels(self, count: int) -> list[str]:
        """Take the first word off so many of the next lines, which are then still to be read."""
        labels = []
        for index in range(self.at, self.at + min(count, self.left)):
            label, *rest = self.lines[index].split(maxsplit=1)
            if not rest:
                raise self.error(f"expected a row of times, found {shown(label)}", index - self.at)
            labels.append(label)
            self.lines[index] = rest[0]
        return labels

    def take(self, what: str) -> str:
        """The next line, which should hold `what`."""
        if not self.left:
            raise self.error(f"the file ends here, before {what}")
        self.at += 1
        return self.peek(-1)

    def require_end(self) -> None:
        if self.left:
            raise self.error(f"expected the end of the shop, found {shown(self.peek())}")

    def whole_numbers(self, count: int, what: str) -> list[int]:
        """Read one row of so many whole numbers."""
        row = self.rows(1, count, what)[0]
        if (row % 1).any():
            raise self.error(f"expected whole numbers for {what}", -1)
        return [int(number) for number in row]

    def rows(self, count: int, width: int, what: str, unset: tuple[int, ...] = ()) -> Array:
        """Read rows of non-negative numbers. The columns in `unset` may also hold −1."""
        table = None
        lines = self.lines[self.at : self.at + count]
        if len(lines) == count and max(map(len, lines)) <= MOST_LETTERS_PER_NUMBER * (width + SPARE_NUMBERS):
            table = _quickly(lines)
        if table is None or table.shape != (count, width):
            table = np.array([self._row(row, count, width, what, unset) for row in range(count)])
        self.at += count
        return table

    def _row(self, row: int, count: int, width: int, what: str, unset: tuple[int, ...]) -> Floats:
        """Read one row number by number, to name the first fault."""
        if row >= self.left:
            missing = f"after {row} of the {count} rows of" if row else "before"
            raise self.error(f"the file ends here, {missing} {what}", row)
        words = self.peek(row).split(maxsplit=width + COUNTED_EXCESS)
        if len(words) != width:
            found = shown(self.peek(row)) if not is_number(words[0]) else len(words)
            raise self.error(f"expected {counted(width, 'number')} in {what}, found {found}", row)
        values = np.empty(width)
        try:
            for column, word in enumerate(words):
                if not is_number(word):
                    raise InputError(f"entry {column + 1} in {what}: expected a number, found {shown(word)}")
                values[column] = value = float(word)
                if not 0 <= value <= limits.NUMBER and (value != -1 or column not in unset):
                    validation.number(
                        int(value) if value.is_integer() else value, f"entry {column + 1} in {what}"
                    )
        except InputError as error:
            raise self.error(str(error), row) from None
        return values


def is_number(word: str) -> bool:
    return len(word) <= MOST_LETTERS_PER_NUMBER and _NUMBER.fullmatch(word) is not None


def is_mostly_numbers(words: list[str]) -> bool:
    """Is it a row of times, perhaps with a name or a slip? One like "12 March 2027" is not."""
    return len(words) > 1 and 3 * sum(word[0].isdecimal() for word in words) > 2 * len(words)


def _quickly(lines: list[str]) -> Array | None:
    """Parse valid rows in C. None sends the caller the slow way, which finds the fault."""
    # Asked for integers, NumPy before 2.3 would cut 1.5 to 1 with no more than a warning.
    whole = not any(line.encode(errors="replace").translate(None, _DIGITS_AND_BLANKS) for line in lines)
    with suppress(ValueError):
        table = np.loadtxt(lines, np.int64 if whole else np.float64, comments=None, ndmin=2)
        if table.min() >= 0 and table.max() <= limits.NUMBER:
            return table.astype(np.uint32) if whole and table.max() <= np.iinfo(np.uint32).max else table
    return None
