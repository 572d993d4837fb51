"""The objective as a window sees it: a sum of costs with a slope, and a price on delaying the other jobs.

Most windows cannot change a maximum or a count of late jobs. As in `permutation.guides`, a sum stands in
for those. Its margins are wider here, since many more jobs are close to deciding the value.
"""

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import NEVER, Floats, Ints
from flowshop.instances.costs import Costs
from flowshop.instances.shop import Shop

THRESHOLD_OPERATIONS = 3.0  # the greatest cost becomes the sum of the costs beyond the value less so many
RAMP_OPERATIONS = 2.0  # a lump becomes a step at the job's date, and then a ramp of this length
STEEPEST = 100  # the ramp's slope for the heaviest job: slopes are whole numbers
NEAR_OPERATIONS = 6.0  # a job that is on time by less than so many makes a delay risky


class WindowCosts:
    """`operation` is the mean time that a job takes on a machine."""

    def __init__(self, shop: Shop, operation: float) -> None:
        self.own = shop.costs
        self.operation = operation
        self.saturation = None if traits.convex_costs(shop) else max(1, round(RAMP_OPERATIONS * operation))

    def at_value(self, value: int) -> Costs:
        """The sum that stands in while the schedule has this value. Lumps' costs stop at `saturation`."""
        own = self.own
        if self.saturation:
            slope = np.ceil(own.lump / max(1, own.lump.max()) * STEEPEST).astype(np.int64)
            return Costs(own.date, rate=slope, lump=slope * self.saturation, is_sum=True)
        if own.is_sum:
            return own
        threshold = max(0, value - 1 - int(THRESHOLD_OPERATIONS * self.operation))
        return Costs((own.date + threshold).clip(max=NEVER), own.rate, own.lump, is_sum=True)

    def total(self, costs: Costs, ends: Ints) -> int:
        """The value of that sum."""
        return costs.value(np.minimum(ends, costs.date + self.saturation) if self.saturation else ends)

    def prices(self, costs: Costs, ends: Ints) -> Floats:
        """[job]: about what it adds to that sum for each tick by which it ends later."""
        near = NEAR_OPERATIONS * self.operation
        overdue = ends - costs.date
        if self.saturation:
            is_at_risk = (overdue > -near) & (overdue <= self.saturation)
            return np.asarray(is_at_risk * (costs.lump + costs.rate * self.saturation) / near)
        return np.asarray(costs.rate * (1 + overdue / self.operation).clip(0, 1))
