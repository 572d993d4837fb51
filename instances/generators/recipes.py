"""Random shops by the recipes of Taillard (1993) and of the four papers."""

from numbers import Integral
from typing import Any

import numpy as np

from flowshop.instances import limits
from flowshop.instances.arrays import Ints
from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.generators import taillard
from flowshop.instances.generators.families import FAMILIES
from flowshop.instances.instance import Instance
from flowshop.instances.objectives import WEIGHTED_COMPLETION, WEIGHTED_TARDINESS

# These numbers are the recipes' own. A range includes both its ends.
LEVELS = 10, 50, 100, 125  # the setups, in percent of the processing times
DEFAULT_LEVEL = 50
WEIGHTS = 1, 10
DUE_DATE_SPREAD = 3  # a due date is the job's own work × (1 + this × a uniform number from 0 to 1)

# The flexible shops of Xuan et al.
MACHINES_IN_CASE_X = 3
MACHINES_IN_CASE_Y = 1, 5
FLEXIBLE_PROCESSING = 1, 20
FLEXIBLE_RELEASES = 1, 5
FLEXIBLE_TRANSFERS = 1, 6
FLEXIBLE_LONGEST_SETUP = 6
PENALTIES = 1, 10
LAST_EARLY_DATE = 0.7  # H1, as a share of all the mean processing times added up
FIRST_LATE_DATE = 0.3  # H2, likewise


def generate(
    family: str,
    *,
    jobs: int,
    stages: int,
    seed: int = 0,
    level: int | None = None,
    case: str | None = None,
    dates: str | None = None,
) -> Instance:
    """Make a random shop. The same arguments always give the same one.

    - `taillard`: times from 1 to 99, by his generator, so that his seeds give his shops.
    - `setups`: the same, with setups from 1 to `level` − 1, where that is 10, 50 (default), 100 or 125.
    - `tardiness`: the same, with the due dates and weights of Wang and Li (2017). Level 0 has no setups.
    - `flexible`: Xuan et al. (2019), with `case` X (default) or Y and `dates` H1 (default) or H2.
    """
    for name, option in {"level": level, "case": case, "dates": dates}.items():
        if option is not None and name not in FAMILIES[choose("family", family, FAMILIES)]:
            raise InputError(f"the family {family} has no {name}")
    for name, number, least in ("jobs", jobs, 1), ("stages", stages, 1), ("the seed", seed, 0):
        if isinstance(number, bool) or not isinstance(number, Integral) or number < 0:
            raise InputError(f"{name} must be a whole number from {least} up, not {shown(number)}")
    limits.require_size(jobs, stages)
    random = np.random.RandomState(np.random.PCG64(seed))  # unlike a Generator, it draws alike in every numpy
    size = f"{jobs}x{stages}-{seed}"
    if choose("family", family, FAMILIES) == "flexible":
        case = choose("case", case or "X", ("X", "Y"))
        dates = choose("dates", dates or "H1", ("H1", "H2"))
        return Instance(name=f"flexible{case}{dates}-{size}", **_flexible(jobs, stages, case, dates, random))

    processing = taillard.processing_times(jobs, stages, (int(seed) - 1) % (taillard.MODULUS - 1) + 1)
    if family == "taillard":
        return Instance(processing, name=f"taillard-{size}")
    level = DEFAULT_LEVEL if level is None else level
    levels = (0, *LEVELS) if family == "tardiness" else LEVELS
    choose("level", str(level), list(map(str, levels)))
    setups = _setups(stages, jobs, int(level) - 1, random) if int(level) else None
    if family == "setups":
        return Instance(processing, name=f"setups{level}-{size}", setups=setups)
    mean_setups = 0 if setups is None else setups.sum(axis=(0, 2)) / max(1, jobs - 1)
    due = np.floor(
        (processing.sum(axis=1) + mean_setups) * (1 + DUE_DATE_SPREAD * random.random_sample(jobs))
    )
    weight = _uniform(random, WEIGHTS, jobs)
    return Instance(
        processing,
        name=f"tardiness{level}-{size}",
        setups=setups,
        due=due,
        weight=weight,
        objective=WEIGHTED_TARDINESS.name,
    )


def _uniform(random: np.random.RandomState, ends: tuple[int, int], *shape: int) -> Ints:
    """Whole numbers from a range that includes both its ends."""
    least, most = ends
    return random.randint(least, max(least, most) + 1, shape, np.int64)


def _setups(matrices: int, jobs: int, most: int, random: np.random.RandomState) -> Ints:
    """Matrices of setups from 1 to `most`, with zeros on the diagonal."""
    limits.require_size(jobs, 1, setup_matrices=matrices)
    return np.asarray(_uniform(random, (1, most), matrices, jobs, jobs) * ~np.eye(jobs, dtype=bool))


def _flexible(jobs: int, stages: int, case: str, dates: str, random: np.random.RandomState) -> dict[str, Any]:
    """Section 4 of the paper. Case Y is drawn until some stage has two machines, as its problem demands."""
    machines = np.full(stages, MACHINES_IN_CASE_X if case == "X" else 1)
    while machines.max() == 1:
        machines = _uniform(random, MACHINES_IN_CASE_Y, stages)
    limits.require_size(jobs, stages, int(machines.sum()), int(machines.sum()))

    def draw(ends: tuple[int, int]) -> list[Ints]:
        return [_uniform(random, ends, jobs, count) for count in machines]

    def table(by_stage: list[Ints]) -> list[list[Any]]:
        return [[stage[job] for stage in by_stage] for job in range(jobs)]

    processing = draw(FLEXIBLE_PROCESSING)
    total = sum(stage.mean(axis=1).sum() for stage in processing)
    early_dates = 1, int(LAST_EARLY_DATE * total)
    late_dates = int(np.ceil(FIRST_LATE_DATE * total)), int(total)
    return {
        "processing": table(processing),
        "deterioration_date": table(draw(early_dates if dates == "H1" else late_dates)),
        "deterioration_penalty": table(draw(PENALTIES)),
        "setups": [_setups(count, jobs, FLEXIBLE_LONGEST_SETUP, random) for count in machines],
        "release": _uniform(random, FLEXIBLE_RELEASES, jobs),
        "transfer": _uniform(random, FLEXIBLE_TRANSFERS, stages - 1),
        "weight": _uniform(random, WEIGHTS, jobs),
        "objective": WEIGHTED_COMPLETION.name,
    }
