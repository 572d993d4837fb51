"""A Gantt chart as rows and bars, before anything draws it."""

import colorsys
from typing import TYPE_CHECKING, NamedTuple

from flowshop.export.details import Detail, details_of

if TYPE_CHECKING:
    from flowshop.result import Result

WORK, SETUP, BLOCKED, PENALTY, LATE = "operation", "setup", "blocked", "deterioration", "late job"
LATE_COLOUR, SETUP_COLOUR = "#c40018", "#7d8792"


class Bar(NamedTuple):
    kind: str
    row: int
    start: float
    end: float
    detail: Detail


class Chart(NamedTuple):
    title: str
    rows: list[str]  # one for each machine
    stage_starts: list[int]  # the first row of each stage
    bars: list[Bar]
    colours: dict[str, str]  # by job
    horizon: float

    @property
    def marks(self) -> list[str]:
        """The kinds of bar that the legend must explain."""
        present = {bar.kind for bar in self.bars}
        return [kind for kind in (SETUP, BLOCKED, PENALTY, LATE) if kind in present]


def chart_of(result: "Result") -> Chart:
    rows, first = list[str](), {}
    for stage, count in zip(result.shop.stages, result.shop.machines, strict=True):
        first[stage] = len(rows)
        name = f"stage {stage}" if stage.isdecimal() else stage
        rows += [f"{name} #{machine + 1}" if count > 1 else name for machine in range(count)]
    bars = []
    for own in details_of(result):
        spans = {
            SETUP: (own.setup_start, own.setup_start + own.setup),
            BLOCKED: (own.end, own.leaves),
            WORK: (own.start, own.end),
            PENALTY: (own.end - own.penalty, own.end),
            LATE: (own.start, own.end if own.lateness and own.lateness > 0 else own.start),
        }
        row = first[own.stage] + own.machine - 1
        bars += [
            Bar(kind, row, start, end, own)
            for kind, (start, end) in spans.items()
            if end > start or kind == WORK
        ]
    colours = {job: _colour(position) for position, job in enumerate(result.sequence)}
    return Chart(
        result.headline(), rows, list(first.values()), bars, colours, max(bar.end for bar in bars) or 1
    )


def _colour(position: int) -> str:
    """Neighbours in the sequence lie far apart in hue. All suit black text, and none is red."""
    parts = colorsys.hls_to_rgb(
        0.07 + 0.8 * ((0.62 + 0.381966 * position) % 1), (0.72, 0.82, 0.66)[position % 3], 0.62
    )
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)
