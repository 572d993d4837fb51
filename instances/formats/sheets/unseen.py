"""Notices of what was read from a sheet, and may not be what its user sees or means."""

from collections.abc import Sequence

from flowshop.instances.errors import SHOWN_NAMES, listed
from flowshop.instances.formats.sheets.loading import Sheet, within
from flowshop.instances.formats.sheets.table import letters


def notices_of_unseen(sheet: Sheet) -> list[str]:
    """What to say of a sheet that has become part of a shop."""
    unseen = sheet.unseen
    notices = []
    if unseen.sheet:
        notices.append(f"{sheet.place} is hidden, and was read like the others")
    hidden = [
        _several(noun, names)
        for noun, names in (("row", [*map(str, unseen.rows)]), ("column", [*map(letters, unseen.columns)]))
        if names
    ]
    if hidden:
        notices.append(f"{sheet.place}: what is hidden was read like the rest: {' and '.join(hidden)}")
    if unseen.merged:
        notices.append(
            f"{sheet.place}: merged cells were each given the value that they show: "
            + _several("range", unseen.merged)
        )
    if unseen.doubtful_zero:
        row, column = unseen.doubtful_zero
        notices.append(
            f"{sheet.place}, row {row}, column {letters(column)}: the formula was read as 0, as saved, "
            "but may never have been computed: if that is wrong, recalculate the workbook and save it again"
        )
    if unseen.error_text:
        row, column = unseen.error_text
        notices.append(
            within(sheet.place, f"row {row}, column {letters(column)}: ")
            + "this looks like a spreadsheet's error value, and was read as text"
        )
    return notices


def _several(noun: str, names: Sequence[str]) -> str:
    """Such as "row 3" or "rows 3, 5"."""
    more = f" and {len(names) - SHOWN_NAMES} more" if len(names) > SHOWN_NAMES else ""
    return f"{noun}{'s' if len(names) > 1 else ''} {listed(names)}{more}"
