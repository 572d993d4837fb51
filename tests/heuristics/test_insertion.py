import random
import re

import numba
import numpy as np
import pytest

from flowshop.heuristics.common import random as chance
from flowshop.heuristics.permutation.insertion import GAP, VALUE, new_scan, scan_block
from flowshop.heuristics.permutation.iterated_greedy import BEST, CURRENT, iterate, new_walk
from flowshop.heuristics.permutation.mirror import mirror_of
from flowshop.heuristics.permutation.window import window_of
from flowshop.instances import traits
from flowshop.instances.kernels.blocks import blocks_of
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.kernels.permutation import value_of
from flowshop.instances.schedule import Plan
from flowshop.instances.timing import evaluate
from tests.shops import ALL_TIMES, WIDTHS, random_shop, ticks

KINDS = [
    *[("buffered", ALL_TIMES, bits) for bits in WIDTHS],
    ("buffered", (), 16),
    ("buffered", ("initial_setups", "release"), 16),
    ("blocking", ALL_TIMES, 16),
    ("no-idle", ALL_TIMES, 32),
    ("no-idle", (), 16),
    ("no-wait", ALL_TIMES, 16),
]


@kernel
def _scan(data, blocks, scan, order, size, block):
    scan_block(data, blocks, scan, order, size, block)


def lay_out(flow, features, bits, jobs):
    keywords = random_shop(jobs, jobs, 4 - jobs % 3, WIDTHS[bits], features=features, flow=flow)
    keywords["processing"][0][:2] = WIDTHS[bits], WIDTHS[bits] - 1  # keeps the tick at 1
    shop = ticks(keywords)
    data = permutation_data(shop)
    assert data.processing.itemsize * 8 == bits
    return shop, data, blocks_of(data)


def makespan(shop, order):
    return evaluate(shop, Plan.of_sequence(shop, order)).value - shop.transfer.sum()


@pytest.mark.parametrize("jobs", [2, 31, 32, 33, 65])
@pytest.mark.parametrize(("flow", "features", "bits"), KINDS)
def test_a_scan_finds_each_jobs_best_other_place(flow, features, bits, jobs):
    shop, data, blocks = lay_out(flow, features, bits, jobs)
    order, scan = random.Random(0).sample(range(jobs), jobs), new_scan(data)
    for job in {0, jobs // 2, jobs - 1, order[0], order[-1]}:
        _scan(data, blocks, scan, np.array([*order, jobs, jobs]), jobs, job // 32)
        rest, source = [other for other in order if other != job], order.index(job)
        values = {t: makespan(shop, [*rest[:t], job, *rest[t:]]) for t in range(jobs) if t != source}
        gap = int(scan.found[GAP, job % 32])
        assert scan.found[VALUE, job % 32] == min(values.values()) == values[gap - (gap > source)]


@pytest.mark.parametrize("jobs", [1, 2, 31, 32, 33, 65])
@pytest.mark.parametrize(("flow", "features", "bits"), KINDS)
def test_a_walk_keeps_true_values(flow, features, bits, jobs):
    shop, data, blocks = lay_out(flow, features, bits, jobs)
    first = makespan(shop, range(jobs))
    walk = new_walk(np.arange(jobs), first, chance.new_state(np.random.default_rng(0)))
    iterate(data, blocks, new_scan(data), walk, 30, WIDTHS[bits] / 5)
    assert walk.values[CURRENT] == makespan(shop, walk.current[:-2])
    assert walk.values[BEST] == makespan(shop, walk.best[:-2]) <= first - (jobs > 2)


@pytest.mark.parametrize("first", [0, 20, 55])
@pytest.mark.parametrize("flow", ["buffered", "blocking"])
def test_a_window_values_the_whole_sequence(flow, first):
    shop, data, _ = lay_out(flow, ("setups", "initial_setups", "transfer"), 16, 65)
    random = np.random.default_rng(0)
    order, inner = random.permutation(65), random.permutation(10)
    window = window_of(data, order, first, first + 10)
    order[first : first + 10] = order[first + inner]
    assert value_of(window, inner, data.edges[0].copy()) == makespan(shop, order)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("flow", ["buffered", "blocking", "no-wait"])
def test_the_mirrors_makespan_is_the_greatest_tardiness(flow, seed):
    features = "setups", "initial_setups", "transfer"
    shop = ticks(random_shop(seed, 8, 4, features=features, flow=flow, objective="max-tardiness"))
    assert traits.mirrors_to_makespan(shop)
    data = permutation_data(shop)
    mirror = mirror_of(data)
    random = np.random.default_rng(seed)
    for order in (random.permutation(8) for _ in range(20)):
        value = value_of(mirror, order[::-1].copy(), mirror.edges[0].copy()) + mirror.offset
        assert max(value, data.offset) == evaluate(shop, Plan.of_sequence(shop, order)).value


def test_the_scan_runs_on_vector_instructions():
    _, data, blocks = lay_out("buffered", ALL_TIMES, 16, 2)
    fresh = numba.njit(_nrt=False)(scan_block.py_func)
    fresh(data, blocks, new_scan(data), np.array([0, 1, 2, 2]), 2, 0)
    assert re.search(r"\bv?pmaxuw\b|\bumax(\.8h)?\s+v", fresh.inspect_asm(fresh.signatures[0]))
