from dataclasses import dataclass

import numpy as np
import pytest

import flowshop
from flowshop.heuristics.permutation.beams import beam, history, levels
from flowshop.heuristics.permutation.beams.beam import beam_search
from flowshop.heuristics.permutation.beams.makespan_guide import MakespanGuides
from flowshop.heuristics.permutation.beams.sum_guide import SumGuides
from flowshop.heuristics.permutation.beams.tuning import Tuner, changed, positive, setting
from flowshop.heuristics.permutation.beams.widening import Series
from flowshop.instances.kernels.blocks import blocks_of
from flowshop.instances.kernels.layout import permutation_data
from flowshop.instances.schedule import Plan
from flowshop.instances.timing import evaluate
from tests import brute_force
from tests.shops import ALL_TIMES, WIDTHS, new_context, random_shop, ticks

KINDS = [
    (WIDTHS[16], ALL_TIMES, {}),
    (WIDTHS[64], ("setups",), {}),
    (WIDTHS[16], (), {}),
    (WIDTHS[16], ALL_TIMES, {"flow": "blocking"}),
    (WIDTHS[16], ALL_TIMES, {"objective": "weighted-tardiness"}),
    (WIDTHS[16], ALL_TIMES, {"objective": "weighted-completion", "flow": "no-wait"}),
]


def guides_for(shop):
    data = permutation_data(shop)
    if shop.objective.is_sum:
        return SumGuides(data, np.arange(shop.jobs))
    return MakespanGuides(data, blocks_of(data))


def one_beam(shop, width, seconds=600):
    """The sequence, and the value that the guides see in it."""
    guides = guides_for(shop)
    guide, blocks = guides.guide(guides.usual_style())
    found = beam_search(guides.data, blocks, guide, new_context(shop, seconds), width)
    return found.order.tolist(), guides.learn(found) + guides.data.offset


def value(shop, order):
    return evaluate(shop, Plan.of_sequence(shop, order)).value


@pytest.mark.parametrize("jobs", [11, 32, 33, 70])
@pytest.mark.parametrize(("top", "features", "rules"), KINDS)
def test_a_beam_places_every_job_and_knows_its_value(top, features, rules, jobs):
    shop = ticks(random_shop(jobs, jobs, 3, top, features=features, **rules))
    order, claimed = one_beam(shop, 50)
    assert sorted(order) == list(range(jobs))
    assert claimed == value(shop, order) < value(shop, range(jobs))


@pytest.mark.parametrize("seed", range(10))
def test_a_wide_beam_is_exact_on_one_machine(seed):
    keywords = random_shop(seed, 6, 1, features=("setups", "initial_setups"))
    order, _ = one_beam(ticks(keywords), 1000)
    assert brute_force.value_of(keywords, order) == brute_force.optimum(keywords)


@pytest.mark.parametrize("objective", ["makespan", "weighted-tardiness"])
def test_saving_time_and_memory_leaves_the_result_as_it_is(monkeypatch, objective):
    shop = ticks(random_shop(1, 100, 4, 99, features=ALL_TIMES, objective=objective))
    width = 2 * levels.SAMPLE_FROM
    monkeypatch.setattr(beam, "REPACK_CELLS", 10**12)
    plain = one_beam(shop, width)
    monkeypatch.setattr(beam, "CALL_CELLS", 5000)
    monkeypatch.setattr(beam, "REPACK_CELLS", 0)
    monkeypatch.setattr(history, "RECENT_CODES", 0)
    assert one_beam(shop, width) == plain


def test_a_beam_without_time_still_ends_in_a_sequence():
    shop = ticks(random_shop(0, 70, 3))
    order, claimed = one_beam(shop, 20_000, seconds=0)
    assert sorted(order) == list(range(70))
    assert claimed == value(shop, order)


def test_a_series_begins_at_once_and_gains_as_it_widens():
    shop = ticks(random_shop(0, 60, 8, 99, features=("setups",)))
    context = new_context(shop, iterations=6000)
    values = [built.value for built in Series(guides_for(shop)).beams(context)]
    assert len(values) > 10
    assert values[-1] < min(values[:3]) < context.shared.best.value


def test_the_tuner_finds_the_bottom_of_a_bowl():
    @dataclass(frozen=True)
    class Style:
        shift: float = setting(0.5)
        scale: float = positive(0.5)

    tuner = Tuner(Style(shift=0, scale=1))
    random = np.random.default_rng(0)
    for _ in range(400):
        steps = tuner.ask(random, 0.5)
        style = changed(tuner.style, steps)
        tuner.tell(steps, (style.shift + 3) ** 2 + np.log(style.scale / 20) ** 2)
    assert (tuner.style.shift, tuner.style.scale) == pytest.approx((-3, 20), rel=0.25)


@pytest.mark.parametrize(("name", "optimum"), [("ta003", 13301), ("ta007", 13548), ("ta011", 20911)])
def test_a_short_search_finds_published_flowtimes(name, optimum):
    options = {"method": "search", "threads": 1, "time_limit": 600, "iterations": 4000}
    assert flowshop.solve(name, objective="weighted-completion", **options).value == optimum
