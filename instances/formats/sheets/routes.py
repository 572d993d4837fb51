"""From a row for each operation to the order of the stages, which all the jobs' routes must agree on."""

import difflib
import heapq
import statistics
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from flowshop.instances import limits
from flowshop.instances.errors import InputError, listed, shown
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.roles.settling import Roles
from flowshop.instances.formats.sheets.roles.stated import flag
from flowshop.instances.formats.sheets.table import Cell, Row

LIKENESS_OF_A_SLIP = 0.8  # by difflib: one wrong letter in five


class Step(NamedTuple):
    """One operation of a job."""

    stage: Cell
    number: float | None  # None where only the order of the rows tells
    times: dict[str, Cell]  # by the machine's name, which is empty in a table that names none
    setups: dict[str, Cell]  # likewise, if the table has them


Route: TypeAlias = dict[str, Step]  # by stage, in the order in which the job visits them


class RouteReader:
    """Gives each stage and machine one name, however its rows spell it: that of its first row."""

    def __init__(self, numbers: Numbers) -> None:
        self.numbers = numbers
        self._by_spelling: dict[str, str] = {}

    def route(self, job: str, rows: Iterable[Row], roles: Roles) -> Route:
        """Require that the job visits each stage once, and has each step's number once."""
        route: Route = {}
        for row in rows:
            cells = {role: Cell(row, column.index) for role, column in roles.single.items()}
            stage = self._name(cells["stage"])
            machine = self._name(cells["machine"]) if "machine" in cells else ""
            number = self.numbers.plain(*cells["step"]) if "step" in cells else None
            step = route.setdefault(stage, Step(cells["stage"], number, {}, {}))
            if machine in step.times or number != step.number:
                raise cells["stage"].error(
                    f"{shown(job)} is at {shown(stage)} here and in {step.stage.row.title}, and a flow "
                    f"shop has no second visit: to leave this row out, say {flag('ignore', row.title)}"
                )
            step.times[machine] = cells["time"]
            if "setup" in cells:
                step.setups[machine] = cells["setup"]
        route = dict(sorted(route.items(), key=lambda pair: pair[1].number or 0))
        for before, after in pairwise(route.values()):
            if "step" in roles.single and before.number == after.number:
                raise after.stage.row.error(
                    roles.single["step"].index,
                    f"{shown(job)} also has this step in {before.stage.row.title}: if the rows are in "
                    f"the order of the work, say {flag('ignore', roles.single['step'].argument)}",
                )
        return route

    def _name(self, cell: Cell) -> str:
        name = cell.row.name(cell.column)
        return self._by_spelling.setdefault(words.squeezed(name), name)


def machines_in(routes: Mapping[str, Route], stage: str) -> list[str]:
    """The names of a stage's machines, with M2 before M10."""
    names = {name for route in routes.values() if stage in route for name in route[stage].times}
    return sorted(names, key=lambda name: (len(name), name))


def flow_order(routes: Mapping[str, Route], stated: Sequence[str] | None, known: Sequence[str]) -> list[str]:
    """The stages in an order that every route follows.

    `stated` is the user's order, which goes before that of rows without a step's number. Stages that no route
    puts in order come as they are `known` from another sheet, or else by how far along the routes they lie.
    """
    stages = list(dict.fromkeys(stage for route in routes.values() for stage in route))
    limits.require_size(len(routes), len(stages))
    if stated:
        return _stated_order(routes, stages, stated)
    witness: dict[tuple[str, str], str] = {}  # a job that goes from one stage straight to the other
    progress: dict[str, list[float]] = {stage: [] for stage in stages}
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(stages, ()))
    for job, route in routes.items():
        for place, stage in enumerate(route):
            progress[stage].append(place / max(1, len(route) - 1))
        for before, after in pairwise(route):
            witness.setdefault((before, after), job)
    for before, after in witness:
        sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError as error:
        raise _job_shop(routes, witness, error.args[1]) from None

    spellings = words.Spellings(stages)
    listed_at = {spellings.of(stage): place for place, stage in enumerate(known)}
    is_listed = listed_at.keys() >= set(stages)
    order: list[str] = []
    ready: list[tuple[float, int, str]] = []
    while sorter.is_active():
        for stage in sorter.get_ready():
            rank = listed_at[stage] if is_listed else statistics.fmean(progress[stage])
            heapq.heappush(ready, (rank, stages.index(stage), stage))
        order.append(heapq.heappop(ready)[-1])
        sorter.done(order[-1])
    return order


def _stated_order(routes: Mapping[str, Route], stages: list[str], stated: Sequence[str]) -> list[str]:
    """Require each stage once, and that numbered steps agree."""
    order = [words.spelt_as(name, stages) for name in stated]
    if sorted(order) != sorted(stages):
        raise InputError(f"--stages must name each stage of the operations once: they are {listed(stages)}")
    place = {stage: index for index, stage in enumerate(order)}
    for job, route in routes.items():
        for before, after in pairwise(route):
            if route[after].number is not None and place[before] > place[after]:
                cause = (
                    f"{shown(job)} goes from {before} to {after}, and --stages has them the other way round"
                )
                raise route[after].stage.error(cause)
    return order


def _job_shop(
    routes: Mapping[str, Route], witness: Mapping[tuple[str, str], str], cycle: list[str]
) -> InputError:
    """The refusal, which names two jobs that contradict each other, or else all those of a longer circle."""
    circle = [(witness[pair], *pair) for pair in pairwise(cycle)]
    opposites = (
        [(job, before, after), (other, after, before)]
        for job, before, after in circle
        for other, route in routes.items()
        if [stage for stage in route if stage in (before, after)] == [after, before]
    )
    steps = next(opposites, circle)
    job, _, after = steps[-1]
    step = routes[job][after]
    clauses = [f"{shown(job)} visits {before} before {after}" for job, before, after in steps]
    cause = f"this is a job shop, not a flow shop: {listed(clauses[:-1])}, and {clauses[-1]}"
    if step.number is None:
        cause += ". If only the rows are out of order, give the order of the stages with --stages"
    return step.stage.error(cause)


def notices_of_slips(routes: Mapping[str, Route], stages: list[str]) -> list[str]:
    """A misspelt stage becomes one of its own, which a single job visits in place of the right one."""
    notices = []
    for stage in stages:
        visits = [route for route in routes.values() if stage in route]
        if len(visits) > 1 or any(map(str.isdecimal, stage)):
            continue
        others = [other for other in stages if other not in visits[0]]
        for other in difflib.get_close_matches(stage, others, 1, LIKENESS_OF_A_SLIP):
            place = visits[0][stage].stage.place
            notices.append(f"{place}: {shown(stage)} was read as a stage of its own, beside {shown(other)}")
    return notices
