"""The exact models for researchers: to extend, to solve with any solver, and to turn back into a result."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flowshop.api import check
from flowshop.hybrid.first import first_plan
from flowshop.instances import limits, validation
from flowshop.instances.errors import InputError
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.reading import as_instance
from flowshop.instances.instance import Instance
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.shop import Shop
from flowshop.instances.units import to_ticks, to_user
from flowshop.models.solvers import effort, exact
from flowshop.result import Operation, Result

SUFFIXES = ".lp", ".mps"
MOST_GIGABYTES = 4  # a model that is estimated to need more memory is refused
TICK_TOLERANCE = 0.01  # a MILP solver's time that lies so near to a whole tick is taken as that tick


@dataclass(frozen=True, repr=False)
class Model:
    """A solver's own model of a shop, and its variables by the names of jobs and stages.

    A time of the shop is `time_scale` times as large in the model, and a value `value_scale` times. Both
    are 1 except in a CP-SAT model of a shop with decimals.
    """

    model: Any
    start: Mapping[tuple[str, str], Any]  # [job, stage]
    end: Mapping[tuple[str, str], Any]
    runs_on: Mapping[tuple[str, str, int], Any]  # [job, stage, machine from 1], where the machine is eligible
    time_scale: int
    value_scale: int
    instance: Instance
    # From a solver: each machine's queue, and a function that gives a variable's time in the user's units.
    _solution: Callable[[Any], tuple[exact.Queues, Callable[[Any], float]]] = field(compare=False)

    def result(self, solver: Any = None, *, time_limit: float = 1.0) -> Result:
        """Check the solution of a `CpSolver`, or the one that is loaded into the Pyomo model.

        The result keeps the solution's times. Its bound, which gets `time_limit` seconds, is that of the
        shop without your constraints, so its gap shows what they can have cost at most.
        """
        shop = in_ticks(self.instance)
        queues, time_of = self._solution(solver)
        operations = [
            Operation(*at, number, time_of(self.start[at]), time_of(self.end[at]))
            for stage, name in enumerate(shop.stage_names)
            for number, machine in enumerate(shop.machines_of(stage), 1)
            for at in ((shop.job_names[job], name) for job in queues[machine])
        ]
        return check(self.instance, result=operations, time_limit=time_limit)


def cpsat_model(
    instance: Instance | PathLike,
    *,
    objective: str | None = None,
    flow: str | None = None,
    horizon: float | None = None,
) -> Model:
    """The CP-SAT model. Give a `horizon` if your constraints can push a job past any plain schedule's end."""
    from flowshop.models.cpsat import solver as cpsat

    instance, shop, windows, hint = _prepare(instance, objective, flow, horizon, effort.of_cpsat)
    variables = cpsat.build(shop, windows, hint, 0, lambda: None)

    def solution(solver: Any) -> tuple[exact.Queues, Callable[[Any], float]]:
        try:
            solved = len(solver.response_proto.solution) >= len(variables.start)
        except (AttributeError, RuntimeError):
            solved = False
        if not solved:
            raise InputError("result() needs the CpSolver, after it has found a solution of this model")
        return cpsat.queues_of(variables, solver.value), lambda time: to_user(solver.value(time), shop.tick)

    named = _named(shop, variables.start, variables.end, variables.runs_on)
    return Model(
        variables.model,
        *named,
        time_scale=int(1 / shop.tick),
        value_scale=int(1 / shop.value_unit),
        instance=instance,
        _solution=solution,
    )


def pyomo_model(
    instance: Instance | PathLike,
    *,
    objective: str | None = None,
    flow: str | None = None,
    horizon: float | None = None,
) -> Model:
    """The MILP, in the shop's own units. Its variables hold a feasible start."""
    from flowshop.models.milp import solver as milp

    instance, shop, windows, hint = _prepare(instance, objective, flow, horizon, effort.of_milp)
    formulation = milp.build(shop, windows, hint, shop.tick, shop.value_unit, lambda: None)

    def time_of(variable: Any) -> float:
        """The variable's time, without the solver's float noise."""
        ticks = variable.value / shop.tick
        return (
            to_user(round(ticks), shop.tick)
            if abs(ticks - round(ticks)) < TICK_TOLERANCE
            else float(variable.value)
        )

    named = _named(shop, *formulation.by_job())
    return Model(
        formulation.model,
        *named,
        time_scale=1,
        value_scale=1,
        instance=instance,
        _solution=lambda _: (formulation.queues(), time_of),
    )


def write_milp(instance: Instance, path: PathLike) -> None:
    """The MILP that `milp` solves, in the shop's own units. Jobs, stages and machines go by number."""
    from flowshop.models.milp import solver as milp

    _, shop, windows, hint = _prepare(instance, None, None, None, effort.of_milp)
    model = milp.build(shop, windows, hint, shop.tick, shop.value_unit, lambda: None).model
    suffix = Path(path).suffix.lower()
    options = {"symbolic_solver_labels": True}
    if suffix == ".mps":
        options["skip_objective_sense"] = True  # not every reader knows that section, and we minimise
    with files.replacing(path) as scratch:
        model.write(str(scratch), io_options=options)


def _prepare(
    source: Instance | PathLike,
    objective: str | None,
    flow: str | None,
    horizon: float | None,
    cost: Callable[[Shop], effort.Effort],
) -> tuple[Instance, Shop, exact.Windows, exact.Start]:
    """The instance, its shop in plain units, and the time windows and the start that a model needs."""
    instance = as_instance(source, objective, flow)
    shop = in_ticks(instance).in_plain_units()
    if cost(shop).memory > MOST_GIGABYTES:
        raise InputError(
            f"{instance.name}: a model of {shop.jobs} jobs on {shop.machines} machines is too large to build"
        )
    latest = shop.horizon
    if horizon is not None:
        latest = max(latest, int(to_ticks(validation.number(horizon, "horizon"), shop.tick)) + 1)
    if max(latest, shop.costs.ceiling(latest)) > limits.VALUE:
        raise InputError(f"{instance.name}: times × weights need more than 18 digits")
    return instance, shop, exact.windows_of(shop, latest), exact.start_of(shop, first_plan(shop))


def _named(shop: Shop, start: Any, end: Any, runs_on: Any) -> tuple[Any, Any, Any]:
    """The three mappings of variables, with names in their keys in place of numbers."""
    jobs, stages = shop.job_names, shop.stage_names
    machines = [
        (name, number + 1)
        for stage, name in enumerate(stages)
        for number in range(len(shop.machines_of(stage)))
    ]
    return (
        {(jobs[job], stages[stage]): variable for (job, stage), variable in start.items()},
        {(jobs[job], stages[stage]): variable for (job, stage), variable in end.items()},
        {(jobs[job], *machines[machine]): variable for (job, machine), variable in runs_on.items()},
    )
