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

ROW_PIXELS, FRAME_PIXELS = 34, 150
_CLASSES = {WORK: "w", SETUP: "s", BLOCKED: "b", PENALTY: "p", LATE: "l"}


def page(chart: Chart) -> str:
    rows: list[list[str]] = [[] for _ in chart.rows]
    numbers = {job: number for number, job in enumerate(chart.colours)}
    for bar in chart.bars:
        left, width = 100 * bar.start / chart.horizon, 100 * (bar.end - bar.start) / chart.horizon
        about = f' title="{escape(_describe(bar))}"' * (bar.kind not in (PENALTY, LATE))
        label = f"<span>{escape(bar.detail.job)}</span>" * (bar.kind == WORK)
        classes = f"{_CLASSES[bar.kind]} j{numbers[bar.detail.job]}"
        rows[bar.row].append(
            f'<div class="{classes}" style="left:{left:.4f}%;width:{width:.4f}%"{about}>{label}</div>'
        )
    kinds = ["row first" if row in chart.stage_starts else "row" for row in range(len(rows))]
    return Template(
        resources.files("flowshop.export.charts").joinpath("gantt.html").read_text("utf-8")
    ).substitute(
        title=escape(chart.title),
        horizon=chart.horizon,
        row_pixels=ROW_PIXELS,
        late_colour=LATE_COLOUR,
        setup_colour=SETUP_COLOUR,
        colours="".join(
            f".w.j{numbers[job]}{{background:{colour}}}" for job, colour in chart.colours.items()
        ),
        legend="".join(f'<span><i class="{_CLASSES[kind]}"></i>{kind}</span>' for kind in chart.marks),
        names="".join(
            f'<div class="{kind}">{escape(name)}</div>' for kind, name in zip(kinds, chart.rows, strict=True)
        ),
        rows="\n".join(
            f'<div class="{kind}">{"".join(bars)}</div>' for kind, bars in zip(kinds, rows, strict=True)
        ),
    )


def framed(chart: Chart) -> str:
    """For a notebook, whose own styles and scripts must not meet the page's."""
    height = min(700, FRAME_PIXELS + ROW_PIXELS * len(chart.rows))
    style = f"width:100%;height:{height}px;border:0"
    return f'<iframe title="Gantt chart" srcdoc="{escape(page(chart))}" style="{style}"></iframe>'


def _describe(bar: Bar) -> str:
    own = bar.detail
    lines = [
        f"job {own.job}",
        f"stage {own.stage}, machine {own.machine}",
        f"runs from {own.start} to {own.end}",
    ]
    lines += [f"after a setup of {own.setup}"] * bool(own.setup)
    lines += [f"{own.penalty} of that is deterioration"] * bool(own.penalty)
    lines += [f"blocked until {own.leaves}"] * (own.leaves > own.end)
    if own.lateness is not None:
        lines.append(f"due at {own.due}: " + (f"{own.lateness} late" if own.lateness > 0 else "on time"))
    return "\n".join(lines)
