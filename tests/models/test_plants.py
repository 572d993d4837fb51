"""Bounds on shops with calendars, skips and overdue jobs, against brute force and from a poor start."""

import pytest

from flowshop.hybrid.provers import provers_for
from flowshop.instances import traits
from flowshop.models import engines
from flowshop.models.bounds.classic import ClassicShop
from flowshop.models.bounds.earliest import earliest_times
from tests import brute_force
from tests.models.test_exact import random_starts
from tests.models.test_time_indexed import counted_context
from tests.shops import new_context, random_shop, seeds, ticks, tiny_plant, tiny_shop

NIGHTS = {
    "origin": "2027-03-01",
    "time_unit": "h",
    "shifts": [{"days": "Mon-Sun", "from": "00:00", "to": "08:00"}],
}


def bound_by(engine, shop, looks=60):
    context = counted_context(shop, looks, start=max(random_starts(shop, 4), key=lambda start: start.value))
    engine(shop, context)
    return context.shared.bound * shop.value_unit


@pytest.mark.parametrize("seed", seeds(60))
def test_no_bound_passes_a_plants_optimum(seed):
    keywords = tiny_plant(seed)
    shop, optimum = ticks(keywords), brute_force.optimum(keywords)
    assert max(bound_by(engine, shop) for engine in (engines.quick_bound, engines.time_indexed)) <= optimum
    if traits.has_common_stage(shop) and shop.permutation:
        context = new_context(shop)
        ClassicShop(shop, earliest_times(shop)).run(engines.branch, context)
        assert context.shared.bound * shop.value_unit <= optimum


@pytest.mark.parametrize("seed", seeds(40))
def test_no_bound_passes_the_optimum_with_overdue_jobs(seed):
    keywords = tiny_shop(seed, also=["due"]) | {"origin": "2027-03-01", "time_unit": "min"}
    keywords["objective"] = ["weighted-tardiness", "max-tardiness", "weighted-late-jobs"][seed % 3]
    keywords["due"] = [due and due - 25 for due in keywords["due"]]
    shop, optimum = ticks(keywords), brute_force.optimum(keywords)
    for engine in engines.quick_bound, engines.priced, engines.ends, engines.branch, engines.time_indexed:
        assert not engine.takes(shop) or bound_by(engine, shop) <= optimum, engine.name


@pytest.mark.parametrize(
    ("objective", "optimum"), [("makespan", 56), ("weighted-completion", 180), ("max-tardiness", 56)]
)
def test_the_quick_bound_counts_the_nights(objective, optimum):
    """Six jobs of four hours end at 4, 8, 28, 32, 52 and 56."""
    shop = ticks(NIGHTS | {"processing": [[4]] * 6, "due": [0] * 6, "objective": objective})
    assert bound_by(engines.quick_bound, shop) == optimum


def test_the_prover_of_a_plant_lifts_the_quick_bound():
    keywords = (
        random_shop(1, 7, 3, 6, features=["setups", "weight"], objective="weighted-completion") | NIGHTS
    )
    shop = ticks(keywords)
    [prover] = provers_for(shop)
    assert bound_by(engines.quick_bound, shop) < bound_by(prover, shop, 400) <= brute_force.optimum(keywords)
