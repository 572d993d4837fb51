"""The `cpsat` engine: build the model around the best schedule, and pass on what the solver finds."""

from collections.abc import Callable
from functools import partial

from ortools.sat.python import cp_model

from flowshop.instances import traits
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.threads import watching
from flowshop.instances.shop import Shop
from flowshop.models.cpsat.constraints import add_constraints
from flowshop.models.cpsat.objective import add_cap, add_objective
from flowshop.models.cpsat.variables import Variables
from flowshop.models.solvers import exact, reporting

SOURCE = "cpsat"
SEARCHES = "no_lp", "default_lp", "quick_restart_no_lp", "max_lp"  # for the first threads, in this order
PROVABLE_JOBS = 20  # beyond it a proof is unlikely, so one thread is left to the neighbourhood searches
EXACT_FLOATS = 2**52  # bounds during the search come as floats, which are exact below this


def build(
    shop: Shop, windows: exact.Windows, hint: exact.Start, bound: int, check_time: Callable[[], None]
) -> Variables:
    """The whole model, with every variable hinted. No schedule is below `bound`."""
    variables = Variables(shop, windows, hint, check_time)
    add_constraints(variables)
    add_objective(variables, bound)
    if shop.cap:
        add_cap(variables, shop.cap)
    return variables


def queues_of(variables: Variables, value: Callable[[cp_model.IntVar], int]) -> exact.Queues:
    """Each machine's jobs in a solution: along its circuit, or else by time."""
    shop = variables.shop
    times = {at: (value(start), value(variables.end[at])) for at, start in variables.start.items()}

    def queue(machine: int, deciding: range) -> list[int]:
        if arcs := variables.arcs.get(machine):
            return exact.chain(dict(pair for pair, arc in arcs.items() if value(arc)))
        jobs = [job for job in exact.eligible(shop, machine) if value(variables.runs_on[job, machine])]
        return sorted(jobs, key=lambda job: [times[job, stage] for stage in deciding])

    if variables.ranks:
        order = sorted(range(shop.jobs), key=lambda job: value(variables.ranks[job]))
        return [[job for job in order if shop.visits[job, stage]] for stage in range(shop.stages)]
    if traits.one_order(shop):  # jobs that take no time can tie at one stage, so all the stages decide
        return [queue(0, range(shop.stages))] * shop.stages
    return [queue(machine, range(k, k + 1)) for k in range(shop.stages) for machine in shop.machines_of(k)]


def solve(shop: Shop, context: EngineContext) -> None:
    """Search from the best schedule until a proof or the end of the run."""
    shared = context.shared
    hint = exact.start_of(shop, shared.best.plan)
    windows = exact.windows_of(shop, shop.horizon, hint.value)
    builder = partial(build, shop, windows, hint, min(shared.bound, hint.value))
    built = reporting.build_in_time(builder, context, SOURCE)
    if built is None:
        return
    variables = built

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            if self.objective_value <= shared.best.value:
                reporting.offer(shop, context, queues_of(variables, self.value), SOURCE)

    def report_bound(bound: float) -> None:
        if abs(bound) < EXACT_FLOATS:
            reporting.prove(context, int(bound), SOURCE)

    solver = _new_solver(shop, context)
    solver.best_bound_callback = report_bound
    with watching(partial(reporting.must_stop, context), solver.stop_search):
        status = solver.solve(variables.model, Reporter())
    # A stopped search can say OPTIMAL, so only its bound counts.
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        reporting.offer(shop, context, queues_of(variables, solver.value), SOURCE)
        reporting.prove(context, solver.response_proto.inner_objective_lower_bound, SOURCE)
    elif status != cp_model.UNKNOWN:
        shared.note(
            f"cpsat gave up with the status {solver.status_name(status)}: the times may be too large for it"
        )


def _new_solver(shop: Shop, context: EngineContext) -> cp_model.CpSolver:
    """The LP sees little of these models: without it, small flexible shops are proven far sooner."""
    solver = cp_model.CpSolver()
    parameters, threads = solver.parameters, context.threads
    parameters.max_time_in_seconds = context.seconds_left
    parameters.num_workers = threads
    parameters.random_seed = context.seed % reporting.SEEDS
    parameters.absolute_gap_limit = 0
    parameters.catch_sigint_signal = False
    if threads == 1 and not (traits.one_order(shop) and shop.flow.machines_may_idle):
        parameters.linearization_level = 0
    elif 1 < threads <= len(SEARCHES):
        full = threads if shop.jobs <= PROVABLE_JOBS else threads - 1
        parameters.merge_text_format(f"num_full_subsolvers: {full} subsolvers: {list(SEARCHES[:full])}")
    return solver
