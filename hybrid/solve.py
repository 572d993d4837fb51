"""One run: from a shop and its settings to a checked schedule and a bound."""

import queue
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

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
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule, Ticks
from flowshop.instances.timing import solution_of, time_plan
from flowshop.instances.working_hours import require_few_pauses


class Step(NamedTuple):
    """A better value or bound."""

    seconds: float
    value: Ticks
    bound: int
    source: str
    schedule: Callable[[], Schedule]  # gives the best of that moment, timed and checked, also later


Listener: TypeAlias = Callable[[Step], None]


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
    second = _optimise(tied, settings, clock, Plan.of_schedule(shop, first.schedule), lambda _: None)

    value = check(shop, second.schedule)[0]
    if value < first.value:
        listener(Step(clock.seconds, value, first.bound, "then", lambda: second.schedule))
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

    def with_the_past(step: Step) -> None:
        listener(step._replace(schedule=lambda: check(shop, remaining.completed(step.schedule()))[1]))

    if len(remaining.jobs):
        rest = remaining.shop()
        require_few_pauses(rest)
        limits.require_value(rest.costs.ceiling(rest.horizon) + sunk)
        outcome = _run(rest, settings, clock, start and remaining.plan_of(rest, start), with_the_past, in_all)
    else:
        with_the_past(Step(clock.seconds, sunk, sunk, "start", list))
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
    plan = first_plan(shop) if start is None else start
    first = solution_of(shop, plan)
    provisional = method.name in PUBLISHED and start is None

    def step(best: Solution, bound: int, source: str) -> Step:
        return Step(clock.seconds, in_all(best.value), bound, source, partial(_checked, shop, best))

    def queue_step(_: float, __: int, bound: int, source: str) -> None:
        """`shared` calls this under its lock, so its best is the one that it reports."""
        events.put(partial(listener, step(shared.best, bound, source)))

    if not provisional:
        listener(step(first, in_all(0), "first" if start is None else "start"))
    events: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
    shared: SharedBest = SharedBest(clock, first, settings.gap, queue_step, provisional, in_all)
    iterations = None if settings.iterations is None else int(settings.iterations)
    context = EngineContext(
        shared,
        deadline=_deadline(shop, float(settings.time_limit), clock),
        seed=int(settings.seed),
        threads=int(settings.threads),
        iterations=iterations,
        parameters=parameters,
    )
    interrupted = supervise(method, shop, context, events, settings.must_stop)
    was_to_search = start is None or settings.time_limit > 0  # and not just to value the start
    is_cut_short = was_to_search and not context.seconds_left and shared.bound < shared.best.value

    if shared.provisional:
        listener(step(first, in_all(shared.bound), "first"))
        shared.note(f"{method.name} had no schedule yet, so this is one by a plain priority rule")
    elif method.name in PUBLISHED and start is not None:
        shared.note(f"{method.name} makes its own start: the given one counts only if it is the better")
    schedule = _checked(shop, shared.best)
    if interrupted:
        shared.note("interrupted: this is the best schedule found so far")
    elif iterations and not context.seconds_left and shared.iterations < iterations * context.threads:
        shared.note("the time limit came before the iterations were done, so this run may not repeat")
    elif is_cut_short and not shared.iterations and not shared.provisional:
        what = "the plain first plan" if start is None else "the start"
        outcome = f"this is {what}" if shared.best is first else "this schedule is not refined"
        shared.note(f"the time ran out before the search made an iteration, so {outcome}")
    return Outcome(
        schedule=schedule,
        value=shared.best.value,
        bound=shared.bound,
        iterations=shared.iterations,
        notes=shared.notes,
        interrupted=interrupted,
        params=asdict(parameters) if parameters else {},
    )


def _deadline(shop: Shop, time_limit: float, clock: Clock) -> float:
    """When the engines must end, to leave the time for checking the schedule and writing the result."""
    closing = budgets.CLOSING_SECONDS * int(shop.visits.sum())
    return time_limit - min(closing, budgets.MOST_CLOSING_SHARE * max(0.0, time_limit - clock.seconds))


def _checked(shop: Shop, solution: Solution) -> Schedule:
    """An engine's plan with its times, once the checker has confirmed its value."""
    value, schedule = check(shop, time_plan(shop, solution.plan))
    if value != solution.value:
        raise AssertionError(f"an engine reported {solution.value} for a schedule of value {value}")
    return schedule
