"""Grouping, the papers' tables, orthogonal arrays and the analysis of variance."""

import json
import re
import runpy
import sys
from collections import Counter
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import flowshop
from flowshop import InputError
from flowshop.campaigns.designs import orthogonal_array
from flowshop.campaigns.methods import variants_of
from flowshop.campaigns.runs import key_of
from flowshop.reports.anova import analyse
from flowshop.reports.printed import PAPERS, read_printed
from tests.flowshop.test_reports import write_journal

SCRIPTS = Path(__file__).parents[2] / "benchmarks" / "papers"
L9 = "1111 1222 1333 2123 2231 2312 3132 3213 3321"  # Table 2 of Xuan et al.
L16 = "111 122 133 144 212 221 234 243 313 324 331 342 414 423 432 441"  # Table 2 of Zhao et al.


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(suffix=".md", **options):
    flowshop.report("runs.jsonl", out="report" + suffix, **options)
    return Path("report" + suffix).read_text()


def write_setup_levels():
    """x is 0, 10 and 20% above the best run, and y 10, 0 and 0%."""
    shops = [("SDST10_a", 10, 100, 100, 110), ("SDST10_b", 10, 20, 110, 100), ("SDST50_a", 50, 20, 120, 100)]
    write_journal(
        (name, method, value, 1, {"setup_level": level, "jobs": jobs, "stages": 5})
        for name, level, jobs, *values in shops
        for method, value in zip("xy", values, strict=True)
    )


def test_groups_come_in_order_with_their_totals():
    write_setup_levels()
    rows = flowshop.report("runs.jsonl", by="setup_level,size").rows
    assert [(row["setup_level"], row["size"], row["mean"]) for row in rows if row["method"] == "x"] == [
        ("10", "20×5", 10),
        ("10", "100×5", 0),
        ("10", "all", 5),
        ("50", "20×5", 20),
        ("all", "all", 10),
    ]
    assert "merge levels of setups" in written()
    assert "merge levels of setups" not in written(by="setup_level")
    for by, row in ("name:SDST[0-9]+", "| SDST50 | 20.00 |"), (lambda run: run["jobs"] > 50, "| True | **0"):
        assert row in written(by=by)


def test_the_best_are_bold_and_printed_figures_are_marked():
    write_setup_levels()
    options = {"by": "setup_level,size", "printed": "hls-30"}
    text = written(**options)
    assert "| x | y | HLS† | IG\\_RS\\_LS† |" in text
    assert "| 10 | 100×5 | **0.00** | 10.00 | 0.12 | 0.43 |" in text  # as in the paper's Table 11
    assert "| 10 | all | **5.00** | **5.00** | 0.08 |" in text  # of the sizes that were run
    assert "slower machine" in text
    assert r"20.00 & \textbf{0.00} & 0.09" in written(".tex", **options)
    assert "| SDST50\\_a | 20.00 | **0.00** |" in written(by="shop")


def test_a_method_that_lacks_a_shop_is_never_bold():
    write_journal(
        [("a", "x", 10, 1), ("a", "y", 11, 1), ("a", "z", 12, 1), ("b", "y", 5, 1), ("b", "z", 5, 1)]
    )
    assert "| 2×2 | 0.00 | **5.00** | 10.00 |" in written()


def test_the_spread_of_zhao_et_al_is_of_each_shops_values():
    values = {"a": [2, 4, 4, 4, 5, 5, 7, 9], "b": [1000, 1008]}  # their standard deviations are 2 and 4
    write_journal((shop, "x", value, 1) for shop in values for value in values[shop])
    (row,) = flowshop.report("runs.jsonl").rows
    assert (row["sd"], row["value"], row["least"]) == (3, (5 + 1004) / 2, (2 + 1000) / 2)


