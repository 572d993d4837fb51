"""What `solve` and `check` find, in the user's names and units. It knows nothing of plans or charts."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from flowshop.instances.formats import json_format
from flowshop.instances.instance import Instance

LEAST_SHOWN_GAP = 0.00005  # a smaller one would be rounded to 0.00%


class Operation(NamedTuple):
    """One job's work at one stage."""

    job: str
    stage: str
    machine: int  # counts from 1 at each stage
    start: float
    end: float


class Progress(NamedTuple):
    """The best value and bound after so many seconds, and the engine that has just moved one of them."""

    seconds: float
    value: float
    bound: float
    source: str

    @property
    def gap(self) -> float:
        return _gap(self.value, self.bound)


class SecondObjective(NamedTuple):
    """The objective that broke ties. Its bound is for the schedules that are as good in the first."""

    objective: str
    value: float
    bound: float

    @property
    def gap(self) -> float:
        return _gap(self.value, self.bound)

    def describe(self) -> str:
        """Its value and how good that is, such as "530 (bound 415, gap 21.70%)"."""
        return _described(self.value, self.bound, self.gap)


class Move(NamedTuple):
    """An operation that has another machine or start than in the old plan."""

    job: str
    stage: str
    old_machine: int
    machine: int
    old_start: float
    start: float


class Changes(NamedTuple):
    """What replanning has made of the old plan."""

    begun: int  # the operations that start before `now`, and so stay as they are
    unmoved: int  # the others that keep their machine and start
    moves: list[Move]
    new_jobs: list[str]
    cancelled_jobs: list[str]


@dataclass(frozen=True, kw_only=True)
class ResultData:
    """All of `Result` but its exports."""

    instance: str
    objective: str
    flow: str
    method: str
    status: str  # "optimal" if the bound equals the value, otherwise "feasible"
    value: float
    bound: float
    gap: float
    then: SecondObjective | None = None  # only if a second objective was asked for
    now: float | None = field(default=None, repr=False)  # the bound is for the schedules with the same past
    changes: Changes | None = field(default=None, repr=False)  # only from replanning
    # [stage, machine]: when its first setup after the past can begin. Only plans and charts need it.
    first_setups: dict[tuple[str, int], float] = field(default_factory=dict, repr=False, compare=False)
    # Only from `check`, which also searches. The optimum lies between `bound` and `best_value`.
    best_value: float | None = field(default=None, repr=False)
    better: Self | None = field(default=None, repr=False)  # the schedule of that value, if it is another
    sequence: list[str] = field(repr=False)
    operations: list[Operation] = field(repr=False)
    history: list[Progress] = field(repr=False)
    seconds: float
    startup_seconds: float = field(repr=False)
    seed: int = field(repr=False)
    threads: int = field(repr=False)
    params: dict[str, Any] = field(repr=False)  # all those of a published algorithm
    iterations: int = field(repr=False)  # of the heuristics, over all threads
    interrupted: bool = field(repr=False)
    notes: list[str] = field(repr=False)
    shop: Instance = field(repr=False, compare=False)  # with the objective and flow that were used

    @property
    def format_version(self) -> int:
        """Of the files that hold it."""
        return json_format.version_of(self.shop) if self.now is None else json_format.PLANT_FORMAT

    def to_dict(self) -> dict[str, Any]:
        """The content of the JSON file."""
        document = {"format": self.format_version} | vars(self)
        del document["shop"]
        document.pop("first_setups", None)
        if self.shop.origin:
            document |= {"origin": self.shop.origin, "time_unit": self.shop.time_unit}
        if self.now is None:
            document.pop("now", None)
        if self.changes is None:
            document.pop("changes", None)
        else:
            moves = [move._asdict() for move in self.changes.moves]
            document["changes"] = self.changes._asdict() | {"moves": moves}
        if self.then is None:
            document.pop("then", None)
        else:
            document["then"] = self.then._asdict()
        if self.best_value is None:
            del document["best_value"], document["better"]
        elif self.better is not None:
            document["better"] = self.better.to_dict()
        document["operations"] = [operation._asdict() for operation in self.operations]
        document["history"] = [step._asdict() for step in self.history]
        return document

    def to_json(self) -> str:
        """The text of the JSON file."""
        return json_format.dump(self.to_dict())

    def headline(self) -> str:
        """One line that says how good the schedule is."""
        line = f"{self.instance}: {self.objective} {_described(self.value, self.bound, self.gap)}"
        if self.then is not None:
            line += f", then {self.then.objective} {self.then.describe()}"
        return line


def percent(gap: float) -> str:
    """A gap as text. One that is not 0 never looks like it."""
    return "under 0.01%" if 0 < gap < LEAST_SHOWN_GAP else f"{gap:.2%}"


def excess(value: float, base: float) -> float:
    """The share by which a value lies above another. Above 0 it is infinite."""
    if value == base:
        return 0.0
    return (value - base) / base if base else math.inf


def above_optimal(value: float, best_value: float, bound: float) -> str:
    """How far a value lies above an optimum between `bound` and `best_value`, in words."""
    if not best_value:  # no percentage of 0 says anything
        return f"{value}, as the optimum is 0"
    least, most = percent(excess(value, best_value)), percent(excess(value, bound))
    if best_value == bound:
        return f"exactly {least}"
    if not bound:
        return f"at least {least}" if value > best_value else "not known, as the bound is 0"
    return f"at most {most}" if value == best_value else f"between {least} and {most}"


def sequence_text(names: list[str]) -> str:
    """Jobs in a line, as `--sequence` takes them: between commas if some name holds a space."""
    separator = ", " if any(" " in name for name in names) else " "
    return separator.join(names)


def _gap(value: float, bound: float) -> float:
    return (value - bound) / value if value else 0.0


def _described(value: float, bound: float, gap: float) -> str:
    return f"{value} (bound {bound}, gap {percent(gap)})" if gap else f"{value} (proven optimal)"
