"""The numbers of jobs and machines with which a file opens, and whether its first line is that at all."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from flowshop.instances import limits
from flowshop.instances.errors import InputError
from flowshop.instances.formats.plain.lines import Lines, is_number

TAILLARD_NUMBERS = 5  # the jobs, the machines, a seed, an upper and a lower bound
_JOBS = frozenset(["n", "job", "jobs", "njobs", "nbjobs", "numjobs"])
_MACHINES = frozenset(
    ["m", "machine", "machines", "stage", "stages", "nmachines", "nbmachines", "nummachines"]
)
_FILLERS = frozenset(
    ["number", "of", "no", "nb", "nr", "num", "and", "initial", "time", "seed",
     "upper", "lower", "bound", "ub", "lb"]
)  # fmt: skip
_WORD = re.compile(r"[^\W\d_][^\W_]*")  # M1 is one word, and counts nothing
_WHOLE_NUMBER = re.compile(r"(?<![\w.])[0-9]{1,12}(?![\w.]*\w)")


class Sizes(NamedTuple):
    """What stands before a shop's times."""

    jobs: int
    stages: int
    line: int  # its number in the file
    others: int = 0  # how many more numbers that line has, such as a seed and bounds
    on_two_lines: bool = False
    named: bool = False  # whether words say which number is which

    @property
    def are_taillards(self) -> bool:
        return self.others == TAILLARD_NUMBERS - 2

    def require_within_limits(self, setup_matrices: int = 0) -> None:
        try:
            limits.require_size(self.jobs, self.stages, setup_matrices=setup_matrices)
        except InputError as error:
            raise InputError(f"line {self.line}: {error}") from None


def read_sizes(lines: Lines, opening: Sequence[str] = ()) -> Sizes | None:
    """Read a line of two to five numbers, or two lines of one. `opening` is the first lines as typed."""
    line = lines.number()
    words = lines.words()
    on_two_lines = len(words) == 1
    lines.at += 1
    if on_two_lines:
        lines.skip_text()
        if len(lines.words()) != 1:
            return None
        words += lines.words()
        lines.at += 1
    if len(words) > TAILLARD_NUMBERS or not all(map(is_number, words)):
        return None
    first, second = map(float, words[:2])
    if not (first.is_integer() and second.is_integer()):
        return None
    order = [kind for text in opening[: lines.number(-1)] if names_sizes(text) for kind in _kinds(text)]
    jobs, stages = (second, first) if order == ["machines", "jobs"] else (first, second)
    return Sizes(int(jobs), int(stages), line, len(words) - 2, on_two_lines, named=len(set(order)) == 2)


def sizes_in_words(titles: Sequence[str]) -> Sizes | None:
    """The sizes in lines such as "20 jobs, 5 machines", or "n = 20" and "m = 5"."""
    found: dict[str, tuple[int, int]] = {}
    for line, text in enumerate(titles, 1):
        kinds = _kinds(text)
        numbers = _WHOLE_NUMBER.findall(text)
        if len(kinds) == len(numbers):
            found |= {kind: (int(number), line) for kind, number in zip(kinds, numbers, strict=True)}
    if len(found) < 2:
        return None
    return Sizes(found["jobs"][0], found["machines"][0], found["jobs"][1], named=True)


def names_sizes(text: str) -> bool:
    """Is it a line such as "number of jobs, number of machines", which says nothing else?"""
    return bool(_kinds(text)) and set(_WORD.findall(text.lower())) <= _JOBS | _MACHINES | _FILLERS


def _kinds(text: str) -> list[str]:
    """What the line's words count, in their order. "Number of jobs (n)" counts the jobs once."""
    words = [word for word in _WORD.findall(text.lower()) if word in _JOBS | _MACHINES]
    return list(dict.fromkeys("jobs" if word in _JOBS else "machines" for word in words))
