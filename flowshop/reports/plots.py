"""The papers' plots: convergence, box plots, 95% intervals and the critical-difference diagram."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from flowshop.export.charts.figures import COLOURS, new_axes
from flowshop.reports.statistics import Comparison, interval
from flowshop.reports.study import Study, grouped

DEVIATION = "deviation from the reference (%)"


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
        caption = (
            "Mean ranks. A method outside the band differs from the best ranked (Bonferroni–Dunn, 0.05)."
        )
        yield "ranks", caption, _ranks(study, comparison)


def _colour(study: Study, method: str) -> str:
    return COLOURS[study.methods.index(method) % len(COLOURS)]


def _convergence(study: Study) -> Figure:
    figure, axes = new_axes(7, 4)
    shares, curves = np.geomspace(0.01, 1, 80), []
    runs = grouped(study.runs, lambda run: run.method)
    for index, method in enumerate(study.methods):
        steps = []
        for run in runs[method]:
            history = [step[:2] for step in run.record["history"]] or [[0, run.record["value"]]]
            seconds, values = np.array(history, np.float64).T
            moments = np.append(shares[:-1] * run.record["time_limit"], np.inf)
            steps.append(
                np.append(np.nan, run.shop.deviation(values))[seconds.searchsorted(moments, "right")]
            )
        curves.append(curve := np.mean(steps, axis=0))
        style = ("-", "--", ":")[index // len(COLOURS) % 3]
        axes.plot(
            100 * shares, curve, style, color=_colour(study, method), marker="o", markevery=[-1], label=method
        )
    late, low = np.nanmax(np.array(curves)[:, shares >= 0.2]), np.nanmin(curves)
    span = max(late - low, 0.1)  # the first moments lie far off, and would flatten the rest
    axes.set(
        xscale="log", xlim=(1, 110), ylim=(low - 0.1 * span, min(np.nanmax(curves), late + span) + 0.1 * span)
    )
    axes.set(xlabel="share of the time limit (%)", ylabel=DEVIATION)
    axes.set_xticks([1, 3, 10, 30, 100], ["1", "3", "10", "30", "100"])
    axes.legend(axes.lines, study.methods, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def _by_method(methods: list[str], label: str) -> tuple[Figure, Any]:
    figure, axes = new_axes(7, 1.1 + 0.4 * len(methods))
    axes.set_yticks(range(len(methods)), methods)
    axes.set(xlabel=label, ylim=(len(methods) - 0.5, -0.5))
    axes.grid(axis="y", visible=False)
    return figure, axes


def _boxes(study: Study) -> Figure:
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
    figure, axes = _by_method(study.methods, DEVIATION)
    for row, (method, means) in enumerate(zip(study.methods, study.means().T, strict=True)):
        axes.errorbar(
            means.mean(), row, xerr=interval(means), fmt="o", capsize=4, color=_colour(study, method)
        )
    return figure


def _ranks(study: Study, comparison: Comparison) -> Figure:
    ranks, critical = comparison.ranks, comparison.critical[0.05]
    figure, axes = _by_method(
        list(ranks), f"mean rank (1 is best); the critical difference is {critical:.2f}"
    )
    best = min(ranks.values())
    axes.axvspan(best, best + critical, color="#dfe6ee")
    for row, (method, rank) in enumerate(ranks.items()):
        axes.plot(rank, row, "o", color=_colour(study, method))
        axes.annotate(f"{rank:.2f}", (rank, row), (7, -3), textcoords="offset points")
    axes.set_xlim(0.9, max(len(ranks) + 0.3, best + critical + 0.1))
    return figure
