"""Optima by enumeration, straight from the keywords of an instance. Shares no code with the product."""

from itertools import pairwise, permutations, product
from operator import le


def optimum(shop):
    return min(_objective(shop, ends) for ends in _all_ends(shop))


def optima(shop, then):
    """The optimum, and the least value in a second objective among the schedules that have it."""
    return min(
        (_objective(shop, ends), _objective(shop | {"objective": then}, ends)) for ends in _all_ends(shop)
    )


def _all_ends(shop):
    """The jobs' ends in every schedule, but for some that another beats for every job."""
    jobs = range(len(shop["processing"]))
    if shop.get("permutation", max(shop.get("machines", [1])) == 1):
        return [_ends_of(shop, order) for order in permutations(jobs)]
    states = {tuple(shop.get("release", [0 for _ in jobs]))}
    for stage, count in enumerate(shop["machines"]):
        ends = set()
        for machine_of in product(range(count), repeat=len(jobs)):
            if all(_cell(shop, "processing", job, stage, machine_of[job]) is not None for job in jobs):
                for order, state in product(permutations(jobs), states):
                    ends.add(_run_stage(shop, stage, order, machine_of, state))
        states = {a for a in ends if not any(a != b and all(map(le, b, a)) for b in ends)}
    return states


def value_of(shop, order):
    """The value of a sequence in a permutation shop."""
    return _objective(shop, _ends_of(shop, order))


def _ends_of(shop, order):
    stages = len(shop["processing"][0])
    if shop.get("flow", "buffered") == "buffered":
        ends = shop.get("release", [0] * len(order))
        for stage in range(stages):
            ends = _run_stage(shop, stage, order, [0] * len(order), ends)
        return ends
    starts = earliest_starts(shop, order)
    return [starts[job, stages - 1] + shop["processing"][job][-1] for job in sorted(order)]


def earliest_starts(shop, order):
    """Write each rule as start[b] >= start[a] + lag, and push starts up until all hold."""
    processing, flow, stages = shop["processing"], shop.get("flow"), len(shop["processing"][0])
    transfer, lags = shop.get("transfer", [0] * stages), []
    starts = dict.fromkeys(product(order, range(stages)), 0)
    for job in order:
        starts[job, 0] = shop["release"][job] if "release" in shop else 0
    for k in range(stages):
        starts[order[0], k] = max(starts[order[0], k], _setup(shop, k, 0, None, order[0]))
        for job in order * (k + 1 < stages):
            lags.append(((job, k), (job, k + 1), processing[job][k] + transfer[k], flow == "no-wait"))
        for a, b in pairwise(order):
            setup = _setup(shop, k, 0, a, b)
            lags.append(((a, k), (b, k), processing[a][k] + setup, flow == "no-idle"))
            if flow == "blocking" and k + 1 < stages:
                lags.append(((a, k + 1), (b, k), setup - transfer[k], False))
    rules = [lag[:3] for lag in lags] + [(b, a, -lag) for a, b, lag, exact in lags if exact]
    while broken := [(b, starts[a] + lag) for a, b, lag in rules if starts[b] < starts[a] + lag]:
        for operation, start in broken:
            starts[operation] = max(starts[operation], start)
    return starts


def _run_stage(shop, stage, order, machine_of, before):
    ends, last = list(before), {}
    for job in order:
        machine = machine_of[job]
        previous, free = last.get(machine, (None, 0))
        arrival = before[job] + (shop["transfer"][stage - 1] if stage and "transfer" in shop else 0)
        start = max(arrival, free + _setup(shop, stage, machine, previous, job))
        ends[job] = start + _cell(shop, "processing", job, stage, machine)
        date = _cell(shop, "deterioration_date", job, stage, machine)
        if date is not None and start > date:
            ends[job] += _cell(shop, "deterioration_penalty", job, stage, machine)
        last[machine] = job, ends[job]
    return tuple(ends)


def _cell(shop, key, job, stage, machine):
    entry = shop[key][job][stage] if key in shop else None
    return entry[machine] if isinstance(entry, list) else entry


def _setup(shop, stage, machine, previous, job):
    if previous is None:
        return _cell(shop, "initial_setups", job, stage, machine) or 0
    matrix = shop["setups"][stage] if "setups" in shop else None
    if matrix is not None and (matrix[0] is None or isinstance(matrix[0][0], list)):
        matrix = matrix[machine]
    return 0 if matrix is None else matrix[previous][job]


def _objective(shop, ends):
    objective = shop.get("objective", "makespan")
    if objective == "makespan":
        return max(ends)
    weights = shop.get("weight", [1] * len(ends))
    if objective == "weighted-completion":
        return sum(weight * end for weight, end in zip(weights, ends, strict=True))
    jobs = zip(weights, ends, shop["due"], strict=True)
    late = [(weight, end - due) for weight, end, due in jobs if due is not None and end > due]
    return {
        "weighted-tardiness": sum(weight * tardiness for weight, tardiness in late),
        "weighted-late-jobs": sum(weight for weight, _ in late),
        "max-tardiness": max((tardiness for _, tardiness in late), default=0),
    }[objective]
