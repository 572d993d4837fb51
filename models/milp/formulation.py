"""What both MILPs are built from. Indices are numbers from 1, so that any name is safe in a model file."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from flowshop.instances.shop import Shop
from flowshop.models.solvers.exact import Queues, Start, Windows

Index = tuple[int, ...]  # counting from 0
Family = dict[Index, Any]


class Formulation(ABC):
    """Every variable starts at its value in `hint`. A tick is `tick` long in the model, and weights are
    multiplied by `weight`."""

    def __init__(
        self,
        shop: Shop,
        windows: Windows,
        hint: Start,
        tick: Fraction,
        weight: Fraction,
        pulse: Callable[[], None],
    ) -> None:
        self.shop, self.windows, self.hint, self.tick, self.weight, self.pulse = (
            shop,
            windows,
            hint,
            tick,
            weight,
            pulse,
        )
        self.model = pyo.ConcreteModel("flowshop")
        self.build()

    @abstractmethod
    def build(self) -> None: ...

    @abstractmethod
    def queues(self) -> Queues:
        """Each machine's jobs, by the variables' present values."""

    @abstractmethod
    def by_job(self) -> tuple[Family, Family, Family]:
        """Variables for start and end [job, stage], and for running on [job, machine]."""

    def binaries(self, name: str, hints: Mapping[Index, Any]) -> Family:
        return self._variables(name, pyo.Binary, {index: (0, 1, int(hint)) for index, hint in hints.items()})

    def times(self, name: str, ranges: Mapping[Index, tuple[Any, Any, Any]]) -> Family:
        """Continuous variables, from (least, most, hint) in ticks."""
        scaled = {index: tuple(self.time(ticks) for ticks in entry) for index, entry in ranges.items()}
        return self._variables(name, pyo.Reals, scaled)

    def time(self, ticks: Any) -> float:
        return int(ticks) * self.tick.numerator / self.tick.denominator

    def weight_of(self, job: int) -> float:
        return float(self.shop.weight.item(job) * self.weight)

    def total(self, terms: Iterable[tuple[Any, Any]]) -> Any:
        """The sum of ticks × variable."""
        return LinearExpression(
            [MonomialTermExpression((self.time(ticks), var)) for ticks, var in terms if ticks]
        )

    def require(self, name: str, constraint: Any) -> None:
        self.pulse()
        if self.model.component(name) is None:
            self.model.add_component(name, pyo.ConstraintList())
        self.model.component(name).add(constraint)

    def minimise(self, expression: Any) -> None:
        self.model.objective = pyo.Objective(expr=expression)

    def _variables(self, name: str, domain: Any, ranges: Mapping[Index, tuple[float, ...]]) -> Family:
        component = pyo.Var([tuple(i + 1 for i in index) for index in ranges], domain=domain)
        self.model.add_component(name, component)
        family = dict(zip(ranges, component.values(), strict=True))
        for index, (least, most, hint) in ranges.items():
            self.pulse()
            family[index].bounds = least, most
            family[index].set_value(hint, skip_validation=True)
        return family
