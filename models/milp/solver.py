"""The `milp` engine. Pyomo's model becomes a matrix, and HiGHS gets that with the start.

Pyomo's own solver interfaces would redirect the process's output while HiGHS runs, and cannot be stopped.
"""

from collections.abc import Callable
from fractions import Fraction

from flowshop.instances.arrays import Floats
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.milp import scaling
from flowshop.models.milp.formulation import Formulation
from flowshop.models.milp.matrix import MatrixForm, matrix_form
from flowshop.models.milp.positions import Positions
from flowshop.models.milp.xuan import Xuan
from flowshop.models.solvers import effort, exact, reporting
from flowshop.models.solvers.highs import PROVING_GAP, Highs, safe_bound
from flowshop.models.solvers.highs_process import HighsProcess, run_with_highs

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


def load(form: MatrixForm, highs: Highs) -> None:
    """Hand a model to HiGHS, with its start."""
    lower, upper = form.column_ranges
    highs.add_columns(form.cost, lower, upper)
    lower, upper = form.row_ranges
    highs.add_rows(lower, upper, form.matrix)
    highs.require_whole(form.whole)
    highs.start_from(form.start)


def solve(shop: Shop, context: EngineContext) -> None:
    """Search from the best schedule until a proof or the end of the run."""
    shared = context.shared
    hint = exact.start_of(shop, shared.best.plan)
    windows = exact.windows_of(shop, shop.horizon, hint.value)
    latest = int(windows.last_end.max())
    tick = scaling.time_unit(latest)
    unit = scaling.value_unit(shop.costs, tick)

    def prepare(check_time: Callable[[], None]) -> tuple[Formulation, MatrixForm]:
        formulation = build(shop, windows, hint, tick, unit, check_time)
        return formulation, matrix_form(formulation.model, check_time)

    built = reporting.build_in_time(prepare, context, SOURCE)
    if built is None:
        return
    formulation, form = built
    largest = shop.costs.ceiling(latest)
    is_trusted = scaling.is_trusted(shop, latest)

    def report_solution(values: Floats) -> None:
        for column, value in zip(form.columns, values.tolist(), strict=True):
            column.set_value(value, skip_validation=True)
        reporting.offer(shop, context, formulation.queues(), SOURCE)

    def report_bound(bound: float) -> None:
        if is_trusted:
            reporting.prove(context, safe_bound(bound / float(unit), largest), SOURCE)

    def search(process: HighsProcess) -> None:
        highs = Highs(process, context)
        load(form, highs)
        # HiGHS's presolve can cut off the optimum of these models, even where all their numbers are small.
        highs.set(mip_abs_gap=PROVING_GAP * float(unit), presolve="off")
        status, values, _, bound = highs.run(report_solution, report_bound)
        if status == "optimal" and values is not None:
            report_solution(values)
        if status in ("optimal", "stopped"):
            report_bound(bound)
        if is_trusted and status != "stopped" and not shared.closed:
            shared.note(
                f"milp ended without a proof ({status}): the times have too many digits for its tolerances"
            )

    run_with_highs(search, context, SOURCE)
    if not is_trusted and not shared.closed:
        shared.note("milp gave no bound: the times or weights have too many digits for its tolerances")
