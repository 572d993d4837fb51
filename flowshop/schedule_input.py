"""Schedules that users hand in, as a sequence, a result or a result file, in the terms of the shop."""

import os
import shlex
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from flowshop.instances import limits, validation
from flowshop.instances.decoding import decode
from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats import files, json_format
from flowshop.instances.formats.sheets.loading import load_csv, open_workbook
from flowshop.instances.formats.sheets.plan import read_plan
from flowshop.instances.instance_data import InstanceData, in_ticks
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule, Slot
from flowshop.instances.timing import time_plan
from flowshop.instances.units import to_ticks
from flowshop.instances.working_hours import read_wall_clock
from flowshop.result_data import Operation


class SuppliedSchedule(NamedTuple):
    """A schedule as the user gave it, not yet checked."""

    schedule: Schedule
    claims: Mapping[str, Any]  # what the source says of itself, such as its value


def sequence_of(shop: Shop, sequence: Any, stage: int | None = None) -> list[int]:
    """Every job once, by name, or every one that visits a stage.

    Text is split at spaces or commas; quotes keep a name together.
    """
    if isinstance(sequence, str):
        sequence = _split(sequence, set(shop.job_names))
    jobs = {name: job for job, name in enumerate(shop.job_names) if stage is None or shop.visits[job, stage]}
    positions: dict[int, int] = {}
    for position, entry in enumerate(validation.entries(sequence, "sequence", "job"), 1):
        place = f"sequence, position {position}"
        job = _find(jobs, entry, place, "job")
        if positions.setdefault(job, position) != position:
            raise InputError(f"{place}: job {shop.job_names[job]} is repeated from position {positions[job]}")
    if missing := [name for name, job in jobs.items() if job not in positions]:
        more = f" and {len(missing) - 1} more are" if len(missing) > 1 else " is"
        raise InputError(f"sequence: job {missing[0]}{more} missing")
    return list(positions)


def is_sequence(source: Any) -> bool:
    """Is it a list of names, and not of operations?"""
    listed = validation.is_list(source) or hasattr(source, "__array__")
    return listed and not any(isinstance(entry, tuple | list | Mapping) for entry in source)


def schedule_of(shop: Shop, source: Any, cancelled: list[str] | None = None) -> SuppliedSchedule:
    """Take a `Result`, its dictionary, a campaign's record, a list of operations, or a file.

    Given a list `cancelled`, a job that the shop lacks is added to it, and numbered on from the shop's own.
    """
    if isinstance(source, str | os.PathLike):
        with files.naming(source):
            return _read(shop, Path(source), cancelled)
    claims = source if isinstance(source, Mapping) else getattr(source, "__dict__", {"operations": source})
    if "operations" not in claims:
        return SuppliedSchedule(time_plan(shop, _decisions(shop, claims)), claims)
    jobs = {name: job for job, name in enumerate(shop.job_names)}
    stages = {name: stage for stage, name in enumerate(shop.stage_names)}
    in_shop_units = _conversion(shop, claims)
    schedule = []
    for number, entry in enumerate(validation.entries(claims["operations"], "operations", "operation"), 1):
        place = f"operation {number}"
        operation = _operation(entry, place)
        if cancelled is not None and (name := validation.name(operation.job, place)) not in jobs:
            jobs[name] = len(jobs)
            cancelled.append(name)
        job = _find(jobs, operation.job, place, "job")
        stage = _find(stages, operation.stage, place, "stage")
        machine = validation.number(operation.machine, f"{place}, machine")
        if machine % 1:
            raise InputError(f"{place}, machine: expected a whole number, found {machine}")
        start = to_ticks(in_shop_units(operation.start, f"{place}, start"), shop.tick)
        end = to_ticks(in_shop_units(operation.end, f"{place}, end"), shop.tick)
        schedule.append(Slot(job, stage, shop.first_machine.item(stage) + int(machine) - 1, start, end))
    if claims.get("now") is not None:
        claims = {**claims, "now": in_shop_units(claims["now"], "now")}
    return SuppliedSchedule(schedule, claims)


