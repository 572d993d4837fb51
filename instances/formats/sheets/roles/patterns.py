"""Patterns in a column's numbers that a stage's times would hardly show."""

import math
import statistics

from flowshop.instances.formats.sheets.roles.column import Column

FEWEST_COUNTED_ROWS = 4  # 1, 2, 3 may well be times
# Due dates lie a few times above the stages' times. So may a slow stage, but then seldom in every row.
FAR_LARGER = 3
FAR_LARGER_THAN_ONE = 6  # a single other stage says less of what is usual
SHARE_ABOVE = 0.85  # of its numbers lie above all the others
FEWEST_COMPARED_TIMES = 8  # with fewer, in the other columns or in twice the rows, it may do so by chance
ANOTHER_ORDER = 15  # so many times larger, a column stands out whatever its rows


def numbers_the_rows(column: Column) -> bool:
    """Does it count up, or in a longer table hold 1 to n in any order, as a sorted list's numbers do?"""
    rows = len(column.texts)
    is_shuffled = rows > FEWEST_COUNTED_ROWS and sorted(column.numbers) == list(range(1, rows + 1))
    return is_shuffled or (rows >= FEWEST_COUNTED_ROWS and column.counts_up)


def holds_flags(column: Column, stages: list[Column]) -> bool:
    """Does it hold only 0 and 1, beside stages with longer times?"""
    is_binary = len(column.texts) >= FEWEST_COUNTED_ROWS and set(column.numbers) == {0, 1}
    return is_binary and all(own.median > 1 for own in stages if own is not column)


def holds_row_sums(column: Column, stages: list[Column]) -> bool:
    """Of two or more others: all the stages, or all those on its left."""
    others = [own for own in stages if own is not column]
    for group in others, [own for own in others if own.index < column.index]:
        if sum(bool(own.median) for own in group) > 1 and all(
            glance.number is not None
            and math.isclose(glance.number, sum(own.glances[row].number or 0 for own in group))
            for row, glance in enumerate(column.glances)
        ):
            return True
    return False


def lies_far_above(column: Column, others: list[Column]) -> bool:
    """Are its numbers far larger than the others'? Another column that stands out does not hide it."""
    others = [own for own in others if own.median]
    if not others or not column.numbers:
        return False
    typical = statistics.median_low(own.median for own in others)
    usual = [own for own in others if own.median < ANOTHER_ORDER * typical]
    ratio = column.median / statistics.fmean(own.median for own in usual)
    if ratio < (FAR_LARGER if len(usual) > 1 else FAR_LARGER_THAN_ONE):
        return False
    largest = max(max(own.numbers) for own in usual)
    share = sum(number > largest for number in column.numbers) / len(column.numbers)
    compared = min(2 * len(column.numbers), sum(len(own.numbers) for own in usual))
    if ratio >= ANOTHER_ORDER:
        return share > 1 / 2
    return share >= SHARE_ABOVE and compared >= FEWEST_COMPARED_TIMES
