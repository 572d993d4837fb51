"""HiGHS's own process, which lives as long as one engine needs it.

HiGHS can go for many seconds without looking at its limit or calling back, and a thread cannot be ended from
outside. A process can, and its crash does not take the host along. It is a plain program and no fork, so it
needs no main guard in the user's script, and a daemonic worker may start it.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from flowshop.instances.runtime.clock import startup
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.host import ONE_THREAD
from flowshop.instances.runtime.threads import watching
from flowshop.models.solvers.reporting import must_stop

PROGRAM = Path(__file__).with_name("highs_child.py")
DYING_SECONDS = 1  # from the end of its replies to its exit status


class ProcessEndedError(Exception):
    """HiGHS was ended with the run, or has crashed."""


class HighsProcess:
    """The line to the child. It holds one model at a time."""

    def __init__(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        self._requests = requests
        self._replies = replies

    def send(self, name: str, *arguments: Any) -> None:
        """Call a method of HiGHS, or one of the child's own, without waiting for it."""
        try:
            pickle.dump((name, arguments), self._requests, pickle.HIGHEST_PROTOCOL)
            self._requests.flush()
        except OSError:
            raise ProcessEndedError from None

    def receive(self) -> tuple[str, Any]:
        """Wait for the next reply: its kind and its content."""
        try:
            kind, content = pickle.load(self._replies)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise ProcessEndedError from None
        return kind, content


def run_with_highs(work: Callable[[HighsProcess], None], context: EngineContext, source: str) -> None:
    """Start HiGHS off the clock, do the work with it, and leave no process behind.

    The work is broken off when the run is over. So it is if HiGHS fails, and then the result says so.
    """
    with ExitStack() as stack:
        try:
            with startup:
                errors = stack.enter_context(tempfile.TemporaryFile())
                child = stack.enter_context(_child(errors))
        except OSError as error:
            context.shared.note(f"{source} did not run: HiGHS's process could not be started ({error})")
            return
        assert child.stdin
        assert child.stdout
        process = HighsProcess(child.stdin, child.stdout)
        try:
            with watching(lambda: must_stop(context), child.kill):
                with context.shared.clock.stopped():
                    process.send("greet")
                    process.receive()
                work(process)
        except ProcessEndedError:
            if not must_stop(context):
                cause = _cause(child, errors)
                context.shared.note(f"{source} ended early, as HiGHS's process died ({cause})")


@contextmanager
def _child(errors: IO[bytes]) -> Iterator["subprocess.Popen[bytes]"]:
    """It finds its libraries where we do, and has a process group of its own, which Ctrl-C does not reach."""
    child = subprocess.Popen(
        [sys.executable or "", "-P", PROGRAM, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env=os.environ | ONE_THREAD,
        process_group=0,
    )
    try:
        yield child
    finally:
        child.kill()
        child.wait()
        for pipe in filter(None, (child.stdin, child.stdout)):
            with suppress(OSError):  # a request may be left unsent
                pipe.close()


def _cause(child: "subprocess.Popen[bytes]", errors: IO[bytes]) -> str:
    """Its last words, or else how it has ended."""
    with suppress(subprocess.TimeoutExpired):
        child.wait(DYING_SECONDS)
    errors.seek(0)
    if lines := errors.read().decode(errors="replace").strip().splitlines():
        return lines[-1]
    status = child.returncode
    return f"signal {-status}" if status and status < 0 else f"exit status {status}"
