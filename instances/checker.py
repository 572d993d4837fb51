"""The checker of every schedule: the rules of the problem in plain Python, with no code of any engine.

It states each rule a second time on purpose, and names flows where all other code asks for their traits.
"""

from itertools import pairwise

from flowshop.instances.arrays import INELIGIBLE, NEVER
from flowshop.instances.errors import InfeasibleError
from flowshop.instances.flows import BLOCKING, NO_IDLE, NO_WAIT
from flowshop.instances.objectives import EndedJob, Objective
from flowshop.instances.schedule import Schedule, Slot, Ticks
from flowshop.instances.shop import Shop
from flowshop.instances.units import to_user


class CapExceededError(Exception):
    """A schedule keeps the rules of its shop, but not the shop's `cap`. Users never see this."""


def check(shop: Shop, schedule: Schedule) -> tuple[Ticks, Schedule]:
    """Return the value, and the operations by stage, machine and running order.

    Raises `InfeasibleError` for the first broken rule, and then `CapExceededError`.
    """
    checker = _Checker(shop, schedule)
    for route in checker.routes:
        for slot in route:
            checker.check_operation(slot)
    queues = checker.queues()
    for queue in queues:
        checker.check_machine(queue)
        if shop.permutation:
            checker.check_same_order(queues[0], queue)
    ends = [route[-1].end for route in checker.routes]
    if shop.cap and objective_value(shop, shop.cap.objective, ends) > shop.cap.value:
        raise CapExceededError(f"the schedule is worse in {shop.cap.objective} than it may be")
    return objective_value(shop, shop.objective, ends), [slot for queue in queues for slot in queue]


def objective_value(shop: Shop, objective: Objective, ends: list[Ticks]) -> Ticks:
    """An objective's value, from each job's end at the last stage."""
    dues = [None if due == NEVER else due for due in shop.due.tolist()]
    return objective.value(list(map(EndedJob, ends, dues, shop.weight.tolist())))


class _Checker:
    """The rules, on one schedule. Making it checks that every job visits every stage once."""

    def __init__(self, shop: Shop, schedule: Schedule) -> None:
        self.shop = shop
        self.schedule = schedule
        found: dict[tuple[int, int], Slot] = {}
        for slot in schedule:
            if (slot.job, slot.stage) in found:
                raise self.broken("route", slot, "the job visits the stage twice")
            found[slot.job, slot.stage] = slot
        try:
            self.routes = [[found[job, stage] for stage in range(shop.stages)] for job in range(shop.jobs)]
        except KeyError as error:
            job, stage = error.args[0]
            raise self.broken("route", Slot(job, stage, 0, 0, 0), "the job never visits the stage") from None

    def broken(self, rule: str, slot: Slot, detail: str) -> InfeasibleError:
        return InfeasibleError(rule, self.shop.job_names[slot.job], self.shop.stage_names[slot.stage], detail)

    def time(self, ticks: Ticks) -> float:
        return to_user(ticks, self.shop.tick)

    def wrong_start(self, rule: str, slot: Slot, reason: str, moment: Ticks) -> InfeasibleError:
        """The error for an operation whose start disagrees with some moment."""
        detail = f"it starts at {self.time(slot.start)}, but {reason} {self.time(moment)}"
        return self.broken(rule, slot, detail)

    def check_operation(self, slot: Slot) -> None:
        """Its machine, its length, and its start against the job's arrival."""
        shop = self.shop
        job, stage, machine, start, end = slot
        machines = shop.machines_of(stage)
        if machine not in machines:
            raise self.broken("machine", slot, f"the stage has no machine {machine - machines[0] + 1}")
        if shop.processing.item(job, machine) == INELIGIBLE:
            raise self.broken("eligibility", slot, f"machine {machine - machines[0] + 1} cannot run the job")
        if end - start != (needed := shop.duration(job, machine, start)):
            rule = "processing" if needed == shop.processing.item(job, machine) else "deterioration"
            detail = f"it runs from {self.time(start)} to {self.time(end)}, but takes {self.time(needed)}"
            raise self.broken(rule, slot, detail)
        if stage == 0:
            if start < shop.release.item(job):
                raise self.wrong_start("release", slot, "is released at", shop.release.item(job))
            return
        before = self.routes[job][stage - 1].end
        arrival = before + shop.transfer.item(stage)
        if start < before:
            raise self.wrong_start("precedence", slot, "ends the stage before at", before)
        if start < arrival:
            raise self.wrong_start("transfer", slot, "arrives at", arrival)
        if shop.flow == NO_WAIT and start > arrival:
            raise self.wrong_start("no-wait", slot, "arrives at", arrival)

    def queues(self) -> list[Schedule]:
        """Each machine's operations in running order.

        Operations that take no time can coincide. They keep the order in which they are listed, unless
        the shop has one order for all stages and another stage tells the jobs apart.
        """
        queues: list[Schedule] = [[] for _ in range(self.shop.machines)]
        for slot in self.schedule:
            queues[slot.machine].append(slot)
        rank = [0] * self.shop.jobs
        if self.shop.permutation:
            first = sorted(queues[0], key=lambda slot: [(s.start, s.end) for s in self.routes[slot.job]])
            for position, slot in enumerate(first):
                rank[slot.job] = position
        return [sorted(queue, key=lambda slot: (slot.start, slot.end, rank[slot.job])) for queue in queues]

    def check_machine(self, queue: Schedule) -> None:
        """Each operation's start against the one before it, and the setup between them."""
        shop = self.shop
        if queue and queue[0].start < (first := shop.setup(queue[0].machine, None, queue[0].job)):
            raise self.wrong_start("initial setup", queue[0], "the machine's first setup lasts until", first)
        for previous, slot in pairwise(queue):
            other = shop.job_names[previous.job]
            free = previous.end
            if slot.start < free:
                raise self.wrong_start("overlap", slot, f"job {other} runs on its machine until", free)
            if shop.flow == BLOCKING and slot.stage + 1 < shop.stages:
                free = self.routes[previous.job][slot.stage + 1].start - shop.transfer.item(slot.stage + 1)
                if slot.start < free:
                    raise self.wrong_start("blocking", slot, f"job {other} holds the machine until", free)
            ready = free + shop.setup(slot.machine, previous.job, slot.job)
            if slot.start < ready:
                rule = "blocking" if slot.start >= ready - (free - previous.end) else "setup"
                raise self.wrong_start(rule, slot, f"the setup after job {other} lasts until", ready)
            if shop.flow == NO_IDLE and slot.start > ready:
                raise self.wrong_start("no-idle", slot, "the machine is ready for it at", ready)

    def check_same_order(self, first: Schedule, queue: Schedule) -> None:
        for expected, slot in zip(first, queue, strict=True):
            if slot.job != expected.job:
                other = self.shop.job_names[expected.job]
                raise self.broken("permutation", slot, f"it overtakes job {other} after the first stage")
