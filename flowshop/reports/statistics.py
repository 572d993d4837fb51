"""The papers' tests on a table [shop, method] of mean deviations (after Demšar, 2006)."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from flowshop.instances.arrays import Floats

LEVELS = 0.05, 0.01
ALL_PAIRS = 6  # with more methods, only the best ranked is set against the others


class Pair(NamedTuple):
    """Wilcoxon's signed-rank test, two-sided, without the ties."""

    first: str  # the better ranked
    second: str
    wins: int
    losses: int
    plus: float  # the sum of the ranks where the first is better
    minus: float
    p: float
    holm: float  # p, corrected for all the pairs


class Comparison(NamedTuple):
    shops: int
    ranks: dict[str, float]  # the mean ones, the best first
    pairs: list[Pair]
    friedman: tuple[float, float] | None  # chi-square and p
    critical: dict[float, float]  # Bonferroni–Dunn, by level
    untested: list[str]  # what cannot be tested, and why


def compare(means: Floats, methods: list[str]) -> Comparison:
    means, shops = means.round(9), len(means)  # float noise must not break a tie
    if len(methods) < 2:
        return Comparison(shops, {}, [], None, {}, ["No test is possible: there is only one method."])
    if shops < 2:
        return Comparison(
            shops, {}, [], None, {}, ["No test is possible: the methods share fewer than two shops."]
        )
    if not np.ptp(means, axis=1).any():
        return Comparison(shops, {}, [], None, {}, ["No test is possible: the methods tie on every shop."])
    ranks = stats.rankdata(means, axis=1).mean(axis=0)
    order, pairs, untested = ranks.argsort(kind="stable").tolist(), [], []
    for a, b in combinations(order, 2):
        lead = (means[:, b] - means[:, a]).round(9)
        if len(methods) > ALL_PAIRS and a != order[0]:
            break
        if not len(lead := lead[lead != 0]):
            untested.append(f"No Wilcoxon test of {methods[a]} against {methods[b]}: they tie on every shop.")
            continue
        size, won = stats.rankdata(np.abs(lead)), lead > 0
        p = float(stats.wilcoxon(lead).pvalue) if len(lead) > 1 else 1.0
        pairs.append(
            Pair(
                methods[a],
                methods[b],
                int(won.sum()),
                int((~won).sum()),
                size[won].sum(),
                size[~won].sum(),
                p,
                p,
            )
        )
    pairs = [pair._replace(holm=p) for pair, p in zip(pairs, holm([pair.p for pair in pairs]), strict=True)]
    friedman = None
    if len(methods) > 2:
        result = stats.friedmanchisquare(*means.T)
        friedman = float(result.statistic), float(result.pvalue)
    else:
        untested.append("No Friedman test: it needs three methods.")
    if shops < 6:
        untested.append(f"With {shops} shops, no Wilcoxon test can reach the level 0.05.")
    critical = {level: critical_difference(len(methods), shops, level) for level in LEVELS}
    return Comparison(
        shops, {methods[index]: float(ranks[index]) for index in order}, pairs, friedman, critical, untested
    )


def holm(p_values: list[float]) -> list[float]:
    order = np.argsort(p_values)
    corrected = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return list(corrected[order.argsort()].tolist())


def critical_difference(methods: int, shops: int, level: float) -> float:
    """Bonferroni–Dunn: a method whose mean rank is further than this from the control's differs from it."""
    return float(stats.norm.isf(level / (2 * (methods - 1)))) * math.sqrt(
        methods * (methods + 1) / (6 * shops)
    )


def interval(values: Floats) -> float:
    """Half the width of the 95% confidence interval of the mean."""
    return float(stats.t.isf(0.025, len(values) - 1) * stats.sem(values)) if len(values) > 1 else 0.0
