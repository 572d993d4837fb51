"""The methods that users choose from: what each one runs, and which shops it takes.

Nothing heavy is imported here, so that `--help` stays quick.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from flowshop.instances.terms import InputError, choose

if TYPE_CHECKING:
    from flowshop.instances.shop import Shop


class Method(NamedTuple):
    engine: str
    summary: str
    needs: str = ""
    takes: "Callable[[Shop], bool]" = lambda shop: True


METHODS = {
    "auto": Method("hybrid.auto:auto", "search, bounds and exact models, sharing what they find"),
    "search": Method("hybrid.strategies:search", "our best heuristic for the shop, with the quick bound"),
    "cpsat": Method("hybrid.strategies:cpsat", "the CP-SAT model, warm-started"),
    "milp": Method("hybrid.strategies:milp", "the MILP in HiGHS, warm-started"),
    "branch": Method(
        "hybrid.strategies:branch",
        "our branch and bound, for small permutation shops",
        "a permutation shop",
        lambda shop: shop.permutation,
    ),
}


def method_for(name: str, shop: "Shop") -> Method:
    method = METHODS[choose("method", name, METHODS)]
    if not method.takes(shop):
        others = ", ".join(other for other, entry in METHODS.items() if entry.takes(shop))
        raise InputError(f"the method {name} needs {method.needs}. For this shop, choose from {others}")
    return method
