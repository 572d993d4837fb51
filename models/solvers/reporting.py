"""Between a solver and the run: its schedules and bounds are checked before they count."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from flowshop.instances.checker import CapExceededError
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate, time_plan
from flowshop.models.solvers.exact import Queues

Built = TypeVar("Built")

SEEDS = 2**31  # both solvers take a seed of 32 bits with a sign


class _OutOfTimeError(Exception):
    """The run ended while a model was being built."""


def build_in_time(
    build: Callable[[Callable[[], None]], Built], context: EngineContext, source: str
) -> Built | None:
    """Build a model, or return None with a note if the run ends first.

    `build` is given a function to call often, which raises once the run is over.
    """

    def check_time() -> None:
        if must_stop(context):
            raise _OutOfTimeError

    try:
        return build(check_time)
    except _OutOfTimeError:
        if not context.shared.closed:
            context.shared.note(f"{source} did not run: the time ran out while its model was being built")
        return None


def must_stop(context: EngineContext) -> bool:
    """Like `context.over`, but it never waits, so a solver's callback may ask."""
    return context.shared.closed or not context.seconds_left


def offer(shop: Shop, context: EngineContext, queues: Queues, source: str) -> None:
    """Only a solver's decisions are taken: they are timed anew and go through the checker.

    A schedule that kept the shop's cap only within the solver's tolerance is dropped.
    """
    plan = Plan.of_schedule(shop, time_plan(shop, Plan.of_queues(shop, queues)))
    with suppress(CapExceededError):
        context.shared.offer(evaluate(shop, plan), source)


def prove(context: EngineContext, bound: int, source: str) -> None:
    """A bound above a checked schedule shows that the solver's numbers have failed, and is thrown away."""
    if bound <= context.shared.best.value:
        context.shared.prove(bound, source)
    else:
        context.shared.note(f"a bound from {source} contradicted a checked schedule, and was ignored")
