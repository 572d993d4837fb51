"""The columns of an order book that are no part of the shop, such as Customer, in the tables of a plan."""

from itertools import islice

from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.saving import Rows
from flowshop.result_data import ResultData


def with_carried(result: ResultData, table: Rows, most: int | None = None) -> Rows:
    """A table that has a column `job`, with that job's carried cells at the end of each row."""
    carried = dict(islice((result.shop.carried or {}).items(), most))
    if not carried:
        return table
    header, *rows = table
    job_column = header.index("job")
    by_job = dict(zip(result.shop.jobs, zip(*carried.values(), strict=True), strict=True))
    taken = set(map(words.key, header))  # a plan is read back by its headings
    headings = [f"{heading} of the order" if words.key(heading) in taken else heading for heading in carried]
    return [[*header, *headings], *([*row, *by_job[row[job_column]]] for row in rows)]
