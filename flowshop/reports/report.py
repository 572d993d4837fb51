"""`report`: read journals, and show or write what they say."""

import os
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from flowshop.campaigns.journal import describe_failure, read_journal
from flowshop.instances.errors import InputError, choose
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.sheets.saving import csv_text
from flowshop.reports import layouts, sections
from flowshop.reports.findings import Findings
from flowshop.reports.grouping import TraitChoice, traits_of
from flowshop.reports.printed import read_printed
from flowshop.reports.references import read_references
from flowshop.reports.study import MEASURES, Study, studies_of

SUFFIXES = ".html", ".csv", ".md", ".tex"
CSV_DECIMALS = 4  # of a percentage: two more than the tables show
SHOWN_FAILURES = 10  # in the text. The files list them all
TEXT_WIDTH = 100  # letters, of a paragraph in the text


def report(
    results: PathLike | Iterable[PathLike],
    *,
    references: PathLike | None = None,
    reference_column: str = "best",
    by: TraitChoice | Iterable[TraitChoice] = "size",
    measures: str | Iterable[str] = "mean",
    printed: PathLike | None = None,
    out: PathLike | None = None,
) -> "Report":
    """Compare the methods in one or more journals of `bench`. Print the report, or write it to `out`.

    Deviations are from the published values that ship with us, or from those of the CSV file `references`,
    in `reference_column`. A shop without one is measured from its best run, as all are with "none".

    The shops are grouped `by` traits, as in "setup_level,size" or "shop", or by functions of a run's record.
    Each of the `measures`, as in "mean,sd", gets a table of groups by methods. `printed` adds a paper's
    figures to those: the name of a shipped table, such as "hls-30", or a CSV file.
    """
    journals = [results] if isinstance(results, str | os.PathLike) else list(results)
    made = Report(journals, references, reference_column, by=by, measures=measures, printed=printed)
    if out is not None:
        made.write(out)
    return made


class Report:
    """`rows` holds the main table, as dictionaries. `str()` gives the tables and tests as text."""

    def __init__(
        self,
        journals: list[PathLike],
        references: PathLike | None,
        column: str,
        *,
        by: TraitChoice | Iterable[TraitChoice] = "size",
        measures: str | Iterable[str] = "mean",
        printed: PathLike | None = None,
    ) -> None:
        traits = traits_of(by)
        names = measures.replace(" ", "").split(",") if isinstance(measures, str) else measures
        measures = [choose("measure", name, MEASURES) for name in names]
        in_print = None if printed is None else read_printed(printed)
        records = _latest_records(journals)
        runs = [record for record in records if record["status"] != "error"]
        failures = [(describe_failure(record),) for record in records if record["status"] == "error"]
        if not runs:
            first = f"; the first failure: {failures[0][0]}" if failures else ""
            raise InputError(f"{', '.join(map(str, journals))}: no finished run to report{first}")
        published = read_references(references, column)
        studies = studies_of(runs, published, traits)
        self._studies = [Findings(study, measures, in_print) for study in studies]
        if in_print and not any(findings.has_printed_figures() for findings in self._studies):
            keys = " and ".join(trait.name for trait in in_print.traits)
            raise InputError(
                f"{printed}: it has no {' or '.join(measures)} for all the shops of any row. "
                f"Its figures are by {keys}, and printed {in_print.credit}"
            )
        self._failures = []  # one section, or none
        if failures:
            self._failures.append(sections.Section(f"Failed runs: {len(failures)}", ("cause",), failures))
        self._opening = [_circumstances(runs), published.description]
        self.rows = [row for study in studies for row in _dictionaries(study)]

    def write(self, path: PathLike) -> None:
        """Save it as one HTML page, as the main table in CSV, or as all the tables in Markdown or LaTeX."""
        suffix = files.require_suffix(path, SUFFIXES, "a report")
        if suffix == ".html":
            from flowshop.reports.page import page

            text = page(self._studies, self._opening, self._failures)
        elif suffix == ".csv":
            rounded = (
                [round(cell, CSV_DECIMALS) if isinstance(cell, float) else cell for cell in row.values()]
                for row in self.rows
            )
            text = csv_text([list(self.rows[0]), *rounded])
        else:
            lay_out = layouts.as_markdown if suffix == ".md" else layouts.as_latex
            key = sections.Section("Key", notes=[sections.KEY, *self._opening])
            text = "\n\n".join(map(lay_out, [*self._sections(), key])) + "\n"
        files.write_text(path, text)

    def write_plots(self, folder: PathLike) -> None:
        """Save each plot as PNG and as PDF."""
        from flowshop.export.charts.figures import drawing, save
        from flowshop.reports.plots import plots_of

        with files.naming(folder):
            Path(folder).mkdir(exist_ok=True)
        with drawing():
            for findings in self._studies:
                prefix = ""
                if len(self._studies) > 1:
                    prefix = findings.study.title.removesuffix("flow").replace(",", "").replace(" ", "-")
                for name, _, figure in plots_of(findings):
                    for suffix in ".png", ".pdf":
                        save(figure, Path(folder, prefix + name + suffix))

    def __str__(self) -> str:
        """The tables and tests as text. Long lists are left to the files."""
        parts = [part._replace(rows=[]) if "sequence" in part.columns else part for part in self._sections()]
        if self._failures:
            parts[-1] = parts[-1]._replace(rows=parts[-1].rows[:SHOWN_FAILURES])
        return "\n\n".join([*map(layouts.as_text, parts), textwrap.fill(sections.KEY, TEXT_WIDTH)])

    def _repr_html_(self) -> str:
        """How a notebook shows it: the main tables."""
        tables = (part for own in self._studies for part in [sections.results(own.study), *own.by_method()])
        return "\n".join(map(layouts.as_html, tables))

    def _sections(self) -> list[sections.Section]:
        """Everything but the plots, in order."""
        parts = []
        for findings in self._studies:
            parts += [sections.results(findings.study), *findings.by_method(), *findings.details()]
        return parts + self._failures


def _dictionaries(study: Study) -> Iterator[dict[str, Any]]:
    """The main table's rows, with a key for each trait."""
    for row in study.rows():
        cells = row._asdict()
        group = dict(zip((trait.name for trait in study.traits), cells.pop("group"), strict=True))
        yield {"problem": study.title} | group | cells


def _latest_records(journals: list[PathLike]) -> list[dict[str, Any]]:
    """The last record of each run, except that a failure never replaces a result."""
    latest: dict[str, dict[str, Any]] = {}
    for path in journals:
        for record in read_journal(path):
            if record["status"] != "error" or latest.get(record["run"], record)["status"] == "error":
                latest[record["run"]] = record
    return list(latest.values())


def _circumstances(runs: list[dict[str, Any]]) -> str:
    """One sentence on how many runs there are, and on what they ran."""

    def seen(group: str, key: str) -> str:
        return ", ".join(
            sorted({str(run[group].get(key)) for run in runs if isinstance(run.get(group), dict)})
        )

    version = seen("versions", "flowshop")
    processor = seen("machine", "processor")
    return f"{len(runs)} runs of flowshop {version}, one thread each, on {processor}."
