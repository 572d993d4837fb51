"""From a bound in fractions or floats to a whole one that is never too high."""

import math
from typing import TypeVar

from flowshop.instances.arrays import Ints

Whole = TypeVar("Whole", int, Ints)

RELATIVE_ERROR = 1e-12  # of a float sum, against the total size of its terms: thousands of roundings
ABSOLUTE_ERROR = 1e-6  # keeps a float that is barely above a whole number from rounding up


def divide_up(total: Whole, divisor: int) -> Whole:
    """The quotient, rounded up."""
    return -(-total // divisor)


def whole_bound(bound: float, magnitude: float, scale: int) -> int:
    """Round up bound / scale, where `bound` was added up from terms whose sizes total `magnitude`."""
    return math.ceil((bound - RELATIVE_ERROR * magnitude) / scale - ABSOLUTE_ERROR)
