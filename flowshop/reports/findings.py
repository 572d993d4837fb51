"""One study with all that is worked out from it, and the tables that this gives."""

from dataclasses import replace

from flowshop.reports import experiments, paper_tables, sections
from flowshop.reports.grouping import trait_of
from flowshop.reports.printed import Printed
from flowshop.reports.sections import Section
from flowshop.reports.statistics import compare
from flowshop.reports.study import Study, shops_in


class Findings:
    """The tests of a study. `measures` and `printed` say what its tables of shops by methods show."""

    def __init__(self, study: Study, measures: list[str], printed: Printed | None) -> None:
        self.study = study
        self.comparison = compare(study.means(), study.methods)
        self.between_methods = experiments.between_methods(study)
        self.calibrations = experiments.calibrations(study)
        self._measures = measures
        self._printed = printed

    def has_printed_figures(self) -> bool:
        """Is there one to show in any table?"""
        return any(
            self._printed and self._printed.columns(measure, shops_in(runs))
            for measure in self._measures
            for runs in self.study.groups.values()
        )

    def by_method(self) -> list[Section]:
        """A table for each measure, unless it would only repeat the main table's means of one method."""
        if len(self.study.methods) == 1 and self._measures == ["mean"] and not self._printed:
            return []
        return [paper_tables.by_method(self.study, measure, self._printed) for measure in self._measures]

    def by_shop(self) -> list[Section]:
        """The mean deviations on each shop, unless the other tables already go by shop."""
        if len(self.study.shops) == 1 or "shop" in (trait.name for trait in self.study.traits):
            return []
        return [paper_tables.by_method(replace(self.study, traits=[trait_of("shop")]), "mean", None)]

    def details(self) -> list[Section]:
        """The calibrations, the tests, and the runs that beat a reference."""
        parts = [part for own in self.calibrations for part in paper_tables.variance(own)]
        parts += sections.tests(self.comparison)
        if self.between_methods:
            parts += paper_tables.variance(self.between_methods)
        return parts + sections.beating_references(self.study)
