import numpy as np
import pytest

import flowshop
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.objectives import OBJECTIVES
from flowshop.models.branch import sets, subsets
from flowshop.models.branch.solver import branch
from flowshop.models.branch.two_ends import TwoEndedTree
from tests import brute_force
from tests.shops import ALL_TIMES, WIDTHS, new_context, random_shop, seeds, ticks


def proves_the_optimum(keywords, threads=1):
    shop = ticks(keywords)
    context = new_context(shop, threads=threads)
    branch(shop, context)
    return context.shared.bound * shop.value_unit == brute_force.optimum(keywords)


@pytest.mark.parametrize("seed", seeds(20))
def test_every_objective_on_several_threads(seed, monkeypatch):
    monkeypatch.setattr(sets, "SLICE_WORK", 12)
    objective = list(OBJECTIVES)[seed % len(OBJECTIVES)]
    assert proves_the_optimum(random_shop(seed, 6, 3, features=ALL_TIMES, objective=objective), 1 + seed % 3)


@pytest.mark.parametrize("seed", seeds(4))
def test_the_widest_lanes(seed):
    assert proves_the_optimum(random_shop(seed, 6, 3, WIDTHS[64], features=ALL_TIMES))


@pytest.mark.parametrize("seed", seeds(6))
def test_both_trees_agree_also_when_memory_is_short(seed, monkeypatch):
    shop = ticks(random_shop(seed, 11, 5, 99, features=ALL_TIMES))
    roomy, cramped, two_ends = (new_context(shop, threads=2) for _ in range(3))
    subsets.SubsetTree(shop, roomy).exhaust(roomy.shared.best.value)
    TwoEndedTree(shop, two_ends).exhaust(two_ends.shared.best.value)
    monkeypatch.setattr(subsets, "MEMORY", 0)
    subsets.SubsetTree(shop, cramped).exhaust(cramped.shared.best.value)
    assert roomy.shared.best.value == cramped.shared.best.value == two_ends.shared.best.value


@pytest.mark.parametrize("tree", [subsets.SubsetTree, TwoEndedTree])
@pytest.mark.parametrize("polls", [0, 1, 3, 6])
def test_a_stopped_tree_reports_its_least_open_bound(tree, polls, monkeypatch):
    shop = in_ticks(flowshop.read("ta017" if tree is TwoEndedTree else "ta007"))
    context = new_context(shop)
    searcher, answers = tree(shop, context), iter([False] * polls)
    monkeypatch.setattr(type(context), "over", lambda _: next(answers, True))
    assert searcher.exhaust(context.shared.best.value) is None
    optimum = 1484 if tree is TwoEndedTree else 1234
    assert (0.8 * optimum if polls else 0) <= context.shared.bound <= optimum


@pytest.mark.parametrize("seed", seeds(20))
def test_the_lags_prove_a_no_idle_optimum(seed):
    features = [feature for place, feature in enumerate(["release", "transfer"]) if seed >> place & 1]
    keywords = random_shop(seed, 2 + seed % 4, 1 + seed % 7, 20, features=features, flow="no-idle")
    assert proves_the_optimum(keywords, threads=1 + seed % 3)


def branched(instance):
    shop = in_ticks(instance)
    context = new_context(shop)
    branch(shop, context)
    return context.shared


def test_taillards_optima():
    optima = [1278, 1359, 1081, 1293, 1235, 1195, 1234, 1206, 1230, 1108, 2724, 2834, 2621]
    runs = [branched(flowshop.read(f"ta{number:03}")) for number in np.r_[1:11, 31:34]]
    assert [(run.best.value, run.bound) for run in runs] == [(value, value) for value in optima]


def test_a_published_proof_with_setups(benchmarks):
    result = flowshop.solve(benchmarks / "sdst/SDST10_ta001.txt.gz", method="branch", time_limit=600)
    assert (result.status, result.value) == ("optimal", 1330)


def test_too_many_jobs_get_a_note():
    run = branched(flowshop.read("ta031").replace(objective="weighted-completion"))
    assert run.notes == ["branch did not run: 50 jobs are too many for its tables"]
