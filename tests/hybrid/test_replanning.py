"""Replanning, against a brute force that knows the past, and as a planner meets it."""

import random

import pytest

import flowshop
from flowshop import InputError, Instance, Operation
from flowshop.instances.objectives import OBJECTIVES
from tests import brute_force
from tests.shops import ALL_TIMES, random_shop, seeds, tiny_plant, tiny_shop, with_calendars


def solve(shop, **options):
    return flowshop.solve(shop, **{"time_limit": 600, "threads": 1} | options)


def disturbed(seed):
    """A tiny shop, a random old plan, and a moment. A job may be new, and running work ends otherwise."""
    draw = random.Random(f"past {seed}")
    keywords = (tiny_plant if seed % 4 else tiny_shop)(seed, also=["due"]) | {"flow": "buffered"}
    shop = Instance(**keywords)
    old = flowshop.check(shop, sequence=draw.sample(shop.jobs, len(shop.jobs)), time_limit=0).operations
    now = draw.choice(old).start + draw.choice([0, 1, 1, 5])
    new = draw.choice([None, draw.choice(shop.jobs)])
    if all(operation.start >= now for operation in old if operation.job == new):
        old = [operation for operation in old if operation.job != new]
    old = [o._replace(end=draw.randint(now, o.end + 9)) if o.start < now < o.end else o for o in old]
    return keywords, old, now


@pytest.mark.usefixtures("one_highs_process")
@pytest.mark.parametrize("seed", seeds(90))
def test_tiny_shops_meet_brute_force(seed, request):
    keywords, old, now = disturbed(seed)
    rows = [
        (int(job) - 1, int(stage) - 1, machine - 1, start, end) for job, stage, machine, start, end in old
    ]
    then = random.Random(seed).choice([name for name in OBJECTIVES if name != keywords["objective"]])
    first, second = brute_force.optima(keywords, then, (now, rows))
    method = ["auto", "cpsat", "milp"][seed % 3]
    enumerated = solve(Instance(**keywords), start=old, now=now, then=then)
    assert (enumerated.value, enumerated.bound, enumerated.then) == (first, first, (then, second, second))

    request.getfixturevalue("without_enumeration")
    result = solve(
        Instance(**keywords), start=old, now=now, method=method, then=then if seed % 5 < 2 else None
    )
    assert (result.value, result.bound, result.now) == (first, first, now)
    assert result.then in (None, (then, second, second))
    assert {o for o in result.operations if o.start < now} == {o for o in old if o.start < now}
    assert flowshop.check(result.shop, result=result.to_dict(), time_limit=0).value == first


@pytest.mark.parametrize("seed", seeds(3))
def test_the_search_keeps_the_order_that_the_past_has_set(seed):
    """The checker refuses a result in which a job that skips the first stage overtakes one that has begun."""
    keywords = with_calendars(
        random_shop(seed, 7, 4, features=ALL_TIMES, objective="weighted-completion"), seed
    )
    for job, row in enumerate(keywords["processing"]):
        row[job % 3] = None
    shop = Instance(**keywords)
    old = flowshop.check(shop, sequence=shop.jobs, time_limit=0).operations
    now = sorted(operation.start for operation in old)[5]
    rows = [(int(job) - 1, int(stage) - 1, 0, start, end) for job, stage, _, start, end in old]
    result = solve(shop, start=old, now=now, method="search", iterations=3000)
    assert result.value == brute_force.optimum(keywords, (now, rows))


def line(times, **fields):
    """One machine, and jobs named by letters."""
    return Instance([[time] for time in times.values()], jobs=list(times), **fields)


def plan(*rows):
    return [Operation(job, "1", 1, start, end) for job, start, end in rows]


def starts(result):
    return {operation.job: operation.start for operation in result.operations}


def test_a_begun_setup_counts_only_if_its_job_still_comes_next():
    fields = {"setups": [[[5] * 3] * 3], "objective": "weighted-completion"}
    old = plan(("a", 0, 2), ("b", 7, 9))
    assert starts(solve(line({"a": 2, "b": 2, "c": 2}, **fields), start=old, now=6)) == {
        "a": 0,
        "b": 7,
        "c": 14,
    }
    urgent = solve(line({"a": 2, "b": 2, "c": 2}, weight=[1, 1, 9], **fields), start=old, now=6)
    assert starts(urgent) == {"a": 0, "c": 11, "b": 18}
    assert urgent.changes == (1, 0, [("b", "1", 1, 1, 7, 18)], ["c"], [])
    checked = flowshop.check(urgent.shop, result=urgent)
    assert (checked.better, checked.bound <= urgent.value) == (None, True)
    assert urgent.first_setups == {("1", 1): 6}


