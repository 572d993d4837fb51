"""A function of the user's as a method: what it is handed, and what becomes of its schedules.

It runs on the caller's thread and is never cut off, so a debugger, Ctrl-C and its own errors work as ever.
"""

import inspect
import json
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from flowshop import schedule_input
from flowshop.evaluation.evaluator import Evaluator, ticks_of
from flowshop.hybrid import budgets
from flowshop.hybrid import solve as hybrid
from flowshop.hybrid.first import first_plan
from flowshop.hybrid.settings import Settings
from flowshop.instances import checker
from flowshop.instances.decoding import decode
from flowshop.instances.errors import InputError, shown
from flowshop.instances.instance import Instance
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.runtime.clock import Clock, startup
from flowshop.instances.schedule import Plan
from flowshop.instances.slots import Schedule, Ticks
from flowshop.instances.timing import time_plan
from flowshop.result import Result

OwnFunction = Callable[..., Any]


class _Found(NamedTuple):
    """A schedule of the run. One that comes as an order is timed only when someone asks for it."""

    value: Ticks
    schedule: Callable[[], Schedule]
    has_own_times: bool = False


class OwnRun:
    """One call of the function. `settings.method` is its name, and `as_result` makes its `start`."""

    def __init__(
        self,
        function: OwnFunction,
        instance: Instance,
        settings: Settings,
        clock: Clock,
        listener: hybrid.Listener,
        as_result: Callable[[hybrid.Outcome], Result],
    ) -> None:
        self._function = function
        self._instance = instance
        self._shop = in_ticks(instance)
        self._settings = settings
        self._clock = clock
        self._listener = listener
        self._as_result = as_result
        self._numeric_names = {int(name) for name in instance.jobs if _is_plain_number(name)}
        self._best: _Found | None = None
        self._bound = 0
        self._has_answered = False
        self._is_close_enough = False
        self._interrupted = False
        self._deadline = 0.0
        self._notes: list[str] = []
        self.seconds = 0.0  # that the function took, without its compiling

    @property
    def has_own_times(self) -> bool:
        """Did the best schedule come with its times, which its orders then may not give again?"""
        return self._best is not None and self._best.has_own_times

    def solve(self, start: Plan | None) -> hybrid.Outcome:
        """Call the function, and bound its answer. The bound comes first if a gap is to end the run."""
        if self._settings.gap:
            self._prove(start)
        outcome = self.search(start)
        if not self._settings.gap:
            self._prove(Plan.of_schedule(self._shop, outcome.schedule))
        return outcome._replace(bound=self._bound, interrupted=self._interrupted)

    def search(self, start: Plan | None) -> hybrid.Outcome:
        """Call the function. The outcome is the best of its answer, its reports and the start."""
        given = None if start is None else self._of_plan(start)
        if given:
            self._offer(given, "start")
        try:
            self._call(given)
        except KeyboardInterrupt:
            self._interrupted = True
        if self._interrupted:
            self._notes.append("interrupted: this is the best schedule found so far")
        if self._best is None:
            self._notes.append(
                f"{self._settings.method} had no schedule yet, so this is one by a plain priority rule"
            )
            self._offer(self._of_plan(first_plan(self._shop)), "first")
        assert self._best
        return self._outcome(self._best)

    def report(self, answer: Any) -> None:
        """Take a schedule of any kind that the function may return. It is kept if it is the best so far."""
        if not _is_sequence(answer):
            self._take(answer)
            return
        order = self._order_of(answer)
        value = ticks_of(self._evaluator, order)
        self._has_answered = True
        self._offer(_Found(value, partial(self._timed, order, value)), self._settings.method)

    def seconds_left(self) -> float:
        """On the run's clock. It is 0 once the run is stopped, or has reached its gap."""
        if self._is_close_enough or self._settings.must_stop():
            return 0.0
        return max(0.0, self._deadline - self._clock.seconds)

    def _call(self, start: _Found | None) -> None:
        with startup:
            from flowshop.instances.runtime.compiling import watch_compiler

            watch_compiler()
        begun = self._clock.seconds
        self._deadline = begun + self._settings.time_limit
        try:
            answer = self._function(self._instance, **self._keywords(start))
        finally:
            self.seconds = self._clock.seconds - begun
        self._interrupted |= self._settings.must_stop()
        if answer is not None:
            self._take(answer)
        elif not (self._has_answered or self._interrupted or (self._best and self._is_close_enough)):
            raise InputError("the function returned None, and not a sequence or a schedule")

    def _keywords(self, start: _Found | None) -> dict[str, Any]:
        """What the function asks for by its parameters' names, and then the user's `params`.

        A parameter with a default of its own keeps it, except for `time_limit` and `seed`.
        """
        settings = self._settings
        signature = inspect.signature(self._function)
        named = dict(list(signature.parameters.items())[1:])  # the first one takes the shop
        takes_all = any(own.kind is own.VAR_KEYWORD for own in signature.parameters.values())
        always = {"time_limit": settings.time_limit, "seed": settings.seed}
        keywords: dict[str, Any] = {name: own for name, own in always.items() if takes_all or name in named}
        offered = {
            "report": self.report,
            "seconds_left": self.seconds_left,
            "iterations": settings.iterations,
            "threads": settings.threads,
            "start": None,
        }
        for name, parameter in named.items():
            if name in offered and (parameter.default is None or parameter.default is parameter.empty):
                keywords[name] = offered[name]
        if "start" in keywords and "start" not in settings.params:
            is_required = named["start"].default is not None
            if start := start or (self._neh() if is_required else None):
                keywords["start"] = self._as_result(self._outcome(start))
        keywords |= settings.params
        try:
            signature.bind(self._instance, **keywords)
        except TypeError as error:
            raise InputError(
                f"{settings.method} cannot be called with a shop and its params: {error}"
            ) from None
        return keywords

    def _neh(self) -> _Found:
        """The start of a function that needs one and was given none. It counts only if it is handed back."""
        with startup:
            from flowshop.heuristics.published.neh import priority_order

        order: list[int] = []
        for job in priority_order(self._shop).tolist():
            place = self._evaluator.insertions(order, job).argmin() if self.seconds_left() else len(order)
            order.insert(place, job)
        return self._of_plan(decode(self._shop, order))

    def _prove(self, start: Plan | None) -> None:
        """Run `auto` for a moment. Only its bounds count, and it goes hardly beyond the time limit."""
        settings, now = self._settings, self._clock.seconds
        share, most_seconds = budgets.QUICK_BOUND
        allowed = max(settings.time_limit - now, budgets.GRACE_SECONDS)
        seconds = 0 if self._interrupted else min(share * settings.time_limit, most_seconds, allowed)
        proving = replace(
            settings, method="auto", time_limit=seconds and now + seconds, iterations=None, gap=0, params={}
        )

        def take_bound(step: hybrid.Step) -> None:
            if step.bound > self._bound:
                self._bound = step.bound
                self._tell(step.source)

        self._interrupted |= hybrid.solve(self._shop, proving, self._clock, start, take_bound).interrupted

    def _take(self, answer: Any) -> None:
        """Have the checker value an answer."""
        shop = self._shop
        if _is_sequence(answer):
            found = self._of_plan(decode(shop, self._order_of(answer)))
        else:
            value, schedule = checker.check(shop, schedule_input.schedule_of(shop, answer).schedule)
            found = _Found(value, lambda: schedule, has_own_times=True)
        self._has_answered = True
        self._offer(found, self._settings.method)

    def _offer(self, found: _Found, source: str) -> None:
        if self._best is None or found.value < self._best.value:
            self._best = found
            self._tell(source)

    def _tell(self, source: str) -> None:
        if best := self._best:
            self._is_close_enough = best.value - self._bound <= Fraction(str(self._settings.gap)) * best.value
            self._listener(hybrid.Step(self._clock.seconds, best.value, self._bound, source, best.schedule))

    def _order_of(self, sequence: Any) -> list[int]:
        """Whole numbers are the evaluator's indices, unless they are all names of jobs."""
        entries = sequence.tolist() if isinstance(sequence, np.ndarray) else sequence
        jobs = self._shop.jobs
        are_numbers = all(issubclass(kind, int | np.integer) for kind in set(map(type, entries)))
        if (
            not are_numbers
            or self._numeric_names.issuperset(entries)
            or max(entries) >= jobs
            or min(entries) < 0
        ):
            return schedule_input.sequence_of(self._shop, sequence)
        if not len(entries) == len(set(entries)) == jobs:
            missing = set(range(jobs)).difference(entries)
            cause = f"the index {min(missing)} is missing" if missing else "an index is repeated"
            raise InputError(f"order: {cause}: it needs each of 0 to {jobs - 1} once")
        return list(entries)

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._instance)

    def _of_plan(self, plan: Plan) -> _Found:
        value, schedule = checker.check(self._shop, time_plan(self._shop, plan))
        return _Found(value, lambda: schedule)

    def _timed(self, order: list[int], value: int) -> Schedule:
        found = self._of_plan(decode(self._shop, [*map(int, order)]))
        if found.value != value:
            raise AssertionError(f"the evaluator gave {value} for a schedule of value {found.value}")
        return found.schedule()

    def _outcome(self, found: _Found) -> hybrid.Outcome:
        return hybrid.Outcome(
            schedule=found.schedule(),
            value=found.value,
            bound=self._bound,
            iterations=0,
            notes=self._notes,
            interrupted=self._interrupted,
            params={name: _as_json(value) for name, value in self._settings.params.items()},
        )


def name_of(function: OwnFunction) -> str:
    """What results call the function."""
    return str(getattr(function, "__name__", None) or holder_of_code(function).__name__)


def holder_of_code(function: Any) -> Any:
    """What holds the code of a callable: the function inside a partial, or the class of an object."""
    while isinstance(function, partial):
        function = function.func
    return function if hasattr(function, "__name__") else type(function)


def _is_sequence(answer: Any) -> bool:
    return isinstance(answer, str) or schedule_input.is_sequence(answer)


def _is_plain_number(name: str) -> bool:
    return name.isdecimal() and str(int(name)) == name


def _as_json(value: Any) -> Any:
    """A parameter as a result file can hold it."""
    try:
        return json.loads(json.dumps(value, allow_nan=False))
    except (TypeError, ValueError):
        return shown(value)
