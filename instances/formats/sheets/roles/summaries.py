"""The rows of a table that are no jobs: totals, repeated headings, footers, and those to be ignored."""

import math
import re
import statistics
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from flowshop.instances.errors import listed, shown
from flowshop.instances.formats.options import JOBS, STAGES
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.roles.column import Content, Glances
from flowshop.instances.formats.sheets.roles.headings import meaning_of, words_of
from flowshop.instances.formats.sheets.roles.stated import flag
from flowshop.instances.formats.sheets.roles.vocabulary import OF_EACH_STAGE, TOPICS, Topic
from flowshop.instances.formats.sheets.table import Row, Table

# A row whose name says nothing is a total if it has CLEAR_SUMS numbers, each the sum of as many rows. With
# only FEWEST_SUMS of either, it is in doubt.
FEWEST_SUMS = 2
CLEAR_SUMS = 3
ROUNDING = 0.02  # relative: a total or a mean is often shown with fewer decimals than it has
LONGEST_LABEL = 60  # letters: a longer text heads no total
FOOTER_WORDS = 3  # a lone cell with fewer may be a job whose times are missing
EDGE_ROWS = 2  # at the top and at the bottom: there stands what is said of each stage
_SUMMARIES = Topic.TOTAL, Topic.STATISTIC
Summary = Callable[[list[float]], float]


class Trust(NamedTuple):
    """What speaks for taking a table's rows as they are."""

    is_ours: bool  # we wrote it, so only a row that is called a total can be one
    is_by_operation: bool  # its numbers of steps and machines may add up by chance
    rows_are_stated: bool


def label_of(row: Row) -> str:
    """The row's first cell with a letter, or else its first that holds anything."""
    return next((text for text in _texts(row) if any(map(str.isalpha, text))), next(_texts(row), ""))


def _texts(row: Row) -> Iterator[str]:
    return filter(None, map(row.text_or_nothing, row.table.columns))


def rows_named(table: Table, name: str) -> list[Row]:
    """The rows that `--ignore` stands for with this name: by their first cell, or as "row 12"."""
    wanted = words.squeezed(name)
    return [
        row
        for row in table.rows
        if wanted in map(words.squeezed, (label_of(row), next(_texts(row), ""), row.title))
    ]


def without_summaries(
    table: Table, glances: Glances, ignored: Collection[Row], trust: Trust, notices: list[str]
) -> Table:
    """The table with its jobs alone."""
    rows = [row for row in table.rows if row not in ignored]
    kept = [row for row in rows if not table.headings or list(row.cells) != list(table.header.cells)]
    while len(kept) > 1 and _is_footer(kept[-1], kept[0], glances):
        kept.pop()
    totals = _Totals(glances, trust)
    summaries = totals.among(kept)
    kept = [row for row in kept if row not in summaries]
    doubtful = totals.doubtful
    for row in () if trust.is_ours or trust.is_by_operation else kept[:EDGE_ROWS] + kept[-EDGE_ROWS:]:
        if "_".join(words_of(label := label_of(row))) in OF_EACH_STAGE and not label.startswith("'"):
            doubtful[row] = "seems to belong in a sheet of stages or of setups"
    for row, cause in doubtful.items():
        _doubt(row, cause, trust, notices)
    if left_out := sorted(set(rows) - set(kept), key=lambda row: row.number):
        names = listed(f"{row.title} ({shown(label_of(row))})" for row in left_out)
        notices.append(f"left out as a total, a footer or a repeated header: {names}")
    return table.with_rows(kept)


def _doubt(row: Row, cause: str, trust: Trust, notices: list[str]) -> None:
    """Refuse a row that may be no job, unless the user has said what the rows are."""
    label = label_of(row)
    remark = f"{shown(label)} {cause}: leave it out with {flag('ignore', label)}"
    if not trust.rows_are_stated:
        rows = STAGES if row.table.is_turned else JOBS
        raise row.error(row.filled[0], f"{remark}, or say --rows {rows} to read it as a job")
    notices.append(f"{row.place(row.filled[0])}: {remark} if it is no job")


def _is_footer(row: Row, first_job: Row, glances: Glances) -> bool:
    """Is it a lone remark below the table, such as "Printed on 1 March"?"""
    if len(row.filled) != 1 or len(first_job.filled) < 2:
        return False
    [column] = row.filled
    text = row.text_or_nothing(column)
    is_wordy = len(text.split()) >= max(FOOTER_WORDS, len(label_of(first_job).split()) + 2)
    is_a_rule = bool(text) and not any(map(str.isalnum, text))
    return is_a_rule or (
        glances.at(row, column).content is Content.TEXT and (is_wordy or ": " in text or text[0] == "*")
    )


