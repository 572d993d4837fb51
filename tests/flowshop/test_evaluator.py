"""The evaluator equals the checker, from Python and from numba, and refuses bad indices."""

import copy
import gc
import os
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product

import numba
import numpy as np
import pytest

import flowshop
from flowshop import InputError, Instance
from flowshop.instances import traits
from flowshop.instances.decoding import decode
from flowshop.instances.fields import FIELDS, Shape
from flowshop.instances.flows import FLOWS
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.timing import evaluate
from flowshop.instances.units import to_user
from tests.shops import (
    ALL_TIMES,
    WIDTHS,
    random_shop,
    seeds,
    ticks,
    tiny_plant,
    tiny_shop,
    with_calendars,
    with_skips,
)

IS_THOROUGH = "FLOWSHOP_SEEDS" in os.environ  # then come the kinds of shop that only cost time to compile


def checked(instance, order):
    """The checker's value for the shop that has only these jobs."""
    shop, kept = in_ticks(instance), sorted(order)
    if not kept:
        return 0
    by_job = [field.key for field in FIELDS if field.shape in (Shape.BY_JOB, Shape.BY_OPERATION)]
    part = replace(
        shop,
        job_names=tuple(shop.job_names[job] for job in kept),
        setup_times=shop.setups[:, kept][:, :, kept],
        **{key: getattr(shop, key)[kept] for key in by_job},
    )
    return to_user(evaluate(part, decode(part, [*map(kept.index, order)])).value, shop.value_unit)


def assert_equals_the_checker(keywords, seed):
    shop = Instance(**keywords)
    evaluator = flowshop.evaluator(shop)
    draw = random.Random(seed)
    whole = draw.sample(range(evaluator.jobs), evaluator.jobs)
    for size in {len(whole) - 1, draw.randrange(len(whole))}:
        order, job = whole[:size], whole[size]
        trials = [[*order[:place], job, *order[place:]] for place in range(size + 1)]
        expected = [checked(shop, trial) for trial in trials]
        assert evaluator.value(order) == checked(shop, order)
        assert evaluator.insertions(order, job).tolist() == evaluator.values(trials).tolist() == expected


def test_tiny_plants_with_every_feature_and_objective():
    for seed in seeds(100):
        shop = tiny_plant(seed)
        if IS_THOROUGH or not traits.classic(ticks(shop)):
            assert_equals_the_checker(shop, seed)


@pytest.mark.parametrize("flow", FLOWS)
def test_every_flow_and_objective(flow):
    for seed, objective in product(seeds(5), OBJECTIVES):
        shop = random_shop(seed, 6, 1 + seed % 4, 20, None, ALL_TIMES, objective=objective, flow=flow)
        assert_equals_the_checker(shop, seed)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_more_places_than_lanes(objective):
    for seed in seeds(1):
        flow = random.Random(f"{objective} {seed}").choice(["buffered", "blocking", "no-wait"])
        shop = random_shop(seed, 35, 2, 20, None, ALL_TIMES, objective=objective, flow=flow)
        assert_equals_the_checker(shop, seed)


@pytest.mark.skipif(not IS_THOROUGH, reason="set FLOWSHOP_SEEDS")
@pytest.mark.parametrize("top", WIDTHS.values())
def test_larger_shops_and_times(top):
    for seed in seeds(3):
        assert_equals_the_checker(tiny_shop(seed, top), seed)
        draw = random.Random(seed)
        features = draw.choice([(), (*ALL_TIMES, "deterioration")])
        machines = draw.choice([None, None, [2, 3, 1]])
        shop = random_shop(seed, 35, 3, top, machines, features, objective=draw.choice([*OBJECTIVES]))
        assert_equals_the_checker(shop, seed)
        assert_equals_the_checker(with_skips(shop, seed), seed)
        if top == min(WIDTHS.values()):
            assert_equals_the_checker(with_calendars(shop, seed), seed)


@pytest.mark.parametrize("factor", [0.1, 6])
def test_values_are_in_the_shops_units(factor):
    shop = Instance(np.array([[5, 3], [2, 4], [6, 1]]) * factor, weight=[1, 2, 0.5])
    for objective in "makespan", "weighted-completion":
        evaluator = flowshop.evaluator(shop, objective=objective)
        value = flowshop.check(evaluator.shop, sequence=evaluator.names([2, 0, 1]), time_limit=0).value
        assert evaluator.value([2, 0, 1]) == evaluator.insertions([2, 1], 0)[1] == value
        assert evaluator.values([[2, 0, 1]]).tolist() == [value]


