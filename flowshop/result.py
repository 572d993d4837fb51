"""`Result`: the public class of an answer, which is its data and the ways to export them."""

import html
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.result_data import Changes, Move, Operation, Progress, ResultData, SecondObjective

__all__ = [
    "CHART_SUFFIXES",
    "SUFFIXES",
    "Changes",
    "Move",
    "Operation",
    "Progress",
    "Result",
    "SecondObjective",
    "Update",
]

SUFFIXES = ".json", ".xlsx", ".csv"
CHART_SUFFIXES = ".html", ".png", ".svg", ".pdf"
NOTEBOOK_OPERATIONS = 20_000  # a larger chart would bloat the notebook


@dataclass(frozen=True, kw_only=True)
class Result(ResultData):
    """A checked schedule, and a bound that no schedule of the shop can beat."""

    # Each method imports its exporter when it is called, so that a run without exports starts sooner.

    def write(self, path: PathLike) -> None:
        """Save it as .json, or as a plan in .xlsx or .csv. `check` reads all three back."""
        from flowshop.export import plans

        suffix = files.require_suffix(path, SUFFIXES, "a result")
        if suffix == ".json":
            files.write_text(path, self.to_json())
        elif suffix == ".csv":
            plans.write_csv(self, path)
        else:
            plans.write_workbook(self, path)

    def to_dataframe(self) -> Any:
        """The plan as a pandas data frame, with a row for each operation. Needs `flowshop[pandas]`."""
        from flowshop.export import plans

        return plans.data_frame(self)

    def gantt(self, path: PathLike) -> None:
        """Draw its Gantt chart as .html, .png, .svg or .pdf."""
        from flowshop.export.charts import bars, page

        if files.require_suffix(path, CHART_SUFFIXES, "a chart") == ".html":
            files.write_text(path, page.page(bars.chart_of(self)))
        else:
            from flowshop.export.charts.picture import draw

            draw(bars.chart_of(self), path)

    def _repr_html_(self) -> str:
        """How a notebook shows it: the headline and the chart."""
        from flowshop.export.charts import bars, page

        chart = page.framed(bars.chart_of(self)) if len(self.operations) <= NOTEBOOK_OPERATIONS else ""
        return f"<p>{html.escape(self.headline())}, by {self.method} in {self.seconds:.2f} s</p>{chart}"


class Update(Progress):
    """What `on_progress` gets: a `Progress` that can also give its schedule."""

    _result: Callable[[], Result]

    @classmethod
    def of(cls, progress: Progress, result: Callable[[], Result]) -> Self:
        update = cls(*progress)
        update._result = result
        return update

    def result(self) -> Result:
        """The best schedule of this moment. It is timed and checked only now, so not asking costs nothing."""
        return self._result()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy, such as one for another process, is the plain `Progress`."""
        return Progress, tuple(self)
