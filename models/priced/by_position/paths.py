"""All paths through the positions at once, each with a chance that falls exponentially with its cost.

That smooths the least cost, so that Newton's method can set the prices. It steers, and proves nothing.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import row_of
from flowshop.instances.runtime.context import EngineContext

LEAST_EXPONENT = -140  # so that a product of four chances is still a normal float
NEGLIGIBLE = 1e-5  # a job's chance at a position
LEAST_DIAGONAL = 0.5  # or a job that no path visits would get a huge step
ROUNDING = 1e-14  # of a sum of chances: what a difference cannot be trusted below
RIDGE = 1e-3  # keeps Newton's equations regular, since raising all prices alike changes nothing


def chances(costs: Floats, temperature: float, axis: int | tuple[int, ...]) -> Floats:
    """Relative to the cheapest along the axis."""
    exponents = costs.min(axis=axis, keepdims=True) - costs
    exponents /= temperature
    return np.asarray(np.exp(np.maximum(exponents, LEAST_EXPONENT, out=exponents), out=exponents))


class Visits(NamedTuple):
    """Chances, over all paths."""

    places: Floats  # [position, job]
    arcs: Floats  # [segment, previous, job]: at each position of the segment


class Paths:
    """For costs of `nodes` [position, job] and of `arcs` [segment, previous, job]."""

    def __init__(self, knots: Ints, nodes: Floats, arcs: Floats, temperature: float) -> None:
        self._segments = list(enumerate(pairwise(knots - 1)))
        self._temperature = temperature
        # Chances have a limited range, so the arcs hand to the nodes what all into or out of a job share.
        arcs = arcs.copy()
        np.einsum("sjj->sj", arcs)[:] = np.inf  # no job follows itself
        leaving = arcs.min(axis=2)
        arcs -= leaving[:, :, None]
        entering = arcs.min(axis=1)
        arcs -= entering[:, None]
        self._leaving = np.pad(leaving.repeat(np.diff(knots), axis=0), [(0, 1), (0, 0)])
        nodes = nodes + self._leaving
        nodes[1:] += entering.repeat(np.diff(knots), axis=0)
        self._nodes = chances(nodes, temperature, 1)
        self._arcs = chances(arcs, temperature, (1, 2))
        self._after = np.ones_like(nodes)

    def sum_backward(self, context: EngineContext) -> bool:
        """Sum the chances of what comes after each position and job. Say whether the time sufficed."""
        for segment, (first, last) in reversed(self._segments):
            if context.over():
                return False
            _carry(self._arcs[segment].T.copy(), self._nodes, self._after, last, first, -1)
        return True

    def rests(self, length: int) -> Floats:
        """[last job]: the smoothed cost of the rest, up to a constant for each length."""
        return np.asarray(self._leaving[length - 1] - self._temperature * np.log(self._after[length - 1]))

    def visits(self, knot: int = 0, lasts: Array | None = None) -> Visits:
        """At the knot, the paths start anew from last jobs with these chances, if any are given."""
        before, nodes, after = np.ones_like(self._nodes), self._nodes.copy(), self._after
        for segment, (first, last) in self._segments:
            if segment == knot and lasts is not None:
                before[first] = lasts / after[first]
                before[first] /= before[first].sum()
                nodes[first] = 1
            _carry(self._arcs[segment], nodes, before, first, last, 1)
        reached, onward = _normed(before * nodes), _normed(self._nodes * after)
        places = reached * after
        reached /= places.sum(axis=1, keepdims=True)
        places = _normed(places)

        used = np.zeros_like(self._arcs)
        for segment, (first, last) in self._segments:
            here = slice(first, last)
            _add_products(reached[here], onward[first + 1 : last + 1], places[here], used[segment])
        used *= self._arcs
        return Visits(places, used / used.sum(axis=(1, 2), keepdims=True))

    def places_without_returns(self) -> Floats:
        """[position, job]: the chances if no path returns to a job after one other. O(jobs³) memory."""
        jobs = len(self._nodes)
        segments = np.array(
            [segment for segment, (first, last) in self._segments for _ in range(first, last)]
        )
        steps = self._arcs[segments] * self._nodes[1:, None]
        steps[0] *= self._nodes[0, :, None]
        before, after = np.ones((2, jobs - 1, jobs, jobs))
        _carry_pairs(steps, before, np.empty(jobs))
        backward = np.ascontiguousarray(steps[::-1].swapaxes(1, 2))
        _carry_pairs(backward, after, np.empty(jobs))
        used = before * steps * after[::-1].swapaxes(1, 2)
        return _normed(np.vstack([used[0].sum(axis=1), used.sum(axis=1)]))


def _normed(rows: Floats) -> Floats:
    return np.asarray(rows / rows.sum(axis=1, keepdims=True))


@inline
def _add(target: Floats, factor: float, source: Floats) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@kernel
def _carry(arcs: Floats, nodes: Floats, reach: Floats, first: int, stop: int, direction: int) -> None:
    """Go from position `first` to `stop`, in O(jobs²) for each, and scale each row to a sum of 1.

    reach[k + direction, b] = Σ over a of reach[k, a] × nodes[k, a] × arcs[a, b]
    """
    for position in range(first, stop, direction):
        after = row_of(reach, position + direction)
        for job in range(len(after)):
            after[job] = 0
        for job in range(len(after)):
            _add(after, reach[position, job] * nodes[position, job], row_of(arcs, job))
        total = 0.0
        for job in range(len(after)):
            total += after[job]
        for job in range(len(after)):
            after[job] /= total


@kernel
def _carry_pairs(steps: Floats, reach: Floats, totals: Floats) -> None:
    """reach[k + 1, b, c] = Σ over a ≠ c of reach[k, a, b] × steps[k, a, b], scaled. O(jobs³)."""
    jobs = len(totals)
    for k in range(len(steps) - 1):
        total = 0.0
        for b in range(jobs):
            totals[b] = 0
            for a in range(jobs):
                totals[b] += reach[k, a, b] * steps[k, a, b]
            total += totals[b]
        for b in range(jobs):
            for c in range(jobs):
                others = max(totals[b] - reach[k, c, b] * steps[k, c, b], ROUNDING * totals[b])
                reach[k + 1, b, c] = others / total


@kernel
def _add_products(left: Floats, right: Floats, matters: Floats, total: Floats) -> None:
    """total[a, b] += Σ over k of left[k, a] × right[k, b], but only where matters[k, a] is not negligible."""
    for job in range(len(total)):
        for position in range(len(left)):
            if matters[position, job] > NEGLIGIBLE:
                _add(row_of(total, job), left[position, job], row_of(right, position))


def price_changes(places: Floats, wanted: Floats) -> Floats:
    """Newton's step for each column of `wanted` [job, column], as if the positions were independent.

    `places` [position, job] are chances. The change in visits is then (diag(visits) − placesᵀ places) × the
    change in prices, in units of the temperature.
    """
    jobs = len(places)
    matrix = np.diag(places.sum(axis=0).clip(LEAST_DIAGONAL) + RIDGE)
    _add_products(-places, places, places, matrix)
    system = np.hstack([matrix, wanted])
    _eliminate(system)
    changes = system[:, jobs:] / system.diagonal()[:, None]
    return np.asarray(changes - changes.mean(axis=0))


@kernel
def _eliminate(system: Floats) -> None:
    """Gauss and Jordan, in O(rows³). A dominant diagonal needs no pivoting. LAPACK would start threads."""
    for pivot in range(len(system)):
        for row in range(len(system)):
            factor = system[row, pivot] / system[pivot, pivot]
            if row != pivot and abs(factor) > NEGLIGIBLE**2:
                _add(row_of(system, row), -factor, row_of(system, pivot))
