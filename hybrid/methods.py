"""The methods that users choose from. Each is an engine that runs others.

Nothing heavy is imported here, so that `--help` stays quick.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from flowshop.heuristics import engines as heuristics
from flowshop.instances.errors import InputError, choose
from flowshop.instances.runtime.engine import Engine, EngineCode, engine
from flowshop.models import engines as models

if TYPE_CHECKING:
    from flowshop.instances.shop import Shop


@engine("search, bounds and exact models, sharing what they find")
def auto() -> EngineCode:
    from flowshop.hybrid.auto import auto

    return EngineCode(auto)


@engine("our best heuristic for the shop, with the quick bound", needs=heuristics.search.needs)
def search() -> EngineCode:
    from flowshop.hybrid.strategies import search

    return EngineCode(search)


@engine("the CP-SAT model, warm-started", needs=models.cpsat.needs)
def cpsat() -> EngineCode:
    from flowshop.hybrid.strategies import run_cpsat, warm_started

    return EngineCode(partial(warm_started, run_cpsat))


@engine("the MILP in HiGHS, warm-started", needs=models.milp.needs)
def milp() -> EngineCode:
    from flowshop.hybrid.strategies import run_milp, warm_started

    return EngineCode(partial(warm_started, run_milp))


@engine("our branch and bound, for small permutation shops", needs=models.branch.needs)
def branch() -> EngineCode:
    from flowshop.hybrid.strategies import warm_started

    return EngineCode(partial(warm_started, models.branch))


def _with_quick_bound(algorithm: Engine) -> Engine:
    """A paper's algorithm as a method."""

    def load() -> EngineCode:
        from flowshop.hybrid.strategies import published

        return EngineCode(partial(published, algorithm), algorithm.load().parameters)

    return Engine(algorithm.name, algorithm.summary, algorithm.needs, load)


PUBLISHED = {algorithm.name: _with_quick_bound(algorithm) for algorithm in heuristics.PUBLISHED}
METHODS = {method.name: method for method in (auto, search, cpsat, milp, branch)} | PUBLISHED


def method_for(name: str, *shops: Shop) -> Engine:
    """The method of this name. If it does not take all the shops, the error names those that do."""
    method = METHODS[choose("method", name, METHODS)]
    if lacking := [trait for shop in shops for trait in method.lacks(shop)]:
        others = ", ".join(other.name for other in METHODS.values() if all(map(other.takes, shops)))
        needs = lacking[0].description
        raise InputError(f"the method {name} needs {needs}. For this shop, choose from {others}")
    return method
