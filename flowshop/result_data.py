"""`Result`: what `solve` and `check` return, in the user's names and units."""

import html
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flowshop.instances.formats import files, json_format
from flowshop.instances.formats.files import PathLike
from flowshop.instances.instance import Instance

SUFFIXES, CHART_SUFFIXES = (".json", ".xlsx", ".csv"), (".html", ".png", ".svg", ".pdf")
NOTEBOOK_OPERATIONS = 20_000  # a larger chart would bloat the notebook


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


class SecondObjective(NamedTuple):
    """The objective that broke ties. Its bound is for the schedules that are as good in the first."""

    objective: str
    value: float
    bound: float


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
    then: SecondObjective | None = None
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
        if self.then is None:
            del document["then"]
        else:
            document["then"] = self.then._asdict()
        return document | {
            key: [row._asdict() for row in vars(self)[key]] for key in ("operations", "history")
        }

    def to_json(self) -> str:
        return json_format.dump(self.to_dict())

    def write(self, path: PathLike) -> None:
        """Save it as .json, or as a plan in .xlsx or .csv. `check` reads all three back."""
        from flowshop.export import plans

        suffix = files.require_suffix(path, SUFFIXES, "a result")
        if suffix == ".json":
            files.write_text(path, self.to_json())
        else:
            (plans.write_csv if suffix == ".csv" else plans.write_workbook)(self, path)

    def gantt(self, path: PathLike) -> None:
        """Draw its Gantt chart as .html, .png, .svg or .pdf."""
        from flowshop.export.charts import bars, page

        if files.require_suffix(path, CHART_SUFFIXES, "a chart") == ".html":
            files.write_text(path, page.page(bars.chart_of(self)))
        else:
            from flowshop.export.charts.picture import draw

            draw(bars.chart_of(self), path)

    def headline(self) -> str:
        """One line that says how good the schedule is."""
        quality = (
            "proven optimal" if self.status == "optimal" else f"bound {self.bound}, gap {percent(self.gap)}"
        )
        return f"{self.instance}: {self.objective} {self.value} ({quality})"

    def _repr_html_(self) -> str:
        from flowshop.export.charts import bars, page

        chart = page.framed(bars.chart_of(self)) if len(self.operations) <= NOTEBOOK_OPERATIONS else ""
        return f"<p>{html.escape(self.headline())}, by {self.method} in {self.seconds:.2f} s</p>{chart}"


def percent(gap: float) -> str:
    """A gap that is not 0 never looks like it."""
    return f"{gap:.2%}" if gap >= 5e-5 or not gap else "under 0.01%"
