"""Threads: engines run on their own, so that the caller's thread is free for progress and Ctrl-C."""

import importlib
import queue
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from types import ModuleType

from flowshop.instances.clock import startup
from flowshop.instances.engine import Engine, Task
from flowshop.instances.shop import Shop

GRACE_SECONDS = 0.25  # an engine that is later than this is left to end by itself


def engine(path: str) -> Engine:
    """The engine `layer.module:function`. Its module is imported when it first runs, off the clock."""

    def run(shop: Shop, task: Task) -> None:
        getattr(home_of(path), path.partition(":")[2])(shop, task)

    return run


def home_of(path: str) -> ModuleType:
    with startup:
        return importlib.import_module(f"flowshop.{path.partition(':')[0]}")


def together(shop: Shop, jobs: Sequence[tuple[Engine, Task]]) -> None:
    """Run each engine on a thread of its own, and wait for all. An error in one ends the others."""
    workers = [_Worker(run, shop, task) for run, task in jobs]
    for worker in workers:
        worker.join()
    for worker in workers:
        worker.reraise()


def on_all_threads(run: Engine) -> Engine:
    """An engine that runs a copy of a one-thread engine on each of its threads."""

    def copies(shop: Shop, task: Task) -> None:
        workers = range(task.worker, task.worker + task.threads)
        together(shop, [(run, replace(task, threads=1, worker=worker)) for worker in workers])

    return copies


def supervise(run: Engine, shop: Shop, task: Task, events: "queue.SimpleQueue[Callable[[], None]]") -> bool:
    """Run an engine, and on this thread the events that it queues. Return whether Ctrl-C ended it."""
    board, interrupted = task.board, False
    worker = _Worker(run, shop, task, done=lambda: events.put(lambda: None))
    try:
        while not (worker.done or board.closed or not task.seconds_left):
            with suppress(queue.Empty):
                events.get(timeout=min(0.1, task.seconds_left))()
        _wait(worker, task)
    except KeyboardInterrupt:
        interrupted = True
        board.close()
        with suppress(KeyboardInterrupt):
            worker.join(GRACE_SECONDS)
    finally:
        board.seal()
    worker.reraise()
    while not events.empty():
        events.get()()
    return interrupted


def _wait(worker: "_Worker", task: Task) -> None:
    clock = task.board.clock
    until = clock.seconds + GRACE_SECONDS
    while worker.is_alive() and clock.seconds < until:
        worker.join(0.02)
    if worker.is_alive() and not task.board.closed:
        task.board.note("an engine was still busy at the time limit, and was not waited for")


class _Worker(threading.Thread):
    def __init__(self, run: Engine, shop: Shop, task: Task, done: Callable[[], None] = lambda: None) -> None:
        super().__init__(name="flowshop")
        self._job, self._tell = (run, shop, task), done
        self._error: BaseException | None = None
        self.done = False
        self.start()

    def run(self) -> None:
        run, shop, task = self._job
        try:
            run(shop, task)
        except BaseException as error:
            self._error = error
            task.board.close()
        self.done = True
        self._tell()

    def reraise(self) -> None:
        if self._error:
            raise self._error
