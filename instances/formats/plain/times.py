"""The processing times below the sizes: pairs of a machine and a time, or a matrix either way round."""

import re
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from flowshop.instances.arrays import Array
from flowshop.instances.errors import InputError, counted, shown
from flowshop.instances.formats.options import JOBS, STAGES
from flowshop.instances.formats.plain import fjsplib
from flowshop.instances.formats.plain.lines import Lines, is_number
from flowshop.instances.formats.plain.sizes import Sizes

_TIMES = "the processing times"
_ONE = {JOBS: "job", STAGES: "machine"}
_TELLING_LABEL = re.compile(rf"(?:(?P<{JOBS}>j|job)|(?P<{STAGES}>m|machine|stage))_?[0-9]+:?", re.IGNORECASE)
_HOW_TO_SETTLE = "say which with --rows jobs or --rows stages"


class Matrix(NamedTuple):
    """One way to lay out the times."""

    rows: str  # JOBS or STAGES
    height: int  # the count of rows
    width: int  # of times in each
    labelled: bool  # whether a name or a running number stands before them


def read_times(lines: Lines, sizes: Sizes, rows: str | None, notices: list[str]) -> dict[str, Any]:
    """The keywords of `Instance` that the rows give. `rows` is what the user says they are."""
    sizes.require_within_limits()
    if not lines.left:
        raise lines.error(f"the file ends here, before {_TIMES}")
    matrices = matrices_that_fit(lines, sizes)
    is_whole = any(matrix.height == lines.rows_ahead() for matrix in matrices)
    pairs = are_pairs(lines, sizes) and not (is_whole and rows == STAGES)
    if not sizes.are_taillards and fjsplib.is_meant(lines, sizes, has_other_reading=is_whole or pairs):
        return fjsplib.read_routes(lines, sizes, notices)
    if sizes.others and not sizes.are_taillards:
        notices.append(f"line {sizes.line}: the numbers after the two sizes were passed over")
    if pairs or (not matrices and len(lines.words()) == 2 * sizes.stages and not _is_wrapped(lines, sizes)):
        return read_pairs(lines, sizes)
    line_count = len(_line_ends(lines, sizes))
    is_broken = not any(matrix.labelled or matrix.height == line_count for matrix in matrices)
    if not matrices or (is_broken and _is_wrapped(lines, sizes)):
        return {"processing": _wrapped(lines, sizes, rows)}
    matrix = _chosen(lines, sizes, matrices, rows)
    if not (sizes.on_two_lines if matrix.rows == JOBS else sizes.are_taillards and sizes.named):
        notices.append(f"the sizes were read as {_described(sizes)}, and each row as a {_ONE[matrix.rows]}")
    if sizes.on_two_lines and matrix.rows == JOBS and not matrix.labelled:
        return _with_machines_and_setups(lines, sizes)
    labels = lines.take_labels(matrix.height) if matrix.labelled else []
    table = lines.rows(matrix.height, matrix.width, _TIMES)
    keywords: dict[str, Any] = {"processing": table if matrix.rows == JOBS else table.T}
    if labels:
        keywords[matrix.rows] = [label.removesuffix(":") for label in labels]
    return keywords


def matrices_that_fit(lines: Lines, sizes: Sizes) -> list[Matrix]:
    """The ways that fit the width of the first row. A square matrix has two."""
    first = lines.words()
    shapes = (JOBS, sizes.jobs, sizes.stages), (STAGES, sizes.stages, sizes.jobs)
    is_named = bool(first) and not is_number(first[0].removesuffix(":"))
    labelled = [
        Matrix(rows, count, width, labelled=True)
        for rows, count, width in shapes
        if len(first) == width + 1 and (_are_named if is_named else _are_numbered)(lines, count)
    ]
    plain = [Matrix(*shape, labelled=False) for shape in shapes if len(first) == shape[-1]]
    # A row of machines above n jobs is also the shape of n + 1 numbered machines.
    may_be_flexible = sizes.on_two_lines and len(first) == sizes.stages and not is_named
    if may_be_flexible and labelled:
        return plain + labelled if sizes.jobs > 1 and lines.rows_ahead() == sizes.stages else plain
    return labelled or plain


def _are_named(lines: Lines, count: int) -> bool:
    return count <= lines.left and not any(is_number(lines.words(row)[0]) for row in range(count))


def _are_numbered(lines: Lines, count: int) -> bool:
    firsts = [lines.words(row)[0].removesuffix(":") for row in range(min(count, lines.left))]
    return len(firsts) == count and counts_up(firsts)


def counts_up(words: list[str]) -> bool:
    """Are they 0, 1, 2 and so on, or 1, 2, 3?"""
    numbers = [float(word) for word in words if is_number(word)]
    return any(numbers == list(range(start, start + len(words))) for start in (0, 1))


def _chosen(lines: Lines, sizes: Sizes, matrices: list[Matrix], rows: str | None) -> Matrix:
    """The way round that the sizes tell, or the user, or the custom of the layout."""
    if len(matrices) == 1:
        [matrix] = matrices
        if rows and rows != matrix.rows:
            raise InputError(
                f"line {sizes.line}: with {_described(sizes)} each row is a {_ONE[matrix.rows]}, "
                f"and --rows says {rows}: leave the flag out, or put the number of jobs first"
            )
        return matrix
    label = _TELLING_LABEL.fullmatch(lines.words()[0])
    if not rows and sizes.jobs == sizes.stages:
        rows = label.lastgroup if label else _customary_rows(sizes)
    if rows is None:
        raise lines.error(f"with {_described(sizes)}, a row can be a job or a machine: {_HOW_TO_SETTLE}")
    return next(matrix for matrix in matrices if matrix.rows == rows)


