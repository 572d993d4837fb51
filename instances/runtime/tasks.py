"""Work that an engine shares among its threads, however many it has from moment to moment."""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from flowshop.instances.runtime.context import SLICE_SECONDS, EngineContext
from flowshop.instances.runtime.threads import EngineThread

Task = TypeVar("Task")


class Worker(NamedTuple):
    """Who does a step."""

    number: int  # from 0 to threads − 1. No two steps run at once with one number, so it can index scratch
    wants_split: bool  # there are fewer tasks than threads: hand back part of this one as a task of its own


def run_tasks(
    context: EngineContext, tasks: Iterable[Task], step: Callable[[Task, Worker], Iterable[Task]]
) -> list[Task]:
    """Work through the tasks until none is left or the context is over. Return those that are left.

    `step` works on a task for about `SLICE_SECONDS`, and returns the tasks that remain of it: none, itself,
    or several parts. They go to the front of the queue. A thread is paused only between two steps, so
    `step` must not call `context.over()`.
    """
    return _Pool(context, tasks, step).run()


def run_each(context: EngineContext, tasks: Iterable[Task], work: Callable[[Task, int], object]) -> bool:
    """Call `work(task, the worker's number)` once for each short task. Return whether the time sufficed."""

    def step(task: Task, worker: Worker) -> tuple[()]:
        work(task, worker.number)
        return ()

    return not run_tasks(context, tasks, step)


class _Pool(Generic[Task]):
    """The calling thread is worker 0. It starts a helper whenever there is a task and a core for one."""

    def __init__(
        self, context: EngineContext, tasks: Iterable[Task], step: Callable[[Task, Worker], Iterable[Task]]
    ) -> None:
        self._context = context
        self._step = step
        self._queue = deque(tasks)
        self._in_hand = 0
        self._helpers: dict[int, threading.Thread] = {}
        self._errors: list[BaseException] = []
        self._stopping = False
        self._changed = threading.Condition()

    def run(self) -> list[Task]:
        try:
            while self._has_work() and not self._context.over():
                self._start_helpers()
                self._take_step(0)
        finally:
            with self._changed:
                self._stopping = True
                self._changed.notify_all()
            for helper in self._helpers.values():
                helper.join()
        if self._errors:
            raise self._errors[0]
        return list(self._queue)

    def _has_work(self) -> bool:
        with self._changed:
            return bool(self._queue or self._in_hand) and not self._stopping

    def _start_helpers(self) -> None:
        for number in range(1, min(self._context.threads, len(self._queue) + self._in_hand)):
            if number in self._helpers and self._helpers[number].is_alive():
                continue
            own = replace(self._context, worker=self._context.worker + number)
            if own.has_turn():
                self._helpers[number] = EngineThread(own.shared, partial(self._help, own, number))
                self._helpers[number].start()

    def _help(self, own: EngineContext, number: int) -> None:
        try:
            while self._has_work() and own.has_turn():
                self._take_step(number)
        except BaseException as error:
            with self._changed:
                self._errors.append(error)
                self._stopping = True
        finally:
            own.end_turn()

    def _take_step(self, number: int) -> None:
        """Do one step, or wait a moment for a task if all are in other hands."""
        with self._changed:
            self._changed.wait_for(lambda: self._queue or not self._has_work(), SLICE_SECONDS)
            if not self._queue or self._stopping:
                return
            wants_split = len(self._queue) + self._in_hand < self._context.threads
            task = self._queue.popleft()
            self._in_hand += 1
        remaining = [task]  # a step that fails leaves its task undone
        try:
            remaining = list(self._step(task, Worker(number, wants_split)))
        finally:
            with self._changed:
                self._queue.extendleft(reversed(remaining))
                self._in_hand -= 1
                self._changed.notify_all()
