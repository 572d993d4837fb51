"""Threads: engines run on their own, so that the caller's thread is free for progress, `stop` and Ctrl-C."""

import queue
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from flowshop.hybrid.budgets import GRACE_SECONDS
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.engine import EngineFunction
from flowshop.instances.runtime.threads import AbandonedError, EngineThread
from flowshop.instances.shop import Shop

WAKE_SECONDS = 0.02  # how often the waiting thread looks for `stop`, and on some systems for Ctrl-C


def together(shop: Shop, jobs: Sequence[tuple[EngineFunction, EngineContext]]) -> None:
    """Run each engine on a thread of its own, and wait for all. An error in one ends the others."""
    workers = [_Worker(run, shop, context) for run, context in jobs]
    for worker in workers:
        worker.join()
    for worker in workers:
        worker.reraise()


def on_all_threads(run: EngineFunction) -> EngineFunction:
    """An engine that runs a copy of a one-thread engine on each of its threads."""

    def copies(shop: Shop, context: EngineContext) -> None:
        workers = range(context.worker, context.worker + context.threads)
        together(shop, [(run, replace(context, threads=1, worker=worker)) for worker in workers])

    return copies


def supervise(
    run: EngineFunction,
    shop: Shop,
    context: EngineContext,
    events: "queue.SimpleQueue[Callable[[], None]]",
    must_stop: Callable[[], bool] = lambda: False,
) -> bool:
    """Run an engine, and on this thread the events that it queues.

    Return whether it was interrupted, by Ctrl-C or by `must_stop`.
    """
    shared = context.shared
    interrupted = True
    worker = _Worker(run, shop, context, done=lambda: events.put(lambda: None))
    try:
        with suppress(KeyboardInterrupt):
            while not (worker.done or shared.closed or not context.seconds_left or must_stop()):
                with suppress(queue.Empty):
                    events.get(timeout=min(WAKE_SECONDS, context.seconds_left))()
            interrupted = not _wait(worker, context, must_stop)
    finally:
        if interrupted:  # or an event has raised an error
            shared.close()
            with suppress(KeyboardInterrupt):
                worker.join(GRACE_SECONDS)
        shared.seal()
    worker.reraise()
    while not events.empty():
        events.get()()
    return interrupted


def _wait(worker: "_Worker", context: EngineContext, must_stop: Callable[[], bool]) -> bool:
    """Give the engine a moment to return, not counting start-up. Return False if `must_stop` comes first."""
    clock = context.shared.clock
    until = clock.seconds + GRACE_SECONDS
    while worker.is_alive() and clock.seconds < until:
        if must_stop() and not worker.done:
            return False
        worker.join(WAKE_SECONDS)
    if worker.is_alive() and not context.shared.closed:
        context.shared.note("an engine was still busy at the time limit, and was not waited for")
    return True


class _Worker(EngineThread):
    """A started thread that runs one engine, and keeps its error for `reraise`."""

    def __init__(
        self, run: EngineFunction, shop: Shop, context: EngineContext, done: Callable[[], None] = lambda: None
    ) -> None:
        super().__init__(context.shared, self._work)
        self._job = run, shop, context
        self._on_done = done
        self._error: BaseException | None = None
        self.done = False
        self.start()

    def _work(self) -> None:
        run, shop, context = self._job
        try:
            with suppress(AbandonedError):
                run(shop, context)
        except BaseException as error:
            self._error = error
            context.shared.close()
        context.end_turn()
        self.done = True
        self._on_done()

    def reraise(self) -> None:
        if self._error:
            raise self._error
