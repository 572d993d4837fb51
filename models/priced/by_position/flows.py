"""How the weight of the jobs to come lies on the machines, from position to position.

Each job's end is traced back through the schedule by one unit of flow, which starts on the last machine and
moves to earlier positions and earlier machines. The mass [length, stage] is the flow that reaches the front
of a beginning. Positions are grouped in segments, within which the mass changes evenly.
"""

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.jit import kernel
from flowshop.models.priced.arcs import Arcs, leads_of
from flowshop.models.priced.by_position.paths import Visits
from flowshop.models.priced.line import Line

FEWEST_SEGMENTS = 12
SEGMENT_ENTRIES = 150_000  # segments × jobs² × stages. A small shop can afford more segments
MOST_FLOW_BITS = 8  # finer flows gain nothing
ONE_CORE_PRODUCTS = 2**18  # multiplications. For a matrix product of more, OpenBLAS starts threads of its own


class Flows:
    """The flows, and what they make each job cost at each position, in ticks.

    Segment s places the jobs that take a beginning from length knots[s] to knots[s + 1].
    """

    nodes: Floats  # [position, job]
    arcs: Floats  # [segment, previous, job]: what the previous job adds to that
    mass: Floats  # [knot, stage]

    def __init__(self, line: Line, arcs: Arcs) -> None:
        """At first all machines have the same mass."""
        jobs, stages = line.processing.shape
        self.bits = min(MOST_FLOW_BITS, 31 - (jobs * line.longest).bit_length())  # a clock must fit 31 bits
        self.knots = knots = _knots(jobs, max(FEWEST_SEGMENTS, SEGMENT_ENTRIES // (jobs**2 * stages)))
        self._sizes = np.diff(knots)[:, None]
        self._blend = np.column_stack([np.interp(range(jobs + 1), knots, one) for one in np.eye(len(knots))])

        self._later_times = line.processing[:, 1:].astype(float)
        self._first_fronts = line.setups[jobs] + line.processing
        for k in range(1, stages):
            arrived = self._first_fronts[:, k - 1] + line.processing[:, k]
            self._first_fronts[:, k] = np.maximum(self._first_fronts[:, k], arrived)
        usual = arcs.step.mean(axis=1, keepdims=True)
        self._usual_steps = usual[:, 0].astype(float)
        kinds = (arcs.step - usual).transpose(1, 2, 0), leads_of(line, arcs).clip(0).swapaxes(1, 2)
        self._arc_times = np.ascontiguousarray(np.concatenate(kinds, axis=1, dtype=np.float32))

        self.turn(np.log(self._sizes / (jobs - knots[:-1, None]) * np.arange(1, stages)))

    def turn(self, odds: Floats) -> None:
        """Set the log odds [segment, stage − 1] that flow on the next machine moves to this one."""
        self.odds = odds
        self._turning = 1 / (1 + np.exp(-odds))
        self.mass = np.zeros((len(self.knots), odds.shape[1] + 1))
        _spread_mass(self.knots, self._turning, self.mass)
        mass, crossing = self._blend[1:-1] @ self.mass, crossing_of(self.mass) / self._sizes

        nodes = np.einsum("lk,jk->lj", mass, self._usual_steps, order="C")
        nodes += np.einsum("sk,jk->sj", crossing, self._later_times).repeat(self._sizes[:, 0], axis=0)
        self.nodes = np.vstack([self._first_fronts @ self.mass[0] + self._first_fronts[:, -1], nodes])
        mass = self._segment_means(mass)
        self._is_paired = crossing < mass[:, :-1]
        weights = np.hstack([mass, np.minimum(crossing, mass[:, :-1])]).astype(np.float32)
        self.arcs = np.ascontiguousarray(_product(weights, self._arc_times).swapaxes(0, 1), float)

    def gains(self, visits: Visits, knot: int, front: Floats) -> Floats:
        """[segment, stage − 1]: how much longer a unit's way is, in the mean, if it turns.

        From the knot on, the ways begin with the mean front of real beginnings.
        """
        stages, length = len(front), self.knots[knot]
        used = np.ascontiguousarray(visits.arcs.swapaxes(0, 1), np.float32)
        unusual, waits = np.hsplit(_product(used, self._arc_times.swapaxes(1, 2)).sum(axis=0), [stages])
        unusual[:, :-1] += waits * ~self._is_paired
        steps = np.einsum("lj,jk->lk", visits.places[1:], self._usual_steps)
        steps += unusual.repeat(self._sizes[:, 0], axis=0)
        placed = self._segment_means(visits.places[1:])
        crossing = np.einsum("sj,jk->sk", placed, self._later_times, order="C") + waits * self._is_paired

        gains = np.zeros_like(self.odds)
        staying = self._blend[1:-1].T @ steps
        _find_gains(self._turning[:knot], staying, crossing, visits.places[0] @ self._first_fronts, gains)
        staying = self._blend[length:-1, knot:].T @ steps[length - 1 :]
        _find_gains(self._turning[knot:], staying, crossing[knot:], front.copy(), gains[knot:])
        return gains

    def whole_mass(self) -> Ints:
        """[length, stage]: in units of 2 ** −bits, rounded so that no mass and no crossing is negative."""
        total = np.arange(len(self._blend))[::-1] << self.bits
        summed = np.rint((self._blend @ self.mass).cumsum(axis=1) * 2**self.bits).astype(np.int64)
        summed[:, -1] = total
        summed = np.minimum.accumulate(np.maximum.accumulate(summed.clip(0, total[:, None]), axis=1))
        return np.diff(summed, prepend=0)

    def _segment_means(self, rows: Floats) -> Floats:
        return np.asarray(np.add.reduceat(rows, self.knots[:-1] - 1) / self._sizes)


def crossing_of(mass: Array) -> Array:
    """[step, stage − 1]: what the machines up to a stage lose from one row of the mass to the next."""
    return np.asarray((mass[:-1] - mass[1:]).cumsum(axis=1)[:, :-1])


def _product(left: Array, right: Array) -> Array:
    """`left @ right` for stacks of matrices, in so few columns at a time that it keeps to one core."""
    rows, inner = left.shape[-2:]
    width = max(1, ONE_CORE_PRODUCTS // (rows * inner))
    parts = [left @ right[..., first : first + width] for first in range(0, right.shape[-1], width)]
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)


def _knots(jobs: int, segments: int) -> Ints:
    """From 1 to the number of jobs, and closer at both ends, where the flows change fastest."""
    if segments >= jobs - 1:
        return np.arange(1, jobs + 1)
    even = np.linspace(0, 1, segments + 1)
    shares = (even + (1 - np.cos(np.pi * even)) / 2) / 2
    return np.unique(np.rint(1 + (jobs - 1) * shares).astype(np.int64))


@kernel
def _spread_mass(knots: Ints, turning: Floats, mass: Floats) -> None:
    """Send the flow from the last segment and machine backward, in O(segments × stages)."""
    for segment in range(len(turning) - 1, -1, -1):
        moving = 1.0 * (knots[segment + 1] - knots[segment])
        for k in range(turning.shape[1], -1, -1):
            arriving = mass[segment + 1, k] + moving
            moving = arriving * turning[segment, k - 1] if k else 0.0
            mass[segment, k] = arriving - moving


@kernel
def _find_gains(turning: Floats, staying: Floats, crossing: Floats, front: Floats, gains: Floats) -> None:
    """Carry the mean lengths of the ways in `front` through the segments, in O(segments × stages).

    `staying` [segment, stage] and `crossing` [segment, stage − 1] are the mean lengths of the two moves.
    """
    for segment in range(len(turning)):
        for k in range(len(front)):
            front[k] += staying[segment, k]
            if k:
                gains[segment, k - 1] = front[k - 1] + crossing[segment, k - 1] - front[k]
                front[k] += turning[segment, k - 1] * gains[segment, k - 1]