def test_a_cancelled_order_moves_nothing_that_gains_nothing():
    old = plan(("a", 0, 4), ("gone", 4, 8), ("c", 8, 12), ("b", 12, 16))
    shop = line({"a": 4, "b": 4, "c": 4}, due=[99] * 3, objective="weighted-tardiness")
    assert solve(shop, start=old, now=1).changes == (1, 2, [], [], ["gone"])
    assert starts(solve(shop, start=old, now=1, then="makespan")) == {"a": 0, "c": 4, "b": 8}


def test_a_cancelled_order_that_is_running_keeps_its_machine():
    result = solve(line({"b": 4}), start=plan(("gone", 0, 8), ("b", 8, 12)), now=1)
    assert starts(result) == {"b": 8}
    assert "gone had begun" in result.notes[0]


def test_a_rush_order_leaves_the_others_in_their_order():
    names = "gfedcb"
    old = plan(*((job, 4 * place, 4 * place + 4) for place, job in enumerate(names)))
    shop = line(
        dict.fromkeys([*sorted(names), "rush"], 4), due=[99] * 6 + [20], objective="weighted-tardiness"
    )
    result = solve(shop, start=old, now=1)
    assert (result.value, result.sequence) == (0, ["g", "f", "e", "d", "rush", "c", "b"])


def test_an_overrun_may_end_between_two_ticks():
    result = solve(line({"a": 10, "b": 20}), start=plan(("a", 0, 12.5), ("b", 10, 30)), now=7)
    assert (result.value, result.status) == (32.5, "optimal")


def test_a_breakdown_under_a_running_operation_is_pointed_out():
    shop = line({"a": 10, "b": 1}, downtime=[[[5, 20]]])
    result = solve(shop, start=plan(("a", 0, 10), ("b", 10, 11)), now=5)
    assert starts(result) == {"a": 0, "b": 20}
    assert "job a at stage 1: enter the real end" in result.notes[0]


def test_dates_carry_over_to_a_shop_with_another_start():
    first = solve(
        line({"a": 2, "b": 1}, origin="2027-03-02", time_unit="h", due=[2, 9], objective="max-tardiness")
    )
    earlier = line({"a": 120, "b": 60}, origin="2027-03-01", time_unit="min")
    for source in first, first.to_dict():
        assert starts(solve(earlier, start=source, now="2027-03-02 01:00")) == {"a": 1440, "b": 1560}


@pytest.mark.parametrize(
    ("old", "options", "message"),
    [
        (None, {}, "now needs the old plan"),
        (["a", "b"], {}, "now needs the old plan"),
        (
            plan(("a", 0, 6), ("b", 4, 8)),
            {},
            "job b, stage 1: it starts at 4, but job a runs on its machine until 6",
        ),
        (plan(("a", 0, 4), ("a", 4, 8)), {}, "job a, stage 1: it stands in the plan twice"),
        (plan(("a", 3, 2)), {}, "before it starts"),
        (plan(("a", 0, 4)), {"now": "2027-03-01"}, "now is a date, and the shop has none"),
        (plan(("a", 0, 4)), {"now": -1}, "now: -1 is negative"),
        (plan(("a", 0, 4)), {"flow": "blocking"}, "cannot be replanned"),
    ],
)
def test_a_past_that_cannot_be(old, options, message):
    with pytest.raises(InputError, match=message):
        solve(line({"a": 4, "b": 4}), **{"start": old, "now": 5} | options)


def test_jobs_that_have_overtaken_need_a_shop_that_allows_it():
    old = [("1", 1, 1, 0, 1), ("2", 1, 1, 1, 2), ("2", 2, 1, 2, 3), ("1", 2, 1, 3, 4)]
    with pytest.raises(InputError, match="set permutation to false"):
        solve(Instance([[1, 1], [1, 1]]), start=old, now=2.5)
    assert solve(Instance([[1, 1], [1, 1]], permutation=False), start=old, now=2.5).value == 4
