"""The enumeration of tiny shops, against the brute force, with which it shares no code."""

import subprocess
import sys

import pytest

import flowshop
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.timing import evaluate
from flowshop.models.enumeration import size_limits, solver
from tests import brute_force
from tests.shops import (
    ALL_TIMES,
    WIDTHS,
    new_context,
    random_shop,
    seeds,
    ticks,
    tiny_plant,
    tiny_shop,
)


def enumerated(shop, start=None):
    context = new_context(shop, start=start)
    solver.enumerate_schedules(shop, context)
    assert evaluate(shop, context.shared.best.plan).value == context.shared.best.value
    return context.shared


@pytest.mark.parametrize("seed", seeds(60, first=1000))
def test_both_objectives_meet_brute_force(seed, monkeypatch):
    """Beams that start with one node drop nodes even here, and their bounds must hold too."""
    monkeypatch.setattr(solver, "FIRST_WIDTH", 1)
    keywords = (
        tiny_plant(seed, ["due"]) if seed % 2 else tiny_shop(seed, WIDTHS[64 if seed % 8 else 16], ["due"])
    )
    then = list(OBJECTIVES)[seed % len(OBJECTIVES)]
    shop = ticks(keywords).in_plain_units()
    first = enumerated(shop)
    capped = shop.capped(first.best.value, OBJECTIVES[then])
    second = enumerated(capped, evaluate(capped, first.best.plan))
    assert (first.best.value, second.best.value) == (first.bound, second.bound)
    assert (first.bound, second.bound) == brute_force.optima(keywords, then)


def test_with_too_little_work_it_leaves_a_true_bound(monkeypatch):
    keywords = random_shop(3, 6, 4, features=ALL_TIMES, objective="weighted-completion")
    monkeypatch.setattr(solver, "FIRST_WIDTH", 1)
    monkeypatch.setattr(size_limits, "WORK", 30 * 6 * 4)
    shared = enumerated(ticks(keywords).in_plain_units())
    assert 0 < shared.bound < brute_force.optimum(keywords) <= shared.best.value


def test_a_shop_of_a_few_jobs_imports_no_compiler_and_no_solver():
    script = """if True:
        import sys, flowshop
        line = flowshop.generate("tardiness", jobs=8, stages=5, seed=1)
        flexible = flowshop.generate("flexible", jobs=4, stages=3, seed=1)
        results = [
            flowshop.solve(line, then="makespan", time_limit=600),
            flowshop.solve(line, flow="no-wait", time_limit=600),
            flowshop.solve(flexible, time_limit=600),
            flowshop.check(line, sequence=line.jobs, time_limit=600).better,
        ]
        print({result.status for result in results}, *{"numba", "scipy", "ortools"} & sys.modules.keys())
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "{'optimal'}"


def test_what_it_leaves_open_goes_to_cpsat_before_any_kernel(monkeypatch):
    keywords = random_shop(2, 4, 3, machines=[2, 1, 2], features=ALL_TIMES, objective="weighted-completion")
    monkeypatch.setattr(size_limits, "WORK", 0)
    result = flowshop.solve(flowshop.Instance(**keywords), time_limit=600, threads=1)
    assert (result.status, result.value) == ("optimal", brute_force.optimum(keywords))
    assert {step.source for step in result.history} == {"first", "cpsat"}
