"""The Gantt chart as one HTML page, with details on hover and zoom, that needs no other file."""

from html import escape
from importlib import resources
from string import Template

from flowshop.export.charts.bars import (
    BLOCKED,
    LATE,
    LATE_COLOUR,
    PENALTY,
    SETUP,
    SETUP_COLOUR,
    WORK,
    Bar,
    Chart,
)

ROW_PIXELS = 34
FRAME_PIXELS = 150  # what a notebook's frame needs beside the rows: the title, the legend and the axis
TALLEST_FRAME_PIXELS = 700  # a taller chart scrolls
_CLASSES = {WORK: "w", SETUP: "s", BLOCKED: "b", PENALTY: "p", LATE: "l"}  # short, as each bar has one


def page(chart: Chart) -> str:
    """The text of the HTML file."""
    numbers = {job: number for number, job in enumerate(chart.colours)}
    bars_by_row: list[list[str]] = [[] for _ in chart.rows]
    for bar in chart.bars:
        bars_by_row[bar.row].append(_element(bar, numbers[bar.detail.job], chart.horizon))
    names = []
    rows = []
    for row, (name, bars) in enumerate(zip(chart.rows, bars_by_row, strict=True)):
        classes = "row first" if row in chart.stage_starts else "row"
        names.append(f'<div class="{classes}">{escape(name)}</div>')
        rows.append(f'<div class="{classes}">{"".join(bars)}</div>')
    template = Template(resources.files("flowshop.export.charts").joinpath("gantt.html").read_text("utf-8"))
    return template.substitute(
        title=escape(chart.title),
        horizon=chart.horizon,
        row_pixels=ROW_PIXELS,
        late_colour=LATE_COLOUR,
        setup_colour=SETUP_COLOUR,
        colours="".join(
            f".w.j{numbers[job]}{{background:{colour}}}" for job, colour in chart.colours.items()
        ),
        legend="".join(f'<span><i class="{_CLASSES[kind]}"></i>{kind}</span>' for kind in chart.marks),
        names="".join(names),
        rows="\n".join(rows),
    )


def framed(chart: Chart) -> str:
    """The page in a frame for a notebook, whose own styles and scripts must not meet the page's."""
    height = min(TALLEST_FRAME_PIXELS, FRAME_PIXELS + ROW_PIXELS * len(chart.rows))
    style = f"width:100%;height:{height}px;border:0"
    return f'<iframe title="Gantt chart" srcdoc="{escape(page(chart))}" style="{style}"></iframe>'


def _element(bar: Bar, job_number: int, horizon: float) -> str:
    """One bar, placed in percent of the horizon so that it follows the zoom."""
    left = 100 * bar.start / horizon
    width = 100 * (bar.end - bar.start) / horizon
    hover = "" if bar.kind in (PENALTY, LATE) else f' title="{escape(_describe(bar))}"'
    label = f"<span>{escape(bar.detail.job)}</span>" if bar.kind == WORK else ""
    classes = f"{_CLASSES[bar.kind]} j{job_number}"
    return f'<div class="{classes}" style="left:{left:.4f}%;width:{width:.4f}%"{hover}>{label}</div>'


def _describe(bar: Bar) -> str:
    """The text that shows on hover."""
    detail = bar.detail
    lines = [
        f"job {detail.job}",
        f"stage {detail.stage}, machine {detail.machine}",
        f"runs from {detail.start} to {detail.end}",
    ]
    if detail.setup:
        lines.append(f"after a setup of {detail.setup}")
    if detail.penalty:
        lines.append(f"{detail.penalty} of that is deterioration")
    if detail.departure > detail.end:
        lines.append(f"blocked until {detail.departure}")
    if detail.lateness is not None:
        verdict = f"{detail.lateness} late" if detail.lateness > 0 else "on time"
        lines.append(f"due at {detail.due}: {verdict}")
    return "\n".join(lines)
