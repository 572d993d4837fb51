"""What both MILPs are built from. Indices are numbers from 1, so that any name is safe in a model file."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from flowshop.instances.costs import Cap, Costs
from flowshop.instances.shop import Shop
from flowshop.models.milp.scaling import value_unit
from flowshop.models.solvers.exact import Queues, Start, Windows, value_name

Index = tuple[int, ...]  # counting from 0
Family = dict[Index, Any]

CAP_SLACK = Fraction(1, 2)  # values are whole, so it lets no schedule in, and keeps tolerances from mattering


class End(NamedTuple):
    """One way in which a job can end. A job's cost is the sum of those of its ways."""

    job: int
    time: Any  # a variable, which is 0 unless this way is chosen
    chosen: Any  # a binary variable, or 1
    least: int  # in ticks, if it is chosen
    most: int
    hint: int


class Formulation(ABC):
    """Every variable starts at its value in `hint`.

    In the model, a tick is `tick` long and a unit of the shop's value counts `unit`.
    """

    cost_rows: str  # the name of the rows that tie a job's tardiness to its end

    def __init__(
        self,
        shop: Shop,
        windows: Windows,
        hint: Start,
        tick: Fraction,
        unit: Fraction,
        check_time: Callable[[], None],
    ) -> None:
        self.shop = shop
        self.windows = windows
        self.hint = hint
        self.tick = tick
        self.check_time = check_time
        self.model = pyo.ConcreteModel("flowshop")
        self.add_rules()
        value = self._sum(shop.costs, unit) if shop.costs.is_sum else self.greatest_cost()
        self.model.objective = pyo.Objective(expr=value)
        if shop.cap:
            self.add_cap(shop.cap)

    @abstractmethod
    def add_rules(self) -> None:
        """Add the variables and constraints of a schedule."""

    @abstractmethod
    def greatest_cost(self) -> Any:
        """Add a variable that is at least every job's cost, and return it."""

    @property
    @abstractmethod
    def ends(self) -> Mapping[Index, End]:
        """The ways in which the jobs can end, for a sum of costs."""

    @abstractmethod
    def queues(self) -> Queues:
        """Each machine's jobs, by the variables' present values."""

    @abstractmethod
    def by_job(self) -> tuple[Family, Family, Family]:
        """Variables for start and end [job, stage], and for running on [job, machine]."""

    def add_cap(self, cap: Cap) -> None:
        """Keep a sum within its cap. The windows hold each job's deadline, and so the greatest cost."""
        if cap.costs.is_sum:
            unit = value_unit(cap.costs, self.tick)
            self.require("cap", self._sum(cap.costs, unit, "cap_") <= float((cap.value + CAP_SLACK) * unit))

    def binaries(self, name: str, hints: Mapping[Any, Any]) -> Family:
        """Binary variables, from their hints."""
        return self._variables(name, pyo.Binary, {index: (0, 1, int(hint)) for index, hint in hints.items()})

    def reals(self, name: str, ranges: Mapping[Any, tuple[float, ...]]) -> Family:
        """Continuous variables, from (least, most, hint)."""
        return self._variables(name, pyo.Reals, ranges)

    def times(self, name: str, ranges: Mapping[Any, tuple[Any, Any, Any]]) -> Family:
        """Continuous variables, from (least, most, hint) in ticks."""
        return self.reals(name, {index: tuple(map(self.time, entry)) for index, entry in ranges.items()})

    def operation_times(self) -> tuple[Family, Family]:
        """Variables for start and end [job, stage], within their windows."""
        windows, hint = self.windows, self.hint
        operations = [(job, stage) for job, route in enumerate(self.shop.routes) for stage in route]
        starts = {at: (windows.first_start[at], windows.last_start[at], hint.start[at]) for at in operations}
        ends = {at: (windows.first_end[at], windows.last_end[at], hint.end[at]) for at in operations}
        return self.times("start", starts), self.times("end", ends)

    def value_variable(self) -> Any:
        """A variable for the greatest cost, which is a time."""
        most = self.shop.costs.value(self.windows.last_end[:, -1])
        return self.times(value_name(self.shop), {(0,): (0, most, self.hint.value)})[0,]

    def time(self, ticks: Any) -> float:
        """Ticks in the model's unit."""
        return int(ticks) * self.tick.numerator / self.tick.denominator

    def total(self, terms: Iterable[tuple[Any, Any]]) -> Any:
        """The sum of ticks × variable."""
        return _linear((self.time(ticks), variable) for ticks, variable in terms if ticks)

    def require(self, name: str, constraint: Any) -> None:
        """Add a row to the list of that name."""
        self.check_time()
        if self.model.component(name) is None:
            self.model.add_component(name, pyo.ConstraintList())
        self.model.component(name).add(constraint)

    def _sum(self, costs: Costs, unit: Fraction, prefix: str = "") -> Any:
        """The sum of the jobs' costs. The names of its variables and rows begin with `prefix`."""
        terms = []
        if costs.rate.any() or not costs.lump.any():  # even a sum of nothing needs a variable
            tardiness = self._tardiness(costs, prefix)
            per_time = [float(rate * unit / self.tick) for rate in costs.rate.tolist()]
            terms += [(per_time[end.job], tardiness[at]) for at, end in self.ends.items()]
        if costs.lump.any():
            tardy = self._tardy(costs, prefix)
            terms += [(float(costs.lump.item(end.job) * unit), tardy[at]) for at, end in self.ends.items()]
        return _linear(terms)

    def _tardiness(self, costs: Costs, prefix: str) -> Family:
        """Variables that are at least the time from a job's date to its end."""
        dates = costs.date.tolist()
        ranges = {
            at: (0, end.most - min(0, dates[end.job]), max(0, end.hint - dates[end.job]))
            for at, end in self.ends.items()
        }
        tardiness = self.times(f"{prefix}cost", ranges)
        for at, end in self.ends.items():
            date = self.time(min(dates[end.job], end.most))
            self.require(prefix + self.cost_rows, tardiness[at] >= end.time - date * end.chosen)
        return tardiness

    def _tardy(self, costs: Costs, prefix: str) -> Family:
        """Binaries that are 1 if a job ends after its date."""
        dates = costs.date.tolist()
        hints = {at: end.hint > dates[end.job] for at, end in self.ends.items()}
        tardy = self.binaries(f"{prefix}tardy", hints)
        for at, end in self.ends.items():
            date = dates[end.job]
            if date < end.least:
                self.require(f"{prefix}surely_tardy", tardy[at] >= end.chosen)
            elif date < end.most:
                overdue = self.time(end.most - date) * tardy[at]
                self.require(f"{prefix}on_time", end.time <= self.time(date) * end.chosen + overdue)
        return tardy

    def _variables(self, name: str, domain: Any, ranges: Mapping[Any, tuple[float, ...]]) -> Family:
        component = pyo.Var([tuple(i + 1 for i in index) for index in ranges], domain=domain)
        self.model.add_component(name, component)
        family = dict(zip(ranges, component.values(), strict=True))
        for index, (least, most, hint) in ranges.items():
            self.check_time()
            family[index].bounds = least, most
            family[index].set_value(hint, skip_validation=True)
        return family


def _linear(terms: Iterable[tuple[float, Any]]) -> Any:
    """The sum of factor × variable, built far faster than by Pyomo's operators."""
    return LinearExpression([MonomialTermExpression(term) for term in terms])
