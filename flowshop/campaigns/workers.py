"""Where a campaign's runs happen: in local processes, or on a Dask cluster. Both yield records."""

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import Any, NamedTuple

import cloudpickle
import loky

from flowshop.campaigns.runs import Job, Record, execute, failure
from flowshop.instances.errors import InputError

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
PATIENCE = 300  # seconds beyond three times its limit, after which a run counts as hung


class _Running(NamedTuple):
    job: Job
    pool: Any
    deadline: float


def run_locally(jobs: Iterator[Job], workers: int) -> Generator[Record, None, None]:
    """Each process is a pool of its own, so that a crash costs exactly the run that caused it."""
    idle: list[Any] = []
    running: dict[Future[Record], _Running] = {}
    try:
        while True:
            for job in islice(jobs, workers - len(running)):
                pool = idle.pop() if idle else _new_pool()
                deadline = time.monotonic() + 3 * job.settings["time_limit"] + PATIENCE
                running[pool.submit(execute, job)] = _Running(job, pool, deadline)
            if not running:
                return
            wait(running, timeout=1, return_when=FIRST_COMPLETED)
            for future, (job, _, deadline) in list(running.items()):
                if future.done() and not future.exception():
                    idle.append(running.pop(future).pool)
                    yield future.result()
                elif future.done() or deadline < time.monotonic():
                    cause = _cause(future)
                    running.pop(future).pool.shutdown(wait=False, kill_workers=True)
                    yield failure(job.settings, cause)
    finally:
        for pool in [*idle, *(run.pool for run in running.values())]:
            pool.shutdown(kill_workers=True)


def _new_pool() -> Any:
    # loky takes a solver's large tables for a leak, and renews the process between two runs: no harm done
    warnings.filterwarnings("ignore", "A worker was restarted", UserWarning, "loky")
    return loky.ProcessPoolExecutor(1, initializer=_serve, initargs=[os.getpid()], env=ONE_THREAD)


def _cause(future: Future[Record]) -> BaseException | str:
    if not future.done() or not (error := future.exception()):
        return "the run went on far past its limit, and was ended"
    return error.__cause__ or (
        "the worker process died" if isinstance(error, loky.BrokenProcessPool) else error
    )


def _serve(parent: int) -> None:
    """Ctrl-C is the campaign's to handle, and a worker must not outlive a campaign that was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def run_on_cluster(jobs: Iterator[Job], address: str) -> Generator[Record, None, None]:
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
        pending: dict[Any, Job] = {}
        finished = dask.as_completed(loop=client.loop)
        while True:
            room = 2 * sum(client.nthreads().values()) + 2 - len(pending)
            for job in islice(jobs, max(0, room)):
                future = client.submit(_execute_packed, _pack(job), pure=False)
                pending[future] = job
                finished.add(future)
            if not pending:
                return
            job = pending.pop(future := next(finished))
            try:
                yield future.result()
            except dask.KilledWorker:
                yield failure(job.settings, "every worker that tried this run died")
            except Exception as error:
                if future.status != "error":
                    raise InputError(f"the scheduler at {address} was lost: run again to go on") from None
                yield failure(job.settings, error)


def _pack(job: Job) -> bytes:
    """As bytes, so that Dask passes it on without looking inside."""
    return bytes(cloudpickle.dumps(job))


def _execute_packed(packed: bytes) -> Record:
    return execute(cloudpickle.loads(packed))
