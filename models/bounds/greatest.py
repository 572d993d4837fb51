"""Bounds where only the greatest cost counts. That is a makespan in which each job has a delivery time."""

from flowshop.instances import traits
from flowshop.instances.arrays import Ints
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.bounds import machine_mean, relaxations, stage_load
from flowshop.models.bounds.earliest import Earliest
from flowshop.models.bounds.rounding import divide_up
from flowshop.models.bounds.stage_load import Stage, critical_set
from flowshop.models.no_wait import tours


def raise_bound(shop: Shop, earliest: Earliest, context: EngineContext) -> None:
    """Each stage alone, and then in a permutation shop all the machines together."""
    stages = stage_load.raise_bound(shop, earliest, context)
    # Where the dates differ, the jobs with the late ones may play no part in the value.
    critical = [] if shop.objective.is_last_end else _critical_sets(shop, earliest, stages, context)
    if traits.bounded_by_a_tour(shop) and not context.over():
        tours.assignment_bound(shop, context)
    elif traits.one_order(shop):
        for jobs in critical:
            if len(jobs) < shop.jobs:
                machine_mean.raise_bound(shop, earliest, context, jobs)
        machine_mean.raise_bound(shop, earliest, context)


def _critical_sets(shop: Shop, earliest: Earliest, stages: list[Stage], context: EngineContext) -> list[Ints]:
    """Prove Jackson's bound on each stage and on the mean machine.

    Returns the critical jobs of the mean machine and of the tightest stage, as far as the time allows.
    """
    found = [critical_set(stage) for stage in stages if not context.over()]
    if not found:
        return []
    tightest = max(found, key=lambda candidate: candidate.bound)
    context.shared.prove(tightest.bound, "jackson")
    if not traits.one_order(shop) or context.over():
        return [tightest.jobs]
    mean = relaxations.mean_machine(shop, earliest, earliest.end, context)
    if mean is None:
        return [tightest.jobs]
    bound, jobs = critical_set(Stage(mean.heads(), mean.lengths(), -mean.deadlines(), machines=1))
    context.shared.prove(divide_up(bound, mean.scale), "jackson")
    return [jobs] if set(jobs) == set(tightest.jobs) else [jobs, tightest.jobs]
