"""What the command prints: results on standard output, and all else on standard error."""

import json
import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from flowshop.instances.arrays import NEVER
from flowshop.instances.instance import Instance, in_ticks
from flowshop.result import Result, percent

SHOWN_JOBS = 60


def say(message: str) -> None:
    print(f"flowshop: {printable(message)}", file=sys.stderr, flush=True)


def show(*lines: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    for line in lines:
        print(printable(line).encode(encoding, "backslashreplace").decode(encoding), flush=True)


def show_json(text: str) -> None:
    """Only ASCII, which every terminal and pipe carries."""
    sys.stdout.write(re.sub(r"[^\n -~]+", lambda match: json.dumps(match[0])[1:-1], text))


def printable(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


@contextmanager
def showing_log() -> Iterator[None]:
    """Print what the library logs, such as why the first run is slow."""

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            say(record.getMessage())

    logger, handler = logging.getLogger("flowshop"), Handler()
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
    shop, named = in_ticks(instance), instance.stages[0] != "1"
    stages = f" ({', '.join(instance.stages[:12])}{', ...' * (shop.stages > 12)})" * named
    features = {
        f"{shop.machines} machines": shop.machines > shop.stages,
        "setups": shop.has_setups,
        "initial setups": shop.initial_setups.any(),
        "releases": shop.release.any(),
        "due dates": shop.due.min() < NEVER,
        "weights": set(instance.weight) != {1},
        "transfers": shop.transfer.any(),
        "deterioration": shop.deteriorates,
    }
    parts = [
        counted(shop.jobs, "job"),
        counted(shop.stages, "stage") + stages,
        *filter(features.get, features),
    ]
    return f"{instance.name}: {', '.join(parts)}; {shop.objective}, {shop.flow} flow"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def summary(result: Result) -> list[str]:
    names = result.sequence[:SHOWN_JOBS]
    sequence = (", " if any(" " in name for name in names) else " ").join(names)
    if len(result.sequence) > SHOWN_JOBS:
        sequence += f" ... ({len(result.sequence) - SHOWN_JOBS} more: see --json or --out)"
    rows = {
        "status": result.status,
        result.objective: result.value,
        "bound": result.bound,
        "gap": percent(result.gap),
        "seconds": f"{result.seconds:.2f}, and {result.startup_seconds:.2f} to start",
        "sequence": sequence,
    }
    if result.shop.due:
        ends = {operation.job: operation.end for operation in result.operations}  # the last stage comes last
        dues = zip(result.shop.jobs, result.shop.due, strict=True)
        rows["late jobs"] = f"{sum(due is not None and ends[job] > due for job, due in dues)} of {len(ends)}"
    width = max(map(len, rows)) + 2
    return [f"{label:{width}}{text}" for label, text in rows.items()]
