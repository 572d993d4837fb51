import random
from itertools import islice, permutations

import pytest

import flowshop
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.schedule import Plan
from flowshop.instances.timing import evaluate
from flowshop.models.ends import critical, solver, walker
from flowshop.models.ends.both import BothEnds, Tuning
from flowshop.models.ends.network import network_of
from tests import brute_force
from tests.shops import ALL_TIMES, WIDTHS, new_context, random_shop, seeds, ticks


@pytest.fixture(autouse=True)
def short_tuning(monkeypatch):
    monkeypatch.setattr(solver, "FULL_TUNING", Tuning(rounds=4, first_nodes=4, last_nodes=10))
    monkeypatch.setattr(solver, "TRIAL_TUNING", Tuning(rounds=2, first_nodes=4, last_nodes=10))


def small_shop(seed):
    draw = random.Random(f"ends {seed}")
    flow = draw.choice(["buffered", "buffered", "blocking", "blocking", "no-idle"])
    features = [feature for feature in ALL_TIMES if draw.random() < 0.6]
    if flow == "buffered" and draw.random() < 0.2:
        features.append("deterioration")
    objective = draw.choice(["makespan", "makespan", "max-tardiness"])
    top = draw.choice([3, 99, 99, *WIDTHS.values()])
    jobs, stages = draw.randint(2, 6), draw.randint(1, 4)
    return random_shop(seed, jobs, stages, top, features=features, flow=flow, objective=objective)


def exact_shop(seed, jobs):
    """One whose network loses nothing."""
    draw = random.Random(f"exact {seed}")
    objective = draw.choice(["makespan", "makespan", "max-tardiness"])
    features = [feature for feature in ("setups", "initial_setups", "transfer") if draw.random() < 0.7]
    features += ["release"] * (objective == "makespan" and draw.random() < 0.3)
    flow = draw.choice(["buffered", "blocking"])
    return random_shop(seed, jobs, draw.randint(1, 5), 99, features=features, flow=flow, objective=objective)


def worst_start(shop):
    """Of the first 24 sequences."""
    plans = (Plan.of_sequence(shop, list(order)) for order in islice(permutations(range(shop.jobs)), 24))
    return max((evaluate(shop, plan) for plan in plans), key=lambda solution: solution.value)


@pytest.mark.parametrize("seed", seeds(60))
def test_no_bound_on_the_way_passes_the_optimum(seed):
    keywords = small_shop(seed)
    shop = ticks(keywords)
    context = new_context(shop, start=worst_start(shop))
    solver.ends(shop, context)
    assert context.shared.bound * shop.value_unit <= brute_force.optimum(keywords)


@pytest.mark.parametrize("seed", seeds(30))
def test_the_joined_ends_find_and_prove_the_optimum(seed, monkeypatch):
    """On several threads that split at every step, and with ledgers that are far too small."""
    monkeypatch.setattr(walker, "SLICE_WORK", 200)
    monkeypatch.setattr(walker, "LEDGER_BYTES", 16 if seed % 3 == 0 else 2**20)
    keywords = exact_shop(seed, 6)
    shop = ticks(keywords)
    context = new_context(shop, start=worst_start(shop), threads=1 + seed % 2)
    solver.ends(shop, context)
    assert context.shared.bound == context.shared.best.value
    assert context.shared.bound * shop.value_unit == brute_force.optimum(keywords)


@pytest.mark.parametrize("seed", seeds(4))
def test_a_walk_that_is_stopped_proves_nothing_false(seed, monkeypatch):
    monkeypatch.setattr(walker, "SLICE_WORK", 200)
    keywords = exact_shop(seed, 6)
    shop, optimum = ticks(keywords), brute_force.optimum(keywords)
    for polls in range(1, 400, 23):
        context, answers = new_context(shop, start=worst_start(shop)), iter([False] * polls)
        monkeypatch.setattr(
            type(context), "over", lambda own, left=answers: own.shared.closed or next(left, True)
        )
        solver.ends(shop, context)
        assert context.shared.bound * shop.value_unit <= optimum


def test_jobs_that_are_due_late_do_not_hide_the_urgent_ones():
    """The value is that of the five urgent jobs alone, which no bound on all twelve can reach."""
    keywords = random_shop(1, 12, 4, 99, objective="max-tardiness") | {"due": [0] * 5 + [10_000] * 7}
    urgent = keywords | {"processing": keywords["processing"][:5], "due": [0] * 5}
    shop = ticks(keywords)
    context = new_context(shop)
    network = critical.candidates(network_of(shop))[0]
    assert network.required.tolist() == [True] * 5 + [False] * 7
    BothEnds(network, context).tune(Tuning(rounds=30, first_nodes=100, last_nodes=100))
    assert 0.9 <= context.shared.bound * shop.value_unit / brute_force.optimum(urgent) <= 1


def test_a_published_proof_with_setups(benchmarks, monkeypatch):
    monkeypatch.setattr(solver, "FULL_TUNING", Tuning(rounds=30, first_nodes=500, last_nodes=2_000))
    shop = in_ticks(flowshop.read(benchmarks / "sdst/SDST50_ta005.txt.gz"))
    context = new_context(shop, threads=2)
    solver.ends(shop, context)
    assert context.shared.best.value == context.shared.bound == 1526
