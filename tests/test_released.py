"""Files of every released format version keep opening, whole."""

import shutil
from pathlib import Path

import pytest

import flowshop
from tests import brute_force

FOLDER = Path(__file__).parent / "released" / "format-1"
KEYWORDS = {
    "name": "shop",
    "jobs": ["=a", "b", "Total"],
    "stages": ["cut", "paint"],
    "processing": [[2, [3, None]], [1.5, [4, 2]], [0, 5]],
    "setups": [[[0, 1, 2], [2, 0, 1], [1, 1, 0]], [None, [[0, 3, 1], [1, 0, 2], [2, 1, 0]]]],
    "initial_setups": [[1, 0], [0, [2, 0]], [0, 0]],
    "release": [0, 1, 4],
    "due": [6, None, 9],
    "weight": [2, 1, 0.5],
    "transfer": [1],
    "deterioration_date": [[None, 3], [2, None], [None, [5, 6]]],
    "deterioration_penalty": [[0, 2], [1, 0], [0, 1]],
    "objective": "weighted-tardiness",
    "machines": [1, 2],
}
SHOP = flowshop.Instance(**KEYWORDS)


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx", "shop"])
def test_instances(name):
    assert flowshop.read(FOLDER / name) == SHOP


@pytest.mark.parametrize("name", ["result.json", "plan.xlsx", "plan.csv"])
def test_results(name):
    assert flowshop.check(SHOP, result=FOLDER / name, time_limit=0).value == brute_force.optimum(KEYWORDS)


def test_a_journal_reports_and_its_runs_are_recognised(tmp_path):
    journal = shutil.copy(FOLDER / "runs.jsonl", tmp_path)
    assert [(row["method"], row["runs"]) for row in flowshop.report(journal).rows] == [
        ("search", 1),
        ("hls[population=5]", 1),
    ]
    campaign = flowshop.bench(SHOP, methods="search,hls[population=5]", time_limit=0.1, out=journal)
    assert (campaign.skipped, campaign.done) == (2, 0)
