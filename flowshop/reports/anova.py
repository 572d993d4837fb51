"""The analysis of variance of a table [block, treatment], with Fisher's least significant difference (LSD).

A block is a shop or a seed, and a treatment is a method. The model is additive (Montgomery, Design and
Analysis of Experiments, on randomised complete blocks): result = mean + block + each factor's effect + error.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from flowshop.instances.arrays import Floats
from flowshop.reports.statistics import MAIN_LEVEL

NOISE = 1e-12  # a residual below this share of the total sum of squares is the rounding of floats

Factors = Mapping[str, Sequence[str]]  # each factor's level in each treatment


class Level(NamedTuple):
    """The mean result at one level of a factor. Two levels differ if their LSD intervals do not overlap."""

    name: str
    mean: float
    half_width: float | None  # of that interval: half the LSD. None without an estimate of the error


class Effect(NamedTuple):
    """One factor's line of the table. Without an estimate of the error it has no F and no p."""

    factor: str
    levels: list[Level]
    squares: float
    freedom: int
    f: float | None
    p: float | None

    @property
    def range(self) -> float:
        """From the best level's mean to the worst's: Taguchi's response value."""
        return float(np.ptp([level.mean for level in self.levels]))


class Anova(NamedTuple):
    """The effects, and the sums of squares and degrees of freedom that they leave."""

    effects: list[Effect]
    blocks: int
    block_squares: float
    error_squares: float
    error_freedom: int

    @property
    def has_error(self) -> bool:
        """Is there anything to test the effects against?"""
        return self.effects[0].p is not None


def is_orthogonal(factors: Factors) -> bool:
    """Has each factor all its levels equally often, and have each two all their pairs of levels so?"""
    for chosen in [*combinations(factors.values(), 1), *combinations(factors.values(), 2)]:
        counts = Counter(zip(*chosen, strict=True))
        if len(set(counts.values())) > 1 or len(counts) < math.prod(len(set(own)) for own in chosen):
            return False
    return True


def analyse(table: Floats, factors: Factors) -> Anova:
    """The factors must be orthogonal: only then do their sums of squares add up. Levels keep their order."""
    blocks = len(table)
    centred = table - table.mean()
    block_effects = centred.mean(axis=1, keepdims=True)
    effects = {name: _effects(centred.mean(axis=0), levels) for name, levels in factors.items()}
    error_squares = float(((centred - block_effects - sum(effects.values())) ** 2).sum())
    error_freedom = table.size - blocks - sum(len(set(levels)) - 1 for levels in factors.values())
    has_error = error_freedom > 0 and error_squares > NOISE * (centred**2).sum()

    lines = []
    for name, levels in factors.items():
        means = dict(zip(levels, (table.mean() + effects[name]).tolist(), strict=True))
        squares = blocks * float((effects[name] ** 2).sum())
        freedom = len(means) - 1
        f = p = half_width = None
        if has_error:
            variance = error_squares / error_freedom
            f = squares / freedom / variance
            p = float(stats.f.sf(f, freedom, error_freedom))
            quantile = float(stats.t.isf(MAIN_LEVEL / 2, error_freedom))
            results_per_level = table.size / len(means)
            half_width = quantile * math.sqrt(2 * variance / results_per_level) / 2
        own = [Level(level, mean, half_width) for level, mean in means.items()]
        lines.append(Effect(name, own, squares, freedom, f, p))
    block_squares = table.shape[1] * float((block_effects**2).sum())
    return Anova(lines, blocks, block_squares, error_squares, error_freedom)


def _effects(means: Floats, levels: Sequence[str]) -> Floats:
    """[treatment]: the mean of all the treatments at its level."""
    column = np.array(levels)
    return np.array([means[column == level].mean() for level in levels])
