"""The papers' plots: convergence, box plots, groups, 95% and LSD intervals, ranks and main effects."""

from collections.abc import Iterator
from math import ceil
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from flowshop.export.charts.figures import COLOURS, new_axes
from flowshop.instances.arrays import Floats
from flowshop.reports.anova import Anova
from flowshop.reports.findings import Findings
from flowshop.reports.grouping import ALL
from flowshop.reports.paper_tables import LSD_KEY
from flowshop.reports.statistics import MAIN_LEVEL, Comparison, interval
from flowshop.reports.study import MeasuredRun, Row, Study, grouped

DEVIATION = "deviation from the reference (%)"

# Sizes in inches. The width suits a page of a paper.
WIDTH = 7
CURVES_HEIGHT = 3.6
AXIS_HEIGHT = 1.1
METHOD_HEIGHT = 0.4  # of each row, in a plot with a row for each method
MARGIN = 0.1  # around what is drawn, as a share of an axis or in ranks

# A legend.
LEGEND_LETTERS = 90  # that fit side by side
SAMPLE_LETTERS = 8  # the room that a line's sample takes
LEGEND_ROW_HEIGHT = 0.2

# The convergence plot.
FIRST_SHARE = 0.01  # of the time limit
CURVE_POINTS = 80
SHARE_TICKS = 1, 3, 10, 30, 100
SETTLED_SHARE = 0.2  # the vertical axis fits the curves from here on: earlier points would flatten the rest
LEAST_SPAN = 0.1  # of the vertical axis, in percent
LINE_STYLES = "-", "--", ":"  # the next is taken when the colours run out

# The plots of groups and of main effects.
MOST_GROUPS = 30  # more have no room for their names
LEVEL_LETTERS = 70  # names that are longer than this, side by side, are slanted
PANELS_PER_ROW = 3
PANEL_HEIGHT = 2.4

# The plot of ranks.
LABEL_OFFSET = 7, -3  # points
LABEL_ROOM = 0.3  # ranks


def plots_of(findings: Findings) -> Iterator[tuple[str, str, Figure]]:
    """Each plot's name, caption and figure."""
    study = findings.study
    comparison = findings.comparison
    for number, (name, _, anova, _) in enumerate(findings.calibrations, 1):
        if anova:
            caption = f"The main effects of {name}. {LSD_KEY if anova.has_error else ''}"
            yield f"main-effects-{number}", caption, _main_effects(anova)
    yield (
        "convergence",
        "The mean deviation of the best schedule so far, from when every run has one.",
        _convergence(study),
    )
    yield "boxes", "The deviation of every run: median, quartiles and outliers.", _boxes(study)
    if 1 < len(_first_groups(study)) <= MOST_GROUPS:
        yield "groups", f"The mean deviation by {study.traits[0].name}.", _groups(study)
    if comparison.shops > 1:
        yield (
            "intervals",
            "The mean deviation over the shops, with its 95% confidence interval.",
            _intervals(study),
        )
    if findings.between_methods and (anova := findings.between_methods.anova):
        yield "lsd", f"The mean deviation with its LSD interval. {LSD_KEY}", _lsd(study, anova)
    if comparison.ranks:
        test = f"Bonferroni–Dunn, {MAIN_LEVEL}"
        caption = f"Mean ranks. A method outside the band differs from the best ranked ({test})."
        yield "ranks", caption, _ranks(study, comparison)


def _colour(study: Study, method: str) -> str:
    """A method has one colour in all plots."""
    return COLOURS[study.methods.index(method) % len(COLOURS)]


