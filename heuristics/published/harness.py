"""Runs a published algorithm, which is one kernel from start to end, under a task's control."""

import dataclasses
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import types

from flowshop.heuristics.orders import copy
from flowshop.heuristics.published.judges import WORST, judge_of
from flowshop.instances.compiled import chance
from flowshop.instances.compiled.jit import intrinsic, routine
from flowshop.instances.decoding import decode
from flowshop.instances.engine import SLICE_SECONDS, Task
from flowshop.instances.schedule import Solution
from flowshop.instances.shop import Array, Ints, Shop

ENDLESS = 2**62


class Run(NamedTuple):
    """What a kernel shares with the thread that watches it."""

    stop: Ints  # [0]: set by the watcher
    done: Ints  # [0]: iterations
    iterations: int
    found: Ints  # [0]: how often the best has been written, twice for each time, so odd while it is
    least: Ints  # [0]
    best: Ints
    chance: Array


def run_algorithm(algorithm: Callable[..., None], source: str, shop: Shop, task: Task, *extra: Any) -> None:
    """Call `algorithm(judge, run, parameters, *extra)`. Threads share nothing, as in the papers."""
    if task.over():
        return
    stop, done, found = np.zeros((3, 16), np.int64)
    state, finished, seen = chance.new_state(task.random()), threading.Event(), 0
    run = Run(stop, done, task.iterations or ENDLESS, found, np.array([WORST]), np.arange(shop.jobs), state)

    def report() -> None:
        nonlocal seen
        version, value, sequence = int(found[0]), int(run.least[0]), run.best.tolist()
        if version != seen and version == found[0] and version % 2 == 0:
            seen = version
            task.board.offer(Solution(value, decode(shop, sequence)), source)

    def watch() -> None:
        pause = (
            SLICE_SECONDS if shop.machines == shop.stages else 1e-4 * shop.processing.size
        )  # decoding is slow here
        reported = task.board.clock.seconds
        while not finished.wait(min(SLICE_SECONDS, task.seconds_left)) and not task.over():
            if task.board.clock.seconds >= reported + pause:
                report()
                reported = task.board.clock.seconds
        stop[0] = 1

    judge, watcher = judge_of(shop, task.board, stop), threading.Thread(target=watch)
    watcher.start()
    try:
        algorithm(judge, run, _as_record(task.parameters), *extra)
    finally:
        finished.set()
        watcher.join()
    report()
    task.board.count(int(done[0]))


def _as_record(parameters: Any) -> Any:
    """A kernel reads a numpy record's fields by name. A choice becomes its place among the choices."""
    fields = dataclasses.fields(parameters) if parameters else ()
    values = {"unused": 0} | {field.name: getattr(parameters, field.name) for field in fields}
    values |= {
        field.name: field.metadata["choices"].index(values[field.name])
        for field in fields
        if field.metadata["choices"]
    }
    kinds = {field.name: float for field in fields if isinstance(field.default, float)}
    return np.array(tuple(values.values()), [(name, kinds.get(name, np.int64)) for name in values])[()]


@routine
def another_iteration(run: Run) -> bool:
    if run.stop[0] or run.done[0] == run.iterations:
        return False
    run.done[0] += 1
    return True


@routine
def remember(run: Run, order: Ints, value: int) -> int:
    """Keep a complete sequence if it is the best so far. Returns the value."""
    if value < run.least[0]:
        _count_up(run.found)
        run.least[0] = value
        copy(order, run.best)
        _count_up(run.found)
    return value


@intrinsic
def _count_up(_: Any, counter: Any) -> Any:
    """Add 1 so that neither the compiler nor the processor moves other writes across it."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = context.make_array(counter)(context, builder, values[0]).data
        builder.atomic_rmw("add", address, address.type.pointee(1), "seq_cst")

    return types.void(counter), emit
