"""Weights for the columns and prices for the jobs, tuned against the two ends.

The tuning is in floats and proves nothing. `Prices` are whole numbers that are made feasible afterward, so
the bound holds however badly the tuning went.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Floats, Ints
from flowshop.models.ends.network import TOTAL_WEIGHT, Network

FIRST_STEP = 0.4  # in a weight's exponent, for a column that is one standard deviation too long
STEP_DECAY = 0.94  # from round to round, so that the weights come to rest
LEAST_SHARE = 0.2 / TOTAL_WEIGHT  # a column that was dropped can then return within a few rounds
USAGE_MEMORY = 0.7  # the share that is kept from earlier rounds. Less makes the prices swing
LEAST_SUPPLY = 0.02  # of a job that the ends always use: Sinkhorn's scaling needs some
SCALINGS = 30  # Sinkhorn's iterations in one round
# The temperature is a share of the usual distance between a job's cheapest arcs. A high one converges fast,
# and a low one loses little of the bound. So it falls from round to round.
FIRST_TEMPERATURE = 0.5
LAST_TEMPERATURE = 0.1
COOLING = 0.9
LEAST_EXPONENT = -50  # keeps the scaling away from zeros


class Prices(NamedTuple):
    """leaving[a] + entering[b] is at most the weighted lag from a to b. The rest is the reduced cost.

    An optional job may follow itself, at minus its work. So leaving it out of a sequence saves nothing.
    """

    weights: Ints  # [column]
    work: Ints  # [job]: weighted
    leaving: Ints  # [job]
    entering: Ints  # [job]
    reduced: Ints  # [job, job]

    @property
    def total(self) -> int:
        """The weighted length of a sequence without any excess."""
        return int(self.work.sum() + self.leaving.sum() + self.entering.sum())

    def mirrored(self) -> "Prices":
        """The same prices as the back sees them."""
        return Prices(self.weights[::-1], self.work, self.entering, self.leaving, self.reduced.T)


class Usage(NamedTuple):
    """The mean of some partial sequences at one end."""

    times: Floats  # [column]: of the last job
    entered: Floats  # [job]: the share of them that hold it
    left: Floats  # [job]: the share that hold it before their last job

    def excess(self, prices: Prices) -> float:
        """Their mean excess."""
        paid = self.entered @ (prices.work + prices.entering) + self.left @ prices.leaving
        return float(self.times @ prices.weights - paid)


class Tuner:
    """The middle of the sequence is a transport problem among what the ends leave of each job.

    Its duals come from Sinkhorn's scaling (Cuturi, 2013). Unlike those of an assignment solver, they leave
    few arcs without a reduced cost. The weights move toward the columns that come out longest.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._lags = network.lags.astype(np.float32)
        optional = np.flatnonzero(~network.required)
        self._lags[:, optional, optional] = -network.work[optional].T
        columns = len(network.lags)
        self._shares = np.full(columns, 1 / columns)
        self._entering = np.where(network.required, 0, -network.work.mean(axis=1) * TOTAL_WEIGHT / 2)
        self._supply = self._demand = np.ones(network.jobs)
        self._mean_lag = np.zeros(columns)
        self._round = 0

    def prices(self) -> Prices:
        """Solve the transport problem for the present weights, in O(jobs² × (columns + SCALINGS))."""
        weights = np.diff(np.rint(self._shares.cumsum() * TOTAL_WEIGHT), prepend=0).astype(np.int64)
        cost = np.einsum("k,kab->ab", weights.astype(np.int32), self._network.lags).astype(float)
        work = self._network.work @ weights
        dearest = cost.max() + work.max()
        np.fill_diagonal(cost, np.where(self._network.required, np.inf, -work))
        self._scale(cost)
        entering = np.rint(self._entering - self._entering.max()).clip(-dearest)
        leaving = (cost - entering).min(axis=1)
        entering = (cost - leaving[:, None]).min(axis=0)
        reduced = (cost - leaving[:, None] - entering).clip(max=dearest)
        whole = (table.astype(np.int64) for table in (leaving, entering, reduced))
        return Prices(weights, work, *whole)

    def learn(self, front: Usage, back: Usage) -> None:
        """Take one step, given what each end used under the last prices."""
        self._round += 1
        middle = 1 - front.entered - back.entered
        lags = self._mean_lag * (middle.sum() + 1)
        lengths = front.times + lags + middle @ self._network.work + back.times[::-1]
        surplus = lengths - self._shares @ lengths
        spread = np.sqrt(self._shares @ surplus**2) + 1
        step = FIRST_STEP * STEP_DECAY**self._round
        self._shares = (self._shares * np.exp((step * surplus / spread).clip(-1, 1))).clip(LEAST_SHARE)
        self._shares /= self._shares.sum()
        supply = (1 - front.left - back.entered).clip(LEAST_SUPPLY)
        demand = (1 - front.entered - back.left).clip(LEAST_SUPPLY)
        self._supply = USAGE_MEMORY * self._supply + (1 - USAGE_MEMORY) * supply
        self._demand = USAGE_MEMORY * self._demand + (1 - USAGE_MEMORY) * demand

    def _scale(self, cost: Floats) -> None:
        """Scale the rows and columns of exp(−reduced cost / temperature) to the supply and the demand."""
        reduced = cost - self._entering
        reduced -= reduced.min(axis=1, keepdims=True)
        runner_up = np.partition(reduced[self._network.required], 1)[:, 1].mean() if len(cost) > 2 else 0
        temperature = 1 + runner_up * max(LAST_TEMPERATURE, FIRST_TEMPERATURE * COOLING**self._round)
        plan = np.exp((-reduced / temperature).clip(LEAST_EXPONENT))
        columns = np.ones(len(cost))
        for _ in range(SCALINGS):
            rows = self._supply / np.einsum("ab,b->a", plan, columns)
            columns = self._demand / np.einsum("ab,a->b", plan, rows)
        self._entering += temperature * np.log(columns)
        plan *= rows[:, None] * columns
        self._mean_lag = np.einsum("kab,ab->k", self._lags, plan.astype(np.float32)) / plan.sum()
