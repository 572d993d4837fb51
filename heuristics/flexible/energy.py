"""What the annealers over sequences and over queues minimise, given the jobs' ends.

    energy = guide + penalty × excess

The guide is the objective itself where that is a sum of steadily growing costs. The other objectives are
plateaus, on which most moves change nothing, so a smoother sum stands in for them:

- For the greatest cost, the sum of what each job costs beyond a threshold just below the best value.
- For a lump, a part of it as soon as the job is late, and the rest gradually. A job that is nearly on time is
  then pulled forward, while one that is far too late may drift to the end.
- For makespan, each annealer has a guide of its own, from the machines' ends.

The excess is how far a schedule is beyond the shop's cap. The search may pass through such schedules, which
join those within the cap, but it never reports one. The penalty rises while it is outside and falls while it
is inside, so that it keeps to the boundary, where the best schedules are.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.costs import Cap
from flowshop.instances.kernels.costs import CostData, cost_of
from flowshop.instances.kernels.flexible import job_costs
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import at
from flowshop.instances.shop import Shop

MEAN_END_WEIGHT = 0.5  # of the last machines' mean end beside the makespan: it rewards the other machines too

# In mean operations. Wider gives a slope to more jobs, but is less like the objective.
THRESHOLD_MARGIN = 0.6  # from the best value down to the threshold, as a cooling begins. It shrinks to a tick
HALF_LUMP_TARDINESS = 4.0  # a job that is so late pays half of the gradual part of its lump
LUMP_STEP = 0.1  # the share of a lump that is paid at once, so that being just on time beats being just late

PENALTY_RANGE = 100.0  # the penalty stays within this factor of its first value
PENALTY_STEPS = 300.0  # × jobs: so many steps change it by a factor of e, which leaves time to respond


class Guide(NamedTuple):
    """The smooth stand-in for the jobs' costs."""

    is_used: bool
    threshold: int  # a job counts from so long after its date
    half_tardiness: float  # HALF_LUMP_TARDINESS in ticks
    lump_step: float


class SoftCap(NamedTuple):
    """The shop's cap, as a limit on a sum of job costs, and the penalty for exceeding it."""

    is_used: bool
    costs: CostData
    limit: int
    protected: Ints  # [job]: 1 if it is on time, by `costs`, in the best schedule
    has_lumps: bool
    penalty: Floats  # [0]: for each unit of excess
    least_penalty: float
    most_penalty: float
    growth: float  # the factor on the penalty at each step

    @property
    def is_stuck(self) -> bool:
        """Has even the highest penalty not brought the search back within the cap?"""
        return self.is_used and bool(self.penalty[0] >= self.most_penalty)

    def protect(self, ends: Ints) -> None:
        """Take note of the jobs' ends in a new best schedule."""
        assert self.costs.date is not None
        self.protected[:] = ends <= self.costs.date[:-1]


class Totals(NamedTuple):
    """Sums over the jobs, so that a move has to look only at the jobs whose ends it changes."""

    cost: int
    guide: float
    cap_cost: int
    protected_tardiness: int


def new_guide(shop: Shop, operation: float, best: int, done: float) -> Guide:
    """For a search whose best value is `best`, so far into a cooling. `operation` is the mean one's time."""
    costs = shop.costs
    threshold = 0
    if not costs.is_sum:
        threshold = max(0, best - 1 - int(THRESHOLD_MARGIN * operation * (1 - done)))
    return Guide(
        is_used=not traits.last_machines_decide(shop) and (not costs.is_sum or bool(costs.lump.any())),
        threshold=threshold,
        half_tardiness=HALF_LUMP_TARDINESS * operation,
        lump_step=LUMP_STEP,
    )


def new_soft_cap(shop: Shop, energy_per_tick: float) -> SoftCap:
    """At first, a job that overruns by a tick adds about `energy_per_tick`."""
    cap = shop.cap or Cap(shop.objective, shop.costs, 0)  # kernels need the arrays even where they are unused
    costs, limit = cap.costs, cap.value
    if not costs.is_sum:  # every job has a deadline, so their overruns must add up to nothing
        costs = replace(costs, date=costs.date + limit, is_sum=True)
        limit = 0
    penalty = energy_per_tick / max(1.0, float(costs.rate.mean()))
    return SoftCap(
        is_used=shop.cap is not None,
        costs=job_costs(costs),
        limit=limit,
        protected=np.zeros(shop.jobs, np.int64),
        has_lumps=bool(costs.lump.any()),
        penalty=np.array([penalty]),
        least_penalty=penalty / PENALTY_RANGE,
        most_penalty=penalty * PENALTY_RANGE,
        growth=1 + 1 / (PENALTY_STEPS * shop.jobs),
    )


@inline
def no_jobs() -> Totals:
    """The totals before any job is added."""
    return Totals(0, 0.0, 0, 0)


@inline
def add_job(
    totals: Totals, costs: CostData, guide: Guide, cap: SoftCap, job: int, end: int, sign: int
) -> Totals:
    """The totals with a job that ends then, or without it if the sign is −1."""
    cost, guided, cap_cost, protected_tardiness = totals
    cost += sign * cost_of(costs, job, end)
    if guide.is_used:
        guided += sign * _guided_cost(costs, guide, job, end)
    if cap.is_used:
        cap_cost += sign * cost_of(cap.costs, job, end)
        if cap.has_lumps:
            protected_tardiness += sign * at(cap.protected, job) * max(0, end - at(cap.costs.date, job))
    return Totals(cost, guided, cap_cost, protected_tardiness)


@inline
def _guided_cost(costs: CostData, guide: Guide, job: int, end: int) -> float:
    """rate × t + lump × (step + (1 − step) × t / (t + half)), for a time t > 0 beyond the threshold."""
    overdue = end - at(costs.date, job) - guide.threshold
    if overdue <= 0:
        return 0.0
    share = guide.lump_step + (1 - guide.lump_step) * overdue / (overdue + guide.half_tardiness)
    return float(at(costs.rate, job) * overdue + at(costs.lump, job) * share)


@inline
def guide_of(guide: Guide, totals: Totals) -> float:
    """The guide of a whole schedule, for any objective but makespan."""
    return totals.guide if guide.is_used else float(totals.cost)


@inline
def excess_of(cap: SoftCap, totals: Totals) -> int:
    """How far a schedule is beyond the cap. It is 0 exactly if the schedule is within it.

    A sum of lumps does not show the way back, so there the excess is the tardiness of the protected jobs.
    """
    if totals.cap_cost <= cap.limit:
        return 0
    return max(1, totals.protected_tardiness) if cap.has_lumps else totals.cap_cost - cap.limit


@inline
def adapt_penalty(cap: SoftCap, excess: int) -> float:
    """The penalty for the next step, from a schedule with this excess."""
    if not cap.is_used:
        return 0.0
    if excess:
        cap.penalty[0] = min(cap.most_penalty, cap.penalty[0] * cap.growth)
    else:
        cap.penalty[0] = max(cap.least_penalty, cap.penalty[0] / cap.growth)
    return float(cap.penalty[0])
