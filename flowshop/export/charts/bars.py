"""A Gantt chart as rows and bars, before anything draws it."""

import colorsys
from itertools import groupby
from typing import NamedTuple

from flowshop.export.details import Detail, Spans, details_of, pauses, working_spans
from flowshop.export.machines import machine_names
from flowshop.export.times import Times
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.shop import Shop
from flowshop.instances.units import to_ticks, to_user
from flowshop.result_data import ResultData

# The kinds of bar, as the legend calls them.
WORK = "operation"
SETUP = "setup"
PAUSED = "paused work"
PAUSED_SETUP = "paused setup"
BLOCKED = "blocked"
PENALTY = "deterioration"
LATE = "late job"
MOVED = "moved"
NEW = "new job"
MARKS = SETUP, PAUSED_SETUP, PAUSED, BLOCKED, PENALTY, LATE, MOVED, NEW
DOWNTIME = "downtime"  # no bar, but the legend explains it too

LATE_COLOUR = "#c40018"
SETUP_COLOUR = "#7d8792"
MOVED_COLOUR = "#1346c8"
NEW_COLOUR = "#f09000"
DOWNTIME_COLOUR = "#e4e7eb"
NOW_COLOUR = "#111820"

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


class Shade(NamedTuple):
    """The downtime that some neighbouring rows share."""

    rows: range
    spans: Spans


class Chart(NamedTuple):
    """All that a page or a picture shows."""

    title: str
    rows: list[str]  # one for each machine
    stage_starts: list[int]  # the first row of each stage
    bars: list[Bar]
    shades: list[Shade]
    colours: dict[str, str]  # by job
    horizon: float
    times: Times
    details: list[Detail]
    result: ResultData

    @property
    def marks(self) -> list[str]:
        """What the legend must explain."""
        present = {bar.kind for bar in self.bars}
        return [kind for kind in MARKS if kind in present] + ([DOWNTIME] if self.shades else [])


def chart_of(result: ResultData) -> Chart:
    """A row for each machine, and on it the bars of each of its operations."""
    shop = in_ticks(result.shop)
    names = machine_names(result.shop)
    row_of = {machine: row for row, machine in enumerate(names)}
    details = details_of(result)
    bars = [bar for detail in details for bar in _bars(detail, row_of[detail.stage, detail.machine])]
    horizon = max(result.now or 0, *(bar.end for bar in bars)) or 1
    return Chart(
        title=result.headline(),
        rows=list(names.values()),
        stage_starts=shop.first_machine[:-1].tolist(),
        bars=bars,
        shades=_shades(shop, horizon),
        colours={job: _colour(position) for position, job in enumerate(result.sequence)},
        horizon=horizon,
        times=Times.of(result),
        details=details,
        result=result,
    )


def _bars(detail: Detail, row: int) -> list[Bar]:
    """The operation's own bars and those of its marks, in the order of drawing."""
    spans = {
        PAUSED_SETUP: pauses(detail.setup_spans),
        SETUP: detail.setup_spans,
        BLOCKED: [(detail.end, detail.departure)] if detail.departure > detail.end else [],
        PAUSED: pauses(detail.work_spans),
        WORK: detail.work_spans,
        PENALTY: detail.penalty_spans,
    }
    for kind, holds in (LATE, detail.order.tardiness), (MOVED, detail.move), (NEW, detail.is_new):
        if holds and detail.work:
            spans[kind] = detail.work_spans
    return [Bar(kind, row, start, end, detail) for kind, own in spans.items() for start, end in own]


def _shades(shop: Shop, horizon: float) -> list[Shade]:
    """The downtime up to the horizon, once for each run of machines with one calendar."""
    end = to_ticks(horizon, shop.tick)
    shades = []
    for calendar, run in groupby(range(shop.machines), shop.calendars.__getitem__):
        rows = list(run)
        working = [(0, 0), *working_spans(calendar, 0, end), (end, end)]
        gaps = pauses([(to_user(start, shop.tick), to_user(stop, shop.tick)) for start, stop in working])
        if spans := [(start, stop) for start, stop in gaps if start < stop]:
            shades.append(Shade(range(rows[0], rows[-1] + 1), spans))
    return shades


def _colour(position: int) -> str:
    """The colour of the job at this position in the sequence."""
    hue = LEAST_HUE + HUE_RANGE * ((FIRST_HUE + HUE_STEP * position) % 1)
    parts = colorsys.hls_to_rgb(hue, LIGHTNESSES[position % len(LIGHTNESSES)], SATURATION)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)
