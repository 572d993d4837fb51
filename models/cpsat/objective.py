"""The jobs' costs in CP-SAT: the objective, and the cap on another one."""

from ortools.sat.python.cp_model import LinearExpr, LinearExprT

from flowshop.instances import traits
from flowshop.instances.costs import Cap, Costs
from flowshop.models.cpsat.variables import Variables
from flowshop.models.solvers.exact import DEPOT, arc_length, eligible, value_name, visitors


def add_objective(variables: Variables, bound: int) -> None:
    """The objective has no constant term, so the solver's integer bound on it is exact."""
    costs = variables.shop.costs
    if costs.is_sum:
        variables.model.minimize(sum(_terms(variables, costs)))
    else:
        variables.model.minimize(_greatest(variables, costs, bound))


def add_cap(variables: Variables, cap: Cap) -> None:
    """The windows already hold each job's deadline under the cap."""
    if not cap.costs.is_sum:
        _add_loads(variables, cap.costs, cap.value)
    elif terms := _terms(variables, cap.costs):
        variables.model.add(sum(terms) <= cap.value)


def _terms(variables: Variables, costs: Costs) -> list[LinearExpr]:
    """A sum's terms. A job that can be late has its tardiness for a rate, and a literal for a lump."""
    model = variables.model
    final = variables.shop.stages - 1
    terms = []
    for job, date in enumerate(costs.date.tolist()):
        most_overdue = variables.windows.last_end[job, final] - date
        if most_overdue <= 0:
            continue
        end = variables.last_end(job)
        hinted = max(0, variables.hint.end[job, final] - date)
        if rate := costs.rate.item(job):
            tardiness = variables.integer(0, most_overdue, hinted)
            model.add_max_equality(tardiness, [end - date, 0])
            terms.append(rate * tardiness)
        if lump := costs.lump.item(job):
            tardy = variables.boolean(hinted > 0)
            model.add(end > date).only_enforce_if(tardy)
            model.add(end <= date).only_enforce_if(~tardy)
            terms.append(lump * tardy)
    return terms


def _greatest(variables: Variables, costs: Costs, bound: int) -> LinearExprT:
    """A variable for the greatest cost, which is known to be at least `bound`."""
    shop, windows = variables.shop, variables.windows
    final = shop.stages - 1
    most = costs.value(windows.last_end[:, final])
    value = variables.integer(bound, most, variables.hint.value, value_name(shop))
    deliveries = windows.deliveries(costs)[:, final]
    lateness: list[LinearExprT] = [
        variables.last_end(job) + delivery for job, delivery in enumerate(deliveries.tolist())
    ]
    all_can_be_early = (windows.first_end[:, final] + deliveries).max() < 0
    variables.model.add_max_equality(value, [*lateness, 0] if all_can_be_early else lateness)
    _add_loads(variables, costs, value)
    return value


def _add_loads(variables: Variables, costs: Costs, greatest: LinearExprT) -> None:
    """Redundant: the greatest cost covers each machine's first head, work, setups and last delivery time."""
    shop, model, windows = variables.shop, variables.model, variables.windows
    all_deliveries = windows.deliveries(costs)
    for stage in range(shop.stages):
        heads = windows.first_start[:, stage]
        deliveries = all_deliveries[:, stage]
        modes = [mode for job in visitors(shop, stage) for mode in variables.modes[job, stage]]
        for machine in shop.machines_of(stage):
            variables.check_time()
            work = sum(mode.duration * mode.chosen for mode in modes if mode.machine == machine)
            if arcs := variables.arcs.get(machine):
                lengths = [arc_length(shop, machine, heads, deliveries, *pair) for pair in arcs]
                model.add(greatest >= work + LinearExpr.weighted_sum(list(arcs.values()), lengths))
            elif eligible(shop, machine):
                model.add(greatest >= int(heads.min()) + work + int(deliveries.min()))
    if traits.fixed_gaps(shop):
        _add_tour(variables, all_deliveries[:, -1].tolist(), greatest)


def _add_tour(variables: Variables, deliveries: list[int], greatest: LinearExprT) -> None:
    """Redundant: without waiting, it also covers the first end, all the gaps and the last delivery time."""

    def length(previous: int, job: int) -> int:
        if job == DEPOT:
            return 0 if previous == DEPOT else deliveries[previous]
        if previous == DEPOT:
            return variables.windows.first_end.item(job, -1)
        return variables.no_wait_gaps[previous][job]

    arcs = variables.arcs[0]
    lengths = [length(*pair) for pair in arcs]
    variables.model.add(greatest >= LinearExpr.weighted_sum(list(arcs.values()), lengths))
