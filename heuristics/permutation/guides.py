"""What the annealing minimises in place of the objective, and how it sees a cap.

Most changes leave the number of late jobs, or the greatest tardiness, as it is. A guide is a sum that
follows such an objective closely, but has a slope where the objective is flat.
"""

from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.cooling import delay_cost
from flowshop.heuristics.permutation.trials import Account, new_account
from flowshop.instances import traits
from flowshop.instances.arrays import NEVER
from flowshop.instances.costs import Costs
from flowshop.instances.kernels.costs import CostData
from flowshop.instances.kernels.layout import costs_on_clock
from flowshop.instances.kernels.permutation import PermutationData
from flowshop.instances.schedule import Plan, Solution
from flowshop.instances.shop import Shop
from flowshop.instances.timing import ends_of

# A lump becomes a small step at the job's date and then a ramp, on which a job that is just late is cheap.
RAMP_OPERATIONS = 2.0  # the ramp's length: a longer one has more slope, and follows the objective less
STEP_SHARE = 0.5  # the step's height over the ramp's. Without it, many jobs end just after their dates
RAMP_HEAT = 8.0  # the temperature's unit, in mean slopes
STEEPEST = 100  # the slope of the heaviest job: slopes are whole numbers, and must not overflow

# The greatest cost becomes the sum of what the jobs cost beyond a threshold.
MARGIN_OPERATIONS = 0.3  # the threshold lies so far below the best value: more takes in more jobs
THRESHOLD_HEAT = 3.0  # the temperature's unit: about so many jobs are beyond the threshold


class Guide(NamedTuple):
    account: Account
    is_objective: bool  # the objective needs no guide, and this is its own account
    delay_cost: float  # about what the guide loses if every job ends a tick later


class CapAccount(NamedTuple):
    """A sequence is within the cap if its value in the account is at most `allowed`."""

    account: Account
    allowed: int
    is_active: bool  # a shop without a cap has an idle account, so that one compiled kernel serves both


def guide_for(shop: Shop, data: PermutationData, start: Solution, operation: float) -> Guide:
    """`operation` is the mean time that a job takes on a machine."""
    if not traits.convex_costs(shop):
        return _ramps(data, operation)
    if not shop.objective.is_sum and not shop.objective.is_last_end:
        return Guide(_beyond_threshold(data, start.value, operation), False, THRESHOLD_HEAT)
    return Guide(new_account(data, data.costs), True, delay_cost(shop, start))


def follow(guide: Guide, data: PermutationData, best: int, operation: float) -> Guide:
    """The guide once the best value is this. Only a threshold depends on it."""
    if guide.is_objective or data.costs.is_sum:
        return guide
    return guide._replace(account=_beyond_threshold(data, best, operation))


def _ramps(data: PermutationData, operation: float) -> Guide:
    """A late job costs slope × (step + min(tardiness, ramp)), with its slope in proportion to its lump."""
    ramp = max(1, round(RAMP_OPERATIONS * operation))
    lump = data.costs.lump
    slope = np.ceil(lump / max(1, lump.max()) * STEEPEST).astype(np.int64)
    costs = CostData(data.costs.date, rate=slope, lump=slope * int(STEP_SHARE * ramp), is_sum=True)
    mean_slope = slope.sum() / max(1, np.count_nonzero(slope))
    return Guide(new_account(data, costs, saturation=ramp), False, RAMP_HEAT * float(mean_slope))


def _beyond_threshold(data: PermutationData, best: int, operation: float) -> Account:
    threshold = max(0, best - data.offset - 1 - int(MARGIN_OPERATIONS * operation))
    date = (data.costs.date.astype(np.int64) + threshold).clip(max=data.longest)
    return new_account(data, data.costs._replace(date=date.astype(data.costs.date.dtype), is_sum=True))


def cap_account(shop: Shop, data: PermutationData, keep: Plan | None = None) -> CapAccount:
    """The cap as the annealing measures it: where it can, by the total time that jobs overrun deadlines.

    A cap on the greatest cost, or of 0, is such a deadline for each job. A cap on lumps has no slope that
    would lead back to it. Given a plan within that cap to `keep`, it is narrowed to one that has: no job
    costs more than in that plan.
    """
    cap = shop.cap
    if cap is None:
        return CapAccount(new_account(data, data.costs), allowed=0, is_active=False)
    zeros = np.zeros(shop.jobs, np.int64)
    if not cap.costs.is_sum or cap.value == 0:
        deadlines = cap.costs.deadlines(cap.value, earliest=zeros)
    elif keep is not None:
        deadlines = cap.costs.latest_at_equal_value(ends_of(shop, keep)[:, -1])
    else:
        costs, certain = costs_on_clock(shop, data, cap.costs)
        return CapAccount(new_account(data, costs), allowed=cap.value - certain, is_active=True)
    overruns, _ = costs_on_clock(shop, data, Costs(deadlines, rate=zeros + 1, lump=zeros, is_sum=True))
    overflows = data.longest * shop.jobs >= NEVER
    account = new_account(data, overruns, saturation=NEVER // shop.jobs if overflows else None)
    return CapAccount(account, allowed=0, is_active=True)
