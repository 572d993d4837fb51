"""One run of a campaign: what identifies it, and what a worker does to turn it into a record."""

import hashlib
import inspect
import json
import platform
import time
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from flowshop import __version__, schedule_input
from flowshop.api import check, solve
from flowshop.campaigns.entrants import Entrant
from flowshop.hybrid.budgets import QUICK_BOUND
from flowshop.hybrid.settings import usable_cores
from flowshop.instances.errors import InputError
from flowshop.instances.instance import Instance
from flowshop.result import Result

Record: TypeAlias = dict[str, Any]

HISTORY = 60  # steps that a record keeps, at most
_IDENTITY = "instance", "hash", "method", "params", "code", "seed", "time_limit", "iteration_limit"


class Job(NamedTuple):
    settings: Record  # the first part of its record
    instance: Instance
    entrant: Entrant


def key_of(settings: Record) -> str:
    """Two runs are the same run if these agree. Journals hold the key, so it must never change."""
    identity = json.dumps([settings.get(name) for name in _IDENTITY], sort_keys=True)
    return hashlib.sha256(identity.encode()).hexdigest()[:24]


def execute(job: Job) -> Record:
    settings, instance, entrant = job
    try:
        if entrant.function:
            outcome = _run_own(job)
        else:
            options = {"time_limit": settings["time_limit"], "iterations": settings["iteration_limit"]}
            result = solve(
                instance,
                method=entrant.name,
                params=entrant.params,
                seed=settings["seed"],
                threads=1,
                **options,
            )
            outcome = _outcome(result) | _decisions(result)
    except (Exception, SystemExit) as error:
        return failure(settings, error)
    return settings | outcome | _circumstances()


def failure(settings: Record, error: BaseException | str) -> Record:
    message = str(error) if isinstance(error, str | InputError) else f"{type(error).__name__}: {error}"
    return settings | {"status": "error", "error": message[:2000]} | _circumstances()


def _run_own(job: Job) -> Record:
    """The function gets the shop, its parameters, and `time_limit` and `seed` if it takes them."""
    function, limit = job.entrant.function, job.settings["time_limit"]
    assert function
    accepted = inspect.signature(function).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in accepted.values())
    extra = {name: job.settings[name] for name in ("time_limit", "seed") if takes_all or name in accepted}
    begun = time.perf_counter()
    answer = function(job.instance, **extra | job.entrant.params)
    seconds = round(time.perf_counter() - begun, 6)
    if answer is None:
        raise InputError("the function returned None, and not a sequence or a schedule")
    kind = "sequence" if isinstance(answer, str) or schedule_input.is_sequence(answer) else "result"
    result = check(
        job.instance,
        **{kind: answer},
        time_limit=min(QUICK_BOUND.share * limit, QUICK_BOUND.most_seconds),
        threads=1,
    )
    own: Mapping[str, Any] = (
        {"sequence": result.sequence} if kind == "sequence" else {"operations": result.operations}
    )
    history = [[seconds, result.value, result.bound, job.entrant.name]]
    return _outcome(result) | {
        "seconds": seconds,
        "iterations": 0,
        "history": history,
        "notes": [],
        "sequence": result.sequence,
        **own,
    }


def _outcome(result: Result) -> Record:
    """A long history keeps the last step before each of some moments, which lie closer early on."""
    history = result.history
    if len(history) > HISTORY:
        times = np.array([step.seconds for step in history])
        moments = np.geomspace(times[-1] / 1000 + 1e-9, times[-1] + 1e-9, HISTORY - 1)
        history = [
            history[index] for index in sorted({0, *(times.searchsorted(moments, "right") - 1).clip(0)})
        ]
    keys = "status", "value", "bound", "gap", "seconds", "startup_seconds", "iterations", "notes"
    return {key: getattr(result, key) for key in keys} | {"history": [list(step) for step in history]}


def _decisions(result: Result) -> Record:
    """Our schedules start everything as early as they can, so the orders are enough to rebuild them."""
    shop = result.shop
    if shop.permutation:
        return {"sequence": result.sequence}
    queues: dict[str, list[list[str]]] = {
        stage: [[] for _ in range(count)] for stage, count in zip(shop.stages, shop.machines, strict=True)
    }
    for operation in result.operations:
        queues[operation.stage][operation.machine - 1].append(operation.job)
    return {"sequence": result.sequence, "queues": queues}


def _circumstances() -> Record:
    return {"finished": datetime.now(UTC).isoformat(timespec="seconds"), **_environment()}


@cache
def _environment() -> Record:
    libraries = {
        name: metadata.version(name) for name in ("numpy", "numba", "scipy", "ortools", "pyomo", "highspy")
    }
    processor, description = platform.processor(), Path("/proc/cpuinfo")
    if description.exists():
        names = [line for line in description.read_text().splitlines() if line.startswith("model name")]
        processor = names[0].partition(":")[2].strip() if names else processor
    return {
        "versions": {"flowshop": __version__, "python": platform.python_version(), **libraries},
        "machine": {
            "host": platform.node(),
            "system": platform.platform(),
            "processor": processor or platform.machine(),
            "cores": usable_cores(),
        },
    }
