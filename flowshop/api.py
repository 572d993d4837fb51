"""`solve` and `check`: the user's arguments go in, and a `Result` comes out."""

from collections.abc import Callable, Mapping
from typing import Any

from flowshop.hybrid.settings import Settings, Stop, usable_cores
from flowshop.instances.formats.files import PathLike
from flowshop.instances.instance import Instance
from flowshop.own_methods import OwnFunction, name_of
from flowshop.result import Result, Update
from flowshop.shop_solver import ShopSolver


def solve(
    instance: Instance | PathLike,
    *,
    objective: str | None = None,
    then: str | None = None,
    flow: str | None = None,
    method: str | OwnFunction = "auto",
    time_limit: float = 10.0,
    threads: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    gap: float = 0.0,
    start: Any = None,
    now: Any = None,
    params: Mapping[str, Any] | None = None,
    on_progress: Callable[[Update], object] | None = None,
    stop: Stop | None = None,
) -> Result:
    """Schedule a shop, and bound how far the schedule can be from the optimum.

    The run ends at `time_limit` seconds, at a relative `gap`, after `iterations` of a heuristic on each
    thread, at Ctrl-C, or when the event `stop` is set. `then` is a second objective, which decides among the
    schedules that are as good in the first. `start` is a result, a result file or a sequence to improve on.
    With `now`, a time or a date, what `start` begins before then is kept, and the rest is planned again.
    `params` sets a published algorithm's parameters by name. `on_progress` is called on this thread whenever
    the value or the bound improves, with an `Update` whose `result()` is the best schedule so far.

    `method` and `start` may also be a function of your own from the shop to a schedule, as for `bench`.
    """
    settings = Settings(
        method=name_of(method) if callable(method) else method,
        time_limit=time_limit,
        threads=threads_or_all(threads),
        seed=seed,
        iterations=iterations,
        gap=gap,
        params={} if params is None else params,
        then=then,
        stop=stop,
    )
    solver = ShopSolver(instance, objective, flow, on_progress, plan=start)
    return solver.solve(settings, start, now, method if callable(method) else None)


def check(
    instance: Instance | PathLike,
    *,
    sequence: Any = None,
    result: Any = None,
    now: Any = None,
    objective: str | None = None,
    flow: str | None = None,
    time_limit: float = 1.0,
    threads: int | None = None,
    stop: Stop | None = None,
) -> Result:
    """Judge a schedule from anywhere, and spend `time_limit` seconds on finding how far it is from optimal.

    Give a `sequence` of job names, or as `result` a `Result`, a result file or a list of operations.
    The optimum lies between the result's `bound` and its `best_value`, and `better` is the schedule of that
    value if the search found a better one. Raises `InfeasibleError` if the schedule breaks a rule.
    What starts before `now` is taken as it is. A result of replanning brings its own `now`.
    Setting the event `stop` ends the search early.
    """
    settings = Settings("auto", time_limit, threads_or_all(threads), stop=stop)
    return ShopSolver(instance, objective, flow, plan=result).check(settings, sequence, result, now)


def threads_or_all(threads: int | None) -> int:
    """The threads that the user asks for, or else one for each usable core."""
    return usable_cores() if threads is None else threads
