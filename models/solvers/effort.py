"""What building an exact model would cost, known before any solver is imported."""

from typing import NamedTuple

from flowshop.instances.flows import NO_WAIT
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop


class Effort(NamedTuple):
    seconds: float  # to build, on a quick machine
    memory: float  # as a share of about 2.5 GB, once the solver has made its copies

    @property
    def fits(self) -> bool:
        return self.memory <= 1


def of_cpsat(shop: Shop) -> Effort:
    ordered = shop.permutation or shop.has_setups or shop.initial_setups.any()
    machines = 2 if shop.flow == NO_WAIT else shop.machines * (1 + (shop.permutation and shop.has_setups))
    constraints = shop.jobs * (shop.jobs * machines * bool(ordered) + 4 * shop.machines)
    return Effort(constraints * 8e-6, constraints / 250_000)


def of_milp(shop: Shop) -> Effort:
    if shop.permutation:
        terms = shop.jobs**2 * (shop.stages * (2 + 4 * shop.deteriorates) + 10)
        terms += shop.jobs**3 * (shop.stages + 8) * shop.has_setups
    else:
        terms = shop.jobs**2 * (10 * shop.machines + 10 * shop.stages)
    return Effort(terms * 1e-6, terms / 4_000_000)


def affordable(effort: Effort, shop: Shop, context: EngineContext, method: str) -> bool:
    """If it is not, the result says why."""
    size = f"{shop.jobs} jobs on {shop.machines} machines"
    if not effort.fits:
        context.shared.note(
            f"{method} did not run: its model of {size} is too large to build in time and memory"
        )
    elif effort.seconds > context.seconds_left:
        context.shared.note(
            f"{method} did not run: its model of {size} cannot be built within the time limit"
        )
    return effort.fits and effort.seconds <= context.seconds_left
