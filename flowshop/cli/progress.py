"""Live progress on standard error, where that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple

from flowshop.instances.runtime.clock import Clock, startup
from flowshop.result import Progress

if TYPE_CHECKING:
    from flowshop.campaigns.bench import Campaign


BAR_LETTERS = 20
REDRAWS_PER_SECOND = 8  # smooth to the eye, and cheap beside the search


class _State(NamedTuple):
    """What the line of progress shows."""

    share_done: float
    text: str


class _Sighting(NamedTuple):
    """A campaign at one moment."""

    moment: float
    seconds_left: float  # the time limits of the runs to come
    text: str


@contextmanager
def of_a_run(clock: Clock, limit: float) -> Iterator[Callable[[Progress], None]]:
    """Show the time and the best value and bound. Yields the function to call with each step."""
    steps: list[Progress] = []

    def state() -> _State:
        text = f"{clock.seconds:5.1f} s"
        if steps:
            text += f"  best {steps[-1].value}  bound {steps[-1].bound}  gap {steps[-1].gap:.2%}"
        return _State(clock.seconds / (limit or 1), text)

    with _bar(state):
        yield steps.append


@contextmanager
def of_a_campaign() -> Iterator[Callable[["Campaign"], None]]:
    """Show the finished runs and the time left. Yields the function to call after each run.

    The time left scales the time so far by the runs' limits, which also accounts for the workers.
    """
    sightings: list[_Sighting] = []  # only the first and the latest

    def on_progress(campaign: "Campaign") -> None:
        text = f"{campaign.skipped + campaign.done + campaign.failed} of {campaign.total} runs"
        if campaign.failed:
            text += f", {campaign.failed} failed"
        sightings[1:] = [_Sighting(monotonic(), campaign.seconds_left, text)]

    def state() -> _State:
        if not sightings:
            return _State(0, "reading the shops")
        first, latest = sightings[0], sightings[-1]
        worked_off = first.seconds_left - latest.seconds_left
        if worked_off <= 0:
            return _State(0, latest.text)
        end = latest.moment + (latest.moment - first.moment) * latest.seconds_left / worked_off
        remaining = timedelta(seconds=max(0, round(end - monotonic())))
        return _State(worked_off / first.seconds_left, f"{latest.text}, {remaining} left")

    with _bar(state):
        yield on_progress


@contextmanager
def _bar(state: Callable[[], _State]) -> Iterator[None]:
    """Keep a line of progress up to date from another thread, and remove it at the end."""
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
        share, text = state()
        line = Table.grid(padding=(0, 1))
        line.add_row(ProgressBar(total=1, completed=share, width=BAR_LETTERS), Text(text, no_wrap=True))
        return line

    with Live(
        get_renderable=draw,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        refresh_per_second=REDRAWS_PER_SECOND,
    ):
        yield
