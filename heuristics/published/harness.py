"""Runs a published algorithm as one kernel, while a second thread watches the clock and reports."""

import dataclasses
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import types

from flowshop.heuristics.common.orders import copy
from flowshop.heuristics.common.random import new_state
from flowshop.heuristics.published.evaluators import WORST, evaluator_of
from flowshop.instances import traits
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.decoding import decode
from flowshop.instances.kernels.jit import intrinsic, routine
from flowshop.instances.runtime.context import SLICE_SECONDS, EngineContext
from flowshop.instances.schedule import Solution
from flowshop.instances.shop import Shop

ENDLESS = 2**62  # the iterations of a run that only the clock ends
COUNTER_WORDS = 16  # a counter that two threads share has 128 bytes, and so a cache line, to itself

# A report decodes the sequence in Python. In a flexible shop that is slow, so reports are spaced by its size.
REPORT_SECONDS_PER_CELL = 1e-4  # for each pair of a job and a machine

Params = Any  # an algorithm's `Parameters` as a numpy record, whose fields a kernel reads by name


class RunState(NamedTuple):
    """What a kernel shares with the thread that watches it."""

    stop: Ints  # [0]: set by the watcher
    done: Ints  # [0]: iterations so far
    iterations: int  # the most
    version: Ints  # [0]: goes up before and after each write of the best, so it is odd during one (a seqlock)
    least: Ints  # [0]: the best value
    best: Ints  # [position]: the best sequence
    random: Array


def run_algorithm(
    algorithm: Callable[..., None], source: str, shop: Shop, context: EngineContext, *extra: Any
) -> None:
    """Call `algorithm(evaluator, run, parameters, *extra)`. Threads share nothing, as in the papers."""
    if context.over():
        return
    stop, done, version = np.zeros((3, COUNTER_WORDS), np.int64)
    run = RunState(
        stop=stop,
        done=done,
        iterations=context.iterations or ENDLESS,
        version=version,
        least=np.array([WORST]),
        best=np.arange(shop.jobs),
        random=new_state(context.random()),
    )
    finished = threading.Event()
    reported_version = 0

    def report() -> None:
        """Offer the best sequence, if it is new and the kernel did not write to it while it was read."""
        nonlocal reported_version
        before = int(version[0])
        value, sequence = int(run.least[0]), run.best.tolist()
        if before != reported_version and before == version[0] and before % 2 == 0:
            reported_version = before
            context.shared.offer(Solution(value, decode(shop, sequence)), source)

    def watch() -> None:
        """Report now and then, and stop the kernel when the run is over."""
        pause = (
            SLICE_SECONDS if traits.single_machines(shop) else REPORT_SECONDS_PER_CELL * shop.processing.size
        )
        reported_at = context.shared.clock.seconds
        while not finished.wait(min(SLICE_SECONDS, context.seconds_left)) and not context.over():
            if context.shared.clock.seconds >= reported_at + pause:
                report()
                reported_at = context.shared.clock.seconds
        stop[0] = 1

    evaluator = evaluator_of(shop, context.shared, stop)
    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        algorithm(evaluator, run, _as_record(context.parameters), *extra)
    finally:
        finished.set()
        watcher.join()
    report()
    context.shared.count(int(done[0]))


def _as_record(parameters: Any) -> Params:
    """A choice becomes its place among the choices. The field `unused` keeps the record from being empty."""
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
def another_iteration(run: RunState) -> bool:
    """Count one more iteration, unless the time or the iterations are used up."""
    if run.stop[0] or run.done[0] == run.iterations:
        return False
    run.done[0] += 1
    return True


@routine
def remember(run: RunState, order: Ints, value: int) -> int:
    """Keep a complete sequence if it is the best so far. Returns the value."""
    if value < run.least[0]:
        _count_up(run.version)
        run.least[0] = value
        copy(order, run.best)
        _count_up(run.version)
    return value


@intrinsic
def _count_up(_: Any, counter: Any) -> Any:
    """Add 1 so that neither the compiler nor the processor moves other writes across it."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = context.make_array(counter)(context, builder, values[0]).data
        builder.atomic_rmw("add", address, address.type.pointee(1), "seq_cst")

    return types.void(counter), emit
