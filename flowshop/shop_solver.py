"""`ShopSolver`: between the user's names, units and files, and a run on the shop in ticks."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from flowshop import schedule_input
from flowshop.hybrid import budgets
from flowshop.hybrid import solve as hybrid
from flowshop.hybrid.replanning.replan import replan
from flowshop.hybrid.settings import Settings
from flowshop.instances import checker
from flowshop.instances.arrays import NEVER
from flowshop.instances.decoding import decode
from flowshop.instances.errors import InfeasibleError, InputError, shown
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.reading import as_instance
from flowshop.instances.instance import Instance
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.runtime.clock import Clock
from flowshop.instances.schedule import Plan
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule, Ticks
from flowshop.instances.timing import time_plan
from flowshop.instances.units import to_user
from flowshop.old_plan import OldPlan, first_setups, moment_of
from flowshop.own_methods import OwnFunction, OwnRun, name_of
from flowshop.result import Operation, Progress, Result, SecondObjective, Update

SECOND_DECIMALS = 6  # of the seconds in a result: finer digits are noise


class ShopSolver:
    """One shop, from reading it to its result. The command uses this to speak between the steps."""

    def __init__(
        self,
        instance: Instance | PathLike,
        objective: str | None,
        flow: str | None,
        on_progress: Callable[[Update], object] | None = None,
        clock: Clock | None = None,
        plan: object = None,  # lends its origin to a file that states no start
    ) -> None:
        if on_progress is not None and not callable(on_progress):
            raise InputError(f"on_progress must be a function, not {shown(on_progress)}")
        self.clock = clock or Clock()
        self.on_progress = on_progress
        self.instance = as_instance(instance, objective, flow, plan)
        self.shop = in_ticks(self.instance)
        self.notes = list(self.instance.notices)
        self.history: list[Progress] = []
        self.own_run: OwnRun | None = None  # of the user's function, if that is the method

    def solve(
        self, settings: Settings, start: Any = None, now: Any = None, function: OwnFunction | None = None
    ) -> Result:
        """Run the method that the settings name, which is the user's `function` if there is one."""
        if function is not None and settings.then is not None:
            raise InputError("a function of your own as the method cannot break ties: leave out then")
        if now is not None and (function is not None or callable(start)):
            raise InputError("a function of your own cannot replan: leave out now")
        self.notes += _due_date_notes(self.shop, settings.then)
        if now is not None:
            return self._replan(settings, start, now)
        if callable(start):
            first = self._start_by(start, settings)
            if first.interrupted:
                return first
            start = first
        plan = None if start is None else self._start(start)
        if function is not None:
            self.own_run = self._own_run(function, settings)
            return self._result(settings, self.own_run.solve(plan))
        record = partial(self._record, settings, None)
        return self._result(settings, hybrid.solve(self.shop, settings, self.clock, plan, record))

    def check(self, settings: Settings, sequence: Any, result: Any, now: Any = None) -> Result:
        """Value the user's schedule, and close in on the optimum from both sides."""
        shop = self.shop
        if (sequence is None) == (result is None):
            raise InputError("check needs either a sequence or a result")
        self.notes += _due_date_notes(shop, None)
        if sequence is None:
            schedule, claims = schedule_input.schedule_of(shop, result)
        else:
            schedule = time_plan(shop, decode(shop, schedule_input.sequence_of(shop, sequence)))
            claims = {}
        old = None
        if now is not None or claims.get("now") is not None:
            old = self._old_plan(result, schedule, [], claims["now"] if now is None else now)
            shop, schedule = old.shop, old.slots
            self.notes.append(f"what starts before {shop.time_text(old.now)} was taken as it is")
        value, schedule = checker.check(shop, schedule)
        self._compare(claims, value)

        steps: list[Progress] = []

        def record(step: hybrid.Step) -> None:
            steps.append(self._progress(step))
            self._record(settings, None, step._replace(value=value, schedule=lambda: schedule))

        found = hybrid.solve(shop, settings, self.clock, Plan.of_schedule(shop, schedule), record)
        checked = self._result(settings, found._replace(schedule=schedule, value=value))
        if found.value == value or (old and not old.is_surely_possible(found.schedule)):
            return replace(checked, method="check", best_value=checked.value)
        better = replace(self._result(settings, found), history=steps)
        notes = [*checked.notes, f"a schedule of value {better.value} exists"]
        return replace(checked, method="check", best_value=better.value, better=better, notes=notes)

    def _own_run(self, function: OwnFunction, settings: Settings) -> OwnRun:
        record, as_result = partial(self._record, settings, None), partial(self._result, settings)
        return OwnRun(function, self.instance, settings, self.clock, record, as_result)

    def _start_by(self, function: OwnFunction, settings: Settings) -> Result:
        """Give the user's function its share of the time."""
        seconds = budgets.OWN_START * settings.time_limit
        own = replace(settings, method=name_of(function), time_limit=seconds, params={})
        return self._result(own, self._own_run(function, own).search(None))

    def _replan(self, settings: Settings, start: Any, now: Any) -> Result:
        if start is None or (schedule_input.is_sequence(start) and len(start)):
            raise InputError("now needs the old plan as start: a result or a plan's file, with its times")
        cancelled: list[str] = []
        old = self._old_plan(
            start, schedule_input.schedule_of(self.shop, start, cancelled).schedule, cancelled, now
        )
        outcome = replan(old.shop, old.schedule, settings, self.clock, partial(self._record, settings, old))
        return replace(self._result(settings, outcome), changes=old.changes(outcome.schedule))

    def _old_plan(self, source: Any, schedule: Schedule, cancelled: list[str], now: Any) -> OldPlan:
        """From here on the shop has this plan's past."""
        moment = moment_of(self.shop, now)
        with files.naming(source if isinstance(source, str | os.PathLike) else "the plan"):
            old = OldPlan(self.shop, schedule, cancelled, moment)
        self.shop = old.shop
        self.notes += old.notes
        return old

    def _start(self, start: Any) -> Plan:
        """The plan to start from.

        A start that breaks a rule still lends its sequence, so a buffered plan can seed a no-wait run.
        """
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
        by_stage = sorted(schedule, key=lambda slot: slot.stage)
        first = {slot.job: slot for slot in reversed(by_stage)}
        in_order = sorted((slot for slot in by_stage if first[slot.job] is slot), key=lambda slot: slot.start)
        return decode(shop, [slot.job for slot in in_order])

    def _compare(self, claims: Mapping[str, Any], value: Ticks) -> None:
        """Note where a result says of itself what does not hold here."""
        shop = self.shop
        facts: dict[str, object] = {"objective": shop.objective.name, "flow": shop.flow.name}
        if claims.get("objective", shop.objective.name) == shop.objective.name:
            facts["value"] = to_user(value, shop.value_unit)
        for key, actual in facts.items():
            if claims.get(key, actual) != actual:
                self.notes.append(
                    f"the result gives its {key} as {shown(claims[key])}, and here it is {actual}"
                )

    def _record(self, settings: Settings, old: OldPlan | None, step: hybrid.Step) -> None:
        """Add a step to the history and tell the user, if the value or the bound has moved."""
        progress = self._progress(step)
        if self.history and (self.history[-1].value, self.history[-1].bound) == (
            progress.value,
            progress.bound,
        ):
            return
        self.history.append(progress)
        if self.on_progress:
            result = partial(self._result_so_far, settings, old, step, len(self.history))
            self.on_progress(Update.of(progress, result))

    def _progress(self, step: hybrid.Step) -> Progress:
        unit = self.shop.value_unit
        seconds = round(step.seconds, SECOND_DECIMALS)
        return Progress(seconds, to_user(step.value, unit), to_user(step.bound, unit), step.source)

    def _result_so_far(
        self, settings: Settings, old: OldPlan | None, step: hybrid.Step, steps: int
    ) -> Result:
        """The result as of this step, which was the last of so many in the history."""
        schedule = step.schedule()
        outcome = hybrid.Outcome(
            schedule, step.value, step.bound, iterations=0, notes=[], interrupted=False, params={}
        )
        history = self.history[:steps]
        return replace(
            self._result(settings, outcome),
            history=history,
            seconds=history[-1].seconds,
            changes=old.changes(schedule) if old else None,
        )

    def _result(self, settings: Settings, outcome: hybrid.Outcome) -> Result:
        """The outcome in the user's names and units."""
        shop = self.shop
        value, bound = outcome.value, outcome.bound
        operations = _operations(shop, outcome.schedule)
        return Result(
            instance=self.instance.name,
            objective=shop.objective.name,
            flow=shop.flow.name,
            method=settings.method,
            status="optimal" if bound == value else "feasible",
            value=to_user(value, shop.value_unit),
            bound=to_user(bound, shop.value_unit),
            gap=float(Fraction(value - bound, value)) if value else 0.0,
            then=None if outcome.then is None else _second_objective(outcome.then),
            now=shop.past and to_user(shop.past.now, shop.tick),
            first_setups=first_setups(shop, outcome.schedule),
            sequence=[shop.job_names[job] for job in _sequence(shop, outcome.schedule)],
            operations=operations,
            history=self.history,
            seconds=round(self.clock.seconds, SECOND_DECIMALS),
            startup_seconds=round(self.clock.startup_seconds, SECOND_DECIMALS),
            seed=int(settings.seed),
            threads=int(settings.threads),
            params=outcome.params,
            iterations=outcome.iterations,
            interrupted=outcome.interrupted,
            notes=[*self.notes, *outcome.notes],
            shop=self.instance,
        )


