"""How fast the evaluator is on 50 jobs × 20 stages, against a plain Python loop. It takes half a minute."""

import argparse
import timeit
from collections.abc import Callable
from functools import partial
from time import process_time

import numba
import numpy as np
from protocol import table

import flowshop

REPEATS = 7  # the least of so many timings counts, since other work can only add to one
TIMING_SECONDS = 0.05
COMPILED_CALLS = 1000  # within one call from Python


def plain_value(times: list[list[int]], order: list[int]) -> int:
    """The makespan as one first writes it."""
    ends = [0] * len(times[0])
    for job in order:
        end = 0
        for stage, time in enumerate(times[job]):
            end = max(end, ends[stage]) + time
            ends[stage] = end
    return ends[-1]


def plain_insertions(times: list[list[int]], order: list[int], job: int) -> list[int]:
    return [plain_value(times, [*order[:place], job, *order[place:]]) for place in range(len(order) + 1)]


@numba.njit
def compiled_values(evaluator, order):
    for _ in range(COMPILED_CALLS):
        evaluator.value(order)


@numba.njit
def compiled_insertions(evaluator, order, job):
    for _ in range(COMPILED_CALLS):
        evaluator.insertions(order, job)


def microseconds(function: Callable[..., object], *arguments: object) -> float:
    """Of processor time, for one call."""
    timer = timeit.Timer(partial(function, *arguments), timer=process_time)
    timer.timeit(1)  # which may compile
    calls = 1 + int(TIMING_SECONDS / max(1e-6, timer.timeit(10) / 10))
    return 1e6 * min(timer.repeat(REPEATS, calls)) / calls


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    shop = flowshop.read("ta051")
    times = [list(row) for row in shop.processing]
    random = np.random.default_rng(0)
    array = random.permutation(len(times))
    order = array.tolist()
    job = order[-1]
    plain = microseconds(plain_value, times, order), microseconds(plain_insertions, times, order[:-1], job)

    row = table("microseconds", "`value`", "times faster", "`insertions`", "times faster")

    def show(label: str, *own: float) -> None:
        pairs = [(f"{time:,.1f}", f"{base / time:,.0f}") for time, base in zip(own, plain, strict=True)]
        row(label, [cell for pair in pairs for cell in pair])

    def measure(label: str, evaluator: flowshop.Evaluator, order: object) -> None:
        show(label, microseconds(evaluator.value, order), microseconds(evaluator.insertions, order[:-1], job))

    evaluator = flowshop.evaluator(shop)
    assert evaluator.insertions(order[:-1], job).tolist() == plain_insertions(times, order[:-1], job)
    show("the plain loop", *plain)
    measure("makespan, from a list", evaluator, order)
    measure("makespan, from an array", evaluator, array)
    show(
        "makespan, in `@njit` code",
        microseconds(compiled_values, evaluator, array) / COMPILED_CALLS,
        microseconds(compiled_insertions, evaluator, array[:-1], job) / COMPILED_CALLS,
    )
    others = {
        "with setups": shop.replace(setups=random.integers(1, 100, (20, 50, 50))),
        **{flow: shop.replace(flow=flow) for flow in ("no-wait", "blocking", "no-idle")},
        "flowtime": shop.replace(objective="weighted-completion"),
        "flowtime, no-idle": shop.replace(objective="weighted-completion", flow="no-idle"),
        "two machines a stage": shop.replace(machines=[2] * 20, permutation=False),
    }
    for label, other in others.items():
        measure(label, flowshop.evaluator(other), order)


if __name__ == "__main__":
    main()
