"""`solve` and `check`: the user's arguments go in, and a `Result` comes out."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flowshop import schedule_input
from flowshop.hybrid import solve as hybrid
from flowshop.hybrid.settings import Settings, usable_cores
from flowshop.instances import checker
from flowshop.instances.arrays import NEVER
from flowshop.instances.decoding import decode
from flowshop.instances.errors import InfeasibleError, InputError, shown
from flowshop.instances.formats import read
from flowshop.instances.formats.files import PathLike
from flowshop.instances.instance import Instance, in_ticks
from flowshop.instances.objectives import WEIGHTED_TARDINESS
from flowshop.instances.runtime.clock import Clock, without_full_collections
from flowshop.instances.schedule import Plan, Ticks
from flowshop.instances.shop import Shop
from flowshop.instances.timing import time_plan
from flowshop.instances.units import to_user
from flowshop.result import Operation, Progress, Result, SecondObjective


def solve(
    instance: Instance | PathLike,
    *,
    objective: str | None = None,
    then: str | None = None,
    flow: str | None = None,
    method: str = "auto",
    time_limit: float = 10.0,
    threads: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    gap: float = 0.0,
    start: Any = None,
    params: Mapping[str, Any] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Schedule a shop, and bound how far the schedule can be from the optimum.

    The run ends at `time_limit` seconds, at a relative `gap`, after `iterations` of a heuristic on each
    thread, or at Ctrl-C. `start` is a result, a result file or a sequence to improve on. `params`
    sets a published algorithm's parameters by name. `on_progress` is called
    on this thread whenever the value or the bound improves.
    """
    settings = Settings(
        method, time_limit, _threads(threads), seed, iterations, gap, {} if params is None else params, then
    )
    run = Run(instance, objective, flow, on_progress)
    return run.solve(settings, start)


def check(
    instance: Instance | PathLike,
    *,
    sequence: Any = None,
    result: Any = None,
    objective: str | None = None,
    flow: str | None = None,
    time_limit: float = 1.0,
    threads: int | None = None,
) -> Result:
    """Judge a schedule from anywhere, and spend `time_limit` seconds on a bound for its gap.

    Give a `sequence` of job names, or as `result` a `Result`, a result file or a list of operations.
    Raises `InfeasibleError` if the schedule breaks a rule.
    """
    settings = Settings("auto", time_limit, _threads(threads))
    return Run(instance, objective, flow).check(settings, sequence, result)


