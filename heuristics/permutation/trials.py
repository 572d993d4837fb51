"""32 changes to a sequence at once, one in each lane, where Taillard's tails do not help.

That is the case for all but makespan without deterioration. All the lanes run through the rest of the
sequence together, and masks let each one depart from it at its own place. `run_moves` and `run_swaps` write
down when each job ends in each lane, and `tally` values those ends, in as many accounts as a search keeps.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.costs import CostData, combine, cost_of, has_job_costs
from flowshop.instances.kernels.jit import inline, routine
from flowshop.instances.kernels.lanes import (
    WIDTH,
    Lanes,
    Row,
    at,
    maximum,
    minimum,
    numbered,
    present,
    put,
    rolled,
    row_of,
    spread,
    where,
)
from flowshop.instances.kernels.permutation import (
    FRONT,
    PermutationData,
    advance_front,
    append,
    arc,
    delay_of,
    last_end,
)


class Timed(NamedTuple):
    """A sequence with its times. Position 0 holds the dummy."""

    order: Ints
    heads: Array  # [position, stage]
    costs: Ints  # [position]: the value of the jobs up to here, in the shop's own costs


class Account(NamedTuple):
    """One way to value the jobs' ends: the shop's costs, or others that steer a search."""

    costs: CostData
    saturation: int  # a job's cost stops growing so many ticks after its date
    is_linear: bool  # a sum with neither lumps nor saturation, which takes fewer instructions
    so_far: Ints  # [position]: the value of the timed sequence up to here


class Trials(NamedTuple):
    """One thread's scratch space, and the outcome of its last trials."""

    values: Array  # [1, lane]
    front: Array  # [stage, lane]: when each machine is free
    setups: Array  # [stage, lane]
    row: Array  # [stage]
    rest: Ints  # the sequence without the jobs that move
    jobs: Ints  # [entry]
    ends: Array  # [entry, lane]: that job's end, or one that costs nothing where a lane skips it
    is_linear: bool  # as in `Account`, for the shop's own costs
    # Those are linear and the only account, so they are added up as the jobs end, and no end is written down.
    # That work fits into the time in which the recurrence waits for its own results.
    adds_at_once: bool


class Entries(NamedTuple):
    """What the last run has written down. Entry 0 holds the jobs that swaps bring forward, one a lane."""

    base: int  # up to this position, the jobs end as in the timed sequence
    stop: int  # the entries from 1 up to this hold the other jobs
    low: int  # lane i of entry 0 holds the job at position low + i
    swaps: int  # the lanes that entry 0 uses


def new_timed(data: PermutationData, sequence: Ints) -> Timed:
    """Its times are not valid before `retime`."""
    order = np.append(len(sequence), sequence)
    return Timed(order, np.tile(data.edges[FRONT], (len(order), 1)), np.zeros(len(order), np.int64))


def new_account(data: PermutationData, costs: CostData, saturation: int | None = None) -> Account:
    """Without a saturation, the costs grow up to the latest end that any sequence has."""
    is_linear = costs.is_sum and saturation is None and not costs.lump.any()
    saturation = data.longest if saturation is None else min(saturation, data.longest)
    return Account(costs, saturation, is_linear, np.zeros(len(data.release), np.int64))


def new_trials(data: PermutationData, *others: Account) -> Trials:
    """The lanes of `values` are wide enough for the shop's own costs, and for the other accounts."""
    jobs = len(data.release) - 1
    width = data.edges.shape[1]
    dtype = data.processing.dtype
    own = new_account(data, data.costs)
    largest = data.longest + max(_ceiling(account) for account in (own, *others))
    entries = jobs + WIDTH + 2  # a run of moves passes up to WIDTH jobs twice
    return Trials(
        values=lanes.zeros((1, WIDTH), np.int32 if largest < 2**31 else np.int64),
        front=lanes.zeros((width, WIDTH), dtype),
        setups=lanes.zeros((width, WIDTH), dtype),
        row=data.edges[FRONT].copy(),
        rest=np.zeros(jobs + 1, np.int64),
        jobs=np.zeros(entries, np.int64),
        ends=lanes.zeros((entries, WIDTH), dtype),
        is_linear=own.is_linear,
        adds_at_once=own.is_linear and not others and not data.no_idle,
    )


def _ceiling(account: Account) -> int:
    """No value of the jobs' costs in this account is higher."""
    if account.costs.rate is None:
        return 0
    return int(account.saturation * sum(account.costs.rate.tolist()) + sum(account.costs.lump.tolist()))


@routine
def retime(data: PermutationData, timed: Timed, first: int) -> int:
    """Bring the times up to date from a position on, and return the value. O(jobs × stages)."""
    update_times(data, timed, first)
    return revalue(data, timed, Account(data.costs, data.longest, False, timed.costs), first)


@routine
def try_moves(
    data: PermutationData, timed: Timed, trials: Trials, source: int, length: int, low: int, used: int
) -> None:
    """`run_moves`, with each lane's value in the shop's own costs left in `trials.values`."""
    entries = run_moves(data, timed, trials, source, length, low, used)
    tally(data, timed, trials, Account(data.costs, data.longest, trials.is_linear, timed.costs), entries)


