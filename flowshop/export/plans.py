"""A result as a plan in a spreadsheet."""

from flowshop.export.details import Detail, details_of
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.sheets.saving import Rows, csv_text, save_workbook
from flowshop.result_data import ResultData


def write_csv(result: ResultData, path: PathLike) -> None:
    """Write the operations as one table."""
    files.write_text(path, csv_text(_by_operation(result, details_of(result))))


def write_workbook(result: ResultData, path: PathLike) -> None:
    """Write the operations, the jobs and a summary, each on a sheet."""
    details = details_of(result)
    sheets = {
        "plan": _by_operation(result, details),
        "by job": _by_job(result, details),
        "summary": _summary(result),
    }
    save_workbook(path, sheets)


def _by_operation(result: ResultData, details: list[Detail]) -> Rows:
    """A job's due date and lateness stand in the row of its last stage, so that a column adds up."""
    rows = []
    for row in details:
        dates = (row.due, row.lateness) if row.stage == result.shop.stages[-1] else (None, None)
        rows.append((row.job, row.stage, row.machine, row.setup, row.start, row.end, *dates))
    return [("job", "stage", "machine", "setup", "start", "end", "due", "lateness"), *rows]


def _by_job(result: ResultData, details: list[Detail]) -> Rows:
    """Each job from its first start to its last end, in the order of the sequence."""
    shop = result.shop
    first = {row.job: row for row in details if row.stage == shop.stages[0]}
    last = {row.job: row for row in details if row.stage == shop.stages[-1]}
    weights = dict(zip(shop.jobs, shop.weight, strict=True))
    rows = [
        (job, first[job].start, last[job].end, last[job].due, last[job].lateness, weights[job])
        for job in result.sequence
    ]
    return [("job", "start", "end", "due", "lateness", "weight"), *rows]


def _summary(result: ResultData) -> Rows:
    """What was run and how good the plan is, as pairs of an item and its value."""
    rows: list[tuple[str, object]] = [("item", "value"), ("format", result.format_version)]
    for key in "instance", "objective", "flow", "method", "status", "value", "bound", "gap":
        rows.append((key, getattr(result, key)))
    if then := result.then:
        rows += [("then", then.objective), ("then value", then.value), ("then bound", then.bound)]
    return [*rows, ("seconds", result.seconds)]