def _shape(name: str) -> str:
    """The same for J1 and J12, and for A and B."""
    return re.sub(r"\d+|\b[A-Za-z]\b", "#", name)


class _Totals:
    """Finds the rows that sum up others, by their names and their numbers."""

    def __init__(self, glances: Glances, trust: Trust) -> None:
        self.glances = glances
        self.trust = trust
        self.doubtful: dict[Row, str] = {}  # with the cause

    def among(self, rows: list[Row]) -> set[Row]:
        called = {row for row in rows if self._is_called_a_summary(row)}
        jobs = [row for row in rows if row not in called]
        totals = set()
        block: list[Row] = []  # the jobs since the last subtotal
        for row in rows:
            if row not in called:
                block.append(row)
            elif self._is_summary(row, block, jobs):
                totals.add(row)
                block = []
            else:
                block.append(row)
        if len(jobs) > FEWEST_SUMS and not (self.trust.is_ours or self.trust.is_by_operation):
            self._weigh_the_last(jobs[-1], jobs[:-1], totals)
        return totals

    def _is_called_a_summary(self, row: Row) -> bool:
        label = label_of(row)
        if label.startswith("'") or len(label) > LONGEST_LABEL or label.isdecimal():
            return False
        if self.trust.is_ours:  # an earlier release has marked only these among the names that it wrote
            return words.key(label) in words.TOTALS
        own = words_of(label)
        is_compound = len(own) == 1 and meaning_of(label).topic in _SUMMARIES
        return is_compound or own == ("min",) or any(TOPICS.get(word) in _SUMMARIES for word in own)

    def _is_summary(self, row: Row, block: list[Row], jobs: list[Row]) -> bool:
        """Do its numbers bear its name out?"""
        label = label_of(row)
        meaning = meaning_of(label)
        own = self._numbers_of(row)
        summaries: Sequence[Summary] = [sum]
        if meaning.topic is not Topic.TOTAL:
            summaries = statistics.fmean, statistics.median, max, min
        matches = max(
            sum(self._matches(row, column, group, summary, ROUNDING) for column in own)
            for group in (block, jobs)
            for summary in summaries
        )
        is_plain = meaning.says(Topic.TOTAL) or words.key(label) in words.TOTALS
        if is_plain and (matches or not own):
            return True
        if is_plain and sum(self.glances.at(row, at).content is Content.TEXT for at in row.filled) == 1:
            self.doubtful[row] = "looks like a sum, but not of these rows"
        return 2 * matches > len(own) and len(jobs) >= (2 if meaning.topic is Topic.TOTAL else CLEAR_SUMS)

    def _weigh_the_last(self, row: Row, above: list[Row], totals: set[Row]) -> None:
        """A last row that is not named as the others are may be their total, whatever it is called."""
        own = {column: number for column, number in self._numbers_of(row).items() if number}
        sums = sum(self._matches(row, column, above, sum, 0) for column in own)
        first = above[0]
        names = [at for at in first.filled if self._names_all(above, at)]
        lacks_a_name = row.filled[:1] > first.filled[:1] or (bool(names) and sums == len(own))
        has_no_name = lacks_a_name and len(own) == len(row.filled)
        has_text = any(self.glances.at(row, column).content is Content.TEXT for column in row.filled)
        if has_text and _shape(label_of(row)) in map(_shape, map(label_of, above)):
            return
        fewer, more = sorted([len(above), sums if sums == len(own) else 0])
        if fewer >= CLEAR_SUMS or (has_no_name and 2 * sums > len(own)):
            totals.add(row)
        elif fewer >= FEWEST_SUMS and more >= CLEAR_SUMS:
            self.doubtful[row] = "holds the sums of the rows above it"

    def _names_all(self, rows: list[Row], column: int) -> bool:
        return all(self.glances.at(row, column).content is Content.TEXT for row in rows)

    def _numbers_of(self, row: Row) -> dict[int, float]:
        found = {column: self.glances.at(row, column).number for column in row.filled}
        return {column: number for column, number in found.items() if number is not None}

    def _matches(self, row: Row, column: int, group: list[Row], summary: Summary, rounding: float) -> bool:
        numbers = [number for each in group if (number := self.glances.at(each, column).number) is not None]
        own = self.glances.at(row, column).number or 0
        return bool(numbers) and math.isclose(own, summary(numbers), rel_tol=rounding or 1e-9)
