"""Xuan et al. (2019): flexible shops with deterioration, by their recipe. Deviations are from the best run.

Their rivals GA, VNS and GH, which are `ga`, `vns` and `greedy`, are also their ablations: one phase each.
"""

from collections.abc import Iterable
from functools import partial
from itertools import product

from experiment import Experiment, Source, reproduce

import flowshop

METHODS = ["idabc", "ga", "vns", "greedy"]
CHANCES = [0.2, 0.5, 0.8]
LEVELS = {"population": [60, 80, 90], "limit": [3, 5, 8], "crossover": CHANCES, "mutation": CHANCES}
PAPERS_ITERATIONS = 100
TIME_FACTOR = 30  # the paper's limits are seconds of MATLAB, and do not carry over


def shops(sizes: Iterable[int]) -> list[Source]:
    """For these numbers of jobs, one of each combination. Each has a seed of its own."""
    combinations = product(("H1", "H2"), sizes, (2, 3, 5), "XY")
    return [
        partial(flowshop.generate, "flexible", jobs=jobs, stages=stages, case=case, dates=dates, seed=seed)
        for seed, (dates, jobs, stages, case) in enumerate(combinations)
    ]


EXPERIMENTS = {
    "main": Experiment(  # Tables 3 and 4, Figures 10 and 11
        lambda _: shops((10, 40, 70, 100, 120)),
        {"methods": METHODS, "seeds": 10, "time_factor": TIME_FACTOR},
        {"by": "size,name:[XY]H[12]", "measures": "mean,value,least", "printed": "idabc"},
    ),
    "calibration": Experiment(  # Tables 1 and 2: the array L9
        lambda _: [partial(flowshop.generate, "flexible", jobs=30, stages=3)],
        {
            "methods": [("idabc", LEVELS)],
            "design": "orthogonal",
            "seeds": 10,
            "iterations": PAPERS_ITERATIONS,
        },
        {"measures": "value"},
    ),
}

if __name__ == "__main__":
    reproduce(__doc__, EXPERIMENTS)
