"""The rules of a shop in CP-SAT: each job's route, each machine's capacity, and the order of the jobs."""

from collections.abc import Sequence
from itertools import combinations, pairwise, permutations

import numpy as np
from ortools.sat.python.cp_model import IntervalVar, LiteralT

from flowshop.instances import traits
from flowshop.instances.arrays import NEVER, Ints
from flowshop.models.cpsat.variables import Mode, Variables
from flowshop.models.solvers.exact import DEPOT, eligible, needs_neighbours, visitors


def add_constraints(variables: Variables) -> None:
    """Add all the rules of the shop but its cap, which is a matter of costs."""
    shop = variables.shop
    _add_routes(variables)
    for stage in range(shop.stages):
        _add_capacity(variables, stage)
    machines = [(stage, machine) for stage in range(shop.stages) for machine in shop.machines_of(stage)]
    with_setups = [(stage, machine) for stage, machine in machines if needs_neighbours(shop, machine)]
    if not traits.one_order(shop) or not traits.full_routes(shop):
        for stage, machine in with_setups:
            _add_circuit(variables, [(stage, machine)])
            _add_setups(variables, stage, machine)
        if traits.one_order(shop):
            _add_ranks(variables)
            _add_pairs(variables)
    elif traits.fixed_gaps(shop):
        _add_circuit(variables, machines)
        _add_gaps(variables)
    elif with_setups:
        _add_circuit(variables, machines)
        for stage, machine in machines:
            _add_setups(variables, stage, machine)
        _add_pairs(variables)
    else:
        _add_pairs(variables)
        if not shop.flow.machines_may_idle:
            _add_unbroken_spans(variables)


def _add_routes(variables: Variables) -> None:
    """An operation starts once its job has arrived."""
    shop = variables.shop
    for job, route in enumerate(shop.routes):
        for before, stage in pairwise(route):
            start = variables.start[job, stage]
            arrival = variables.end[job, before] + shop.transfers.item(job, stage)
            variables.model.add(start >= arrival if shop.flow.jobs_may_wait else start == arrival)


def _add_capacity(variables: Variables, stage: int) -> None:
    """A machine runs one job at a time. An operation also covers the least setup that can follow it."""
    shop, model = variables.shop, variables.model
    variables.check_time()
    intervals: dict[int, list[IntervalVar]] = {machine: [] for machine in shop.machines_of(stage)}
    others = ~np.eye(shop.jobs, dtype=bool) if shop.has_setups and shop.jobs > 1 else True
    least_setups = {
        machine: shop.setups_of(machine).min(axis=1, where=others, initial=shop.horizon)
        for machine in intervals
    }
    jobs = visitors(shop, stage)
    for job in jobs:
        for mode in variables.modes[job, stage]:
            setup = least_setups[mode.machine].item(job)
            intervals[mode.machine].append(_interval(variables, job, stage, mode, setup))
    for own in intervals.values():
        model.add_no_overlap(own)
    if len(intervals) > 1:  # redundant: it reasons about the stage before the machines are chosen
        is_alike = len({shop.calendars[machine] for machine in intervals}) == 1
        starts = variables.work_start if is_alike else variables.start
        durations = variables.windows.duration[:, stage].tolist()
        spans = [model.new_fixed_size_interval_var(starts[job, stage], durations[job], "") for job in jobs]
        model.add_cumulative(spans, [1] * len(jobs), len(intervals))


def _interval(variables: Variables, job: int, stage: int, mode: Mode, setup: int) -> IntervalVar:
    """From the job's start until it frees the machine, and then the setup."""
    shop, model, hint = variables.shop, variables.model, variables.hint
    start = variables.work_start[job, stage]
    least = mode.duration + setup
    if not shop.blocks(stage):
        return model.new_optional_fixed_size_interval_var(start, least, mode.chosen, "")
    hinted_departure = shop.departure(job, stage, hint.end[job, stage], hint.start[job].item)
    hinted = hinted_departure - hint.start[job, stage] + setup
    size = variables.integer(least, variables.windows.last_end[job, -1] + setup, hinted)
    return model.new_interval_var(start, size, variables.departure(job, stage) + setup, "")


