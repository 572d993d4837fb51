import subprocess
import sys

import pytest

import flowshop
from flowshop import Instance
from tests import brute_force
from tests.shops import random_shop, seeds, tiny_plant, tiny_shop, tiny_shop_with_ties


@pytest.mark.parametrize("seed", seeds(150))
def test_proves_tiny_shops(seed, without_enumeration):
    keywords = tiny_shop(seed)
    result = flowshop.solve(Instance(**keywords), time_limit=600, threads=1 + seed % 2)
    assert (result.status, result.value) == ("optimal", brute_force.optimum(keywords))


@pytest.mark.usefixtures("one_highs_process")
@pytest.mark.parametrize("seed", seeds(60))
def test_proves_the_second_objective_of_tiny_shops(seed, without_enumeration):
    keywords, then = tiny_shop_with_ties(seed)
    first, second = brute_force.optima(keywords, then)
    method = ["auto", "cpsat", "milp"][seed % 3]
    result = flowshop.solve(Instance(**keywords), then=then, method=method, time_limit=600, threads=1)
    assert (result.value, result.bound, *result.then) == (first, first, then, second, second)


@pytest.mark.parametrize("seed", seeds(60))
def test_proves_tiny_plants(seed, without_enumeration):
    keywords = tiny_plant(seed)
    result = flowshop.solve(Instance(**keywords), time_limit=600, threads=1 + seed % 2)
    assert (result.status, result.value) == ("optimal", brute_force.optimum(keywords))


def test_a_plant_that_stops_as_a_whole_is_proven_as_its_classic_shop():
    """The optimum of ta001 is 1278 minutes of work: two days of eight hours, and 318 minutes."""
    shifts = [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]
    shop = Instance(
        flowshop.read("ta001").processing, shifts=shifts, origin="2027-03-01T06:00", time_unit="min"
    )
    result = flowshop.solve(shop, time_limit=600)
    assert (result.value, result.bound) == (2 * 24 * 60 + 318,) * 2


@pytest.mark.parametrize("method", ["branch", "neh"])
def test_a_method_that_cannot_take_a_plant_says_so(method):
    with pytest.raises(
        flowshop.InputError, match=r"without shifts, downtime or skipped stages.*auto, search, cpsat"
    ):
        flowshop.solve(Instance([[1, None]]), method=method)


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp"])
def test_the_worked_example_of_xuan_et_al(benchmarks, method):
    result = flowshop.solve(benchmarks / "xuan-example.json", method=method, time_limit=600, threads=1)
    assert (result.value, result.bound) == (1236, 1236)


def test_check_gives_the_true_gap():
    result = flowshop.check("ta001", sequence=range(1, 21), time_limit=600)
    assert (result.value, result.bound, result.status) == (1448, 1278, "feasible")


@pytest.mark.parametrize("method", ["cpsat", "milp"])
def test_a_shop_too_large_for_a_model_gets_the_start_and_a_reason(method):
    shop = Instance(**random_shop(0, 200, 10, features=["setups"]))
    result = flowshop.solve(shop, method=method, iterations=5, time_limit=600)
    assert 0 < result.gap < 0.4
    assert result.notes[0].startswith(
        f"{method} did not run: its model of 200 jobs on 10 machines is too large"
    )


def test_a_method_that_does_not_apply_names_those_that_do():
    with pytest.raises(
        flowshop.InputError, match=r"branch needs a permutation shop.*auto, search, cpsat, milp"
    ):
        flowshop.solve(Instance([[1]], machines=[2]), method="branch")


def test_a_method_that_cannot_break_ties_says_so_before_it_runs():
    with pytest.raises(flowshop.InputError, match=r"hls needs a single objective.*auto, search, cpsat"):
        flowshop.solve("ta001", method="hls", then="weighted-completion", time_limit=600)


def test_an_objective_cannot_break_its_own_ties():
    with pytest.raises(flowshop.InputError, match="makespan cannot break its own ties"):
        flowshop.solve("ta001", then="makespan")


def run_python(script):
    return subprocess.check_output([sys.executable, "-c", script], text=True).strip()


def test_a_small_permutation_shop_imports_no_solver():
    script = """if True:
        import sys, flowshop
        result = flowshop.solve(flowshop.Instance(flowshop.read("ta021").processing[:11]), time_limit=600)
        print(result.status, {"ortools", "pyomo", "highspy"} & set(sys.modules))
    """
    assert run_python(script) == "optimal set()"


@pytest.mark.parametrize("methods", [("cpsat", "milp"), ("milp", "cpsat")])
def test_the_solvers_import_in_either_order_and_print_nothing(methods):
    script = f"""if True:
        import flowshop, multiprocessing
        shop = flowshop.Instance([row[:4] for row in flowshop.read("ta021").processing[:6]], flow="blocking")
        results = [flowshop.solve(shop, method=method, time_limit=600) for method in {methods}]
        assert multiprocessing.get_start_method(allow_none=True) is None
        print(*(result.history[-1].source for result in results))
    """
    assert run_python(script) == " ".join(methods)
