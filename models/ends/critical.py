"""Which jobs to require where due dates differ. Those that are due late may play no part in the value."""

import numpy as np

from flowshop.models.ends.network import Network

CANDIDATES = 10  # each costs a short tuning, and with fewer the best set may be missed


def candidates(network: Network) -> list[Network]:
    """Networks that require the jobs up to some due date, with the most promising first.

    The jobs in the order of their dates are cut into equal parts. Each gives the date at which the mean
    machine would be latest, if every job had its cheapest lag.
    """
    delivery = network.ends[1].release
    order = np.argsort(-delivery, kind="stable")
    lags = network.lags.mean(axis=0)
    np.fill_diagonal(lags, np.inf)
    lateness = (network.work.mean(axis=1) + lags.min(axis=0))[order].cumsum() + delivery[order]
    # Each end needs a job, so a set has at least two.
    parts = np.array_split(np.arange(1, network.jobs), min(CANDIDATES, network.jobs - 1))
    lasts = sorted((part[lateness[part].argmax()] for part in parts), key=lambda last: -lateness[last])
    return [network.due_by(least) for least in dict.fromkeys(delivery[order[lasts]].tolist())]
