"""Whether a table has headings, and whether its rows are jobs or stages."""

import re
from collections.abc import Collection, Sequence

from flowshop.instances.errors import InputError, listed, shown
from flowshop.instances.formats.options import JOBS, STAGES, ReadOptions
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.roles import stated
from flowshop.instances.formats.sheets.roles.column import Column, Content, Glances, columns_of
from flowshop.instances.formats.sheets.roles.headings import is_label, meaning_of, words_of
from flowshop.instances.formats.sheets.roles.series import series_in
from flowshop.instances.formats.sheets.roles.vocabulary import Topic
from flowshop.instances.formats.sheets.table import Table

SAMPLED_ROWS = 200  # their names show what all the rows are
SHOWN_EXAMPLES = 2
OUR_CORNER = "job"  # the first heading of the tables that we write
_CHOICES = "say --rows jobs if each row is a job, or --rows stages if each is a stage"
_NAMES = Topic.JOB, Topic.PRODUCT, Topic.NUMBER, Topic.POSITION


def with_jobs_in_rows(
    table: Table, glances: Glances, options: ReadOptions, stages: Collection[str], notices: list[str]
) -> Table:
    """The table, turned if its rows are stages, and without a header if its first row holds times.

    `stages` are those that other sheets name.
    """
    known = {words.squeezed(name) for name in (*stages, *(options.stages or ()))}
    rows = options.rows or _rows_by_evidence(table, glances, options, known, notices)
    if rows == STAGES:
        table = _turned(table, glances, notices)
    if _has_header(table, glances, options):
        return table
    notices.append(f"the stages have no names, and {table.header.title} was read as a job")
    return table.without_header()


def _turned(table: Table, glances: Glances, notices: list[str]) -> Table:
    """The stages' names become the headings. Columns that say something of the stages are no jobs."""
    labels = _label_column(table, glances)
    others = [column for column in columns_of(table, glances) if column.index != labels]
    remarks = [
        column
        for column in others
        if column.meaning.says(Topic.FACT, Topic.NUMBER, Topic.POSITION)
        or (column.content is Content.TEXT and not words.time_unit(f"({column.texts[0]})"))
    ]
    if remarks:
        notices.append(f"left out, as they are no jobs: {listed(column.title for column in remarks)}")
    jobs = [column for column in others if column not in remarks]
    jobs.sort(key=lambda column: column.content is not Content.TEXT)  # units stand right below the headings
    return table.turned([labels, *(column.index for column in jobs)])


def _label_column(table: Table, glances: Glances) -> int:
    """That of the rows' names: the first, unless it has numbers and a later one the names of stages."""
    columns = columns_of(table, glances)
    if not columns or not columns[0].has_numbers or columns[0].meaning.says(Topic.JOB, Topic.PRODUCT):
        return table.first
    are_jobs = _may_be_jobs(_own_names([own.heading for own in columns[1:] if own.has_numbers]))
    named = (own for own in columns if own.content is Content.TEXT and own.is_unique)
    return next(
        (own.index for own in named if are_jobs and are_stages(own.texts[:SAMPLED_ROWS])), table.first
    )


def _has_header(table: Table, glances: Glances, options: ReadOptions) -> bool:
    """A first row is a job if it has times wherever the next has, unless its first cell says otherwise."""
    header = table.header
    below = table.rows[0] if table.rows else header
    timed = [index for index in table.columns if glances.at(below, index).content is Content.NUMBER]
    above = [glances.at(header, index).content for index in timed]
    if Content.NUMBER not in above or Content.TEXT in above:
        return True
    corner = table.headings.get(table.first, "")
    labels = [meaning_of(part) for part in re.split(r"[/\\]", corner)]
    if not corner or any(label.says(*_NAMES, Topic.TIME) or label.heads_stage_names for label in labels):
        return True
    return bool(options.stages and all(stated.headed(table, name) for name in options.stages))


