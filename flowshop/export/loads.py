"""How each machine spends its working time, and which stage is the bottleneck."""

from collections.abc import Iterable
from typing import NamedTuple

from flowshop.export.details import Detail, by_machine
from flowshop.export.machines import machine_names, stage_name
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.units import to_ticks, to_user
from flowshop.result_data import ResultData


class Load(NamedTuple):
    """The working time of a machine or a stage, and the parts of it that go to work and to setups."""

    name: str
    working: float
    busy: float
    setup: float

    @property
    def shares(self) -> tuple[float, float, float]:
        """Busy, setup and idle. They add up to 1, or are all 0 without any working time."""
        whole = self.working or 1
        return self.busy / whole, self.setup / whole, max(0, self.working - self.busy - self.setup) / whole

    @property
    def taken(self) -> float:
        """The share that is not idle."""
        return sum(self.shares[:2])


class Loads(NamedTuple):
    """From `begin` until the plan's last end. After replanning only what is still to come counts."""

    begin: float
    end: float
    by_stage: dict[str, list[Load]]  # one for each machine

    def of_stage(self, stage: str) -> Load:
        """The stage's machines as one."""
        _, working, busy, setup = zip(*self.by_stage[stage], strict=True)
        return Load(stage_name(stage), sum(working), sum(busy), sum(setup))

    @property
    def bottleneck(self) -> str | None:
        """The stage with the least share of idle time, or None if nothing takes any time."""
        stage = max(self.by_stage, key=lambda stage: self.of_stage(stage).taken)
        return stage if self.of_stage(stage).taken else None


def loads_of(result: ResultData, details: list[Detail]) -> Loads:
    """A machine that holds a blocked job is idle, and overtime in the past is no working time."""
    shop = in_ticks(result.shop)
    end = max(detail.end for detail in details)
    begin = result.now if result.now is not None and result.now < end else 0
    names = machine_names(result.shop)

    def working_time(machine: int, spans: Iterable[tuple[float, float]]) -> float:
        calendar = shop.calendars[machine]
        readings = (
            [calendar.working_time(to_ticks(max(begin, moment), shop.tick)) for moment in span]
            for span in spans
        )
        return to_user(sum(last - first for first, last in readings), shop.tick)

    by_stage: dict[str, list[Load]] = {stage: [] for stage in result.shop.stages}
    for machine, ((stage, number), queue) in enumerate(by_machine(result, details).items()):
        load = Load(
            names[stage, number],
            working=working_time(machine, [(begin, end)]),
            busy=working_time(machine, ((detail.start, detail.end) for detail in queue)),
            setup=working_time(machine, (span for detail in queue for span in detail.setup_spans)),
        )
        by_stage[stage].append(load)
    return Loads(begin, end, by_stage)
