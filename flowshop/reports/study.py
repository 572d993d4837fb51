"""The runs of one problem, each with its deviation and its proven gap, and the table of their means."""

import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from flowshop.instances.arrays import Floats
from flowshop.reports.references import References, reference_for

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)
Record = dict[str, Any]


class Shop(NamedTuple):
    name: str
    size: tuple[int, int]
    reference: float
    published: bool  # otherwise the reference is the best value of any run
    worst: float
    bound: float  # the best of any run

    def deviation(self, value: Any) -> Any:
        """In percent. Above a reference of 0 it counts up to 100 at the worst value of any run."""
        return 100 * (value - self.reference) / (self.reference or self.worst or 1)


class Run(NamedTuple):
    shop: Shop
    method: str
    record: Record
    deviation: float
    gap: float


class Row(NamedTuple):
    size: str
    method: str
    shops: int
    runs: int
    mean: float  # of the deviation. Each shop counts once, however many runs it has
    best: float  # the mean of each shop's best run
    spread: float  # the standard deviation over the runs
    gap: float
    optimal: int  # the runs that meet their shop's best bound
    seconds: float


@dataclass(frozen=True)
class Study:
    title: str
    runs: list[Run]
    shops: list[list[Run]]
    methods: list[str]

    def rows(self) -> list[Row]:
        sizes = grouped(self.runs, lambda run: run.shop.size)
        parts = {f"{jobs}×{stages}": runs for (jobs, stages), runs in sorted(sizes.items())}
        parts |= {"all": self.runs} if len(parts) > 1 else {}
        by_method = {size: grouped(runs, lambda run: run.method) for size, runs in parts.items()}
        return [
            _row(size, method, own[method])
            for size, own in by_method.items()
            for method in self.methods
            if method in own
        ]

    def means(self) -> Floats:
        """[shop, method]: the mean deviation, on the shops that every method ran."""
        by_method = [grouped(runs, lambda run: run.method) for runs in self.shops]
        rows = [
            [np.mean([run.deviation for run in own[method]]) for method in self.methods]
            for own in by_method
            if len(own) == len(self.methods)
        ]
        return np.array(rows, float).reshape(-1, len(self.methods))

    def records(self) -> list[Run]:
        """The runs that beat a published reference, the furthest first."""
        return sorted(
            (run for run in self.runs if run.shop.published and run.deviation < 0),
            key=lambda run: run.deviation,
        )

    def notes(self) -> list[str]:
        shops = [runs[0].shop for runs in self.shops]
        late = sum(run.record["seconds"] > run.record["time_limit"] * 1.05 + 0.5 for run in self.runs)
        counts = {
            "Shops without a published reference, measured from the best value of any run": sum(
                not shop.published for shop in shops
            ),
            "Shops with a reference of 0, where the worst value of any run counts as 100": sum(
                not shop.reference for shop in shops
            ),
            "Shops that some method lacks, which skew its means and are left out of the tests": len(shops)
            - len(self.means()),
            "Shops whose reference is below a proven bound, so that no schedule can reach it": sum(
                shop.reference < shop.bound for shop in shops
            ),
            "Runs that overran their time limit": late,
        }
        return [f"{text}: {count}." for text, count in counts.items() if count]


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def studies_of(records: list[Record], references: References) -> list[Study]:
    problems = grouped(records, lambda record: f"{record['objective']}, {record['flow']} flow")
    return [_study(title, own, references) for title, own in problems.items()]


def _study(title: str, records: list[Record], references: References) -> Study:
    labels, shops = _labels(records), []
    for own in grouped(records, lambda record: (record["instance"], record["hash"])).values():
        values, published = [record["value"] for record in own], reference_for(references, own[0])
        reference = min(values) if published is None else published
        size, bound = (own[0]["jobs"], own[0]["stages"]), max(record["bound"] for record in own)
        shop = Shop(own[0]["instance"], size, reference, published is not None, max(values), bound)
        shops.append(
            [
                Run(
                    shop,
                    labels[_variant(record)],
                    record,
                    shop.deviation(value),
                    100 * (value - bound) / (value or 1),
                )
                for record, value in zip(own, values, strict=True)
            ]
        )
    return Study(title, [run for runs in shops for run in runs], shops, list(labels.values()))


def _variant(record: Record) -> tuple[str, str, str]:
    factor, iterations = record.get("time_factor"), record.get("iteration_limit")
    budget = f"{record['time_limit']:g} s" if factor is None else f"factor {factor:g}"
    code = json.dumps([record.get("code"), record.get("params")], sort_keys=True)
    return record["method"], budget + f", {iterations} iterations" * bool(iterations), code


def _labels(records: list[Record]) -> dict[tuple[str, str, str], str]:
    """Runs with other settings are never merged: they become methods of their own."""
    variants = list(dict.fromkeys(map(_variant, records)))
    several_budgets, labels = len({budget for _, budget, _ in variants}) > 1, {}
    for method, budget, code in variants:
        versions = list(dict.fromkeys(other for name, _, other in variants if name == method))
        version = f" (version {versions.index(code) + 1})" * (len(versions) > 1)
        labels[method, budget, code] = method + version + f" @ {budget}" * several_budgets
    return labels


def _row(size: str, method: str, runs: list[Run]) -> Row:
    shops = list(grouped(runs, lambda run: (run.shop.name, run.record["hash"])).values())

    def over_shops(measure: Callable[[Run], float], combine: Any = np.mean) -> float:
        return float(np.mean([combine([measure(run) for run in own]) for own in shops]))

    return Row(
        size,
        method,
        len(shops),
        len(runs),
        over_shops(lambda run: run.deviation),
        over_shops(lambda run: run.deviation, min),
        float(np.std([run.deviation for run in runs], ddof=len(runs) > 1)),
        over_shops(lambda run: run.gap),
        sum(run.gap == 0 for run in runs),
        over_shops(lambda run: run.record["seconds"]),
    )
