"""The types of a shop's arrays, and the two marks that they can hold."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Array: TypeAlias = NDArray[Any]

INELIGIBLE = -1  # the processing time on a machine that cannot run the job
NEVER = 2**61  # a date that no schedule reaches
