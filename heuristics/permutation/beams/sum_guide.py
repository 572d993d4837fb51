"""The guide of a beam for a sum of the jobs' costs, which grows sequences from the front.

What the open jobs will cost is estimated from a reference sequence. It says when the job in each position
ends, and what a tick of delay costs from there on: the rates of the later jobs that are late. A job's cost in
a position is its own, plus its work times that cost of delay. The duals of a smoothed assignment of the
jobs to the positions then give each job a price: its least cost in any position that is still free.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowshop.heuristics.common.prices import balancing_scales, prices_of
from flowshop.heuristics.permutation.beams.beam import Found
from flowshop.heuristics.permutation.beams.features import relative_loads, setup_share
from flowshop.heuristics.permutation.beams.guide import Guide
from flowshop.heuristics.permutation.beams.tuning import blended, positive, setting
from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.blocks import Blocks, blocks_of
from flowshop.instances.kernels.costs import cost_of
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.kernels.permutation import FRONT, PermutationData, append

UNIT = 64  # what the scores count for a mean job's tick of delay on one machine, as long as they fit
MOST_UNITS = 20_000  # for all the jobs: with more, the scores could overflow
PENDING_UNIT = 64  # the resolution of the setups' prices
LEAST_EXPONENT = -200  # keeps every affinity above 0
CORNER = 3  # a job turns late within so many blurs on either side of its date
SMOOTHED_SHARE = 1 / 30  # of the positions on either side, over which the late jobs' rates are spread
LEAST_DELAY_COST = 0.02  # of a job's rate: even one that is on time may be made late


@dataclass(frozen=True)
class Style:
    """How a beam scores its sequences."""

    delay: float = positive(0.15)  # the factor on the cost of delay
    waste: float = positive(0.15)  # waste costs so many times as much as work
    softness: float = positive(0.5)  # of the assignment, in mean operations times the mean cost of delay
    blur_of_dates: float = positive(0.5)  # a job turns late gradually, over so many mean operations
    focus: float = setting(0.4)  # the power by which a machine's weight falls with its number
    offset: float = positive(0.5)  # what is added to that number
    blur: float = positive(0.5)  # and what each placed job adds to it
    tilt: float = setting(0.4)  # the logarithm of what the last machine's weight gains on the first's in all
    bottleneck: float = setting(0.12)  # the logarithm of the weight for a standard deviation more work
    even_work: float = setting(0.25)  # the share of a job's work that counts on all machines alike
    spread: float = setting(0.1)  # the work that a job seems to have, for a tick of its times' deviation
    setups: float = setting(0.1)  # the factor on the prices of the setups


# Found by `tuning`, on groups of random shops with 50 to 250 jobs and 5 to 50 stages.
WITHOUT_SETUPS = Style(
    delay=0.55,
    waste=1.75,
    softness=0.05,
    blur_of_dates=0.7,
    focus=1.4,
    offset=7,
    blur=0.45,
    tilt=0.8,
    bottleneck=0.42,
    even_work=-0.15,
    spread=0.22,
    setups=1,
)
LARGE_SETUPS = Style(
    delay=0.72,
    waste=1.4,
    softness=0.06,
    blur_of_dates=0.7,
    focus=1,
    offset=5,
    blur=0.7,
    tilt=1.2,
    bottleneck=0.05,
    even_work=0.1,
    spread=0.28,
    setups=1.1,
)


class Reference(NamedTuple):
    """The best sequence that the guides have seen."""

    value: int
    order: Ints
    ends: Ints  # [position]
    blocks: Blocks  # with the jobs in that order


class SumGuides:
    """The guides for one shop. `start` is their first reference."""

    def __init__(self, data: PermutationData, start: Ints) -> None:
        self.data = data
        self.reference = Reference(*self._timed(start), blocks_of(data, start))
        self.times = times = data.processing[:-1].astype(float)
        self.jobs, self.stages = times.shape
        self.dates = data.costs.date[:-1].astype(float)
        self.rates = data.costs.rate[:-1] / max(1e-9, data.costs.rate[:-1].mean())
        self.setup_prices = prices_of(data) / self.stages
        self.load = relative_loads(times)

    def usual_style(self) -> Style:
        return blended(WITHOUT_SETUPS, LARGE_SETUPS, setup_share(self.data))

    def learn(self, found: Found) -> int:
        """A better sequence becomes the reference."""
        value, order, ends = self._timed(found.order)
        if value < self.reference.value:
            self.reference = Reference(value, order, ends, blocks_of(self.data, order))
        return value

    def _timed(self, order: Ints) -> tuple[int, Ints, Ints]:
        ends = np.empty(len(order), np.int64)
        return _time(self.data, order, self.data.edges[FRONT].copy(), ends), order, ends

    def guide(self, style: Style) -> tuple[Guide, Blocks]:
        _, order, ends, blocks = self.reference
        jobs = self.jobs
        operation = max(1.0, (ends[-1] - ends[0]) / max(1, jobs - 1))
        blur = style.blur_of_dates * operation
        delay = style.delay * self._delay_costs(order, (ends - self.dates[order]) / blur)
        weights = self._weights(style)
        work = np.einsum("qk,jk->qj", weights + style.even_work * (1 / self.stages - weights), self.times)
        setups = style.setups * self.setup_prices
        waste = style.spread * self.times.std(axis=1) + setups.sum(axis=0)  # [job]: what it usually brings

        own = self.rates * blur * _soft_positive((ends[:, None] - self.dates) / blur)
        costs = own + delay[:-1, None] * (work + waste)
        least = _least_costs_from(costs, order, style.softness * operation * delay.mean())
        # A node's work is that of all the jobs less that of the open ones, so it enters through the prices.
        prices = np.zeros((jobs, jobs))
        prices[:-1] = least[1:] - delay[1:-1, None] * (work[:-1] - (style.waste - 1) * waste)
        unit = min(UNIT, MOST_UNITS / jobs) * self.stages
        waste_cost = unit * style.waste * delay[1:]
        guide = Guide(
            sides=np.full(jobs, FRONT),
            weights=(waste_cost[:, None] * weights)[:, None],
            balance=np.zeros(jobs),
            prices=unit * (prices - prices.mean(axis=1, keepdims=True)),
            pending=PENDING_UNIT * setups[1:],
            pending_factor=waste_cost / PENDING_UNIT,
            rates=unit * self.rates,
            order=order,
        )
        return guide, blocks

    def _delay_costs(self, order: Ints, lateness: Floats) -> Floats:
        """[position, and one after the last]: what it costs to delay all the jobs from there on by a tick."""
        late = self.rates[order] * (LEAST_DELAY_COST + (1 + np.tanh(lateness / 2)) / 2)
        window = np.ones(1 + 2 * int(SMOOTHED_SHARE * self.jobs))
        late = np.convolve(late, window, "same") / np.convolve(np.ones(self.jobs), window, "same")
        return np.append(late[::-1].cumsum()[::-1], 0)

    def _weights(self, style: Style) -> Floats:
        """[depth, stage], with sum 1. The first machines hold up the most jobs, until few are left."""
        placed = np.arange(1, self.jobs + 1)[:, None]
        stages = np.arange(self.stages)
        tilt = style.tilt * placed / self.jobs * stages / self.stages
        distance = style.offset + style.blur * placed + stages
        weights: Floats = np.exp(tilt + style.bottleneck * self.load - style.focus * np.log(distance))
        weights /= weights.sum(axis=1, keepdims=True)
        return weights


@kernel
def _time(data: PermutationData, order: Ints, front: Array, ends: Ints) -> int:
    """Write down when the job in each position ends, and return the sum of their costs. O(jobs × stages)."""
    previous = len(order)
    total = 0
    for position in range(len(order)):
        job = order[position]
        ends[position] = append(data, front, front, previous, job)
        total += cost_of(data.costs, job, ends[position])
        previous = job
    return total


def _soft_positive(values: Floats) -> Floats:
    """max(0, x) with a rounded corner."""
    corner: Floats = np.maximum(0, CORNER - np.abs(values)) ** 2 / (4 * CORNER)
    corner += values.clip(0)
    return corner


def _least_costs_from(costs: Floats, order: Ints, softness: float) -> Floats:
    """[position, job]: the job's soft least cost from that position on, with the positions' duals added.

    The duals begin where the jobs of the reference `order` gain nothing by moving on one position. Sinkhorn
    scaling, which alone would take hundreds of rounds, then makes all the positions equally sought after.
    """
    positions = np.arange(len(order) - 1)
    rises = [costs[positions + 1, jobs] - costs[positions, jobs] for jobs in (order[:-1], order[1:])]
    costs = costs - np.append(0, np.mean(rises, axis=0).cumsum())[:, None]
    least = costs.min(axis=0)
    affinity = np.exp(((least - costs) / (softness + 1e-9)).clip(LEAST_EXPONENT))
    position_scale, _ = balancing_scales(affinity)
    from_here = (affinity * position_scale[:, None])[::-1].cumsum(axis=0)[::-1]
    return np.asarray(least - softness * np.log(from_here))
