"""The quick bound, which every method reports at least."""

from flowshop.instances.engine import Task
from flowshop.instances.shop import Shop
from flowshop.instances.terms import MAKESPAN, NO_WAIT
from flowshop.models import machine_mean, stage_load, sums, tours
from flowshop.models.earliest import earliest_times, job_bound


def quick_bound(shop: Shop, task: Task) -> None:
    """Its first bounds need no kernel, and come even if the task has no time at all."""
    earliest = earliest_times(shop)
    task.board.prove(job_bound(shop, earliest), "job bound")
    if task.board.closed:
        return
    if shop.objective != MAKESPAN:
        sums.raise_bound(shop, earliest, task)
        return
    stage_load.raise_bound(shop, earliest, task)
    if shop.flow == NO_WAIT and not task.over():
        tours.assignment_bound(shop, task)
    elif shop.permutation:
        machine_mean.raise_bound(shop, earliest, task)
