"""One run of a campaign: what identifies it, and what a worker does to turn it into a record."""

import hashlib
import json
import platform
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from flowshop.campaigns.journal import telling_params
from flowshop.campaigns.methods import MethodVariant
from flowshop.hybrid.settings import Settings, usable_cores
from flowshop.instances.errors import InputError
from flowshop.instances.instance import Instance
from flowshop.result import Progress, Result
from flowshop.shop_solver import SECOND_DECIMALS, ShopSolver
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
    settings = settings | {"params": telling_params(settings)}
    identity = json.dumps([settings.get(name) for name in _IDENTITY], sort_keys=True)
    return hashlib.sha256(identity.encode()).hexdigest()[:KEY_LETTERS]


def execute(run: PlannedRun) -> Record:
    """Do the run. Whatever goes wrong in it becomes the record of a failure."""
    try:
        outcome = _run(run)
    except (Exception, SystemExit) as error:
        return failure(run.settings, error)
    return run.settings | outcome | _circumstances()


def failure(settings: Record, error: BaseException | str) -> Record:
    """The record of a run that failed."""
    message = str(error) if isinstance(error, str | InputError) else f"{type(error).__name__}: {error}"
    return settings | {"status": "error", "error": message[:ERROR_LETTERS]} | _circumstances()


def _run(run: PlannedRun) -> Record:
    """Run the method on one thread. The user's function is not charged for its check and its bound."""
    settings = Settings(
        method=run.variant.name,
        time_limit=run.settings["time_limit"],
        threads=1,
        seed=run.settings["seed"],
        iterations=run.settings["iteration_limit"],
        params=run.variant.params,
    )
    solver = ShopSolver(run.instance, objective=None, flow=None)
    result = solver.solve(settings, function=run.variant.function)
    record = _outcome(result)
    if own := solver.own_run:
        record["seconds"] = round(own.seconds, SECOND_DECIMALS)
        if own.has_own_times:
            return record | {"sequence": result.sequence, "operations": result.operations}
    return record | _decisions(result)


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
