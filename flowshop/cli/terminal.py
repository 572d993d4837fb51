"""What the command prints: results on standard output, and all else on standard error."""

import json
import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from flowshop.instances import unscaling
from flowshop.instances.errors import SHOWN_NAMES, counted, listed
from flowshop.instances.fields import FIELDS
from flowshop.instances.instance import Instance
from flowshop.instances.instance_data import in_ticks
from flowshop.result_data import ResultData, above_optimal, percent, sequence_text

SHOWN_JOBS = 60  # of the sequence: a few lines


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
    return f"{instance.name}: {', '.join(parts)}; {shop.objective}, {shop.flow} flow"


def summary(result: ResultData) -> list[str]:
    """The result as lines of a label and a value."""
    rows: dict[str, object] = {
        "status": result.status,
        result.objective: result.value,
        "bound": result.bound,
        "gap": percent(result.gap),
    }
    if result.best_value is not None and result.gap:
        rows["best found"] = result.best_value
        rows["above optimal"] = above_optimal(result.value, result.best_value, result.bound)
    if result.then is not None:
        rows[f"then {result.then.objective}"] = result.then.describe()
    rows["seconds"] = f"{result.seconds:.2f}, and {result.startup_seconds:.2f} to start"
    sequence = sequence_text(result.sequence[:SHOWN_JOBS])
    if len(result.sequence) > SHOWN_JOBS:
        sequence += f" ... ({len(result.sequence) - SHOWN_JOBS} more: see --json or --out)"
    rows["sequence"] = sequence
    if result.shop.due:
        rows["late jobs"] = f"{_late_jobs(result)} of {len(result.sequence)}"
    width = max(map(len, rows)) + 2
    return [f"{label:{width}}{text}" for label, text in rows.items()]


def _late_jobs(result: ResultData) -> int:
    """How many jobs end after their due date. Both are rounded from exact numbers, so a tie stays one."""
    shop = result.shop
    ends = {operation.job: operation.end for operation in result.operations}  # the last stage comes last
    dates = zip(shop.jobs, shop.due or (), strict=True)
    return sum(due is not None and ends[job] > due for job, due in dates)