def _add_circuit(variables: Variables, machines: Sequence[tuple[int, int]]) -> None:
    """One order for these (stage, machine), as a circuit through their jobs and a depot."""
    shop, model = variables.shop, variables.model
    lead = machines[0][1]
    jobs = eligible(shop, lead)
    hinted = variables.hint.arcs(lead)
    pairs = [*permutations([DEPOT, *jobs], 2), (DEPOT, DEPOT)]
    arcs = {pair: variables.boolean(pair in hinted) for pair in pairs}
    skips = [(job + 1, job + 1, ~variables.runs_on[job, lead]) for job in jobs]
    model.add_circuit([(a + 1, b + 1, arc) for (a, b), arc in arcs.items()] + skips)
    for job in jobs:
        model.add_implication(variables.runs_on[job, lead], ~arcs[DEPOT, DEPOT])
    for stage, machine in machines:
        variables.arcs[machine] = arcs
        for job in jobs:
            initial_setup = shop.setup(machine, None, job)
            model.add(variables.work_start[job, stage] >= initial_setup).only_enforce_if(arcs[DEPOT, job])


def _add_setups(variables: Variables, stage: int, machine: int) -> None:
    """Neighbours on the machine's circuit have their setup between them."""
    shop = variables.shop
    jobs = eligible(shop, machine)
    arcs = variables.arcs[machine]
    for a in jobs:
        variables.check_time()
        departure = variables.departure(a, stage)
        setups = shop.setups_of(machine)[a].tolist()
        for b in jobs:
            if a != b:
                pause = variables.work_start[b, stage] - departure
                rule = pause >= setups[b] if shop.flow.machines_may_idle else pause == setups[b]
                variables.model.add(rule).only_enforce_if(arcs[a, b])


def _add_gaps(variables: Variables) -> None:
    """Neighbours in a no-wait shop have their gap between their ends."""
    final = variables.shop.stages - 1
    for a, b in permutations(range(variables.shop.jobs), 2):
        variables.check_time()
        rule = variables.end[b, final] >= variables.end[a, final] + variables.no_wait_gaps[a][b]
        variables.model.add(rule).only_enforce_if(variables.arcs[0][a, b])


def _add_ranks(variables: Variables) -> None:
    """With skips, orders that agree on each pair can still run in a circle. Ranks rule that out."""
    shop = variables.shop
    variables.ranks = [
        variables.integer(0, shop.jobs - 1, rank) for rank in np.argsort(variables.hint.sequence)
    ]
    for a, b in shop.precedences:
        variables.model.add(variables.ranks[a] < variables.ranks[b])


def _add_pairs(variables: Variables) -> None:
    """One order for all machines, as a literal for each two jobs.

    It prunes far sooner than a circuit, so it stands beside one too.
    """
    shop, model = variables.shop, variables.model
    position = np.argsort(variables.hint.sequence)
    pauses = {k: _least_pauses(shop.setups_of(k), shop.least_processing[:, k]) for k in variables.arcs}
    circuits = {id(arcs): arcs for arcs in variables.arcs.values()}.values()  # machines may share one

    def add_precedence(a: int, b: int, literal: LiteralT) -> None:
        for arcs in circuits:
            if (a, b) in arcs:
                model.add_implication(arcs[a, b], literal)
        if variables.ranks:
            model.add(variables.ranks[a] < variables.ranks[b]).only_enforce_if(literal)
        for k in shop.routes[a]:
            if (b, k) in variables.start:
                pause = pauses[k].item(a, b) if k in pauses else 0
                model.add(variables.work_start[b, k] >= variables.departure(a, k) + pause).only_enforce_if(
                    literal
                )

    for a, b in combinations(range(shop.jobs), 2):
        variables.check_time()
        a_first = variables.boolean(position[a] < position[b])
        add_precedence(a, b, a_first)
        add_precedence(b, a, ~a_first)


def _add_unbroken_spans(variables: Variables) -> None:
    """A machine without setups that never idles has all its work in a span of just that length."""
    shop, model = variables.shop, variables.model
    for stage in range(shop.stages):
        work = int(shop.processing[:, stage].sum())
        latest = variables.windows.last_end[:, stage].max()
        begin = variables.integer(0, latest, variables.hint.start[:, stage].min())
        for job in range(shop.jobs):
            model.add(variables.start[job, stage] >= begin)
            model.add(variables.end[job, stage] <= begin + work)


def _least_pauses(setups: Ints, processing: Ints) -> Ints:
    """[a, b]: the least time from one job to any later one: its setup, or at least one job between."""
    no_loops = setups + np.diag(np.full(len(setups), NEVER))
    detour = (no_loops + processing).min(axis=1)[:, None] + no_loops.min(axis=0)
    return np.asarray(np.minimum(setups, detour))