def _line(study: Study, method: str) -> dict[str, Any]:
    """How a method's line is drawn."""
    style = LINE_STYLES[study.methods.index(method) // len(COLOURS) % len(LINE_STYLES)]
    return {"color": _colour(study, method), "linestyle": style, "marker": "o", "markersize": 4}


def _with_legend(study: Study) -> tuple[Figure, Any]:
    """An empty plot with the methods' lines named below it, where long names have room."""
    columns = max(1, LEGEND_LETTERS // (SAMPLE_LETTERS + max(map(len, study.methods))))
    figure, axes = new_axes(WIDTH, CURVES_HEIGHT + LEGEND_ROW_HEIGHT * ceil(len(study.methods) / columns))
    lines = [Line2D([], [], **_line(study, method)) for method in study.methods]
    figure.legend(lines, study.methods, frameon=False, loc="outside lower center", ncols=columns)
    return figure, axes


def _convergence(study: Study) -> Figure:
    """Each method's mean deviation against the share of the time limit."""
    figure, axes = _with_legend(study)
    shares = np.geomspace(FIRST_SHARE, 1, CURVE_POINTS)
    runs = grouped(study.runs, lambda run: run.method)
    curves = []
    for method in study.methods:
        curve = np.mean([_deviations_at(run, shares) for run in runs[method]], axis=0)
        curves.append(curve)
        axes.plot(100 * shares, curve, markevery=[-1], **_line(study, method))
    lowest = np.nanmin(curves)
    highest_settled = np.nanmax(np.array(curves)[:, shares >= SETTLED_SHARE])
    span = max(highest_settled - lowest, LEAST_SPAN)
    highest = min(np.nanmax(curves), highest_settled + span)
    axes.set(xscale="log", xlim=(100 * FIRST_SHARE, 100 * (1 + MARGIN)), xlabel="share of the time limit (%)")
    axes.set(ylim=(lowest - MARGIN * span, highest + MARGIN * span), ylabel=DEVIATION)
    axes.set_xticks(SHARE_TICKS, [str(tick) for tick in SHARE_TICKS])
    return figure


def _deviations_at(run: MeasuredRun, shares: Floats) -> Floats:
    """The run's deviation at these shares of its limit. It is NaN before the first schedule."""
    history = [step[:2] for step in run.record["history"]] or [[0, run.record["value"]]]
    seconds, values = np.array(history, np.float64).T
    moments = np.append(shares[:-1] * run.record["time_limit"], np.inf)
    deviations = np.append(np.nan, run.shop.deviation(values))
    return np.asarray(deviations[seconds.searchsorted(moments, "right")])


def _first_groups(study: Study) -> dict[str, dict[str, Row]]:
    """The rows for each value of the first trait. Its total comes last, and so it is the one that stays."""
    return {group[0]: rows for group, rows in study.summaries.items() if group[0] != ALL}


def _groups(study: Study) -> Figure:
    """A line for each method through the groups of shops."""
    figure, axes = _with_legend(study)
    groups = _first_groups(study)
    for method in study.methods:
        means = [rows[method].mean if method in rows else np.nan for rows in groups.values()]
        axes.plot(means, **_line(study, method))
    _name_levels(axes, list(groups), LEVEL_LETTERS)
    axes.set(xlabel=study.traits[0].name, ylabel=DEVIATION)
    return figure


def _name_levels(axes: Any, names: list[str], room: int) -> None:
    """Put the names below the axis, which has room for so many letters."""
    is_crowded = len(names) * (1 + max(map(len, names))) > room
    slant = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    axes.set_xticks(range(len(names)), names, **slant)
    axes.set_xlim(-0.5, len(names) - 0.5)


def _main_effects(anova: Anova) -> Figure:
    """A panel for each parameter, all on one scale: the mean at each of its levels."""
    rows = ceil(len(anova.effects) / PANELS_PER_ROW)
    columns = ceil(len(anova.effects) / rows)
    figure = Figure((WIDTH, PANEL_HEIGHT * rows + MARGIN), layout="constrained")
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False).flat
    for axes, effect in zip(panels, anova.effects, strict=False):
        names, means, half_widths = map(list, zip(*effect.levels, strict=True))
        errors = half_widths if anova.has_error else None
        axes.errorbar(range(len(means)), means, errors, fmt="o-", capsize=4, color=COLOURS[0])
        _name_levels(axes, names, LEVEL_LETTERS // columns)
        axes.set_xlabel(effect.factor if effect.p is None else f"{effect.factor} (p = {effect.p:.2g})")
    for axes in figure.axes[len(anova.effects) :]:
        axes.remove()
    figure.supylabel("mean deviation (%)", fontsize="medium")
    return figure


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


def _lsd(study: Study, anova: Anova) -> Figure:
    """Each method's mean deviation with its LSD interval."""
    figure, axes = _by_method(study.methods, f"{DEVIATION}, with 95% LSD intervals")
    for row, (method, mean, half_width) in enumerate(anova.effects[0].levels):
        axes.errorbar(mean, row, xerr=half_width, fmt="o", capsize=4, color=_colour(study, method))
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
