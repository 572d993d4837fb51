"""Simpler shops whose optimum is a bound: the shop without the order of its setups, one stage of that
alone, or the mean of all machines."""

from typing import NamedTuple

import numpy as np

from flowshop.instances import traits
from flowshop.instances.arrays import INELIGIBLE, NEVER, Array, Ints
from flowshop.instances.kernels.gaps import MOST_TABLED_JOBS, gaps_of
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds.assignment import EXACT, MOST_ROWS, assign, duals_of, seconds_to_assign
from flowshop.models.bounds.earliest import Earliest
from flowshop.models.bounds.setups import effective_setups, has_tables, least_setups
from flowshop.models.bounds.splitting import first_split, split_costs
from flowshop.models.no_wait.tours import tour_problem

HORIZONS = 4  # room in floats for the mean machine's sums, which hold heads, work, setups and tails
SPLITTING_TIME = 0.5  # the share of the time left that splitting the setups may take
SPLITTING_TRIES = 3  # to repair the assignment's duals, before the weaker least setups take their place


class Relaxed(NamedTuple):
    """A job holds its machine from `before` ticks ahead of its start until `after` ticks past its end.

    If its last end + tail is after `due`, it costs lump × scale + rate × the difference. So times and costs
    are `scale` times the shop's.
    """

    first_machine: Ints  # [stage + 1]
    processing: Ints  # [job, machine]
    before: Ints  # [job, machine]
    after: Ints  # [job, machine]
    date: Ints  # [job, machine]: of deterioration
    penalty: Ints  # [job, machine]
    first_start: Ints  # [job, stage]
    transfer: Ints  # [stage]
    tail: Ints  # [job]
    due: Ints  # [job]
    rate: Ints  # [job]
    lump: Ints  # [job]
    ends: Ints  # [job, stage]: in the best known schedule, for a first guess at prices
    scale: int

    def heads(self) -> Ints:
        """[job]: it takes a machine no sooner, in a relaxation of one stage."""
        return np.asarray(self.first_start[:, 0] - self.before.max(axis=1))

    def lengths(self) -> Ints:
        """[job]: the least time that it holds a machine, in a relaxation of one stage."""
        held = self.before + self.processing + self.after
        return np.asarray(held.min(axis=1, where=self.processing != INELIGIBLE, initial=NEVER))

    def deadlines(self) -> Ints:
        """[job]: it is late if it holds a machine beyond this, in a relaxation of one stage."""
        return np.asarray(self.due - self.tail + self.after.max(axis=1))


def whole_shop(shop: Shop, earliest: Earliest, ends: Ints) -> Relaxed:
    """Every job has its least setup before it, and the flow is free."""
    before = least_setups(shop)
    return _relaxed(
        first_machine=shop.first_machine,
        processing=shop.processing,
        before=before,
        after=np.zeros_like(before),
        date=shop.deterioration_date,
        penalty=shop.deterioration_penalty,
        first_start=earliest.start,
        transfer=shop.transfer,
        tail=np.zeros(shop.jobs, np.int64),
        due=shop.costs.date,
        rate=shop.costs.rate,
        lump=shop.costs.lump,
        ends=ends,
        scale=1,
    )


def one_stage(whole: Relaxed, earliest: Earliest, stage: int) -> Relaxed:
    """The other stages have machines enough, and so become heads and tails."""
    first, stop = whole.first_machine[stage : stage + 2]
    return _relaxed(
        first_machine=np.array([0, stop - first]),
        processing=whole.processing[:, first:stop],
        before=whole.before[:, first:stop],
        after=whole.after[:, first:stop],
        date=whole.date[:, first:stop],
        penalty=whole.penalty[:, first:stop],
        first_start=whole.first_start[:, [stage]],
        transfer=np.zeros(1, np.int64),
        tail=earliest.tail[:, stage],
        due=whole.due,
        rate=whole.rate,
        lump=whole.lump,
        ends=whole.ends[:, [stage]],
        scale=1,
    )


def mean_machine(shop: Shop, earliest: Earliest, ends: Ints, context: EngineContext) -> Relaxed | None:
    """A permutation shop as one machine, which pays for all the stages' setups at once.

    Its clock is the sum of the stages' clocks. Without waiting, it is the clock of the jobs' ends.
    Returns None if the times are too large for that.
    """
    if shop.horizon * shop.stages * HORIZONS > EXACT:
        return None
    zeros = np.zeros(shop.jobs, np.int64)
    if traits.fixed_gaps(shop):
        scale = 1
        processing = tail = zeros
        head = earliest.end[:, -1]
        end = ends[:, -1]
        after, before = _split_gaps(shop, context)
    else:
        scale = shop.stages
        processing = earliest.duration.sum(axis=1)
        tail = earliest.tail.sum(axis=1)
        head = earliest.start.sum(axis=1)
        end = ends.sum(axis=1)
        if shop.setup_family is None or (shop.jobs < MOST_ROWS and has_tables(shop)):
            after, before = _split_setups(effective_setups(shop)[1], processing, context)
        else:
            after, before = zeros, least_setups(shop).sum(axis=1)
    return _relaxed(
        first_machine=np.arange(2),
        processing=processing[:, None],
        before=before[:, None],
        after=after[:, None],
        date=np.full((shop.jobs, 1), NEVER),
        penalty=zeros[:, None],
        first_start=head[:, None],
        transfer=np.zeros(1, np.int64),
        tail=tail,
        due=shop.costs.date.clip(max=shop.horizon) * scale,
        rate=shop.costs.rate,
        lump=shop.costs.lump,
        ends=end[:, None],
        scale=scale,
    )


def _relaxed(scale: int, **arrays: Array) -> Relaxed:
    """Copy the arrays, so that all are writable and contiguous, and one compiled kernel takes them."""
    return Relaxed(**{name: np.array(array, order="C") for name, array in arrays.items()}, scale=scale)


def _split_gaps(shop: Shop, context: EngineContext) -> tuple[Ints, Ints]:
    """`_split_setups` for the gaps of a no-wait shop."""
    if shop.jobs <= MOST_TABLED_JOBS:
        gaps = tour_problem(shop, context).cost[None, :-1, :-1]
        return _split_setups(gaps, np.zeros(shop.jobs, np.int64), context)
    untabled = gaps_of(shop)
    return split_costs(untabled.rows, *first_split(untabled), context)


def _split_setups(setups: Array, processing: Ints, context: EngineContext) -> tuple[Ints, Ints]:
    """Split the sum of these matrices so that after[a] + before[b] <= setups[a, b].

    No job may then hold a machine for less than 0. The assignment's duals take the most. Where they break
    that rule, or there is no time for them, least setups do.
    """
    zeros = np.zeros_like(processing)
    if not len(setups) or len(processing) == 1:
        return zeros, zeros
    if seconds_to_assign(len(processing)) < SPLITTING_TIME * context.seconds_left:
        cost = setups.sum(axis=0, dtype=float)
        np.fill_diagonal(cost, np.inf)
        before = duals_of(cost, assign(cost)[1], context)[1]
        for _ in range(SPLITTING_TRIES):
            after = (cost - before).min(axis=1)
            if (after + before + processing).min() >= 0:
                shift = np.floor(after.mean())
                return (after - shift).astype(np.int64), (before + shift).astype(np.int64)
            before = np.maximum(before, -after - processing)

    def columns(first: int, stop: int) -> Ints:
        return np.asarray(setups[:, :, first:stop].sum(axis=0, dtype=np.int64).T)

    into, out_of = split_costs(columns, zeros, zeros, context)
    return out_of, into
