"""From a shop's arrays back to the shapes and units of an instance's fields."""

from fractions import Fraction
from typing import Any

from flowshop.instances.arrays import INELIGIBLE, NEVER, Ints
from flowshop.instances.shop import Shop
from flowshop.instances.units import to_user


def row(ticks: Ints, unit: Fraction) -> tuple[Any, ...]:
    if unit == 1 and ticks.min(initial=0) >= 0 and ticks.max(initial=0) < NEVER:
        return tuple(ticks.tolist())
    return tuple(None if tick in (INELIGIBLE, NEVER) else to_user(tick, unit) for tick in ticks.tolist())


def table(shop: Shop, ticks: Ints) -> tuple[Any, ...]:
    """[job][stage]: a number at a stage whose machines are alike, and otherwise one for each machine."""
    columns = []
    for stage in range(shop.stages):
        part = ticks[:, shop.machines_of(stage)]
        alike = (part == part[:, :1]).all()
        columns.append(row(part[:, 0], shop.tick) if alike else [row(cells, shop.tick) for cells in part])
    return tuple(zip(*columns, strict=True))


def setups(shop: Shop) -> tuple[Any, ...]:
    """[stage]: None, the matrix that its machines share, or one for each machine."""
    matrices = [tuple(row(after, shop.tick) for after in matrix) for matrix in shop.setups]
    stages = []
    for stage in range(shop.stages):
        used = shop.setup_matrix[shop.machines_of(stage)].tolist()
        entries = tuple(matrices[matrix] if matrix >= 0 else None for matrix in used)
        stages.append(entries[0] if len(set(used)) == 1 else entries)
    return tuple(stages)
