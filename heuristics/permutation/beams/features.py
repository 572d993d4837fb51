"""What both guides read off a shop's times."""

import numpy as np

from flowshop.instances.arrays import Array, Floats
from flowshop.instances.kernels.permutation import PermutationData

LARGE_SETUP_RATIO = 0.6  # of the mean setup to the mean operation: larger setups call for no other style


def setup_share(data: PermutationData) -> float:
    """From 0 for a shop without setups to 1 for one whose setups are large. Even small ones count."""
    if data.setups is None:
        return 0.0
    ratio = float(data.setups.mean() / (data.processing.mean() + 1e-9))
    return float(min(1.0, ratio / LARGE_SETUP_RATIO) ** 0.5)


def relative_loads(times: Floats) -> Floats:
    """[stage]: its work above the mean, in standard deviations of a sum of so many random times."""
    return centred(times.sum(axis=0)) / float(times.std() * len(times) ** 0.5 + 1e-9)


def centred(values: Array) -> Floats:
    return np.asarray(values - values.mean())
