"""`InstanceData`: a shop in the user's names and units, validated once. It knows nothing of files."""

import copy
import dataclasses
from typing import Any, Generic, NoReturn, Self, TypeVar, cast

import numpy as np

from flowshop.instances import fields, limits, unscaling, validation
from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.flows import BUFFERED, FLOWS
from flowshop.instances.objectives import MAKESPAN, OBJECTIVES
from flowshop.instances.shop import Shop
from flowshop.instances.units import EXACT_DECIMALS, ROUNDED_DECIMALS, Scale, find_scale

DEFAULT_OBJECTIVE = MAKESPAN
DEFAULT_FLOW = BUFFERED

Value = TypeVar("Value")


class _ReadBack(Generic[Value]):
    """The attribute of a field: it is worked out from the shop in ticks on first use, and then kept."""

    def __set_name__(self, owner: type, key: str) -> None:
        self.field = fields.BY_KEY[key]

    def __get__(self, instance: "InstanceData | None", owner: type | None = None) -> Value:
        if instance is None:
            return cast(Value, self)
        value = unscaling.read_back(instance._shop, self.field)
        vars(instance)[self.field.key] = value
        return cast(Value, value)


class InstanceData:
    """All of `Instance` but `write`."""

    name: str
    notices: tuple[str, ...]
    _shop: Shop

    processing = _ReadBack[tuple[Any, ...]]()
    setups = _ReadBack[tuple[Any, ...] | None]()
    initial_setups = _ReadBack[tuple[Any, ...] | None]()
    release = _ReadBack[tuple[float, ...]]()
    due = _ReadBack[tuple[float | None, ...] | None]()
    weight = _ReadBack[tuple[float, ...]]()
    transfer = _ReadBack[tuple[float, ...]]()
    deterioration_date = _ReadBack[tuple[Any, ...] | None]()
    deterioration_penalty = _ReadBack[tuple[Any, ...] | None]()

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
        keywords = locals()
        values = {field.key: keywords[field.key] for field in fields.FIELDS}
        reader = validation.FieldReader(values, jobs, stages, machines)
        shop, time_scale, weight_scale = _scaled_shop(reader)
        shop = _with_rules(shop, objective, flow, permutation)
        if shop.horizon * time_scale.divisor > limits.HORIZON:
            raise InputError("the times add up to more than 15 digits: use a larger unit or fewer decimals")
        vars(self).update(
            name="shop" if name is None else validation.name(name, "name"),
            notices=(*_rounding_notices("times", time_scale), *_rounding_notices("weights", weight_scale)),
            _shop=shop,
        )

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, such as `replace(flow="no-wait")`."""
        for key in changes:
            choose("field", key, fields.KEYS)
        if changes.keys() - set(fields.RULES):
            return type(self)(**self.to_dict() | changes)
        other = copy.copy(self)
        vars(other)["_shop"] = _with_rules(self._shop, **changes)
        return other

    def to_dict(self) -> dict[str, Any]:
        """The keywords that build this instance again, without the absent ones."""
        return {key: value for key in fields.KEYS if (value := getattr(self, key)) is not None}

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

    def __setattr__(self, key: str, value: object = None) -> NoReturn:
        raise AttributeError(f"an Instance cannot be changed: use replace({key}=...)")

    __delattr__ = __setattr__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, InstanceData) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.name, self.jobs, self.stages))

    def __repr__(self) -> str:
        size = f"{len(self.jobs)} jobs, {len(self.stages)} stages"
        return f"<Instance {self.name}: {size}, {self.objective}, {self.flow}>"


def _scaled_shop(reader: validation.FieldReader) -> tuple[Shop, Scale, Scale]:
    """The shop in whole ticks under the default rules, and the scales of its times and of its weights."""
    numbers = {
        field: reader.read(field) for field in fields.FIELDS if field.shape is not fields.Shape.MATRICES
    }
    matrices, setup_matrix = reader.setups()
    time_scale = find_scale([*(array for field, array in numbers.items() if field.is_time), *matrices])
    weight_scale = find_scale(array for field, array in numbers.items() if not field.is_time)

    arrays: dict[str, Any] = {}
    for field, array in numbers.items():
        scale = time_scale if field.is_time else weight_scale
        arrays[field.key] = scale.ticks(array, field.absent_mark)
    setups = np.empty((len(matrices), len(reader.jobs), len(reader.jobs)), np.int64)
    for index, matrix in enumerate(matrices):
        setups[index] = time_scale.ticks(matrix)
    shop = Shop(
        job_names=reader.jobs,
        stage_names=reader.stages,
        first_machine=reader.first_machine,
        setups=setups,
        setup_matrix=setup_matrix,
        objective=DEFAULT_OBJECTIVE,
        flow=DEFAULT_FLOW,
        permutation=max(reader.machines) == 1,
        tick=time_scale.unit,
        weight_unit=weight_scale.unit,
        **arrays,
    )
    return shop, time_scale, weight_scale


def _with_rules(
    shop: Shop, objective: str | None = None, flow: str | None = None, permutation: bool | None = None
) -> Shop:
    """Set those of the three that are given, and refuse what does not combine."""
    if permutation is not None and not isinstance(permutation, bool | np.bool_):
        raise InputError(f"permutation: expected true or false, found {shown(permutation)}")
    if objective is not None:
        shop = dataclasses.replace(shop, objective=OBJECTIVES[choose("objective", objective, OBJECTIVES)])
    if flow is not None:
        shop = dataclasses.replace(shop, flow=FLOWS[choose("flow", flow, FLOWS)])
    if permutation is not None:
        shop = dataclasses.replace(shop, permutation=bool(permutation))
    if shop.machines > shop.stages and (shop.permutation or not shop.flow.is_free):
        stage = int(np.diff(shop.first_machine).argmax())
        rule = "permutation" if shop.flow.is_free else f"the {shop.flow} flow"
        found = f"stage {shop.stage_names[stage]} has {len(shop.machines_of(stage))}"
        raise InputError(f"{rule} needs one machine a stage, and {found}")
    if not shop.flow.is_free and not shop.permutation:
        raise InputError(f"the {shop.flow} flow needs permutation to be true")
    if not shop.flow.is_free and shop.deteriorates:
        raise InputError(f"the {shop.flow} flow cannot be combined with deterioration")
    limits.require_value(shop.costs.ceiling(shop.horizon))
    return shop


def _rounding_notices(what: str, scale: Scale) -> list[str]:
    """What to tell the user if numbers of this kind had to be rounded."""
    if not scale.rounded:
        return []
    before, after = scale.rounded
    return [
        f"{what} with more than {EXACT_DECIMALS} decimals were rounded, to {ROUNDED_DECIMALS} unless the "
        f"rest was float noise: {before!r} became {after!r}"
    ]
