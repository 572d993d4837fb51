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
        if shop.has_setups or shop.release.any() or shop.objective.is_last_end:
            names.insert(0, "loyalty")
        if shop.has_setups and not shop.costs.date.any():  # the first plan batches families
            first = first._replace(loyalty=1.0)
        if not traits.convex_costs(shop):
            first = first._replace(margin=LUMP_MARGIN)
        self.rules = pattern_search(first, names, random if context.worker else None)
        self.rule: Rule | None = next(self.rules)
        self.has_begun = False  # the first pass is made even if it overruns its share

    def run(self, context: EngineContext, share: float) -> EngineContext:
        """Make passes, each an iteration, for up to a share of the run. Returns the context for the rest."""
        own = context.split(share)[0]
        passes = 0
        while self.rule and passes != own.iterations and not (self.has_begun and own.over()):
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
        is_first = not self.has_begun
        self.has_begun = True
        if is_first and traits.adds_up(shop):  # it shows how long the work takes, and is then made again
            priorities.learn_span(ends)
            return
        try:
            self.rule = self.rules.send(value)
        except StopIteration:
            self.rule = None
