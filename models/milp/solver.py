"""The `milp` engine. Pyomo compiles the model to matrices, and HiGHS gets those with the start.

Pyomo's own solver interfaces would redirect the process's output while HiGHS runs, and cannot be stopped.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from flowshop.instances.arrays import Floats
from flowshop.instances.objectives import MAKESPAN
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.milp.formulation import Formulation
from flowshop.models.milp.positions import Positions
from flowshop.models.milp.xuan import Xuan
from flowshop.models.solvers import exact
from flowshop.models.solvers.highs import Highs, safe_bound, shrink

SOURCE = "milp"


def build(
    shop: Shop,
    windows: exact.Windows,
    hint: exact.Start,
    tick: Fraction,
    weight: Fraction,
    pulse: Callable[[], None],
) -> Formulation:
    return (Positions if shop.permutation else Xuan)(shop, windows, hint, tick, weight, pulse)


def load(model: Any, context: EngineContext) -> tuple[Highs, list[Any]]:
    """Hand a Pyomo model to HiGHS, with its variables' values as the start. Returns them in column order."""
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    columns, sense, right = form.columns, np.array([row[1] for row in form.rows]), np.array(form.rhs, float)
    highs = Highs(context)
    lower, upper = np.array([column.bounds for column in columns], float).T
    highs.add_columns(form.c.toarray()[0], lower, upper)
    highs.add_rows(np.where(sense > 0, -np.inf, right), np.where(sense < 0, np.inf, right), form.A)
    highs.require_whole(np.flatnonzero([column.is_integer() for column in columns]))
    highs.start_from(np.array([column.value for column in columns], float))
    return highs, columns


def solve(shop: Shop, context: EngineContext) -> None:
    shared = context.shared
    hint = exact.start_of(shop, shared.best.plan)
    windows = exact.windows_of(shop, shop.horizon, hint.value)
    latest, summed = int(windows.last_end.max()), shop.objective != MAKESPAN
    tick, weight = shrink(latest, 2**16), shrink(int(shop.weight.max()) * summed, 2**8)
    unit, largest = float(tick * weight), latest * (int(shop.weight.sum()) if summed else 1)
    try:
        formulation = build(shop, windows, hint, tick, weight, exact.watchdog(context))
    except exact.OutOfTimeError:
        if not shared.closed:
            shared.note("milp did not run: the time ran out while its model was being built")
        return
    highs, columns = load(formulation.model, context)

    def report_solution(values: Floats) -> None:
        for column, value in zip(columns, values.tolist(), strict=True):
            column.set_value(value, skip_validation=True)
        exact.offer(shop, context, formulation.queues(), SOURCE)

    def report_bound(bound: float) -> None:
        exact.prove(context, safe_bound(bound / unit, largest), SOURCE)

    highs.set(mip_abs_gap=0.4 * unit)  # values are whole, so a bound within one of them is a proof
    highs.on_solution(report_solution)
    highs.on_bound(report_bound)
    status = highs.run()
    if status == "optimal" and (values := highs.values) is not None:
        report_solution(values)
    if status in ("optimal", "stopped"):
        report_bound(highs.bound)
    if status != "stopped" and not shared.closed:
        shared.note(
            f"milp ended without a proof ({status}): the times have too many digits for its tolerances"
        )
