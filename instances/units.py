"""Between the user's decimal numbers and whole ticks, exactly."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from flowshop.instances import limits
from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.errors import InputError

EXACT_DECIMALS = 6  # numbers with up to so many are kept as they are
ROUNDED_DECIMALS = 4  # for numbers with more: keeps a third of an hour from blowing up the ticks
_FLOAT_NOISE = 1e-15 * 4  # relative: a few roundings of a double


class Scale(NamedTuple):
    """Numbers of one kind are whole multiples of divisor / 10**decimals."""

    decimals: int
    divisor: int
    rounded: tuple[float, float] | None  # a number that had to be rounded, before and after

    @property
    def unit(self) -> Fraction:
        """One tick in the user's units."""
        return Fraction(self.divisor, 10**self.decimals)

    def ticks(self, numbers: Array, absent: int = 0) -> Ints:
        """Convert numbers that this scale was made for. NaN becomes `absent`."""
        if numbers.dtype.kind != "f" and self.unit == 1:
            return numbers.astype(np.int64)
        numbers = numbers.astype(float, copy=False)
        if self.decimals or self.rounded:
            numbers = np.rint(_tidy(numbers) * 10**self.decimals)
        if self.divisor > 1:
            numbers = numbers / self.divisor
        missing = np.isnan(numbers)
        if not missing.any():
            return numbers.astype(np.int64)
        return np.where(missing, absent, np.nan_to_num(numbers).astype(np.int64))


def find_scale(arrays: Iterable[Array]) -> Scale:
    """The coarsest scale that holds all the numbers. NaN stands for an absent one."""
    decimals = 0
    rounded = None
    tidied = []
    for numbers in arrays:
        if numbers.dtype.kind == "f" and (np.rint(numbers) != numbers).any():
            given = numbers[~np.isnan(numbers)]
            numbers = _tidy(given)
            if len(changed := np.flatnonzero(numbers != given)) and not rounded:
                rounded = float(given[changed[0]]), float(numbers[changed[0]])
            while not _fits(numbers, decimals).all():
                decimals += 1
        tidied.append(numbers.ravel())
    divisor = 0
    for numbers in tidied:
        if (largest := float(np.abs(numbers).max(initial=0))) * 10**decimals > limits.HORIZON:
            raise InputError(f"{largest:,.0f} is too large beside numbers with {decimals} decimals")
        if divisor != 1:
            whole = np.rint(numbers * np.float64(10**decimals)).astype(np.int64)
            divisor = int(np.gcd.reduce(whole, initial=divisor))
    return Scale(decimals, divisor or 1, rounded)


def to_user(ticks: int | Fraction, unit: Fraction) -> float:
    """A number in the user's units: an int if it is whole."""
    if unit.denominator == 1 and isinstance(ticks, int):
        return ticks * unit.numerator
    value = ticks * unit
    return value.numerator if value.denominator == 1 else float(value)


def to_ticks(number: float, unit: Fraction) -> int | Fraction:
    """A time of a user's schedule, which may lie between two ticks."""
    exact = Fraction(number)
    nearest = round(exact / unit)
    if to_user(nearest, unit) == number:  # a tick such as a minute in hours has no exact float
        return nearest
    if exact.denominator > 1:
        exact = Fraction(round(exact * 10**EXACT_DECIMALS), 10**EXACT_DECIMALS)
    ticks = exact / unit
    return ticks.numerator if ticks.denominator == 1 else ticks


def _fits(numbers: Floats, decimals: int) -> np.typing.NDArray[np.bool_]:
    """Which of the numbers have at most so many decimals, but for float noise?"""
    return np.abs(np.round(numbers, decimals) - numbers) <= _FLOAT_NOISE * np.maximum(np.abs(numbers), 1)


def _tidy(numbers: Floats) -> Floats:
    """Give each number the fewest decimals that it has but for noise, or else round it."""
    tidy = np.round(numbers, ROUNDED_DECIMALS)
    for decimals in range(EXACT_DECIMALS, -1, -1):
        tidy = np.where(_fits(numbers, decimals), np.round(numbers, decimals), tidy)
    return tidy
