"""Live progress on standard error, where that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from time import monotonic
from typing import TYPE_CHECKING

from flowshop.instances.runtime.clock import Clock, startup
from flowshop.result import Progress

if TYPE_CHECKING:
    from flowshop.campaigns.bench import Campaign


@contextmanager
def of_a_run(clock: Clock, limit: float) -> Iterator[Callable[[Progress], None]]:
    steps: list[Progress] = []

    def state() -> tuple[float, str]:
        text = f"{clock.seconds:5.1f} s"
        if steps:
            text += f"  best {steps[-1].value}  bound {steps[-1].bound}  gap {steps[-1].gap:.2%}"
        return clock.seconds / (limit or 1), text

    with _bar(state):
        yield steps.append


@contextmanager
def of_a_campaign() -> Iterator[Callable[["Campaign"], None]]:
    """The time left scales the time so far by the runs' limits, which also accounts for the workers."""
    seen: list[tuple[float, float, str]] = []

    def hear(campaign: "Campaign") -> None:
        finished = campaign.skipped + campaign.done + campaign.failed
        text = f"{finished} of {campaign.total} runs" + f", {campaign.failed} failed" * bool(campaign.failed)
        seen[1:] = [(monotonic(), campaign.seconds_left, text)]

    def state() -> tuple[float, str]:
        if not seen:
            return 0, "reading the shops"
        (begun, total, _), (now, left, text) = seen[0], seen[-1]
        if left >= total:
            return 0, text
        remaining = (now - begun) * left / (total - left) - (monotonic() - now)
        return 1 - left / total, f"{text}, {timedelta(seconds=max(0, round(remaining)))} left"

    with _bar(state):
        yield hear


@contextmanager
def _bar(state: Callable[[], tuple[float, str]]) -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    with startup:
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

    def draw() -> Table:
        (share, text), line = state(), Table.grid(padding=(0, 1))
        line.add_row(ProgressBar(total=1, completed=share, width=20), Text(text, no_wrap=True))
        return line

    with Live(
        get_renderable=draw,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        refresh_per_second=8,
    ):
        yield
