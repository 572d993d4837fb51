"""Where the command starts and ends. Nothing heavy is imported before the flags are parsed."""

import gc
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from flowshop.cli.exit_status import BAD_INPUT, DONE, INTERRUPTED
from flowshop.cli.parser import build_parser
from flowshop.instances.errors import InputError
from flowshop.instances.runtime.clock import Clock, startup

_NEVER = 2**30  # a threshold that the garbage collector does not reach
_YOUNG_OBJECTS = 20_000  # between two collections. With Python's few hundred, they take a tenth of the start


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    clock = Clock()
    options = build_parser().parse_args(arguments)
    try:
        with startup:
            from flowshop.cli import commands, terminal
        with terminal.showing_log():
            return commands.COMMANDS[options.command](options, clock)
    except InputError as error:
        terminal.say(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        print("flowshop: interrupted", file=sys.stderr)
        return INTERRUPTED


def run() -> NoReturn:
    """The entry point. The process is ours, so it does not wait for an engine that is still winding down."""
    # A pass of the garbage collector over all of numba's and the solvers' objects stops every thread for
    # longer than a short run lasts. Young objects are still collected.
    gc.set_threshold(_YOUNG_OBJECTS, gc.get_threshold()[1], _NEVER)
    # The engines share out the cores themselves, and the threads of numpy's BLAS spin as soon as they exist.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = DONE
    try:
        status = main()
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has left: keep the last flush from failing too
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if any(thread.name == "flowshop" for thread in threading.enumerate()):
        with suppress(OSError):
            sys.stderr.flush()
        os._exit(status)
    gc.freeze()  # or Python's exit goes through all the objects, several times
    sys.exit(status)
