"""The `cpsat` engine: build the model around the best schedule, and pass on what the solver finds."""

import threading
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from flowshop.instances.flows import NO_IDLE
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.cpsat.constraints import add_constraints
from flowshop.models.cpsat.objective import add_objective
from flowshop.models.cpsat.variables import Variables
from flowshop.models.solvers import exact

SOURCE = "cpsat"
SEARCHES = "no_lp", "default_lp", "quick_restart_no_lp", "max_lp"
EXACT_FLOATS = 2**52


def build(
    shop: Shop, windows: exact.Windows, hint: exact.Start, bound: int, pulse: Callable[[], None]
) -> Variables:
    variables = Variables(shop, windows, hint, pulse)
    add_constraints(variables)
    add_objective(variables, bound)
    return variables


def queues_of(variables: Variables, value: Callable[[cp_model.IntVar], int]) -> exact.Queues:
    """Each machine's jobs in a solution: along its circuit, or else by time."""
    shop, queues = variables.shop, list[list[int]]()
    times = {at: (value(start), value(variables.end[at])) for at, start in variables.start.items()}
    for stage in range(shop.stages):
        deciding = range(shop.stages) if shop.permutation else [stage]
        for machine in shop.machines_of(stage):
            if shop.permutation and stage:
                queues.append(queues[0])
            elif arcs := variables.arcs.get(machine):
                queues.append(exact.chain(dict(pair for pair, arc in arcs.items() if value(arc))))
            else:
                jobs = [
                    job for job in exact.eligible(shop, machine) if value(variables.runs_on[job, machine])
                ]
                queues.append(sorted(jobs, key=lambda job: [times[job, k] for k in deciding]))
    return queues


def solve(shop: Shop, context: EngineContext) -> None:
    shared = context.shared
    hint = exact.start_of(shop, shared.best.plan)
    try:
        variables = build(
            shop,
            exact.windows_of(shop, shop.horizon, hint.value),
            hint,
            min(shared.bound, hint.value),
            exact.watchdog(context),
        )
    except exact.OutOfTimeError:
        if not shared.closed:
            shared.note("cpsat did not run: the time ran out while its model was being built")
        return

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            if self.objective_value <= shared.best.value:
                exact.offer(shop, context, queues_of(variables, self.value), SOURCE)

    def report_bound(bound: float) -> None:
        if abs(bound) < EXACT_FLOATS:
            exact.prove(context, int(bound), SOURCE)

    solver = cp_model.CpSolver()
    solver.best_bound_callback = report_bound
    solver.parameters.max_time_in_seconds = context.seconds_left
    solver.parameters.num_workers = context.threads
    solver.parameters.random_seed = context.seed % 2**31
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.catch_sigint_signal = False
    _choose_searches(solver.parameters, shop, context.threads)
    finished = threading.Event()

    def stop_when_over() -> None:
        while not finished.wait(0.01):
            if shared.closed or not context.seconds_left:
                solver.stop_search()

    watcher = threading.Thread(target=stop_when_over)
    watcher.start()
    try:
        status = solver.solve(variables.model, Reporter())
    finally:
        finished.set()
        watcher.join()
    if status in (
        cp_model.OPTIMAL,
        cp_model.FEASIBLE,
    ):  # a stopped search can say OPTIMAL: only the bound counts
        exact.offer(shop, context, queues_of(variables, solver.value), SOURCE)
        exact.prove(context, solver.response_proto.inner_objective_lower_bound, SOURCE)
    elif status != cp_model.UNKNOWN:
        shared.note(
            f"cpsat gave up with the status {solver.status_name(status)}: the times may be too large for it"
        )


def _choose_searches(parameters: Any, shop: Shop, threads: int) -> None:
    """The LP sees little of these models: without it, small flexible shops are proven far sooner."""
    if threads == 1 and (not shop.permutation or shop.flow == NO_IDLE):
        parameters.linearization_level = 0
    elif 1 < threads <= len(SEARCHES):
        full = (
            threads if shop.jobs <= 20 else threads - 1
        )  # larger shops leave a thread to its neighbourhoods
        parameters.merge_text_format(f"num_full_subsolvers: {full} subsolvers: {list(SEARCHES[:full])}")
