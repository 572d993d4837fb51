"""The plan that a user hands in with `now`: its past, and what a new plan has made of the rest."""

from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from flowshop.instances import validation
from flowshop.instances.checker import check
from flowshop.instances.common_order import common_order
from flowshop.instances.errors import InfeasibleError, InputError, counted, listed
from flowshop.instances.formats.sheets.dates import typed_moment
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Past, Schedule, Slot, Ticks
from flowshop.instances.units import to_ticks, to_user
from flowshop.instances.wall_clock import iso_moment
from flowshop.result_data import Changes, Move


class OldPlan:
    """`shop` is the given one with its past, in ticks fine enough for that.

    `slots` are the plan's operations in those ticks, and `schedule` those that the shop still has.
    """

    def __init__(self, shop: Shop, schedule: Schedule, cancelled: list[str], moment: Ticks) -> None:
        """The jobs from `shop.jobs` on are the cancelled ones."""
        finer = shop.with_ticks_for([moment, *(time for slot in schedule for time in (slot.start, slot.end))])
        factor = shop.tick // finer.tick
        scaled = [
            slot._replace(start=int(slot.start * factor), end=int(slot.end * factor)) for slot in schedule
        ]
        self.shop = finer
        self.cancelled = cancelled
        self.now = int(moment * factor)
        self.notes: list[str] = []
        self._names = *shop.job_names, *cancelled
        self.slots = sorted(scaled, key=lambda slot: (slot.start, slot.end))
        self._require_operations()
        self.schedule = [
            slot for slot in self.slots if slot.job < shop.jobs and shop.visits[slot.job, slot.stage]
        ]
        self.shop = replace(finer, past=self._past())

    def changes(self, schedule: Schedule) -> Changes:
        """What this new schedule keeps and moves."""
        shop = self.shop
        new = {(slot.job, slot.stage): slot for slot in schedule}
        pairs = [(old, new[old.job, old.stage]) for old in self.schedule if old.start >= self.now]
        moves = [
            Move(
                job=shop.job_names[old.job],
                stage=shop.stage_names[old.stage],
                old_machine=old.machine - shop.first_machine.item(old.stage) + 1,
                machine=slot.machine - shop.first_machine.item(old.stage) + 1,
                old_start=to_user(old.start, shop.tick),
                start=to_user(slot.start, shop.tick),
            )
            for old, slot in pairs
            if (old.machine, old.start) != (slot.machine, slot.start)
        ]
        planned = {slot.job for slot in self.slots}
        return Changes(
            begun=len(self.schedule) - len(pairs),
            unmoved=len(pairs) - len(moves),
            moves=moves,
            new_jobs=[name for job, name in enumerate(shop.job_names) if job not in planned],
            cancelled_jobs=self.cancelled,
        )

    def is_surely_possible(self, schedule: Schedule) -> bool:
        """Does another schedule do without the setups that this plan may have begun, but does not rely on?

        A plan that has come from replanning does not tell which of those had really begun.
        """
        shop, past = self.shop, self.shop.past
        assert past
        last = {slot.machine: slot.job for slot in past.slots.values()}
        first = {slot.machine: slot for slot in reversed(self.schedule) if slot.start >= self.now}
        relied_on = {
            machine: slot.job
            for machine, slot in first.items()
            if slot.start
            < shop.calendars[machine].end_of(self.now, shop.setup(machine, last.get(machine), slot.job))
        }
        try:
            check(replace(shop, past=past._replace(setting_up=relied_on)), schedule)
        except InfeasibleError:
            return False
        return True

    def _require_operations(self) -> None:
        """Each must be one of a kind and make sense by itself."""
        shop = self.shop
        seen = set()
        for slot in self.slots:
            if (slot.job, slot.stage) in seen:
                raise self._error(slot, "it stands in the plan twice")
            seen.add((slot.job, slot.stage))
            if slot.machine not in shop.machines_of(slot.stage):
                raise self._error(
                    slot, f"the stage has no machine {slot.machine - shop.first_machine[slot.stage] + 1}"
                )
            if slot.start < 0:
                raise self._error(
                    slot, f"it starts before the shop does, at {self._time(0)}: keep the old plan's start"
                )
            if slot.end < slot.start and slot.start < self.now:
                raise self._error(slot, f"it ends at {self._time(slot.end)}, before it starts")
            if slot.start < self.now and slot.job < shop.jobs and not shop.visits[slot.job, slot.stage]:
                raise self._error(slot, "it has begun, but the job now skips the stage")

    def _past(self) -> Past:
        shop = self.shop
        begun = [slot for slot in self.slots if slot.start < self.now]
        slots = {(slot.job, slot.stage): slot for slot in begun if slot.job < shop.jobs}
        self._require_one_after_another(begun, slots)
        if shop.permutation:
            self._require_one_order(slots)
        busy_until = {slot.machine: int(slot.end) for slot in begun if slot.job >= shop.jobs}
        setting_up = {slot.machine: slot.job for slot in reversed(self.slots) if slot.start >= self.now}
        if interrupted := list(
            dict.fromkeys(self._names[slot.job] for slot in begun if slot.job >= shop.jobs)
        ):
            self.notes.append(
                f"{listed(interrupted)} had begun before being cancelled: that work keeps its machine until "
                "its end, and the next setup is taken from the job before it"
            )
        if broken := [slot for slot in slots.values() if self._needs_downtime(slot)]:
            example = f"job {self._names[broken[0].job]} at stage {shop.stage_names[broken[0].stage]}"
            self.notes.append(
                f"the end of {counted(len(broken), 'running operation')} was kept although its machine is "
                f"down before then, such as {example}: enter the real end in the plan, or empty it to have "
                "it worked out"
            )
        return Past(self.now, slots, setting_up, busy_until)

    def _require_one_after_another(self, begun: Schedule, slots: dict[tuple[int, int], Slot]) -> None:
        """The past may break the shop's times, but no machine or job can have done two things at once."""
        advice = (
            f"correct the plan, or give it a start from {self._time(self.now)} on to have it planned again"
        )
        last: dict[int, Slot] = {}
        for slot in begun:
            if (previous := last.get(slot.machine)) and slot.start < previous.end:
                cause = (
                    f"job {self._names[previous.job]} runs on its machine until {self._time(previous.end)}"
                )
                raise self._error(slot, f"it starts at {self._time(slot.start)}, but {cause}: {advice}")
            last[slot.machine] = slot
        for job, route in enumerate(self.shop.routes):
            for stage, following in pairwise(route):
                before, later = slots.get((job, stage)), slots.get((job, following))
                if later and (not before or later.start < before.end):
                    cause = f"the job is not done at stage {self.shop.stage_names[stage]} by then"
                    raise self._error(later, f"it starts at {self._time(later.start)}, but {cause}: {advice}")

    def _require_one_order(self, slots: dict[tuple[int, int], Slot]) -> None:
        """Require that some order of all the jobs has the past at the front of every stage."""
        shop = self.shop
        pairs = []
        for stage in range(shop.stages):
            queue = [job for job, own in slots if own == stage]
            waiting = [
                job for job, route in enumerate(shop.routes) if stage in route and (job, stage) not in slots
            ]
            pairs += [*pairwise(queue), *((last, job) for last in queue[-1:] for job in waiting)]
        if len(common_order(range(shop.jobs), pairs)) < shop.jobs:
            raise InputError(
                "jobs have overtaken each other before now, and the shop keeps one order for all stages: "
                "set permutation to false"
            )

    def _needs_downtime(self, slot: Slot) -> bool:
        """Does an operation that is still running have its end where its machine cannot get to it?"""
        calendar = self.shop.calendars[slot.machine]
        worked = calendar.working_time(slot.end) - calendar.working_time(slot.start)
        is_down = calendar.working_time(slot.end) - calendar.working_time(self.now) < slot.end - self.now
        return (
            slot.end > self.now
            and is_down
            and worked < self.shop.duration(slot.job, slot.machine, slot.start)
        )

    def _error(self, slot: Slot, cause: str) -> InputError:
        return InputError(f"job {self._names[slot.job]}, stage {self.shop.stage_names[slot.stage]}: {cause}")

    def _time(self, ticks: Ticks) -> str:
        return self.shop.time_text(ticks)


def first_setups(shop: Shop, schedule: Schedule) -> dict[tuple[str, int], float]:
    """[stage, machine]: no setup for its first operation after the past begins sooner."""
    if not (past := shop.past):
        return {}
    begins = {}
    for job, stage, machine, start, _ in reversed(schedule):
        if start >= past.now:
            name = shop.stage_names[stage], machine - shop.first_machine.item(stage) + 1
            begins[name] = to_user(past.setup_begins(machine, job, 0), shop.tick)
    return begins


def moment_of(shop: Shop, now: Any) -> Ticks:
    """Require a number of units, or in a shop with an origin a date, and a shop that can be replanned."""
    if not shop.flow.is_free:
        raise InputError(f"the {shop.flow} flow cannot be replanned: now needs the buffered flow")
    moment = typed_moment(now, "now") if isinstance(now, str) else now
    if isinstance(moment, date):
        if not (clock := shop.wall_clock):
            raise InputError(
                "now is a date, and the shop has none: give a number, or the shop a start and a time unit"
            )
        moment = clock.units(iso_moment(moment, "now"))
        if moment < 0:
            raise InputError(f"now: {clock.text(moment)} is before the shop's start, {clock.text(0)}")
    return to_ticks(validation.number(moment, "now"), shop.tick)
