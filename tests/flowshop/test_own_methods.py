"""A function of the user's runs in `solve` and `bench` like a method of ours."""

import json
import runpy
import sys
import threading
from pathlib import Path

import numba
import numpy as np
import pytest

import flowshop
from flowshop import InfeasibleError, InputError, Instance
from tests.shops import ALL_TIMES, random_shop

# Its orders 2 1 0, 0 1 2 and 1 0 2 have the makespans 16, 14 and 14. Its optimum is 14.
SHOP = Instance([[5, 3], [2, 4], [6, 1]])
BACKWARD = list(range(19, -1, -1))  # in ta001 it has the makespan 1473, and the jobs in order 1448


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solve(method, shop=SHOP, **options):
    return flowshop.solve(shop, method=method, **{"time_limit": 0, "threads": 1} | options)


def own_values(history, name):
    return [value for _, value, _, source in history if source == name]


@pytest.mark.parametrize("answer", [[2, 1, 0], np.array([2, 1, 0]), [3, 2, 1], ("3", "2", "1"), "3 2 1"])
def test_indices_and_names(answer):
    for method in lambda shop: answer, lambda shop, report: report(answer):
        result = solve(method)
        assert (result.method, result.sequence, result.value) == ("<lambda>", ["3", "2", "1"], 16)
        assert 0 < result.bound <= 14


def test_numbers_that_are_names_stay_names():
    assert solve(lambda shop: [0, 1, 2], SHOP.replace(jobs=["2", "1", "0"])).sequence == ["0", "1", "2"]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([0, 1], "the index 2 is missing"),
        ([0, 1, 2, 2], "an index is repeated"),
        ([1, 2, 4], "no job '4'"),
        ([], "job 1 and 2 more are missing"),
        (7, "operations"),
    ],
)
def test_a_bad_schedule_is_refused(answer, message):
    for method in lambda shop: answer, lambda shop, report: report(answer):
        with pytest.raises(InputError, match=message):
            solve(method)


def test_a_schedule_keeps_its_own_times_and_is_checked():
    operations = flowshop.check(SHOP, sequence="1 2 3", time_limit=0).operations

    def shifted(shop, by):
        return [own._replace(start=own.start + by, end=own.end + by) for own in operations]

    assert solve(shifted, params={"by": 2}).value == 16
    with pytest.raises(InfeasibleError):
        solve(shifted, params={"by": -1})


def test_reports_make_the_curve_and_the_best_one_counts():
    def mine(shop, report):
        order = BACKWARD.copy()
        for _ in range(3):
            report(order)
            order.reverse()  # which must not change what was reported
        return BACKWARD

    updates = []
    result = solve(mine, "ta001", on_progress=updates.append)
    assert (own_values(result.history, "mine"), result.value) == ([1473, 1448], 1448)
    assert [update.result().sequence[0] for update in updates[:2]] == ["20", "1"]

    flowshop.bench("ta001", methods=mine, time_limit=0, workers=1, out="runs.jsonl")
    assert own_values(json.loads(Path("runs.jsonl").read_text())["history"], "mine") == [1473, 1448]


def test_a_record_rebuilds_the_decoded_schedule_of_a_flexible_shop():
    shops = [Instance(**random_shop(seed, 6, 2, 9, [3, 2], ALL_TIMES), name=str(seed)) for seed in range(6)]
    flowshop.bench(shops, methods=lambda shop: shop.jobs, time_limit=0, workers=1, out="runs.jsonl")
    for shop, line in zip(shops, Path("runs.jsonl").read_text().splitlines(), strict=True):
        record = json.loads(line)
        assert flowshop.check(shop, result=record, time_limit=0).value == record["value"]


