"""One suite for every exact engine, each alone from a poor start, against brute force."""

import random
from contextlib import suppress
from fractions import Fraction

import pytest
from ortools.sat.python import cp_model

from flowshop.hybrid.methods import METHODS
from flowshop.instances.checker import CapExceededError
from flowshop.instances.decoding import decode
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.timing import evaluate
from flowshop.models.branch.solver import branch
from flowshop.models.cpsat.solver import build as build_cpsat
from flowshop.models.cpsat.solver import solve as cpsat
from flowshop.models.milp.matrix import matrix_form
from flowshop.models.milp.solver import build as build_milp
from flowshop.models.milp.solver import load
from flowshop.models.milp.solver import solve as milp
from flowshop.models.solvers import exact, reporting
from flowshop.models.solvers.highs import LARGEST_TRUSTED, Highs, safe_bound
from tests import brute_force
from tests.shops import new_context, random_shop, seeds, ticks, tiny_plant, tiny_shop, tiny_shop_with_ties

pytestmark = pytest.mark.usefixtures("one_highs_process")

ENGINES = {"cpsat": cpsat, "milp": milp, "branch": branch}


def random_starts(shop, count):
    """Those of so many random schedules that keep the shop's cap."""
    draw, starts = random.Random(0), []
    for _ in range(count):
        with suppress(CapExceededError):
            starts.append(evaluate(shop, decode(shop, draw.sample(range(shop.jobs), shop.jobs))))
    return starts


def capped_at_its_optimum(keywords, then):
    """The shop of a second phase, and schedules to start it from."""
    shop = ticks(keywords)
    first = new_context(shop)
    cpsat(shop, first)
    tied = shop.capped(first.shared.best.value, OBJECTIVES[then])
    return tied, [evaluate(tied, first.shared.best.plan), *random_starts(tied, 20)]


def run_from_a_poor_start(name, keywords):
    shop = ticks(keywords)
    return run_from_the_worst(name, shop, random_starts(shop, 5)) if METHODS[name].takes(shop) else None


def run_from_the_worst(name, shop, starts):
    context = new_context(shop, start=max(starts, key=lambda start: start.value))
    ENGINES[name](shop, context)
    return (
        context.shared.bound * shop.value_unit,
        context.shared.best.value * shop.value_unit,
        context.shared.notes,
    )


@pytest.mark.parametrize("seed", seeds(100))
def test_each_proves_the_optimum(seed):
    keywords = tiny_shop(seed)
    optimum = brute_force.optimum(keywords)
    for name in ENGINES:
        assert run_from_a_poor_start(name, keywords) in (None, (optimum, optimum, [])), name


@pytest.mark.parametrize("seed", seeds(40))
def test_the_solvers_prove_the_best_within_a_cap(seed):
    keywords, then = tiny_shop_with_ties(seed)
    optimum = brute_force.optima(keywords, then)[1]
    tied, starts = capped_at_its_optimum(keywords, then)
    for name in "cpsat", "milp":
        assert run_from_the_worst(name, tied, starts) == (optimum, optimum, []), name


@pytest.mark.parametrize("seed", [*seeds(40), 248])  # with its presolve, HiGHS misses the last one's optimum
def test_the_solvers_prove_plants(seed):
    keywords = tiny_plant(seed)
    optimum = brute_force.optimum(keywords)
    for name in "cpsat", "milp":
        assert run_from_a_poor_start(name, keywords) == (optimum, optimum, []), name


def test_a_schedule_beyond_the_cap_is_dropped():
    keywords = {"processing": [[5], [1]], "due": [5, 9], "objective": "max-tardiness"}
    tied, starts = capped_at_its_optimum(keywords, "weighted-completion")
    context = new_context(tied, start=starts[0])
    reporting.offer(tied, context, [[1, 0]], "milp")  # it would have the value 7
    assert context.shared.best.value == 11


