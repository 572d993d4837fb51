"""A run that starts from an old plan, and ends as near to it as the objectives allow."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from flowshop.hybrid import budgets
from flowshop.hybrid.replanning.old_starts import with_old_starts
from flowshop.hybrid.replanning.remaining import Remaining
from flowshop.hybrid.settings import Settings
from flowshop.hybrid.solve import Listener, Outcome, Step, solve
from flowshop.instances.arrays import INELIGIBLE, NEVER
from flowshop.instances.checker import check
from flowshop.instances.common_order import common_order
from flowshop.instances.costs import Cap
from flowshop.instances.runtime.clock import Clock, startup
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.runtime.threads import watching
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule
from flowshop.instances.timing import time_plan


def replan(shop: Shop, old: Schedule, settings: Settings, clock: Clock, listener: Listener) -> Outcome:
    """The shop has a past. `old` holds what the old plan has for the shop's jobs, which need not be all."""
    assert shop.past
    share, most_seconds = budgets.NEAREST
    reserved = min(share * settings.time_limit, most_seconds)
    outcome = solve(
        shop,
        replace(settings, time_limit=settings.time_limit - reserved),
        clock,
        _old_plan(shop, old),
        listener,
    )
    remaining = Remaining(shop, shop.past)
    if not len(remaining.jobs):
        return outcome

    values = [(shop, outcome.value), *([outcome.then[:2]] if outcome.then else [])]
    caps = [remaining.cap_for(Cap(own.objective, own.costs, int(value))) for own, value in values]
    rest, old = remaining.shop(), remaining.part_of(old)
    plan = Plan.of_schedule(rest, remaining.part_of(outcome.schedule))
    if not outcome.interrupted and (settings.iterations or clock.seconds < settings.time_limit):
        with suppress(KeyboardInterrupt):
            plan = _nearest(rest, plan, old, caps, settings, clock)
    schedule = remaining.completed(with_old_starts(rest, time_plan(rest, plan), old, caps))

    value, schedule = check(shop, schedule)
    if value > outcome.value:
        raise AssertionError(f"the nearest plan has the value {value}, and not {outcome.value}")
    if value < outcome.value:
        listener(Step(clock.seconds, value, outcome.bound, "nearest", lambda: schedule))
    then = outcome.then and outcome.then._replace(value=check(outcome.then.shop, schedule)[0])
    return outcome._replace(schedule=schedule, value=value, then=then)


def _nearest(
    shop: Shop, plan: Plan, old: Schedule, caps: list[Cap], settings: Settings, clock: Clock
) -> Plan:
    with startup:
        from flowshop.heuristics.nearest import nearest

    iterations = None if settings.iterations is None else int(settings.iterations)
    deadline = float(settings.time_limit) - budgets.OLD_STARTS_SECONDS * shop.jobs * shop.stages
    context = EngineContext(
        SharedBest(clock, Solution(NEVER, plan)), deadline, int(settings.seed), iterations=iterations
    )
    with watching(settings.must_stop, context.shared.close):
        return nearest(shop, plan, old, caps, context.part(1, budgets.NEAREST.most_seconds))


def _old_plan(shop: Shop, old: Schedule) -> Plan:
    """The old orders and machines. A new operation comes last, on its fastest machine."""
    starts = np.full((shop.stages, shop.jobs), np.inf)
    times = np.where(shop.processing == INELIGIBLE, NEVER, shop.processing)
    machine = np.array(
        [first + times[:, first:stop].argmin(axis=1) for first, stop in pairwise(shop.first_machine)]
    )
    queues: list[list[int]] = [[] for _ in range(shop.machines)]
    for slot in sorted(old, key=lambda slot: (slot.start, slot.end)):
        starts[slot.stage, slot.job] = slot.start
        queues[slot.machine].append(slot.job)
        if shop.processing[slot.job, slot.machine] != INELIGIBLE:
            machine[slot.stage, slot.job] = slot.machine
    if not shop.permutation:
        return Plan(starts.argsort(axis=1, kind="stable"), machine)
    by_first_start = starts.min(axis=0).argsort(kind="stable").tolist()
    order = common_order(by_first_start, (pair for queue in queues for pair in pairwise(queue)))
    return Plan.of_sequence(shop, order if len(order) == shop.jobs else by_first_start)
