"""The start of a large shop: passes of a dispatching rule, each in linear time, while the rule is tuned."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

from flowshop.heuristics.large.priorities import Priorities
from flowshop.heuristics.large.rule import Rule, pattern_search
from flowshop.instances import traits
from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop

Dispatcher: TypeAlias = Callable[[Ints, Rule, Floats], tuple[Plan, Ints]]

TUNING_SHARE = 0.6  # of a run, at most. With a second or two, the tuning mostly ends by itself
LUMP_MARGIN = 3.0  # the first rule's margin where a job that is just late costs as much as any


class Tuning:
    """One thread's search for a rule. `auto` starts the search several times, and this goes on each time."""

    def __init__(
        self, shop: Shop, context: EngineContext, dispatcher: Dispatcher, knobs: Sequence[str], first: Rule
    ) -> None:
        self.shop = shop
        self.dispatcher = dispatcher
        random = context.random()
        self.priorities = Priorities(shop, context.shared.best.plan, random)
        names = list(knobs)
        if traits.adds_up(shop) and shop.costs.date.any():
            names[1:1] = "margin", "pace"
        elif shop.release.any() and not shop.objective.is_last_end:
            names.insert(1, "pace")
        if not traits.convex_costs(shop):
            first = first._replace(margin=LUMP_MARGIN)
        self.rules = pattern_search(first, names, random if context.worker else None)
        self.rule: Rule | None = next(self.rules)
        self.knows_span = False

    def run(self, context: EngineContext, share: float = TUNING_SHARE) -> EngineContext:
        """Make passes, each of which is an iteration, and return the context for what is left of the run."""
        own = context.split(share)[0]
        passes = 0
        while self.rule and passes != own.iterations and not (passes and own.over()):
            self._try(self.rule, context)
            context.shared.count(1)
            passes += 1
        return replace(context, iterations=context.iterations - passes) if context.iterations else context

    def _try(self, rule: Rule, context: EngineContext) -> None:
        shop, priorities = self.shop, self.priorities
        plan, ends = self.dispatcher(priorities.order(rule), rule, priorities.stage_weights(rule))
        value = shop.costs.value(ends)
        if shop.cap is None or shop.cap.costs.value(ends) <= shop.cap.value:
            context.shared.offer(Solution(value, plan), "dispatch")
        if not self.knows_span and traits.adds_up(shop):  # the first pass only shows how long the work takes
            priorities.learn_span(ends)
            self.knows_span = True
            return
        try:
            self.rule = self.rules.send(value)
        except StopIteration:
            self.rule = None
