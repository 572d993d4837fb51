"""The temperatures of the annealers: their unit, how they fall, and when they rise again."""

import math
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from flowshop.instances import traits
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.schedule import Solution
from flowshop.instances.shop import Shop
from flowshop.instances.timing import ends_of

FEWEST_SLICES = 20  # of a cooling: the temperature only falls between slices
ADOPT_AFTER = 0.5  # of a cooling: while it is hotter, a search would lose a good schedule again at once
FULL_RUN_STEPS = 100  # × jobs²: with so many steps, a search can afford its full temperature
CELLS_PER_SECOND = 1e9  # a rough speed, to guess how many steps fit into a time limit
STEP_OVERHEAD_CELLS = 300  # what a step costs beside its cells, such as for its random numbers
CHANGES_PER_OPERATION = 10  # a small change moves the jobs behind it by about a tenth of an operation
PENALTY_SHARE = 0.25  # of the deterioration penalties, which a good schedule mostly avoids


class Cooling(NamedTuple):
    """Geometric cooling from `hot` to `cold`."""

    hot: float
    cold: float

    def at(self, done: float) -> float:
        """The temperature once this share of the cooling is done."""
        return self.hot * math.pow(self.cold / self.hot, done)


class Slice(NamedTuple):
    """Some steps at one temperature."""

    steps: int
    done: float  # the share of the present cooling that is over
    reheats: bool  # a cooling has just ended, and this slice begins the next

    @property
    def may_adopt(self) -> bool:
        """Is it cold enough to take over a better schedule from another thread?"""
        return self.done > ADOPT_AFTER


def coolings(context: EngineContext, longest: int, fixed: int) -> Iterator[Slice]:
    """Cut a run into coolings of at most `longest` steps, and those into slices.

    On a small shop, many short coolings find more than one long one. The last cooling ends with the run,
    however short that makes it. `fixed` is the size of a slice in a run by iterations.
    """
    steps = 0
    begun = 0.0  # the share of the run that was done when this cooling began
    for size, done in context.slices(fixed, most=1 + longest // FEWEST_SLICES):
        reheats = steps >= longest
        if reheats:
            steps = 0
            begun = done
        yield Slice(size, max(steps / longest, (done - begun) / (1 - begun + 1e-9)), reheats)
        steps += size


def short_run_factor(shop: Shop, context: EngineContext, cells: int) -> float:
    """A factor of at most 1 on the temperature, for a run with few steps for its number of jobs.

    Such a run would not win back what a high temperature loses. One step works on `cells` operations.
    """
    steps = context.iterations or context.seconds_left * CELLS_PER_SECOND / (cells + STEP_OVERHEAD_CELLS)
    return math.sqrt(min(1.0, steps / (FULL_RUN_STEPS * shop.jobs**2)))


def slowdown(shop: Shop, solution: Solution) -> float:
    """How many ticks pass for each in which a machine works, while this schedule lasts."""
    if traits.always_working(shop):
        return 1.0
    end = int(ends_of(shop, solution.plan).max())
    return (1 + end) / (1 + fmean(calendar.working_time(end) for calendar in shop.calendars))


def delay_cost(shop: Shop, solution: Solution) -> float:
    """What it costs to delay every job of a schedule by one tick, and at least the mean rate of one job."""
    costs = shop.costs
    if not costs.is_sum:
        return 1.0
    late = ends_of(shop, solution.plan)[:, -1] > costs.date
    return float(max(costs.rate[late].sum(), costs.rate.mean()))
