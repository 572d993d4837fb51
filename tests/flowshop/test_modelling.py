import runpy
from pathlib import Path

import highspy
import pyomo.environ as pyo
import pytest
from ortools.sat.python import cp_model

import flowshop
from flowshop import InputError, Instance
from tests import brute_force
from tests.shops import seeds, tiny_shop


def solve_cpsat(built):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(built.model) == cp_model.OPTIMAL
    return solver.objective_value / built.value_scale, built.result(solver, time_limit=0)


def solve_pyomo(built):
    pyo.SolverFactory("appsi_highs").solve(built.model)
    return pyo.value(built.model.objective), built.result(time_limit=0)


@pytest.mark.parametrize("seed", seeds(20))
def test_an_unchanged_model_has_the_shops_optimum(seed):
    keywords = tiny_shop(seed)
    shop, optimum = Instance(**keywords), brute_force.optimum(keywords)
    for objective, result in solve_cpsat(flowshop.cpsat_model(shop)), solve_pyomo(flowshop.pyomo_model(shop)):
        assert (objective, result.value) == (pytest.approx(optimum, abs=1e-3), optimum)


@pytest.mark.parametrize("machines", [1, 2])
@pytest.mark.parametrize("unit", [10, 0.5])
def test_an_added_constraint_is_in_the_users_units_and_keeps_its_times(unit, machines):
    shop = Instance([[5 * unit, 3 * unit], [2 * unit, 4 * unit]], jobs=["a", "b"], machines=[machines, 1])
    sat, milp = flowshop.cpsat_model(shop, horizon=500), flowshop.pyomo_model(shop, horizon=500)
    sat.model.add(sat.start["b", "2"] >= 201 * sat.time_scale)
    milp.model.wait = pyo.Constraint(expr=milp.start["b", "2"] >= 201)
    for _, result in solve_cpsat(sat), solve_pyomo(milp):
        assert (result.value, result.status) == (201 + 4 * unit, "feasible")
        assert result.bound <= 10 * unit
    assert set(sat.runs_on) == set(milp.runs_on) >= {("a", "1", machines)}


def test_a_result_needs_a_solution():
    with pytest.raises(InputError, match="needs the CpSolver"):
        flowshop.cpsat_model("ta001").result(cp_model.CpSolver())


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("seed", range(8))
def test_a_written_milp_has_the_shops_optimum(command, suffix, seed):
    keywords = tiny_shop(seed)
    Instance(**keywords).write("shop.json")
    status, out, err = command("convert", "shop.json", f"model{suffix}")
    assert (status, out.count("\n"), err) == (0, 2, "")
    solver = highspy.Highs()
    solver.readModel(f"model{suffix}")
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(brute_force.optimum(keywords), abs=1e-3)


def test_the_example(capsys):
    runpy.run_path(Path(__file__).parents[2] / "examples" / "extend_model.py")
    assert capsys.readouterr().out.startswith("makespan 50 with the break, and 38 at best without it")


@pytest.mark.parametrize(("objective", "optimum"), [("weighted-late-jobs", 1.5), ("max-tardiness", 0.25)])
def test_a_models_objective_is_in_the_users_units(objective, optimum):
    shop = Instance([[0.5], [1.25]], due=[0.5, 1.5], weight=[1.5, 4.5], objective=objective)
    for value, result in solve_cpsat(flowshop.cpsat_model(shop)), solve_pyomo(flowshop.pyomo_model(shop)):
        assert (value, result.value) == (pytest.approx(optimum), optimum)
