"""The parts of the search for large shops, on shops that are small enough to check at once."""

import random
from itertools import permutations

import numpy as np
import pytest

import flowshop
from flowshop import Instance
from flowshop.heuristics.large import far_moves, size_limits
from flowshop.heuristics.large import search as large
from flowshop.heuristics.large.line import Line
from flowshop.heuristics.large.priorities import _fewest_late, _least_tardiness
from flowshop.heuristics.large.rule import Rule, pattern_search
from flowshop.heuristics.large.windows import Windows
from flowshop.heuristics.permutation import tour, tour_graph
from flowshop.instances.decoding import decode
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.schedule import Plan
from flowshop.instances.timing import ends_of, evaluate
from tests.shops import ALL_TIMES, new_context, random_shop, seeds, ticks, with_calendars, with_skips


def by_family(keywords, seed):
    """Setups between three families in place of those between jobs."""
    draw = random.Random(seed)
    matrices = [[[draw.randint(0, 30) for _ in "abc"] for _ in "abc"] for _ in keywords["machines"][1:]]
    family = [draw.choice("abc") for _ in keywords["processing"]]
    return keywords | {
        "setups": None,
        "family": family,
        "families": list("abc"),
        "family_setups": [*matrices, None],
    }


def line_shop(seed, is_plant):
    """Few kinds, as each is compiled: buffered lines, and with FLOWSHOP_SEEDS also plants."""
    objective = list(OBJECTIVES)[seed % len(OBJECTIVES)]
    keywords = random_shop(seed, 40 + 7 * (seed % 8), 4, 50, None, (*ALL_TIMES, "due"), objective=objective)
    if seed % 2:
        keywords = by_family(keywords, seed)
    if is_plant and seed % 3:
        return ticks(with_skips(with_calendars(keywords, seed, 50), seed) | {"resumable": True})
    return ticks(keywords | {"flow": "no-wait"} if is_plant else keywords)


def searched(shop, search, iterations, start=None):
    """The best schedule's value, which the checker confirms, over the first one's."""
    context = new_context(shop, start=start, iterations=iterations)
    first = context.shared.best.value
    search(shop, context)
    assert evaluate(shop, context.shared.best.plan).value == context.shared.best.value
    return context.shared.best.value / first


def windows(shop, context):
    Windows(Line(shop), context).run(context)


def shuffled(shop):
    return evaluate(shop, Plan.of_sequence(shop, np.random.default_rng(0).permutation(shop.jobs)))


@pytest.mark.parametrize("seed", seeds(10))
@pytest.mark.parametrize("is_plant", [False, True] if len(seeds(1)) > 1 else [False])
def test_the_start_and_the_windows_each_improve_a_random_sequence(seed, is_plant):
    shop = line_shop(seed, is_plant)
    start = shuffled(shop)
    assert (Line(shop).ends(start.plan.sequence) == ends_of(shop, start.plan)[:, -1]).all()
    assert searched(shop, large.search, 1, start) < 1
    assert searched(shop, windows, 6, start) < 1


def test_delaying_a_machine_costs_what_a_longer_first_setup_does():
    keywords = random_shop(0, 30, 35, 50, None, ("weight",), objective="weighted-completion")
    shop, order = ticks(keywords), np.arange(30)
    line = Line(shop)
    losses = line.delay_costs(line.empty_front(), order, shop.costs.rate.astype(float), 700)
    values = []
    for stage in range(-1, 35):
        late = ticks(keywords | {"initial_setups": [[700 * (k == stage) for k in range(35)]] * 30})
        values.append(evaluate(late, Plan.of_sequence(late, order)).value)
    assert losses.tolist() == [value - values[0] for value in values[1:]]


@pytest.mark.parametrize("objective", ["makespan", "max-tardiness"])
def test_far_moves_in_both_directions(objective):
    shop = ticks(
        random_shop(0, 70, 4, 50, None, ("setups", "initial_setups", "transfer"), objective=objective)
    )
    assert far_moves.takes(shop)
    assert searched(shop, far_moves.search, 3, shuffled(shop)) < 0.95


def test_windows_keep_to_a_cap():
    shop = line_shop(0, is_plant=False)
    start = shuffled(shop)
    capped = shop.capped(start.value, OBJECTIVES["weighted-tardiness"])
    assert searched(capped, windows, 20, evaluate(capped, start.plan)) < 1


@pytest.mark.parametrize("seed", seeds(5))
def test_parallel_machines(seed):
    objective = list(OBJECTIVES)[seed % len(OBJECTIVES)]
    shop = ticks(random_shop(seed, 60, 3, 50, [2, 3, 2], (*ALL_TIMES, "due"), objective=objective))
    latest_first = decode(shop, (-shop.release).argsort().tolist())
    assert searched(shop, large.search, 3000, evaluate(shop, latest_first)) < 0.9


@pytest.mark.parametrize("seed", seeds(4))
def test_a_tour_without_a_table_of_gaps(seed, monkeypatch):
    monkeypatch.setattr(tour_graph, "MOST_TABLED_JOBS", 0)
    keywords = random_shop(seed, 40, 3, 50, None, ("setups", "initial_setups", "transfer"), flow="no-wait")
    assert searched(ticks(by_family(keywords, seed) if seed % 2 else keywords), tour.search, 300) < 1


@pytest.mark.parametrize("seed", seeds(10))
def test_the_priority_rules_are_exact_where_one_machine_is_easy(seed):
    """Smith's rule for jobs that are all late, and Moore's for equal weights."""
    lengths, deadlines, rates = np.random.default_rng(seed).integers(1, 20, (3, 6))

    def ends(order):
        return lengths[list(order)].cumsum()[np.argsort(order)]

    orders = list(permutations(range(6)))
    assert rates @ ends(_least_tardiness(lengths, 0 * deadlines, rates)) == min(
        rates @ ends(o) for o in orders
    )
    late = (ends(_fewest_late(lengths, 2 * deadlines, 0 * rates + 1)) > 2 * deadlines).sum()
    assert late == min((ends(order) > 2 * deadlines).sum() for order in orders)


def test_the_pattern_search_ends_near_the_best_rule():
    rules = pattern_search(Rule(), ["reach", "tilt"], None)
    tried = {}
    rule = next(rules)
    with pytest.raises(StopIteration):  # noqa: PT012
        while True:
            tried[rule] = abs(rule.reach - 1024) + 100 * abs(rule.tilt + 2.25)
            rule = rules.send(tried[rule])
    assert min(tried, key=tried.get) == Rule(reach=1024, tilt=-2.25)


def test_a_large_shop_repeats():
    keywords = random_shop(0, size_limits.MOST_SMALL_JOBS + 1, 3, 99, objective="weighted-tardiness")
    shop = Instance(**by_family(keywords, 0))
    first, again = (flowshop.solve(shop, iterations=12, threads=1, time_limit=600) for _ in range(2))
    assert first.operations == again.operations
    assert first.iterations == 12
    assert first.value < first.history[0].value


def test_a_run_without_any_iteration_says_so():
    result = flowshop.solve("ta001", method="search", time_limit=0)
    assert result.notes == [
        "the time ran out before the search made an iteration, so this is the plain first plan"
    ]
    assert flowshop.solve("ta001", method="search", iterations=1, time_limit=600).notes == []
