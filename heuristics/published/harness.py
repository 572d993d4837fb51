"""Runs a published algorithm, which is one kernel from start to end, under a task's control."""

import dataclasses
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import types

from flowshop.heuristics.common import random as chance
from flowshop.heuristics.common.orders import copy
from flowshop.heuristics.published.evaluators import WORST, evaluator_of
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.decoding import decode
from flowshop.instances.kernels.jit import intrinsic, routine
from flowshop.instances.runtime.context import SLICE_SECONDS, EngineContext
from flowshop.instances.schedule import Solution
from flowshop.instances.shop import Shop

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


def run_algorithm(
    algorithm: Callable[..., None], source: str, shop: Shop, context: EngineContext, *extra: Any
) -> None:
    """Call `algorithm(judge, run, parameters, *extra)`. Threads share nothing, as in the papers."""
    if context.over():
        return
    stop, done, found = np.zeros((3, 16), np.int64)
    state, finished, seen = chance.new_state(context.random()), threading.Event(), 0
    run = Run(
        stop, done, context.iterations or ENDLESS, found, np.array([WORST]), np.arange(shop.jobs), state
    )

    def report() -> None:
        nonlocal seen
        version, value, sequence = int(found[0]), int(run.least[0]), run.best.tolist()
        if version != seen and version == found[0] and version % 2 == 0:
            seen = version
            context.shared.offer(Solution(value, decode(shop, sequence)), source)

    def watch() -> None:
        pause = (
            SLICE_SECONDS if shop.machines == shop.stages else 1e-4 * shop.processing.size
        )  # decoding is slow here
        reported = context.shared.clock.seconds
        while not finished.wait(min(SLICE_SECONDS, context.seconds_left)) and not context.over():
            if context.shared.clock.seconds >= reported + pause:
                report()
                reported = context.shared.clock.seconds
        stop[0] = 1

    evaluator, watcher = evaluator_of(shop, context.shared, stop), threading.Thread(target=watch)
    watcher.start()
    try:
        algorithm(evaluator, run, _as_record(context.parameters), *extra)
    finally:
        finished.set()
        watcher.join()
    report()
    context.shared.count(int(done[0]))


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
