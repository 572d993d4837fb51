"""A problem's fingerprint: equal for shops whose schedules have the same values, whatever they are called."""

import hashlib
import json
from collections.abc import Iterator

import numpy as np

from flowshop.instances import unscaling
from flowshop.instances.arrays import Ints
from flowshop.instances.fields import FIELDS, Shape
from flowshop.instances.shop import Shop

LETTERS = 16  # 64 bits: no two shops that anyone will try share them by chance
_IN_THE_COSTS = "due", "weight"  # they count only as far as the objective looks at them


def fingerprint(shop: Shop) -> str:
    """A digest of the numbers and rules, without names, the jobs' order and what the objective ignores.

    Journals and the table of best known values hold it, so it must never change. A new field counts only
    in the shops that use it.
    """
    used = [field for field in FIELDS if field.key not in _IN_THE_COSTS and unscaling.is_used(shop, field)]
    by_job = [field for field in used if field.shape in (Shape.BY_JOB, Shape.BY_OPERATION)]
    costs = shop.costs
    rows = np.column_stack([costs.date, costs.rate, costs.lump, *(getattr(shop, own.key) for own in by_job)])
    order = np.lexsort(rows.T)

    rules = shop.objective.name, shop.flow.name, shop.permutation, shop.tick, shop.value_unit, shop.resumable
    shifts = (shop.origin, shop.time_unit, [*map(tuple, shop.shifts)]) if shop.shifts else None
    words = rules, shifts, shop.jobs, shop.first_machine.tolist(), [field.key for field in used]
    digest = hashlib.sha256(json.dumps(words, default=str).encode())
    digest.update(as_bytes(rows[order]))
    for field in used:
        if field.shape is Shape.MATRICES:
            for machine in range(shop.machines):
                for row in _setups_in_order(shop, machine, order):
                    digest.update(as_bytes(row))
        elif field not in by_job:
            digest.update(as_bytes(getattr(shop, field.key)))
    return digest.hexdigest()[:LETTERS]


def as_bytes(array: Ints) -> memoryview:
    """The same bytes on every kind of processor."""
    return np.ascontiguousarray(array, "<i8").data


def _setups_in_order(shop: Shop, machine: int, order: Ints) -> Iterator[Ints]:
    """Row by row. No job follows itself, so what a file has on the diagonal does not count."""
    matrix = shop.setup_matrix.item(machine)
    for place, job in enumerate(order.tolist()):
        row = shop.setups_after(job, matrix)[order] if matrix >= 0 else np.zeros_like(order)
        row[place] = 0
        yield row
