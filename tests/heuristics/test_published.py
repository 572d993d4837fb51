"""The papers' algorithms: their worked examples, their operators, and whole runs."""

import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowshop
from flowshop import InputError, Instance
from flowshop.heuristics.published import bee_colony, evaluators, hbv, hcbbo, hls, idabc, neh, operators
from flowshop.instances.decoding import decode
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.timing import evaluate
from tests import brute_force
from tests.shops import ALL_TIMES, new_context, random_shop, ticks

seeds = st.integers(0, 10**6)
KINDS = {
    "makespan": {"features": ALL_TIMES},
    "tardiness": {"features": ALL_TIMES, "objective": "weighted-tardiness"},
    "no-wait": {"features": ("setups", "initial_setups", "transfer"), "flow": "no-wait"},
    "flexible": {
        "features": (*ALL_TIMES, "deterioration"),
        "machines": [3, 1, 2],
        "objective": "weighted-completion",
    },
}
KINDS |= {
    prefix + objective: KINDS[like] | {"objective": objective}
    for prefix, like in (("", "tardiness"), ("flexible ", "flexible"))
    for objective in ("max-tardiness", "weighted-late-jobs")
}


def run(shop, method, iterations=20, **options):
    return flowshop.solve(
        shop, **{"threads": 1, "time_limit": 600} | options, method=method, iterations=iterations
    )


def test_the_three_jobs_of_wang_li_and_ma():
    """Tables 1 and 2, and the makespan of Figure 1."""
    setups = [
        [[0, 2, 3], [2, 0, 4], [3, 4, 0]],
        [[0, 3, 1], [1, 0, 3], [3, 2, 0]],
        [[0, 2, 4], [3, 0, 8], [6, 7, 0]],
    ]
    shop = Instance([[2, 4, 3], [3, 2, 1], [1, 5, 2]], setups=setups)
    assert flowshop.check(shop, sequence=[3, 1, 2], time_limit=0).value == 20


def test_the_largest_order_value_rule_of_wang_and_li():
    keys, order, ranked = np.array([1.36, 3.85, 2.55, 0.63, 2.68, 0.82]), np.zeros(6, int), np.zeros(6)
    hcbbo.to_sequence(keys, False, order, ranked)
    assert (order + 1).tolist() == [4, 1, 3, 6, 2, 5]  # their Table 1
    hcbbo.to_sequence(keys, True, order, ranked)
    assert (order + 1).tolist() == [2, 5, 3, 1, 6, 4]  # their text: the jobs by falling key


@given(
    st.lists(st.sampled_from([0.0, 1.0, 1.0 + 2e-16, 2.5, 4.0]), min_size=6, max_size=6),
    st.permutations(range(6)),
    st.booleans(),
)
def test_the_inverse_mapping_holds_even_with_equal_keys(keys, wanted, of_jobs):
    keys, order, ranked = np.array(keys), np.zeros(6, int), np.zeros(6)
    hcbbo.to_sequence(keys, of_jobs, order, ranked)
    hcbbo.to_keys(np.array(wanted), of_jobs, ranked, keys)
    hcbbo.to_sequence(keys, of_jobs, order, ranked)
    assert order.tolist() == wanted


def test_crossover_keeps_the_tail_and_repairs_the_head():
    child = np.zeros(6, int)
    bee_colony.cross(np.array([0, 1, 2, 3, 4, 5]), np.array([4, 1, 3, 0, 5, 2]), 3, child, np.zeros(6, int))
    assert child.tolist() == [0, 1, 2, 3, 4, 5]
    bee_colony.cross(np.array([4, 1, 3, 0, 5, 2]), np.array([0, 3, 1, 2, 4, 5]), 3, child, np.zeros(6, int))
    assert child.tolist() == [4, 3, 1, 0, 5, 2]


@kernel
def _ask(evaluator, order, job, barred):
    return evaluators.best_place(evaluator, order, job, barred)


