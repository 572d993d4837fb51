"""The `milp` engine. Pyomo compiles the model to matrices, and HiGHS gets those with the start.

Pyomo's own solver interfaces would redirect the process's output while HiGHS runs, and cannot be stopped.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from flowshop.instances.arrays import Floats
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.milp import scaling
from flowshop.models.milp.formulation import Formulation
from flowshop.models.milp.positions import Positions
from flowshop.models.milp.xuan import Xuan
from flowshop.models.solvers import effort, exact, reporting
from flowshop.models.solvers.highs import PROVING_GAP, Highs, safe_bound

SOURCE = "milp"


def build(
    shop: Shop,
    windows: exact.Windows,
    hint: exact.Start,
    tick: Fraction,
    unit: Fraction,
    check_time: Callable[[], None],
) -> Formulation:
    """The MILP that suits the shop. In it, a tick is `tick` long and a unit of value counts `unit`."""
    formulation = Positions if effort.takes_positions(shop) else Xuan
    return formulation(shop, windows, hint, tick, unit, check_time)


def load(model: Any, context: EngineContext) -> tuple[Highs, list[Any]]:
    """Hand a Pyomo model to HiGHS, with its variables' values as the start. Returns them in column order."""
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    columns = form.columns
    sense = np.array([row[1] for row in form.rows])  # 1 for <=, 0 for == and -1 for >=
    right = np.array(form.rhs, float)
    lower, upper = np.array([column.bounds for column in columns], float).T
    highs = Highs(context)
    highs.add_columns(form.c.toarray()[0], lower, upper)
    highs.add_rows(np.where(sense > 0, -np.inf, right), np.where(sense < 0, np.inf, right), form.A)
    highs.require_whole(np.flatnonzero([column.is_integer() for column in columns]))
    highs.start_from(np.array([column.value for column in columns], float))
    return highs, columns


def solve(shop: Shop, context: EngineContext) -> None:
    """Search from the best schedule until a proof or the end of the run."""
    shared = context.shared
    hint = exact.start_of(shop, shared.best.plan)
    windows = exact.windows_of(shop, shop.horizon, hint.value)
    latest = int(windows.last_end.max())
    tick = scaling.time_unit(latest)
    unit = scaling.value_unit(shop.costs, tick)
    built = reporting.build_in_time(partial(build, shop, windows, hint, tick, unit), context, SOURCE)
    if built is None:
        return
    formulation = built
    highs, columns = load(formulation.model, context)
    largest = shop.costs.ceiling(latest)
    is_trusted = scaling.is_trusted(shop, latest)

    def report_solution(values: Floats) -> None:
        for column, value in zip(columns, values.tolist(), strict=True):
            column.set_value(value, skip_validation=True)
        reporting.offer(shop, context, formulation.queues(), SOURCE)

    def report_bound(bound: float) -> None:
        if is_trusted:
            reporting.prove(context, safe_bound(bound / float(unit), largest), SOURCE)

    # HiGHS's presolve can cut off the optimum of these models, even where all their numbers are small.
    highs.set(mip_abs_gap=PROVING_GAP * float(unit), presolve="off")
    highs.on_solution(report_solution)
    highs.on_bound(report_bound)
    status = highs.run()
    if status == "optimal" and (values := highs.values) is not None:
        report_solution(values)
    if status in ("optimal", "stopped"):
        report_bound(highs.bound)
    if shared.closed:
        return
    if not is_trusted:
        shared.note("milp gave no bound: the times or weights have too many digits for its tolerances")
    elif status != "stopped":
        shared.note(
            f"milp ended without a proof ({status}): the times have too many digits for its tolerances"
        )
