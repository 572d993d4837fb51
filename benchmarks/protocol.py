"""What all the benchmark scripts share: their flags, their runs, the references and the printed table."""

import argparse
import csv
import gzip
import json
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

import flowshop

BUDGET = 30  # a run lasts jobs × stages / 2 × so many milliseconds
LONGEST_SECONDS = 30  # `at_budget` cuts the budget of a larger shop to this
SETUP_LEVELS = "SDST10", "SDST50", "SDST100", "SDST125"
TAILLARD = [f"ta{number:03}" for number in range(1, 121)]
TAILLARD_FIFTHS = TAILLARD[4::10]  # one shop of each size
QUICK_SHARE = 0.01  # of each time limit, with --quick

Source = str | Path | flowshop.Instance
Run = dict[str, Any]  # as in a campaign's journal


class Protocol:
    """One script's settings, from its command line."""

    def __init__(self, description: str | None) -> None:
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("--data", type=Path, help="the folder of public shops, with references.csv")
        parser.add_argument(
            "--baseline", type=Path, help="the compiled C++ baseline, for the rows that need it"
        )
        parser.add_argument("--journal", type=Path, help="keep all runs here, for `flowshop report`")
        parser.add_argument(
            "--quick", action="store_true", help="one shop a cell, at a hundredth of the time"
        )
        self._parser = parser
        self._options = parser.parse_args()
        self._share = QUICK_SHARE if self._options.quick else 1

    @property
    def has_baseline(self) -> bool:
        return self._options.baseline is not None

    def files(self, *patterns: str) -> list[Path]:
        """The public files that match, in order."""
        if self._options.data is None:
            self._parser.error("this table needs --data")
        found = sorted(path for pattern in patterns for path in self._options.data.glob(pattern))
        if not found:
            self._parser.error(f"{self._options.data} has no {patterns[0]}")
        return found

    def references(self, problem: str, column: str = "best") -> dict[str, float]:
        """The published values, by the shops' names."""
        with self.files("references.csv")[0].open() as file:
            rows = [row for row in csv.DictReader(file) if row["problem"] == problem and row[column]]
        return {row["instance"]: float(row[column]) for row in rows}

    def bench(self, shops: Sequence[Source], method: str, **options: Any) -> list[Run]:
        """Run a method on one thread, as many runs at a time as there are cores."""
        options |= {
            key: options[key] * self._share for key in ("time_limit", "time_factor") if key in options
        }
        with tempfile.TemporaryDirectory() as folder:
            journal = Path(folder, "runs.jsonl")
            campaign = flowshop.bench(self._sample(shops), methods=method, out=journal, **options)
            text = journal.read_text()
        if campaign.errors:
            raise SystemExit(campaign.errors[0])
        if self._options.journal:
            with self._options.journal.open("a") as kept:
                kept.write(text)
        return [json.loads(line) for line in text.splitlines()]

    def at_budget(
        self, shops: Sequence[Source], share: float = 1, method: str = "search", **options: Any
    ) -> list[Run]:
        """`bench` at a share of the budget, or of `LONGEST_SECONDS`. Long runs go first, so no core idles."""
        read = [shop if isinstance(shop, flowshop.Instance) else flowshop.read(shop) for shop in shops]
        read = sorted(self._sample(read), key=budget_seconds, reverse=True)
        runs = []
        if long := [shop for shop in read if budget_seconds(shop) > LONGEST_SECONDS]:
            runs += self.bench(long, method, time_limit=share * LONGEST_SECONDS, **options)
        if short := read[len(long) :]:
            runs += self.bench(short, method, time_factor=share * BUDGET, **options)
        return runs

    def solve(self, shops: Sequence[Source], time_limit: float, **options: Any) -> list[Run]:
        """Run `solve` on one shop after the other, so that it can have all the cores."""
        limit = time_limit * self._share
        return [flowshop.solve(shop, time_limit=limit, **options).to_dict() for shop in self._sample(shops)]

    def baseline(self, shops: Sequence[Path], objective: str) -> list[Run]:
        """Run the baseline at the budget, as `PROGRAM OBJECTIVE SECONDS` with a Ruiz file as its input."""
        runs = []
        for path in self._sample(shops):
            shop = flowshop.read(path)
            seconds = budget_seconds(shop) * self._share
            text = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
            printed = subprocess.check_output([self._options.baseline, objective, str(seconds)], input=text)
            runs.append({"instance": shop.name, "value": json.loads(printed)["value"]})
        return runs

    def _sample(self, shops: Sequence[Any]) -> Sequence[Any]:
        return shops[:1] if self._options.quick else shops


def budget_seconds(shop: flowshop.Instance) -> float:
    return len(shop.jobs) * len(shop.stages) / 2 * BUDGET / 1000


def worst(runs: Iterable[Run], references: Mapping[str, float]) -> str:
    """The greatest percentage above a reference."""
    return max((deviation([run], references) for run in runs), key=float)


def deviation(runs: Iterable[Run], references: Mapping[str, float]) -> str:
    """The mean percentage above the references."""
    ratios = [run["value"] / references[run["instance"].removesuffix("_Gap")] for run in runs]
    return f"{100 * (fmean(ratios) - 1):.2f}"


def gap(runs: Iterable[Run]) -> str:
    """The mean proven gap, as a percentage."""
    return f"{100 * fmean(run['gap'] for run in runs):.1f}"


def proofs(runs: Sequence[Run]) -> list[str]:
    """How many were proven, and the longest time that one of those took."""
    seconds = [run["seconds"] for run in runs if run["status"] == "optimal"]
    return [f"{len(seconds)} of {len(runs)}", f"up to {max(seconds):.1f}" if seconds else ""]


def table(corner: str, *columns: str) -> Callable[[str, Iterable[str]], None]:
    """Print the head of a Markdown table, and return the function that prints a row of it."""

    def row(label: str, cells: Iterable[str]) -> None:
        print(f"| {' | '.join([label, *cells])} |", flush=True)

    row(corner, columns)
    print("|---|" + "--:|" * len(columns))
    return row
