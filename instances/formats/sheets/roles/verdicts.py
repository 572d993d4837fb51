"""What each column beside the jobs' names is: a stage, a field of the jobs, or no part of the shop."""

import math
from collections.abc import Collection
from enum import Enum, auto
from functools import cached_property

from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.roles import vocabulary
from flowshop.instances.formats.sheets.roles.column import Column, Content
from flowshop.instances.formats.sheets.roles.headings import (
    Meaning,
    is_usual_spelling,
    looks_like_work,
    topics_of,
)
from flowshop.instances.formats.sheets.roles.patterns import (
    holds_flags,
    holds_row_sums,
    lies_far_above,
    numbers_the_rows,
)
from flowshop.instances.formats.sheets.roles.series import series_of_stages
from flowshop.instances.formats.sheets.roles.stated import flag, stages_flag
from flowshop.instances.formats.sheets.roles.vocabulary import Topic

FEWEST_SUMMED_ROWS = 3  # sums of the other columns in so many rows are no chance. With one fewer they may be
SMALLEST_SERIAL_NUMBER = 10_000  # from here up, an ending like that of "Drawing" does not make a stage

# Why no open column holds a stage's times, if none can.
BY_THE_USER = "--stages leaves it out"
BY_OPERATION = "the times of the operations are in another column"
BY_PRODUCT = "the times are those of the products"
_NO_TIMES = Topic.FACT, Topic.JOB, Topic.PRODUCT, Topic.NUMBER, Topic.POSITION
_OPEN = None, Topic.TIME, Topic.MACHINE, Topic.STAGE, Topic.OPERATION  # these may head a stage's times
_LOOKS_LIKE = {
    Topic.RELEASE: "releases",
    Topic.DUE: "due dates",
    Topic.DELIVERY: "due dates",
    Topic.DATE: "dates",
    Topic.WEIGHT: "weights",
    Topic.FAMILY: "families",
    Topic.TOTAL: "a sum",
    Topic.OTHER_TIME: "another time than a stage's",
}


class Verdict(Enum):
    """What becomes of a column that is no field of the jobs."""

    STAGE = auto()
    CARRIED = auto()
    LEFT_OUT = auto()  # it follows from the others, or holds nothing


