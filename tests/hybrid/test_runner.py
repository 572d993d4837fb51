import queue
import threading

import pytest

from flowshop.hybrid.runner import on_all_threads, supervise
from flowshop.instances.schedule import Solution
from tests.shops import new_context, ticks

SHOP = ticks({"processing": [[5, 3], [2, 4]]})


def test_an_error_in_one_engine_ends_all_and_reaches_the_caller():
    def engine(shop, context):
        if context.worker:
            raise ZeroDivisionError
        while not context.over():
            pass

    with pytest.raises(ZeroDivisionError):
        supervise(on_all_threads(engine), SHOP, new_context(SHOP, threads=2), queue.SimpleQueue())


def test_an_engine_that_ignores_the_limit_is_left_behind_and_no_longer_heard():
    release, done, context = threading.Event(), threading.Event(), new_context(SHOP, 0.01)

    def engine(shop, context):
        release.wait()
        context.shared.offer(Solution(1, context.shared.best.plan), "late")
        done.set()

    supervise(engine, SHOP, context, queue.SimpleQueue())
    release.set()
    done.wait()
    assert context.shared.best.value == 10


def test_a_bound_above_a_schedule_is_never_reported():
    with pytest.raises(AssertionError, match="the bound 11 is above the value 10"):
        new_context(SHOP).shared.prove(11, "faulty")
