"""No modules import each other in a circle, not even inside a function or under TYPE_CHECKING."""

import ast
import graphlib
import importlib
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import flowshop

ROOT = Path(__file__).parents[1]
LAYERS = "instances", "heuristics", "models", "hybrid"
# Every import below a package runs its __init__. These two offer names from below, and so load them lazily.
FRONT_DOORS = "flowshop", "flowshop.cli"


def find_modules():
    """The syntax tree of each module, by name."""
    modules = {}
    for folder in "flowshop", *LAYERS:
        for path in (ROOT / folder).rglob("*.py"):
            parts = path.relative_to(ROOT).with_suffix("").parts
            parts = parts if folder == "flowshop" else ("flowshop", *parts)
            modules[".".join(parts).removesuffix(".__init__")] = ast.parse(path.read_text("utf-8"))
    return modules


MODULES = find_modules()


def imported_by(tree, modules):
    """The modules that are named in any import statement."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                names.add(submodule if submodule in modules else node.module)
    return names & modules.keys()


def packages_above(name):
    parts = name.split(".")
    return {".".join(parts[:length]) for length in range(1, len(parts))}


def find_circle(modules):
    """Some modules that import each other in a circle, or None."""
    graph = {}
    for name, tree in modules.items():
        direct = imported_by(tree, modules)
        passed = {package for module in direct for package in packages_above(module)}
        graph[name] = direct | (passed - set(FRONT_DOORS))
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return None


def test_there_is_no_circle():
    assert {"flowshop.api", *(f"flowshop.{layer}" for layer in LAYERS)} < MODULES.keys()
    circle = find_circle(MODULES)
    assert circle is None, " imports ".join(circle)


@pytest.mark.parametrize(
    "sources",
    [
        {"a": "import b", "b": "def f():\n    import a"},
        {"a": "from b import x", "b": "if TYPE_CHECKING:\n    from a import y"},
        {"p": "from q import x", "p.a": "", "q": "from p import a"},
    ],
    ids=["in a function", "for types", "through a package"],
)
def test_a_hidden_circle_is_found(sources):
    assert find_circle({name: ast.parse(source) for name, source in sources.items()})


def test_a_front_door_imports_nothing_of_ours_until_it_is_asked():
    script = "import sys, flowshop.cli; print(*sorted(m for m in sys.modules if m.startswith('flowshop')))"
    assert run_python(script).split() == list(FRONT_DOORS)


@pytest.mark.parametrize("door", FRONT_DOORS)
def test_lazy_names_are_those_that_mypy_sees(door):
    package = importlib.import_module(door)
    declared = {
        alias.name: node.module
        for node in ast.walk(MODULES[door])
        if isinstance(node, ast.ImportFrom) and node.module in MODULES
        for alias in node.names
    }
    assert declared.keys() - {"__version__"} == set(package.__all__)
    for name, module in declared.items():
        assert getattr(package, name) is getattr(importlib.import_module(module), name)


def test_an_unpickled_result_exports_in_a_fresh_process_that_has_no_heavy_library_yet(tmp_path):
    result = flowshop.solve(flowshop.Instance([[5, 3], [2, 4]]), time_limit=0)
    (tmp_path / "result").write_bytes(pickle.dumps(result))
    script = """if True:
        import os, pickle, sys
        result = pickle.load(open(sys.argv[1] + "/result", "rb"))
        result.shop.write(sys.argv[1] + "/shop.json")
        result.write(sys.argv[1] + "/plan.csv")
        result.gantt(sys.argv[1] + "/plan.html")
        print("<iframe" in result._repr_html_(), *{"matplotlib", "openpyxl", "numba"} & sys.modules.keys())
    """
    assert run_python(script, tmp_path).split() == ["True"]
    assert (
        flowshop.check(tmp_path / "shop.json", result=tmp_path / "plan.csv", time_limit=0).value
        == result.value
    )


def run_python(script, *arguments):
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout
