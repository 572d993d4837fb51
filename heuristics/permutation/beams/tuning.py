"""Fitting a guide's numbers to the shop at hand, by an evolution strategy on narrow beams.

What suits a narrow beam mostly suits a wide one too, and hundreds of narrow ones cost little.
"""

from dataclasses import Field, field, fields
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np

from flowshop.instances.arrays import Floats

GENERATION = 10  # beams, in pairs with opposite changes
PARENT_WEIGHTS = np.array([0.55, 0.3, 0.15])  # of the best changes of a generation, in the next style


def setting(step: float) -> Any:
    """A number of a style, which the tuning changes by about so much at a time."""
    return field(metadata={"step": step, "is_factor": False})


def positive(step: float) -> Any:
    """A number of a style that stays above 0. The tuning changes its logarithm by about so much."""
    return field(metadata={"step": step, "is_factor": True})


class Tunable(Protocol):
    """A dataclass whose fields are each a `setting` or `positive`."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]


Style = TypeVar("Style", bound=Tunable)


def changed(style: Style, steps: Floats) -> Style:
    """The style with each of its numbers changed by so many steps."""
    numbers = []
    for own, number, count in zip(fields(style), _numbers(style), steps.tolist(), strict=True):
        change = count * own.metadata["step"]
        numbers.append(number * np.exp(change) if own.metadata["is_factor"] else number + change)
    return type(style)(*numbers)


def blended(first: Style, second: Style, share: float) -> Style:
    """The style that lies this share of the way from the first to the second."""
    numbers = zip(_numbers(first), _numbers(second), strict=True)
    return type(first)(*(own + share * (other - own) for own, other in numbers))


def varied(style: Style, random: np.random.Generator, steps: float) -> Style:
    """The style with each of its numbers changed at random, by about so many steps."""
    return changed(style, steps * random.normal(size=len(fields(style))))


def _numbers(style: Tunable) -> list[float]:
    return [getattr(style, own.name) for own in fields(style)]


class Tuner(Generic[Style]):
    """Call `ask` for a style to try, and `tell` with the value that a beam reached by it."""

    def __init__(self, style: Style) -> None:
        self.style = style
        self.trials = 0
        self._opposite: Floats | None = None
        self._results: list[tuple[int, Floats]] = []

    def ask(self, random: np.random.Generator, size: float) -> Floats:
        """A change to `style`, in steps."""
        if self._opposite is None:
            steps = size * random.normal(size=len(fields(self.style)))
            self._opposite = -steps
        else:
            steps, self._opposite = self._opposite, None
        return steps

    def tell(self, steps: Floats, value: int) -> None:
        self.trials += 1
        self._results.append((value, steps))
        if len(self._results) == GENERATION:
            best = sorted(self._results, key=lambda result: result[0])[: len(PARENT_WEIGHTS)]
            mean = sum(weight * steps for weight, (_, steps) in zip(PARENT_WEIGHTS, best, strict=True))
            self.style = changed(self.style, np.asarray(mean))
            self._results.clear()
