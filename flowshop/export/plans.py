"""A result as a plan in a spreadsheet, or as a data frame."""

from typing import Any

from flowshop.export import handouts
from flowshop.export.carried import with_carried
from flowshop.export.details import Detail, details_of
from flowshop.export.orders import orders_of
from flowshop.export.times import Times
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.sheets.saving import Handout, Length, Rows, csv_text, save_workbook
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.wall_clock import MILLISECONDS
from flowshop.result_data import ResultData

COLUMNS = "job", "stage", "machine", "setup", "start", "end", "due", "lateness"


def write_csv(result: ResultData, path: PathLike) -> None:
    """Write the operations as one table."""
    files.write_text(path, csv_text(_by_operation(result, details_of(result))))


def write_workbook(result: ResultData, path: PathLike) -> None:
    """Write the operations, the jobs and a summary, and after them the sheets to hand out."""
    details = details_of(result)
    sheets: dict[str, Rows | Handout] = {
        "plan": _by_operation(result, details),
        "by job": _by_job(result),
        "summary": _summary(result),
        "orders": handouts.orders_sheet(result),
    }
    if result.changes is not None:
        sheets["changes"] = handouts.changes_sheet(result, result.changes)
    save_workbook(path, sheets | handouts.work_lists(result, details, taken=sheets))


def data_frame(result: ResultData) -> Any:
    """The table `plan` for pandas. Lengths are plain numbers, so that they add up."""
    try:
        import pandas
    except ImportError:
        raise ImportError("a data frame needs pandas: pip install 'flowshop[pandas]'") from None

    header, *rows = _by_operation(result, details_of(result))
    plain = [[cell.number if isinstance(cell, Length) else cell for cell in row] for row in rows]
    frame = pandas.DataFrame(plain, columns=header)
    if result.shop.due is None:  # or they would be columns of objects
        frame = frame.astype(
            {"lateness": float, "due": frame["end"].dtype if _dates_are_exact(result) else float}
        )
    return frame


def _by_operation(result: ResultData, details: list[Detail]) -> Rows:
    """A job's due date and lateness stand in the row of its last stage, so that a column adds up."""
    times = Times.of(result) if _dates_are_exact(result) else Times(None)
    rows = []
    for row in details:
        is_last = row.next_stage is None
        rows.append(
            (
                row.job,
                row.stage,
                row.machine,
                times.length_cell(row.setup),
                times.moment_cell(row.start),
                times.moment_cell(row.end),
                times.moment_cell(row.order.due) if is_last else None,
                times.length_cell(row.order.lateness) if is_last else None,
            )
        )
    return with_carried(result, [COLUMNS, *rows])


def _dates_are_exact(result: ResultData) -> bool:
    """A date holds no less than a millisecond. A plan with finer times reads back only from numbers."""
    shop = in_ticks(result.shop)
    clock = shop.wall_clock
    return clock is not None and (shop.tick * clock.unit_seconds * MILLISECONDS).denominator == 1


def _by_job(result: ResultData) -> Rows:
    """Each job from its first start to its last end, in the order of the sequence."""
    times = Times.of(result)
    rows = [
        (
            order.job,
            *map(times.moment_cell, (order.start, order.end, order.due)),
            times.length_cell(order.lateness),
            order.weight,
        )
        for order in orders_of(result).values()
    ]
    return with_carried(result, [("job", "start", "end", "due", "lateness", "weight"), *rows])


def _summary(result: ResultData) -> Rows:
    """What was run and how good the plan is, as pairs of an item and its value."""
    times = Times.of(result)
    items: dict[str, object] = {"item": "value", "format": result.format_version}
    for key in "instance", "objective", "flow", "method", "status", "value", "bound", "gap":
        items[key] = getattr(result, key)
    if then := result.then:
        items |= {"then": then.objective, "then value": then.value, "then bound": then.bound}
    items |= {
        "seconds": result.seconds,
        "origin": times.clock.origin if times.clock else None,
        "time unit": result.shop.time_unit,
        "now": times.moment_cell(result.now),
    }
    if changes := result.changes:
        items |= {
            "operations begun": changes.begun,
            "operations unmoved": changes.unmoved,
            "operations moved": len(changes.moves),
            "new jobs": len(changes.new_jobs),
            "cancelled jobs": len(changes.cancelled_jobs),
        }
    return [(item, value) for item, value in items.items() if value is not None]
