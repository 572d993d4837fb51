"""What setups cost at least, in the forms that the bounds need."""

import numpy as np

from flowshop.instances.arrays import INELIGIBLE, NEVER, Ints
from flowshop.instances.flows import BLOCKING
from flowshop.instances.shop import Shop

BLOCKING_ENTRIES = 10_000_000


def least_setups(shop: Shop) -> Ints:
    """[job, machine]: the cheapest setup into the job from another that the machine can run."""
    least = np.zeros((shop.jobs, shop.machines), np.int64)
    others = ~np.eye(shop.jobs * shop.has_setups, dtype=bool)
    for machine in np.flatnonzero(shop.setup_matrix >= 0).tolist():
        able = others & (shop.processing[:, machine, None] != INELIGIBLE)
        least[:, machine] = shop.setups_of(machine).min(axis=0, where=able, initial=NEVER) % NEVER
    return least


def effective_setups(shop: Shop) -> tuple[Ints, Ints]:
    """For a permutation shop: the stages that have setups, and theirs as [stage, previous, next].

    With blocking, count a job as processed just before it leaves its machine. It cannot leave until the
    job before it has been through the next machine, and that wait acts as a setup.
    """
    if shop.flow != BLOCKING or shop.stages * shop.jobs**2 > BLOCKING_ENTRIES:
        return np.flatnonzero(shop.setup_matrix >= 0), shop.setups
    setups, processing = np.array([shop.setups_of(k) for k in range(shop.stages)]), shop.processing.T
    setups[:-1] = np.maximum(setups[:-1], setups[1:] + processing[1:, :, None] - processing[:-1, None, :])
    return np.arange(shop.stages), setups
