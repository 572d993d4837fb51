"""The heuristics that `hybrid` can run, and the shops that each one takes."""

from flowshop.instances import traits
from flowshop.instances.runtime.engine import EngineCode, engine

PUBLISHED_NEEDS = traits.classic, traits.uncapped  # the papers know neither calendars nor ties


@engine("our best heuristic for the shop, on one thread")
def search() -> EngineCode:
    from flowshop.heuristics.search import search

    return EngineCode(search)


@engine("Wang, Li and Ma (2017): hybrid local search", needs=PUBLISHED_NEEDS)
def hls() -> EngineCode:
    from flowshop.heuristics.published import hls

    return EngineCode(hls.solve, hls.Parameters)


@engine("Wang and Li (2017): chaotic biogeography-based optimisation", needs=PUBLISHED_NEEDS)
def hcbbo() -> EngineCode:
    from flowshop.heuristics.published import hcbbo

    return EngineCode(hcbbo.solve, hcbbo.Parameters)


@engine(
    "Zhao et al. (2019): biogeography with variable neighbourhoods",
    needs=(*PUBLISHED_NEEDS, traits.fits_a_tour),
)
def hbv() -> EngineCode:
    from flowshop.heuristics.published import hbv

    return EngineCode(hbv.solve, hbv.Parameters)


@engine("Xuan et al. (2019): discrete artificial bee colony", needs=PUBLISHED_NEEDS)
def idabc() -> EngineCode:
    from flowshop.heuristics.published import idabc

    return EngineCode(idabc.solve, idabc.Parameters)


@engine("Nawaz, Enscore and Ham (1983): one pass of insertions", needs=PUBLISHED_NEEDS)
def neh() -> EngineCode:
    from flowshop.heuristics.published import neh

    return EngineCode(neh.solve)


@engine("Ruiz and Stuetzle (2007): iterated greedy with local search", needs=PUBLISHED_NEEDS)
def ig() -> EngineCode:
    from flowshop.heuristics.published import ig

    return EngineCode(ig.solve, ig.Parameters)


@engine("the genetic rival in Xuan et al.", needs=PUBLISHED_NEEDS)
def ga() -> EngineCode:
    from flowshop.heuristics.published import ga

    return EngineCode(ga.solve, ga.Parameters)


@engine("the neighbourhood-search rival in Xuan et al.", needs=PUBLISHED_NEEDS)
def vns() -> EngineCode:
    from flowshop.heuristics.published import vns

    return EngineCode(vns.solve, vns.Parameters)


@engine("the greedy rival in Xuan et al.", needs=PUBLISHED_NEEDS)
def greedy() -> EngineCode:
    from flowshop.heuristics.published import greedy

    return EngineCode(greedy.solve)


PUBLISHED = hls, hcbbo, hbv, idabc, neh, ig, ga, vns, greedy
