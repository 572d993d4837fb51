"""One run: from a shop and its settings to a checked schedule and a bound."""

import math
import os
import queue
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from numbers import Integral, Real
from typing import Any, NamedTuple

from flowshop.hybrid.first import first_plan
from flowshop.hybrid.methods import METHODS, method_for
from flowshop.hybrid.runner import engine, home_of, supervise
from flowshop.hybrid.strategies import published
from flowshop.instances.checker import check
from flowshop.instances.clock import Clock
from flowshop.instances.engine import Board, Listener, Task
from flowshop.instances.parameters import set_parameters
from flowshop.instances.schedule import Plan, Schedule, Solution, Ticks
from flowshop.instances.shop import Shop
from flowshop.instances.terms import InputError, choose, shown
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
        kind = getattr(home_of(method.engine), "Parameters", None) if method.published else None
        return set_parameters(kind, self.method, self.params)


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
    closing = 1.5 * (clock.seconds - begun)  # the last schedule is timed and checked as the first one was
    provisional = method.published and start is None
    if not provisional:
        listener(clock.seconds, first.value, 0, "first" if start is None else "start")

    events: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
    board = Board(clock, first, settings.gap, lambda *news: events.put(partial(listener, *news)), provisional)
    iterations = None if settings.iterations is None else int(settings.iterations)
    deadline = float(settings.time_limit) - closing
    task = Task(board, deadline, int(settings.seed), int(settings.threads), 0, iterations, parameters)
    run = published(engine(method.engine)) if method.published else engine(method.engine)
    interrupted = supervise(run, shop, task, events)

    if board.provisional:
        listener(clock.seconds, first.value, board.bound, "first")
        board.note(f"{settings.method} had no schedule yet, so this is one by a plain priority rule")
    elif method.published and start is not None:
        board.note(f"{settings.method} makes its own start: the given one counts only if it is the better")
    if board.best is not first:
        value, schedule = check(shop, time_plan(shop, board.best.plan))
    if value != board.best.value:
        raise AssertionError(f"an engine reported {board.best.value} for a schedule of value {value}")
    if interrupted:
        board.note("interrupted: this is the best schedule found so far")
    elif iterations and not task.seconds_left and board.iterations < iterations * task.threads:
        board.note("the time limit came before the iterations were done, so this run may not repeat")
    return Outcome(
        schedule,
        value,
        board.bound,
        board.iterations,
        board.notes,
        interrupted,
        asdict(parameters) if parameters else {},
    )


def require(what: str, value: object, kind: type, low: float, high: float, expected: str) -> None:
    if isinstance(value, bool) or not isinstance(value, kind) or not low <= value <= high:  # type: ignore[operator]
        raise InputError(f"{what} must be {expected}, not {shown(value)}")
