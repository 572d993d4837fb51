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

LEVELS = 10, 50, 100, 125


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
    for name, number in {"jobs": jobs, "stages": stages, "the seed": seed}.items():
        if isinstance(number, bool) or not isinstance(number, Integral) or number < 0:
            raise InputError(
                f"{name} must be a whole number from {int(name != 'the seed')} up, not {shown(number)}"
            )
    limits.require_size(jobs, stages)
    random, size = (
        np.random.RandomState(np.random.PCG64(seed)),
        f"{jobs}x{stages}-{seed}",
    )  # its streams are frozen
    if choose("family", family, FAMILIES) == "flexible":
        case, dates = choose("case", case or "X", ("X", "Y")), choose("dates", dates or "H1", ("H1", "H2"))
        return Instance(name=f"flexible{case}{dates}-{size}", **_flexible(jobs, stages, case, dates, random))

    processing = taillard.processing_times(jobs, stages, (int(seed) - 1) % (taillard.MODULUS - 1) + 1)
    if family == "taillard":
        return Instance(processing, name=f"taillard-{size}")
    level = 50 if level is None else level
    choose("level", str(level), [*["0"] * (family == "tardiness"), *map(str, LEVELS)])
    setups = _setups(stages, jobs, int(level) - 1, random) if int(level) else None
    if family == "setups":
        return Instance(processing, name=f"setups{level}-{size}", setups=setups)
    mean_setups = 0 if setups is None else setups.sum(axis=(0, 2)) / max(1, jobs - 1)
    due = np.floor((processing.sum(axis=1) + mean_setups) * (1 + 3 * random.random_sample(jobs)))
    weight = random.randint(1, 11, jobs, np.int64)
    return Instance(
        processing,
        name=f"tardiness{level}-{size}",
        setups=setups,
        due=due,
        weight=weight,
        objective=WEIGHTED_TARDINESS.name,
    )


def _setups(matrices: int, jobs: int, most: int, random: np.random.RandomState) -> Ints:
    limits.require_size(jobs, 1, setup_matrices=matrices)
    return np.asarray(
        random.randint(1, most + 1, (matrices, jobs, jobs), np.int64) * ~np.eye(jobs, dtype=bool)
    )


def _flexible(jobs: int, stages: int, case: str, dates: str, random: np.random.RandomState) -> dict[str, Any]:
    """Section 4 of the paper. Case Y is drawn until some stage has two machines, as its problem demands."""
    machines = np.full(stages, 3)
    while case == "Y" and (machines := random.randint(1, 6, stages, np.int64)).max() == 1:
        pass
    limits.require_size(jobs, stages, int(machines.sum()), int(machines.sum()))

    def draw(least: int, most: int) -> list[Ints]:
        return [random.randint(least, max(least, most) + 1, (jobs, count), np.int64) for count in machines]

    def table(by_stage: list[Ints]) -> list[list[Any]]:
        return [[stage[job] for stage in by_stage] for job in range(jobs)]

    processing = draw(1, 20)
    delta = sum(stage.mean(axis=1).sum() for stage in processing)
    return {
        "processing": table(processing),
        "deterioration_date": table(
            draw(1, int(0.7 * delta)) if dates == "H1" else draw(int(np.ceil(0.3 * delta)), int(delta))
        ),
        "deterioration_penalty": table(draw(1, 10)),
        "setups": [_setups(count, jobs, 6, random) for count in machines],
        "release": random.randint(1, 6, jobs, np.int64),
        "transfer": random.randint(1, 7, stages - 1, np.int64),
        "weight": random.randint(1, 11, jobs, np.int64),
        "objective": WEIGHTED_COMPLETION.name,
    }
