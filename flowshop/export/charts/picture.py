"""The Gantt chart as PNG, SVG or PDF."""

import textwrap
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.collections import Collection, LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from flowshop.export.charts import bars
from flowshop.export.charts.bars import WORK, Chart
from flowshop.export.charts.date_axis import mark_dates
from flowshop.export.charts.figures import drawing, new_axes, save
from flowshop.instances.errors import shortened
from flowshop.instances.formats.files import PathLike

# The labels on the bars. All lengths are in inches.
LABEL_POINTS = 7
LETTER_WIDTH = 0.06
LINE_HEIGHT = 0.1
LABEL_SHARE = 0.7  # of a row's height
FEWEST_LETTERS = 4  # a label that is cut to fewer says nothing, and is left out

# The width follows the mean bar, which should hold a name of the mean length.
COUNTED_LETTERS = 20  # a longer name does not widen the picture further
BAR_PER_LETTER = 0.12  # twice a letter, since many bars are shorter than the mean
BAR_SAVING = 0.2  # a short name can stand on end
NARROWEST_BAR = 0.17
WIDTHS = 10.0, 40.0  # the least and the most

# The rows share a height, within limits for each.
ALL_ROWS_HEIGHT = 20
ROW_HEIGHTS = 0.2, 0.5

# What is not bars: the machines' names at the side, and the title, the axis and the legend.
SIDE_MARGIN = 1
LONG_NAMES_MARGIN = 0.6  # what longer names of machines may take from the bars
TOP_AND_BOTTOM_MARGIN = 1.3
TIME_MARGIN = 1.005  # times the horizon, so that the last bar's outline shows

OUTLINE_POINTS = 0.3
PAUSE_POINTS = 1.0
NOW_POINTS = 1.4
LEGEND_COLUMNS = 7  # so many keys fit the narrowest picture


class _Look(NamedTuple):
    """How a kind of bar is drawn. Its top and bottom count in rows, from the middle of its own."""

    top: float
    bottom: float
    style: dict[str, Any]


def _strip(top: float, bottom: float, colour: str) -> _Look:
    return _Look(top, bottom, {"facecolor": colour, "linewidth": 0})


def _dashes(colour: str, style: str) -> _Look:
    """A line that joins the parts on both sides of a pause."""
    return _Look(0, 0, {"color": colour, "linewidth": PAUSE_POINTS, "linestyle": style})


_LOOKS = {
    bars.PAUSED_SETUP: _dashes(bars.SETUP_COLOUR, "dotted"),
    bars.PAUSED: _dashes("#39434e", "dashed"),
    bars.SETUP: _strip(-0.17, 0.17, bars.SETUP_COLOUR),
    bars.BLOCKED: _Look(
        -0.34,
        0.34,
        {"facecolor": "white", "edgecolor": "#8a8a8a", "hatch": "....", "linewidth": OUTLINE_POINTS},
    ),
    WORK: _Look(-0.34, 0.34, {"edgecolor": "#39434e", "linewidth": OUTLINE_POINTS}),
    bars.PENALTY: _Look(
        -0.34, 0.34, {"facecolor": "none", "edgecolor": "#39434e", "hatch": "/////", "linewidth": 0}
    ),
    bars.LATE: _strip(0.34, 0.45, bars.LATE_COLOUR),
    bars.MOVED: _strip(-0.43, -0.34, bars.MOVED_COLOUR),
    bars.NEW: _strip(-0.43, -0.34, bars.NEW_COLOUR),
}
_DOWNTIME_STYLE: dict[str, Any] = {"facecolor": bars.DOWNTIME_COLOUR, "linewidth": 0}
_NOW_STYLE: dict[str, Any] = {"color": bars.NOW_COLOUR, "linewidth": NOW_POINTS}


def draw(chart: Chart, path: PathLike) -> None:
    """Write the picture in the format that the suffix names."""
    width = _width(chart)
    row_height = _within(ROW_HEIGHTS, ALL_ROWS_HEIGHT / len(chart.rows))
    with drawing():
        figure, axes = new_axes(width + SIDE_MARGIN, TOP_AND_BOTTOM_MARGIN + row_height * len(chart.rows))
        axes.add_collection(_shading(chart), autolim=False)
        for kind in _LOOKS:
            axes.add_collection(_shapes(chart, kind), autolim=False)
        _label_bars(axes, chart, width - LONG_NAMES_MARGIN, LABEL_SHARE * row_height)
        if len(chart.rows) > len(chart.stage_starts):  # some stage has several machines
            for row in chart.stage_starts[1:]:
                axes.axhline(row - 0.5, color="#c9d1da", linewidth=0.6)
        axes.set_yticks(range(len(chart.rows)), [shortened(row) for row in chart.rows])
        axes.set(xlim=(0, chart.horizon * TIME_MARGIN), ylim=(len(chart.rows) - 0.45, -0.55))
        axes.set_title(chart.title, loc="left", fontsize=10)
        axes.grid(axis="y", visible=False)
        _mark_times(axes, chart, width)
        keys = [_key(kind) for kind in chart.marks]
        if (now := chart.result.now) is not None:
            keys.append(axes.axvline(now, label=f"now: {chart.times.moment(now)}", **_NOW_STYLE))
        if keys:
            figure.legend(handles=keys, loc="outside lower left", ncols=LEGEND_COLUMNS, frameon=False)
        save(figure, path)


