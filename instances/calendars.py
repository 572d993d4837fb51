"""When a machine works, and the one home of the rules that time an operation around its downtime.

A machine's *working time* at a moment is how long it has been able to work since time 0. On that clock
downtime disappears: a setup or a resumable operation simply adds its length.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import TypeAlias, TypeVar, cast

from flowshop.instances.arrays import NEVER

Span: TypeAlias = tuple[int, int]  # from the first moment until just before the second
Moment = TypeVar("Moment", bound=int | Fraction)  # only a schedule from outside can fall between two ticks


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same moments as spans in rising order, which neither overlap nor touch."""
    result: list[Span] = []
    for begin, end in sorted(spans):
        if result and begin <= result[-1][1]:
            result[-1] = result[-1][0], max(result[-1][1], end)
        elif begin < end:
            result.append((begin, end))
    return result


class _Pauses:
    """A clock that stands still during some spans of the first period, and again in every later period."""

    def __init__(self, spans: Iterable[Span], period: int) -> None:
        self.spans = merged(spans)
        self.period = period
        self._begins = [begin for begin, _ in self.spans]
        self._lost = [
            0,
            *accumulate(end - begin for begin, end in self.spans),
        ]  # before each span, and in all
        self._readings = [begin - lost for begin, lost in zip(self._begins, self._lost, strict=False)]
        self.per_period = period - self._lost[-1]

    def reading(self, moment: Moment) -> Moment:
        periods, rest = divmod(moment, self.period)
        passed = bisect_right(self._begins, rest)
        if passed:
            rest = max(rest - self._lost[passed], self._readings[passed - 1])
        return cast(Moment, periods * self.per_period + rest)

    def last_at(self, reading: Moment) -> Moment:
        """The last moment with this reading, from which the clock runs on."""
        periods, rest = divmod(reading, self.per_period)
        return cast(Moment, periods * self.period + rest + self._lost[bisect_right(self._readings, rest)])

    def first_at(self, reading: Moment) -> Moment:
        """The first moment with this reading, which must be above 0."""
        periods = -(-reading // self.per_period) - 1
        rest = reading - periods * self.per_period
        return cast(Moment, periods * self.period + rest + self._lost[bisect_left(self._readings, rest)])

    def next_pause(self, moment: int | Fraction) -> int:
        """When the clock next stops, from a moment at which it runs. NEVER or later if it does not."""
        if not self.spans:
            return NEVER
        periods, rest = divmod(moment, self.period)
        later, index = divmod(bisect_right(self._begins, rest), len(self.spans))
        return int(periods + later) * self.period + self._begins[index]


class Calendar:
    """One machine's working hours, without end. Each question takes O(log spans).

    `closed` holds the spans outside the shifts in the first `week`. `downtime` holds those that come once.
    """

    def __init__(self, downtime: Iterable[Span] = (), closed: Iterable[Span] = (), week: int = NEVER) -> None:
        self._weekly = _Pauses(closed, week)
        shifted = [(self._weekly.reading(begin), self._weekly.reading(end)) for begin, end in downtime]
        self._once = _Pauses(shifted, NEVER)  # on the clock of the shifts
        self.always_works = not self._weekly.spans and not self._once.spans

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Calendar) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[tuple[Span, ...], ...]:
        return tuple(self._weekly.spans), tuple(self._once.spans)

    def working_time(self, moment: Moment) -> Moment:
        """How long the machine can work before this moment."""
        return moment if self.always_works else self._once.reading(self._weekly.reading(moment))

    def moment_at(self, working_time: Moment) -> Moment:
        """The moment from which the machine works on after so much working time."""
        return working_time if self.always_works else self._weekly.last_at(self._once.last_at(working_time))

    def next_working(self, moment: Moment) -> Moment:
        """This moment if the machine works then, and otherwise the next at which it does."""
        return self.moment_at(self.working_time(moment))

    def end_of(self, start: Moment, work: int) -> Moment:
        """The first moment by which the machine has done so much work since `start`."""
        if self.always_works or not work:
            return cast(Moment, start + work)
        done = cast(Moment, self.working_time(start) + work)
        return self._weekly.first_at(self._once.first_at(done))

    def next_stop(self, moment: int | Fraction) -> int:
        """When the machine next stops, from a moment at which it works. NEVER if it does not."""
        once = self._once.next_pause(self._weekly.reading(moment))
        stop = self._weekly.first_at(once) if once < NEVER else NEVER
        return min(NEVER, stop, self._weekly.next_pause(moment))

    def next_fit(self, moment: Moment, work: int) -> Moment:
        """The first working moment from which so much work needs no pause. It must fit `longest_stretch`."""
        start = self.next_working(moment)
        while (stop := self.next_stop(start)) < start + work:
            start = cast(Moment, self.next_working(stop))
        return start

    def stretches(self, begin: int, end: int) -> Iterator[Span]:
        """The spans in which the machine works, cut to lie between two moments."""
        start = self.next_working(begin)
        while start < end:
            stop = min(end, self.next_stop(start))
            yield start, stop
            start = self.next_working(stop)

    @property
    def longest_stretch(self) -> int:
        """The longest work that fits between two pauses, however late it comes. NEVER without shifts."""
        closed = self._weekly.spans
        if not closed:
            return NEVER
        next_week = closed[0][0] + self._weekly.period, 0
        return max(begin - end for (_, end), (begin, _) in pairwise([*closed, next_week]))

    def pauses_before(self, moment: int) -> int:
        """At least as many as there are. It is found without going through them."""
        weeks = self.working_time(moment) // self._weekly.per_period + 1
        return (weeks + len(self._once.spans)) * len(self._weekly.spans) + len(self._once.spans)
