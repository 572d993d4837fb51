"""The model of Dantzig, Fulkerson and Johnson in HiGHS, on some of the arcs and with some of the cuts."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.models.bounds.rounding import RELATIVE_ERROR
from flowshop.models.solvers.highs import Highs, shrink

LARGEST_COST = 2**20  # HiGHS's tolerances are absolute, so larger costs are scaled down
NOISE = 1e-6  # a flow or a reduced cost below it counts as 0
STRONG_FLOWS = NOISE, 0.3, 0.55  # the arcs above each give components, which are cheaper than min cuts
LEAST_VIOLATION = 0.01  # a cut that is broken by less would hardly lift the bound
PRICING_ERROR = 1e-7  # taken off the bound, for the rounding of the reduced costs


class SubtourModel:
    """One arc out of and into each node, and fewer arcs than nodes inside each cut. It keeps its basis.

    Arcs are given as a mask [from, to], and cuts as masks [cut, node].
    """

    def __init__(self, cost: Floats, arcs: Array, cuts: Array, highs: Highs) -> None:
        self.highs = highs
        self.cost = cost
        self.size = len(cost)
        self.scale = float(shrink(cost[arcs].max(initial=1), LARGEST_COST))
        self.tails = np.empty(0, np.int64)  # [column]
        self.heads = np.empty(0, np.int64)  # [column]
        self.cuts = cuts[:0]
        degrees = np.ones(2 * self.size)
        self.highs.add_rows(degrees, degrees, (len(degrees), 0))
        self.add_arcs(arcs)
        self.add_cuts(cuts)

    def add_arcs(self, arcs: Array) -> None:
        tails, heads = arcs.nonzero()
        nodes = sparse.eye_array(self.size, format="csc")
        inside = sparse.csc_array(self.cuts[:, tails] & self.cuts[:, heads])
        matrix = sparse.vstack([nodes[:, tails], nodes[:, heads], inside])
        cost = self.cost[tails, heads] * self.scale
        self.highs.add_columns(cost, np.zeros(len(tails)), np.full(len(tails), np.inf), matrix)
        self.tails = np.append(self.tails, tails)
        self.heads = np.append(self.heads, heads)

    def add_cuts(self, cuts: Array) -> None:
        inside = cuts[:, self.tails] & cuts[:, self.heads]
        self.highs.add_rows(np.full(len(cuts), -np.inf), cuts.sum(axis=1) - 1.0, inside)
        self.cuts = np.vstack([self.cuts, cuts])

    def broken_cuts(self, flow: Floats) -> Array:
        """Components of the stronger arcs that have too much flow inside, each by its smaller side."""
        found = [self.cuts[:0]]
        used = flow > NOISE
        for least in STRONG_FLOWS:
            label = _components(self.size, self.tails[flow > least], self.heads[flow > least])
            sizes = np.bincount(label)
            tail, head = label[self.tails[used]], label[self.heads[used]]
            inside = np.bincount(tail, flow[used] * (tail == head), len(sizes))
            broken = (inside > sizes - (1 - LEAST_VIOLATION)) & (sizes < self.size)
            found.append(np.flatnonzero(broken)[:, None] == label)
        cuts = np.vstack(found)
        is_larger_side = 2 * cuts.sum(axis=1) > self.size
        return np.unique(cuts ^ is_larger_side[:, None], axis=0)

    def price(self, duals: Floats) -> tuple[float, Floats, Floats]:
        """A bound, reduced costs from 0 up that any tour pays on top of it, and the rows' shifts to them.

        This holds for any duals, so it does not rest on the solver's tolerances.
        """
        leave, enter, prices = np.split(duals / self.scale, [self.size, 2 * self.size])
        prices = prices.clip(max=0)
        reduced = self.cost - leave[:, None] - enter
        for cut, price in zip(self.cuts[prices < 0], prices[prices < 0], strict=True):
            reduced[np.ix_(cut, cut)] -= price
        shift = reduced.min(axis=1)
        terms = np.concatenate([leave, enter, prices * (self.cuts.sum(axis=1) - 1), shift])
        bound = math.fsum(terms) - RELATIVE_ERROR * np.abs(terms).sum() - PRICING_ERROR
        return bound, reduced - shift[:, None], shift


def _components(size: int, tails: Ints, heads: Ints) -> Ints:
    """Each node's component under these arcs."""
    graph = sparse.coo_array((np.ones(len(tails)), (tails, heads)), (size, size))
    return np.asarray(connected_components(graph, directed=False)[1])
