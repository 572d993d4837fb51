"""A report's content as headings, paragraphs and tables, for any format to lay out."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flowshop.reports.grouping import ALL
from flowshop.reports.statistics import MAIN_LEVEL, Comparison
from flowshop.reports.study import Row, Study
from flowshop.result_data import sequence_text

KEY = (
    "mean, best and spread are of the deviation from the reference, in percent: its mean, the mean of each "
    "shop's best run, and its standard deviation. gap is the mean proven gap, in percent, to the best bound "
    "of any run, and optimal counts the runs that meet that bound. A method is between at_least and at_most "
    "percent above the optimum, which lies between that bound and the best value of any run."
)
ONLY_ON_REQUEST = "sd", "value", "least"  # the main table is wide enough without these


class Section(NamedTuple):
    """A heading, perhaps a table, and paragraphs below it."""

    title: str
    columns: tuple[str, ...] = ()
    rows: Sequence[tuple[str, ...]] = ()
    numeric: range = range(0)  # the columns to align right
    notes: Sequence[str] = ()
    bold: frozenset[tuple[int, int]] = frozenset()  # the row and the column of each best figure
    totals: frozenset[int] = frozenset()  # the rows that sum up others


def results(study: Study) -> Section:
    """The main table."""
    fields = [field for field in Row._fields if field not in ("group", *ONLY_ON_REQUEST)]
    columns = (*(trait.name for trait in study.traits), *fields)
    rows = [(*row.group, *(text_of(getattr(row, field)) for field in fields)) for row in study.rows()]
    totals = frozenset(index for index, row in enumerate(study.rows()) if row.group[-1] == ALL)
    numeric = _between(columns, "shops", "at_most")
    return Section(study.title, columns, rows, numeric, notes=study.notes(), totals=totals)


def tests(comparison: Comparison) -> list[Section]:
    """The statistical tests, or why there are none."""
    if not comparison.ranks:
        return [Section("Statistics", notes=comparison.untested)]
    return [_ranks(comparison), _pairs(comparison)]


def _ranks(comparison: Comparison) -> Section:
    """The mean ranks, with Friedman's test and the critical difference."""
    notes = []
    if comparison.friedman:
        notes.append("Friedman: chi-square {:.2f}, p = {:.3g}.".format(*comparison.friedman))
    differences = " and ".join(
        f"{difference:.4f} at {level}" for level, difference in comparison.critical.items()
    )
    notes.append(f"Bonferroni–Dunn's critical difference is {differences}.")
    best = min(comparison.ranks.values())
    rows = []
    for method, rank in comparison.ranks.items():
        is_worse = "yes" if rank - best > comparison.critical[MAIN_LEVEL] else "no"
        rows.append((method, text_of(rank), "" if rank == best else is_worse))
    columns = "method", "mean rank", "worse than the best"
    numeric = _between(columns, "mean rank", "worse than the best")
    return Section(f"Ranks on {comparison.shops} shops", columns, rows, numeric, notes)


def _pairs(comparison: Comparison) -> Section:
    """A row for each pair of methods that Wilcoxon's test compares."""
    columns = "method", "against", "better on", "worse on", "R+", "R-", "p", "p (Holm)"
    rows = [
        (first, second, str(wins), str(losses), f"{plus:g}", f"{minus:g}", f"{p:.3g}", f"{holm:.3g}")
        for first, second, wins, losses, plus, minus, p, holm in comparison.pairs
    ]
    numeric = _between(columns, "better on", "p (Holm)")
    return Section("Wilcoxon signed-rank tests", columns, rows, numeric, comparison.untested)


def beating_references(study: Study) -> list[Section]:
    """The runs that beat a published reference, if there are any."""
    rows = [
        (
            run.shop.name,
            run.method,
            str(run.record["seed"]),
            str(run.record["value"]),
            f"{run.shop.reference:.15g}",
            text_of(run.deviation),
            _sequence(run.record),
        )
        for run in study.beating_references()
    ]
    if not rows:
        return []
    columns = "shop", "method", "seed", "value", "reference", "deviation", "sequence"
    numeric = _between(columns, "seed", "deviation")
    return [Section(f"Runs that beat a reference: {len(rows)}", columns, rows, numeric)]


def text_of(cell: Any) -> str:
    """A cell as text: a float with two decimals, and never as −0.00."""
    return f"{cell:z.2f}" if isinstance(cell, float) else str(cell)


def _between(columns: tuple[str, ...], first: str, last: str) -> range:
    """The indices from one column to another, with both."""
    return range(columns.index(first), columns.index(last) + 1)


def _sequence(record: dict[str, Any]) -> str:
    text = sequence_text([str(name) for name in record["sequence"]])
    return f"{text} (first stage; the journal has all the queues)" if "queues" in record else text
