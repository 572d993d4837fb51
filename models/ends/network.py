"""A permutation shop as a network of longest paths, which looks the same from both ends.

Each job has one event in each column. With buffers, a column is a stage and the event is the job's end
there. With blocking, the events are the job's starts and its last end, so there is one column more.
When job b follows job a,

    time[b, k] = max(time[b, k − 1] + own[b, k], time[a, k + shift] + step[a, b, k])

where time[b, −1] is b's release. Seen from the back, the columns are reversed and delivery times take the
place of releases. The network knows neither deterioration nor rules against waiting and idling, which only
delay a schedule. Its times are rounded down until they fit the kernels' integers.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.shop import Shop

TOTAL_WEIGHT = 2**10  # the columns' weights are whole numbers with this sum, so the arithmetic is exact
LONGEST_STEP = 2**16 - 1  # tables of 16 bits keep a large shop in the processor's cache
LONGEST_PATH = 2**29 // TOTAL_WEIGHT  # weighted times and prices then add up within 32 bits


class End(NamedTuple):
    """The recurrence from one end. Job n is a dummy that stands before the sequence."""

    own: Array  # [job, column]
    step: Array  # [previous job or the dummy, job, column]
    release: Ints  # [job]
    closing: Ints  # [job, column]: what follows if the job is at the far end. At the back, its initial setup
    shift: int  # 1 with blocking, and else 0

    def first_times(self) -> Ints:
        """[job, column]: its times if it opens the sequence."""
        passed = self.own.cumsum(axis=1, dtype=np.int64)
        delay = np.maximum.accumulate(self.step[-1] - passed, axis=1)
        return np.asarray(passed + np.maximum(delay, self.release[:, None]))


class Network(NamedTuple):
    """In every column, a sequence is at least as long as a head, the work and lags after it, and a tail."""

    ends: tuple[End, End]  # the front and the back
    work: Ints  # [job, column]
    lags: Array  # [column, previous job, job]
    required: Array  # [job]: the sequence is cut off after the last of these, so the others are optional
    grain: int  # the ticks in one unit of its times
    offset: int

    @property
    def jobs(self) -> int:
        return len(self.work)

    def due_by(self, delivery: int) -> "Network":
        """The network in which only the jobs with at least this delivery time are required.

        An optional job that stays is followed by a required one, so it has that delivery time too.
        """
        front, back = self.ends
        raised = back._replace(release=back.release.clip(delivery))
        return self._replace(ends=(front, raised), required=back.release >= delivery)

    def value(self, length: int) -> int:
        """The least value of a schedule whose longest path has this length."""
        return self.grain * length + self.offset

    def length(self, value: int) -> int:
        """The least length that proves this value."""
        return -((self.offset - value) // self.grain)


def network_of(shop: Shop) -> Network:
    """Transfers disappear as in `PermutationData`: each stage's clock runs behind by those before it."""
    behind = shop.transfer.cumsum()
    initial = (shop.initial_setups - behind).clip(0)
    date = shop.costs.date.clip(max=shop.horizon)
    delivery = date.max() - date
    longest_step = int(shop.processing.max()) + int(max(shop.setups.max(initial=0), initial.max()))
    longest_path = (shop.jobs + shop.stages) * longest_step + int(shop.release.max()) + int(delivery.max())
    grain = 1 + max(longest_step // LONGEST_STEP, longest_path // LONGEST_PATH)

    processing = (shop.processing // grain).astype(np.uint16)
    setups = np.zeros((shop.jobs + 1, shop.jobs + 1, shop.stages), np.uint16)
    setups[-1, :-1] = initial // grain
    for stage in np.flatnonzero(shop.setup_matrix >= 0).tolist():
        setups[:-1, :-1, stage] = shop.setups_of(stage) // grain
    blocking = shop.blocks(0)
    front = _end(processing, setups, shop.release // grain, blocking)
    back = _end(processing[:, ::-1], setups.swapaxes(0, 1)[..., ::-1], delivery // grain, blocking)
    return Network(
        ends=(front, back),
        work=np.zeros(front.own.shape, np.int64) if blocking else processing.astype(np.int64),
        lags=np.moveaxis(_blocking_lags(front) if blocking else setups[:-1, :-1], 2, 0).copy(),
        required=np.ones(shop.jobs, bool),
        grain=grain,
        offset=int(behind[-1] - date.max()),
    )


def _end(processing: Array, setups: Array, release: Ints, blocking: bool) -> End:
    """A blocked machine is set up once the job before has started on the next, which is one column on."""
    closing = setups[:-1, -1].astype(np.int64, order="C")
    if not blocking:
        return End(processing, setups[:, :-1] + processing, release, closing, shift=0)
    own = np.pad(processing, [(0, 0), (1, 0)])
    step = np.pad(setups[:, :-1], [(0, 0), (0, 0), (0, 1)])
    return End(own, step, release, np.pad(closing, [(0, 0), (1, 0)]), shift=1)


def _blocking_lags(end: End) -> Array:
    """[a, b, column]: a path returns to its column by way of a's next event, or of b's event before."""
    lags = end.step[:-1].copy()
    lags[..., :-1] += end.own[:, None, 1:]
    lags[..., 1:] = np.maximum(lags[..., 1:], end.step[:-1, :, :-1] + end.own[:, 1:])
    return np.asarray(lags)
