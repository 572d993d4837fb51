"""Which combinations of its parameters' levels a calibration runs: all of them, or an orthogonal array."""

from collections.abc import Callable, Iterable, Sequence
from itertools import count, islice, product

from flowshop.instances.errors import InputError

Design = Callable[[Sequence[int]], Iterable[tuple[int, ...]]]  # from each factor's count of levels to runs

ARRAY_LEVELS = 2, 3, 4, 5, 7  # the sizes of the finite fields that we calculate in
_PRODUCTS_IN_GF4 = (0, 0, 0, 0), (0, 1, 2, 3), (0, 2, 3, 1), (0, 3, 1, 2)


def full_grid(levels: Sequence[int]) -> Iterable[tuple[int, ...]]:
    """Every combination."""
    return product(*map(range, levels))


def orthogonal_array(levels: Sequence[int]) -> Iterable[tuple[int, ...]]:
    """Runs in which any two factors meet in all their pairs of levels equally often.

    The factors with the same count of levels share one of Taguchi's arrays, such as L9 or L16. Several such
    arrays are crossed.
    """
    sharing = {size: [factor for factor, own in enumerate(levels) if own == size] for size in levels}
    order = [factor for factors in sharing.values() for factor in factors]
    for parts in product(*(_array(size, len(factors)) for size, factors in sharing.items())):
        chosen = dict(zip(order, (level for part in parts for level in part), strict=True))
        yield tuple(chosen[factor] for factor in range(len(levels)))


def _array(size: int, factors: int) -> Iterable[tuple[int, ...]]:
    """Rao's construction: a run is a vector over a finite field, and a factor is a linear form of it.

    No form is a multiple of another, since each ends in 1. So any two are independent.
    """
    if factors <= 2 or size <= 1:
        return full_grid([size] * factors)
    if size not in ARRAY_LEVELS:
        allowed = ", ".join(map(str, ARRAY_LEVELS))
        raise InputError(f"there is no orthogonal array here for {size} levels: take one of {allowed}")
    forms = ((*head[::-1], 1) for length in count() for head in product(range(size), repeat=length))
    columns = list(islice(forms, factors))
    runs = product(range(size), repeat=len(columns[-1]))
    return [tuple(_apply(form, run, size) for form in columns) for run in runs]


def _apply(form: Sequence[int], run: Sequence[int], size: int) -> int:
    """The scalar product in the field of this size. Only in that of 4 is it not the one modulo the size."""
    total = 0
    for a, b in zip(form, run, strict=False):
        total = total ^ _PRODUCTS_IN_GF4[a][b] if size == 4 else (total + a * b) % size
    return total


DESIGNS: dict[str, Design] = {"grid": full_grid, "orthogonal": orthogonal_array}
