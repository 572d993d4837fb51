"""`Instance`: a shop in the user's names and units, validated once."""

import copy
import dataclasses
import math
import os
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from flowshop.instances import fields, limits, unscaling
from flowshop.instances.arrays import INELIGIBLE, NEVER
from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.flows import BUFFERED, FLOWS
from flowshop.instances.objectives import MAKESPAN, OBJECTIVES
from flowshop.instances.shop import Shop
from flowshop.instances.units import EXACT_DECIMALS, ROUNDED_DECIMALS, Scale, find_scale

KEYS = (
    "name",
    "objective",
    "flow",
    "permutation",
    "jobs",
    "stages",
    "machines",
    "processing",
    "setups",
    "initial_setups",
    "release",
    "due",
    "weight",
    "transfer",
    "deterioration_date",
    "deterioration_penalty",
)


class Instance:
    """A flow shop. The keywords are the keys of the JSON format, and take lists or numpy arrays.

    An instance cannot be changed. Each field reads back as nested tuples in the user's units, or as
    None where the shop lacks it. `notices` says what had to be rounded.
    """

    name: str
    notices: tuple[str, ...]
    _shop: Shop

    def __init__(
        self,
        processing: Any,
        *,
        name: str | None = None,
        jobs: Any = None,
        stages: Any = None,
        machines: Any = None,
        setups: Any = None,
        initial_setups: Any = None,
        release: Any = None,
        due: Any = None,
        weight: Any = None,
        transfer: Any = None,
        deterioration_date: Any = None,
        deterioration_penalty: Any = None,
        objective: str | None = None,
        flow: str | None = None,
        permutation: bool | None = None,
    ) -> None:
        if (deterioration_date is None) != (deterioration_penalty is None):
            raise InputError("deterioration_date and deterioration_penalty go together: one is missing")
        tables = {
            "processing": processing,
            "initial_setups": initial_setups,
            "deterioration_date": deterioration_date,
            "deterioration_penalty": deterioration_penalty,
        }
        read = fields.Fields(processing, jobs, stages, machines)
        read.count_machines(tables, setups)
        times = {key: read.table(table, key, required=key == "processing") for key, table in tables.items()}
        times["release"] = read.by_job(release, "release", 0)
        times["due"] = read.by_job(due, "due", math.nan)
        times["transfer"] = read.transfer(transfer)
        weights = read.by_job(weight, "weight", 1)
        matrices, setup_matrix = read.setups(setups)

        time_scale, weight_scale = find_scale([*times.values(), *matrices]), find_scale([weights])
        setup_ticks = np.empty((len(matrices), len(read.jobs), len(read.jobs)), np.int64)
        for i, matrix in enumerate(matrices):
            setup_ticks[i] = time_scale.ticks(matrix)
        absent = {"processing": INELIGIBLE, "due": NEVER, "deterioration_date": NEVER}
        shop = Shop(
            job_names=read.jobs,
            stage_names=read.stages,
            first_machine=read.first_machine,
            setups=setup_ticks,
            setup_matrix=setup_matrix,
            weight=weight_scale.ticks(weights),
            objective=MAKESPAN,
            flow=BUFFERED,
            permutation=max(read.machines) == 1,
            tick=time_scale.unit,
            weight_unit=weight_scale.unit,
            **{key: time_scale.ticks(numbers, absent.get(key, 0)) for key, numbers in times.items()},
        )
        shop = _with_rules(shop, objective, flow, permutation)
        if shop.horizon * time_scale.divisor > limits.HORIZON:
            raise InputError("the times add up to more than 15 digits: use a larger unit or fewer decimals")
        vars(self).update(
            name="shop" if name is None else fields.name(name, "name"),
            notices=(*_rounding("times", time_scale), *_rounding("weights", weight_scale)),
            _shop=shop,
        )

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some fields changed, such as `replace(flow="no-wait")`."""
        for key in changes:
            choose("field", key, KEYS)
        if changes.keys() - {"objective", "flow", "permutation"}:
            return Instance(**self.to_dict() | changes)
        other = copy.copy(self)
        vars(other)["_shop"] = _with_rules(self._shop, **changes)
        return other

    def to_dict(self) -> dict[str, Any]:
        """The keywords that build this instance again, without the absent ones."""
        return {key: value for key in KEYS if (value := getattr(self, key)) is not None}

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the instance, in the format that the suffix names."""
        from flowshop.instances.formats import write_instance

        write_instance(self, path)

    @property
    def jobs(self) -> tuple[str, ...]:
        return self._shop.job_names

    @property
    def stages(self) -> tuple[str, ...]:
        return self._shop.stage_names

    @property
    def machines(self) -> tuple[int, ...]:
        return tuple(np.diff(self._shop.first_machine).tolist())

    @property
    def objective(self) -> str:
        return self._shop.objective.name

    @property
    def flow(self) -> str:
        return self._shop.flow.name

    @property
    def permutation(self) -> bool:
        return self._shop.permutation

    @cached_property
    def processing(self) -> tuple[Any, ...]:
        return unscaling.table(self._shop, self._shop.processing)

    @cached_property
    def setups(self) -> tuple[Any, ...] | None:
        return unscaling.setups(self._shop) if self._shop.has_setups else None

    @cached_property
    def initial_setups(self) -> tuple[Any, ...] | None:
        shop = self._shop
        return unscaling.table(shop, shop.initial_setups) if shop.initial_setups.any() else None

    @cached_property
    def release(self) -> tuple[float, ...]:
        return unscaling.row(self._shop.release, self._shop.tick)

    @cached_property
    def due(self) -> tuple[float | None, ...] | None:
        return unscaling.row(self._shop.due, self._shop.tick) if self._shop.due.min() < NEVER else None

    @cached_property
    def weight(self) -> tuple[float, ...]:
        return unscaling.row(self._shop.weight, self._shop.weight_unit)

    @cached_property
    def transfer(self) -> tuple[float, ...]:
        return unscaling.row(self._shop.transfer[1:], self._shop.tick)

    @cached_property
    def deterioration_date(self) -> tuple[Any, ...] | None:
        shop = self._shop
        given = shop.deterioration_date.min() < NEVER or shop.deterioration_penalty.any()
        return unscaling.table(shop, shop.deterioration_date) if given else None

    @cached_property
    def deterioration_penalty(self) -> tuple[Any, ...] | None:
        shop = self._shop
        return unscaling.table(shop, shop.deterioration_penalty) if self.deterioration_date else None

    def __setattr__(self, key: str, value: object = None) -> NoReturn:
        raise AttributeError(f"an Instance cannot be changed: use replace({key}=...)")

    __delattr__ = __setattr__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.name, self.jobs, self.stages))

    def __repr__(self) -> str:
        size = f"{len(self.jobs)} jobs, {len(self.stages)} stages"
        return f"<Instance {self.name}: {size}, {self.objective}, {self.flow}>"