@pytest.mark.parametrize(
    ("table", "measure", "method", "group", "average"),
    [
        ("hls-30", "mean", "HLS", "125", 0.52),
        ("hls-60", "mean", "GA", "10", 1.29),
        ("hls-90", "mean", "IG_RS_LS", "100", 0.88),
        ("hcbbo-180", "mean", "HCBBO", "50", 0.18),
        ("hbv-5", "mean", "HBV", "ta", 0.58),
        ("hbv-15", "sd", "CGLS", "ta", 32.21),
        ("hbv-30", "sd", "HBV", "ta", 10.40),
        ("idabc", "mean", "IDABC", "", (36 * 2.00 + 24 * 2.46) / 60),
    ],
)
def test_the_shipped_figures_have_the_averages_that_their_papers_state(
    table, measure, method, group, average
):
    figures = read_printed(table).figures[measure, method]
    own = [figure for key, figure in figures.items() if group in ("", key[0])]
    assert table in PAPERS
    assert np.mean(own) == pytest.approx(average, abs=0.01)


def test_ones_own_printed_figures_and_bad_options():
    write_setup_levels()
    Path("theirs.csv").write_text("size,measure,ACO\n20 x 5,mean,-0.5\n")
    assert "| 20×5 | 15.00 | **0.00** | -0.50 |\n| 100×5 | **0.00** | 10.00 |  |" in written(
        printed="theirs.csv"
    )
    Path("bad.csv").write_text("size,measure,ACO\n20x5,maen,1\n")
    for options, message in [
        ({"printed": "bad.csv"}, "bad.csv: row 2, column B .*did you mean 'mean'"),
        ({"printed": "hls-3"}, "did you mean 'hls-30'"),
        ({"printed": "hbv-5"}, "hbv-5: it has no mean for"),
        ({"by": "sise"}, "did you mean 'size'"),
        ({"by": "name:("}, "no regular expression"),
        ({"measures": "median"}, "unknown measure"),
    ]:
        with pytest.raises(InputError, match=message):
            flowshop.report("runs.jsonl", **options)


@pytest.mark.parametrize(("levels", "printed"), [([3] * 4, L9), ([4] * 3, L16)])
def test_the_papers_own_arrays(levels, printed):
    assert ["".join(str(level + 1) for level in run) for run in orthogonal_array(levels)] == printed.split()


@settings(max_examples=30)
@given(st.lists(st.integers(1, 5), min_size=2, max_size=6))
def test_any_two_factors_meet_equally_often(levels):
    runs = list(orthogonal_array(levels))
    assert len(set(runs)) == len(runs)
    for a, b in combinations(range(len(levels)), 2):
        pairs = product(range(levels[a]), range(levels[b]))
        assert Counter((run[a], run[b]) for run in runs) == dict.fromkeys(
            pairs, len(runs) / levels[a] / levels[b]
        )


def test_arrays_are_as_small_as_taguchis():
    shapes = (2, 3), (2, 7), (2, 15), (3, 13), (4, 5), (4, 21), (5, 6)
    assert [len(list(orthogonal_array([size] * count))) for size, count in shapes] == [
        4,
        8,
        16,
        27,
        16,
        64,
        25,
    ]
    with pytest.raises(InputError, match="6 levels"):
        list(orthogonal_array([6] * 3))


def test_montgomerys_vascular_grafts():
    """Example 4.1 of Design and Analysis of Experiments: four pressures, in six batches."""
    yields = [
        [90.3, 89.2, 98.2, 93.9, 87.4, 97.9],
        [92.5, 89.5, 90.6, 94.7, 87.0, 95.8],
        [85.5, 90.8, 89.6, 86.2, 88.0, 93.4],
        [82.5, 89.5, 85.6, 87.4, 78.9, 90.7],
    ]
    anova = analyse(np.array(yields).T, {"pressure": ["8500", "8700", "8900", "9100"]})
    (effect,) = anova.effects
    found = effect.squares, anova.block_squares, anova.error_squares, anova.error_freedom, effect.f
    assert found == pytest.approx((178.17, 192.25, 109.89, 15, 8.11), abs=0.005)
    assert effect.p == pytest.approx(0.0019, abs=5e-5)
    assert 2 * effect.levels[0].half_width == pytest.approx(2.131 * (2 * 7.33 / 6) ** 0.5, abs=0.005)


def test_two_methods_give_the_paired_t_test():
    table = np.random.default_rng(0).normal(size=(9, 2))
    (effect,) = analyse(table, {"method": ["a", "b"]}).effects
    test = stats.ttest_rel(*table.T)
    assert (effect.f, effect.p) == pytest.approx((test.statistic**2, test.pvalue))
    assert 4 * effect.levels[0].half_width == pytest.approx(np.ptp(test.confidence_interval()))


