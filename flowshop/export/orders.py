"""Each job as a whole: when it starts and finishes, and how late it is."""

from typing import NamedTuple

from flowshop.export.times import Times
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.units import to_ticks, to_user
from flowshop.result_data import ResultData


class Order(NamedTuple):
    """A job from its first start to its last end, whichever stages it skips."""

    job: str
    start: float
    end: float
    due: float | None
    lateness: float | None  # the end less the due date
    weight: float

    @property
    def tardiness(self) -> float:
        return max(0, self.lateness or 0)

    def verdict(self, times: Times) -> str:
        """Such as "2 h late" or "on time". It is empty without a due date."""
        if self.tardiness:
            return f"{times.elapsed(self.tardiness)} late"
        return "" if self.due is None else "on time"


def orders_of(result: ResultData) -> dict[str, Order]:
    """By job, in the order of the sequence."""
    shop = result.shop
    tick = in_ticks(shop).tick
    first = {operation.job: operation for operation in reversed(result.operations)}  # they go by stage
    last = {operation.job: operation for operation in result.operations}
    orders = {}
    for job, due, weight in zip(shop.jobs, shop.due or [None] * len(shop.jobs), shop.weight, strict=True):
        end = last[job].end
        lateness = None if due is None else to_user(to_ticks(end, tick) - to_ticks(due, tick), tick)
        orders[job] = Order(job, first[job].start, end, due, lateness, weight)
    return {job: orders[job] for job in result.sequence}


def late_orders(orders: dict[str, Order]) -> list[Order]:
    """Those that end after their due date, the latest first."""
    return sorted((order for order in orders.values() if order.tardiness), key=lambda order: -order.tardiness)
