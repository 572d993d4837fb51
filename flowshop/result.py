"""`Result`: what `solve` and `check` return, in the user's names and units."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from flowshop.instances.formats import files, json_format
from flowshop.instances.formats.files import PathLike
from flowshop.instances.instance import Instance
from flowshop.instances.terms import InputError

SUFFIXES = (".json",)


class Operation(NamedTuple):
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
        return (self.value - self.bound) / self.value if self.value else 0.0


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked schedule, and a bound that no schedule of the shop can beat."""

    instance: str
    objective: str
    flow: str
    method: str
    status: str  # "optimal" if the bound equals the value, otherwise "feasible"
    value: float
    bound: float
    gap: float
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

    def to_dict(self) -> dict[str, Any]:
        """The content of the JSON file."""
        document = {"format": json_format.FORMAT} | vars(self)
        del document["shop"]
        return document | {
            key: [row._asdict() for row in vars(self)[key]] for key in ("operations", "history")
        }

    def to_json(self) -> str:
        return json_format.dump(self.to_dict())

    def write(self, path: PathLike) -> None:
        """Save the result, in the format that the suffix names."""
        require_suffix(path, SUFFIXES, "a result")
        files.write_text(path, self.to_json())


def require_suffix(path: PathLike, suffixes: tuple[str, ...], what: str) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"{path}: {what} is written as {' or '.join(suffixes)}")
    return suffix
