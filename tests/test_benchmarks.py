"""The scripts behind the manual's tables run, and print tables of numbers."""

import re
import runpy
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "benchmarks"
SCRIPTS = sorted(path.name for path in FOLDER.glob("*.py") if path.name != "protocol.py")


@pytest.fixture
def script(monkeypatch, capsys):
    def run(name, *arguments):
        monkeypatch.syspath_prepend(FOLDER)
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        runpy.run_path(str(FOLDER / name), run_name="__main__")
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("name", SCRIPTS)
def test_each_script_starts_and_is_in_the_manual(name, script):
    with pytest.raises(SystemExit, match="0"):
        script(name, "--help")
    assert f"benchmarks/{name}" in (FOLDER.parent / "docs/benchmarks.md").read_text()


def test_a_table_is_measured_from_the_references(script, tmp_path):
    (tmp_path / "references.csv").write_text("problem,instance,best\nno-wait,ta005,100\nblocking,ta005,9\n")
    (tmp_path / "vrf").mkdir()
    (tmp_path / "vrf/tiny.txt").write_text("2 2\n0 1 1 2\n0 3 1 1\n")
    printed = script("no_wait.py", "--quick", "--data", tmp_path)
    deviations = re.search(r"^\| deviation \| (.*) \|$", printed, re.MULTILINE)[1].split(" | ")
    optimum = 1449
    assert [optimum <= 100 + float(cell) < 2 * optimum for cell in deviations] == [True] * 3
