"""Where the command starts and ends. Nothing heavy is imported before the flags are parsed."""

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
    """The entry point. It does not wait for a solver that is still winding down."""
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
    sys.exit(status)
