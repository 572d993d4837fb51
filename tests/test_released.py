"""Released files keep opening, whole, and released names, arguments and flags keep working."""

import inspect
import json
import shutil
from functools import reduce
from pathlib import Path

import pytest

import flowshop
from flowshop.campaigns.shops import content_hash
from flowshop.cli.parser import build_parser
from tests import brute_force

FOLDER = Path(__file__).parent / "released" / "format-1"
# A parameter is written as name or name=default, with a star before one that is keyword-only.
INTERFACE = json.loads((FOLDER.parent / "interface-0.1.json").read_text())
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


@pytest.mark.parametrize(
    ("shop", "digest"),
    [
        (SHOP, "fb2658e15e63544fb854e1773fb6f2b3f20004b54fc842402aede9980f730759"),
        (flowshop.read("ta001"), "10edc6bf732b7fc657cdef1f3d88ea3ac609780ed3bf02a551278bc01e1fbfc5"),
        (
            flowshop.generate("flexible", jobs=7, stages=5, seed=4, case="Y", dates="H2"),
            "95a8e08f0a51ec21fd8a1d8215f827724148e150f01955706292f4b6fdff9ea8",
        ),
    ],
    ids=["every field", "plain", "generated"],
)
def test_a_shop_keeps_its_hash(shop, digest):
    assert content_hash(shop) == digest


def written(parameter):
    stars = {parameter.KEYWORD_ONLY: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
    default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
    return stars + parameter.name + default


@pytest.mark.parametrize("name", INTERFACE["signatures"])
def test_a_signature_only_gains_optional_parameters(name):
    released = INTERFACE["signatures"][name]
    function = reduce(getattr, name.split("."), flowshop)
    current = list(map(written, inspect.signature(function).parameters.values()))
    positional = [parameter for parameter in released if not parameter.startswith("*")]
    assert current[: len(positional)] == positional
    assert set(released) <= set(current)
    assert all("=" in parameter for parameter in set(current) - set(released))


@pytest.mark.parametrize("name", INTERFACE["attributes"])
def test_a_class_keeps_its_attributes(name):
    assert set(INTERFACE["attributes"][name]) <= set(dir(getattr(flowshop, name)))


@pytest.mark.parametrize("name", INTERFACE["flags"])
def test_a_command_keeps_its_flags_and_their_defaults(name):
    actions = build_parser()._subparsers._group_actions[0].choices[name]._actions
    current = {
        f"{flag}={action.default!r}": action.required
        for action in actions
        for flag in action.option_strings or [action.dest]
    }
    assert set(INTERFACE["flags"][name]) <= current.keys()
    assert not any(current[flag] for flag in current.keys() - set(INTERFACE["flags"][name]))


def test_the_entry_point_of_installed_scripts():
    from flowshop.cli import run

    assert callable(run)