def _customary_rows(sizes: Sizes) -> str | None:
    """What the rows of a square are in the published layout that opens with such sizes."""
    if sizes.are_taillards:
        return STAGES
    return JOBS if sizes.on_two_lines or sizes.jobs == 1 else None


def _described(sizes: Sizes) -> str:
    return f"{counted(sizes.jobs, 'job')} and {counted(sizes.stages, 'machine')}"


def _with_machines_and_setups(lines: Lines, sizes: Sizes) -> dict[str, Any]:
    """Perhaps a row of machines, then a row for each job, and perhaps a matrix of setups for each stage."""
    jobs, stages = sizes.jobs, sizes.stages
    found = lines.rows_ahead()
    plain = jobs, jobs + jobs * stages  # the counts of rows without a row of machines
    # In a file with a wrong count of rows, a guess from the width of a row gives the better message.
    flexible = found - 1 in plain or (jobs != stages and len(lines.words(jobs)) == stages)
    keywords: dict[str, Any] = {}
    if flexible and found not in plain:
        keywords["machines"] = lines.whole_numbers(stages, "the machines of each stage")
    keywords["processing"] = lines.rows(jobs, stages, _TIMES)
    if lines.rows_ahead():
        sizes.require_within_limits(setup_matrices=stages)
        keywords["setups"] = [
            lines.rows(jobs, jobs, f"the setups of stage {own + 1}") for own in range(stages)
        ]
    return keywords


def are_pairs(lines: Lines, sizes: Sizes) -> bool:
    """Is every other number a machine, in all rows that a matrix of this width would have?"""
    rows = (lines.words(row) for row in range(min(sizes.jobs, lines.rows_ahead())))
    routes = {tuple(words[::2]) if len(words) == 2 * sizes.stages else () for words in rows}
    if not routes or not all(route and all(map(is_number, route)) for route in routes):
        return False
    machines = {tuple(sorted(route, key=float)) for route in routes}
    return len(machines) == 1 and counts_up(list(machines.pop()))


def read_pairs(lines: Lines, sizes: Sizes) -> dict[str, Any]:
    """A row for each job, of a machine and a time for each stage. Machines count from 0 or from 1."""
    table = lines.rows(sizes.jobs, 2 * sizes.stages, "the pairs of machine and time")
    route = table[0, ::2]
    lowest = min(int(route.min()), 1)
    in_order = np.arange(lowest, lowest + sizes.stages)
    if (np.sort(route) != in_order).any():
        cause = f"in a flow shop every job visits each of the machines {lowest} to {in_order[-1]} once"
        raise lines.error(cause, -sizes.jobs)
    if len(others := np.flatnonzero((table[:, ::2] != route).any(axis=1))):
        first = lines.number(-sizes.jobs)
        cause = f"in a flow shop every job visits the machines in one order, and line {first} has another"
        raise lines.error(cause, int(others[0]) - sizes.jobs)
    names = None if (route == in_order).all() else [str(int(machine)) for machine in route]
    return {"processing": table[:, 1::2], "stages": names}


def _line_ends(lines: Lines, sizes: Sizes) -> list[int]:
    """How many numbers have come by the end of each line, up to the line that completes the times."""
    ends = []
    for end in accumulate(len(lines.words(row)) for row in range(lines.rows_ahead())):
        ends.append(end)
        if end >= sizes.jobs * sizes.stages:
            break
    return ends


def _is_wrapped(lines: Lines, sizes: Sizes) -> bool:
    """Are the times all on one line, or are long rows each broken into several in the same way?"""
    ends = _line_ends(lines, sizes)
    total = sizes.jobs * sizes.stages
    if not ends or ends[-1] != total or (len(ends) < lines.rows_ahead() and not sizes.are_taillards):
        return False
    return len(ends) == 1 or any(_breaks_alike(ends, width) for width in (sizes.jobs, sizes.stages))


def _breaks_alike(ends: list[int], width: int) -> bool:
    """Does every row of this width end a line, and break where the first one does?"""
    first = [end for end in ends if end <= width]
    return width in first and ends == [start + end for start in range(0, ends[-1], width) for end in first]


def _wrapped(lines: Lines, sizes: Sizes, rows: str | None) -> Array:
    """Times whose lines are not the rows of the matrix. Anything else that fits no layout is refused here."""
    if not _is_wrapped(lines, sizes):
        first = lines.words()
        found = len(first) if all(map(is_number, first)) else shown(lines.peek())
        raise lines.error(
            f"for {_described(sizes)}, expected {sizes.stages} times of a job, {sizes.jobs} of a machine, or "
            f"{2 * sizes.stages} numbers in pairs of machine and time, found {found}"
        )
    ends = _line_ends(lines, sizes)
    widths = {JOBS: sizes.stages, STAGES: sizes.jobs}
    possible = [own for own, width in widths.items() if len(ends) == 1 or _breaks_alike(ends, width)]
    rows = rows or (possible[0] if len(possible) == 1 else STAGES if sizes.are_taillards else None)
    if rows not in possible:
        raise lines.error(f"the times can run job by job or machine by machine: {_HOW_TO_SETTLE}")
    times = np.concatenate([lines.rows(1, len(lines.words()), _TIMES)[0] for _ in ends])
    return times.reshape(-1, widths[JOBS]) if rows == JOBS else times.reshape(-1, widths[STAGES]).T
