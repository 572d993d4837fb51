"""The checker, and the timing that it judges, against the rules written out as inequalities."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop
from flowshop import InfeasibleError, Instance
from flowshop.instances.checker import check
from flowshop.instances.decoding import decode
from flowshop.instances.flows import FLOWS
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.timing import time_plan
from tests import brute_force
from tests.shops import ALL_TIMES, random_shop, ticks, tiny_shop

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("flow", FLOWS)
@given(seed=seeds, objective=st.sampled_from(list(OBJECTIVES)), order=st.permutations(range(5)))
def test_timing_is_the_earliest_that_the_rules_allow(flow, seed, objective, order):
    keywords = random_shop(seed, 5, 1 + seed % 4, features=ALL_TIMES, flow=flow, objective=objective)
    shop = ticks(keywords)
    value, schedule = check(shop, time_plan(shop, decode(shop, order)))
    starts = {(slot.job, slot.stage): slot.start * shop.tick for slot in schedule}
    assert starts == brute_force.earliest_starts(keywords, order)
    assert value * shop.value_unit == brute_force.value_of(keywords, order)


@settings(max_examples=300)
@given(seeds)
def test_no_operation_of_an_earliest_schedule_can_move_up(seed):
    keywords = tiny_shop(seed)
    shop, draw = ticks(keywords), random.Random(seed)
    _, schedule = check(shop, time_plan(shop, decode(shop, draw.sample(range(shop.jobs), shop.jobs))))
    if all(slot.end > slot.start for slot in schedule):  # else moving up may just reorder a machine
        slot = schedule.pop(draw.randrange(len(schedule)))
        with pytest.raises(InfeasibleError):
            check(shop, [*schedule, slot._replace(start=slot.start - 1, end=slot.end - 1)])


A1, A2, B1, B2 = ("a", "cut", 1, 0, 2), ("a", "sew", 1, 2, 7), ("b", "cut", 1, 2, 3), ("b", "sew", 1, 7, 8)
ONES = [[1, 1], [1, 1]]


@pytest.mark.parametrize(
    ("fields", "operations", "broken"),
    [
        ({}, [A1, A2, B1], "route b sew"),
        ({}, [A1, A2, B1, B2, B1], "route b cut"),
        ({}, [A1, A2, B1, ("b", "sew", 2, 7, 8)], "machine b sew"),
        ({}, [A1, A2, B1, ("b", "sew", 0, 7, 8)], "machine b sew"),
        ({"processing": [[2, 5], [[None, 1], 1]]}, [A1, A2, B1, B2], "eligibility b cut"),
        ({}, [A1, A2, B1, ("b", "sew", 1, 7, 9)], "processing b sew"),
        (
            {"deterioration_date": [[0, 2], [2, 6]], "deterioration_penalty": ONES},
            None,
            "deterioration b sew",
        ),
        ({"release": [0, 2.5]}, None, "release b cut"),
        ({}, [("a", "cut", 1, -1, 1), A2, B1, B2], "release a cut"),
        ({}, [A1, ("a", "sew", 1, 1.5, 6.5), B1, B2], "precedence a sew"),
        ({"transfer": [1]}, None, "transfer a sew"),
        ({}, [A1, A2, ("b", "cut", 1, 1, 2), B2], "overlap b cut"),
        ({"setups": [None, [[0, 1], [0, 0]]]}, None, "setup b sew"),
        ({"initial_setups": [[0, 3], [9, 9]]}, None, "initial setup a sew"),
        ({}, [A1, ("a", "sew", 1, 4, 9), B1, ("b", "sew", 1, 3, 4)], "permutation b sew"),
        ({"flow": "no-wait"}, None, "no-wait b sew"),
        ({"flow": "blocking"}, [A1, ("a", "sew", 1, 3, 8), B1, ("b", "sew", 1, 8, 9)], "blocking b cut"),
        ({"flow": "no-idle"}, [A1, A2, B1, ("b", "sew", 1, 8, 9)], "no-idle b sew"),
    ],
)
def test_names_the_rule_job_and_stage(fields, operations, broken):
    shop = Instance(**{"processing": [[2, 5], [1, 1]], "jobs": ["a", "b"], "stages": ["cut", "sew"]} | fields)
    with pytest.raises(InfeasibleError) as caught:
        flowshop.check(shop, result=operations or [A1, A2, B1, B2])
    assert f"{caught.value.rule} {caught.value.job} {caught.value.stage}" == broken


def test_coinciding_operations_follow_the_stage_that_tells_them_apart():
    operations = [("1", "1", 1, 0, 0), ("2", "1", 1, 0, 0), ("1", "2", 1, 3, 5), ("2", "2", 1, 0, 3)]
    assert flowshop.check(Instance([[0, 2], [0, 3]]), result=operations, time_limit=0).sequence == ["2", "1"]


def test_the_worked_example_of_xuan_et_al(benchmarks):
    result = flowshop.check(benchmarks / "xuan-example.json", sequence="4 5 1 3 2", time_limit=0)
    assert [operation.end for operation in sorted(result.operations) if operation.stage == "3"] == [
        38,
        54,
        52,
        35,
        50,
    ]
    assert result.value == 1377


@pytest.mark.parametrize(
    ("name", "sequence", "makespan"),
    [
        (
            "SDST10_ta031",
            "30 16 40 0 39 49 25 5 17 29 31 12 35 9 28 7 45 19 33 44 38 10 20 24 4 "
            "37 23 36 13 3 6 14 21 8 1 42 26 43 27 46 15 41 48 22 47 32 18 11 2 34",
            2813,
        ),
        (
            "SDST100_ta034",
            "25 49 12 21 23 43 16 47 9 11 0 2 29 8 45 27 31 13 26 34 19 41 35 14 7 "
            "30 4 48 46 15 44 6 32 1 17 24 3 40 39 36 10 42 28 38 22 37 18 33 5 20",
            4019,
        ),
    ],
)
def test_sequences_of_wang_li_and_ma_table_24(benchmarks, name, sequence, makespan):
    jobs = [int(job) + 1 for job in sequence.split()]
    assert (
        flowshop.check(benchmarks / "sdst" / f"{name}.txt.gz", sequence=jobs, time_limit=0).value == makespan
    )