@pytest.mark.parametrize("seed", seeds(20, first=300))
def test_times_near_a_billion(seed):
    """The MILP's floats cannot tell such values apart, so it must claim nothing. The others are exact."""
    keywords = tiny_shop(seed, 10**9)
    optimum = brute_force.optimum(keywords)
    assert run_from_a_poor_start("cpsat", keywords) == (optimum, optimum, [])
    bound, value, _ = run_from_a_poor_start("milp", keywords)
    assert bound <= optimum <= value


def tiny_and_large_times(seed, large):
    """A tiny shop in which most times are below 20, and a third are near `large`."""
    keywords, draw = tiny_shop(seed), random.Random(seed)

    def mixed(entry):
        if isinstance(entry, list):
            return [mixed(inner) for inner in entry]
        return draw.randint(large // 2, large) if entry is not None and draw.random() < 1 / 3 else entry

    keywords |= {key: mixed(keywords[key]) for key in ("processing", "due") if key in keywords}
    return keywords | {"weight": [draw.choice([1, draw.randint(1, 999)]) for _ in keywords["processing"]]}


@pytest.mark.parametrize("seed", seeds(20))
def test_highs_is_right_at_the_edge_of_its_range(seed):
    keywords = tiny_and_large_times(seed, LARGEST_TRUSTED // 8)
    bound, value, _ = run_from_a_poor_start("milp", keywords)
    assert bound <= brute_force.optimum(keywords) <= value


def test_highs_gives_no_bound_beyond_its_range():
    """HiGHS's presolve can cut off this shop's optimum."""
    keywords = {
        "processing": [[7, 840404, 3], [12, 4, 15], [881238, 4, 2], [18, 8, 939754], [696909, 19, 818260]],
        "weight": [1, 1, 1, 879, 726],
        "objective": "weighted-completion",
        "flow": "no-idle",
    }
    bound, _, notes = run_from_a_poor_start("milp", keywords)
    assert bound == 0
    assert notes == ["milp gave no bound: the times or weights have too many digits for its tolerances"]


@pytest.mark.parametrize("seed", seeds(30))
def test_every_variable_has_a_start_that_fits(seed, one_highs_process):
    if seed % 3 == 1:
        shop, starts = capped_at_its_optimum(*tiny_shop_with_ties(seed))
        context = new_context(shop, start=starts[-1])
    else:
        shop = ticks(tiny_plant(seed) if seed % 3 else tiny_shop(seed))
        context = new_context(shop)
    hint = exact.start_of(shop, context.shared.best.plan)
    windows = exact.windows_of(shop, shop.horizon, hint.value)

    model, solver = build_cpsat(shop, windows, hint, 0, lambda: None).model, cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value, solver.parameters.num_workers = True, 1
    assert len(model.proto.solution_hint.vars) == len(model.proto.variables)
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, hint.value)

    form = matrix_form(
        build_milp(shop, windows, hint, Fraction(1), Fraction(1), lambda: None).model, lambda: None
    )
    highs = Highs(one_highs_process, context)
    load(form, highs)
    highs.set(presolve="off", mip_max_nodes=0)  # no search: any solution that HiGHS has is the start
    assert form.cost @ highs.run().values == pytest.approx(hint.value)


@pytest.mark.parametrize("name", ["cpsat", "milp"])
def test_a_model_that_cannot_be_built_in_time_says_so(name):
    shop = ticks(random_shop(0, 30, 5, features=["setups"]))
    context = new_context(shop, 0)
    ENGINES[name](shop, context)
    assert context.shared.notes == [f"{name} did not run: the time ran out while its model was being built"]


@pytest.mark.parametrize(
    ("bound", "largest", "safe"), [(99.2, 100, 100), (100.00001, 100, 100), (1e9, 1e9, 10**9 - 100)]
)
def test_float_bounds_round_down_by_their_tolerance(bound, largest, safe):
    assert safe_bound(bound, largest) == safe