@inline
def update_times(data: PermutationData, timed: Timed, first: int) -> None:
    """Bring the heads up to date from a position on, in O(jobs × stages)."""
    order, heads = timed.order, timed.heads
    for t in range(first, len(order)):
        append(data, row_of(heads, t - 1), row_of(heads, t), at(order, t - 1), at(order, t))


@inline
def revalue(data: PermutationData, timed: Timed, account: Account, first: int) -> int:
    """Bring an account up to date with the times from a position on, and return its value. O(jobs)."""
    last = len(timed.order) - 1
    delay = 0
    if present(data.no_idle):  # a change anywhere moves every job
        delay = delay_of(data, row_of(timed.heads, last), 0)
        first = 1
    if not has_job_costs(account.costs):
        return _end_at(data, timed, last) + delay
    total = at(account.so_far, first - 1)
    for t in range(first, last + 1):
        cost = _saturated_cost(account, at(timed.order, t), _end_at(data, timed, t) + delay)
        total = combine(account.costs, total, cost)
        put(account.so_far, t, total)
    return int(total)


@inline
def tally(data: PermutationData, timed: Timed, trials: Trials, account: Account, entries: Entries) -> None:
    """Leave in `trials.values` each lane's value in an account that is up to date. O(entries)."""
    costs = account.costs
    if not has_job_costs(costs):
        end = at(trials.front, data.processing.shape[1] - 1)
        put(trials.values, 0, end + _delay(data, trials))
        return
    total = spread(at(account.so_far, entries.base), trials.values)
    if trials.adds_at_once:
        total = total + at(trials.values, 0)
    elif account.is_linear:
        for entry in range(1, entries.stop):
            rolled()
            total = total + _linear_cost(costs, trials, at(trials.jobs, entry), at(trials.ends, entry))
    else:
        for entry in range(1, entries.stop):
            rolled()
            job = at(trials.jobs, entry)
            overdue = minimum(_overdue(costs, job, at(trials.ends, entry)), account.saturation)
            cost = spread(overdue, trials.values) * at(costs.rate, job)
            cost = where(overdue > 0, cost + at(costs.lump, job), cost)
            total = total + cost if costs.is_sum else maximum(total, cost)
    put(trials.values, 0, total)
    values = row_of(trials.values, 0)
    for lane in range(entries.swaps):
        rolled()
        own = _saturated_cost(account, at(timed.order, entries.low + lane), at(row_of(trials.ends, 0), lane))
        put(values, lane, combine(costs, at(values, lane), own))


@routine
def run_moves(
    data: PermutationData, timed: Timed, trials: Trials, source: int, length: int, low: int, used: int
) -> Entries:
    """Lane i takes out order[source : source + length], and puts it behind position low + i of the rest.

    The lanes first run the jobs before their places, then the block, then all others. O(jobs × stages).
    """
    order, rest = timed.order, trials.rest
    size = len(order) - length
    base = min(source - 1, low)
    lane = numbered(trials.front)
    for t in range(base, size):
        put(rest, t, at(order, t + length * (t >= source)))
    entry = _begin(data, timed, trials, base)
    for t in range(base + 1, low + used):
        setups = row_of(data.setups, arc(data, at(rest, t - 1), at(rest, t)))
        entry = _run(data, trials, setups, at(rest, t), lane < max(0, t - low), entry)

    job = at(order, source)
    if present(data.setups):
        for i in range(used):
            setups = row_of(data.setups, arc(data, at(rest, low + i), job))
            for k in range(data.processing.shape[1]):
                rolled()
                put(row_of(trials.setups, k), i, at(setups, k))
    entry = _run(data, trials, trials.setups, job, False, entry)
    for t in range(source + 1, source + length):
        job = at(order, t)
        entry = _run(data, trials, row_of(data.setups, arc(data, at(order, t - 1), job)), job, False, entry)

    for t in range(low + 1, min(size, low + used + 1)):
        b = at(rest, t)
        choice = (
            lane == t - low - 1,
            row_of(data.setups, arc(data, job, b)),
            row_of(data.setups, arc(data, at(rest, t - 1), b)),
        )
        entry = _run(data, trials, choice, b, lane > t - low - 1, entry)
    entry = _finish(data, trials, rest, low + used + 1, size, entry)
    return Entries(0 if present(data.no_idle) else base, entry, 0, 0)


