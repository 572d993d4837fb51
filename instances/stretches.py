"""A calendar written out as a table, so that whole arrays of moments convert at once."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import NEVER, Array, Ints
from flowshop.instances.calendars import Calendar, merged


class Stretches(NamedTuple):
    """The spans in which a clock runs, in order. It also runs before time 0, and on after the last span.

    An empty span at time 0 comes first, and stands for any downtime before the first work.
    """

    begin: Ints
    end: Ints
    before: Ints  # the working time before each

    @classmethod
    def of(cls, calendars: Iterable[Calendar], latest: int) -> "Stretches":
        """The clock that runs whenever one of these machines works, up to the moment `latest`."""
        spans = merged(span for calendar in set(calendars) for span in calendar.stretches(0, latest + 1))
        begin, end = np.array([(0, 0), *merged([*spans, (latest + 1, NEVER)])]).T
        return cls(begin, end, (end - begin).cumsum() - (end - begin))

    def working_time(self, moments: Array) -> Ints:
        index = self.begin.searchsorted(moments, "right").clip(1) - 1
        return np.asarray(self.before[index] + np.minimum(moments, self.end[index]) - self.begin[index])

    def moment_at(self, work: Array) -> Ints:
        """The last moment with so much working time, from which the clock runs on."""
        index = self.before.searchsorted(work, "right").clip(1) - 1
        return np.asarray(work + self.begin[index] - self.before[index])

    def next_fit(self, work: Array, lengths: Array) -> Ints:
        """In working time: the first start from each on after which its length passes no span's end."""
        after = self.before + self.end - self.begin
        while (passes := work + lengths > (stops := after[after.searchsorted(work, "right")])).any():
            work = np.where(passes, stops, work)
        return np.asarray(work)

    def done_at(self, work: Array) -> Ints:
        """The first moment with so much working time."""
        return self.moment_at(work - 1) + 1
