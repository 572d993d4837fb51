"""The plain methods: the quick bound, and then one engine."""

from dataclasses import replace

from flowshop.hybrid.runner import engine, on_all_threads
from flowshop.instances.engine import Board, Engine, Task
from flowshop.instances.shop import Shop
from flowshop.instances.terms import MAKESPAN, NO_WAIT
from flowshop.models import effort

QUICK_SHARE, QUICK_SECONDS = 0.1, 2.0
WARM_SHARE, WARM_SECONDS = 0.05, 1.0
WARM_SECONDS_EACH = 4e-4  # for each job and stage

run_search = on_all_threads(engine("heuristics.search:search"))
run_branch = engine("models.branch:branch")
_quick_bound = engine("models.quick:quick_bound")


def quick_bound(shop: Shop, task: Task) -> None:
    """It ends by itself after a fixed amount of work, which a run by iterations always waits for."""
    if shop.objective != MAKESPAN and not task.iterations:  # these bounds take their bearings from a schedule
        _short_search(shop, task.part(0.4))
    tour = shop.flow == NO_WAIT and shop.objective == MAKESPAN  # there it also gives the best start
    _quick_bound(shop, task.part(QUICK_SHARE * (4 if tour else 1), QUICK_SECONDS))


def warm_up(shop: Shop, task: Task) -> None:
    """The quick bound and a short search, for an exact engine to start from."""
    quick_bound(shop, task)
    _short_search(shop, task)


def _short_search(shop: Shop, task: Task) -> None:
    if not task.over():
        run_search(
            shop, task.part(WARM_SHARE, min(WARM_SECONDS, WARM_SECONDS_EACH * shop.jobs * shop.stages))
        )


def search(shop: Shop, task: Task) -> None:
    quick_bound(shop, task)
    if not task.over():
        run_search(shop, task)


def run_cpsat(shop: Shop, task: Task) -> None:
    if not task.board.closed and effort.affordable(effort.of_cpsat(shop), shop, task, "cpsat"):
        engine("models.cpsat.solver:solve")(shop, task)


def run_milp(shop: Shop, task: Task) -> None:
    if not task.board.closed and effort.affordable(effort.of_milp(shop), shop, task, "milp"):
        engine("models.milp.solver:solve")(shop, task)


def _warm_started(exact: Engine) -> Engine:
    def run(shop: Shop, task: Task) -> None:
        warm_up(shop, task)
        exact(shop, replace(task, iterations=None))

    return run


def published(algorithm: Engine) -> Engine:
    """A paper's algorithm must answer for itself, so the schedules that the bound meets are kept from it."""

    def bound_aside(shop: Shop, task: Task) -> None:
        board = task.board
        aside = Board(
            board.clock, board.best, listener=lambda _, __, bound, source: board.prove(bound, source)
        )
        _quick_bound(shop, replace(task, board=aside))

    def run(shop: Shop, task: Task) -> None:
        if shop.objective == MAKESPAN:
            bound_aside(shop, task.part(QUICK_SHARE, QUICK_SECONDS))
            on_all_threads(algorithm)(shop, task)
            return
        bound_aside(shop, replace(task, deadline=0))  # the rest of this bound needs a good schedule
        spare = min(QUICK_SHARE * task.seconds_left, QUICK_SECONDS) * (not task.iterations)
        on_all_threads(algorithm)(shop, replace(task, deadline=task.deadline - spare))
        if not task.over():
            bound_aside(shop, task.part(1, QUICK_SECONDS))

    return run


cpsat, milp, branch = map(_warm_started, (run_cpsat, run_milp, run_branch))
