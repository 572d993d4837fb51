"""Sets the jobs' prices by Newton steps, and the flows by following the longer ways, as the paths cool.

Like the steps by clock, they climb the least estimate among a pool of real beginnings. Costs here are ticks.
"""

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.models.priced.arcs import Arcs
from flowshop.models.priced.beam import Beginnings, renewed
from flowshop.models.priced.by_position.filling import pairs_of, table_for
from flowshop.models.priced.by_position.flows import Flows
from flowshop.models.priced.by_position.paths import Paths, chances, price_changes
from flowshop.models.priced.line import Line
from flowshop.models.priced.quasi_newton import QuasiNewton
from flowshop.models.priced.table import Table

FIRST_STEPS = 16  # at most. They grow with the rounds
ONE_STAGE_STEPS = 200  # the same where there is no flow to set
STEP_SECONDS = 2e-9  # for each job³, about. Like the next, it is only used to choose sizes
SUCCESSOR_SECONDS = 1.5e-10  # for each job³ and stage
FIRST_SUCCESSORS = 3  # that the table tries after two jobs, at most. They grow with the rounds
MOST_SUCCESSORS = 24  # dearer ones are seldom the best

POOL_LENGTH = 6  # at most. Prices that suit longer beginnings let too many short ones through
STEPS_PER_BEAM = 8
POOL_HEAT = 8  # against the paths' temperature: a tree meets many beginnings, and not only the cheapest

# Temperatures are shares of the spread of the arcs' costs. Colder paths bound better, but settle more slowly.
HOT = 0.7
COLD = 0.02
COOLING = 0.96  # in each step that finds the visits settled
SETTLED = 0.02  # the mean distance of the jobs' visits from 1
REHEATING = 1.5  # at the start of a round

# With one stage, cold paths are those of the table, which do not return to a job. They are slower to sum.
BY_PAIRS_BELOW = 0.15
BY_PAIRS_MOST_JOBS = 100

NEWTON_SHARE = 0.3  # of a full step, since paths that repeat jobs answer to prices more strongly
MOST_SPREAD = 10  # of a full step over the jobs, in temperatures
FEWEST_VISITS = 0.05  # that a step reckons with, since it goes by their logarithm
TRUST_GROWTH = 1.15  # of a job's step while its visits stay on one side of 1
TRUST_LOSS = 0.6  # when they cross it
LEAST_TRUST = 0.02

ODDS_STEP = 0.2  # in the log odds of turning, for a gain of the usual size
MOST_ODDS = 7  # so that a flow that has dried up can come back
LATER_SIZE = 0.5  # of the steps after the first round, which has done the coarse work
LAST_SIZE = 0.15  # of a round's last step, against its first
NEW_SHARE = 0.3  # of the newest gains in the direction. The rest damps the zigzag
NEW_SIZE_SHARE = 0.1  # the same for their usual size


def jobs_count_alike(line: Line) -> bool:
    """Is the cost a multiple of the sum of the ends? The table needs three jobs."""
    return line.is_linear and len(line.rate) > 2 and bool(line.rate.min() == line.rate.max() > 0)


