"""After `flowshop compile`, a solve compiles nothing."""

import os
import subprocess
import sys

import pytest

import flowshop
from flowshop import precompiling
from flowshop.hybrid.settings import Settings


def test_a_solve_in_another_process_finds_its_kernels_though_it_cannot_write_their_folder(tmp_path):
    def run(*arguments):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)

    compiling = run("-m", "flowshop", "compile", "ta001", "--flow", "no-wait", "--method", "search")
    assert compiling.stdout.decode().strip() == f"compiled {len(list(tmp_path.rglob('*.nbc')))} kernels"
    script = """if True:
        import os, flowshop
        from numba.core import event
        from flowshop.heuristics.permutation.tour import iterate
        from flowshop.instances.kernels.compiler import cache

        # No permission stops root. The folders that would come next may hold the kernels of other tests.
        os.access = lambda *_: False
        cache.folders_for = lambda home, folders=cache.folders_for: [next(folders(home))]
        with event.install_recorder("numba:compile") as compiled:
            flowshop.solve("ta012", flow="no-wait", method="search", iterations=50, time_limit=600)
        print(len(compiled.buffer), len(iterate.signatures))
    """
    assert run("-c", script).stdout.split() == [b"0", b"1"]


def test_the_rehearsal_reaches_every_kernel_of_a_proof():
    """Whatever is on disk, a process asks its cache for each kernel once."""
    script = """if True:
        import flowshop
        from flowshop.instances.kernels.compiler.cache import KernelCache

        asked, load = [], KernelCache.load_overload
        KernelCache.load_overload = lambda *arguments: asked.append(arguments) or load(*arguments)
        flowshop.compile_kernels("ta001")
        rehearsed = len(asked)
        result = flowshop.solve("ta001", time_limit=600, threads=2)
        print(result.status, rehearsed > 0, len(asked) - rehearsed)
    """
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"optimal", b"True", b"0"]


def test_the_usual_kinds_are_those_that_go_with_the_options():
    def flows(flow=None, method="auto", replanning=False):
        return {shop.flow for shop in precompiling._usual(None, flow, Settings(method, 1, 1), replanning)}

    assert flows() == {"buffered", "no-wait", "blocking"}
    assert (flows("no-idle"), flows(method="hbv"), flows(replanning=True)) == (
        {"no-idle"},
        {"no-wait"},
        {"buffered"},
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ta001", "absent.txt"], "absent.txt: no such file"),
        (["ta001", "--method", "hbv"], "the method hbv needs a no-wait shop"),
        (["--flow", "blocking", "--replanning"], "the blocking flow cannot be replanned"),
    ],
)
def test_what_solve_would_refuse_is_refused_at_once(command, arguments, message):
    status, out, err = command("compile", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_it_says_so_if_nothing_can_be_kept(monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(flowshop.InputError, match="set NUMBA_CACHE_DIR"):
        flowshop.compile_kernels("ta001")
