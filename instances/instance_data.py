"""`InstanceData`: a shop in the user's names and units, validated once. It knows nothing of files."""

import copy
import dataclasses
import math
from typing import Any, Generic, NoReturn, Self, TypeVar, cast

import numpy as np

from flowshop.instances import fields, job_labels, limits, traits, unscaling, validation, working_hours
from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.flows import BUFFERED, FLOWS
from flowshop.instances.objectives import MAKESPAN, OBJECTIVES
from flowshop.instances.shifts import Shift, read_shifts
from flowshop.instances.shop import Shop
from flowshop.instances.units import EXACT_DECIMALS, ROUNDED_DECIMALS, Scale, find_scale
from flowshop.instances.wall_clock import DAY_SECONDS, WallClock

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
    family: tuple[str, ...] | None = None
    families: tuple[str, ...] | None = None
    family_setups: tuple[Any, ...] | None = None  # then `setups` gives the same by job, made on first use
    _carried: dict[str, tuple[str | float | None, ...]]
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
    downtime = _ReadBack[tuple[Any, ...] | None]()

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
        downtime: Any = None,
        resumable: Any = None,
        origin: Any = None,
        time_unit: str | None = None,
        shifts: Any = None,
        family: Any = None,
        families: Any = None,
        family_setups: Any = None,
        carried: Any = None,
        objective: str | None = None,
        flow: str | None = None,
        permutation: bool | None = None,
    ) -> None:
        keywords = locals()
        values = {field.key: keywords[field.key] for field in fields.FIELDS} | {
            "family_setups": family_setups
        }
        clock = working_hours.read_wall_clock(origin, time_unit, has_shifts=bool(shifts))
        reader = validation.FieldReader(values, jobs, stages, machines, clock)
        changeovers = job_labels.read_setups(reader, family, families)
        stated, time_scale, weight_scale = _scaled_shop(
            reader, changeovers, clock, read_shifts(shifts, reader.stages, reader.machines)
        )
        stated = dataclasses.replace(
            stated, time_unit=time_unit, resumable=working_hours.read_resumable(resumable, reader.stages)
        )
        shop, notices = working_hours.where_operations_fit(stated)
        if shop is not stated:  # the field stays as the user gave it
            vars(self)["processing"] = unscaling.read_back(stated, fields.BY_KEY["processing"])
        shop = _with_rules(shop, objective, flow, permutation)
        if shop.horizon * time_scale.divisor > limits.HORIZON:
            raise InputError("the times add up to more than 15 digits: use a larger unit or fewer decimals")
        working_hours.require_few_pauses(shop)
        notices += _rounding_notices("times in seconds" if clock else "times", time_scale)
        notices += _rounding_notices("weights", weight_scale)
        vars(self).update(
            name="shop" if name is None else validation.name(name, "name"),
            notices=tuple(notices),
            _shop=shop,
            _carried=job_labels.read_carried(carried, reader.jobs),
        )
        if grouped := changeovers.families:  # they stay as given, also the setups that no job needs
            as_given = unscaling.by_stage(shop, changeovers.as_tuples())
            vars(self).update(family=grouped.of_job, families=grouped.names, family_setups=as_given)

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, such as `replace(flow="no-wait")`."""
        for key in changes:
            choose("field", key, fields.KEYS)
        if changes.keys() - set(fields.RULES):
            kept = self.to_dict()
            if changes.get("family_setups") is not None:  # either kind of setups replaces the other
                kept["setups"] = None
            elif changes.keys() & {"setups", "family_setups"} and self.family_setups:
                kept |= dict.fromkeys(fields.FAMILY_KEYS)
            return type(self)(**kept | changes)
        other = copy.copy(self)
        vars(other)["_shop"] = _with_rules(self._shop, **changes)
        return other

    def to_dict(self) -> dict[str, Any]:
        """The keywords that build this instance again, without the absent ones."""
        keys = [key for key in fields.KEYS if not (key == "setups" and self.family_setups)]
        return {key: value for key in keys if (value := getattr(self, key)) is not None}

    @property
    def carried(self) -> dict[str, tuple[str | float | None, ...]] | None:
        return dict(self._carried) or None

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
    def resumable(self) -> tuple[bool, ...] | None:
        return None if all(self._shop.resumable) else self._shop.resumable

    @property
    def origin(self) -> str | None:
        return self._shop.origin.isoformat() if self._shop.origin else None

    @property
    def time_unit(self) -> str | None:
        return self._shop.time_unit

    @property
    def shifts(self) -> tuple[dict[str, Any], ...] | None:
        return tuple(shift.to_dict(self.stages) for shift in self._shop.shifts) or None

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


def in_ticks(instance: InstanceData) -> Shop:
    """The integer form of an instance. Not public."""
    return instance._shop


def _scaled_shop(
    reader: validation.FieldReader,
    changeovers: job_labels.Setups,
    clock: WallClock | None,
    shifts: tuple[Shift, ...],
) -> tuple[Shop, Scale, Scale]:
    """The shop in whole ticks under the default rules, and the scales of its times and of its weights.

    With a wall clock, times are scaled in seconds: 6:20 is exact there, and has no end of decimals in hours.
    """
    numbers = {
        field: reader.read(field) for field in fields.FIELDS if field.shape is not fields.Shape.MATRICES
    }
    matrices, setup_family = changeovers.matrices, None
    if changeovers.families:
        matrices, setup_family = changeovers.families.in_use(matrices)
    unit_seconds = clock.unit_seconds if clock else 1
    if unit_seconds > 1:
        numbers |= {field: array * unit_seconds for field, array in numbers.items() if field.is_time}
        matrices = [matrix.astype(float) * unit_seconds for matrix in matrices]
    times = [*(array for field, array in numbers.items() if field.is_time), *matrices]
    if clock and shifts:  # every shift must begin and end on a tick
        edges = [edge - clock.seconds_into_week for shift in shifts for edge in (shift.begin, shift.end)]
        times.append(np.array([math.gcd(DAY_SECONDS, *edges)]))
    time_scale = find_scale(times)
    weight_scale = find_scale(array for field, array in numbers.items() if not field.is_time)

    arrays: dict[str, Any] = {}
    for field, array in numbers.items():
        scale = time_scale if field.is_time else weight_scale
        arrays[field.key] = scale.ticks(array, field.absent_mark)
    arrays["downtime"] = working_hours.merged_spans(arrays["downtime"])
    size = len(matrices[0] if matrices else reader.jobs)
    setups = np.empty((len(matrices), size, size), np.int64)
    for index, matrix in enumerate(matrices):
        setups[index] = time_scale.ticks(matrix)
    shop = Shop(
        job_names=reader.jobs,
        stage_names=reader.stages,
        first_machine=reader.first_machine,
        setup_times=setups,
        setup_family=setup_family,
        setup_matrix=changeovers.of_machine,
        resumable=(True,) * len(reader.stages),
        origin=clock.origin if clock else None,
        time_unit=clock.unit if clock else None,
        shifts=shifts,
        objective=DEFAULT_OBJECTIVE,
        flow=DEFAULT_FLOW,
        permutation=max(reader.machines) == 1,
        tick=time_scale.unit / unit_seconds,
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
    if not shop.flow.is_free and not traits.always_working(shop):
        raise InputError(
            f"the {shop.flow} flow cannot be combined with shifts or downtime: use the buffered flow"
        )
    if not shop.flow.machines_may_idle and not traits.full_routes(shop):
        raise InputError(f"the {shop.flow} flow cannot be combined with skipped stages")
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
