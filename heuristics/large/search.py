"""What `search` runs on a large shop, in place of the searches of a whole sequence."""

from dataclasses import replace

from flowshop.heuristics.flexible import search as flexible
from flowshop.heuristics.large import far_moves, line_dispatch, stage_dispatch
from flowshop.heuristics.large.line import Line
from flowshop.heuristics.large.size_limits import tables_fit
from flowshop.heuristics.large.start import Tuning
from flowshop.heuristics.large.windows import Windows
from flowshop.heuristics.permutation import annealing, tour
from flowshop.instances import traits
from flowshop.instances.kernels.flexible import shared_flexible_data
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop

ONE_ORDER_SHARE = 0.7  # of the run, for one machine a stage and no common order
# A share is of what is then left of the run.
OPENING_SHARE = 0.02  # for the first passes, and again for windows, which gain at once where those do not
TUNING_SHARE = 0.6  # at most. With a few seconds, the tuning ends by itself
SHORT_TUNING_SHARE = 0.2  # before a search of the whole sequence
FAR_SHARE = 0.85  # far moves gain more than windows do
TOUR_START_SHARE = 0.05  # the search for a tour gains much faster than a better rule would

QUEUE_WINDOW = 24  # operations on each machine. A delay that outlasts so many seldom dies away


def search(shop: Shop, context: EngineContext) -> None:
    """Search until the time is up. The first pass is made even if its share of a short run is over."""
    if traits.one_order(shop):
        _search_sequence(shop, context)
        return
    if traits.single_machines(shop):
        first, context = context.split(ONE_ORDER_SHARE)
        _search_sequence(replace(shop, permutation=True), first)
    elif not flexible.has_lists(shop, context):  # lists make more of the first plan than a dispatcher does
        context = _start_stages(shop, context)
    flexible.search_machines(shop, context, QUEUE_WINDOW)


def _search_sequence(shop: Shop, context: EngineContext) -> None:
    shared = context.shared
    line = shared.cached("line", lambda: Line(shop))

    def new_tuning() -> Tuning:
        dispatcher = line_dispatch.LineDispatcher(line)
        return Tuning(shop, context, dispatcher, line_dispatch.KNOBS, line_dispatch.first_rule(shop))

    tuning = shared.cached(f"tuning {context.worker}", new_tuning)
    if traits.fits_a_tour(shop) and traits.uncapped(shop):
        tour.search(shop, tuning.run(context, TOUR_START_SHARE))
        return
    if not traits.uncapped(shop) and tables_fit(shop):  # windows cannot cross a cap, and the annealing can
        annealing.search(shop, tuning.run(context, SHORT_TUNING_SHARE))
        return
    rest = tuning.run(context, OPENING_SHARE)
    if rest.over():
        return
    windows = shared.cached(f"windows {context.worker}", lambda: Windows(line, context))
    opening, rest = rest.split(OPENING_SHARE)
    windows.run(opening)
    if far_moves.takes(shop):
        far, rest = tuning.run(rest, SHORT_TUNING_SHARE).split(FAR_SHARE)
        far_moves.search(shop, far)
    else:
        rest = tuning.run(rest, TUNING_SHARE)
    windows.run(rest)


def _start_stages(shop: Shop, context: EngineContext) -> EngineContext:
    """Returns the context for the rest of the run."""

    def new_tuning() -> Tuning:
        dispatcher = stage_dispatch.StageDispatcher(shop, shared_flexible_data(shop, context.shared))
        return Tuning(shop, context, dispatcher, stage_dispatch.KNOBS, stage_dispatch.first_rule(shop))

    return context.shared.cached(f"tuning {context.worker}", new_tuning).run(context, TUNING_SHARE)
