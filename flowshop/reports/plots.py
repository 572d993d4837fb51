"""The papers' plots: convergence, box plots, 95% intervals and the critical-difference diagram."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from flowshop.export.charts.figures import COLOURS, new_axes
from flowshop.instances.arrays import Floats
from flowshop.reports.statistics import MAIN_LEVEL, Comparison, interval
from flowshop.reports.study import MeasuredRun, Study, grouped

DEVIATION = "deviation from the reference (%)"

# Sizes in inches. The width suits a page of a paper.
WIDTH = 7
CURVES_HEIGHT = 4
AXIS_HEIGHT = 1.1
METHOD_HEIGHT = 0.4  # of each row, in a plot with a row for each method
MARGIN = 0.1  # around what is drawn, as a share of an axis or in ranks

# The convergence plot.
FIRST_SHARE = 0.01  # of the time limit
CURVE_POINTS = 80
SHARE_TICKS = 1, 3, 10, 30, 100
SETTLED_SHARE = 0.2  # the vertical axis fits the curves from here on: earlier points would flatten the rest
LEAST_SPAN = 0.1  # of the vertical axis, in percent
LINE_STYLES = "-", "--", ":"  # the next is taken when the colours run out

# The plot of ranks.
LABEL_OFFSET = 7, -3  # points
LABEL_ROOM = 0.3  # ranks


def plots_of(study: Study, comparison: Comparison) -> Iterator[tuple[str, str, Figure]]:
    """Each plot's name, caption and figure."""
    yield (
        "convergence",
        "The mean deviation of the best schedule so far, from when every run has one.",
        _convergence(study),
    )
    yield "boxes", "The deviation of every run: median, quartiles and outliers.", _boxes(study)
    if comparison.shops > 1:
        yield (
            "intervals",
            "The mean deviation over the shops, with its 95% confidence interval.",
            _intervals(study),
        )
    if comparison.ranks:
        test = f"Bonferroni–Dunn, {MAIN_LEVEL}"
        caption = f"Mean ranks. A method outside the band differs from the best ranked ({test})."
        yield "ranks", caption, _ranks(study, comparison)


def _colour(study: Study, method: str) -> str:
    """A method has one colour in all plots."""
    return COLOURS[study.methods.index(method) % len(COLOURS)]


def _convergence(study: Study) -> Figure:
    """Each method's mean deviation against the share of the time limit."""
    figure, axes = new_axes(WIDTH, CURVES_HEIGHT)
    shares = np.geomspace(FIRST_SHARE, 1, CURVE_POINTS)
    runs = grouped(study.runs, lambda run: run.method)
    curves = []
    for index, method in enumerate(study.methods):
        curve = np.mean([_deviations_at(run, shares) for run in runs[method]], axis=0)
        curves.append(curve)
        style = LINE_STYLES[index // len(COLOURS) % len(LINE_STYLES)]
        axes.plot(
            100 * shares, curve, style, color=_colour(study, method), marker="o", markevery=[-1], label=method
        )
    lowest = np.nanmin(curves)
    highest_settled = np.nanmax(np.array(curves)[:, shares >= SETTLED_SHARE])
    span = max(highest_settled - lowest, LEAST_SPAN)
    highest = min(np.nanmax(curves), highest_settled + span)
    axes.set(xscale="log", xlim=(100 * FIRST_SHARE, 100 * (1 + MARGIN)), xlabel="share of the time limit (%)")
    axes.set(ylim=(lowest - MARGIN * span, highest + MARGIN * span), ylabel=DEVIATION)
    axes.set_xticks(SHARE_TICKS, [str(tick) for tick in SHARE_TICKS])
    axes.legend(axes.lines, study.methods, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def _deviations_at(run: MeasuredRun, shares: Floats) -> Floats:
    """The run's deviation at these shares of its limit. It is NaN before the first schedule."""
    history = [step[:2] for step in run.record["history"]] or [[0, run.record["value"]]]
    seconds, values = np.array(history, np.float64).T
    moments = np.append(shares[:-1] * run.record["time_limit"], np.inf)
    deviations = np.append(np.nan, run.shop.deviation(values))
    return np.asarray(deviations[seconds.searchsorted(moments, "right")])


def _by_method(methods: list[str], label: str) -> tuple[Figure, Any]:
    """An empty plot with a row for each method."""
    figure, axes = new_axes(WIDTH, AXIS_HEIGHT + METHOD_HEIGHT * len(methods))
    axes.set_yticks(range(len(methods)), methods)
    axes.set(xlabel=label, ylim=(len(methods) - 0.5, -0.5))
    axes.grid(axis="y", visible=False)
    return figure, axes


def _boxes(study: Study) -> Figure:
    """A box plot of each method's deviations."""
    figure, axes = _by_method(study.methods, DEVIATION)
    runs = grouped(study.runs, lambda run: run.method)
    for row, method in enumerate(study.methods):
        colours = {"boxprops": {"facecolor": _colour(study, method)}, "medianprops": {"color": "black"}}
        values = [run.deviation for run in runs[method]]
        axes.boxplot(
            values,
            positions=[row],
            widths=0.55,
            orientation="horizontal",
            patch_artist=True,
            manage_ticks=False,
            flierprops={"markersize": 3},
            **colours,
        )
    return figure


def _intervals(study: Study) -> Figure:
    """Each method's mean deviation with its confidence interval."""
    figure, axes = _by_method(study.methods, DEVIATION)
    for row, (method, means) in enumerate(zip(study.methods, study.means().T, strict=True)):
        axes.errorbar(
            means.mean(), row, xerr=interval(means), fmt="o", capsize=4, color=_colour(study, method)
        )
    return figure


def _ranks(study: Study, comparison: Comparison) -> Figure:
    """The mean ranks, and the band of the critical difference from the best."""
    ranks = comparison.ranks
    critical = comparison.critical[MAIN_LEVEL]
    figure, axes = _by_method(
        list(ranks), f"mean rank (1 is best); the critical difference is {critical:.2f}"
    )
    best = min(ranks.values())
    axes.axvspan(best, best + critical, color="#dfe6ee")
    for row, (method, rank) in enumerate(ranks.items()):
        axes.plot(rank, row, "o", color=_colour(study, method))
        axes.annotate(f"{rank:.2f}", (rank, row), LABEL_OFFSET, textcoords="offset points")
    axes.set_xlim(1 - MARGIN, max(len(ranks) + LABEL_ROOM, best + critical + MARGIN))
    return figure