def _rows_by_evidence(
    table: Table, glances: Glances, options: ReadOptions, known: set[str], notices: list[str]
) -> str:
    """Stages are told by names like M1 or Welding, and jobs by names like J1 or Order 7."""
    has_header = _has_header(table, glances, options)
    side = _label_column(table, glances)
    corner = table.headings.get(side, "")
    labels = [row.text_or_nothing(side) for row in table.rows[:SAMPLED_ROWS]]
    headings = [text for index, text in table.headings.items() if index != side]
    if not has_header:
        labels, headings = [corner, *labels], []
    if has_header and not (table.rows and headings):
        return JOBS
    if known and any(_spellings(name) & known for name in [corner, *headings] if has_header):
        return JOBS
    if corner == OUR_CORNER and any(name.startswith("'") for name in headings):
        return JOBS
    is_listed = any(_spellings(name) & known for name in labels)
    heads_times = has_header and Column(table, side, glances).has_numbers
    if heads_times and not meaning_of(corner).heads_stage_names:
        headings = [corner, *headings]

    stages_across, stages_down = are_stages(headings), are_stages(labels) or is_listed
    jobs_down = _are_jobs(labels)
    is_down = stages_across or jobs_down or _have_fields(headings)
    is_across = stages_down or _are_jobs(headings) or (_have_fields(labels) and not is_down)
    if is_down and is_across:
        if (jobs_down or not _are_jobs(headings)) and (meaning_of(corner).says(*_NAMES) or not stages_down):
            return JOBS
        raise _doubt(table, f"{_some(labels)} and {_some(headings)} may each be the jobs or the stages")
    if is_across and meaning_of(corner).says(Topic.PRODUCT) and not (is_listed or _may_be_jobs(headings)):
        raise _doubt(table, f"{_some(labels)} may be products or stages")
    if is_down:
        return JOBS
    if is_across or (has_header and _corner_heads_stages(corner)):
        notices.append(
            "each row was read as a stage, and each column as a job: if that is wrong, say --rows jobs"
        )
        return STAGES
    if not has_header:
        numbers = f"{shown(corner)} and the numbers beside it look like a job or a stage, not like headings"
        raise table.header.error(table.first, f"{numbers}: {_CHOICES}")
    return _rows_by_shape(table, corner, headings, labels, notices)


def _rows_by_shape(
    table: Table, corner: str, headings: list[str], labels: list[str], notices: list[str]
) -> str:
    """Textbooks write "Job 1 2 3" across the top as often as down the side. Most shops have more jobs."""
    if not _are_labels(_own_names(headings)) or not _own_names(headings):
        return JOBS
    if len(headings) == 1 or (corner == OUR_CORNER and all(label.isdecimal() for label in labels)):
        return JOBS
    if len(labels) < len(_own_names(headings)) and corner != OUR_CORNER and not _corner_heads_jobs(corner):
        raise _doubt(
            table, f"the jobs may be {_some(labels)} down the side or {_some(headings)} across the top"
        )
    notices.append(
        "each row was read as a job, and each column as a stage: if that is wrong, say --rows stages"
    )
    return JOBS


def _spellings(name: str) -> set[str]:
    """A stage's name as it is compared, with and without a machine's number."""
    name = words.unmarked(name)
    match = words.MACHINE.fullmatch(name)
    return {words.squeezed(name), words.without_unit(match[1] if match else name)}


def _own_names(names: Sequence[str]) -> list[str]:
    """Without the likes of "Due date" and "Total", which may stand among the names of stages."""
    others = Topic.TOTAL, Topic.STATISTIC, Topic.FACT, Topic.QUANTITY, *_NAMES
    return [name for name in names if not (meaning_of(name).field or meaning_of(name).says(*others))]


def are_stages(names: Sequence[str]) -> bool:
    """Are most of the names those of stages?"""
    names = _own_names(names)
    numbered = {place for series in series_in(names) if series.is_of_stages for place in series.members}
    worded = {place for place, name in enumerate(names) if _is_only_work(name)}
    return 2 * len(numbered | worded) > len(names)


def _is_only_work(name: str) -> bool:
    """Is it like "Welding" or "Flocking time"? "Drill stand" may be a product."""
    parts = [meaning_of(word).topic for word in words_of(name) if not is_label(word)]
    is_work = meaning_of(name).says(Topic.PROCESS) or (
        meaning_of(name).topic is Topic.TIME and parts != [Topic.TIME]
    )
    return is_work and (len(parts) == 1 or None not in parts or parts[-1] is Topic.TIME)


def _are_jobs(names: Sequence[str]) -> bool:
    names = _own_names(names)
    return 2 * sum(len(series.members) for series in series_in(names) if series.is_of_jobs) > len(names)


def _may_be_jobs(names: Sequence[str]) -> bool:
    return _are_jobs(names) or _are_labels(names)


def _are_labels(names: Sequence[str]) -> bool:
    """Are they all mere numbers or letters?"""
    return all(len(own := words_of(name)) == 1 and is_label(own[0]) for name in names)


def _have_fields(names: Sequence[str]) -> bool:
    """Is one of them like "Due date"? "Colour" and "Weight" do not count: a job may be called so."""
    return any(meaning_of(name).says(Topic.DUE, Topic.RELEASE) and name[0] != "'" for name in names)


def _corner_heads_stages(corner: str) -> bool:
    """A corner like "Machine \\ Job" names the rows first."""
    return meaning_of(re.split(r"[/\\]", corner)[0]).says(Topic.MACHINE, Topic.STAGE)


def _corner_heads_jobs(corner: str) -> bool:
    first, *others = re.split(r"[/\\]", corner)
    return bool(others) and meaning_of(first).says(*_NAMES) and meaning_of(others[0]).heads_stage_names


def _some(names: Sequence[str]) -> str:
    return listed(map(shown, names[:SHOWN_EXAMPLES])) + ", ..." * (len(names) > SHOWN_EXAMPLES)


def _doubt(table: Table, cause: str) -> InputError:
    return table.error(f"{table.header.title}: {cause}: {_CHOICES}")
