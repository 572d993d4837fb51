"""One run: from a shop and its settings to a checked schedule and a bound."""

import math
import os
import queue
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from numbers import Integral, Real
from typing import Any, NamedTuple

from flowshop.hybrid import budgets
from flowshop.hybrid.first import first_plan
from flowshop.hybrid.methods import METHODS, PUBLISHED, method_for
from flowshop.hybrid.runner import supervise
from flowshop.instances.checker import check
from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.runtime.clock import Clock
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.parameters import set_parameters
from flowshop.instances.runtime.shared_best import Listener, SharedBest
from flowshop.instances.schedule import Plan, Schedule, Solution, Ticks
from flowshop.instances.shop import Shop
from flowshop.instances.timing import time_plan

MOST_THREADS = 256


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_THREADS)


@dataclass(frozen=True)
class Settings:
    method: str
    time_limit: float
    threads: int
    seed: int = 0
    iterations: int | None = None
    gap: float = 0.0
    params: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require("the time limit", self.time_limit, Real, 0, 1e9, "a number of seconds from 0 to 1e9")
        require(
            "threads", self.threads, Integral, 1, MOST_THREADS, f"a whole number from 1 to {MOST_THREADS}"
        )
        require("the seed", self.seed, Integral, 0, math.inf, "a whole number from 0 up")
        require("the gap", self.gap, Real, 0, 1, "a fraction from 0 to 1, such as 0.02 for 2%")
        if self.iterations is not None:
            require("iterations", self.iterations, Integral, 1, 2**62, "a whole number from 1 up")
        if not isinstance(self.params, Mapping):
            raise InputError(f"params must map names to values, and is {shown(self.params)}")

    def parameters(self) -> Any:
        """The method's dataclass, or None if it has none."""
        method = METHODS[choose("method", self.method, METHODS)]
        return set_parameters(method.load().parameters, self.method, self.params)


class Outcome(NamedTuple):
    schedule: Schedule
    value: Ticks
    bound: int
    iterations: int
    notes: list[str]
    interrupted: bool
    params: dict[str, Any]


def solve(shop: Shop, settings: Settings, clock: Clock, start: Plan | None, listener: Listener) -> Outcome:
    """Run a method. The listener hears of every better value or bound, on the calling thread."""
    method, parameters = method_for(settings.method, shop), settings.parameters()
    begun = clock.seconds
    plan = first_plan(shop) if start is None else start
    value, schedule = check(shop, time_plan(shop, plan))
    first = Solution(int(value), plan)
    closing = budgets.CLOSING_MARGIN * (clock.seconds - begun)
    provisional = method.name in PUBLISHED and start is None
    if not provisional:
        listener(clock.seconds, first.value, 0, "first" if start is None else "start")

    events: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
    shared = SharedBest(
        clock, first, settings.gap, lambda *news: events.put(partial(listener, *news)), provisional
    )
    iterations = None if settings.iterations is None else int(settings.iterations)
    deadline = float(settings.time_limit) - closing
    context = EngineContext(
        shared, deadline, int(settings.seed), int(settings.threads), 0, iterations, parameters
    )
    interrupted = supervise(method, shop, context, events)

    if shared.provisional:
        listener(clock.seconds, first.value, shared.bound, "first")
        shared.note(f"{settings.method} had no schedule yet, so this is one by a plain priority rule")
    elif method.name in PUBLISHED and start is not None:
        shared.note(f"{settings.method} makes its own start: the given one counts only if it is the better")
    if shared.best is not first:
        value, schedule = check(shop, time_plan(shop, shared.best.plan))
    if value != shared.best.value:
        raise AssertionError(f"an engine reported {shared.best.value} for a schedule of value {value}")
    if interrupted:
        shared.note("interrupted: this is the best schedule found so far")
    elif iterations and not context.seconds_left and shared.iterations < iterations * context.threads:
        shared.note("the time limit came before the iterations were done, so this run may not repeat")
    return Outcome(
        schedule,
        value,
        shared.bound,
        shared.iterations,
        shared.notes,
        interrupted,
        asdict(parameters) if parameters else {},
    )


def require(what: str, value: object, kind: type, low: float, high: float, expected: str) -> None:
    if isinstance(value, bool) or not isinstance(value, kind) or not low <= value <= high:  # type: ignore[operator]
        raise InputError(f"{what} must be {expected}, not {shown(value)}")