class Run:
    """One shop, from reading it to its result. The command uses this to speak between the steps."""

    def __init__(
        self,
        instance: Instance | PathLike,
        objective: str | None,
        flow: str | None,
        on_progress: Callable[[Progress], object] | None = None,
        clock: Clock | None = None,
    ) -> None:
        if on_progress is not None and not callable(on_progress):
            raise InputError(f"on_progress must be a function, not {shown(on_progress)}")
        self.clock, self.on_progress = clock or Clock(), on_progress
        self.instance = instance if isinstance(instance, Instance) else read(instance)
        self.instance = self.instance.replace(objective=objective, flow=flow)
        self.shop = in_ticks(self.instance)
        self.notes = [*self.instance.notices, *_due_date_notes(self.shop)]
        self.history: list[Progress] = []

    @without_full_collections()
    def solve(self, settings: Settings, start: Any = None) -> Result:
        plan = None if start is None else self._start(start)
        return self._result(settings, hybrid.solve(self.shop, settings, self.clock, plan, self._record))

    @without_full_collections()
    def check(self, settings: Settings, sequence: Any, result: Any) -> Result:
        shop = self.shop
        if (sequence is None) == (result is None):
            raise InputError("check needs either a sequence or a result")
        if sequence is None:
            schedule, claims = schedule_input.schedule_of(shop, result)
        else:
            schedule, claims = time_plan(shop, decode(shop, schedule_input.sequence_of(shop, sequence))), {}
        value, schedule = checker.check(shop, schedule)
        self._compare(claims, value)

        def record(seconds: float, _: Ticks, bound: int, source: str) -> None:
            self._record(seconds, value, bound, source)

        found = hybrid.solve(shop, settings, self.clock, Plan.of_schedule(shop, schedule), record)
        if found.value < value:
            found.notes.append(f"a schedule of value {to_user(found.value, shop.value_unit)} exists")
        return replace(self._result(settings, found._replace(schedule=schedule, value=value)), method="check")

    def _start(self, start: Any) -> Plan:
        """A start that breaks a rule still lends its sequence, so a buffered plan can seed a no-wait run."""
        shop = self.shop
        if schedule_input.is_sequence(start):
            return decode(shop, schedule_input.sequence_of(shop, start))
        schedule = schedule_input.schedule_of(shop, start).schedule
        try:
            return Plan.of_schedule(shop, checker.check(shop, schedule)[1])
        except InfeasibleError as error:
            if error.rule == "route":
                place = start if isinstance(start, str | os.PathLike) else "start"
                raise InputError(f"{place}: {error}") from None
            self.notes.append(f"only the start's sequence was used, as {error}")
        first = sorted((slot for slot in schedule if slot.stage == 0), key=lambda slot: slot.start)
        return decode(shop, [slot.job for slot in first])

    def _compare(self, claims: Mapping[str, Any], value: Ticks) -> None:
        mine = {"objective": self.shop.objective.name, "flow": self.shop.flow.name}
        if claims.get("objective", self.shop.objective.name) == self.shop.objective.name:
            mine["value"] = to_user(value, self.shop.value_unit)  # type: ignore[assignment]
        for key, actual in mine.items():
            if claims.get(key, actual) != actual:
                self.notes.append(
                    f"the result gives its {key} as {shown(claims[key])}, and here it is {actual}"
                )

    def _record(self, seconds: float, value: Ticks, bound: int, source: str) -> None:
        unit = self.shop.value_unit
        step = Progress(round(seconds, 6), to_user(value, unit), to_user(bound, unit), source)
        if not self.history or self.history[-1][1:3] != step[1:3]:
            self.history.append(step)
            if self.on_progress:
                self.on_progress(step)

    def _result(self, settings: Settings, outcome: hybrid.Outcome) -> Result:
        shop, value, bound = self.shop, outcome.value, outcome.bound
        jobs, stages, first, tick = shop.job_names, shop.stage_names, shop.first_machine.tolist(), shop.tick
        operations = [
            Operation(
                jobs[job], stages[stage], machine - first[stage] + 1, to_user(start, tick), to_user(end, tick)
            )
            for job, stage, machine, start, end in outcome.schedule
        ]
        then = None
        if outcome.then is not None:
            second, unit = outcome.then, outcome.then.shop.value_unit
            then = SecondObjective(
                second.shop.objective.name, to_user(second.value, unit), to_user(second.bound, unit)
            )
        return Result(
            then=then,
            instance=self.instance.name,
            objective=shop.objective.name,
            flow=shop.flow.name,
            method=settings.method,
            status="optimal" if bound == value else "feasible",
            value=to_user(value, shop.value_unit),
            bound=to_user(bound, shop.value_unit),
            gap=float(Fraction(value - bound, value)) if value else 0.0,
            sequence=[first.job for first in sorted(operations[: shop.jobs], key=lambda first: first.start)],
            operations=operations,
            history=self.history,
            seconds=round(self.clock.seconds, 6),
            startup_seconds=round(self.clock.startup_seconds, 6),
            seed=int(settings.seed),
            threads=int(settings.threads),
            params=outcome.params,
            iterations=outcome.iterations,
            interrupted=outcome.interrupted,
            notes=[*self.notes, *outcome.notes],
            shop=self.instance,
        )


def _threads(threads: int | None) -> int:
    return usable_cores() if threads is None else threads


def _due_date_notes(shop: Shop) -> list[str]:
    dated, counted = bool(shop.due.min() < NEVER), shop.objective == WEIGHTED_TARDINESS
    if dated and not counted:
        return [
            f"the due dates do not count for {shop.objective}: the objective {WEIGHTED_TARDINESS} uses them"
        ]
    return ["no job has a due date, so every schedule has a tardiness of 0"] * (counted and not dated)
