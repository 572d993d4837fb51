"""A report's content as headings, paragraphs and tables, for any format to lay out."""

from typing import Any, NamedTuple

from flowshop.reports.statistics import Comparison
from flowshop.reports.study import Study

KEY = (
    "mean, best and spread are of the deviation from the reference, in percent: its mean, the mean of each "
    "shop's best run, and its standard deviation. gap is the mean proven gap, in percent, to the best bound "
    "of any run, and optimal counts the runs that meet that bound."
)


class Section(NamedTuple):
    title: str
    columns: tuple[str, ...]
    rows: list[tuple[str, ...]]
    numeric: range  # the columns to align right
    notes: list[str]


def results(study: Study) -> Section:
    rows = study.rows()
    return Section(
        study.title, rows[0]._fields, [tuple(map(text_of, row)) for row in rows], range(2, 10), study.notes()
    )


def tests(comparison: Comparison) -> list[Section]:
    if not comparison.ranks:
        return [Section("Statistics", (), [], range(0), comparison.untested)]
    best, notes = min(comparison.ranks.values()), []
    if comparison.friedman:
        notes.append("Friedman: chi-square {:.2f}, p = {:.3g}.".format(*comparison.friedman))
    differences = " and ".join(
        f"{difference:.4f} at {level}" for level, difference in comparison.critical.items()
    )
    notes.append(f"Bonferroni–Dunn's critical difference is {differences}.")
    ranks: list[tuple[str, ...]] = [
        (
            method,
            text_of(rank),
            "" if rank == best else "yes" if rank - best > comparison.critical[0.05] else "no",
        )
        for method, rank in comparison.ranks.items()
    ]
    pairs = [
        (*map(str, pair[:4]), f"{pair.plus:g}", f"{pair.minus:g}", f"{pair.p:.3g}", f"{pair.holm:.3g}")
        for pair in comparison.pairs
    ]
    columns = "method", "against", "better on", "worse on", "R+", "R-", "p", "p (Holm)"
    return [
        Section(
            f"Ranks on {comparison.shops} shops",
            ("method", "mean rank", "worse than the best"),
            ranks,
            range(1, 3),
            notes,
        ),
        Section("Wilcoxon signed-rank tests", columns, pairs, range(2, 8), comparison.untested),
    ]


def records(study: Study) -> list[Section]:
    rows = [
        (
            run.shop.name,
            run.method,
            *map(str, (run.record["seed"], run.record["value"])),
            f"{run.shop.reference:.15g}",
            text_of(run.deviation),
            _sequence(run.record),
        )
        for run in study.records()
    ]
    columns = "shop", "method", "seed", "value", "reference", "deviation", "sequence"
    return [Section(f"Runs that beat a reference: {len(rows)}", columns, rows, range(2, 6), [])] * bool(rows)


def text_of(cell: Any) -> str:
    return f"{cell:z.2f}" if isinstance(cell, float) else str(cell)


def _sequence(record: dict[str, Any]) -> str:
    names = list(map(str, record["sequence"]))
    text = (", " if any(" " in name for name in names) else " ").join(names)
    return text + " (first stage; the journal has all the queues)" * ("queues" in record)