@routine
def run_swaps(
    data: PermutationData, timed: Timed, trials: Trials, source: int, low: int, used: int
) -> Entries:
    """Lane i swaps the jobs at `source` and at low + i, where low >= source + 2. O(jobs × stages)."""
    order, front = timed.order, trials.front
    job, following = at(order, source), at(order, source + 1)
    lane = numbered(front)
    entry = _begin(data, timed, trials, source - 1)
    for i in range(used):  # each lane has a job of its own here, so these two jobs run lane by lane
        previous, before = at(order, source - 1), row_of(timed.heads, source - 1)
        for step in range(2):
            own = following if step else at(order, low + i)
            put(row_of(trials.ends, entry * step), i, append(data, before, trials.row, previous, own))
            previous, before = own, trials.row
        for k in range(len(trials.row)):
            rolled()
            put(row_of(front, k), i, at(trials.row, k))
    entry = _write(data, trials, following, at(trials.ends, entry), False, entry)

    stop = min(len(order), low + used + 1)
    moved_end = spread(0, front)  # of the job that goes back
    for t in range(source + 2, stop):
        a, b = at(order, t - 1), at(order, t)
        here = lane == max(-1, t - low)  # the lane that runs `job` in place of b
        behind = lane == max(-1, t - low - 1)  # the lane that has just run it
        into_b = behind, row_of(data.setups, arc(data, job, b)), row_of(data.setups, arc(data, a, b))
        setups = here, row_of(data.setups, arc(data, a, job)), into_b
        processing = here, row_of(data.processing, job), row_of(data.processing, b)
        dates = here, row_of(data.date, job), row_of(data.date, b)
        penalties = here, row_of(data.penalty, job), row_of(data.penalty, b)
        ready = where(here, spread(at(data.release, job), front), at(data.release, b))
        runs = where(here, spread(job, front), b)
        end = advance_front(data, front, front, runs, setups, processing, ready, False, dates, penalties)
        moved_end = where(here, end, moved_end)
        entry = _write(data, trials, b, end, here, entry)
    entry = _write(data, trials, job, moved_end, False, entry)
    entry = _finish(data, trials, order, stop, len(order), entry)
    return Entries(0 if present(data.no_idle) else source - 1, entry, low, used)


@inline
def _end_at(data: PermutationData, timed: Timed, position: int) -> int:
    """A job's last end. In a no-idle shop the last machine's delay comes on top."""
    return last_end(data, row_of(timed.heads, position))


@inline
def _saturated_cost(account: Account, job: int, end: int) -> int:
    return cost_of(account.costs, job, min(end, at(account.costs.date, job) + account.saturation))


@inline
def _overdue(costs: CostData, job: int, end: Lanes) -> Lanes:
    """max(0, end − date), in a form that unsigned lanes can take."""
    date = at(costs.date, job)
    return maximum(end, date) - date


@inline
def _linear_cost(costs: CostData, trials: Trials, job: int, end: Lanes) -> Lanes:
    return spread(_overdue(costs, job, end), trials.values) * at(costs.rate, job)


@inline
def _delay(data: PermutationData, trials: Trials) -> Lanes:
    """By how much the last machine of a no-idle shop starts late, in lanes that have run all their jobs."""
    zero = spread(0, trials.front)
    return delay_of(data, trials.front, zero) if present(data.no_idle) else zero


@inline
def _begin(data: PermutationData, timed: Timed, trials: Trials, base: int) -> int:
    """Every lane starts with the sequence as it is up to position `base`. Returns the next entry."""
    for k in range(len(trials.front)):
        rolled()
        put(trials.front, k, at(row_of(timed.heads, base), k))
    put(trials.values, 0, 0)
    entry = 1
    if present(data.no_idle):  # the jobs before a change move too
        for t in range(1, base + 1):
            end = spread(_end_at(data, timed, t), trials.front)
            entry = _write(data, trials, at(timed.order, t), end, False, entry)
    return entry


@inline
def _run(data: PermutationData, trials: Trials, setups: Row, job: int, skip: Lanes, entry: int) -> int:
    """Append a job in all the lanes but `skip`. Returns the next entry."""
    front = trials.front
    ready = spread(at(data.release, job), front)
    processing, dates, penalties = (
        row_of(data.processing, job),
        row_of(data.date, job),
        row_of(data.penalty, job),
    )
    end = advance_front(data, front, front, job, setups, processing, ready, skip, dates, penalties)
    return _write(data, trials, job, end, skip, entry)


@inline
def _write(data: PermutationData, trials: Trials, job: int, end: Lanes, skip: Lanes, entry: int) -> int:
    """Write down a job's end. Lanes in `skip` get one that is after no date, whatever delay is added."""
    if not has_job_costs(data.costs):
        return entry + 1
    end = where(skip, -data.longest if present(data.no_idle) else 0, end)
    if trials.adds_at_once:
        put(trials.values, 0, at(trials.values, 0) + _linear_cost(data.costs, trials, job, end))
    else:
        put(trials.jobs, entry, job)
        put(trials.ends, entry, end)
    return entry + 1


@inline
def _finish(data: PermutationData, trials: Trials, order: Ints, first: int, stop: int, entry: int) -> int:
    """Run order[first:stop] in all the lanes, and make the ends final. Returns the next entry."""
    for t in range(first, stop):
        setups = row_of(data.setups, arc(data, at(order, t - 1), at(order, t)))
        entry = _run(data, trials, setups, at(order, t), False, entry)
    if present(data.no_idle):
        delay = _delay(data, trials)
        for written in range(entry):
            put(trials.ends, written, at(trials.ends, written) + delay)
    return entry
