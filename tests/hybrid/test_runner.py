import queue
import threading

import pytest

from flowshop.hybrid.runner import on_all_threads, supervise
from flowshop.instances.schedule import Solution
from tests.shops import new_task, ticks

SHOP = ticks({"processing": [[5, 3], [2, 4]]})


def test_an_error_in_one_engine_ends_all_and_reaches_the_caller():
    def engine(shop, task):
        if task.worker:
            raise ZeroDivisionError
        while not task.over():
            pass

    with pytest.raises(ZeroDivisionError):
        supervise(on_all_threads(engine), SHOP, new_task(SHOP, threads=2), queue.SimpleQueue())


def test_an_engine_that_ignores_the_limit_is_left_behind_and_no_longer_heard():
    release, done, task = threading.Event(), threading.Event(), new_task(SHOP, 0.01)

    def engine(shop, task):
        release.wait()
        task.board.offer(Solution(1, task.board.best.plan), "late")
        done.set()

    supervise(engine, SHOP, task, queue.SimpleQueue())
    release.set()
    done.wait()
    assert task.board.best.value == 10


def test_a_bound_above_a_schedule_is_never_reported():
    with pytest.raises(AssertionError, match="the bound 11 is above the value 10"):
        new_task(SHOP).board.prove(11, "faulty")
