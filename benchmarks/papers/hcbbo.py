"""Wang and Li (2017): weighted tardiness with setups, on shops by their recipe, as theirs are not to be had.

Deviations are from the best run. Their rival IG_RS_LS is `ig`, and IG_RS lacks its search.
"""

from collections.abc import Iterable
from functools import partial
from itertools import product

from experiment import SETUP_LEVELS, Experiment, Source, reproduce

import flowshop

SIZES = [*product((20, 50, 100), (5, 10, 20)), (200, 10), (200, 20), (500, 20)]
BASE_CASE = [(100, 10)]
SHOPS_PER_SIZE = 10
ABLATIONS = [
    "hcbbo",
    "hcbbo[chaotic=false]",
    "hcbbo[mutation_search=swap]",
    "hcbbo[perturbation=swap/segment-insert/inverse]",
]
ONE_AT_A_TIME = [
    "hcbbo[population=10/20/30/40]",
    "hcbbo[further_tries=15/20/25/30]",
    "hcbbo[restart_after=20/25/30/35]",
    "hcbbo[mutation=0.01/0.03/0.05/0.07]",
]
RUNS = {"seeds": 10, "time_factor": 180}


def shops(
    levels: Iterable[int], sizes: Iterable[tuple[int, int]], each: int = SHOPS_PER_SIZE
) -> list[Source]:
    """So many of each level and size. Each has a seed of its own."""
    return [
        partial(flowshop.generate, "tardiness", jobs=jobs, stages=stages, level=level, seed=seed)
        for seed, (level, (jobs, stages), _) in enumerate(product(levels, sizes, range(each)), 1)
    ]


EXPERIMENTS = {
    "main": Experiment(  # Tables 6 and 7, Figures 19 to 26
        lambda _: shops(SETUP_LEVELS, SIZES),
        RUNS | {"methods": ["hcbbo", "ig", "ig[local_search=false]"]},
        {"by": "setup_level,size", "printed": "hcbbo-180"},
    ),
    "ablations": Experiment(  # Figures 16 to 18
        lambda _: shops((50, 100, 125), BASE_CASE), RUNS | {"methods": ABLATIONS}, {"by": "setup_level"}
    ),
    "calibration": Experiment(  # Tables 2 to 5, Figures 12 to 15
        lambda _: shops([50], BASE_CASE), RUNS | {"methods": ONE_AT_A_TIME}, {"by": "shop"}
    ),
}

if __name__ == "__main__":
    reproduce(__doc__, EXPERIMENTS)
