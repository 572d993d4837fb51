"""The search on windows of a large permutation shop: each iteration reorders some neighbouring jobs.

The thousands of steps within a window never look at the jobs outside it. Only then is the whole sequence
timed, once, and the new order stays unless the schedule has become worse.
"""

import numpy as np

from flowshop.heuristics.common.cooling import CHANGES_PER_OPERATION
from flowshop.heuristics.common.random import new_state
from flowshop.heuristics.large import window_annealing
from flowshop.heuristics.large.line import Front, Line
from flowshop.heuristics.large.window_costs import WindowCosts
from flowshop.heuristics.large.window_data import window_data
from flowshop.heuristics.permutation.insertion import new_scan
from flowshop.heuristics.permutation.iterated_greedy import iterate, new_walk
from flowshop.heuristics.permutation.trials import new_account, new_timed, new_trials
from flowshop.instances import traits
from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.costs import Costs
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.blocks import blocks_of
from flowshop.instances.kernels.costs import cost_data
from flowshop.instances.kernels.lanes import WIDTH
from flowshop.instances.kernels.permutation import FRONT, value_of
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Plan, Solution

MAKESPAN_JOBS = 2 * WIDTH  # of a window for iterated greedy
GREEDY_ITERATIONS = 40
GREEDY_HEAT = 0.05  # in mean operations

ANCHORS = 12  # the jobs behind a window that the annealing times exactly
ANNEALING_STEPS = 150
HEAT = 0.3  # in what a small change costs
PROBE_OPERATIONS = 1.0  # the delay with which a machine's slack is measured. More slack counts as this

MOST_EFFORT = 16  # a window's steps grow with each round of all the windows, up to so many times the first
MEMORY = 0.6  # the share of a part's past gains that still counts after each try
CURIOSITY = 0.2  # the share of the windows that are drawn evenly, whatever they have gained


