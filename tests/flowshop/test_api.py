import json
import threading
from itertools import pairwise

import numpy as np
import pytest

import flowshop
from flowshop import InputError, Instance
from tests import brute_force
from tests.shops import ALL_TIMES, random_shop


def search(shop, **options):
    return flowshop.solve(
        shop, **{"method": "search", "threads": 1, "iterations": 200, "time_limit": 600} | options
    )


def test_the_result_has_the_documented_keys_and_order(capsys):
    result = flowshop.solve(Instance([[5, 3], [2, 4]], name="two", jobs=["a", "b"]))
    document = json.loads(result.to_json())
    assert document == result.to_dict()
    assert list(document.items())[:10] == [
        *{
            "format": 1,
            "instance": "two",
            "objective": "makespan",
            "flow": "buffered",
            "method": "auto",
        }.items(),
        *{"status": "optimal", "value": 10, "bound": 10, "gap": 0.0, "sequence": ["b", "a"]}.items(),
    ]
    assert document["operations"][1] == {"job": "a", "stage": "1", "machine": 1, "start": 2, "end": 7}
    assert list(document["history"][-1]) == ["seconds", "value", "bound", "source"]
    assert {"seconds", "startup_seconds", "seed", "threads"} < set(document)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("seed", range(30))
def test_search_finds_the_optimum_of_small_shops(seed):
    keywords = random_shop(seed, 1 + seed % 7, 1 + seed % 4, features=ALL_TIMES)
    result = search(Instance(**keywords), threads=1 + seed % 2)
    assert result.bound <= result.value == brute_force.optimum(keywords)
    assert (result.status == "optimal") == (result.bound == result.value)


def test_search_reaches_a_published_optimum():
    assert search("ta011", iterations=20_000).value == 1582


def test_iterations_and_a_seed_repeat_exactly():
    first, again, other = (search("ta051", seed=seed) for seed in (1, 1, 2))
    assert first.operations == again.operations != other.operations
    assert (first.iterations, first.bound) == (200, again.bound)


def test_progress_comes_on_the_callers_thread_and_only_improves():
    seen = []
    result = search(
        "ta051", threads=2, on_progress=lambda step: seen.append((step, threading.current_thread()))
    )
    assert seen == [(step, threading.current_thread()) for step in result.history]
    assert all(a.value >= b.value and a.bound <= b.bound for a, b in pairwise(result.history))
    assert result.history[-1][1:3] == (result.value, result.bound)


def test_a_gap_ends_the_run():
    result = search("ta051", gap=0.15, iterations=10**9)
    assert 0 < result.gap <= 0.15
    assert result.iterations < 1000


def test_no_time_at_all_still_gives_a_schedule_and_a_bound():
    result = flowshop.solve("ta051", time_limit=0)
    assert (
        3000
        < result.bound
        < 3850
        < flowshop.check("ta051", result=result, time_limit=0).value
        == result.value
    )


def test_ctrl_c_returns_the_best_schedule():
    def interrupt(step):
        if step.source == "beam" and not raised:
            raised.append(step)
            raise KeyboardInterrupt

    raised = []
    result = search("ta051", iterations=10**9, on_progress=interrupt)
    assert result.interrupted
    assert result.value <= raised[0].value


def test_a_start_is_never_lost(tmp_path):
    good = search("ta051", iterations=3000)
    good.write(tmp_path / "good.json")
    for start in good, good.sequence, tmp_path / "good.json", good.to_dict(), good.operations:
        assert search("ta051", iterations=1, start=start).value <= good.value
    assert "only the start's sequence" in search("ta051", flow="blocking", start=good, time_limit=0).notes[0]
    with pytest.raises(InputError, match=r"good\.json: operation \d+: the shop has no job"):
        search("ta001", start=tmp_path / "good.json")


def test_a_shop_in_tenths_gives_a_tenth():
    times = np.array(flowshop.read("ta021").processing)
    whole, tenths = search(Instance(times)), search(Instance(times / 10))
    assert (tenths.value, tenths.bound, tenths.sequence) == (
        whole.value / 10,
        whole.bound / 10,
        whole.sequence,
    )


def test_check_keeps_the_very_schedule_that_it_is_given():
    operations = [
        ("1", "1", 1, 0.5, 5.5),
        ("2", "1", 1, 6, 8),
        ("1", "2", 1, 6, 9),
        ("2", "2", 1, 9.25, 13.25),
    ]
    result = flowshop.check(Instance([[5, 3], [2, 4]]), result={"operations": operations, "value": 12})
    assert (result.operations, result.value, result.bound, result.status) == (
        operations,
        13.25,
        10,
        "feasible",
    )
    assert result.gap == 3.25 / 13.25
    assert (result.best_value, result.better.status, result.better.sequence) == (10, "optimal", ["2", "1"])
    assert result.to_dict()["better"]["value"] == result.better.history[-1].value == 10
    assert result.notes == [
        "the result gives its value as 12, and here it is 13.25",
        "a schedule of value 10 exists",
    ]


@pytest.mark.parametrize("sequence", ["red door, blue", "'red door' blue", ["red door", "blue"]])
def test_names_with_spaces_in_a_sequence(sequence):
    shop = Instance([[1], [2]], jobs=["blue", "red door"])
    assert flowshop.check(shop, sequence=sequence, time_limit=0).sequence == ["red door", "blue"]


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"time_limit": "5"},
        {"threads": 0},
        {"seed": -1},
        {"seed": 0.5},
        {"gap": 2},
        {"iterations": 0},
        {"method": "best"},
        {"flow": "fast"},
        {"start": 3},
        {"on_progress": 3},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        flowshop.solve("ta001", **options)