def _read(shop: Shop, path: Path, cancelled: list[str] | None) -> SuppliedSchedule:
    """The schedule in a workbook, a JSON file or a CSV file, whichever the content shows it to be."""
    data = files.read_bytes(path)
    if data.startswith(files.ZIP_SIGNATURE):
        return SuppliedSchedule(*read_plan(shop, open_workbook(data), cancelled))
    text = files.decode(data, [])
    if json_format.is_json(text):
        return schedule_of(shop, json_format.parse(text), cancelled)
    return SuppliedSchedule(*read_plan(shop, {"plan": partial(load_csv, text)}, cancelled))


def _decisions(shop: Shop, claims: Mapping[str, Any]) -> Plan:
    """The plan in a record of a campaign, which keeps the machines' queues or one sequence, and no times."""
    if "queues" not in claims:
        if "sequence" not in claims:
            raise InputError("this is no result: the key 'operations' is missing")
        return decode(shop, sequence_of(shop, claims["sequence"]))
    queues: list[list[int]] = []
    for stage, name in enumerate(shop.stage_names):
        own = claims["queues"].get(name) if isinstance(claims["queues"], Mapping) else None
        listed = validation.entries(own, f"queues, stage {name}", "machine", len(shop.machines_of(stage)))
        lists = [validation.entries(queue, f"queues, stage {name}", "job") for queue in listed]
        jobs = iter(sequence_of(shop, [job for queue in lists for job in queue], stage))
        queues += [[next(jobs) for _ in queue] for queue in lists]
    return Plan.of_queues(shop, queues)


def _operation(entry: Any, place: str) -> Operation:
    """Take an object with the five keys, or a list of the five values."""
    if isinstance(entry, Mapping):
        if missing := [key for key in Operation._fields if key not in entry]:
            raise InputError(f"{place}: the key {missing[0]!r} is missing")
        return Operation(*(entry[key] for key in Operation._fields))
    return Operation(
        *validation.entries(entry, place, "of job, stage, machine, start and end", len(Operation._fields))
    )


def _conversion(shop: Shop, claims: Mapping[str, Any]) -> Callable[[Any, str], float]:
    """From a result's times to the shop's, which differ if the two have other origins or units."""
    clock = shop.wall_clock
    if isinstance(claims.get("shop"), InstanceData):
        own = in_ticks(claims["shop"]).wall_clock
    else:
        own = read_wall_clock(claims.get("origin"), claims.get("time_unit"), has_shifts=False)

    def convert(value: Any, place: str) -> float:
        """A negative time is read too, for the checker to say which rule it breaks."""
        negative = isinstance(value, int | float) and value < 0
        number = validation.number(-value if negative else value, place, most=limits.HORIZON)
        number = -number if negative else number
        return clock.units(own.moment(number)) if clock and own and own != clock else number

    return convert


def _find(numbers: dict[str, int], entry: object, place: str, what: str) -> int:
    """The number of the job or stage that the entry names."""
    name = validation.name(entry, place)
    if name not in numbers:
        first, last = next(iter(numbers), None), next(reversed(numbers), None)
        raise InputError(
            f"{place}: the shop has no {what} {shown(name)}: its {what}s run from {first} to {last}"
        )
    return numbers[name]


def _split(text: str, names: set[str]) -> list[str]:
    """The names in a text. Commas win where they give known names, so spaces in those need no quotes."""
    for words in [word.strip() for word in text.split(",")], text.split():
        if names.issuperset(words):
            return words
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace = " \t\r\n,"
    lexer.whitespace_split = True
    lexer.commenters = ""  # a name may hold a # or a backslash
    lexer.escape = ""
    try:
        return list(lexer)
    except ValueError:
        raise InputError("sequence: a quote is not closed") from None
