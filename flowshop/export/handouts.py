"""The sheets that a planner prints: the orders, what has moved, and each machine's work list."""

from collections.abc import Iterable

from flowshop.export import changes
from flowshop.export.carried import with_carried
from flowshop.export.details import Detail, by_machine, pauses
from flowshop.export.machines import machine_names
from flowshop.export.orders import late_orders, orders_of
from flowshop.export.times import Times
from flowshop.instances.errors import counted
from flowshop.instances.formats.sheets.saving import Handout, Rows, free_title
from flowshop.result_data import Changes, ResultData

MOST_WORK_SHEETS = 40  # nobody finds a machine among more tabs, so more machines share one sheet
MOST_CARRIED_COLUMNS = 3  # of a work list, which must stay legible when it is printed one page wide
WORK_COLUMNS = "job", "setup from", "setup", "start", "end", "work", "next stage", "due", "note"


def orders_sheet(result: ResultData) -> Handout:
    """The late orders first, marked and the latest on top, and then the others as they finish."""
    times = Times.of(result)
    orders = orders_of(result)
    rows = [
        (
            order.job,
            times.moment_cell(order.start),
            times.moment_cell(order.end),
            times.moment_cell(order.due),
            times.length_cell(order.tardiness or None),
            order.verdict(times) or "no due date",
        )
        for order in sorted(orders.values(), key=lambda order: (-order.tardiness, order.end))
    ]
    late = len(late_orders(orders))
    return Handout(
        f"Orders of {result.instance}: {late} of {len(orders)} late",
        with_carried(result, [("job", "start", "finish", "due", "late by", "status"), *rows]),
        marked=range(1, late + 1),
    )


def changes_sheet(result: ResultData, changed: Changes) -> Handout:
    """The new and the cancelled jobs, and then every move, the largest first."""
    times = Times.of(result)
    columns = "job", "change", "stage", "old machine", "machine", "old start", "start", "later by"
    blanks = [None] * len(columns[2:])
    rows: list[tuple[object, ...]] = [(job, "new", *blanks) for job in changed.new_jobs]
    rows += [(job, "cancelled", *blanks) for job in changed.cancelled_jobs]
    rows += [
        (
            move.job,
            changes.described(result, move),
            move.stage,
            move.old_machine,
            move.machine,
            times.moment_cell(move.old_start),
            times.moment_cell(move.start),
            times.length_cell(changes.delay(result, move)),
        )
        for move in changes.largest_first(changed)
    ]
    return Handout(f"Changes to {result.instance}: {changes.counts(changed)}", [columns, *rows])


def work_lists(result: ResultData, details: list[Detail], taken: Iterable[str]) -> dict[str, Handout]:
    """What each machine has still to do, by a title that is not `taken`."""
    times = Times.of(result)
    names = machine_names(result.shop)
    lists = [
        (
            names[machine],
            [_work_row(result, times, detail) for detail in queue if not _is_done(result, detail)],
        )
        for machine, queue in by_machine(result, details).items()
    ]
    since = "" if result.now is None else f", from {times.moment(result.now)}"
    if len(lists) > MOST_WORK_SHEETS:
        return {"work lists": _on_one_sheet(result, f"Work lists for {result.instance}{since}", lists)}
    sheets: dict[str, Handout] = {}
    for name, rows in lists:
        table = _printed(result, [WORK_COLUMNS, *rows]) if rows else [["job"], ["nothing to do"]]
        heading = f"Work list of {name}: {counted(len(rows), 'job')}{since}"
        sheets[free_title(name, [*taken, *sheets])] = Handout(heading, table)
    return sheets


def _on_one_sheet(
    result: ResultData, heading: str, lists: list[tuple[str, list[tuple[object, ...]]]]
) -> Handout:
    """Each machine that has work begins a new page."""
    table: list[tuple[object, ...]] = [("machine", *WORK_COLUMNS)]
    first_rows = []
    for name, rows in lists:
        if rows:
            first_rows.append(len(table))
            table += [(name, *row) for row in rows]
    return Handout(heading, _printed(result, table), page_starts=first_rows[1:])


def _is_done(result: ResultData, detail: Detail) -> bool:
    return result.now is not None and detail.start < result.now and detail.end <= result.now


def _work_row(result: ResultData, times: Times, detail: Detail) -> tuple[object, ...]:
    """One operation, under `WORK_COLUMNS`."""
    return (
        detail.job,
        times.moment_cell(detail.setup_spans[0][0] if detail.setup_spans else None),
        times.length_cell(detail.setup or None),
        times.moment_cell(detail.start),
        times.moment_cell(detail.end),
        times.length_cell(detail.work),
        detail.next_stage,
        times.moment_cell(detail.order.due),
        _note(result, detail) or None,
    )


def _note(result: ResultData, detail: Detail) -> str:
    """What the operator would not expect."""
    notes = {
        "running": result.now is not None and detail.start < result.now,
        "new": detail.is_new,
        "moved": detail.move,
        "setup pauses": pauses(detail.setup_spans),
        "pauses": pauses(detail.work_spans),
        "late order": detail.order.tardiness,
    }
    return ", ".join(note for note, holds in notes.items() if holds)


def _printed(result: ResultData, table: Rows) -> Rows:
    """A work list with the first carried columns, and without empty ones, which would shrink the print."""
    table = with_carried(result, table, MOST_CARRIED_COLUMNS)
    columns = [column for column in zip(*table, strict=True) if any(cell is not None for cell in column[1:])]
    return list(zip(*columns, strict=True)) or table
