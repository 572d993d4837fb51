"""The methods that users choose from: what each one runs, and which shops it takes.

Nothing heavy is imported here, so that `--help` stays quick.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from flowshop.instances.terms import BLOCKING, BUFFERED, MAKESPAN, InputError, choose

if TYPE_CHECKING:
    from flowshop.instances.shop import Shop


class Method(NamedTuple):
    engine: str
    summary: str
    needs: str = ""
    takes: "Callable[[Shop], bool]" = lambda shop: True


def _has_search(shop: "Shop") -> bool:
    plain = shop.permutation and not shop.deteriorates
    return plain and shop.objective == MAKESPAN and shop.flow in (BUFFERED, BLOCKING)


_SEARCH_NEEDS = "a buffered or blocking permutation shop with makespan and no deterioration"

METHODS = {
    "auto": Method("hybrid.strategies:auto", "the best mix of engines"),
    "search": Method(
        "hybrid.strategies:search", "our heuristic, with the quick bound", _SEARCH_NEEDS, _has_search
    ),
}


def method_for(name: str, shop: "Shop") -> Method:
    method = METHODS[choose("method", name, METHODS)]
    if not method.takes(shop):
        others = ", ".join(other for other, entry in METHODS.items() if entry.takes(shop)) or "none yet"
        raise InputError(f"the method {name} needs {method.needs}. Methods for this shop: {others}")
    return method