@pytest.mark.parametrize("kind", KINDS)
@given(seed=seeds, barred=st.integers(-1, 5))
def test_evaluators_agree_with_the_plain_decoder_and_checker(kind, seed, barred):
    shop = ticks(random_shop(seed, 35 if seed % 10 == 0 else 6, 3, **KINDS[kind]))
    job, *rest = random.Random(seed).sample(range(shop.jobs), shop.jobs)
    evaluator = evaluators.evaluator_of(shop, new_context(shop).shared, np.zeros(1, int))
    values = {
        t: evaluate(shop, decode(shop, [*rest[:t], job, *rest[t:]])).value
        for t in range(shop.jobs)
        if t != barred
    }
    best = min(values, key=values.get)
    assert _ask(evaluator, np.array(rest), job, barred) == (best, values[best])


def test_the_kernel_decodes_the_example_of_xuan_et_al(benchmarks):
    shop = in_ticks(flowshop.read(benchmarks / "xuan-example.json"))
    evaluator = evaluators.evaluator_of(shop, new_context(shop).shared, np.zeros(1, int))
    assert _value(evaluator, np.array([3, 4, 0, 2, 1])) == 1377


@kernel
def _value(evaluator, order):
    return evaluators.value(evaluator, order)


@kernel
def _hbv_moves(distance, relinked, guide, moved, length, path, places):
    hbv.relink(distance, relinked, guide, path, places)
    return hbv.move_best_block(distance, moved, length, False)


@given(seeds, st.permutations(range(7)), st.permutations(range(7)), st.integers(1, 4))
def test_hbvs_constant_time_moves_find_the_best(seed, order, guide, length):
    distance = np.random.default_rng(seed).integers(1, 1000, (8, 8))

    def span(jobs):
        return distance[[7, *jobs], [*jobs, 7]].sum()

    path, between = list(order), []
    for k, job in enumerate(guide):
        if path[k] != job:
            path[path.index(job)], path[k] = path[k], job
            between += [list(path)] * (path != guide)
    rests = [(first, order[:first] + order[first + length :]) for first in range(8 - length)]
    moves = [
        rest[:t] + order[first : first + length] + rest[t:]
        for first, rest in rests
        for t in range(8 - length)
        if t != first
    ]
    relinked, moved = np.array(order), np.array(order)
    change = _hbv_moves(distance, relinked, np.array(guide), moved, length, *np.zeros((2, 7), int))
    assert relinked.tolist() == min(between, key=span, default=order)
    assert span(moved) == span(order) + change == min(map(span, moves))


@kernel
def _perturb(heavy, light, state):
    hls.heavy_perturbation(heavy, state)
    operators.point_insert(light, state)


def test_the_perturbations_of_hls_reach_exactly_their_neighbours():
    state, heavy, light = np.zeros(1, np.uint64), set(), set()
    for _ in range(200):
        orders = np.tile(np.arange(4), (2, 1))
        _perturb(*orders, state)
        heavy.add("".join(map(str, orders[0])))
        light.add("".join(map(str, orders[1])))
    assert heavy == {"2013", "2301", "3012", "0312"}
    assert light == {"1023", "1203", "1230", "0213", "0231", "0132"}


def test_neh_gives_the_published_makespans():
    assert [run(name, "neh").value for name in ("ta001", "ta002", "ta011")] == [1286, 1365, 1680]


@pytest.mark.parametrize(
    ("objective", "order"),
    [
        ("makespan", [2, 1, 0]),
        ("weighted-completion", [1, 0, 2]),
        ("weighted-tardiness", [1, 2, 0]),
        ("weighted-late-jobs", [1, 2, 0]),
        ("max-tardiness", [2, 1, 0]),
    ],
)
def test_the_priority_order_of_neh(objective, order):
    keywords = {"processing": [[1], [2], [3]], "due": [None, 8, 5], "weight": [1, 4, 1]}
    assert neh.priority_order(ticks(keywords | {"objective": objective})).tolist() == order


