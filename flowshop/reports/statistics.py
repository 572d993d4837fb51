"""The papers' tests on a table [shop, method] of mean deviations (after Demšar, 2006)."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from flowshop.instances.arrays import Floats

MAIN_LEVEL = 0.05  # of significance
LEVELS = MAIN_LEVEL, 0.01  # at which the critical difference is given
FEWEST_SHOPS = 6  # Wilcoxon's least two-sided p on n shops is 2 / 2**n, which is below 0.05 from here on
TIE_DECIMALS = 9  # float noise must not break a tie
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
    """All the tests of one study."""

    shops: int
    ranks: dict[str, float]  # the mean ones, the best first
    pairs: list[Pair]
    friedman: tuple[float, float] | None  # chi-square and p
    critical: dict[float, float]  # Bonferroni–Dunn, by level
    untested: list[str]  # what cannot be tested, and why


def compare(means: Floats, methods: list[str]) -> Comparison:
    """Rank the methods, and make every test that the table allows."""
    means = means.round(TIE_DECIMALS)
    shops = len(means)
    if obstacle := _obstacle(means):
        untested = [f"No test is possible: {obstacle}."]
        return Comparison(shops, ranks={}, pairs=[], friedman=None, critical={}, untested=untested)
    ranks = stats.rankdata(means, axis=1).mean(axis=0)
    order = ranks.argsort(kind="stable").tolist()
    pairs, untested = _test_pairs(means[:, order], [methods[index] for index in order])
    friedman = None
    if len(methods) > 2:
        result = stats.friedmanchisquare(*means.T)
        friedman = float(result.statistic), float(result.pvalue)
    else:
        untested.append("No Friedman test: it needs three methods.")
    if shops < FEWEST_SHOPS:
        untested.append(f"With {shops} shops, no Wilcoxon test can reach the level {MAIN_LEVEL}.")
    return Comparison(
        shops,
        ranks={methods[index]: float(ranks[index]) for index in order},
        pairs=pairs,
        friedman=friedman,
        critical={level: critical_difference(len(methods), shops, level) for level in LEVELS},
        untested=untested,
    )


def _obstacle(means: Floats) -> str | None:
    """Why no test at all is possible, if that is so."""
    shops, methods = means.shape
    if methods < 2:
        return "there is only one method"
    if shops < 2:
        return "the methods share fewer than two shops"
    if not np.ptp(means, axis=1).any():
        return "the methods tie on every shop"
    return None


def _test_pairs(means: Floats, methods: list[str]) -> tuple[list[Pair], list[str]]:
    """Wilcoxon's tests of methods that come best first, and a sentence on each pair that has none."""
    pairs = []
    untested = []
    for first, second in combinations(range(len(methods)), 2):
        if len(methods) > ALL_PAIRS and first > 0:
            break
        leads = (means[:, second] - means[:, first]).round(TIE_DECIMALS)
        if leads.any():
            pairs.append(_wilcoxon(methods[first], methods[second], leads[leads != 0]))
        else:
            untested.append(
                f"No Wilcoxon test of {methods[first]} against {methods[second]}: they tie on every shop."
            )
    corrected = holm([pair.p for pair in pairs])
    return [pair._replace(holm=p) for pair, p in zip(pairs, corrected, strict=True)], untested


def _wilcoxon(first: str, second: str, leads: Floats) -> Pair:
    """The test on the first method's leads, of which none is 0. Its p is not yet corrected."""
    ranks = stats.rankdata(np.abs(leads))
    won = leads > 0
    p = float(stats.wilcoxon(leads).pvalue) if len(leads) > 1 else 1.0
    return Pair(
        first,
        second,
        wins=int(won.sum()),
        losses=int((~won).sum()),
        plus=ranks[won].sum(),
        minus=ranks[~won].sum(),
        p=p,
        holm=p,
    )


def holm(p_values: list[float]) -> list[float]:
    """Holm's correction: the k-th smallest of n is multiplied by n − k + 1, and their order is kept."""
    order = np.argsort(p_values)
    corrected = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return list(corrected[order.argsort()].tolist())


def critical_difference(methods: int, shops: int, level: float) -> float:
    """Bonferroni–Dunn: a method whose mean rank is further than this from the control's differs from it."""
    quantile = float(stats.norm.isf(level / (2 * (methods - 1))))
    return quantile * math.sqrt(methods * (methods + 1) / (6 * shops))


def interval(values: Floats) -> float:
    """Half the width of the 95% confidence interval of the mean."""
    return float(stats.t.isf(MAIN_LEVEL / 2, len(values) - 1) * stats.sem(values)) if len(values) > 1 else 0.0
