"""A Gantt chart as rows and bars, before anything draws it."""

import colorsys
from typing import NamedTuple

from flowshop.export.details import Detail, details_of
from flowshop.result_data import ResultData

# The kinds of bar, as the legend calls them.
WORK = "operation"
SETUP = "setup"
BLOCKED = "blocked"
PENALTY = "deterioration"
LATE = "late job"

LATE_COLOUR = "#c40018"
SETUP_COLOUR = "#7d8792"

# The jobs' colours. Hues are shares of the colour circle, on which 0 is red.
LEAST_HUE = 0.07  # these two leave out red, which marks a late job
HUE_RANGE = 0.8
FIRST_HUE = 0.62  # within that range: the first job is blue
HUE_STEP = 0.381966  # the golden angle, which keeps any run of neighbours far apart
LIGHTNESSES = 0.72, 0.82, 0.66  # taken in turn. All suit black text
SATURATION = 0.62


class Bar(NamedTuple):
    """A span of time on one row, and the operation that it belongs to."""

    kind: str
    row: int
    start: float
    end: float
    detail: Detail


class Chart(NamedTuple):
    """All that a page or a picture shows."""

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


def chart_of(result: ResultData) -> Chart:
    """A row for each machine, and on it the bars of each of its operations."""
    rows: list[str] = []
    first_row = {}
    for stage, count in zip(result.shop.stages, result.shop.machines, strict=True):
        first_row[stage] = len(rows)
        name = f"stage {stage}" if stage.isdecimal() else stage
        rows += [f"{name} #{machine + 1}" if count > 1 else name for machine in range(count)]
    bars = [
        bar
        for detail in details_of(result)
        for bar in _bars(detail, first_row[detail.stage] + detail.machine - 1)
    ]
    return Chart(
        title=result.headline(),
        rows=rows,
        stage_starts=list(first_row.values()),
        bars=bars,
        colours={job: _colour(position) for position, job in enumerate(result.sequence)},
        horizon=max(bar.end for bar in bars) or 1,
    )


def _bars(detail: Detail, row: int) -> list[Bar]:
    """The operation's own bar and those of its marks that have a length, in the order of drawing."""
    spans = {
        SETUP: (detail.setup_start, detail.setup_start + detail.setup),
        BLOCKED: (detail.end, detail.departure),
        WORK: (detail.start, detail.end),
        PENALTY: (detail.end - detail.penalty, detail.end),
    }
    if detail.lateness is not None and detail.lateness > 0:
        spans[LATE] = detail.start, detail.end
    return [
        Bar(kind, row, start, end, detail)
        for kind, (start, end) in spans.items()
        if end > start or kind == WORK
    ]


def _colour(position: int) -> str:
    """The colour of the job at this position in the sequence."""
    hue = LEAST_HUE + HUE_RANGE * ((FIRST_HUE + HUE_STEP * position) % 1)
    parts = colorsys.hls_to_rgb(hue, LIGHTNESSES[position % len(LIGHTNESSES)], SATURATION)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)
