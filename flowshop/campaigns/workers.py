"""Where a campaign's runs happen: in local processes, or on a Dask cluster. Both yield records."""

import logging
import os
import signal
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import Any, NamedTuple

import cloudpickle
import loky

from flowshop.campaigns.runs import PlannedRun, Record, execute, failure
from flowshop.instances.errors import InputError
from flowshop.instances.runtime.host import ONE_THREAD, ignoring_warnings

# A run counts as hung after HUNG_FACTOR × its limit + HUNG_SECONDS. The seconds leave room for compiling.
HUNG_FACTOR = 3
HUNG_SECONDS = 300
POLL_SECONDS = 1  # between two looks for hung runs
PARENT_POLL_SECONDS = 0.5  # between two looks of a worker at whether its campaign still lives

# A cluster is sent more runs than it has threads, so that none waits, but not all: each carries its shop.
RUNS_PER_THREAD = 2
SPARE_RUNS = 2


class _Running(NamedTuple):
    """A run in its process, and the moment from which it counts as hung."""

    run: PlannedRun
    pool: Any
    deadline: float


def run_locally(runs: Iterator[PlannedRun], workers: int) -> Generator[Record, None, None]:
    """Each process is a pool of its own, so that a crash costs exactly the run that caused it."""
    # loky takes a solver's large tables for a leak, and warns that it renews the process: no harm done.
    with ignoring_warnings(module="loky"):
        yield from _run_in_pools(runs, workers)


def _run_in_pools(runs: Iterator[PlannedRun], workers: int) -> Generator[Record, None, None]:
    idle: list[Any] = []
    running: dict[Future[Record], _Running] = {}
    try:
        while True:
            for run in islice(runs, workers - len(running)):
                pool = idle.pop() if idle else _new_pool()
                deadline = time.monotonic() + HUNG_FACTOR * run.settings["time_limit"] + HUNG_SECONDS
                running[pool.submit(execute, run)] = _Running(run, pool, deadline)
            if not running:
                return
            wait(running, timeout=POLL_SECONDS, return_when=FIRST_COMPLETED)
            for future, (run, _, deadline) in list(running.items()):
                if future.done() and not future.exception():
                    idle.append(running.pop(future).pool)
                    yield future.result()
                elif future.done() or deadline < time.monotonic():
                    cause = _cause(future)
                    running.pop(future).pool.shutdown(kill_workers=True)
                    yield failure(run.settings, cause)
    finally:
        for pool in [*idle, *(busy.pool for busy in running.values())]:
            pool.shutdown(kill_workers=True)


def _new_pool() -> Any:
    """One worker process, whose numerical libraries keep to one thread."""
    return loky.ProcessPoolExecutor(1, initializer=_set_up_worker, initargs=[os.getpid()], env=ONE_THREAD)


def _cause(future: Future[Record]) -> BaseException | str:
    """Why a run has no record: it hung, its process died, or it could not be sent."""
    if not future.done() or not (error := future.exception()):
        return "the run went on far past its limit, and was ended"
    if error.__cause__:
        return error.__cause__
    return "the worker process died" if isinstance(error, loky.BrokenProcessPool) else error


def _set_up_worker(parent: int) -> None:
    """Ctrl-C is the campaign's to handle, and a worker must not outlive a campaign that was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(PARENT_POLL_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def run_on_cluster(runs: Iterator[PlannedRun], address: str) -> Generator[Record, None, None]:
    """Shops travel with their runs. The scheduler gives a lost worker's run to another."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: install flowshop with its extra, as in pip install '.[dask]'"
        ) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        if not client.nthreads():
            logging.getLogger("flowshop").info("the scheduler has no workers yet: waiting for some")
        pending: dict[Any, PlannedRun] = {}
        finished = dask.as_completed(loop=client.loop)
        while True:
            room = RUNS_PER_THREAD * sum(client.nthreads().values()) + SPARE_RUNS - len(pending)
            for run in islice(runs, max(0, room)):
                future = client.submit(_execute_packed, _pack(run), pure=False)
                pending[future] = run
                finished.add(future)
            if not pending:
                return
            future = next(finished)
            run = pending.pop(future)
            try:
                yield future.result()
            except dask.KilledWorker:
                yield failure(run.settings, "every worker that tried this run died")
            except Exception as error:
                if future.status != "error":
                    raise InputError(f"the scheduler at {address} was lost: run again to go on") from None
                yield failure(run.settings, error)


def _pack(run: PlannedRun) -> bytes:
    """The run as bytes, so that Dask passes it on without looking inside."""
    return bytes(cloudpickle.dumps(run))


def _execute_packed(packed: bytes) -> Record:
    return execute(cloudpickle.loads(packed))
