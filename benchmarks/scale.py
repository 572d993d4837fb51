"""How the time for an iteration, the gain in the first second and the peak memory grow with the jobs.

Each run has one thread and a process of its own. A run that had to compile is repeated.
"""

import argparse
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from protocol import table

import flowshop
from flowshop.instances.runtime.shared_best import SharedBest

JOBS = 500, 1000, 2000, 5000
STAGES = 20
SECONDS = 3
MOST_JOBS, MOST_JOBS_SECONDS = 10_000, 6
PROCESSES = 2
LOADING_SECONDS = 3  # a longer start-up means that kernels were compiled
FAMILIES = 40
TARDINESS = {"objective": "weighted-tardiness"}
SHIFTS = [
    {"days": "Mon-Fri", "from": "06:00", "to": "22:00"},
    {"days": "Mon-Sat", "from": "06:00", "to": "20:00", "stage": "3"},
]


class Kind(NamedTuple):
    """Times run from 1 to 99. Due dates lie from 20% to 80% of jobs × `pace`, and weights from 1 to 10."""

    rules: dict[str, Any]
    pace: int = 52
    has_families: bool = False  # with setups from 20 to 119 between two of them, at every stage
    machines: int = 1  # at each stage, all different. With more than one there are half as many stages


KINDS = {
    "makespan": Kind({}),
    "blocking": Kind({"flow": "blocking"}),
    "no-idle": Kind({"flow": "no-idle"}),
    "no-wait": Kind({"flow": "no-wait"}),
    "family setups": Kind({}, has_families=True),
    "weighted completion": Kind({"objective": "weighted-completion"}),
    "weighted tardiness": Kind(TARDINESS),
    "weighted late jobs": Kind({"objective": "weighted-late-jobs"}),
    "shifts, tardiness": Kind(
        TARDINESS | {"origin": "2027-03-01", "time_unit": "min", "shifts": SHIFTS}, 110
    ),
    "flexible, tardiness": Kind(TARDINESS, pace=10, machines=3),
}
LARGEST = {
    "makespan, `search`": (KINDS["no-wait"], "search"),
    "makespan, `auto`": (KINDS["no-wait"], "auto"),
    "weighted tardiness, `auto`": (Kind(TARDINESS | {"flow": "no-wait"}, pace=80), "auto"),
}


class Measured(NamedTuple):
    iteration_ms: float  # the median in the last quarter of the search's slices
    early_gain: float  # in percent of the first plan's value, after one second
    gain: float  # at the end
    megabytes: float
    startup_seconds: float


def shop_of(kind: Kind, jobs: int) -> flowshop.Instance:
    random = np.random.default_rng(jobs)
    fields = dict(kind.rules)
    shape = (jobs, STAGES) if kind.machines == 1 else (jobs, STAGES // 2, kind.machines)
    fields["due"] = random.integers(jobs * kind.pace // 5, 4 * jobs * kind.pace // 5, jobs)
    fields["weight"] = random.integers(1, 11, jobs)
    if kind.has_families:
        names = [f"F{number}" for number in range(FAMILIES)]
        setups = random.integers(20, 120, (STAGES, FAMILIES, FAMILIES)) * ~np.eye(FAMILIES, dtype=bool)
        fields |= {"family": random.choice(names, jobs).tolist(), "families": names, "family_setups": setups}
    return flowshop.Instance(random.integers(1, 100, shape), machines=[kind.machines] * shape[1], **fields)


def measure(kind: Kind, jobs: int, method: str, seconds: float) -> Measured:
    shop = shop_of(kind, jobs)
    slices: list[tuple[float, int]] = []  # when each ended, and its iterations
    count = SharedBest.count

    def timed_count(shared: SharedBest, iterations: int) -> None:
        slices.append((shared.clock.seconds, iterations))
        count(shared, iterations)

    with patch.object(SharedBest, "count", timed_count):
        result = flowshop.solve(shop, method=method, time_limit=seconds, threads=1)
    last = slices[-2 - len(slices) // 4 :]
    times = [(end - begin) / iterations for (begin, _), (end, iterations) in pairwise(last)]
    first = result.history[0].value
    early = min([first, *(step.value for step in result.history if step.seconds <= 1)])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Measured(
        iteration_ms=1000 * median(times or [np.nan]),
        early_gain=100 * (1 - early / first),
        gain=100 * (1 - result.value / first),
        megabytes=peak / 1e6,
        startup_seconds=result.startup_seconds,
    )


def measure_all(runs: dict[Any, tuple[Kind, int, str, float]]) -> dict[Any, Measured]:
    measured: dict[Any, Measured] = {}
    with ProcessPoolExecutor(PROCESSES, max_tasks_per_child=1) as pool:
        for _ in range(2):
            due = [
                key for key in runs if key not in measured or measured[key].startup_seconds > LOADING_SECONDS
            ]
            futures = {key: pool.submit(measure, *runs[key]) for key in due}
            measured |= {key: future.result() for key, future in futures.items()}
    return measured


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    runs = {(label, jobs): (kind, jobs, "search", SECONDS) for jobs in JOBS for label, kind in KINDS.items()}
    for label, (kind, method) in LARGEST.items():
        runs[label, MOST_JOBS] = kind, MOST_JOBS, method, MOST_JOBS_SECONDS
    measured = measure_all(runs)

    cells: dict[str, Callable[[Measured], str]] = {
        "ms for an iteration": lambda own: (
            f"{own.iteration_ms:.2g}" if own.iteration_ms < 10 else f"{own.iteration_ms:.0f}"
        ),
        "% gained after 1 s / in all": lambda own: f"{own.early_gain:.1f} / {own.gain:.1f}",
        "peak MB": lambda own: f"{own.megabytes:.0f}",
    }
    for title, cell in cells.items():
        row = table(title, *(f"{jobs:,}" for jobs in JOBS))
        for label in KINDS:
            row(label, (cell(measured[label, jobs]) for jobs in JOBS))
        print()
    row = table(f"no-wait, {MOST_JOBS:,} jobs", *cells)
    for label in LARGEST:
        row(label, (cell(measured[label, MOST_JOBS]) for cell in cells.values()))
