"""The objective in CP-SAT, with the machines' loads as redundant bounds on the makespan."""

from ortools.sat.python.cp_model import IntVar, LinearExpr

from flowshop.instances.flows import NO_WAIT
from flowshop.instances.objectives import MAKESPAN
from flowshop.models.cpsat.constraints import no_wait_gap
from flowshop.models.cpsat.variables import Variables
from flowshop.models.solvers.exact import DEPOT, arc_length


def add_objective(variables: Variables, bound: int) -> None:
    """The objective has no constant term, so the solver's integer bound on it is exact."""
    shop, model, windows, hint = variables.shop, variables.model, variables.windows, variables.hint
    ends = [variables.end[job, shop.stages - 1] for job in range(shop.jobs)]
    if shop.objective == MAKESPAN:
        makespan = variables.integer(bound, windows.last_end.max(), hint.value, "makespan")
        model.add_max_equality(makespan, ends)
        _add_loads(variables, makespan)
        model.minimize(makespan)
        return
    costs = []
    for job, (end, due) in enumerate(zip(ends, shop.costs.date.tolist(), strict=True)):
        if due < windows.last_end[job, -1]:
            late = variables.integer(0, windows.last_end[job, -1] - due, max(0, hint.end[job, -1] - due))
            model.add_max_equality(late, [end - due, 0])
            costs.append(shop.weight.item(job) * late)
    model.minimize(sum(costs))


def _add_loads(variables: Variables, makespan: IntVar) -> None:
    """A machine spans its first job's head, its work, its setups and its last job's tail."""
    shop, windows = variables.shop, variables.windows
    for stage in range(shop.stages):
        heads, tails = windows.first_start[:, stage].tolist(), windows.tail[:, stage].tolist()
        modes = [mode for job in range(shop.jobs) for mode in variables.modes[job, stage]]
        for machine in shop.machines_of(stage):
            variables.pulse()
            work = sum(mode.duration * mode.chosen for mode in modes if mode.machine == machine)
            if not (arcs := variables.arcs.get(machine)):
                variables.model.add(makespan >= min(heads) + work + min(tails))
                continue
            lengths = [arc_length(shop, windows, stage, machine, *pair) for pair in arcs]
            variables.model.add(makespan >= work + LinearExpr.weighted_sum(list(arcs.values()), lengths))
    if shop.flow == NO_WAIT:
        arcs = {pair: arc for pair, arc in variables.arcs[0].items() if pair[1] != DEPOT}
        gaps = [
            windows.first_end.item(b, -1) if a == DEPOT else no_wait_gap(variables, a, b) for a, b in arcs
        ]
        variables.model.add(makespan >= LinearExpr.weighted_sum(list(arcs.values()), gaps))
