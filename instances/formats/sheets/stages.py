"""The sheets of stages: each stage's machines, the transfer after it, and whether its work may pause."""

from typing import NamedTuple

from flowshop.instances import limits
from flowshop.instances.errors import listed, shown
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.jobs import Jobs
from flowshop.instances.formats.sheets.table import Row, Table


class StageRows(NamedTuple):
    """What the sheets of stages say, by stage. Each number keeps its row, for messages."""

    machines: dict[str, tuple[int, Row]]
    transfers: dict[str, tuple[float, Row]]  # to the next stage
    resumable: dict[str, bool]


def read_stages(tables: list[Table], numbers: Numbers, names: set[str]) -> StageRows:
    """Each listed stage's machines, and transfer and pauses. `names` are as the jobs sheet spells them."""
    machines: dict[str, tuple[int, Row]] = {}
    transfers: dict[str, tuple[float, Row]] = {}
    resumable: dict[str, bool] = {}
    for table in tables:
        count = table.find(["machines", "machine", "count", "number", "number of machines"])
        transfer = table.find(["transfer", "transfer to next", "transfer time", "time"])
        pauses = table.find(["resumable", "may pause", "can pause"])
        for column, heading in table.headings.items():
            is_known = words.key(heading) == "to" or words.key(heading) in words.REMARKS
            if column not in (table.first, count, transfer, pauses) and not is_known:
                raise table.header.error(
                    column,
                    f"unknown column {shown(heading)}: expected stage, machines, transfer and resumable",
                )
        seen: dict[str, int] = {}
        for row in table.rows:
            stage = words.spelt_as(row.name(table.first), names)
            if seen.setdefault(stage, row.number) != row.number:
                raise row.error(table.first, f"the stage {shown(stage)} is already in row {seen[stage]}")
            machines.setdefault(stage, (1, row))
            if count is not None and not row.is_empty(count):
                if (number := numbers.plain(row, count)) % 1 or not 1 <= number <= limits.MACHINES:
                    raise row.error(
                        count, f"expected a whole number from 1 to {limits.MACHINES}, found {number:g}"
                    )
                machines[stage] = int(number), row
            if transfer is not None and not row.is_empty(transfer):
                transfers[stage] = numbers.time(row, transfer), row
            if pauses is not None and not row.is_empty(pauses):
                if (word := row.text(pauses).lower().removeprefix("'")) not in words.TRUTHS:
                    raise row.error(pauses, f"expected yes or no, found {shown(row.text(pauses))}")
                resumable[stage] = words.TRUTHS[word]
    return StageRows(machines, transfers, resumable)


def transfer_of(jobs: Jobs, rows: StageRows) -> list[float]:
    """The field `transfer`. Also refuses a listed stage that the jobs sheet lacks."""
    machines, transfers, _ = rows
    stages = list(jobs.machines)
    for stage, (_, row) in machines.items():
        if stage not in jobs.machines:
            raise row.error(
                row.table.first, f"unknown stage {shown(stage)}: the jobs sheet has {listed(stages)}"
            )
    for stage, (time, row) in transfers.items():
        following = None if stage == stages[-1] else stages[stages.index(stage) + 1]
        to = row.table.find(["to"])
        if time and not following:
            raise row.error(row.table.first, "a transfer leads to the next stage, and this is the last")
        if to is not None and not row.is_empty(to) and words.spelt_as(row.name(to), stages) != following:
            raise row.error(to, f"a transfer leads to the next stage, and {shown(row.name(to))} is not that")
    return [transfers[stage][0] if stage in transfers else 0 for stage in stages[:-1]]


def stage_in_title(table: Table, key: str, jobs: Jobs) -> str | None:
    """The stage that a title like "setups Paint" speaks of, or None if it speaks of none."""
    found = [stage for stage in jobs.machines if words.squeezed(words.key(stage)) == words.squeezed(key)]
    if key and len(found) != 1:
        raise table.error(
            f"its name speaks of the stage {shown(key)}, and the stages are {listed(jobs.machines)}"
        )
    return found[0] if key else None
