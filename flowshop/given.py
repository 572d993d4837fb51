"""Schedules that users hand in, as a sequence, a result or a result file, in the terms of the shop."""

import os
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from flowshop.instances import fields, limits
from flowshop.instances.formats import files, json_format
from flowshop.instances.schedule import Schedule, Slot, Ticks
from flowshop.instances.shop import Shop
from flowshop.instances.terms import InputError, shown
from flowshop.instances.units import to_ticks
from flowshop.result import Operation, Result


class Given(NamedTuple):
    schedule: Schedule
    claims: Mapping[str, Any]  # what the source says of itself, such as its value


def sequence_of(shop: Shop, sequence: Any) -> list[int]:
    """Every job once, by name. Text is split at spaces or commas; quotes keep a name together."""
    if isinstance(sequence, str):
        sequence = _split(sequence, set(shop.job_names))
    jobs = {name: job for job, name in enumerate(shop.job_names)}
    positions: dict[int, int] = {}
    for position, entry in enumerate(fields.entries(sequence, "sequence", "job"), 1):
        place = f"sequence, position {position}"
        job = _find(jobs, entry, place, "job")
        if positions.setdefault(job, position) != position:
            raise InputError(f"{place}: job {shop.job_names[job]} is repeated from position {positions[job]}")
    if missing := [name for name, job in jobs.items() if job not in positions]:
        more = f" and {len(missing) - 1} more are" if len(missing) > 1 else " is"
        raise InputError(f"sequence: job {missing[0]}{more} missing")
    return list(positions)


def schedule_of(shop: Shop, source: Any) -> Given:
    """Take a `Result`, its dictionary, its file, or a list of operations."""
    if isinstance(source, str | os.PathLike):
        with files.naming(source):
            return schedule_of(shop, json_format.parse(files.decode(files.read_bytes(Path(source)), [])))
    claims = vars(source) if isinstance(source, Result) else source
    if not isinstance(claims, Mapping):
        claims = {"operations": source}
    if "operations" not in claims:
        raise InputError("this is no result: the key 'operations' is missing")
    jobs = {name: job for job, name in enumerate(shop.job_names)}
    stages = {name: stage for stage, name in enumerate(shop.stage_names)}
    schedule = []
    for number, entry in enumerate(fields.entries(claims["operations"], "operations", "operation"), 1):
        place = f"operation {number}"
        operation = _operation(entry, place)
        job, stage = _find(jobs, operation.job, place, "job"), _find(stages, operation.stage, place, "stage")
        machine = fields.number(operation.machine, f"{place}, machine")
        if machine % 1:
            raise InputError(f"{place}, machine: expected a whole number, found {machine}")
        start, end = (
            _time(shop, operation.start, f"{place}, start"),
            _time(shop, operation.end, f"{place}, end"),
        )
        schedule.append(Slot(job, stage, shop.first_machine.item(stage) + int(machine) - 1, start, end))
    return Given(schedule, claims)


def _operation(entry: Any, place: str) -> Operation:
    if isinstance(entry, Mapping):
        if missing := [key for key in Operation._fields if key not in entry]:
            raise InputError(f"{place}: the key {missing[0]!r} is missing")
        return Operation(*(entry[key] for key in Operation._fields))
    return Operation(*fields.entries(entry, place, "of job, stage, machine, start and end", 5))


def _time(shop: Shop, value: Any, place: str) -> Ticks:
    """A negative time is read, for the checker to say which rule it breaks."""
    negative = isinstance(value, int | float) and value < 0
    number = fields.number(-value if negative else value, place, most=limits.HORIZON)
    return to_ticks(-number if negative else number, shop.tick)


def _find(numbers: dict[str, int], entry: object, place: str, what: str) -> int:
    name = fields.name(entry, place)
    if name not in numbers:
        first, *_, last = [*numbers, *numbers]
        raise InputError(
            f"{place}: the shop has no {what} {shown(name)}: its {what}s run from {first} to {last}"
        )
    return numbers[name]


def _split(text: str, names: set[str]) -> list[str]:
    """Commas win where they give known names, so that names with spaces need no quotes."""
    for words in [word.strip() for word in text.split(",")], text.split():
        if names.issuperset(words):
            return words
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace, lexer.whitespace_split, lexer.commenters, lexer.escape = " \t\r\n,", True, "", ""
    try:
        return list(lexer)
    except ValueError:
        raise InputError("sequence: a quote is not closed") from None
