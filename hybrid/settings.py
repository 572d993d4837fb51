"""What the user asks of a run, validated."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, Protocol

from flowshop.hybrid.methods import METHODS
from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.runtime.parameters import set_parameters

MOST_THREADS = 256


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_THREADS)


class Stop(Protocol):
    """A flag that ends a run, such as a `threading.Event`."""

    def is_set(self) -> bool: ...


@dataclass(frozen=True)
class Settings:
    method: str
    time_limit: float
    threads: int
    seed: int = 0
    iterations: int | None = None
    gap: float = 0.0
    params: Mapping[str, Any] = field(default_factory=dict)
    then: str | None = None  # the objective that breaks ties
    stop: Stop | None = None

    def __post_init__(self) -> None:
        require("the time limit", self.time_limit, Real, 0, 1e9, "a number of seconds from 0 to 1e9")
        require(
            "threads", self.threads, Integral, 1, MOST_THREADS, f"a whole number from 1 to {MOST_THREADS}"
        )
        require("the seed", self.seed, Integral, 0, math.inf, "a whole number from 0 up")
        require("the gap", self.gap, Real, 0, 1, "a fraction from 0 to 1, such as 0.02 for 2%")
        if self.iterations is not None:
            require("iterations", self.iterations, Integral, 1, 2**62, "a whole number from 1 up")
        if not isinstance(self.params, Mapping):
            raise InputError(f"params must map names to values, and is {shown(self.params)}")
        if self.then is not None:
            choose("second objective", self.then, OBJECTIVES)
        if self.stop is not None and (isinstance(self.stop, type) or not hasattr(self.stop, "is_set")):
            raise InputError(f"stop must be an event, such as threading.Event(), not {shown(self.stop)}")

    def must_stop(self) -> bool:
        """Has the user asked for the run to end?"""
        return self.stop is not None and bool(self.stop.is_set())

    def parameters(self) -> Any:
        """The method's dataclass, or None if it has none."""
        method = METHODS[choose("method", self.method, METHODS)]
        return set_parameters(method.load().parameters, self.method, self.params)


def require(what: str, value: object, kind: type, low: float, high: float, expected: str) -> None:
    """Refuse a value that is not a number of this kind within this range."""
    if isinstance(value, bool) or not isinstance(value, kind) or not low <= value <= high:  # type: ignore[operator]
        raise InputError(f"{what} must be {expected}, not {shown(value)}")
