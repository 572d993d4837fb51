"""Each call has its own clock, which only its own start-up stops."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest
from numba.core.compiler_lock import global_compiler_lock

from flowshop.instances.runtime.clock import Clock, startup
from flowshop.instances.runtime.compiling import watch_compiler
from flowshop.instances.runtime.threads import AbandonedError, EngineThread
from tests.shops import new_context, ticks

SHOP = ticks({"processing": [[5, 3], [2, 4]]})
watch_compiler()


def is_running(clock):
    return clock.wait_until_running(0)


def on_an_engine_thread(context, function):
    answers = []
    thread = EngineThread(context.shared, lambda: answers.append(function()))
    thread.start()
    thread.join()
    return answers[0]


@pytest.mark.parametrize("busy", [startup, global_compiler_lock], ids=["importing", "compiling"])
def test_only_a_calls_own_threads_stop_its_clock(busy):
    context = new_context(SHOP)
    clock = context.shared.clock

    def look():
        with busy:
            return is_running(clock)

    with ThreadPoolExecutor(1) as host:
        host.submit(Clock).result()  # another call
        assert host.submit(look).result()
    assert clock.startup_seconds == 0
    assert not look()
    assert not on_an_engine_thread(context, look)
    assert is_running(clock)


def test_a_call_inside_another_stops_both_clocks():
    outer, inner = Clock(), new_context(SHOP)

    def look():
        with startup:
            return is_running(outer), outer.seconds == outer.seconds

    assert on_an_engine_thread(inner, look) == (False, True)


def test_compiling_ends_with_the_run_and_can_be_done_later():
    context, double = new_context(SHOP), numba.njit(lambda number: 2 * number)
    context.shared.seal()

    def compile_late():
        with pytest.raises(AbandonedError):
            double(1)

    on_an_engine_thread(context, compile_late)
    assert is_running(context.shared.clock)
    assert double(1) == 2


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_fork_waits_for_another_threads_start_up():
    compiling, forking = threading.Event(), threading.Event()
    os.register_at_fork(before=forking.set)  # the latest hook runs first

    def call():
        _clock = Clock()
        with global_compiler_lock:
            compiling.set()
            forking.wait()

    thread = threading.Thread(target=call)
    thread.start()
    compiling.wait()
    if not (child := os.fork()):
        os._exit(0 if global_compiler_lock._lock.acquire(blocking=False) and is_running(Clock()) else 1)
    thread.join()
    assert os.waitpid(child, 0)[1] == 0
