import csv
import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

import flowshop
from flowshop.reports.statistics import compare, critical_difference, holm, interval


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_journal(runs, **common):
    """Each run is (instance, method, value, bound), and perhaps other keys."""
    lines = []
    for number, (instance, method, value, bound, *other) in enumerate(runs):
        record = {
            "format": 1,
            "run": str(number),
            "instance": instance,
            "hash": instance,
            "method": method,
            "status": "feasible",
        }
        record |= {
            "objective": "makespan",
            "flow": "buffered",
            "permutation": True,
            "jobs": 2,
            "stages": 2,
            "machines": 2,
        }
        record |= {
            "seed": number,
            "time_limit": 1,
            "seconds": 1,
            "value": value,
            "bound": bound,
            "sequence": ["2", "1"],
        }
        lines.append(json.dumps(record | {"history": [[0.1, value, bound, method]]} | common | dict(*other)))
    Path("runs.jsonl").write_text("\n".join(lines) + "\n")


def test_the_table_by_hand():
    write_journal(
        [
            ("a", "x", 110, 90),
            ("a", "x", 120, 80),
            ("a", "y", 100, 100),
            ("b", "x", 190, 100),
            ("b", "y", 200, 171),
        ]
    )
    Path("references.csv").write_text(
        "problem,instance,best\npermutation,a,100\npermutation,b,200\nno-wait,b,999\n"
    )
    made = flowshop.report("runs.jsonl", references="references.csv", out="report.md")
    x, y = made.rows
    assert (x["mean"], x["best"], x["optimal"], x["runs"]) == ((15 - 5) / 2, (10 - 5) / 2, 0, 3)
    assert x["spread"] == pytest.approx(
        math.sqrt(((10 - 25 / 3) ** 2 + (20 - 25 / 3) ** 2 + (-5 - 25 / 3) ** 2) / 2)
    )
    assert x["gap"] == pytest.approx(((1000 / 110 + 2000 / 120) / 2 + 10) / 2)
    assert (y["mean"], y["optimal"]) == (0, 1)
    assert (x["at_least"], x["at_most"]) == pytest.approx((15 / 2, (15 + 1900 / 171) / 2))
    assert (y["at_least"], y["at_most"]) == pytest.approx((1000 / 190 / 2, 2900 / 171 / 2))
    assert "| b | x | 3 | 190 | 200 | -5.00 | 2 1 |" in Path("report.md").read_text()


def test_a_reference_of_zero_has_a_stated_rule():
    write_journal([("a", "x", 0, 0), ("a", "y", 10, 0), ("a", "z", 40, 0)], objective="weighted-tardiness")
    made = flowshop.report("runs.jsonl")
    assert [row["mean"] for row in made.rows] == [0, 25, 100]
    assert [row["at_most"] for row in made.rows] == [0, math.inf, math.inf]
    assert "reference of 0" in str(made)


def test_other_settings_and_problems_are_never_merged():
    write_journal(
        [("a", "x", 9, 1), ("a", "x", 8, 1, {"time_limit": 5}), ("a", "x", 20, 1, {"flow": "no-wait"})]
    )
    assert [(row["problem"], row["method"], row["runs"]) for row in flowshop.report("runs.jsonl").rows] == [
        ("makespan, buffered flow", "x @ 1 s", 1),
        ("makespan, buffered flow", "x @ 5 s", 1),
        ("makespan, no-wait flow", "x", 1),
    ]


def test_statistics_against_a_worked_example():
    """Six shops. a is first but on one, where b is, and c is always last: the rank sums are 7, 11 and 18."""
    a, lead = np.zeros(6), np.array([-1, 2, 3, 4, 5, 6])
    result = compare(np.stack([a, a + lead, a + 10 * np.arange(1, 7)], axis=1), ["a", "b", "c"])
    assert result.ranks == pytest.approx({"a": 7 / 6, "b": 11 / 6, "c": 3})
    chi_square = 12 / (6 * 3 * 4) * (7**2 + 11**2 + 18**2) - 3 * 6 * 4
    assert result.friedman == pytest.approx((chi_square, math.exp(-chi_square / 2)))
    # Of the 64 sign patterns, 2 have a negative rank sum of at most 1, and 1 has none.
    assert [pair[:6] for pair in result.pairs] == [
        ("a", "b", 5, 1, 20, 1),
        ("a", "c", 6, 0, 21, 0),
        ("b", "c", 6, 0, 21, 0),
    ]
    assert [pair[6:] for pair in result.pairs] == [
        pytest.approx(p) for p in [(4 / 64, 6 / 64), (2 / 64, 6 / 64), (2 / 64, 6 / 64)]
    ]
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])
    assert interval(np.array([1.0, 2, 3])) == pytest.approx(4.303 / math.sqrt(3), abs=1e-3)


@pytest.mark.parametrize(
    ("shops", "level", "printed"),
    [(120, 0.05, 0.6222), (120, 0.01, 0.7465), (240, 0.05, 0.4399), (240, 0.01, 0.5279)],
)
def test_the_critical_differences_of_zhao_et_al(shops, level, printed):
    assert critical_difference(6, shops, level) == pytest.approx(printed, abs=2e-4)  # they round the quantile


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        ([("a", "x", 5, 1), ("b", "x", 6, 1)], "only one method"),
        ([("a", "x", 5, 1), ("a", "y", 6, 1)], "fewer than two shops"),
        ([(shop, method, 5, 1) for shop in "ab" for method in "xyz"], "tie on every shop"),
        ([(shop, method, 5 + (method == "x"), 1) for shop in "ab" for method in "xy"], "needs three methods"),
    ],
)
def test_says_what_it_cannot_test(runs, message):
    write_journal(runs)
    assert message in str(flowshop.report("runs.jsonl", out="report.html"))
    assert message in Path("report.html").read_text()


def test_names_stay_text(command):
    names = ["=1+1", "<b>x</b>", "$a^$_%&"]
    write_journal(
        [(shop, method, 5 + i + j * i, 1) for j, shop in enumerate(names) for i, method in enumerate(names)]
    )
    outs = [word for suffix in ("html", "tex", "csv", "md") for word in ("--out", f"report.{suffix}")]
    status, out, _ = command("report", "runs.jsonl", *outs, "--plots", "plots")
    assert (status, all(name in out for name in names)) == (0, True)
    page = Path("report.html").read_text()
    assert ("<b>" in page, "&lt;b&gt;x" in page, page.count("<img"), re.search("https?:", page)) == (
        False,
        True,
        5,
        None,
    )
    assert r"\$a\textasciicircum{}\$\_\%\&" in Path("report.tex").read_text()
    assert [row[2] for row in csv.reader(Path("report.csv").read_text("utf-8-sig").splitlines())][1:] == [
        "'=1+1",
        *names[1:],
    ]
    assert len(list(Path("plots").iterdir())) == 10


def test_an_empty_journal_is_bad_input(command):
    Path("runs.jsonl").touch()
    assert command("report", "runs.jsonl") == (
        2,
        "",
        "flowshop: error: runs.jsonl: no finished run to report\n",
    )
