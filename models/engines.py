"""The bounds and provers that `hybrid` can run, and the shops that each one takes."""

from flowshop.instances import traits
from flowshop.instances.runtime.engine import EngineCode, engine


@engine("the bound that every method reports", needs=(traits.uncapped,))
def quick_bound() -> EngineCode:
    from flowshop.models.bounds.quick import quick_bound

    return EngineCode(quick_bound)


@engine("beams through all schedules, without compiled code")
def enumeration() -> EngineCode:
    from flowshop.models.enumeration.solver import enumerate_schedules

    return EngineCode(enumerate_schedules)


@engine("more rounds of the Lagrangian bound", needs=(traits.classic, traits.adds_up, traits.uncapped))
def lagrangian() -> EngineCode:
    from flowshop.models.bounds.sums import deepen

    return EngineCode(deepen)


@engine(
    "a tree of beginnings, with prices for the rest",
    needs=(traits.classic, traits.one_order, traits.adds_up, traits.uncapped),
)
def priced() -> EngineCode:
    from flowshop.models.priced.solver import priced

    return EngineCode(priced)


@engine(
    "a search of both ends of the sequence",
    needs=(traits.classic, traits.one_order, traits.longest_path, traits.uncapped),
)
def ends() -> EngineCode:
    from flowshop.models.ends.solver import ends

    return EngineCode(ends)


@engine(
    "branch and bound on a time-indexed relaxation",
    needs=(traits.uncapped,),
)
def time_indexed() -> EngineCode:
    from flowshop.models.time_indexed.solver import time_indexed

    return EngineCode(time_indexed)


@engine("our branch and bound", needs=(traits.classic, traits.one_order, traits.uncapped))
def branch() -> EngineCode:
    from flowshop.models.branch.solver import branch

    return EngineCode(branch)


@engine(
    "the travelling salesman's subtour model",
    needs=(traits.classic, traits.bounded_by_a_tour, traits.uncapped),
)
def subtours() -> EngineCode:
    from flowshop.models.no_wait.subtours import prove_tour

    return EngineCode(prove_tour)


@engine("the CP-SAT model")
def cpsat() -> EngineCode:
    from flowshop.models.cpsat.solver import solve

    return EngineCode(solve)


@engine("the MILP in HiGHS")
def milp() -> EngineCode:
    from flowshop.models.milp.solver import solve

    return EngineCode(solve)