def in_ticks(instance: Instance) -> Shop:
    """The integer form of an instance. Not public."""
    return instance._shop


def with_notices(instance: Instance, notices: list[str]) -> Instance:
    """Add what a reader has to say to the instance that it has just built. Not public."""
    vars(instance)["notices"] = (*notices, *instance.notices)
    return instance


def _with_rules(
    shop: Shop, objective: str | None = None, flow: str | None = None, permutation: bool | None = None
) -> Shop:
    """Set those of the three that are given, and refuse what does not combine."""
    if permutation is not None and not isinstance(permutation, bool | np.bool_):
        raise InputError(f"permutation: expected true or false, found {shown(permutation)}")
    shop = dataclasses.replace(
        shop,
        objective=shop.objective
        if objective is None
        else OBJECTIVES[choose("objective", objective, OBJECTIVES)],
        flow=shop.flow if flow is None else FLOWS[choose("flow", flow, FLOWS)],
        permutation=shop.permutation if permutation is None else bool(permutation),
    )
    if shop.machines > shop.stages and (shop.permutation or shop.flow != BUFFERED):
        stage = int(np.diff(shop.first_machine).argmax())
        rule = "permutation" if shop.flow == BUFFERED else f"the {shop.flow} flow"
        found = f"stage {shop.stage_names[stage]} has {len(shop.machines_of(stage))}"
        raise InputError(f"{rule} needs one machine a stage, and {found}")
    if shop.flow != BUFFERED and not shop.permutation:
        raise InputError(f"the {shop.flow} flow needs permutation to be true")
    if shop.flow != BUFFERED and shop.deteriorates:
        raise InputError(f"the {shop.flow} flow cannot be combined with deterioration")
    limits.require_value(shop.costs.ceiling(shop.horizon))
    return shop


def _rounding(what: str, scale: Scale) -> list[str]:
    if not scale.rounded:
        return []
    before, after = scale.rounded
    return [
        f"{what} with more than {EXACT_DECIMALS} decimals were rounded, to {ROUNDED_DECIMALS} unless the "
        f"rest was float noise: {before!r} became {after!r}"
    ]
