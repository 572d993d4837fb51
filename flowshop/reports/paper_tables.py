"""The tables that papers print: shops by methods, the analysis of variance, and main effects."""

from flowshop.reports.anova import Anova
from flowshop.reports.experiments import Experiment
from flowshop.reports.grouping import ALL
from flowshop.reports.printed import MARK, Printed
from flowshop.reports.sections import Section, text_of
from flowshop.reports.statistics import MAIN_LEVEL
from flowshop.reports.study import MEASURES, Study, shops_in

WIDEST = 110  # letters: a wider table has the methods as its rows, if that makes it narrower
LSD_KEY = f"Two means differ at the level {MAIN_LEVEL} if their LSD intervals do not overlap."


def by_method(study: Study, measure: str, printed: Printed | None) -> Section:
    """One measure, with a row for each group of shops and a column for each method. The best are bold."""
    summaries = study.summaries
    shops = {group: shops_in(runs) for group, runs in study.groups.items()}
    in_print = {group: printed.columns(measure, own) if printed else {} for group, own in shops.items()}
    marked = list(dict.fromkeys(name for own in in_print.values() for name in own))
    traits = len(study.traits)
    rows = []
    bold = set()
    for index, (group, own) in enumerate(summaries.items()):
        cells = {method: text_of(getattr(summary, measure)) for method, summary in own.items()}
        # A method that lacks a shop has had another task, and does not compete.
        rivals = [method for method, summary in own.items() if summary.shops == len(shops[group])]
        if len(rivals) > 1:
            best = min((cells[method] for method in rivals), key=float)
            bold |= {(index, traits + study.methods.index(name)) for name in rivals if cells[name] == best}
        measured = [cells.get(method, "") for method in study.methods]
        rows.append((*group, *measured, *(text_of(in_print[group].get(name, "")) for name in marked)))
    columns = (*(trait.name for trait in study.traits), *study.methods, *marked)
    notes = [f"{MARK} Not measured here, but printed {printed.credit}."] if printed and marked else []
    if measure == "sd" and any(row.runs == row.shops for row in study.rows()):
        notes.append("With one run of each shop this is 0, and says nothing: give bench more seeds.")
    section = Section(
        f"{MEASURES[measure]} by {' and '.join(columns[:traits])}",
        columns,
        rows,
        numeric=range(traits, len(columns)),
        notes=notes,
        bold=frozenset(bold),
        totals=frozenset(index for index, group in enumerate(summaries) if group[-1] == ALL),
    )
    return section if _width(section) <= WIDEST else min(section, _turned(section), key=_width)


def _width(section: Section) -> int:
    """In letters, with two between the columns."""
    return sum(2 + max(map(len, column)) for column in zip(section.columns, *section.rows, strict=True))


def _turned(section: Section) -> Section:
    """The same table with a row for each method."""
    traits = section.numeric.start
    columns = ("method", *(ALL if row[0] == ALL else " ".join(row[:traits]) for row in section.rows))
    return section._replace(
        columns=columns,
        rows=list(zip(section.columns, *section.rows, strict=True))[traits:],
        numeric=range(1, len(columns)),
        bold=frozenset((column - traits, row + 1) for row, column in section.bold),
        totals=frozenset(),
    )


def variance(experiment: Experiment) -> list[Section]:
    """Each level's mean with its LSD interval, and the analysis of variance behind those."""
    anova = experiment.anova
    if anova is None:
        return [Section(f"Main effects of {experiment.name}", notes=[f"None: {experiment.obstacle}."])]
    if not anova.has_error:
        return [_means(experiment, anova)]
    return [_means(experiment, anova), _anova(experiment, anova)]


def _means(experiment: Experiment, anova: Anova) -> Section:
    """Several factors are ranked by the range of their means, as in Taguchi's response table."""
    ranges = [effect.range for effect in anova.effects]
    rows: list[tuple[str, ...]] = []
    bold = set()
    for effect in anova.effects:
        response = f"{effect.range:.3f}", str(1 + sum(other > effect.range for other in ranges))
        for index, (name, mean, half_width) in enumerate(effect.levels):
            if mean == min(level.mean for level in effect.levels):
                bold.add((len(rows), 2))
            ends = [mean] if half_width is None else [mean, mean - half_width, mean + half_width]
            row = "" if index else effect.factor, name, *(f"{end:z.3f}" for end in ends)
            rows.append(row if len(ranges) == 1 else row + (("", "") if index else response))
    columns = "factor", "level", "mean", *("LSD from", "to") * anova.has_error
    columns += ("range", "rank") * (len(ranges) > 1)
    note = LSD_KEY if anova.has_error else "No test is possible: the runs leave no estimate of the error."
    title = f"{'Main effects' if len(ranges) > 1 else 'Means'} of {experiment.name}"
    return Section(title, columns, rows, range(2, len(columns)), [note], frozenset(bold))


def _anova(experiment: Experiment, anova: Anova) -> Section:
    """The textbook's table."""

    def line(source: str, squares: float, freedom: int, *test: float | None) -> tuple[str, ...]:
        f, p = (f"{figure:.3g}" for figure in test) if test else ("", "")
        return source, f"{squares:.4g}", str(freedom), f"{squares / freedom:.4g}", f, p

    rows = [line(own.factor, own.squares, own.freedom, own.f, own.p) for own in anova.effects]
    if anova.blocks > 1:
        rows.append(line(experiment.block, anova.block_squares, anova.blocks - 1))
    rows.append(line("error", anova.error_squares, anova.error_freedom))
    columns = "source", "sum of squares", "df", "mean square", "F", "p"
    return Section(f"ANOVA of {experiment.name}", columns, rows, range(1, len(columns)))
