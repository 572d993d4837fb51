"""The best known values find their shops by content, and no solver sees them."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import flowshop
from flowshop import InputError, Instance, best_known
from flowshop.fingerprints import fingerprint
from flowshop.instances.instance_data import in_ticks
from tests.shops import ALL_TIMES, random_shop
from tests.test_imports import MODULES, imported_by


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def entry_of(shop, **rules):
    return best_known.by_content(fingerprint(in_ticks(shop.replace(**rules))))


@pytest.mark.parametrize(
    ("name", "rules", "best"),
    [
        ("ta001", {}, 1278),
        ("ta051", {}, 3846),
        ("ta001", {"flow": "no-wait"}, 1486),
        ("ta001", {"flow": "blocking"}, 1374),
        ("ta001", {"objective": "weighted-completion"}, 14033),
    ],
)
def test_the_literatures_values(name, rules, best):
    assert entry_of(flowshop.read(name), **rules).best == best


def test_names_the_jobs_order_and_what_the_objective_ignores_do_not_count():
    shop = Instance(
        flowshop.read("ta001").processing[::-1], name="mine", jobs=[*"abcdefghijklmnopqrst"], due=[9] * 20
    )
    assert entry_of(shop, weight=range(20)).instance == "ta001"
    assert entry_of(shop, objective="weighted-completion").instance == "ta001"

    keywords = random_shop(1, 6, 2, 99)
    setups, turn = np.random.default_rng(0).integers(9, size=(2, 6, 6)), [3, 0, 5, 1, 4, 2]
    turned = np.array(keywords["processing"])[turn], setups[:, turn][:, :, turn] + 7 * np.eye(6)
    prints = {
        fingerprint(in_ticks(Instance(processing, setups=matrices)))
        for processing, matrices in [(keywords["processing"], setups), turned]
    }
    assert len(prints) == 1


@pytest.mark.parametrize(
    "change",
    [
        {"processing": np.array(flowshop.read("ta001").processing) * 2},
        {"processing": np.array(flowshop.read("ta001").processing) + np.eye(20, 5)},
        {"release": [0] * 19 + [1]},
        {"transfer": [0, 0, 0, 1]},
        {"setups": [1 - np.eye(20)] * 5},
        {"machines": [1, 1, 1, 1, 2], "permutation": False},
        {"permutation": False},
        {"flow": "no-idle"},
        {"downtime": [[[5, 6]], None, None, None, None]},
        {"origin": "2027-03-01", "time_unit": "h", "shifts": [{"days": "Mon", "from": "6:00", "to": "9:00"}]},
        {"objective": "weighted-completion", "weight": [2] * 20},
    ],
    ids=" ".join,
)
def test_another_problem_under_the_same_name_has_no_reference(change):
    assert entry_of(flowshop.read("ta001"), **change) is None


def test_a_fingerprint_never_changes():
    shop = Instance(**random_shop(0, 5, 2, 9, [2, 1], ALL_TIMES, objective="weighted-tardiness"))
    assert fingerprint(in_ticks(shop)) == "108d549f5b810caa"


def test_a_report_says_what_each_shop_is_measured_from(command):
    def in_order(shop):
        return shop.jobs

    shops = [
        flowshop.read("ta001").replace(name="renamed"),
        Instance([[1, 2], [3, 4]], name="ta002"),
        Instance([[1, 2], [3, 4], [5, 6]], setups=[1 - np.eye(3)] * 2, name="SDST10_ta006"),
    ]
    flowshop.bench(shops, methods=in_order, time_limit=0, workers=1, out="runs.jsonl")
    made = flowshop.report("runs.jsonl")
    rows = {row["size"]: row for row in made.rows}
    assert rows["20×5"]["mean"] == pytest.approx(100 * (1448 - 1278) / 1278)
    assert [row["reference"] for row in made.rows] == [
        "best run",
        "published",
        "published",
        "2 of 3 published",
    ]
    assert "by name alone, since our table lacks their content: 1." in str(made)
    assert {row["mean"] for row in flowshop.report("runs.jsonl", references="none").rows} == {0}
    with pytest.raises(InputError, match="unknown reference column"):
        flowshop.report("runs.jsonl", reference_column="worst")

    # A journal of release 0.1 has no fingerprints, and its shops are found again by their source.
    flowshop.bench(["ta001", shops[1]], methods=in_order, time_limit=0, workers=1, out="old.jsonl")
    records = [json.loads(line) for line in Path("old.jsonl").read_text().splitlines()]
    lines = [json.dumps({key: run[key] for key in run if key != "fingerprint"}) for run in records]
    Path("old.jsonl").write_text("\n".join(lines))
    assert [row["reference"] for row in flowshop.report("old.jsonl").rows[:2]] == ["best run", "published"]


def test_check_shows_the_best_known_value(command):
    arguments = "check", "ta001", "--sequence", " ".join(map(str, range(1, 21))), "--time-limit", 0
    assert "1278 for ta001, with the bound 1278; this is 13.30% above it" in command(*arguments)[1]
    assert "best known" not in command(*arguments, "--flow", "no-idle")[1]


def test_only_reports_and_the_display_of_check_can_reach_the_table():
    importers = {
        name for name, tree in MODULES.items() if "flowshop.best_known" in imported_by(tree, MODULES)
    }
    assert importers == {"flowshop.reports.references", "flowshop.cli.published"}
    reaching = set(importers)
    while (
        more := {name for name, tree in MODULES.items() if imported_by(tree, MODULES) & reaching} - reaching
    ):
        reaching |= more
    folders = {name.removeprefix("flowshop").strip(".").partition(".")[0] for name in reaching}
    assert folders <= {"", "__main__", "cli", "reports"}


def test_solving_never_opens_the_table():
    script = """if True:
        import sys
        opened = []
        sys.addaudithook(lambda event, arguments: event == "open" and opened.append(str(arguments[0])))
        from flowshop.cli import main
        for command in "solve", "check":
            main([command, "ta001", "--time-limit", "0", *["--sequence", sys.argv[1]] * (command == "check")])
            print(any("best_known" in name for name in opened), file=sys.stderr)
    """
    run = subprocess.run(
        [sys.executable, "-c", script, " ".join(map(str, range(1, 21)))], capture_output=True, text=True
    )
    assert run.stderr.split()[-2:] == ["False", "True"]


def test_the_public_files_find_their_published_values(benchmarks):
    with (benchmarks / "references.csv").open() as file:
        published = {(row["problem"], row["instance"]): int(row["best"]) for row in csv.DictReader(file)}
    for path, objective, key in [
        ("sdst/SDST10_ta001.txt.gz", "makespan", ("setups", "SDST10_ta001")),
        ("matrix/SDST10_ta001.txt", "makespan", ("setups", "SDST10_ta001")),
        ("sdst-due/SDST100_due_ta015.txt.gz", "makespan", ("setups", "SDST100_ta015")),
        ("taillard/tai20_5.txt:3", "makespan", ("permutation", "ta003")),
        ("due/DD_Ta015.txt", "makespan", ("permutation", "ta015")),
        ("vrf/VFR100_20_2_Gap.txt.gz", "makespan", ("permutation", "VFR100_20_2")),
        ("hybrid/hfs0001.txt", "makespan", ("flexible", "hfs0001")),
        ("tardiness/tt181.txt", "weighted-tardiness", ("weighted-tardiness permutation", "tt181")),
    ]:
        assert entry_of(flowshop.read(benchmarks / path), objective=objective).best == published[key]
