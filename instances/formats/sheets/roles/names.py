"""Which column names the jobs."""

from itertools import pairwise

from flowshop.instances.formats.sheets.roles.column import Column, Content
from flowshop.instances.formats.sheets.roles.stated import flag, stages_flag
from flowshop.instances.formats.sheets.roles.verdicts import Judge
from flowshop.instances.formats.sheets.roles.vocabulary import Topic

SMALLEST_ORDER_NUMBER = 100  # whole numbers from here up, far above the times, name the jobs
FEWEST_COUNTED_NAMES = 3  # unless they count from 0 or 1


def name_columns(columns: list[Column], judge: Judge, notices: list[str]) -> list[Column]:
    """One column, or an order's and its line's, or none if the jobs are to be numbered."""
    if not columns:
        return []
    first = columns[0]
    ranked = sorted(
        (rank, column.counts_up, column.index, column)
        for column in columns
        if (rank := _rank(column, column is first, judge)) is not None
    )
    candidates = [column for *_, column in ranked]
    best = candidates[0] if candidates else None
    if best and best.meaning.says(Topic.JOB) and not best.is_unique:
        return _despite_repeats(best, columns, judge, notices)
    chosen = next((column for column in candidates if column.is_unique), None)
    if best and not chosen and not best.meaning.says(Topic.PRODUCT, Topic.FACT):
        chosen = best if best is first else None  # reading it will name the repeated or the missing name
    if chosen is None and first.has_numbers and _numbers_are_names(first, judge):
        notices.append(f"the numbers under {first.title} were taken as the jobs' names, not as a stage")
        return [first]
    if chosen is None and first.table.headings:
        advice = f": if {first.title} does, say {flag('columns', f'job={first.argument}')}"
        is_plain = judge.is_headed_as_stage(first) or not first.is_unique
        notices.append("no column names the jobs, so they are numbered from 1" + ("" if is_plain else advice))
    elif chosen and chosen is not first:
        notices.append(f"the jobs' names were taken from {chosen.title}")
    return [chosen] if chosen else []


def _rank(column: Column, is_first: bool, judge: Judge) -> int | None:
    """How likely it names the jobs, from 0 down. None for a column that does not."""
    meaning = column.meaning
    if judge.is_given_as_stage(column) or (meaning.field and meaning.is_sure):
        return None
    if column.content is Content.EMPTY:
        return None
    if meaning.says(Topic.JOB):
        return 0
    is_index = meaning.says(Topic.NUMBER, Topic.POSITION) or (is_first and judge.has_no_heading(column))
    if is_index and column.has_numbers and (column.counts_up or not meaning.says(Topic.NUMBER)):
        return 4
    if is_index or meaning.says(Topic.PRODUCT):
        return 1 if is_index else 2
    has_text = any(glance.content is Content.TEXT for glance in column.glances)
    if is_first and (not column.has_numbers or has_text):
        if judge.is_headed_as_stage(column) and column.content is not Content.TEXT:
            return None
        return 5 if meaning.says(Topic.FACT) else 3
    is_unknown_text = meaning.topic is None and column.content is Content.TEXT
    return 3 if is_unknown_text and column.index < judge.first_times else None


def _despite_repeats(orders: Column, columns: list[Column], judge: Judge, notices: list[str]) -> list[Column]:
    """An order may have several lines, each of which is a job."""
    if "" not in orders.texts and judge.may_have_lines:
        for topic in Topic.JOB, Topic.POSITION, Topic.PRODUCT, Topic.NUMBER:
            for column in columns:
                if column is orders or not column.meaning.says(topic) or "" in column.texts:
                    continue
                if topic is Topic.JOB and column.is_unique:
                    notices.append(f"the jobs' names were taken from {column.title}")
                    return [column]
                if len(set(zip(orders.texts, column.texts, strict=True))) == len(orders.texts):
                    notices.append(
                        f"{orders.title} repeats, so each job is named by it and by {column.title}"
                    )
                    return [orders, column]
    return [orders]


def _numbers_are_names(first: Column, judge: Judge) -> bool:
    """Does a first column of numbers name the jobs, or is it a stage? Refuses one that may be either."""
    is_open = first.meaning.topic is None or not first.meaning.is_sure or first.meaning.heads_stage_names
    if not first.heading or judge.is_given_as_stage(first) or judge.is_headed_as_stage(first) or not is_open:
        return False
    if first.has_fractions or len(first.numbers) < len(first.texts) or first.meaning.topic is Topic.TIME:
        return False
    numbers = first.numbers
    if first.is_unique:
        is_count = first.counts_up and (numbers[0] <= 1 or len(numbers) >= FEWEST_COUNTED_NAMES)
        is_large = min(numbers) >= SMALLEST_ORDER_NUMBER and judge.is_far_larger(first)
        if is_count or is_large or first.has_leading_zeros:
            return True
    elif numbers[0] > 1 or not all(0 <= after - before <= 1 for before, after in pairwise(numbers)):
        return False
    raise first.error(
        f"the numbers under {first.title} may name the jobs or be a stage's times: say "
        f"{flag('columns', f'job={first.argument}')} or {stages_flag({first, *judge.likely_stages})}"
    )
