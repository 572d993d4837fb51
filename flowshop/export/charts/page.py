"""The Gantt chart as one HTML page, with details on hover and zoom, that needs no other file."""

import json
from datetime import datetime, timedelta
from html import escape
from importlib import resources
from string import Template

from flowshop.export import changes
from flowshop.export.charts import bars, tables
from flowshop.export.charts.bars import Bar, Chart
from flowshop.export.details import Detail, pauses
from flowshop.export.loads import loads_of
from flowshop.export.orders import orders_of
from flowshop.instances.errors import counted
from flowshop.instances.wall_clock import MILLISECONDS, WallClock

ROW_PIXELS = 34
FRAME_PIXELS = (
    260  # what a notebook's frame needs beside the rows: the text, the axis, and a look at the tables
)
TALLEST_FRAME_PIXELS = 700  # a taller chart scrolls
SCRIPT_EPOCH = datetime(1970, 1, 1)  # from which JavaScript counts milliseconds
_CLASSES = {  # short, as each bar has one
    bars.WORK: "w",
    bars.SETUP: "s",
    bars.PAUSED: "pw",
    bars.PAUSED_SETUP: "ps",
    bars.BLOCKED: "b",
    bars.PENALTY: "p",
    bars.LATE: "l",
    bars.MOVED: "m",
    bars.NEW: "n",
    bars.DOWNTIME: "d",
}
_WITHOUT_HOVER = bars.PENALTY, bars.LATE, bars.MOVED, bars.NEW  # they lie on or along the operation's own bar


def page(chart: Chart) -> str:
    """The text of the HTML file."""
    numbers = {job: number for number, job in enumerate(chart.colours)}
    bars_by_row: list[list[str]] = [[] for _ in chart.rows]
    for bar in chart.bars:
        bars_by_row[bar.row].append(_element(chart, bar, numbers[bar.detail.job]))
    names = []
    rows = []
    for row, (name, elements) in enumerate(zip(chart.rows, bars_by_row, strict=True)):
        classes = "row first" if row in chart.stage_starts else "row"
        names.append(f'<div class="{classes}">{escape(name)}</div>')
        rows.append(f'<div class="{classes}">{"".join(elements)}</div>')
    orders = orders_of(chart.result)
    loads = loads_of(chart.result, chart.details)
    template = Template(resources.files("flowshop.export.charts").joinpath("gantt.html").read_text("utf-8"))
    return template.substitute(
        title=escape(chart.title),
        findings=tables.findings(chart, orders, loads),
        horizon=chart.horizon,
        clock=_script_clock(chart.times.clock),
        row_pixels=ROW_PIXELS,
        late_colour=bars.LATE_COLOUR,
        setup_colour=bars.SETUP_COLOUR,
        moved_colour=bars.MOVED_COLOUR,
        new_colour=bars.NEW_COLOUR,
        downtime_colour=bars.DOWNTIME_COLOUR,
        now_colour=bars.NOW_COLOUR,
        colours="".join(
            f".w.j{numbers[job]}{{background:{colour}}}" for job, colour in chart.colours.items()
        ),
        legend=_legend(chart),
        names="".join(names),
        shades=_shades(chart),
        rows="\n".join(rows),
        now=_now_line(chart),
        tables=tables.late_section(chart.times, orders, numbers) + tables.load_section(chart.times, loads),
    )


def framed(chart: Chart) -> str:
    """The page in a frame for a notebook, whose own styles and scripts must not meet the page's."""
    height = min(TALLEST_FRAME_PIXELS, FRAME_PIXELS + ROW_PIXELS * len(chart.rows))
    style = f"width:100%;height:{height}px;border:0"
    return f'<iframe title="Gantt chart" srcdoc="{escape(page(chart))}" style="{style}"></iframe>'


def _script_clock(clock: WallClock | None) -> str:
    """Time 0 and the unit in milliseconds, for the script that draws the axis."""
    if clock is None:
        return "null"
    origin = (clock.origin - SCRIPT_EPOCH) // timedelta(milliseconds=1)
    return json.dumps({"origin": origin, "unit": clock.unit_seconds * MILLISECONDS})


def _legend(chart: Chart) -> str:
    keys = [f'<span><i class="{_CLASSES[kind]}"></i>{kind}</span>' for kind in chart.marks]
    if chart.result.now is not None:
        keys.append(f'<span><i class="now"></i>now: {chart.times.moment(chart.result.now)}</span>')
    return "".join(keys)


def _placed(chart: Chart, start: float, end: float) -> str:
    """A span's place in percent of the horizon, so that it follows the zoom."""
    return f"left:{start / chart.horizon:.4%};width:{(end - start) / chart.horizon:.4%}"


def _shades(chart: Chart) -> str:
    return "".join(
        f'<div class="d" style="{_placed(chart, start, end)};'
        f'top:{rows.start * ROW_PIXELS}px;height:{len(rows) * ROW_PIXELS}px"></div>'
        for rows, spans in chart.shades
        for start, end in spans
    )


def _now_line(chart: Chart) -> str:
    now = chart.result.now
    return "" if now is None else f'<div id="now" class="now" style="left:{now / chart.horizon:.4%}"></div>'


def _element(chart: Chart, bar: Bar, job_number: int) -> str:
    """One bar."""
    hover = "" if bar.kind in _WITHOUT_HOVER else f' title="{escape(_describe(chart, bar.detail))}"'
    label = f"<span>{escape(bar.detail.job)}</span>" if bar.kind == bars.WORK else ""
    classes = f"{_CLASSES[bar.kind]} j{job_number}"
    return f'<div class="{classes}" style="{_placed(chart, bar.start, bar.end)}"{hover}>{label}</div>'


def _describe(chart: Chart, detail: Detail) -> str:
    """The text that shows on hover."""
    times = chart.times
    lines = [
        f"job {detail.job}" + (" (new)" if detail.is_new else ""),
        f"stage {detail.stage}, machine {detail.machine}",
        f"runs from {times.moment(detail.start)} to {times.moment(detail.end)}",
        f"takes {times.length(detail.work)}",
    ]
    if paused := pauses(detail.work_spans):
        lines[-1] += f", with {counted(len(paused), 'pause')}"
    if detail.penalty:
        lines.append(f"{times.length(detail.penalty)} of that is deterioration")
    if detail.setup_spans:
        lines.append(
            f"after a setup of {times.length(detail.setup)} from {times.moment(detail.setup_spans[0][0])}"
        )
    if detail.departure > detail.end:
        lines.append(f"blocked until {times.moment(detail.departure)}")
    if detail.move:
        lines.append(f"moved: {changes.described(chart.result, detail.move)}")
    if detail.order.due is not None:
        lines.append(f"due at {times.deadline(detail.order.due)}: {detail.order.verdict(times)}")
    return "\n".join(lines)
