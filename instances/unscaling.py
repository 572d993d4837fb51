"""From a shop's arrays back to the shapes and units of an instance's fields."""

from fractions import Fraction
from typing import Any, assert_never

from flowshop.instances import fields
from flowshop.instances.arrays import NEVER, Ints
from flowshop.instances.fields import Field, Shape
from flowshop.instances.shop import Shop
from flowshop.instances.units import to_user


def is_used(shop: Shop, field: Field) -> bool:
    """Does the field hold anything but its default?"""
    ticks: Ints = getattr(shop, field.stored_as)
    if field.shape is Shape.MATRICES:
        return len(ticks) > 0
    default = field.absent_mark if field.default is None else field.default / _unit(shop, field)
    return bool(ticks.min().item() != default or ticks.max().item() != default)


def read_back(shop: Shop, field: Field) -> tuple[Any, ...] | None:
    """The field as nested tuples in the user's units, or None where the shop lacks it."""
    partner_is_used = field.partner is not None and is_used(shop, fields.BY_KEY[field.partner])
    if not (field.reads_back_unused or partner_is_used or is_used(shop, field)):
        return None
    ticks = getattr(shop, field.key)
    unit = _unit(shop, field)
    match field.shape:
        case Shape.BY_JOB:
            return _row(ticks, unit, field)
        case Shape.BETWEEN_STAGES:
            return _row(ticks[1:], unit, field)
        case Shape.BY_OPERATION:
            return _table(shop, ticks, unit, field)
        case Shape.MATRICES:
            return _matrices(shop, ticks, unit, field)
        case Shape.SPANS:
            return _spans(shop, ticks, unit, field)
    assert_never(field.shape)


def _unit(shop: Shop, field: Field) -> Fraction:
    return shop.tick if field.is_time else shop.weight_unit


def _row(ticks: Ints, unit: Fraction, field: Field) -> tuple[Any, ...]:
    """Numbers in the user's units, with None for each mark of an absent one."""
    if unit == 1 and ticks.min(initial=0) >= 0 and ticks.max(initial=0) < NEVER:
        return tuple(ticks.tolist())
    mark = field.absent_mark if field.default is None else None
    return tuple(None if tick == mark else to_user(tick, unit) for tick in ticks.tolist())


def _table(shop: Shop, ticks: Ints, unit: Fraction, field: Field) -> tuple[Any, ...]:
    """[job][stage]: a number at a stage whose machines are alike, and otherwise one for each machine."""
    columns = []
    for stage in range(shop.stages):
        part = ticks[:, shop.machines_of(stage)]
        alike = (part == part[:, :1]).all()
        columns.append(
            _row(part[:, 0], unit, field) if alike else [_machines(cells, unit, field) for cells in part]
        )
    return tuple(zip(*columns, strict=True))


def _machines(ticks: Ints, unit: Fraction, field: Field) -> tuple[Any, ...] | None:
    """One job's entries for a stage's machines, or None if the job skips the stage."""
    return None if field.required and (ticks == field.absent_mark).all() else _row(ticks, unit, field)


def _spans(shop: Shop, ticks: Ints, unit: Fraction, field: Field) -> tuple[Any, ...]:
    """[stage]: None, the spans that its machines share, or those of each machine."""
    lists = [tuple(_row(span, unit, field) for span in own if span[0] < span[1]) for own in ticks]
    stages = [tuple(lists[machine] for machine in shop.machines_of(stage)) for stage in range(shop.stages)]
    return tuple((own[0] or None) if len(set(own)) == 1 else own for own in stages)


def _matrices(shop: Shop, ticks: Ints, unit: Fraction, field: Field) -> tuple[Any, ...]:
    """[stage]: None, the matrix that its machines share, or one for each machine."""
    return by_stage(shop, [tuple(_row(after, unit, field) for after in matrix) for matrix in ticks])


def by_stage(shop: Shop, matrices: list[Any]) -> tuple[Any, ...]:
    """Put something for each of the shop's matrices into the shape of the field `setups`."""
    stages = []
    for stage in range(shop.stages):
        used = shop.setup_matrix[shop.machines_of(stage)].tolist()
        entries = tuple(matrices[matrix] if matrix >= 0 else None for matrix in used)
        stages.append(entries[0] if len(set(used)) == 1 else entries)
    return tuple(stages)
