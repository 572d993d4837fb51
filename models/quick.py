"""The quick bound, which every method reports at least."""

from flowshop.instances.engine import Task
from flowshop.instances.shop import Shop
from flowshop.instances.terms import MAKESPAN, NO_WAIT
from flowshop.models import machine_mean, tours
from flowshop.models.earliest import earliest_times, job_bound


def quick_bound(shop: Shop, task: Task) -> None:
    """Its first bounds take O(jobs × machines), and come even if the task has no time at all."""
    earliest = earliest_times(shop)
    task.board.prove(job_bound(shop, earliest), "job bound")
    if shop.flow == NO_WAIT and shop.objective == MAKESPAN and not task.over():
        tours.assignment_bound(shop, task)
    if shop.permutation and shop.objective == MAKESPAN:
        machine_mean.raise_bound(shop, earliest, task)
