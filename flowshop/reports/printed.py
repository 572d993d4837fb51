"""Figures that a paper has printed, to stand beside the measured ones. Four papers' tables are shipped."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from flowshop.instances.errors import InputError, choose
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.sheets.cells import Numbers
from flowshop.instances.formats.sheets.loading import load_csv
from flowshop.instances.formats.sheets.table import Table
from flowshop.reports.grouping import Record, Trait, trait_of
from flowshop.reports.study import MEASURES

FOLDER = Path(__file__).with_name("printed_figures")
MARK = "†"  # after the name of a printed column


class Paper(NamedTuple):
    """A shipped table: the problem that it is for, and what a reader must know of its figures."""

    objective: str
    flow: str
    credit: str


PAPERS = {
    **{
        f"hls-{factor}": Paper(
            "makespan",
            "buffered",
            f"by Wang, Li and Ma (2017), for ten shops of each size at time factor {factor} on a slower "
            "machine, from the best values known in 2008",
        )
        for factor in (30, 60, 90)
    },
    "hcbbo-180": Paper(
        "weighted-tardiness",
        "buffered",
        "by Wang and Li (2017), for their own shops and references, at time factor 180 on a slower machine",
    ),
    **{
        f"hbv-{factor}": Paper(
            "makespan",
            "no-wait",
            f"by Zhao et al. (2019), for ten shops of each size at time factor {factor} in MATLAB on a "
            "slower machine, from the optima",
        )
        for factor in (5, 15, 30)
    },
    "idabc": Paper(
        "weighted-completion",
        "buffered",
        "by Xuan et al. (2019), for their own shops at 25 to 800 s in MATLAB on a slower machine, from the "
        "best run of their four methods",
    ),
}


class Printed(NamedTuple):
    """A table of printed figures."""

    paper: Paper | None  # None for the user's own file
    credit: str
    traits: list[Trait]
    figures: dict[tuple[str, str], dict[tuple[str, ...], float]]  # by measure and method, then by the traits

    def columns(self, measure: str, shops: Sequence[Record]) -> dict[str, float]:
        """By marked name, the mean of the figures for these shops. A method that lacks one is left out."""
        if self.paper and (shops[0]["objective"], shops[0]["flow"]) != (
            self.paper.objective,
            self.paper.flow,
        ):
            return {}
        keys = [tuple(trait.of(shop) for trait in self.traits) for shop in shops]
        return {
            method + MARK: fmean(figures[key] for key in keys)
            for (own_measure, method), figures in self.figures.items()
            if own_measure == measure and all(key in figures for key in keys)
        }


def read_printed(source: PathLike) -> Printed:
    """A shipped table by its name, or a CSV file: columns of traits, then `measure`, then one a method."""
    paper = None
    path = Path(source)
    if str(source) in PAPERS or not (path.suffix or path.exists()):
        paper = PAPERS[choose("table of printed figures", str(source), PAPERS)]
        path = FOLDER / f"{source}.csv"
    with files.naming(path):
        sheet = load_csv(files.decode(files.read_bytes(path), []))
        table = Table(sheet)
        numbers = Numbers([sheet], [])
        divide = table.require(["measure"])
        traits = {column: trait_of(name) for column, name in table.headings.items() if column < divide}
        methods = {column: name for column, name in table.headings.items() if column > divide}
        figures: dict[tuple[str, str], dict[tuple[str, ...], float]] = {}
        for row in table.rows:
            try:
                measure = choose("measure", row.text(divide), MEASURES)
            except InputError as error:
                raise row.error(divide, str(error)) from None
            key = tuple(_value_of(trait, row.text(column)) for column, trait in traits.items())
            for column, method in methods.items():
                if not row.is_empty(column):
                    figure = numbers.plain(row, column, signed=True)
                    if figures.setdefault((measure, method), {}).setdefault(key, figure) != figure:
                        raise row.error(column, "a second, different figure for the same shops")
    return Printed(paper, paper.credit if paper else f"in {path.name}", list(traits.values()), figures)


def _value_of(trait: Trait, text: str) -> str:
    """A size may be typed as 20 x 5."""
    return text.replace(" ", "").replace("x", "×") if trait.name == "size" else text
