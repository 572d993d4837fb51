"""The best known values and bounds of the public shops, from the table `best_known.csv` beside this file.

Only reports and the display of `check` may import this. A solver that saw these values could be tuned by
them, and its results would prove nothing. A test holds that.
"""

import csv
from functools import cache
from importlib import resources
from typing import NamedTuple

COLUMNS = "best", "lower", "paper_reference"
MOST_JOBS = 800  # of any shop in the table


class BestKnown(NamedTuple):
    """What others have published of one problem. We have checked none of their schedules or proofs."""

    instance: str
    problem: str  # as `reports.references.problem_of` calls it
    fingerprint: str  # empty where we have not had the shop's file
    best: int
    lower: int | None  # a bound
    paper_reference: int | None  # the value that the papers' deviations are measured from


def by_content(fingerprint: str) -> BestKnown | None:
    """The entry of the problem with this fingerprint."""
    return _table().get(fingerprint)


def by_name(problem: str, instance: str) -> BestKnown | None:
    """The entry of this name, among those whose content we do not know."""
    return _table().get((problem, instance))


@cache
def _table() -> dict[str | tuple[str, str], BestKnown]:
    lines = resources.files("flowshop").joinpath("best_known.csv").read_text("utf-8").splitlines()
    entries = [
        BestKnown(
            instance=row["instance"],
            problem=row["problem"],
            fingerprint=row["fingerprint"],
            best=int(row["best"]),
            lower=int(row["lower"]) if row["lower"] else None,
            paper_reference=int(row["paper_reference"]) if row["paper_reference"] else None,
        )
        for row in csv.DictReader(line for line in lines if not line.startswith("#"))
    ]
    return {entry.fingerprint or (entry.problem, entry.instance): entry for entry in entries}