def _sequence(shop: Shop, schedule: Schedule) -> list[int]:
    """The order that all stages share, or else the order of the jobs' first starts."""
    if shop.permutation:
        return list(Plan.of_schedule(shop, schedule).sequence.tolist())
    return list(dict.fromkeys(slot.job for slot in sorted(schedule, key=lambda slot: slot.start)))


def _operations(shop: Shop, schedule: Schedule) -> list[Operation]:
    """The schedule in the user's names and units."""
    first_machine = shop.first_machine.tolist()
    return [
        Operation(
            job=shop.job_names[job],
            stage=shop.stage_names[stage],
            machine=machine - first_machine[stage] + 1,
            start=to_user(start, shop.tick),
            end=to_user(end, shop.tick),
        )
        for job, stage, machine, start, end in schedule
    ]


def _second_objective(outcome: hybrid.SecondOutcome) -> SecondObjective:
    unit = outcome.shop.value_unit
    return SecondObjective(
        outcome.shop.objective.name, to_user(outcome.value, unit), to_user(outcome.bound, unit)
    )


def _due_date_notes(shop: Shop, then: str | None) -> list[str]:
    """Say so if the shop has due dates that no chosen objective counts, or lacks those that one does."""
    chosen = [shop.objective] if then is None else [shop.objective, OBJECTIVES[then]]
    counting = [objective.name for objective in chosen if objective.counts_due_dates]
    has_due_dates = shop.due.min() < NEVER
    if has_due_dates and not counting:
        names = " or ".join(objective.name for objective in chosen)
        others = ", ".join(name for name, objective in OBJECTIVES.items() if objective.counts_due_dates)
        return [f"the due dates do not count for {names}: they do for {others}"]
    if counting and not has_due_dates:
        return [f"no job has a due date, so every schedule has the value 0 in {' and '.join(counting)}"]
    return []
