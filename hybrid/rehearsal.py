"""A rehearsal of a run, which makes its engines compile their kernels.

No list says which kernels those are. Each engine runs for a moment on the shop itself, and on miniatures of
it, on which it gets as far as it would on the shop in a long run.
"""

import queue
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from time import perf_counter, process_time

import numba
import numpy as np

from flowshop.heuristics.large.size_limits import is_large
from flowshop.hybrid import budgets, strategies
from flowshop.hybrid.first import first_plan
from flowshop.hybrid.methods import PUBLISHED, auto, method_for
from flowshop.hybrid.provers import provers_for
from flowshop.hybrid.runner import supervise
from flowshop.hybrid.settings import Settings
from flowshop.instances import traits
from flowshop.instances.arrays import NEVER
from flowshop.instances.fields import FIELDS, Shape
from flowshop.instances.kernels.flexible import flexible_data
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.runtime.clock import Clock
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.engine import EngineFunction
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.schedule import Solution
from flowshop.instances.shop import Shop
from flowshop.instances.timing import evaluate

MINIATURE_JOBS = 10, 40  # the provers finish the first. The searches treat the second as a large shop
TIME_FACTORS = 1, 2, 4, 16, 256  # by which a miniature's times grow, until they need the shop's integers
WAITING_COUNTS = 0.05  # of the wall clock, beside the processor's. So a busy machine rehearses just as much


def rehearse(shop: Shop, settings: Settings) -> None:
    """Compile what a run with this method and this second objective needs. The shop has no past."""
    for own in shop, *_miniatures(shop):
        best = _run_engines(shop, own, settings, evaluate(own, first_plan(own)))
        if settings.then is not None:
            then = OBJECTIVES[settings.then]
            tied = own.capped(best.value, then)
            _run_engines(shop.capped(0, then), tied, settings, evaluate(tied, best.plan))


class _NeverProven(SharedBest):
    """Its bound stays below its value, so that an early proof spares no engine its later steps."""

    def offer(self, solution: Solution, source: str) -> None:
        self.bound = min(self.bound, max(0, solution.value - 1))
        super().offer(solution, source)

    def prove(self, bound: int, source: str) -> None:
        super().prove(min(bound, self.best.value - 1), source)


def _run_engines(shop: Shop, stand_in: Shop, settings: Settings, best: Solution) -> Solution:
    """Run the shop's engines on the stand-in, each from the best schedule so far, and return the last."""
    seconds = budgets.REHEARSAL_SECONDS + budgets.REHEARSAL_SECONDS_PER_OPERATION * stand_in.processing.size
    for engine in _engines(shop, settings.method):
        clock = Clock(timer=lambda: process_time() + WAITING_COUNTS * perf_counter())
        shared = _NeverProven(clock, best)
        context = EngineContext(shared, seconds, threads=settings.threads, parameters=settings.parameters())
        if supervise(engine, stand_in, context, queue.SimpleQueue()):
            raise KeyboardInterrupt
        best = shared.best
    return best


def _engines(shop: Shop, name: str) -> list[EngineFunction]:
    """Those that the method runs. Apart, so that none has to wait for another to end."""
    method = method_for(name, shop)
    if name in PUBLISHED:
        return [method, strategies.quick_bound]
    return [
        strategies.run_search,
        strategies.quick_bound,
        *(provers_for(shop) if method is auto else [method]),
    ]


def _miniatures(shop: Shop) -> Iterator[Shop]:
    """Shops of fewer jobs, which reach the kernels with the same types."""
    if is_large(shop):  # its search has kernels of its own, and its tables may not fit the memory
        return
    kind = _kind_of(shop)
    for jobs in MINIATURE_JOBS:
        if jobs < shop.jobs:
            few = _first_jobs(shop, jobs)
            longer = (few.with_ticks_for([Fraction(1, factor)]) for factor in TIME_FACTORS)
            if alike := next((own for own in longer if _kind_of(own) == kind), None):
                yield alike


def _kind_of(shop: Shop) -> object:
    return numba.typeof(permutation_data(shop) if traits.one_order(shop) else flexible_data(shop))


def _first_jobs(shop: Shop, jobs: int) -> Shop:
    """Their due dates come earlier in proportion, so that some are still late."""
    by_job = [field.key for field in FIELDS if field.shape in (Shape.BY_JOB, Shape.BY_OPERATION)]
    arrays = {key: getattr(shop, key)[:jobs] for key in by_job}
    arrays["due"] = np.where(arrays["due"] == NEVER, NEVER, arrays["due"] // shop.jobs * jobs)
    if shop.setup_family is None:
        arrays["setup_times"] = shop.setup_times[:, :jobs, :jobs].copy()
    else:
        arrays["setup_family"] = shop.setup_family[:jobs]
    precedences = tuple(pair for pair in shop.precedences if max(pair) < jobs)
    return replace(shop, **arrays, job_names=shop.job_names[:jobs], precedences=precedences)