class PositionPricing:
    """The prices and flows, with the smoothed paths that they give."""

    _paths: Paths
    _one_stage: QuasiNewton | None = None

    def __init__(self, line: Line, arcs: Arcs) -> None:
        """Start with prices at which neighbours in the order of their sizes would as soon change places."""
        jobs = len(line.date)
        self._line = line
        self._pairs = pairs_of(line, arcs)
        self._flows = Flows(line, arcs)
        self._rate = float(line.rate[0])
        self.first_seconds = 2 * FIRST_STEPS * STEP_SECONDS * jobs**3

        sequence = self._flows.nodes[1].argsort()
        placed = self._flows.nodes[:, sequence]
        self._prices = np.zeros(jobs)
        self._prices[sequence[1:]] = (placed.diagonal()[1:] - placed.diagonal(-1)).cumsum()
        self._prices += placed.diagonal().mean() - self._prices.mean()
        self._spread = 1 + float(self._flows.arcs.std(axis=1).mean())
        self._temperature = HOT * self._spread
        self._trust = np.ones(jobs)  # in each job's Newton step
        self._missing = np.zeros(jobs)

    @property
    def prices(self) -> Floats:
        """In the line's costs, for beams."""
        return self._rate * (self._prices - self._line.date)

    @property
    def weights(self) -> Array:
        """For beams."""
        return self._flows.whole_mass().astype(np.int32)

    def rests(self, length: int, lasts: Ints, clocks: Array) -> Floats:
        """For beams: the smoothed estimate, up to a constant for each length."""
        return np.asarray(self._rate * (clocks / 2**self._flows.bits + self._paths.rests(length)[lasts]))

    def table(self, effort: int, seconds: float, context: EngineContext) -> Table | None:
        """A table that takes about so many seconds to fill. None if the context's time runs out."""
        jobs, stages = self._line.processing.shape
        affordable = 1 + int(seconds / (SUCCESSOR_SECONDS * jobs**3 * stages))
        successors = min(affordable, FIRST_SUCCESSORS * effort, MOST_SUCCESSORS)
        return table_for(self._line, self._pairs, self._prices, self._flows, successors, context)

    def improve(self, length: int, effort: int, context: EngineContext) -> None:
        """Climb for beginnings of about this length, for a number of steps that grows with the effort."""
        if self._line.processing.shape[1] > 1:
            self._climb(length, effort, context)
            return
        if self._one_stage is None:
            places = self._places(self._prices, self._temperature, context)
            if places is None:
                return
            inverse = NEWTON_SHARE * price_changes(places, np.eye(len(places)))
            self._one_stage = QuasiNewton(self._prices, inverse, self._temperature, COLD * self._spread)

        def visits(prices: Floats, temperature: float) -> Floats | None:
            places = self._places(prices, temperature, context)
            return None if places is None else places.sum(axis=0)

        self._one_stage.climb(visits, ONE_STAGE_STEPS * effort)
        self._prices = self._one_stage.prices

    def _places(self, prices: Floats, temperature: float, context: EngineContext) -> Floats | None:
        """[position, job]: the chances, for paths that start from nothing. None if time runs out."""
        paths = Paths(self._flows.knots, self._flows.nodes - prices, self._flows.arcs, temperature)
        if len(prices) <= BY_PAIRS_MOST_JOBS and temperature < BY_PAIRS_BELOW * self._spread:
            return None if context.over() else paths.places_without_returns()
        return paths.visits().places if paths.sum_backward(context) else None

    def _climb(self, length: int, effort: int, context: EngineContext) -> None:
        """Move the flows and the prices together, with steps that shrink toward the end."""
        flows = self._flows
        knot = int(np.abs(flows.knots[:-1] - min(length, POOL_LENGTH)).argmin())
        length = int(flows.knots[knot])
        steps, seconds = FIRST_STEPS * effort, max(context.seconds_left, 1e-9)
        self._temperature = min(HOT * self._spread, REHEATING * self._temperature)
        pool = None
        direction, square = np.zeros((2, *flows.odds.shape))
        for step in range(steps):
            done = max(step / steps, 1 - context.seconds_left / seconds)
            self._paths = Paths(flows.knots, flows.nodes - self._prices, flows.arcs, self._temperature)
            if not self._paths.sum_backward(context):
                return
            if pool is None or step % STEPS_PER_BEAM == 0:
                pool = renewed(self._line, self, length, pool)
            pooled = self._pool_chances(pool, knot)
            visits = self._paths.visits(knot, np.bincount(pool.lasts, pooled, len(self._prices)))

            gains = flows.gains(visits, knot, np.einsum("b,bk", pooled, pool.fronts))
            direction += NEW_SHARE * (gains - direction)
            square += max(NEW_SIZE_SHARE, 1 / (step + 1)) * (gains**2 - square)
            size = ODDS_STEP * LAST_SIZE**done * (1 if effort == 1 else LATER_SIZE)
            before = flows.nodes
            flows.turn((flows.odds + size * direction / np.sqrt(square + 1e-9)).clip(-MOST_ODDS, MOST_ODDS))

            for position in range(length):
                visits.places[position] = np.bincount(pool.jobs[:, position + 1], pooled, len(self._prices))
            self._reprice(visits.places, flows.nodes - before)

    def _pool_chances(self, pool: Beginnings, knot: int) -> Floats:
        costs = (pool.costs - self.prices[pool.jobs[:, 1:]].sum(axis=1)) / self._rate
        costs += np.einsum("bk,k", pool.fronts, self._flows.mass[knot])
        pooled = chances(
            costs + self._paths.rests(self._flows.knots[knot])[pool.lasts], POOL_HEAT * self._temperature, 0
        )
        return np.asarray(pooled / pooled.sum())

    def _reprice(self, places: Floats, change: Floats) -> None:
        """Follow a change in the costs [position, job], and move toward one visit for each job."""
        change -= (change * places).sum(axis=1, keepdims=True)
        seen = places.sum(axis=0).clip(FEWEST_VISITS)
        missing = -np.log(seen) * np.sqrt(seen)
        self._trust *= np.where(missing * self._missing < 0, TRUST_LOSS, TRUST_GROWTH)
        self._trust = self._trust.clip(LEAST_TRUST, 1)
        self._missing = missing
        root = np.sqrt(self._trust)
        wanted = np.column_stack([(change * places).sum(axis=0), missing * root - (missing * root).mean()])
        following, mending = price_changes(places, wanted).T
        mending *= root / max(1, mending.std() / MOST_SPREAD)
        self._prices += following + NEWTON_SHARE * self._temperature * mending
        if np.abs(seen - 1).mean() < SETTLED:
            self._temperature = max(COLD * self._spread, COOLING * self._temperature)
