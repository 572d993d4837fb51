import random

import numpy as np
import pytest

from flowshop.heuristics.permutation.trials import (
    Account,
    new_timed,
    new_trials,
    retime,
    run_swaps,
    tally,
    try_moves,
)
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.kernels.permutation import value_of
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.schedule import Plan
from flowshop.instances.timing import evaluate
from tests.shops import ALL_TIMES, WIDTHS, random_shop, seeds, ticks, with_calendars, with_skips

DECAYING = (*ALL_TIMES, "deterioration")
KINDS = [
    ("buffered", "weighted-tardiness", ALL_TIMES, 16),
    ("buffered", "weighted-completion", DECAYING, 64),
    ("buffered", "weighted-completion", ("weight",), 16),
    ("buffered", "makespan", DECAYING, 16),
    ("blocking", "weighted-tardiness", ALL_TIMES, 32),
    ("no-wait", "weighted-tardiness", ALL_TIMES, 16),
    ("no-idle", "weighted-tardiness", ALL_TIMES, 16),
    *[
        (flow, objective, features, bits)
        for objective in ("max-tardiness", "weighted-late-jobs")
        for flow, features, bits in [
            ("buffered", ALL_TIMES, 16),
            ("buffered", DECAYING, 64),
            ("blocking", ALL_TIMES, 32),
            ("no-wait", ALL_TIMES, 16),
            ("no-idle", ALL_TIMES, 16),
        ]
    ],
]


@kernel
def _try(data, timed, trials, source, length, low, used):
    value = retime(data, timed, 1)
    if length:
        try_moves(data, timed, trials, source, length, low, used)
    else:
        entries = run_swaps(data, timed, trials, source, low, used)
        tally(data, timed, trials, Account(data.costs, data.longest, trials.is_linear, timed.costs), entries)
    return value


@pytest.mark.parametrize("jobs", [3, 31, 32, 33, 65])
@pytest.mark.parametrize(("flow", "objective", "features", "bits"), KINDS)
def test_every_lane_has_the_checkers_value(flow, objective, features, bits, jobs):
    shop = ticks(random_shop(jobs, jobs, 3, WIDTHS[bits], features=features, flow=flow, objective=objective))
    check_lanes(shop)


@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("flow", ["buffered", "blocking", "no-wait"])
def test_every_lane_of_a_plant_has_the_checkers_value(flow, seed):
    objective = list(OBJECTIVES)[seed % len(OBJECTIVES)]
    keywords = random_shop(seed, 40, 4, features=ALL_TIMES, flow=flow, objective=objective)
    keywords = with_calendars(keywords, seed) if flow == "buffered" else with_skips(keywords, seed)
    check_lanes(ticks(keywords))


def check_lanes(shop):
    jobs = shop.jobs
    data, draw = permutation_data(shop), random.Random(jobs)
    order, trials = draw.sample(range(jobs), jobs), new_trials(data)

    def value(sequence):
        return evaluate(shop, Plan.of_sequence(shop, sequence)).value - data.offset

    assert value_of(data, np.array(order), data.edges[0].copy()) == value(order)
    for length in 1, 1, 2, 0, 0:
        source = draw.randrange(jobs - length + 1 if length else jobs - 2)
        block, rest = order[source : source + length], order[:source] + order[source + length :]
        low = draw.randrange(len(rest) + 1) if length else draw.randrange(source + 2, jobs)
        used = min(32, (len(rest) + 1 if length else jobs) - low)
        timed = new_timed(data, np.array(order))
        assert _try(data, timed, trials, source + 1, length, low + (not length), used) == value(order)
        for lane in range(used):
            changed = rest[: low + lane] + block + rest[low + lane :]
            if not length:
                changed[source], changed[low + lane] = changed[low + lane], changed[source]
            assert trials.values[0, lane] == value(changed)
