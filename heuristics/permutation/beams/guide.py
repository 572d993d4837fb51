"""What a beam is told about a shop: the numbers in the score of `levels`."""

from typing import NamedTuple

from flowshop.instances.arrays import Floats, Ints


class Guide(NamedTuple):
    """Tables by depth are for the children of that level. All numbers are rounded to whole ones."""

    sides: Ints  # [depth]: FRONT or BACK, where the job joins
    weights: Floats  # [depth, side, stage]: of a tick of waste. A beam for a sum has only the FRONT
    balance: Floats  # [depth]: of a tick of the longest span
    prices: Floats  # [depth, or one row for all; job]: of a job that is still open
    pending: Floats  # [side, job]: of the next setup, while that job is the innermost at that side
    pending_factor: Floats  # [depth]
    rates: Floats | None  # [job]: of a tick after its date. None for makespan
    order: Ints  # of the jobs in the lanes: it saves time if jobs that compete stand side by side
