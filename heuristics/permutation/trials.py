"""The values of 32 changes to a sequence at once, one in each lane, where Taillard's tails do not help.

That is the case for the sums, and for makespan with deterioration. All the lanes run through the rest of
the sequence together, and masks let each one depart from it at its own place.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.costs import cost_of, has_job_costs
from flowshop.instances.kernels.jit import inline, routine
from flowshop.instances.kernels.lanes import (
    WIDTH,
    Lanes,
    Row,
    at,
    maximum,
    numbered,
    present,
    put,
    rolled,
    row_of,
    spread,
    where,
)
from flowshop.instances.kernels.permutation import FRONT, PermutationData, advance, append, arc, delay_of


class Timed(NamedTuple):
    """A sequence with its times. Position 0 holds the dummy."""

    order: Ints
    heads: Array  # [position, stage]
    costs: Ints  # [position]: the sum so far


class Trials(NamedTuple):
    values: Array  # [1, lane]: the outcome
    front: Array  # [stage, lane]
    setups: Array  # [stage, lane]
    row: Array  # [stage]
    rest: Ints  # the sequence without the jobs that move
    lateness: Array  # [step, lane]: no-idle jobs wait here until the machines' delays are known
    weights: Array  # [step, lane]


def new_timed(data: PermutationData, sequence: Ints) -> Timed:
    order = np.append(len(sequence), sequence)
    return Timed(order, np.tile(data.edges[FRONT], (len(order), 1)), np.zeros(len(order), np.int64))


def new_trials(data: PermutationData) -> Trials:
    jobs, width, dtype = len(data.release) - 1, data.edges.shape[1], data.processing.dtype
    largest = data.longest * (1 if data.costs.rate is None else 1 + int(data.costs.rate.sum()))
    wide, steps = np.int32 if largest < 2**31 else np.int64, (jobs + 2 * WIDTH) * bool(data.no_idle)
    front, setups = lanes.zeros((2, width, WIDTH), dtype)
    lateness, weights = lanes.zeros((2, steps, WIDTH), wide)
    return Trials(
        lanes.zeros((1, WIDTH), wide),
        front,
        setups,
        data.edges[FRONT].copy(),
        np.zeros(jobs + 1, np.int64),
        lateness,
        weights,
    )


@routine
def retime(data: PermutationData, timed: Timed, first: int) -> int:
    """Bring the times up to date from a position on, and return the value. O(jobs × stages)."""
    order, heads, costs, last = timed.order, timed.heads, timed.costs, len(timed.order) - 1
    end = 0
    for t in range(first, last + 1):
        end = append(data, row_of(heads, t - 1), row_of(heads, t), at(order, t - 1), at(order, t))
        put(costs, t, at(costs, t - 1) + cost_of(data.costs, at(order, t), end))
    if not has_job_costs(data.costs):
        return end
    if not present(data.no_idle):
        return int(at(costs, last))
    delay, total, final = delay_of(data, row_of(heads, last), 0), 0, data.processing.shape[1] - 1
    for t in range(1, last + 1):
        total += cost_of(data.costs, at(order, t), at(row_of(heads, t), final) + delay)
    return total


@routine
def try_moves(
    data: PermutationData, timed: Timed, trials: Trials, source: int, length: int, low: int, used: int
) -> None:
    """Lane i takes out order[source : source + length], and puts it behind position low + i of the rest."""
    order, rest, size = timed.order, trials.rest, len(timed.order) - length
    base, lane = min(source - 1, low), numbered(trials.front)
    for t in range(base, size):
        put(rest, t, at(order, t + length * (t >= source)))
    total, steps = _begin(data, timed, trials, base)
    for t in range(base + 1, low + used):
        setups = row_of(data.setups, arc(data, at(rest, t - 1), at(rest, t)))
        total, steps = _run(data, trials, setups, at(rest, t), lane < max(0, t - low), total, steps)

    job = at(order, source)
    if present(data.setups):
        for i in range(used):
            setups = row_of(data.setups, arc(data, at(rest, low + i), job))
            for k in range(data.processing.shape[1]):
                rolled()
                put(row_of(trials.setups, k), i, at(setups, k))
    total, steps = _run(data, trials, trials.setups, job, False, total, steps)
    for t in range(source + 1, source + length):
        job = at(order, t)
        total, steps = _run(
            data, trials, row_of(data.setups, arc(data, at(order, t - 1), job)), job, False, total, steps
        )

    for t in range(low + 1, min(size, low + used + 1)):
        b = at(rest, t)
        choice = (
            lane == t - low - 1,
            row_of(data.setups, arc(data, job, b)),
            row_of(data.setups, arc(data, at(rest, t - 1), b)),
        )
        total, steps = _run(data, trials, choice, b, lane > t - low - 1, total, steps)
    _finish(data, trials, rest, low + used + 1, size, total, steps)


@routine
def try_swaps(data: PermutationData, timed: Timed, trials: Trials, source: int, low: int, used: int) -> None:
    """Lane i swaps the jobs at `source` and at low + i, where low >= source + 2."""
    order, job, lane = timed.order, at(timed.order, source), numbered(trials.front)
    total, steps = _begin(data, timed, trials, source - 1)
    put(trials.values, 0, total)
    for i in range(used):  # each lane has a job of its own here, so these two steps run lane by lane
        previous, before = at(order, source - 1), row_of(timed.heads, source - 1)
        for step in range(2):
            own = at(order, source + 1 if step else low + i)
            end = append(data, before, trials.row, previous, own)
            previous, before = own, trials.row
            if present(data.no_idle):
                trials.lateness[steps + step, i], trials.weights[steps + step, i] = (
                    end - at(data.costs.date, own),
                    at(data.costs.rate, own),
                )
            else:
                trials.values[0, i] += cost_of(data.costs, own, end)
        for k in range(len(trials.row)):
            rolled()
            put(row_of(trials.front, k), i, at(trials.row, k))
    total, steps = at(trials.values, 0), steps + 2

    stop = min(len(order), low + used + 1)
    for t in range(source + 2, stop):
        a, b = at(order, t - 1), at(order, t)
        here, behind = lane == max(-1, t - low), lane == max(-1, t - low - 1)
        plain = behind, row_of(data.setups, arc(data, job, b)), row_of(data.setups, arc(data, a, b))
        setups = here, row_of(data.setups, arc(data, a, job)), plain
        processing = here, row_of(data.processing, job), row_of(data.processing, b)
        dates = here, row_of(data.date, job), row_of(data.date, b)
        penalties = here, row_of(data.penalty, job), row_of(data.penalty, b)
        ready = where(here, spread(at(data.release, job), trials.front), at(data.release, b))
        end = advance(
            data, trials.front, trials.front, setups, processing, ready, False, FRONT, dates, penalties
        )
        due = where(here, spread(at(data.costs.date, job), trials.front), at(data.costs.date, b))
        weight = where(here, spread(at(data.costs.rate, job), trials.values), at(data.costs.rate, b))
        total, steps = _book(data, trials, end, due, weight, total, steps)
    _finish(data, trials, order, stop, len(order), total, steps)


@inline
def _begin(data: PermutationData, timed: Timed, trials: Trials, base: int) -> tuple[Lanes, int]:
    """Every lane starts with the sequence as it is up to position `base`."""
    for k in range(len(trials.front)):
        rolled()
        put(trials.front, k, at(row_of(timed.heads, base), k))
    if not present(data.no_idle):
        return spread(at(timed.costs, base), trials.values), 0
    for t in range(1, base + 1):
        job = at(timed.order, t)
        put(
            trials.lateness,
            t - 1,
            at(row_of(timed.heads, t), data.processing.shape[1] - 1) - at(data.costs.date, job),
        )
        put(trials.weights, t - 1, at(data.costs.rate, job))
    return spread(0, trials.values), base


@inline
def _run(
    data: PermutationData, trials: Trials, setups: Row, job: int, skip: Lanes, total: Lanes, steps: int
) -> tuple[Lanes, int]:
    front, ready = trials.front, spread(at(data.release, job), trials.front)
    dates, penalties = row_of(data.date, job), row_of(data.penalty, job)
    end = advance(
        data, front, front, setups, row_of(data.processing, job), ready, skip, FRONT, dates, penalties
    )
    weight = where(skip, 0, spread(at(data.costs.rate, job), trials.values))
    return _book(data, trials, end, spread(at(data.costs.date, job), front), weight, total, steps)


@inline
def _book(
    data: PermutationData, trials: Trials, end: Lanes, due: Lanes, weight: Lanes, total: Lanes, steps: int
) -> tuple[Lanes, int]:
    if present(data.no_idle):
        put(trials.lateness, steps, end - due)
        put(trials.weights, steps, weight)
        return total, steps + 1
    return total + weight * (maximum(end, due) - due), steps


@inline
def _finish(
    data: PermutationData, trials: Trials, order: Ints, first: int, stop: int, total: Lanes, steps: int
) -> None:
    """From here on all the lanes run the same jobs."""
    for t in range(first, stop):
        setups = row_of(data.setups, arc(data, at(order, t - 1), at(order, t)))
        total, steps = _run(data, trials, setups, at(order, t), False, total, steps)
    if present(data.no_idle):
        delay = delay_of(data, trials.front, spread(0, trials.front))
        for step in range(steps):
            total = total + at(trials.weights, step) * maximum(at(trials.lateness, step) + delay, 0)
    put(
        trials.values,
        0,
        total
        if has_job_costs(data.costs)
        else spread(at(trials.front, data.processing.shape[1] - 1), trials.values),
    )
