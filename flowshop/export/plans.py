"""A result as a plan in a spreadsheet."""

from typing import TYPE_CHECKING, Any

from flowshop.export.details import details_of
from flowshop.instances.formats import files, json_format
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.sheets.saving import Rows, csv_text, save_workbook

if TYPE_CHECKING:
    from flowshop.result import Result


def write_csv(result: "Result", path: PathLike) -> None:
    files.write_text(path, csv_text(_sheets(result)["plan"]))


def write_workbook(result: "Result", path: PathLike) -> None:
    save_workbook(path, _sheets(result))


def _sheets(result: "Result") -> dict[str, Rows]:
    """A job's due date and lateness stand in the row of its last stage, so that a column adds up."""
    details, shop = details_of(result), result.shop
    plan: list[tuple[Any, ...]] = [("job", "stage", "machine", "setup", "start", "end", "due", "lateness")]
    for row in details:
        dates = (row.due, row.lateness) if row.stage == shop.stages[-1] else (None, None)
        plan.append((row.job, row.stage, row.machine, row.setup, row.start, row.end, *dates))
    first, last = (
        {row.job: row for row in details if row.stage == stage} for stage in (shop.stages[0], shop.stages[-1])
    )
    weights = dict(zip(shop.jobs, shop.weight, strict=True))
    jobs = [
        (job, first[job].start, last[job].end, last[job].due, last[job].lateness, weights[job])
        for job in result.sequence
    ]
    keys = "instance", "objective", "flow", "method", "status", "value", "bound", "gap", "seconds"
    return {
        "plan": plan,
        "by job": [("job", "start", "end", "due", "lateness", "weight"), *jobs],
        "summary": [
            ("item", "value"),
            ("format", json_format.FORMAT),
            *((key, getattr(result, key)) for key in keys),
        ],
    }
