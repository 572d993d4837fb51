import numpy as np
import pytest

from flowshop import InputError, generate, read


def test_taillards_seed_gives_his_shop(command):
    assert (
        command("generate", "taillard", "--jobs", 20, "--stages", 5, "--seed", 873654221, "--out", "a.json")[
            0
        ]
        == 0
    )
    assert read("a.json").processing == read("ta001").processing


@pytest.mark.parametrize("level", [10, 50, 100, 125])
def test_setup_levels(level):
    setups = np.array(generate("setups", jobs=40, stages=3, level=level).setups)
    assert set(setups[:, ~np.eye(40, dtype=bool)].ravel()) == set(range(1, level))


def test_due_dates_follow_wang_and_li():
    shop = generate("tardiness", jobs=200, stages=4, seed=3)
    base = np.sum(shop.processing, axis=1) + np.sum(shop.setups, axis=(0, 2)) / 199
    ratio = np.array(shop.due) / base
    assert 0.99 < ratio.min() < 1.1 < 3.9 < ratio.max() < 4
    assert (set(shop.weight), shop.objective) == (set(range(1, 11)), "weighted-tardiness")
    assert generate("tardiness", jobs=3, stages=2, level=0).setups is None


@pytest.mark.parametrize(("dates", "low", "high"), [("H1", 0, 0.7), ("H2", 0.3, 1)])
def test_flexible_shops_follow_xuan_et_al(dates, low, high):
    shop = generate("flexible", jobs=100, stages=3, dates=dates)

    def full(table):
        return np.array([[np.broadcast_to(cell, 3) for cell in row] for row in table])

    delta, spread = full(shop.processing).mean(axis=2).sum(), full(shop.deterioration_date)
    assert low <= spread.min() / delta < low + 0.02 < high - 0.02 < spread.max() / delta <= high
    assert (set(full(shop.processing).ravel()), set(full(shop.deterioration_penalty).ravel())) == (
        set(range(1, 21)),
        set(range(1, 11)),
    )
    assert (np.shape(shop.setups), np.max(shop.setups), set(shop.release)) == (
        (3, 3, 100, 100),
        6,
        set(range(1, 6)),
    )
    cases = {generate("flexible", jobs=2, stages=1, case="Y", seed=seed).machines for seed in range(40)}
    assert cases == {(2,), (3,), (4,), (5,)}


def test_seeds_repeat():
    first, again, other = (generate("flexible", jobs=5, stages=2, case="Y", seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.weight != other.weight


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("taillard", {"level": 10}, "taillard has no level"),
        ("setups", {"level": 30}, "choose from 10, 50, 100, 125"),
        ("flexible", {"case": "Z"}, "choose from X, Y"),
        ("setups", {"jobs": 9000}, "setup times, and the limit"),
        ("taillard", {"jobs": 0}, "at least one job"),
        ("random", {}, "unknown family"),
    ],
)
def test_refusals(family, options, message):
    with pytest.raises(InputError, match=message):
        generate(family, **{"jobs": 5, "stages": 2} | options)
