"""FJSPLIB files, which are made for flexible job shops, where what they hold is a flow shop.

A job's row has the number of its operations, and for each of them the number of machines that can run it,
and so many pairs of a machine and a time. The file names no stages: they follow from the routes.
"""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, TypeAlias

from flowshop.instances import limits
from flowshop.instances.errors import listed
from flowshop.instances.formats.plain.lines import Lines, is_number
from flowshop.instances.formats.plain.sizes import Sizes

Operation: TypeAlias = dict[int, float]  # the time on each machine that can run it
Stage: TypeAlias = tuple[int, ...]  # its machines, in rising order


def is_meant(lines: Lines, sizes: Sizes, has_other_reading: bool) -> bool:
    """Are the rows those of FJSPLIB? Its sizes usually have a third number, which settles a doubt."""

    def is_route(row: int) -> bool:
        words = lines.words(row)
        return all(map(is_number, words)) and _route([*map(float, words)], sizes.stages) is not None

    if not has_other_reading:
        return is_route(0) or (sizes.others == 1 and is_route(1))
    return sizes.others == 1 and lines.rows_ahead() == sizes.jobs and all(map(is_route, range(sizes.jobs)))


def read_routes(lines: Lines, sizes: Sizes, notices: list[str]) -> dict[str, Any]:
    """The keywords of `Instance`. A job may skip stages, but no two may visit them in different orders."""
    routes = []
    for job in range(sizes.jobs):
        if not lines.left:
            raise lines.error(f"the file ends here, after {job} of the {sizes.jobs} jobs")
        numbers = lines.rows(1, len(lines.words()), "the job's operations")[0].tolist()
        if (route := _route(numbers, sizes.stages)) is None:
            raise lines.error(
                "expected the number of operations, and for each the number of its machines and so many "
                f"pairs of a machine, up to {sizes.stages}, and a time",
                -1,
            )
        routes.append(route)
    stage_of = _stages_by_machine(routes)
    if {0, sizes.stages} <= stage_of.keys():
        raise lines.error(f"the jobs name machine 0 and machine {sizes.stages}, of {sizes.stages}", -1)
    stages = _in_order_of_flow(lines, [[stage_of[min(each)] for each in route] for route in routes])
    limits.require_size(sizes.jobs, len(stages), len(stage_of))
    processing = []
    for route in routes:
        by_stage = {stage_of[min(operation)]: operation for operation in route}
        processing.append([_times(by_stage.get(stage), stage) for stage in stages])
    if [machine for stage in stages for machine in stage] != sorted(stage_of) or len(stages) < sizes.stages:
        groups = listed("+".join(map(str, stage)) for stage in stages)
        notices.append(f"the stages are the file's machines {groups}, and each counts its own from 1")
    if len(stage_of) == len(stages):
        notices.append("all machines run the jobs in one order, which an FJSPLIB file does not ask for")
    return {"processing": processing, "machines": [len(stage) for stage in stages]}


def _route(numbers: list[float], machines: int) -> list[Operation] | None:
    """A job's operations, or None if the numbers are not laid out as such."""
    route: list[Operation] = []
    at = 1
    while at < len(numbers):
        count = numbers[at]
        if not 1 <= count <= machines or count % 1:
            return None
        pairs = numbers[at + 1 : at + 1 + 2 * int(count)]
        if len(pairs) != 2 * count or any(not 0 <= own <= machines or own % 1 for own in pairs[::2]):
            return None
        route.append(dict(zip(map(int, pairs[::2]), pairs[1::2], strict=True)))
        if len(route[-1]) != count:
            return None
        at += 1 + len(pairs)
    return route if route and len(route) == numbers[0] else None


def _stages_by_machine(routes: list[list[Operation]]) -> dict[int, Stage]:
    """Machines form a stage if they serve one step of every route, or else if they share an operation."""
    if len(set(map(len, routes))) == 1:
        steps = [set[int]().union(*operations) for operations in zip(*routes, strict=True)]
        if sum(map(len, steps)) == len(set[int]().union(*steps)):
            return {machine: tuple(sorted(step)) for step in steps for machine in step}
    stage_of: dict[int, Stage] = {}
    for machines in {frozenset(operation) for route in routes for operation in route}:
        joined = machines.union(*{stage_of.get(machine, ()) for machine in machines})
        stage_of |= dict.fromkeys(joined, tuple(sorted(joined)))
    return stage_of


def _in_order_of_flow(lines: Lines, visits: list[list[Stage]]) -> list[Stage]:
    """An order of the stages that every job follows. Where that is open, lower machines go first."""
    sorter: TopologicalSorter[Stage] = TopologicalSorter({stage: () for own in visits for stage in own})
    first_job: dict[tuple[Stage, Stage], int] = {}  # that goes from one stage to another
    for job, stages in enumerate(visits):
        for before, after in pairwise(stages):
            sorter.add(after, before)
            first_job.setdefault((before, after), job)
    try:
        sorter.prepare()
    except CycleError as error:
        jobs = sorted({first_job[step] for step in pairwise(error.args[1])})
        cause = f"the jobs {listed(str(job + 1) for job in jobs)} visit the machines in different orders"
        if len(jobs) == 1:
            cause = f"job {jobs[0] + 1} comes back to a machine, or to one that shares its work"
        raise lines.error(f"this is a job shop, and no flow shop: {cause}", jobs[-1] - len(visits)) from None
    order = []
    ready: set[Stage] = set()
    while sorter.is_active():
        ready.update(sorter.get_ready())
        order.append(min(ready))
        ready.remove(order[-1])
        sorter.done(order[-1])
    return order


def _times(operation: Operation | None, stage: Stage) -> float | list[float | None] | None:
    """A job's entry of `processing`."""
    if operation is None:
        return None
    return operation[stage[0]] if len(stage) == 1 else [operation.get(machine) for machine in stage]
