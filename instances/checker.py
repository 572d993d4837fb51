"""The checker of every schedule: the rules of the problem in plain Python, with no code of any engine.

It states each rule a second time on purpose, and names flows where all other code asks for their traits.
It shares only `Calendar` and `Past` with the rest, and the tests' brute force has its own of both.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import groupby, pairwise, product

from flowshop.instances.arrays import INELIGIBLE, NEVER
from flowshop.instances.common_order import common_order
from flowshop.instances.errors import InfeasibleError
from flowshop.instances.flows import BLOCKING, NO_IDLE, NO_WAIT
from flowshop.instances.objectives import EndedJob, Objective
from flowshop.instances.shop import Shop
from flowshop.instances.slots import Schedule, Slot, Ticks
from flowshop.instances.units import to_user


class CapExceededError(Exception):
    """A schedule keeps the rules of its shop, but not the shop's `cap`. Users never see this."""


def check(shop: Shop, schedule: Schedule) -> tuple[Ticks, Schedule]:
    """Return the value, and the operations by stage, machine and running order.

    Raises `InfeasibleError` for the first broken rule, and then `CapExceededError`.
    """
    checker = _Checker(shop, schedule)
    for route in checker.routes:
        for before, slot in zip([None, *route], route, strict=False):
            checker.check_operation(before, slot)
    queues = checker.queues()
    for queue in queues:
        checker.check_machine(queue)
    if shop.permutation:
        checker.check_one_order(queues)
    ends = [route[-1].end for route in checker.routes]
    if shop.cap and objective_value(shop, shop.cap.objective, ends) > shop.cap.value:
        raise CapExceededError(f"the schedule is worse in {shop.cap.objective} than it may be")
    return objective_value(shop, shop.objective, ends), [slot for queue in queues for slot in queue]


def objective_value(shop: Shop, objective: Objective, ends: list[Ticks]) -> Ticks:
    """An objective's value, from each job's last end."""
    dues = [None if due == NEVER else due for due in shop.due.tolist()]
    return objective.value(list(map(EndedJob, ends, dues, shop.weight.tolist())))


