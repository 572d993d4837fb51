"""The text layouts of the public benchmarks: Ruiz, Taillard, OR-Library and matrix."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from flowshop.instances import limits
from flowshop.instances.arrays import Floats
from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats.lines import Lines
from flowshop.instances.generators import taillard
from flowshop.instances.instance import Instance
from flowshop.instances.objectives import WEIGHTED_TARDINESS

ShopReaders: TypeAlias = dict[str, Callable[[], Instance]]  # a file's shops by name, each read on demand

# How each layout opens. Only so many letters are looked at, which keeps a large or odd file from being slow.
PREAMBLE_LETTERS = 20_000  # an OR-Library file has a long text before its first shop
HEADING_LETTERS = 500
_TWO_NUMBERS = re.compile(r"[0-9]+[ \t]+[0-9]+[ \t]*(\n|$)")
_ONE_NUMBER = re.compile(r"[0-9]+[ \t]*(\n|$)")
_HEADING_AND_FIVE_NUMBERS = re.compile(r".*[a-zA-Z].*\n\s*[0-9]+([ \t]+[0-9]+){4}[ \t]*(\n\s*[a-zA-Z]|\s*$)")
_NAME_ABOVE_PLUS_SIGNS = re.compile(r"^[ \t]*instance[ \t]+\S+\s+\++$", re.MULTILINE)


def shops_in_text(text: str, name: str) -> ShopReaders | None:
    """The shops in the text, or None if it has none of these layouts."""
    opening = text[:PREAMBLE_LETTERS].lstrip()
    if _TWO_NUMBERS.match(opening):
        return {name: partial(_ruiz, Lines(text), name)}
    if _ONE_NUMBER.match(opening):
        return {name: partial(_matrix, Lines(text), name)}
    if _HEADING_AND_FIVE_NUMBERS.match(opening[:HEADING_LETTERS]):
        return _taillard_shops(Lines(text), name)
    if _NAME_ABOVE_PLUS_SIGNS.search(opening):
        return _or_library_shops(Lines(text))
    return None


def _ruiz(lines: Lines, name: str) -> Instance:
    """Processing times as pairs, then optionally the sections SSD (setups) and Reldue (due dates)."""
    processing = _pairs(lines)
    jobs, stages = processing.shape
    extra: dict[str, Any] = {}
    while lines.left:
        section = lines.peek().lower()
        if section == "ssd" and "setups" not in extra:
            lines.take("the setups")
            _require_size(lines, jobs, stages, setup_matrices=stages)
            extra["setups"] = [_labelled_setups(lines, jobs, stage) for stage in range(stages)]
        elif section == "reldue" and "due" not in extra:
            lines.take("the due dates")
            release, due, _, weight = lines.rows(jobs, 4, "the due dates", unset=(0, 2, 3)).T
            extra |= {"release": release.clip(0), "due": due, "weight": np.abs(weight)}  # −1 is "none"
            extra["objective"] = WEIGHTED_TARDINESS.name
        else:
            raise lines.error(
                f"expected SSD, Reldue or the end after {jobs} jobs, found {shown(lines.peek())}"
            )
    return Instance(processing, name=name, **extra)


def _pairs(lines: Lines) -> Floats:
    """The size, then a row for each job of pairs of a machine and a time."""
    jobs, stages = lines.whole_numbers(2, "the numbers of jobs and machines")
    _require_size(lines, jobs, stages)
    table = lines.rows(jobs, 2 * stages, "the pairs of machine and time")
    if len(wrong := np.flatnonzero((table[:, ::2] != np.arange(stages)).any(axis=1))):
        cause = f"in a flow shop every job visits the machines 0 to {stages - 1} in that order"
        raise lines.error(cause, int(wrong[0]) - jobs)
    return table[:, 1::2]


def _labelled_setups(lines: Lines, jobs: int, stage: int) -> Floats:
    """One machine's matrix, below its label such as M0."""
    label = f"M{stage}"
    if (found := lines.take(f"the setups of {label}")).upper() != label:
        raise lines.error(f"expected {label}, found {shown(found)}", -1)
    return lines.rows(jobs, jobs, f"the setups of {label}")


def _matrix(lines: Lines, name: str) -> Instance:
    """The size on two lines, perhaps a row of machines, the processing times, and perhaps the setups."""
    [jobs] = lines.whole_numbers(1, "the number of jobs")
    [stages] = lines.whole_numbers(1, "the number of stages")
    _require_size(lines, jobs, stages)
    plain = jobs, jobs + jobs * stages  # the counts of rows without a row of machines
    # In a file with a wrong count of rows, a guess from the width of a row gives the better message.
    flexible = lines.left - 1 in plain or (jobs != stages and len(lines.peek(jobs).split()) == stages)
    machines = None
    if flexible and lines.left not in plain:
        machines = lines.whole_numbers(stages, "the machines of each stage")
    processing = lines.rows(jobs, stages, "the processing times")
    setups = None
    if lines.left:
        _require_size(lines, jobs, stages, setup_matrices=stages)
        setups = [lines.rows(jobs, jobs, f"the setups of stage {stage + 1}") for stage in range(stages)]
    lines.require_end()
    return Instance(processing, name=name, machines=machines, setups=setups)


def _taillard_shops(lines: Lines, name: str) -> ShopReaders:
    """Blocks with a row for each machine. A shop that is one of Taillard's own gets its usual name."""
    tables = []
    while lines.left:
        if not re.search("[a-zA-Z]", heading := lines.take("a shop")):
            raise lines.error(f"expected the heading of the next shop, found {shown(heading)}", -1)
        jobs, stages, *_ = lines.whole_numbers(5, "the jobs, machines, seed and two bounds")
        _require_size(lines, jobs, stages)
        lines.take("the processing times")
        tables.append(lines.rows(stages, jobs, "the processing times").T)
    found: ShopReaders = {}
    for number, table in enumerate(tables, 1):
        shop_name = taillard.name_of(table)
        if not shop_name or shop_name in found:
            shop_name = f"{name}:{number}" if len(tables) > 1 else name
        found[shop_name] = partial(Instance, table, name=shop_name)
    return found


def _or_library_shops(lines: Lines) -> ShopReaders:
    """Named shops between rules of plus signs, each with its times as pairs."""

    def read(at: int, name: str) -> Instance:
        lines.at = at + 1
        lines.take("the rule of plus signs")
        lines.take("the description")
        processing = _pairs(lines)
        if not lines.peek().startswith("+"):
            lines.require_end()
        return Instance(processing, name=name)

    found: ShopReaders = {}
    for at, line in enumerate(lines.lines):
        if match := re.fullmatch(r"\s*instance\s+(\S+)\s*", line):
            if match[1] in found:
                raise lines.error(f"a second shop is named {shown(match[1])}", at)
            found[match[1]] = partial(read, at, match[1])
    return found


def _require_size(lines: Lines, jobs: int, stages: int, setup_matrices: int = 0) -> None:
    """Refuse a size beyond the limits, at the line that was just read."""
    try:
        limits.require_size(jobs, stages, setup_matrices=setup_matrices)
    except InputError as error:
        raise lines.error(str(error), -1) from None
