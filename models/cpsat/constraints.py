"""The rules of a shop in CP-SAT: each job's route, each machine's capacity, and the order of the jobs."""

from collections.abc import Sequence
from itertools import combinations, permutations

import numpy as np
from ortools.sat.python.cp_model import IntervalVar

from flowshop.instances.arrays import NEVER, Ints
from flowshop.instances.flows import BLOCKING, NO_IDLE, NO_WAIT
from flowshop.models.cpsat.variables import Variables
from flowshop.models.solvers.exact import DEPOT, eligible, needs_neighbours


def add_constraints(variables: Variables) -> None:
    shop = variables.shop
    _add_routes(variables)
    for stage in range(shop.stages):
        _add_capacity(variables, stage)
    machines = [(stage, machine) for stage in range(shop.stages) for machine in shop.machines_of(stage)]
    with_setups = [(stage, machine) for stage, machine in machines if needs_neighbours(shop, machine)]
    if not shop.permutation:
        for own in with_setups:
            _add_circuit(variables, [own])
        return
    if with_setups or shop.flow == NO_WAIT:
        _add_circuit(variables, machines)
    if shop.flow != NO_WAIT:
        _add_pairs(variables)


def _add_routes(variables: Variables) -> None:
    shop, model = variables.shop, variables.model
    for (job, stage), start in variables.start.items():
        if stage:
            arrival = variables.end[job, stage - 1] + shop.transfer.item(stage)
            model.add(start == arrival if shop.flow == NO_WAIT else start >= arrival)


def _add_capacity(variables: Variables, stage: int) -> None:
    """An operation also covers the least setup that can follow it."""
    shop, model = variables.shop, variables.model
    variables.pulse()
    intervals: dict[int, list[IntervalVar]] = {machine: [] for machine in shop.machines_of(stage)}
    others = ~np.eye(shop.jobs, dtype=bool) if shop.has_setups and shop.jobs > 1 else True
    least = {
        machine: shop.setups_of(machine).min(axis=1, where=others, initial=shop.horizon)
        for machine in intervals
    }
    for job in range(shop.jobs):
        start = variables.start[job, stage]
        for machine, duration, chosen in variables.modes[job, stage]:
            setup = int(least[machine][job])
            if shop.flow == BLOCKING and stage + 1 < shop.stages:
                held = (
                    variables.hint.start[job, stage + 1]
                    - shop.transfer[stage + 1]
                    - variables.hint.start[job, stage]
                )
                size = variables.integer(
                    duration + setup, variables.windows.last_end[job, stage] + setup, held + setup
                )
                intervals[machine].append(
                    model.new_interval_var(start, size, variables.leaves(job, stage) + setup, "")
                )
            else:
                intervals[machine].append(
                    model.new_optional_fixed_size_interval_var(start, duration + setup, chosen, "")
                )
    for own in intervals.values():
        model.add_no_overlap(own)
    if len(intervals) > 1:  # redundant: it reasons about the stage before the machines are chosen
        starts, least_times = (
            [variables.start[job, stage] for job in range(shop.jobs)],
            variables.windows.duration[:, stage],
        )
        spans = [
            model.new_fixed_size_interval_var(*span, "")
            for span in zip(starts, least_times.tolist(), strict=True)
        ]
        model.add_cumulative(spans, [1] * shop.jobs, len(intervals))


def _add_circuit(variables: Variables, machines: Sequence[tuple[int, int]]) -> None:
    """One order for these (stage, machine), as a circuit through their jobs and a depot."""
    shop, model, lead = variables.shop, variables.model, machines[0][1]
    jobs, hinted = eligible(shop, lead), variables.hint.arcs(lead)
    pairs = [*permutations([DEPOT, *jobs], 2), (DEPOT, DEPOT)]
    arcs = {pair: variables.boolean(pair in hinted) for pair in pairs}
    skips = [(job + 1, job + 1, ~variables.runs_on[job, lead]) for job in jobs]
    model.add_circuit([(a + 1, b + 1, arc) for (a, b), arc in arcs.items()] + skips)
    for job in jobs:
        model.add_implication(variables.runs_on[job, lead], ~arcs[DEPOT, DEPOT])
    for stage, machine in machines:
        variables.arcs[machine] = arcs
        for job in jobs:
            model.add(variables.start[job, stage] >= shop.setup(machine, None, job)).only_enforce_if(
                arcs[DEPOT, job]
            )
    if shop.flow == NO_WAIT:
        for a, b in permutations(jobs, 2):
            gap = no_wait_gap(variables, a, b)
            model.add(
                variables.end[b, shop.stages - 1] >= variables.end[a, shop.stages - 1] + gap
            ).only_enforce_if(arcs[a, b])
        return
    for stage, machine in machines:
        for a in jobs:
            variables.pulse()
            leaves, setups = variables.leaves(a, stage), shop.setups_of(machine)[a].tolist()
            for b in jobs:
                if a != b:
                    pause = variables.start[b, stage] - leaves
                    model.add(
                        pause == setups[b] if shop.flow == NO_IDLE else pause >= setups[b]
                    ).only_enforce_if(arcs[a, b])


def no_wait_gap(variables: Variables, previous: int, job: int) -> int:
    """Without waiting, all the machines come down to one least time between two jobs' ends."""
    shop, windows = variables.shop, variables.windows
    variables.pulse()
    setups = (
        shop.setups[shop.setup_matrix, previous, job] * (shop.setup_matrix >= 0) if shop.has_setups else 0
    )
    return int((setups + windows.duration[job] + windows.tail[job] - windows.tail[previous]).max())


def _add_pairs(variables: Variables) -> None:
    """One order for all machines, as a literal for each two jobs. It prunes far sooner than a circuit, so
    it stands beside one too."""
    shop, model, hint = variables.shop, variables.model, variables.hint
    position, arcs = np.argsort(hint.queues[0]), variables.arcs.get(0)
    gaps = [_least_gaps(shop.setups_of(k), shop.processing[:, k]) for k in range(shop.stages * bool(arcs))]
    for pair in combinations(range(shop.jobs), 2):
        variables.pulse()
        first = variables.boolean(position[pair[0]] < position[pair[1]])
        for (a, b), literal in (pair, first), (pair[::-1], ~first):
            if arcs:
                model.add_implication(arcs[a, b], literal)
            for k in range(shop.stages):
                gap = gaps[k].item(a, b) if arcs else 0
                model.add(variables.start[b, k] >= variables.leaves(a, k) + gap).only_enforce_if(literal)
    for stage in range(
        shop.stages * (shop.flow == NO_IDLE and not arcs)
    ):  # all the work lies in a span of its own length
        work, latest = int(shop.processing[:, stage].sum()), variables.windows.last_end[:, stage].max()
        begin = variables.integer(0, latest, hint.start[:, stage].min())
        for job in range(shop.jobs):
            model.add(variables.start[job, stage] >= begin)
            model.add(variables.end[job, stage] <= begin + work)


def _least_gaps(setups: Ints, processing: Ints) -> Ints:
    """[a, b]: the least time from one job to any later one: its setup, or at least one job between."""
    detour = setups + processing + np.diag(np.full(len(setups), NEVER))
    into = (setups + np.diag(np.full(len(setups), NEVER))).min(axis=0)
    return np.asarray(np.minimum(setups, detour.min(axis=1)[:, None] + into))