def test_it_gets_what_it_names_and_keeps_its_own_defaults():
    seen = {}

    def mine(shop, time_limit, seed, iterations, threads=None, start=None, report=False, **others):
        seen.update(locals())
        return shop.jobs

    result = solve(mine, seed=5, iterations=9, params={"size": 3, "table": np.zeros(2)})
    names = "time_limit", "seed", "iterations", "threads", "start", "report"
    assert [seen[name] for name in names] == [0, 5, 9, 1, None, False]
    assert (seen["others"].keys(), json.loads(result.to_json())["params"]["size"]) == ({"size", "table"}, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"params": {"size": 3}}, "unexpected keyword argument 'size'"),
        ({"then": "max-tardiness"}, "then"),
        ({"now": 3, "start": []}, "now"),
        ({}, "returned None"),
    ],
)
def test_what_cannot_work_is_said(options, message):
    with pytest.raises(InputError, match=message):
        solve(lambda shop: None, **options)


def test_it_takes_a_start_from_us_and_we_one_from_it():
    assert solve(lambda shop, start: start, "ta001", time_limit=600, gap=0.5).value == 1286  # that of NEH
    assert solve(lambda shop, start: start, "ta001", start=range(20, 0, -1)).value == 1473
    assert solve(lambda shop: BACKWARD, "ta001", start=range(1, 21)).value == 1448

    result = solve("auto", "ta001", start=lambda shop: BACKWARD, time_limit=600)
    assert (result.history[0][1::2], result.value, result.status) == ((1473, "<lambda>"), 1278, "optimal")


def test_the_time_is_up_at_the_gap_and_at_a_stop():
    stop = threading.Event()

    def mine(shop, report, seconds_left, act):
        assert seconds_left() > 0
        report([2, 1, 0])
        act(report)
        assert seconds_left() == 0

    close = solve(mine, time_limit=600, gap=0.01, params={"act": lambda report: report([0, 1, 2])})
    stopped = solve(mine, time_limit=600, stop=stop, params={"act": lambda _: stop.set()})
    assert (close.status, close.interrupted, stopped.value, stopped.interrupted) == (
        "optimal",
        False,
        16,
        True,
    )


@pytest.mark.parametrize("has_reported", [True, False])
def test_ctrl_c_returns_a_schedule(has_reported):
    def mine(shop, report):
        if has_reported:
            report([2, 1, 0])
        raise KeyboardInterrupt

    result = solve(mine, time_limit=600)
    assert result.interrupted
    assert result.value == 16 if has_reported else "mine had no schedule yet" in result.notes[-1]


def test_the_clock_stands_still_while_it_compiles():
    readings = []

    def mine(shop, seconds_left):
        def probe():
            pass

        @numba.extending.overload(probe)
        def _():  # numba calls this while it compiles
            readings.extend(seconds_left() for _ in range(50))
            return lambda: None

        numba.njit(lambda: probe())()
        return shop.jobs

    solve(mine, time_limit=600)
    assert len(set(readings)) == 1


def test_the_command_takes_a_function(command, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("turning.py").write_text("def by(shop, steps):\n    return shop.jobs[::steps]\n")
    arguments = "solve", "ta001", "--time-limit", 0, "--method"
    result = json.loads(command(*arguments, "turning:by", "--param", "steps=-1", "--json")[1])
    assert (result["method"], result["value"], result["params"]) == ("turning:by", 1473, {"steps": -1})
    for method in "turning:by", "turning:absent", "serch":
        assert command(*arguments, method)[0] == 2


def test_the_example_goes_from_a_heuristic_to_latex(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["own_heuristic.py", "0.2"])
    runpy.run_path(str(Path(__file__).parents[2] / "examples/own_heuristic.py"), run_name="__main__")
    rows = flowshop.report("runs.jsonl").rows
    assert {(row["method"], row["runs"], row["reference"]) for row in rows} == {
        (method, 10, "published") for method in ("late_acceptance", "neh", "ig")
    }
    # The references of these shops are their optima, so each true deviation lies in its proven interval.
    assert all(row["at_least"] - 1e-9 <= row["mean"] <= row["at_most"] + 1e-9 for row in rows)
    tables = Path("tables.tex").read_text()
    assert all(part in tables for part in (r"late\_acceptance", r"at\_most", "Wilcoxon"))
