"""What the command prints: results on standard output, and all else on standard error."""

import json
import logging
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from flowshop.export import changes
from flowshop.export.machines import stage_name
from flowshop.export.orders import late_orders, orders_of
from flowshop.export.times import Times
from flowshop.instances import traits, unscaling
from flowshop.instances.errors import SHOWN_NAMES, counted, listed
from flowshop.instances.fields import FIELDS
from flowshop.instances.instance import Instance
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.objectives import OBJECTIVES
from flowshop.result_data import Changes, ResultData, above_optimal, percent, sequence_text

SHOWN_JOBS = 60  # of the sequence: a few lines
SHOWN_MOVES = 5  # the largest. A workbook has them all


def say(message: str) -> None:
    """Print a message on standard error."""
    print(f"flowshop: {printable(message)}", file=sys.stderr, flush=True)


def show(*lines: str) -> None:
    """Print on standard output, and escape the letters that its encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    for line in lines:
        print(printable(line).encode(encoding, "backslashreplace").decode(encoding), flush=True)


def show_json(text: str) -> None:
    """Print JSON in ASCII alone, which every terminal and pipe carries."""
    sys.stdout.write(re.sub(r"[^\n -~]+", lambda match: json.dumps(match[0])[1:-1], text))


def printable(text: str) -> str:
    """Escape control characters, since a name from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


@contextmanager
def showing_log() -> Iterator[None]:
    """Print what the library logs, such as why the first run is slow."""

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            say(record.getMessage())

    logger = logging.getLogger("flowshop")
    handler = Handler()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def understood(instance: Instance) -> str:
    """One line that says how the input was read."""
    shop = in_ticks(instance)
    stages = counted(shop.stages, "stage")
    if instance.stages[0] != "1":  # they have names, and not just numbers
        more = ", ..." if shop.stages > SHOWN_NAMES else ""
        stages += f" ({listed(instance.stages)}{more})"
    parts = [counted(shop.jobs, "job"), stages]
    if shop.machines > shop.stages:
        parts.append(counted(shop.machines, "machine"))
    # Fields that share a label work only together, so the label needs all of them.
    labels: dict[str, bool] = {}
    for field in FIELDS:
        if not field.required:
            labels[field.label] = labels.get(field.label, True) and unscaling.is_used(shop, field)
    parts += [label for label, is_used in labels.items() if is_used]
    if not traits.full_routes(shop):
        parts.append("skipped stages")
    if shop.shifts:
        parts.append("shifts")
    timing = [f"starts {shop.wall_clock.text(0)}"] if shop.wall_clock else []
    if shop.time_unit:
        timing.append(f"times in {shop.time_unit}")
    groups = parts, timing, [f"{shop.objective}, {shop.flow} flow"]
    return f"{instance.name}: {'; '.join(', '.join(group) for group in groups if group)}"


def summary(result: ResultData, published: Sequence[tuple[str, str]] = ()) -> list[str]:
    """The result as lines of a label and a value. `published` holds such rows on what others have found."""
    times = Times.of(result)
    rows = [
        ("status", result.status),
        (result.objective, _value(result, result.objective, result.value)),
        ("bound", _value(result, result.objective, result.bound)),
        ("gap", percent(result.gap)),
    ]
    if result.best_value is not None and result.gap:
        rows.append(("best found", _value(result, result.objective, result.best_value)))
        rows.append(("above optimal", above_optimal(result.value, result.best_value, result.bound)))
    rows += published
    if then := result.then:
        proof = then.describe().removeprefix(str(then.value))
        rows.append((f"then {then.objective}", _value(result, then.objective, then.value) + proof))
    rows.append(("seconds", f"{result.seconds:.2f}, and {result.startup_seconds:.2f} to start"))
    rows.append(("sequence", _jobs(result.sequence)))
    if times.clock:
        rows.append(("last job ends", times.moment(max(operation.end for operation in result.operations))))
    if result.shop.due:
        rows.append(("late jobs", _late_jobs(result)))
    if result.now is not None:
        rows.append(("now", times.moment(result.now)))
    if result.changes is not None:
        rows += _changes(result, result.changes)
    width = max(len(label) for label, _ in rows) + 2
    return [f"{label:{width}}{text}" for label, text in rows]


def _value(result: ResultData, objective: str, value: float) -> str:
    """A value of an objective. In a shop with dates, one that counts time has its unit."""
    times = Times.of(result)
    if not times.clock or not OBJECTIVES[objective].counts_time:
        return str(value)
    is_weighted = OBJECTIVES[objective].counts_weights and set(result.shop.weight) != {1}
    return times.length(value) + (", weighted" if is_weighted else "")


def _jobs(names: list[str]) -> str:
    """The first of some jobs, and how many more there are."""
    text = sequence_text(names[:SHOWN_JOBS])
    if len(names) > SHOWN_JOBS:
        text += f" ... ({len(names) - SHOWN_JOBS} more: see --json or --out)"
    return text


def _late_jobs(result: ResultData) -> str:
    """How many jobs end after their due date, and in a shop with dates which is the latest."""
    times = Times.of(result)
    late = late_orders(orders_of(result))
    text = f"{len(late)} of {len(result.sequence)}"
    if late and times.clock:
        text += f"; the worst is {late[0].job}, {late[0].verdict(times)}"
    return text


def _changes(result: ResultData, changed: Changes) -> list[tuple[str, str]]:
    """What replanning has changed, with the largest moves."""
    times = Times.of(result)
    rows = [("changes", changes.counts(changed))]
    for label, jobs in ("new jobs", changed.new_jobs), ("cancelled jobs", changed.cancelled_jobs):
        if jobs:
            rows.append((label, _jobs(jobs)))
    moves = [
        f"{move.job} at {stage_name(move.stage)}: {changes.described(result, move)}, "
        f"starts {times.moment(move.start)}"
        for move in changes.largest_first(changed)[:SHOWN_MOVES]
    ]
    if len(changed.moves) > SHOWN_MOVES:
        moves.append(f"... ({len(changed.moves) - SHOWN_MOVES} more: see --json, or --out with .xlsx)")
    return rows + [("" if number else "largest moves", move) for number, move in enumerate(moves)]