class _Checker:
    """The rules, on one schedule. Making it checks that every job visits each stage of its route once.

    An operation of the past is a fact, whatever it took. It only has to come before those that follow it.
    """

    def __init__(self, shop: Shop, schedule: Schedule) -> None:
        self.shop = shop
        self.schedule = schedule
        self.past = shop.past.slots if shop.past else {}
        self.machines = [shop.machines_of(stage) for stage in range(shop.stages)]
        self.working: list[tuple[Ticks, Ticks]] = [(0, 0)] * shop.machines  # the stretch last asked for
        self.slots: dict[tuple[int, int], Slot] = {}
        visits = shop.visits.tolist()
        for slot in schedule:
            job, stage = operation = slot[:2]
            if operation in self.slots:
                raise self.broken("route", slot, "the job visits the stage twice")
            if not visits[job][stage]:
                raise self.broken("route", slot, "the job skips the stage")
            self.slots[operation] = slot
        try:
            self.routes = [
                [self.slots[job, stage] for stage in route] for job, route in enumerate(shop.routes)
            ]
        except KeyError as error:
            job, stage = error.args[0]
            raise self.broken("route", Slot(job, stage, 0, 0, 0), "the job never visits the stage") from None

    def broken(self, rule: str, slot: Slot, detail: str) -> InfeasibleError:
        return InfeasibleError(rule, self.shop.job_names[slot.job], self.shop.stage_names[slot.stage], detail)

    def name(self, slot: Slot) -> str:
        return self.shop.job_names[slot.job]

    def length(self, ticks: Ticks) -> float:
        return to_user(ticks, self.shop.tick)

    def time(self, ticks: Ticks) -> str:
        return self.shop.time_text(ticks)

    def span(self, slot: Slot) -> str:
        return f"it runs from {self.time(slot.start)} to {self.time(slot.end)}"

    def has_no_pause(self, machine: int, begin: Ticks, end: Ticks) -> bool:
        """Does the machine work from `begin` until beyond `end`? Then its calendar changes nothing there."""
        since, until = self.working[machine]
        if not since <= begin < until:
            calendar = self.shop.calendars[machine]
            since = calendar.next_working(begin)
            until = calendar.next_stop(since)
            self.working[machine] = since, until
        return since <= begin and end < until

    def wrong_start(self, rule: str, slot: Slot, reason: str, moment: Ticks) -> InfeasibleError:
        """The error for an operation whose start disagrees with some moment."""
        detail = f"it starts at {self.time(slot.start)}, but {reason} {self.time(moment)}"
        return self.broken(rule, slot, detail)

    def is_past(self, slot: Slot) -> bool:
        return bool(self.past) and slot[:2] in self.past

    def check_operation(self, before: Slot | None, slot: Slot) -> None:
        """Its machine, its length, and its start against the job's arrival from the operation `before`."""
        shop = self.shop
        job, stage, machine, start, _ = slot
        machines = self.machines[stage]
        if machine not in machines:
            raise self.broken("machine", slot, f"the stage has no machine {machine - machines[0] + 1}")
        if is_past := self.is_past(slot):
            if slot != (fact := self.past[job, stage]):
                detail = (
                    f"it has run on machine {fact.machine - machines[0] + 1} from {self.time(fact.start)}"
                )
                raise self.broken("past", slot, f"{detail} to {self.time(fact.end)}")
        elif shop.processing.item(job, machine) == INELIGIBLE:
            raise self.broken("eligibility", slot, f"machine {machine - machines[0] + 1} cannot run the job")
        elif shop.past and start < shop.past.now:
            raise self.wrong_start("past", slot, "it has not begun by", shop.past.now)
        else:
            self.check_length(slot)

        if before and start < before.end:
            raise self.wrong_start("precedence", slot, "ends the stage before at", before.end)
        if is_past:
            return
        if not before and start < shop.release.item(job):
            raise self.wrong_start("release", slot, "is released at", shop.release.item(job))
        if before and start < (arrival := before.end + shop.transfer.item(before.stage + 1)):
            raise self.wrong_start("transfer", slot, "arrives at", arrival)
        if before and shop.flow == NO_WAIT and start > arrival:
            raise self.wrong_start("no-wait", slot, "arrives at", arrival)

    def check_length(self, slot: Slot) -> None:
        """It starts while its machine works, and ends as soon as it has had its time of work."""
        shop = self.shop
        job, stage, machine, start, end = slot
        calendar = shop.calendars[machine]
        needed = shop.duration(job, machine, start)
        if end - start == needed and self.has_no_pause(machine, start, end):
            return
        if (resumes := calendar.next_working(start)) != start:
            raise self.wrong_start("downtime", slot, "the machine is down until", resumes)
        worked = calendar.working_time(end) - calendar.working_time(start)
        if worked != needed:
            rule = "processing" if needed == shop.processing.item(job, machine) else "deterioration"
            detail = f"{self.span(slot)}, but takes {self.length(needed)}"
            if worked != end - start:
                rule = "downtime" if needed == end - start else rule
                detail += f", and the machine works for {self.length(worked)} of that time"
            raise self.broken(rule, slot, detail)
        if end != (done := calendar.end_of(start, needed)):
            raise self.broken(
                "downtime", slot, f"{self.span(slot)}, but its work is done at {self.time(done)}"
            )
        if not shop.resumable[stage] and worked != end - start:
            raise self.broken(
                "downtime", slot, f"{self.span(slot)}, but may not pause while the machine is down"
            )

    def queues(self) -> list[Schedule]:
        """Each machine's operations in running order.

        Operations that take no time can coincide. They keep the order in which they are listed, unless
        the shop has one order for all stages and the stages then disagree.
        """
        queues: list[Schedule] = [[] for _ in range(self.shop.machines)]
        for slot in self.schedule:
            queues[slot.machine].append(slot)
        for queue in queues:
            queue.sort(key=(lambda slot: (_times(slot), not self.is_past(slot))) if self.past else _times)
        if self.shop.permutation and not self.has_one_order(queues):
            listed = list(dict.fromkeys(slot.job for queue in queues for slot in queue))
            order = common_order(listed, (pair for queue in queues for pair in _strictly_ordered(queue)))
            rank = {job: position for position, job in enumerate(order)}
            return [sorted(queue, key=lambda s: (_times(s), rank.get(s.job, len(rank)))) for queue in queues]
        return queues

    def check_machine(self, queue: Schedule) -> None:
        """Each operation's start against the one before it, and the setup between them."""
        for previous, slot in zip([None, *queue], queue, strict=False):
            if previous and slot.start < previous.end:
                reason = f"job {self.name(previous)} runs on its machine until"
                raise self.wrong_start("overlap", slot, reason, previous.end)
            if not self.is_past(slot):
                self.check_setup(previous, slot)

    def check_setup(self, previous: Slot | None, slot: Slot) -> None:
        """The machine is free, and has had the working time for the setup."""
        shop = self.shop
        ended = free = previous.end if previous else 0
        if previous and shop.flow == BLOCKING and previous is not self.routes[previous.job][-1]:
            onward = self.onward(previous)
            free = onward.start - shop.transfer.item(slot.stage + 1)
            if slot.start < free:
                raise self.wrong_start(
                    "blocking", slot, f"job {self.name(previous)} holds the machine until", free
                )
        if shop.past and (not previous or self.is_past(previous)):
            ended = free = shop.past.setup_begins(slot.machine, slot.job, free)

        calendar = shop.calendars[slot.machine]
        setup = shop.setup(slot.machine, previous.job if previous else None, slot.job)
        ready = calendar.end_of(free, setup) if setup else free
        if slot.start < ready:
            if not previous:
                raise self.wrong_start("initial setup", slot, "the machine's first setup lasts until", ready)
            rule = "blocking" if slot.start >= calendar.end_of(ended, setup) else "setup"
            raise self.wrong_start(
                rule, slot, f"the setup after job {self.name(previous)} lasts until", ready
            )
        if previous and shop.flow == NO_IDLE and slot.start > ready:
            raise self.wrong_start("no-idle", slot, "the machine is ready for it at", ready)

    def onward(self, slot: Slot) -> Slot:
        """The job's next operation."""
        stage = slot.stage + 1
        while (slot.job, stage) not in self.slots:
            stage += 1
        return self.slots[slot.job, stage]

    def has_one_order(self, queues: list[Schedule]) -> bool:
        orders = [[slot.job for slot in queue] for queue in queues]
        if all(order == orders[0] for order in orders):
            return True
        return len(self.one_order(queues)) == self.shop.jobs

    def one_order(self, queues: list[Schedule]) -> list[int]:
        pairs = {(a.job, b.job) for queue in queues for a, b in pairwise(queue)}
        return common_order(range(self.shop.jobs), pairs)

    def check_one_order(self, queues: list[Schedule]) -> None:
        """Some order of all the jobs agrees with every stage. If none does, name a job that overtakes."""
        if self.has_one_order(queues):
            return
        stage = next(stage for stage in range(len(queues)) if not self.has_one_order(queues[: stage + 1]))
        queue = queues[stage]
        agreeing = bisect_left(
            range(len(queue) + 1),
            True,
            key=lambda size: not self.has_one_order([*queues[:stage], queue[:size]]),
        )
        slot, overtaken = queue[agreeing - 2 : agreeing]
        detail = f"it overtakes job {self.shop.job_names[overtaken.job]} after the first stage"
        raise self.broken("permutation", slot, detail)


def _times(slot: Slot) -> tuple[Ticks, Ticks]:
    return slot.start, slot.end


def _strictly_ordered(queue: Schedule) -> Iterator[tuple[int, int]]:
    """The neighbours in a queue whose times tell which comes first."""
    ties = [[slot.job for slot in tie] for _, tie in groupby(queue, _times)]
    for earlier, later in pairwise(ties):
        yield from product(earlier, later)