class Windows:
    """One thread's search."""

    def __init__(self, line: Line, context: EngineContext) -> None:
        self.line = line
        self.shop = shop = line.shop
        self.random = context.random()
        self.state = new_state(self.random)
        self.operation = max(1.0, float(shop.least_processing.mean()))
        self.costs = WindowCosts(shop, self.operation)
        self.by_greedy = traits.heads_meet_tails(shop) and line.data.routes is None
        self.size = min(shop.jobs, MAKESPAN_JOBS if self.by_greedy else WIDTH)
        self.gains = np.full(-(-shop.jobs // self.size), np.inf)  # [part of the sequence]: of late
        self.tries = 0
        self._adopt(context.shared.best.plan.sequence)

    def run(self, context: EngineContext) -> None:
        """Search until the time is up, and trade sequences with the other threads."""
        shared = context.shared
        for _ in context.slices(most=1):
            if shared.best.value < self.value:
                self._adopt(shared.best.plan.sequence)
            part = self._draw_part()
            offset = self.random.integers(-self.size // 2, self.size // 2)
            gain = self._try(int(np.clip(part * self.size + offset, 0, self.shop.jobs - self.size)))
            self.gains[part] = gain + MEMORY * np.nan_to_num(self.gains[part], posinf=0)
            self.tries += 1
            if self.value < shared.best.value:
                shared.offer(Solution(self.value, Plan.of_sequence(self.shop, self.order)), "windows")

    def _adopt(self, order: Ints) -> None:
        self.order = order
        self.ends = self.line.ends(order)
        self.value = self.shop.costs.value(self.ends)

    def _draw_part(self) -> int:
        """Every other window is in a part that is new, from the ends inward. The rest go by their gains."""
        gains = self.gains
        is_new = np.isinf(gains)
        known = np.where(is_new, 0, gains)
        if is_new.any() and (self.tries % 2 or not known.any()):
            parts = np.flatnonzero(is_new)
            return int(parts[np.abs(2 * parts - len(gains)).argmax()])
        if not known.any() or self.random.random() < CURIOSITY:
            return int(self.random.integers(len(gains)))
        return int(self.random.choice(len(gains), p=known / known.sum()))

    def _try(self, first: int) -> float:
        """Reorder the window that begins at this position, and return the gain."""
        shop, order = self.shop, self.order
        front = self.line.front_after(order[:first])
        effort = min(MOST_EFFORT, 1 + self.tries // len(self.gains))
        costs = self.costs.at_value(self.value)
        if self.by_greedy:
            inner = self._by_greedy(front, first, effort)
        else:
            inner = self._by_annealing(front, first, effort, costs)
        trial = order.copy()
        trial[first : first + len(inner)] = order[first + inner]
        if (trial == order).all():
            return 0
        ends = self.line.ends(trial)
        value = shop.costs.value(ends)
        gain = 0 if self.by_greedy else self.costs.total(costs, self.ends) - self.costs.total(costs, ends)
        if (value, -gain) > (self.value, 0) or (shop.cap and shop.cap.costs.value(ends) > shop.cap.value):
            return 0
        gain = max(gain, self.value - value)
        self.order, self.ends, self.value = trial, ends, value
        return gain

    def _by_greedy(self, front: Front, first: int, effort: int) -> Ints:
        """Iterated greedy between the heads and the tails, which give the whole makespan."""
        jobs, rest = np.split(self.order[first:], [self.size])
        data = window_data(self.line, front, jobs, self.line.tails(rest), rest[0] if len(rest) else None)
        inner = np.arange(len(jobs))
        walk = new_walk(inner, value_of(data, inner, data.edges[FRONT].copy()), self.state)
        temperature = GREEDY_HEAT * self.operation
        iterate(data, blocks_of(data), new_scan(data), walk, effort * GREEDY_ITERATIONS, temperature)
        return (walk.current if walk.values[0] <= walk.values[1] else walk.best)[: len(jobs)]

    def _by_annealing(self, front: Front, first: int, effort: int, costs: Costs) -> Ints:
        line = self.line
        jobs, rest = np.split(self.order[first:], [self.size + ANCHORS])
        prices = self.costs.prices(costs, self.ends)
        rate, tails = self._outlook(jobs, rest, prices)
        data = window_data(line, front, jobs, tails, None)
        own = Costs(costs.date[jobs], costs.rate[jobs], costs.lump[jobs], is_sum=True)
        data = data._replace(costs=cost_data(own, line.lag, data.longest, tails.dtype)[0])
        account = new_account(data, data.costs, self.costs.saturation)
        timed = new_timed(data, np.arange(len(jobs)))
        seams, barred = lanes.zeros((1, WIDTH), tails.dtype), np.zeros(WIDTH, np.int64)
        walk = window_annealing.Walk(timed, timed.order.copy(), self.size, rate, seams, barred, self.state)
        small_change = self.operation / CHANGES_PER_OPERATION * (rate + prices[jobs].sum())
        hot = HEAT * small_change * self.random.random() ** 2
        window_annealing.anneal(data, walk, new_trials(data, account), account, hot, effort * ANNEALING_STEPS)
        return walk.best[1:]

    def _outlook(self, jobs: Ints, rest: Ints, prices: Floats) -> tuple[float, Array]:
        """The rate and the tails that stand for the jobs outside the window, measured by delaying machines.

        Without idle time there is nothing to measure: the tails give the last machine's start, and that
        moves every job, also those before the window.
        """
        line, stages = self.line, self.shop.stages
        if not traits.regular(self.shop):
            return float(prices.sum() - prices[jobs].sum()), line.tails(rest)
        front = line.front_after(self.order[: len(self.order) - len(rest)])
        delay = min(line.data.longest, round(PROBE_OPERATIONS * self.operation))
        losses = line.delay_costs(front, rest, prices, delay)
        tails = np.zeros_like(front.heads)
        if losses.any():
            latest = front.heads[:stages] + np.rint(delay * (1 - losses / losses.max()))
            tails[:stages] = latest.max() - latest
        return float(losses.max() / max(1, delay)), tails
