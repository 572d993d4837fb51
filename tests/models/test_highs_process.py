"""HiGHS's process ends with its run and with its parent, and its own end costs no schedule."""

import os
import subprocess
import sys
import threading
import time

import psutil
import pytest

import flowshop
from flowshop.models.milp.solver import solve as milp
from flowshop.models.solvers.highs import Highs
from flowshop.models.solvers.highs_process import HighsProcess
from tests.shops import new_context, ticks

SHOP = ticks({"processing": flowshop.read("ta021").processing})  # far beyond what HiGHS can prove
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def highs_processes():
    return [child for child in psutil.Process().children() if "highs_child" in "".join(child.cmdline())]


def solve_and_meanwhile(action, monkeypatch):
    """Run the MILP, and act on its process and its context at HiGHS's first report."""
    context, receive, seen = new_context(SHOP), HighsProcess.receive, []

    def receive_and_act(process):
        reply = receive(process)
        if reply[0] != "ready" and not seen:
            seen.extend(highs_processes())
            action(*seen, context)
        return reply

    monkeypatch.setattr(HighsProcess, "receive", receive_and_act)
    threads = threading.enumerate()
    milp(SHOP, context)
    assert not seen[0].is_running()
    assert set(threading.enumerate()) <= set(threads)
    return context.shared


@posix
def test_it_ends_with_the_run_even_if_it_does_not_listen(monkeypatch):
    def hang(child, context):
        child.suspend()
        context.shared.close()

    shared = solve_and_meanwhile(hang, monkeypatch)
    assert shared.notes == []
    assert shared.clock.startup_seconds > 0


@posix
def test_a_crash_leaves_a_note(monkeypatch):
    shared = solve_and_meanwhile(lambda child, _: child.kill(), monkeypatch)
    assert shared.notes == ["milp ended early, as HiGHS's process died (signal 9)"]


def test_a_process_that_cannot_start_leaves_the_schedule_and_a_note(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    result = flowshop.solve("ta021", method="milp", iterations=1, time_limit=600)
    assert result.notes[0].startswith("milp did not run: HiGHS's process could not be started")
    assert flowshop.check("ta021", result=result, time_limit=0).value == result.value


def test_highs_is_told_the_threads():
    requests = []

    class Recorder:
        def send(self, *request):
            requests.append(request)

    Highs(Recorder(), new_context(SHOP, threads=3))
    assert ("setOptionValue", "threads", 3) in requests


@posix
def test_a_daemonic_worker_of_a_script_without_a_guard_starts_it_and_takes_it_along(tmp_path):
    """A fork of the worker keeps the pipe open, so only the loss of its parent can tell the process."""
    (tmp_path / "script.py").write_text("""if True:
        import multiprocessing, os, sys, tempfile
        from flowshop.models.solvers.highs_process import HighsProcess, _child

        def work():
            with _child(tempfile.TemporaryFile()) as child:
                process = HighsProcess(child.stdin, child.stdout)
                process.send("greet")
                print(process.receive()[0], child.pid, flush=True)
                if not os.fork():
                    os.read(keep, 1)
                os._exit(0)

        keep = os.dup(0)
        worker = multiprocessing.get_context("fork").Process(target=work, daemon=True)
        worker.start()
        worker.join()
    """)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, tmp_path / "script.py"], **pipes) as script:
        reply, number = script.stdout.readline().split()
        assert reply == "ready"
        deadline = time.monotonic() + 60
        while is_alive(int(number)):
            assert time.monotonic() < deadline
            time.sleep(0.05)


def is_alive(number):
    try:
        return psutil.Process(number).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
