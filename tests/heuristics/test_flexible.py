"""The kernels of flexible shops: whatever value they give a plan, the checker gives too."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from flowshop.heuristics.common import random as chance
from flowshop.heuristics.flexible import dispatch, justify, requeue
from flowshop.heuristics.flexible.queues import floor_of
from flowshop.hybrid.first import first_plan
from flowshop.instances.kernels.flexible import flexible_data
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.schedule import Plan
from flowshop.instances.timing import evaluate
from tests.shops import ALL_TIMES, random_shop, ticks

seeds, tops = st.integers(0, 10**6), st.sampled_from([2, 20, 10**10])


def flexible(seed, top, identical=False):
    random = np.random.default_rng(seed)
    jobs, machines = int(random.integers(1, 14)), random.integers(1, 4, 3).tolist()
    if identical:
        features = ("release", "transfer", *["setups", "initial_setups"] * (identical == "with setups"))
        keywords = random_shop(seed, jobs, 3, top, None, features)
        if "setups" in keywords:
            keywords["setups"] = [keywords["setups"][0]] * 3
        keywords |= {"machines": machines, "permutation": False}
    else:
        features = (*ALL_TIMES, *["deterioration"] * (seed % 2))
        keywords = random_shop(
            seed, jobs, 3, top, machines, features, objective=list(OBJECTIVES)[seed % 3], permutation=False
        )
    shop = ticks(keywords)
    return shop, flexible_data(shop), chance.new_state(random)


@given(seeds, tops, st.sampled_from([False, "with setups"]))
def test_sequences_from_one_end_and_from_both(seed, top, identical):
    shop, data, state = flexible(seed, top, identical)
    split = shop.jobs // 2 if data.makespan and not shop.deteriorates else shop.jobs
    chain = dispatch.new_chain(shop, dispatch.Genes(np.arange(shop.jobs), np.full(3, 4)), split, state)
    least = dispatch.anneal(data, chain, 2**62, top, 0.5, 200)
    for genes in chain.current, chain.best:
        value, plan = dispatch.plan_of(data, genes, chain.decoded)
        assert value == evaluate(shop, plan).value
    assert least == value


@given(seeds, tops)
def test_queues_after_moves_and_undoing(seed, top):
    shop, data, state = flexible(seed, top)
    floor, record = (
        floor_of(shop, first_plan(shop)),
        requeue.Record(*np.zeros((3, 3, shop.jobs), np.int64)),
    )
    tails = np.zeros_like(floor.end)
    least = requeue.anneal(
        data, floor, tails, requeue.Mix(0.4, 0.5, 0.2, 2), record, 2**62, 3.0 * top, 500, state
    )
    assert least == evaluate(shop, Plan(record.place.argsort(axis=1), record.machine)).value
    ends = floor.end.copy()
    fresh = floor_of(shop, Plan(floor.place.argsort(axis=1), floor.machine))
    requeue.anneal(data, fresh, tails, requeue.Mix(0.4, 0.5, 0.2, 2), record, 0, 1.0, 0, state)
    assert (fresh.end == ends).all()


@given(seeds, tops)
def test_justified_lists(seed, top):
    shop, data, state = flexible(seed, top, identical=True)
    lists = justify.new_lists(data, first_plan(shop).order, state)
    least = justify.anneal(data, lists, 2**62, 0.0, 1e18, 100)
    value, plan = justify.plan_of(data, lists)
    assert evaluate(shop, plan).value == value <= least
