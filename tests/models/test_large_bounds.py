"""The bounds that never hold a table by pairs of jobs, against brute force and plain loops."""

import numpy as np
import pytest

from flowshop.instances.arrays import INELIGIBLE
from flowshop.instances.timing import slot_from
from flowshop.models.bounds import relaxations, splitting
from flowshop.models.bounds.earliest import earliest_times
from flowshop.models.bounds.quick import quick_bound
from flowshop.models.bounds.setups import least_setups
from flowshop.models.no_wait import tours
from tests import brute_force
from tests.heuristics.test_large import by_family
from tests.shops import ALL_TIMES, new_context, random_shop, seeds, ticks, with_calendars


@pytest.mark.parametrize("seed", seeds(30))
@pytest.mark.parametrize("objective", ["makespan", "weighted-completion", "max-tardiness"])
def test_no_wait_bounds_without_a_table(seed, objective, monkeypatch):
    for module in tours, relaxations:
        monkeypatch.setattr(module, "MOST_TABLED_JOBS", 0)
    monkeypatch.setattr(splitting, "BLOCK_ENTRIES", 8)
    features = ALL_TIMES[seed % 5 :]
    keywords = random_shop(seed, 2 + seed % 4, 3, 20, None, features, flow="no-wait", objective=objective)
    shop = ticks(keywords)
    context = new_context(shop)
    quick_bound(shop, context)
    assert context.shared.bound * shop.value_unit <= brute_force.optimum(keywords)


@pytest.mark.parametrize("seconds", [0, 600])
def test_a_split_stays_below_the_costs_also_if_it_is_cut_short(seconds, monkeypatch):
    monkeypatch.setattr(splitting, "BLOCK_ENTRIES", 50)
    cost = np.random.default_rng(0).integers(5, 99, (20, 20))
    zeros = np.zeros(20, np.int64)
    context = new_context(ticks({"processing": [[1], [2]]}), seconds)
    leave, enter = splitting.split_costs(lambda first, stop: cost[first:stop].copy(), zeros, zeros, context)
    spare = np.where(np.eye(20, dtype=bool), 1000, cost - leave[:, None] - enter)
    assert spare.min() == 0
    assert (spare.min(axis=0).max() == spare.min(axis=1).max() == 0) == bool(seconds)


@pytest.mark.parametrize("seed", seeds(20))
def test_least_setups_by_family(seed):
    shop = ticks(by_family(random_shop(seed, 5, 3, 20, [2, 2, 1]), seed))
    for (job, machine), least in np.ndenumerate(least_setups(shop)):
        others = [a for a in range(5) if a != job and shop.processing[a, machine] != INELIGIBLE]
        assert least == min((shop.setup(machine, a, job) for a in others), default=0)


@pytest.mark.parametrize("seed", seeds(40))
def test_earliest_times_on_calendars_are_those_of_a_job_alone(seed):
    shop = ticks(with_calendars(random_shop(seed, 8, 3, 20, None, ("release", "deterioration")), seed))
    earliest = earliest_times(shop)
    for job, moment in enumerate(shop.release.tolist()):
        for stage in range(3):
            slot = slot_from(shop, job, stage, stage, moment)
            assert (earliest.start[job, stage], earliest.end[job, stage]) == (slot.start, slot.end)
            moment = slot.end
