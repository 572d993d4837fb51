"""One run of a campaign: what identifies it, and what a worker does to turn it into a record."""

import hashlib
import inspect
import json
import platform
import time
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from flowshop import schedule_input
from flowshop.api import SECOND_DECIMALS, check, solve
from flowshop.campaigns.methods import MethodVariant
from flowshop.hybrid.budgets import QUICK_BOUND
from flowshop.hybrid.settings import usable_cores
from flowshop.instances.errors import InputError
from flowshop.instances.instance import Instance
from flowshop.result import Progress, Result
from flowshop.version import __version__

Record: TypeAlias = dict[str, Any]

HISTORY = 60  # steps that a record keeps, at most: enough to plot, and a line stays short
HISTORY_SPAN = 1000  # the last of the kept moments over the first
TINY_SECONDS = 1e-9  # keeps those moments above 0, and the last one past the last step
ERROR_LETTERS = 2000  # of a failure's message

# What a run's key is made of, and its length. Neither may ever change.
_IDENTITY = "instance", "hash", "method", "params", "code", "seed", "time_limit", "iteration_limit"
KEY_LETTERS = 24


class PlannedRun(NamedTuple):
    """All that a worker needs for one run."""

    settings: Record  # the first part of its record
    instance: Instance
    variant: MethodVariant


def key_of(settings: Record) -> str:
    """Two runs are the same run if these agree. Journals hold the key, so it must never change."""
    identity = json.dumps([settings.get(name) for name in _IDENTITY], sort_keys=True)
    return hashlib.sha256(identity.encode()).hexdigest()[:KEY_LETTERS]


def execute(run: PlannedRun) -> Record:
    """Do the run. Whatever goes wrong in it becomes the record of a failure."""
    try:
        outcome = _run_own(run) if run.variant.function else _run_ours(run)
    except (Exception, SystemExit) as error:
        return failure(run.settings, error)
    return run.settings | outcome | _circumstances()


def failure(settings: Record, error: BaseException | str) -> Record:
    """The record of a run that failed."""
    message = str(error) if isinstance(error, str | InputError) else f"{type(error).__name__}: {error}"
    return settings | {"status": "error", "error": message[:ERROR_LETTERS]} | _circumstances()


def _run_ours(run: PlannedRun) -> Record:
    """Run one of our methods on one thread."""
    result = solve(
        run.instance,
        method=run.variant.name,
        params=run.variant.params,
        seed=run.settings["seed"],
        threads=1,
        time_limit=run.settings["time_limit"],
        iterations=run.settings["iteration_limit"],
    )
    return _outcome(result) | _decisions(result)


def _run_own(run: PlannedRun) -> Record:
    """Run the user's function, and then check its answer and bound it outside its time.

    The function gets the shop, its parameters, and `time_limit` and `seed` if it takes them.
    """
    function = run.variant.function
    limit = run.settings["time_limit"]
    assert function
    accepted = inspect.signature(function).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in accepted.values())
    extra = {name: run.settings[name] for name in ("time_limit", "seed") if takes_all or name in accepted}
    begun = time.perf_counter()
    answer = function(run.instance, **extra | run.variant.params)
    seconds = round(time.perf_counter() - begun, SECOND_DECIMALS)
    if answer is None:
        raise InputError("the function returned None, and not a sequence or a schedule")
    kind = "sequence" if isinstance(answer, str) or schedule_input.is_sequence(answer) else "result"
    result = check(
        run.instance,
        **{kind: answer},
        time_limit=min(QUICK_BOUND.share * limit, QUICK_BOUND.most_seconds),
        threads=1,
    )
    record = _outcome(result) | {
        "seconds": seconds,
        "iterations": 0,
        "history": [[seconds, result.value, result.bound, run.variant.name]],
        "notes": [],
        "sequence": result.sequence,
    }
    if kind == "result":
        record["operations"] = result.operations
    return record


def _outcome(result: Result) -> Record:
    """The part of a record that says how good the result is, and how it came about."""
    keys = "status", "value", "bound", "gap", "seconds", "startup_seconds", "iterations", "notes"
    history = [list(step) for step in _thinned(result.history)]
    return {key: getattr(result, key) for key in keys} | {"history": history}


def _thinned(history: list[Progress]) -> list[Progress]:
    """A long history keeps the last step before each of some moments, which lie closer early on."""
    if len(history) <= HISTORY:
        return history
    times = np.array([step.seconds for step in history])
    moments = np.geomspace(times[-1] / HISTORY_SPAN + TINY_SECONDS, times[-1] + TINY_SECONDS, HISTORY - 1)
    kept = {0, *(times.searchsorted(moments, "right") - 1).clip(0)}
    return [history[index] for index in sorted(kept)]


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
    """When, with what and where a run has finished."""
    return {"finished": datetime.now(UTC).isoformat(timespec="seconds"), **_environment()}


@cache
def _environment() -> Record:
    """The versions and the machine, which stay the same within a process."""
    libraries = {
        name: metadata.version(name) for name in ("numpy", "numba", "scipy", "ortools", "pyomo", "highspy")
    }
    processor = platform.processor()
    description = Path("/proc/cpuinfo")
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
