"""What building an exact model would cost, known before any solver is imported."""

from typing import NamedTuple

from flowshop.instances import traits
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop

# On a quick machine. The most is what takes about 2.5 GB, once the solver has made its copies.
CPSAT_SECONDS_PER_CONSTRAINT = 8e-6
CPSAT_MOST_CONSTRAINTS = 250_000
MILP_SECONDS_PER_TERM = 1e-6
MILP_MOST_TERMS = 4_000_000

# Rough counts of what the models hold.
CONSTRAINTS_PER_MODE = 4  # CP-SAT, for a job and a machine
CONSTRAINTS_PER_STRETCH = 1  # for an operation and a stretch of its calendar
TERMS_PER_STRETCH = 10  # the same in the MILP
TERMS_PER_PLACE = 10  # the position model, for a job and a position
TERMS_PER_PLACED_OPERATION = 2  # and for each stage of those
TERMS_PER_DETERIORATION = 4  # and more where jobs deteriorate
TERMS_PER_PLACED_ARC = 8  # for two jobs and a position, beside one for each stage
TERMS_PER_ARC = 10  # the flexible model, for two jobs and a machine or a stage


class Effort(NamedTuple):
    seconds: float  # to build
    memory: float  # as a share of the most that a model may take

    @property
    def fits(self) -> bool:
        return self.memory <= 1


def of_cpsat(shop: Shop) -> Effort:
    """Nearly all of the model is what it says about pairs of jobs."""
    if traits.fixed_gaps(shop):
        per_pair = 2  # an arc and its gap
    elif traits.one_order(shop) and shop.has_setups:
        per_pair = 2 * shop.machines  # as neighbours, and at any distance
    elif traits.one_order(shop) or shop.has_setups or shop.initial_setups.any():
        per_pair = shop.machines
    else:
        per_pair = 0
    constraints = shop.jobs * (shop.jobs * per_pair + CONSTRAINTS_PER_MODE * shop.machines)
    constraints += CONSTRAINTS_PER_STRETCH * _stretches(shop)
    return Effort(constraints * CPSAT_SECONDS_PER_CONSTRAINT, constraints / CPSAT_MOST_CONSTRAINTS)


def of_milp(shop: Shop) -> Effort:
    """By the number of terms in the rows."""
    if takes_positions(shop):
        per_stage = TERMS_PER_PLACED_OPERATION + (TERMS_PER_DETERIORATION if shop.deteriorates else 0)
        terms = shop.jobs**2 * (shop.stages * per_stage + TERMS_PER_PLACE)
        if shop.has_setups:
            terms += shop.jobs**3 * (shop.stages + TERMS_PER_PLACED_ARC)
    else:
        terms = shop.jobs**2 * (shop.machines + shop.stages) * TERMS_PER_ARC
        terms += TERMS_PER_STRETCH * _stretches(shop)
    return Effort(terms * MILP_SECONDS_PER_TERM, terms / MILP_MOST_TERMS)


def takes_positions(shop: Shop) -> bool:
    """Does the MILP give its times to positions? Otherwise it is the model of arcs."""
    return traits.one_order(shop) and traits.classic(shop)


def _stretches(shop: Shop) -> int:
    """At most so many pairs of an operation and a stretch in which one of its machines works."""
    stages = (
        {shop.calendars[machine] for machine in shop.machines_of(stage)} for stage in range(shop.stages)
    )
    return shop.jobs * sum(calendar.pauses_before(shop.horizon) for own in stages for calendar in own)


def affordable(effort: Effort, shop: Shop, context: EngineContext, method: str) -> bool:
    """Can the model be built in the time and the memory? If not, the result says why."""
    refusal = f"{method} did not run: its model of {shop.jobs} jobs on {shop.machines} machines"
    if not effort.fits:
        context.shared.note(f"{refusal} is too large to build in time and memory")
        return False
    if effort.seconds > context.seconds_left:
        context.shared.note(f"{refusal} cannot be built within the time limit")
        return False
    return True