def _mark_times(axes: Any, chart: Chart, width: float) -> None:
    """Put about one time to the inch on the axis."""
    times = chart.times
    if times.clock:
        mark_dates(axes, times.clock, chart.horizon, round(width))
        span = f"{times.moment(0)} to {times.moment(chart.horizon)}"
        axes.set_xlabel(f"{span}. Values count time in {times.clock.unit}")
    else:
        axes.locator_params(axis="x", nbins=round(width))
        unit = chart.result.shop.time_unit
        axes.set_xlabel(f"time ({unit})" if unit else "time")


def _key(kind: str) -> Artist:
    """What stands for a kind of bar in the legend."""
    if kind == bars.DOWNTIME:
        return Patch(label=kind, **_DOWNTIME_STYLE)
    top, bottom, style = _LOOKS[kind]
    if top == bottom:
        return Line2D([], [], label=kind, **style)
    outline: dict[str, Any] = {"linewidth": OUTLINE_POINTS}
    return Patch(label=kind, **style | outline)


def _width(chart: Chart) -> float:
    """The picture widens with the jobs on a machine and with its downtime, so that labels keep fitting."""
    mean_letters = sum(min(len(job), COUNTED_LETTERS) for job in chart.colours) / len(chart.colours)
    bar_width = max(NARROWEST_BAR, BAR_PER_LETTER * mean_letters - BAR_SAVING)
    down = sum(len(rows) * (end - start) for rows, spans in chart.shades for start, end in spans)
    working_rows = max(1, len(chart.rows) - down / chart.horizon)
    return _within(WIDTHS, bar_width * len(chart.details) / working_rows)


def _within(limits: tuple[float, float], length: float) -> float:
    least, most = limits
    return min(most, max(least, length))


def _shapes(chart: Chart, kind: str) -> Collection:
    """All the bars of one kind as one collection, which draws far faster than a patch for each."""
    top, bottom, style = _LOOKS[kind]
    own = [bar for bar in chart.bars if bar.kind == kind]
    if top == bottom:
        return LineCollection([[(bar.start, bar.row), (bar.end, bar.row)] for bar in own], **style)
    shapes = PolyCollection(
        [_corners(bar.start, bar.end, bar.row + top, bar.row + bottom) for bar in own], **style
    )
    if kind == WORK:
        shapes.set_facecolor([chart.colours[bar.detail.job] for bar in own])
    return shapes


def _shading(chart: Chart) -> Collection:
    """The downtime, behind all else."""
    boxes = [
        _corners(start, end, rows.start - 0.5, rows.stop - 0.5)
        for rows, spans in chart.shades
        for start, end in spans
    ]
    return PolyCollection(boxes, zorder=0, **_DOWNTIME_STYLE)


def _corners(start: float, end: float, top: float, bottom: float) -> list[tuple[float, float]]:
    return [(start, top), (end, top), (end, bottom), (start, bottom)]


def _label_bars(axes: Any, chart: Chart, width: float, height: float) -> None:
    """Write each job's name on its operations. The horizon is `width` wide, and a label `height` high."""
    style = {"fontsize": LABEL_POINTS, "ha": "center", "va": "center", "linespacing": 1, "in_layout": False}
    for bar in chart.bars:
        if bar.kind == WORK:
            label, angle = _label(bar.detail.job, (bar.end - bar.start) / chart.horizon * width, height)
            if label:
                axes.text((bar.start + bar.end) / 2, bar.row, label, rotation=angle, **style)


def _label(name: str, width: float, height: float) -> tuple[str, int]:
    """The name as it fits a bar: in a line, on end, in a few lines, or cut short. Also returns its angle."""
    letters = int(width / LETTER_WIDTH)
    if len(name) <= letters:
        return name, 0
    if width > LINE_HEIGHT and len(name) * LETTER_WIDTH < height:
        return name, 90
    lines = textwrap.wrap(name, max(1, letters), break_long_words=False)
    if max(map(len, lines)) <= letters and len(lines) * LINE_HEIGHT < height:
        return "\n".join(lines), 0
    if letters >= FEWEST_LETTERS and name[-1].isdecimal():  # order numbers differ at their ends
        return "…" + name[1 - letters :], 0
    if letters >= FEWEST_LETTERS:
        return name[: letters - 1] + "…", 0
    return "", 0