class Judge:
    """Weighs each of a table's open columns against the others.

    `stages` are those that other sheets name. `elsewhere` is one of the reasons above, or None.
    """

    def __init__(self, columns: list[Column], stages: Collection[str], elsewhere: str | None = None) -> None:
        self.columns = columns
        self.elsewhere = elsewhere
        self._listed = {words.without_unit(stage) for stage in stages}

    def without(self, taken: Collection[Column]) -> "Judge":
        """The judge of the columns that are left."""
        return Judge([own for own in self.columns if own not in taken], self._listed, self.elsewhere)

    def is_given_as_stage(self, column: Column) -> bool:
        """Does its apostrophe say so, or the sheet of stages?"""
        if self.elsewhere or not column.heading:
            return False
        if column.is_marked:
            return column.content is not Content.TEXT
        field = column.meaning.field
        if field and is_usual_spelling(column.heading, field):
            return False
        machine = words.MACHINE.fullmatch(column.heading)
        names = [column.heading, machine[1]] if machine else [column.heading]
        is_listed = any(words.without_unit(words.unmarked(name)) in self._listed for name in names)
        return is_listed and (column.index != column.table.first or column.content is not Content.TEXT)

    def is_headed_as_stage(self, column: Column) -> bool:
        return column in self._series or column.meaning.says(Topic.PROCESS)

    @staticmethod
    def has_no_heading(column: Column) -> bool:
        """In a table that has headings. pandas writes one like "Unnamed: 0" for none."""
        return bool(column.table.headings) and (not column.heading or column.heading.startswith("Unnamed: "))

    @cached_property
    def likely_stages(self) -> list[Column]:
        """The columns of numbers whose headings say nothing against it."""
        return [
            column
            for column in self.columns
            if self.is_given_as_stage(column)
            or self.is_headed_as_stage(column)
            or (column.meaning.topic in _OPEN and not self.has_no_heading(column) and column.has_numbers)
        ]

    @property
    def first_times(self) -> float:
        """The index of the first of those."""
        return self.likely_stages[0].index if self.likely_stages else math.inf

    @property
    def may_have_lines(self) -> bool:
        """With a single column of times, an order's rows may as well be its operations."""
        return bool(self.elsewhere) or len(self.likely_stages) > 1

    def field_of(self, column: Column) -> str | None:
        """The field of the jobs that the column clearly is."""
        meaning = column.meaning
        if self.is_given_as_stage(column) or column.is_marked:
            return None
        if self._series and column not in self._series and column.heading.lower() in vocabulary.SYMBOLS:
            return Meaning(vocabulary.SYMBOLS[column.heading.lower()]).field
        if meaning.says(Topic.DELIVERY) and column.content is Content.DATE:
            return "due"
        if not meaning.field or not meaning.is_sure:
            return None
        if column.content is Content.TEXT and meaning.field != "family":
            answers = set(map(str.lower, column.texts)) <= {"", *words.TRUTHS}  # such as under "Released"
            return None if answers or meaning.field == "weight" else meaning.field
        is_usual = is_usual_spelling(column.heading, meaning.field)
        return None if meaning.field == "family" and column.has_numbers and not is_usual else meaning.field

    def verdict(self, column: Column) -> Verdict:
        """What a column is that is no field. Refuses one that is in doubt."""
        meaning = column.meaning
        if self.is_given_as_stage(column):
            return Verdict.STAGE
        if self.is_headed_as_stage(column) and not self.elsewhere:
            if column.table.headings and column not in self._series and column.content is Content.TEXT:
                if len(column.texts) > 1 and not any(map(str.isdecimal, "".join(column.texts))):
                    return Verdict.CARRIED  # such as "matt" under "Finish"
                raise self.doubt(column, "looks like a stage, and holds text", may_be_stage=False)
            return Verdict.STAGE
        if column.content is Content.EMPTY or meaning.says(Topic.TOTAL, Topic.STATISTIC):
            return Verdict.LEFT_OUT
        if column.content is Content.TEXT or meaning.says(*_NO_TIMES):
            return Verdict.CARRIED
        if self.has_no_heading(column):
            if column.index == column.table.first:
                return Verdict.LEFT_OUT
            return self._of_headless(column)
        if column.content is Content.MARK and not set(map(words.mark, column.texts)) & {*words.DASHES}:
            return Verdict.CARRIED  # crosses, as under "Rush"
        if self.elsewhere == BY_THE_USER and meaning.topic is not Topic.QUANTITY:
            return Verdict.CARRIED
        if column.content is Content.DATE:
            raise self.doubt(column, "holds dates", may_be_stage=False)
        if meaning.topic is Topic.QUANTITY and (
            meaning.is_sure or Topic.PROCESS not in topics_of(column.heading)
        ):
            return self._of_quantity(column)
        if meaning.topic not in (*_OPEN, Topic.PROCESS):
            looks_like = _LOOKS_LIKE.get(meaning.topic or Topic.FACT, "no stage")
            raise self.doubt(column, f"looks like {looks_like}")
        return self._by_its_numbers(column)

    def strangers(self, stages: list[Column]) -> list[Column]:
        """The stages that nothing speaks for, where most of the others are known kinds of work."""
        unknown = [
            column
            for column in stages
            if not (
                self.is_given_as_stage(column)
                or self.is_headed_as_stage(column)
                or looks_like_work(column.heading)
            )
        ]
        return unknown if 2 * len(unknown) < len(stages) and not self.elsewhere else []

    def doubt(self, column: Column, cause: str, may_be_stage: bool = True) -> InputError:
        """The refusal of a column, with the flag for each thing that it may be."""
        name = column.argument
        choices = [f"{flag('ignore', name)} to leave it out"]
        if self.elsewhere == BY_OPERATION and column.has_numbers and column.meaning.topic is Topic.OTHER_TIME:
            choices.append(f"{flag('columns', f'setup={name}')} to add it to each operation's time")
        elif column.content in (Content.NUMBER, Content.DATE):
            role = column.meaning.field or "due"
            others = [own for own in ("due", "release", "weight") if own != role]
            choices.append(f"{flag('columns', f'{role}={name}')} (or {others[0]}=, {others[1]}=) to use it")
        if may_be_stage and self.elsewhere == BY_PRODUCT:
            choices.append(f"{flag('stages', name)} if it is the only stage")
        elif may_be_stage and not self.elsewhere:
            choices.append(f"{stages_flag({column, *self._clear_stages})} if it is a stage")
        return column.error(f"{column.title} {cause}: say {', or '.join(choices)}")

    def is_far_larger(self, column: Column) -> bool:
        return lies_far_above(column, [own for own in self.likely_stages if own is not column])

    @cached_property
    def _series(self) -> set[Column]:
        """The columns of the stages' series. In a table without headings, those are all that hold times."""
        if not self.columns or self.elsewhere:
            return set()
        if not self.columns[0].table.headings:
            return {column for column in self.columns if column.content not in (Content.TEXT, Content.DATE)}
        named = [own for own in self.columns if own.meaning.topic in (*_OPEN, Topic.PROCESS) and own.heading]
        series = series_of_stages([column.heading for column in named])
        return {named[place] for place in series.members} if series else set()

    @cached_property
    def _clear_stages(self) -> list[Column]:
        if not self._series:
            return self.likely_stages
        return [own for own in self.columns if self.is_given_as_stage(own) or self.is_headed_as_stage(own)]

    def _of_headless(self, column: Column) -> Verdict:
        if len(column.texts) >= FEWEST_SUMMED_ROWS and holds_row_sums(column, self._clear_stages):
            return Verdict.LEFT_OUT
        row = next(row for row in column.table.rows if column.index in row.filled)
        advice = f"say {flag('ignore', column.argument)} to leave it out"
        if not self.elsewhere:
            advice += f", or {stages_flag({column, *self._clear_stages})} if it is a stage"
        cause = f"{shown(row.text(column.index))} stands in a column without a heading"
        raise row.error(column.index, f"{cause}: {advice}")

    def _of_quantity(self, column: Column) -> Verdict:
        if set(column.numbers) == {1}:
            return Verdict.CARRIED
        name = column.argument
        raise column.error(
            f"{column.title} looks like a quantity: say {flag('per-unit', name)} if the times are for one "
            f"piece, or {flag('ignore', name)} if they are for the whole job"
        )

    def _by_its_numbers(self, column: Column) -> Verdict:
        """A column of unknown meaning is a stage, unless something speaks against it."""
        rows = len(column.texts)
        if self.elsewhere:
            raise self.doubt(column, f"holds numbers, and {self.elsewhere}")
        if column.content is Content.UNCLEAR:
            raise self.doubt(column, "holds neither times nor plain text")
        is_work = looks_like_work(column.heading)
        if rows >= FEWEST_SUMMED_ROWS - 1 and holds_row_sums(column, self._clear_stages):
            if rows >= FEWEST_SUMMED_ROWS:
                return Verdict.LEFT_OUT
            if not is_work:
                raise self.doubt(column, "holds the sums of the other columns")
        if self._series:
            first, second, *_ = sorted(self._series, key=lambda own: own.index)
            raise self.doubt(column, f"does not belong to the series {first.title}, {second.title}")
        if column.meaning.heads_stage_names and Topic.NUMBER in topics_of(column.heading):
            raise self.doubt(column, "looks like no stage")
        if len(self.likely_stages) > 1 and not (is_work and column.median < SMALLEST_SERIAL_NUMBER):
            if (
                column.heading in vocabulary.SYMBOLS
                and max(len(own.heading) for own in self.likely_stages) > 1
            ):
                raise self.doubt(column, f"looks like {_LOOKS_LIKE[vocabulary.SYMBOLS[column.heading]]}")
            if column.has_leading_zeros or numbers_the_rows(column):
                raise self.doubt(column, "seems to number the jobs")
            if holds_flags(column, self.likely_stages):
                raise self.doubt(column, "holds only 0 and 1")
            if self.is_far_larger(column):
                raise self.doubt(column, "holds far larger numbers than the other columns")
        return Verdict.STAGE
