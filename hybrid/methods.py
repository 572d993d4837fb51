"""The methods that users choose from: what each one runs, and which shops it takes.

Nothing heavy is imported here, so that `--help` stays quick.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from flowshop.instances.terms import MAKESPAN, NO_WAIT, InputError, choose

if TYPE_CHECKING:
    from flowshop.instances.shop import Shop


class Method(NamedTuple):
    engine: str
    summary: str
    needs: str = ""
    takes: "Callable[[Shop], bool]" = lambda shop: True

    @property
    def published(self) -> bool:
        return self.engine.startswith("heuristics.published")


def _paper(name: str, summary: str) -> Method:
    return Method(f"heuristics.published.{name}:solve", summary)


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
    "hls": _paper("hls", "Wang, Li and Ma (2017): hybrid local search"),
    "hcbbo": _paper("hcbbo", "Wang and Li (2017): chaotic biogeography-based optimisation"),
    "hbv": _paper("hbv", "Zhao et al. (2019): biogeography with variable neighbourhoods")._replace(
        needs="a no-wait shop with makespan and no releases",
        takes=lambda shop: shop.flow == NO_WAIT and shop.objective == MAKESPAN and not shop.release.any(),
    ),
    "idabc": _paper("idabc", "Xuan et al. (2019): discrete artificial bee colony"),
    "neh": _paper("neh", "Nawaz, Enscore and Ham (1983): one pass of insertions"),
    "ig": _paper("ig", "Ruiz and Stuetzle (2007): iterated greedy with local search"),
    "ga": _paper("ga", "the genetic rival in Xuan et al."),
    "vns": _paper("vns", "the neighbourhood-search rival in Xuan et al."),
    "greedy": _paper("greedy", "the greedy rival in Xuan et al."),
}


def method_for(name: str, shop: "Shop") -> Method:
    method = METHODS[choose("method", name, METHODS)]
    if not method.takes(shop):
        others = ", ".join(other for other, entry in METHODS.items() if entry.takes(shop))
        raise InputError(f"the method {name} needs {method.needs}. For this shop, choose from {others}")
    return method
