"""One run: from a shop and its settings to a checked schedule and a bound."""

import queue
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from flowshop.hybrid import budgets
from flowshop.hybrid.first import first_plan
from flowshop.hybrid.methods import PUBLISHED, method_for
from flowshop.hybrid.replanning.remaining import Remaining
from flowshop.hybrid.runner import supervise
from flowshop.hybrid.settings import Settings
from flowshop.instances import limits
from flowshop.instances.checker import check
from flowshop.instances.errors import InputError
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.runtime.clock import Clock
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.shared_best import Listener, SharedBest
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule, Ticks
from flowshop.instances.timing import time_plan
from flowshop.instances.working_hours import require_few_pauses


class SecondOutcome(NamedTuple):
    """The schedule in the objective that breaks ties. The bound is for those as good in the first."""

    shop: Shop  # with that objective, and so with its unit
    value: Ticks
    bound: int


class Outcome(NamedTuple):
    schedule: Schedule
    value: Ticks
    bound: int
    iterations: int
    notes: list[str]
    interrupted: bool
    params: dict[str, Any]
    then: SecondOutcome | None = None


def solve(shop: Shop, settings: Settings, clock: Clock, start: Plan | None, listener: Listener) -> Outcome:
    """Run a method. The listener hears of every better value or bound, on the calling thread."""
    if settings.then is None:
        return _optimise(shop, settings, clock, start, listener)
    return _break_ties(shop, settings, clock, start, listener)


def _break_ties(
    shop: Shop, settings: Settings, clock: Clock, start: Plan | None, listener: Listener
) -> Outcome:
    """Optimise the first objective, and then the second among the schedules that are as good in the first."""
    then = OBJECTIVES[str(settings.then)]
    if then == shop.objective:
        raise InputError(f"{then} cannot break its own ties: choose another second objective")
    tied = shop.capped(0, then)  # all but the cap's value is known before any time is spent
    limits.require_value(tied.costs.ceiling(shop.horizon))
    method_for(settings.method, *map(_for_engines, (shop, tied)))

    time_limit = clock.seconds + budgets.FIRST_OBJECTIVE * (settings.time_limit - clock.seconds)
    first = _optimise(shop, replace(settings, time_limit=max(0, time_limit)), clock, start, listener)
    if first.interrupted:
        settings = replace(settings, time_limit=0, iterations=None)
    tied = shop.capped(int(first.value), then)
    second = _optimise(tied, settings, clock, Plan.of_schedule(shop, first.schedule), lambda *_: None)

    value = check(shop, second.schedule)[0]
    if value < first.value:
        listener(clock.seconds, int(value), first.bound, "then")
    return first._replace(
        schedule=second.schedule,
        value=value,
        iterations=first.iterations + second.iterations,
        notes=first.notes if first.interrupted else list(dict.fromkeys(first.notes + second.notes)),
        interrupted=first.interrupted or second.interrupted,
        then=SecondOutcome(tied, second.value, second.bound),
    )


def _for_engines(shop: Shop) -> Shop:
    """The shop, or what its past leaves to do, if that is anything."""
    remaining = shop.past and Remaining(shop, shop.past)
    return remaining.shop() if remaining and len(remaining.jobs) else shop


def _optimise(
    shop: Shop, settings: Settings, clock: Clock, start: Plan | None, listener: Listener
) -> Outcome:
    """Engines get only what the past leaves to do. The whole schedule then goes through the checker."""
    if shop.past is None:
        return _run(shop, settings, clock, start, listener)
    remaining = Remaining(shop, shop.past)
    sunk = remaining.sunk(shop.costs)

    def in_all(value: int) -> int:
        return shop.costs.combine(np.array([sunk, value]))

    if len(remaining.jobs):
        rest = remaining.shop()
        require_few_pauses(rest)
        limits.require_value(rest.costs.ceiling(rest.horizon) + sunk)
        outcome = _run(rest, settings, clock, start and remaining.plan_of(rest, start), listener, in_all)
    else:
        listener(clock.seconds, sunk, sunk, "start")
        outcome = Outcome([], value=0, bound=0, iterations=0, notes=[], interrupted=False, params={})
    value, schedule = check(shop, remaining.completed(outcome.schedule))
    if value != in_all(int(outcome.value)):
        raise AssertionError(f"the remaining jobs have {outcome.value}, the others {sunk}, and all {value}")
    return outcome._replace(schedule=schedule, value=value, bound=in_all(outcome.bound))


def _run(
    shop: Shop,
    settings: Settings,
    clock: Clock,
    start: Plan | None,
    listener: Listener,
    in_all: Callable[[int], int] = int,
) -> Outcome:
    """`SharedBest` explains `in_all`."""
    method = method_for(settings.method, shop)
    parameters = settings.parameters()
    begun = clock.seconds
    plan = first_plan(shop) if start is None else start
    value, schedule = check(shop, time_plan(shop, plan))
    first = Solution(int(value), plan)
    closing_seconds = budgets.CLOSING_MARGIN * (clock.seconds - begun)
    provisional = method.name in PUBLISHED and start is None
    if not provisional:
        listener(clock.seconds, in_all(first.value), in_all(0), "first" if start is None else "start")

    events: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
    shared = SharedBest(
        clock, first, settings.gap, lambda *news: events.put(partial(listener, *news)), provisional, in_all
    )
    iterations = None if settings.iterations is None else int(settings.iterations)
    context = EngineContext(
        shared,
        deadline=float(settings.time_limit) - closing_seconds,
        seed=int(settings.seed),
        threads=int(settings.threads),
        iterations=iterations,
        parameters=parameters,
    )
    interrupted = supervise(method, shop, context, events)

    if shared.provisional:
        listener(clock.seconds, in_all(first.value), in_all(shared.bound), "first")
        shared.note(f"{method.name} had no schedule yet, so this is one by a plain priority rule")
    elif method.name in PUBLISHED and start is not None:
        shared.note(f"{method.name} makes its own start: the given one counts only if it is the better")
    if shared.best is not first:
        value, schedule = check(shop, time_plan(shop, shared.best.plan))
    if value != shared.best.value:
        raise AssertionError(f"an engine reported {shared.best.value} for a schedule of value {value}")
    if interrupted:
        shared.note("interrupted: this is the best schedule found so far")
    elif iterations and not context.seconds_left and shared.iterations < iterations * context.threads:
        shared.note("the time limit came before the iterations were done, so this run may not repeat")
    return Outcome(
        schedule=schedule,
        value=value,
        bound=shared.bound,
        iterations=shared.iterations,
        notes=shared.notes,
        interrupted=interrupted,
        params=asdict(parameters) if parameters else {},
    )