@pytest.fixture(scope="module")
def small():
    """In the order 0 1 2 its makespan is 14."""
    return flowshop.evaluator(Instance([[5, 3], [2, 4], [6, 1]], jobs=["a", "b", "c"]))


def test_orders_of_any_kind(small):
    frozen = np.arange(3)
    frozen.setflags(write=False)
    orders = range(3), (0, 1, 2), [*frozen], frozen, frozen.astype(np.uint8), np.array([2, 1, 0])[::-1]
    assert [small.value(order) for order in orders] == [14] * len(orders)
    assert small.values(np.array([[0, 2], [1, 1], [2, 0]], ">i2").T).tolist() == [14, 16]
    assert small.values(np.zeros((0, 3))).tolist() == []
    assert (small.indices("c a b"), small.names([2, 0])) == ([2, 0, 1], ["c", "a"])


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("value", [[1, 2, 3]], r"order\[2\]: expected a job's index, from 0 to 2, found 3"),
        ("value", [np.array([0, -1])], r"order\[1\]: .* found -1"),
        ("value", [[0, 1, 2, 1]], r"order\[3\]: job 1 is repeated from order\[1\]"),
        ("value", [np.array([1, 1])], "repeated"),
        ("value", [[2**70]], r"order\[0\]"),
        ("value", [np.array([2**63], np.uint64)], r"order\[0\]"),
        ("value", [[0, 1.0]], r"order\[1\]: .* found 1.0"),
        ("value", [np.zeros(1)], r"order\[0\]"),
        ("value", [["a"]], "found 'a'"),
        ("value", [np.zeros((1, 1), int)], r"order\[0\]"),
        ("value", [{0, 1}], "expected a list or an array"),
        ("value", [None], "expected a list or an array"),
        ("values", [[0, 1]], "2-D"),
        ("values", [[[0, 1], [2]]], "different lengths"),
        ("values", [[[0.5, 1]]], "whole numbers"),
        ("values", [[[0, 1], [2, 2]]], r"orders\[1\]\[1\]: job 2 is repeated"),
        ("insertions", [[0, 1], 1], r"job: 1 is in the order already, at order\[1\]"),
        ("insertions", [[0, 1, 2], 0], "already"),
        ("insertions", [[0], -1], "job: expected"),
        ("insertions", [[0], 2**70], "job: expected"),
        ("insertions", [[0], 1.0], "job: expected"),
        ("insertions", [[7], 1], r"order\[0\]"),
        ("insertions", [None, 1], "expected a list or an array"),
    ],
)
def test_bad_indices_are_named_and_do_no_harm(small, method, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(small, method)(*arguments)
    assert small.value([0, 1, 2]) == 14


def test_compiled_code_takes_any_shop_without_compiling_again(small):
    @numba.njit
    def ask(evaluator, order, job):
        rows = order.reshape(1, -1)
        return (
            evaluator.jobs,
            evaluator.value(order),
            evaluator.values(rows),
            evaluator.insertions(order, job),
        )

    order = np.array([2, 0])
    for evaluator in small, flowshop.evaluator(small.shop, objective="weighted-completion", flow="blocking"):
        jobs, value, values, insertions = ask(evaluator, order, 1)
        assert (jobs, value, *values) == (3, *[checked(evaluator.shop, [2, 0])] * 2)
        assert insertions.tolist() == evaluator.insertions(order, 1).tolist()
    assert len(ask.signatures) == 1
    for bad, job in ([0, 3], 1), ([0, 0], 1), ([0, 1], 1), ([0, 1], -1):
        with pytest.raises(InputError, match="each at most once"):
            ask(small, np.array(bad), job)


def test_compiled_code_keeps_an_evaluator_from_a_closure_alive():
    evaluator = flowshop.evaluator(Instance([[0.5, 0.3], [0.2, 0.4]]))
    value = numba.njit(lambda first: evaluator.value((first, 1 - first)))
    assert value(0) == 1.2
    evaluator = None
    gc.collect()
    assert value(1) == 1.0


def test_copies_and_threads_get_the_same_values(small):
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(3), (20_000, 1)), axis=1)
    expected = small.values(orders)
    with ThreadPoolExecutor(4) as pool:
        evaluators = small, small, copy.deepcopy(small), pickle.loads(pickle.dumps(small))
        assert all(
            (found == expected).all() for found in pool.map(lambda own: own.values(orders), evaluators)
        )
