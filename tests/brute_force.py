"""Optima by enumeration, straight from the keywords of an instance. Shares no code with the product."""

from datetime import datetime, timedelta
from itertools import count, pairwise, permutations, product
from operator import le

DAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"


def optimum(shop, past=None):
    return min(_objective(shop, ends) for ends in _all_ends(shop, past))


def optima(shop, then, past=None):
    """The optimum, and the least value in a second objective among the schedules that have it."""
    second = shop | {"objective": then}
    return min((_objective(shop, ends), _objective(second, ends)) for ends in _all_ends(shop, past))


def _all_ends(shop, past=None):
    """The jobs' ends in every schedule, but for some that another beats for every job.

    `past` is (now, the old plan), whose rows hold job, stage, machine, start and end, counted from 0.
    """
    shop = shop | {"answers": {}}
    jobs = range(len(shop["processing"]))
    if shop.get("permutation", max(shop.get("machines", [1])) == 1):
        return [ends for order in permutations(jobs) if (ends := _ends_of(shop, order, past))]
    states = {tuple(shop.get("release", [0 for _ in jobs]))}
    for stage, machines in enumerate(shop["machines"]):
        visitors = [job for job in jobs if _visits(shop, job, stage)]
        choices = [range(machines if job in visitors else 1) for job in jobs]
        runs = product(product(*choices), permutations(visitors), states)
        ends = {_run_stage(shop, stage, order, machine_of, state, past) for machine_of, order, state in runs}
        ends -= {None}
        states = {a for a in ends if not any(a != b and all(map(le, b, a)) for b in ends)}
    return states


def value_of(shop, order):
    """The value of a sequence in a permutation shop."""
    return _objective(shop, _ends_of(shop, order))


def _ends_of(shop, order, past=None):
    if shop.get("flow", "buffered") == "buffered":
        ends = shop.get("release", [0] * len(order))
        for stage in range(len(shop["processing"][0])):
            visitors = [job for job in order if _visits(shop, job, stage)]
            ends = ends and _run_stage(shop, stage, visitors, [0] * len(order), ends, past)
        return ends
    starts = earliest_starts(shop, order)
    last = {job: _route(shop, job)[-1] for job in sorted(order)}
    return [starts[job, stage] + shop["processing"][job][stage] for job, stage in last.items()]


def earliest_starts(shop, order):
    """Write each rule as start[b] >= start[a] + lag, and push starts up until all hold."""
    processing, flow, stages = shop["processing"], shop.get("flow"), len(shop["processing"][0])
    transfer, lags = shop.get("transfer", [0] * stages), []
    starts = {(job, k): 0 for job in order for k in _route(shop, job)}
    onward = {(job, k): (job, later) for job in order for k, later in pairwise(_route(shop, job))}
    for job in order:
        starts[job, _route(shop, job)[0]] = shop["release"][job] if "release" in shop else 0
    for (job, k), following in onward.items():
        lags.append(((job, k), following, processing[job][k] + transfer[k], flow == "no-wait"))
    for k in range(stages):
        visitors = [job for job in order if _visits(shop, job, k)]
        for first in visitors[:1]:
            starts[first, k] = max(starts[first, k], _setup(shop, k, 0, None, first))
        for a, b in pairwise(visitors):
            setup = _setup(shop, k, 0, a, b)
            lags.append(((a, k), (b, k), processing[a][k] + setup, flow == "no-idle"))
            if flow == "blocking" and (a, k) in onward:
                lags.append((onward[a, k], (b, k), setup - transfer[k], False))
    rules = [lag[:3] for lag in lags] + [(b, a, -lag) for a, b, lag, exact in lags if exact]
    while broken := [(b, starts[a] + lag) for a, b, lag in rules if starts[b] < starts[a] + lag]:
        for operation, start in broken:
            starts[operation] = max(starts[operation], start)
    return starts


def _run_stage(shop, stage, order, machine_of, before, past=None):
    """The jobs' ends, or None if a job is on a machine that cannot run it, or if the past is another."""
    now, plan = past or (0, [])
    ends, last = list(before), {}
    planned = {machine: [row for row in plan if row[1:3] == (stage, machine)] for machine in set(machine_of)}
    begun = {row[0] for row in plan if row[1] == stage and row[3] < now}
    for job in order:
        machine = machine_of[job]
        previous, free = last.get(machine, (None, 0))
        next_planned = planned[machine].pop(0) if planned[machine] else None
        is_next = next_planned is not None and next_planned[0] == job
        if job in begun or (next_planned and next_planned[3] < now):
            if not is_next or job not in begun:
                return None
            ends[job] = next_planned[4]
        elif _cell(shop, "processing", job, stage, machine) is None:
            return None
        else:
            earlier = [k for k in _route(shop, job) if k < stage]
            arrival = before[job] + (shop["transfer"][earlier[-1]] if earlier and "transfer" in shop else 0)
            free = free if is_next else max(free, now)
            ready = _after_work(shop, stage, machine, free, _setup(shop, stage, machine, previous, job))
            ends[job] = _end(shop, job, stage, machine, max(arrival, ready, now))
        last[machine] = job, ends[job]
    return tuple(ends)


def _remembered(function):
    """Counting is slow, so within one enumeration each question is answered once."""

    def answer(shop, *arguments):
        answers = shop.get("answers", {})
        if (function, arguments) not in answers:
            answers[function, arguments] = function(shop, *arguments)
        return answers[function, arguments]

    return answer


@_remembered
def _end(shop, job, stage, machine, earliest):
    """Try one start after the other."""
    date = _cell(shop, "deterioration_date", job, stage, machine)
    for start in count(earliest):
        work = _cell(shop, "processing", job, stage, machine)
        if date is not None and start > date:
            work += _cell(shop, "deterioration_penalty", job, stage, machine)
        if works(shop, stage, machine, start):
            end = _after_work(shop, stage, machine, start, work)
            if end == start + work or "resumable" not in shop or shop["resumable"][stage]:
                return end
    return None


@_remembered
def _after_work(shop, stage, machine, moment, work):
    """Count off the work, one unit of time after the other."""
    if "downtime" not in shop and "shifts" not in shop:
        return moment + work
    while work:
        work -= works(shop, stage, machine, moment)
        moment += 1
    return moment


@_remembered
def works(shop, stage, machine, moment):
    """Does the machine work in the unit of time from this moment on?

    Shifts must count in hours from a whole hour, name single days, and be for all or for a stage.
    """
    spans = shop["downtime"][stage] if "downtime" in shop else None
    if spans and not (spans[0] and isinstance(spans[0][0], int)):
        spans = spans[machine]
    if any(begin <= moment < end for begin, end in spans or []):
        return False
    shifts = shop.get("shifts", [])
    own = [s for s in shifts if s.get("stage") == str(stage + 1)] or [s for s in shifts if "stage" not in s]
    if not own:
        return True
    clock = datetime.fromisoformat(shop["origin"]) + timedelta(hours=moment)
    for shift in own:
        begin, end = int(shift["from"][:2]), int(shift["to"][:2])
        since = (clock.hour - begin) % 24
        if (
            since < ((end - begin) % 24 or 24)
            and DAYS[(clock - timedelta(hours=since)).weekday()] in shift["days"]
        ):
            return True
    return False


def _visits(shop, job, stage):
    return shop["processing"][job][stage] is not None


def _route(shop, job):
    return [stage for stage, time in enumerate(shop["processing"][job]) if time is not None]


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