@pytest.mark.parametrize(
    ("method", "kind"),
    [
        *[
            ("hls", "makespan"),
            ("hls", "flexible"),
            ("hcbbo", "tardiness"),
            ("hbv", "no-wait"),
            ("ig", "tardiness"),
            ("ig", "max-tardiness"),
            ("hcbbo", "weighted-late-jobs"),
            ("hls", "flexible max-tardiness"),
            ("idabc", "flexible weighted-late-jobs"),
        ],
        *[(method, "flexible") for method in ("idabc", "ga", "vns")],
    ],
)
def test_finds_the_best_sequence_of_small_shops_and_repeats(method, kind):
    for jobs in 1, 2, 3, 5:
        keywords = random_shop(jobs, jobs, 3, **KINDS[kind])
        shop = ticks(keywords)
        best = (
            min(evaluate(shop, decode(shop, order)).value for order in permutations(range(jobs)))
            * shop.value_unit
        )
        assert run(Instance(**keywords), method, 100).value == best
        assert "flexible" in kind or best == brute_force.optimum(keywords)
    shop = Instance(**random_shop(0, 25, 3, **KINDS[kind]))
    first, again = run(shop, method, 3), run(shop, method, 3)
    assert (first.operations, first.iterations) == (again.operations, 3)
    assert {step.source for step in first.history}.isdisjoint({"first", "search", "sequences", "queues"})


def test_greedy_improves_on_its_random_start():
    shop = Instance(**random_shop(0, 25, 3, **KINDS["flexible"]))
    assert run(shop, "greedy", 200).value < run(shop, "greedy", 1).value


def test_the_bounds_own_tour_is_kept_from_a_published_method():
    assert run("ta081", "hbv", 1, flow="no-wait").value > 1.01 * 10675


@pytest.mark.parametrize(
    "params",
    [
        {"local_search": "swap"},
        {"local_search": "exchange"},
        {"neh_start": "false"},
        {"heavy_global": True},
        {"population": "3"},
        {"reset_counter": True},
    ],
)
def test_parameters_change_the_run_and_are_reported(params):
    plain, changed = run("ta051", "hls", 5), run("ta051", "hls", 5, params=params)
    assert plain.sequence != changed.sequence
    assert {key for key in plain.params if plain.params[key] != changed.params[key]} == set(params)
    assert list(plain.params.values())[:5] == [20, 4, 0.3, 6, 15]


@pytest.mark.parametrize(
    ("method", "kind", "reading"),
    [
        (hcbbo, "tardiness", {"keys": "positions"}),
        (hcbbo, "tardiness", {"migration_draw": "habitat"}),
        (hcbbo, "tardiness", {"losing_mutation": False}),
        (hcbbo, "tardiness", {"perturbed_elites": "compete"}),
        (hbv, "no-wait", {"losing_blocks": False}),
        (hbv, "no-wait", {"elite_replaces": "worst"}),
        (hbv, "no-wait", {"vns_lengths": "every"}),
        (idabc, "flexible", {"child_replaces": "own"}),
    ],
)
def test_each_reading_is_another_algorithm(method, kind, reading):
    shop = ticks(random_shop(0, 30, 6, **KINDS[kind] | ({"machines": [2] * 6} if kind == "flexible" else {})))
    common = {"restart_after": 0, "mutation": 0} if method is hcbbo else {}  # it perturbs, and is quick

    def best(seed, params):
        context = replace(new_context(shop), seed=seed, iterations=10, parameters=method.Parameters(**params))
        method.solve(shop, context)
        return context.shared.best.value

    assert any(best(seed, common) != best(seed, common | reading) for seed in range(20))


@pytest.mark.parametrize(
    ("method", "params", "message"),
    [
        ("hls", {"populaton": 3}, "did you mean 'population'"),
        ("hls", {"population": 2.5}, "a whole number from 1 to 1,000"),
        ("hls", {"mutation": "lots"}, "a number from 0 to 1"),
        ("hls", {"neh_start": "maybe"}, "choose from true, false"),
        ("search", {"population": 3}, "search has no parameters"),
        ("hbv", {}, "hbv needs a no-wait shop.*choose from auto, .* hls"),
    ],
)
def test_refusals(method, params, message):
    with pytest.raises(InputError, match=message):
        run("ta001", method, params=params)