def test_several_factors_agree_with_least_squares():
    blocks, runs = 3, L16.split()
    table = np.random.default_rng(1).normal(size=(blocks, len(runs)))
    factors = {name: [run[k] for run in runs] for k, name in enumerate("abc")}
    columns = {name: np.tile(levels, blocks) for name, levels in factors.items()}
    columns["block"] = np.repeat(range(blocks), len(runs))

    def residual(without):
        design = np.hstack(
            [own[:, None] == np.unique(own) for name, own in columns.items() if name != without]
        )
        fitted = design @ np.linalg.lstsq(design.astype(float), table.ravel())[0]
        return ((table.ravel() - fitted) ** 2).sum()

    freedom = 48 - 1 - 2 - 3 * 3
    expected = [(residual(name) - residual(None)) / 3 / (residual(None) / freedom) for name in factors]
    assert [effect.f for effect in analyse(table, factors).effects] == pytest.approx(expected)


def write_zhaos_calibration(runs=16):
    """Their Table 2, as deviations from a reference of 100."""
    deviations = """.304608 .298258 .289861 .277049 .166872 .297946 .279021 .27391
        .299111 .296481 .294051 .275929 .284951 .293834 .289608 .287131"""
    shares = "0.2/0.25/0.33/0.5"
    method = f"hbv[mutation=0.001/0.005/0.01/0.05,block_share={shares},population_share={shares}]"
    variants = variants_of(method, orthogonal_array)[:runs]
    write_journal(
        ("a", variant.label, 100 + float(deviation), 1, {"params": variant.params, "seed": 0})
        for variant, deviation in zip(variants, deviations.split(), strict=False)
    )
    Path("best.csv").write_text("instance,best\na,100\n")


def test_the_response_table_of_zhao_et_al():
    write_zhaos_calibration()
    lines = re.findall(
        r"^\| (\w+\\?\w*) \| 0\.\d+ \|.* (0\.\d+) \| (\d) \|$", written(references="best.csv"), re.M
    )
    assert lines == [  # their Table 3
        ("block\\_share", "0.033", "3"),
        ("mutation", "0.038", "2"),
        ("population\\_share", "0.038", "1"),
    ]
    assert "|  | 0.005 | **0.254** |" in Path("report.md").read_text()


def test_an_unfinished_design_has_no_main_effects():
    write_zhaos_calibration(runs=11)
    assert "neither a full grid nor an orthogonal array" in written()


def test_a_run_of_the_first_release_is_known_only_under_its_own_reading():
    old = {"method": "hcbbo", "params": {"population": 20}}
    former = {"keys": "positions", "migration_draw": "habitat", "losing_mutation": False}
    assert key_of(old) == key_of(old | {"params": old["params"] | former})
    assert key_of(old) != key_of(old | {"params": old["params"] | former | {"migration_draw": "key"}})


@pytest.fixture
def script(monkeypatch):
    def run(name, *arguments):
        monkeypatch.syspath_prepend(SCRIPTS)
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        return runpy.run_path(str(SCRIPTS / name), run_name="__main__" if arguments else "paper")

    return run


@pytest.mark.parametrize("name", ["hls.py", "hcbbo.py", "hbv.py", "idabc.py", "claims.py"])
def test_each_script_names_methods_that_exist(name, script):
    assert all(variants_of(own.bench["methods"]) for own in script(name)["EXPERIMENTS"].values())


def test_a_script_goes_from_an_array_to_its_main_effects(script, monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)
    monkeypatch.setattr("experiment.QUICK_SECONDS", 0)  # so that nothing is compiled
    monkeypatch.setattr(flowshop.Report, "write_plots", lambda *_: None)  # the manual's example draws them
    monkeypatch.setattr("flowshop.reports.page._figures", lambda _: [])
    script("idabc.py", "--quick", "--only", "calibration", "--out", "here")
    records = list(map(json.loads, Path("here/calibration-quick.jsonl").read_text().splitlines()))
    assert (len(records), records[0]["setup_level"]) == (9 * 2, 7)
    page = Path("here/calibration-quick.html").read_text()
    assert "Main effects of idabc[crossover,limit,mutation,population]" in page
    assert re.search("Runs too short for their method .*: 18", page)
