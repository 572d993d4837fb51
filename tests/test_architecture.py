"""Imports point one way, and what is built is what is meant."""

import ast
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import flowshop

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "instances": {"instances"},
    "heuristics": {"heuristics", "instances"},
    "models": {"models", "instances"},
    "hybrid": {"hybrid", "heuristics", "models", "instances"},
}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    used = {
        name.split(".")[1]
        for path in (ROOT / layer).rglob("*.py")
        for name in imports_of(path)
        if name.startswith("flowshop.")
    }
    assert "instances" in used
    assert used <= MAY_IMPORT[layer]


def test_the_checker_shares_no_code_with_any_engine():
    ours = {
        name.split(".")[2]
        for name in imports_of(ROOT / "instances/checker.py")
        if name.startswith("flowshop.")
    }
    assert ours == {"arrays", "common_order", "errors", "flows", "objectives", "shop", "slots", "units"}


@pytest.mark.parametrize("layer", ["heuristics", "models", "hybrid", "instances/kernels"])
def test_engines_ask_for_traits_and_name_no_objective_or_flow(layer):
    named = re.compile(r"flowshop\.instances\.(objectives|flows)\.(?!OBJECTIVES)[A-Z_]+")
    paths = sorted((ROOT / layer).rglob("*.py"))
    assert paths
    assert [(path.name, name) for path in paths for name in imports_of(path) if named.fullmatch(name)] == []


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs/api.md").read_text()
    assert [
        name for name in flowshop.__all__ if not getattr(flowshop, name).__doc__ or f"`{name}" not in manual
    ] == []


def test_a_wheel_holds_everything_and_works_twice_at_once_where_nothing_can_be_written(tmp_path):
    skip = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "tests")
    shutil.copytree(ROOT, source := tmp_path / "source", symlinks=True, ignore=skip)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    wheel = zipfile.ZipFile(next(tmp_path.glob("*.whl")))
    wanted = {
        f"flowshop/{path.relative_to(source)}"
        for layer in MAY_IMPORT
        for path in (source / layer).rglob("*.py")
    }
    assert wanted | {
        "flowshop/export/charts/gantt.html",
        "flowshop/best_known.csv",
        "flowshop/py.typed",
        "flowshop/cli/parser.py",
    } < set(wheel.namelist())
    assert {name.split("/")[0] for name in wheel.namelist()} == {
        "flowshop",
        f"flowshop-{flowshop.__version__}.dist-info",
    }

    wheel.extractall(site := tmp_path / "site")
    for package in site.rglob("__init__.py"):  # a file in the cache folder's place stops even root
        (package.parent / "__pycache__").touch()
    (nowhere := tmp_path / "nowhere").touch()
    environment = os.environ | {
        "PYTHONPATH": str(site),
        "HOME": str(nowhere),
        "XDG_CACHE_HOME": str(nowhere),
        "NUMBA_CACHE_DIR": "",
    }
    script = "import flowshop as f; print(f.solve('ta001', method='neh', time_limit=600).value, f.__file__)"
    runs = [
        subprocess.Popen(
            [sys.executable, "-c", script], cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True
        )
        for _ in range(2)
    ]
    assert [run.communicate()[0].split() for run in runs] == [
        ["1286", str(site / "flowshop/__init__.py")]
    ] * 2
