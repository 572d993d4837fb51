"""The Gantt chart as PNG, SVG or PDF."""

import textwrap
from typing import Any

from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from flowshop.export.charts.bars import BLOCKED, LATE, LATE_COLOUR, PENALTY, SETUP, SETUP_COLOUR, WORK, Chart
from flowshop.export.charts.figures import drawing, new_axes, save
from flowshop.instances.formats.files import PathLike

LETTER, LINE = 0.06, 0.1  # inches, of a label
_LOOKS: dict[str, tuple[float, float, dict[str, Any]]] = {  # the top and bottom in a row, and the style
    SETUP: (-0.17, 0.17, {"facecolor": SETUP_COLOUR, "linewidth": 0}),
    BLOCKED: (-0.34, 0.34, {"facecolor": "white", "edgecolor": "#8a8a8a", "hatch": "....", "linewidth": 0.3}),
    WORK: (-0.34, 0.34, {"edgecolor": "#39434e", "linewidth": 0.3}),
    PENALTY: (-0.34, 0.34, {"facecolor": "none", "edgecolor": "#39434e", "hatch": "/////", "linewidth": 0}),
    LATE: (0.34, 0.45, {"facecolor": LATE_COLOUR, "linewidth": 0}),
}


def draw(chart: Chart, path: PathLike) -> None:
    """The picture widens with the jobs on a machine, so that their labels keep fitting."""
    work = [bar for bar in chart.bars if bar.kind == WORK]
    letters = sum(min(len(job), 20) for job in chart.colours) / len(chart.colours)
    width = min(40.0, max(10.0, max(0.17, 0.12 * letters - 0.2) * len(work) / len(chart.rows)))
    row_height = min(0.5, max(0.2, 20 / len(chart.rows)))
    with drawing():
        figure, axes = new_axes(width + 1, 1.3 + row_height * len(chart.rows))
        for kind, (top, bottom, style) in _LOOKS.items():
            bars = [bar for bar in chart.bars if bar.kind == kind]
            corners = [
                [
                    (bar.start, bar.row + top),
                    (bar.end, bar.row + top),
                    (bar.end, bar.row + bottom),
                    (bar.start, bar.row + bottom),
                ]
                for bar in bars
            ]
            shapes = PolyCollection(corners, **style)
            if kind == WORK:
                shapes.set_facecolor([chart.colours[bar.detail.job] for bar in bars])
            axes.add_collection(shapes, autolim=False)
        for bar in work:
            room = (bar.end - bar.start) / chart.horizon * (width - 0.6)
            label, turn = _label(bar.detail.job, room, 0.7 * row_height)
            if label:
                place = {
                    "ha": "center",
                    "va": "center",
                    "rotation": turn,
                    "linespacing": 1,
                    "in_layout": False,
                }
                axes.text((bar.start + bar.end) / 2, bar.row, label, fontsize=7, **place)
        for row in chart.stage_starts[1:] if len(chart.rows) > len(chart.stage_starts) else ():
            axes.axhline(row - 0.5, color="#c9d1da", linewidth=0.6)
        axes.set_yticks(
            range(len(chart.rows)), [row if len(row) <= 40 else row[:37] + "..." for row in chart.rows]
        )
        axes.set(xlim=(0, chart.horizon * 1.005), ylim=(len(chart.rows) - 0.45, -0.55), xlabel="time")
        axes.set_title(chart.title, loc="left", fontsize=10)
        axes.grid(axis="y", visible=False)
        axes.locator_params(axis="x", nbins=round(width))
        if chart.marks:
            outline: dict[str, Any] = {"linewidth": 0.3}
            keys = [Patch(label=kind, **_LOOKS[kind][2] | outline) for kind in chart.marks]
            figure.legend(handles=keys, loc="outside lower left", ncols=len(keys), frameon=False)
        save(figure, path)


def _label(name: str, width: float, height: float) -> tuple[str, int]:
    """The name as it fits a bar: in a line, on end, in a few lines, or cut short. Also returns its angle."""
    letters = int(width / LETTER)
    if len(name) <= letters:
        return name, 0
    if width > LINE and len(name) * LETTER < height:
        return name, 90
    lines = textwrap.wrap(name, max(1, letters), break_long_words=False)
    if max(map(len, lines)) <= letters and len(lines) * LINE < height:
        return "\n".join(lines), 0
    return name[: letters - 1] + "…" if letters > 3 else "", 0
