"""The runs of one problem, each with its deviation and its proven gap, and the table of their means."""

import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from flowshop.campaigns.journal import telling_params
from flowshop.instances.arrays import Floats
from flowshop.instances.generators.recipes import LEVELS
from flowshop.reports.grouping import ALL, Record, Trait, natural_order
from flowshop.reports.references import References
from flowshop.result_data import excess

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)
Group = tuple[str, ...]  # a value of each trait by which the shops are grouped

# The fields of `Row` that a table of shops by methods can show, and how its title begins.
MEASURES = {
    "mean": "Mean deviation (%)",
    "best": "Deviation of the best run (%)",
    "spread": "Standard deviation of the deviations",
    "sd": "Standard deviation of a shop's values",
    "value": "Mean value",
    "least": "Value of the best run",
    "gap": "Proven gap (%)",
    "seconds": "Seconds",
}

# A run counts as overrun beyond OVERRUN_FACTOR × its limit + OVERRUN_SECONDS. Less is the jitter of stopping.
OVERRUN_FACTOR = 1.05
OVERRUN_SECONDS = 0.5


class _Variant(NamedTuple):
    """Runs that differ in any of these are never merged: they become methods of their own."""

    method: str
    budget: str
    version: str  # its code and its parameters


class ShopValues(NamedTuple):
    """A shop, and the values that its runs are measured against."""

    name: str
    reference: float
    published: bool  # otherwise the reference is the best value of any run
    is_assumed: bool  # the published value was matched by the shop's name alone
    best: float  # of any run
    worst: float
    bound: float  # the best of any run

    def deviation(self, value: Any) -> Any:
        """In percent. Above a reference of 0 it counts up to 100 at the worst value of any run."""
        return 100 * (value - self.reference) / (self.reference or self.worst or 1)


class MeasuredRun(NamedTuple):
    """A journal's record, and how far its value lies from the reference and from the best bound."""

    shop: ShopValues
    method: str
    record: Record
    deviation: float
    gap: float  # in percent, like the deviation


class Row(NamedTuple):
    """One line of the main table."""

    group: Group
    method: str
    shops: int
    runs: int
    mean: float  # of the deviation. Each shop counts once, however many runs it has
    best: float  # the mean of each shop's best run
    spread: float  # the standard deviation over the runs
    gap: float
    optimal: int  # the runs that meet their shop's best bound
    seconds: float
    # The method lies between these two percentages above the optimum, on the mean.
    at_least: float
    at_most: float
    reference: str  # whether the deviations are from published values
    # In the objective's units, for each shop and then on the mean.
    sd: float  # the standard deviation of the runs' values, over R and not R − 1: (16) of Zhao et al. (2019)
    value: float
    least: float


@dataclass(frozen=True)
class Study:
    """The runs of one objective under one flow."""

    title: str
    runs: list[MeasuredRun]
    shops: list[list[MeasuredRun]]  # the same runs, by shop
    methods: list[str]
    traits: list[Trait]

    def rows(self) -> list[Row]:
        """A row for each group and method."""
        return [row for own in self.summaries.values() for row in own.values()]

    @cached_property
    def groups(self) -> dict[Group, list[MeasuredRun]]:
        """The runs of each group of shops, in order. Groups that share their first traits have a total."""
        return dict(_split(self.runs, self.traits))

    @cached_property
    def summaries(self) -> dict[Group, dict[str, Row]]:
        """The rows by group and method."""
        by_method = {group: grouped(runs, lambda run: run.method) for group, runs in self.groups.items()}
        return {
            group: {method: _row(group, method, own[method]) for method in self.methods if method in own}
            for group, own in by_method.items()
        }

    def means(self) -> Floats:
        """[shop, method]: the mean deviation, on the shops that every method ran."""
        return _mean_deviations(self.shops, self.methods)

    def blocks(self, methods: list[str]) -> tuple[str, Floats]:
        """What a block is, and the mean deviations [block, method] on the blocks that all these methods ran.

        The blocks are the shops. If the methods share only one, they are its seeds.
        """
        shared = [runs for runs in self.shops if {run.method for run in runs} >= set(methods)]
        if len(shared) != 1:
            return "shop", _mean_deviations(shared, methods)
        return "seed", _mean_deviations(grouped(shared[0], lambda run: run.record["seed"]).values(), methods)

    def beating_references(self) -> list[MeasuredRun]:
        """The runs that beat a published reference, the furthest first."""
        return sorted(
            (run for run in self.runs if run.shop.published and run.deviation < 0),
            key=lambda run: run.deviation,
        )

    def notes(self) -> list[str]:
        """What a reader must know to trust the table."""
        shops = [runs[0].shop for runs in self.shops]
        unpublished = sum(not shop.published for shop in shops)
        assumed = sum(shop.is_assumed for shop in shops)
        zeros = sum(not shop.reference for shop in shops)
        incomplete = len(shops) - len(self.means())
        unreachable = sum(shop.reference < shop.bound for shop in shops)
        overruns = sum(
            run.record["seconds"] > OVERRUN_FACTOR * run.record["time_limit"] + OVERRUN_SECONDS
            for run in self.runs
        )
        unfinished = sum(
            any("had no schedule yet" in note for note in run.record.get("notes") or ()) for run in self.runs
        )
        counts = {
            "Shops without a published reference, measured from the best value of any run": unpublished,
            "Shops matched to a reference by name alone, since our table lacks their content": assumed,
            "Shops with a reference of 0, where the worst value of any run counts as 100": zeros,
            "Shops that some method lacks, which skew its means and are left out of the tests": incomplete,
            "Shops whose reference is below a proven bound, so that no schedule can reach it": unreachable,
            "Runs that overran their time limit": overruns,
            "Runs too short for their method to have a schedule, which show a plain rule's": unfinished,
        }
        notes = [f"{text}: {count}." for text, count in counts.items() if count]
        if self._merges_setup_levels():
            notes.append("These rows merge levels of setups: group by setup_level,size to keep them apart.")
        return notes

    def _merges_setup_levels(self) -> bool:
        """Does a row hold several of the literature's levels?"""
        return any(
            len({run.record.get("setup_level") for run in runs} & set(LEVELS)) > 1
            for group, runs in self.groups.items()
            if ALL not in group
        )


def _split(runs: list[MeasuredRun], traits: list[Trait]) -> Iterator[tuple[Group, list[MeasuredRun]]]:
    """Group by the first trait, and each part by the others."""
    if not traits:
        yield (), runs
        return
    parts = grouped(runs, lambda run: traits[0].of(run.record))
    for value in sorted(parts, key=natural_order):
        name = f'"{value}"' if value == ALL else value  # a shop of this name is no total
        yield from (((name, *rest), own) for rest, own in _split(parts[value], traits[1:]))
    if len(parts) > 1:
        yield (ALL,) * len(traits), runs


def _mean_deviations(blocks: Iterable[list[MeasuredRun]], methods: list[str]) -> Floats:
    """[block, method], without the blocks that lack a method."""
    by_method = [grouped(runs, lambda run: run.method) for runs in blocks]
    rows = [
        [np.mean([run.deviation for run in own[method]]) for method in methods]
        for own in by_method
        if own.keys() >= set(methods)
    ]
    return np.array(rows, float).reshape(-1, len(methods))


def shops_in(runs: list[MeasuredRun]) -> list[Record]:
    """One record of each shop."""
    return list({(run.shop.name, run.record["hash"]): run.record for run in runs}.values())


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items by their key, in the order in which they come."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def studies_of(records: list[Record], references: References, traits: list[Trait]) -> list[Study]:
    """A study for each objective and flow, since their values cannot be compared."""
    problems = grouped(records, lambda record: f"{record['objective']}, {record['flow']} flow")
    return [_study(title, own, references, traits) for title, own in problems.items()]


def _study(title: str, records: list[Record], references: References, traits: list[Trait]) -> Study:
    """Measure the records of one objective and flow."""
    labels = _labels(records)
    by_shop = grouped(records, lambda record: (record["instance"], record["hash"]))
    shops = [_measured(shop_records, labels, references) for shop_records in by_shop.values()]
    runs = [run for own in shops for run in own]
    return Study(title, runs=runs, shops=shops, methods=list(labels.values()), traits=traits)


def _measured(
    records: list[Record], labels: dict[_Variant, str], references: References
) -> list[MeasuredRun]:
    """The runs of one shop, set against its reference and against the best bound of any of them."""
    first = records[0]
    values = [record["value"] for record in records]
    published = references.find(first)
    shop = ShopValues(
        name=first["instance"],
        reference=min(values) if published is None else published.value,
        published=published is not None,
        is_assumed=published is not None and published.is_assumed,
        best=min(values),
        worst=max(values),
        bound=max(record["bound"] for record in records),
    )
    return [
        MeasuredRun(
            shop,
            method=labels[_variant(record)],
            record=record,
            deviation=shop.deviation(value),
            gap=100 * (value - shop.bound) / (value or 1),
        )
        for record, value in zip(records, values, strict=True)
    ]


def budget_of(record: Record) -> str:
    """The run's limits, in words."""
    factor = record.get("time_factor")
    budget = f"{record['time_limit']:g} s" if factor is None else f"factor {factor:g}"
    if iterations := record.get("iteration_limit"):
        budget += f", {iterations} iterations"
    return budget


def _variant(record: Record) -> _Variant:
    """What sets the run's method apart from others of the same name."""
    version = json.dumps([record.get("code"), telling_params(record)], sort_keys=True)
    return _Variant(record["method"], budget_of(record), version)


def _labels(records: list[Record]) -> dict[_Variant, str]:
    """A name for each variant, with only what tells it from the others."""
    variants = list(dict.fromkeys(map(_variant, records)))
    several_budgets = len({variant.budget for variant in variants}) > 1
    labels = {}
    for variant in variants:
        label = variant.method
        versions = list(dict.fromkeys(other.version for other in variants if other.method == variant.method))
        if len(versions) > 1:
            label += f" (version {versions.index(variant.version) + 1})"
        if several_budgets:
            label += f" @ {variant.budget}"
        labels[variant] = label
    return labels


def _row(group: Group, method: str, runs: list[MeasuredRun]) -> Row:
    """Sum up one method's runs on the shops of one group."""
    shops = list(grouped(runs, lambda run: (run.shop.name, run.record["hash"])).values())

    def over_shops(measure: Callable[[MeasuredRun], float], combine: Any = np.mean) -> float:
        """Combine each shop's runs, and take the mean of that."""
        return float(np.mean([combine([measure(run) for run in shop_runs]) for shop_runs in shops]))

    return Row(
        group=group,
        method=method,
        shops=len(shops),
        runs=len(runs),
        mean=over_shops(lambda run: run.deviation),
        best=over_shops(lambda run: run.deviation, min),
        spread=float(np.std([run.deviation for run in runs], ddof=1)) if len(runs) > 1 else 0.0,
        gap=over_shops(lambda run: run.gap),
        optimal=sum(run.gap == 0 for run in runs),
        seconds=over_shops(lambda run: run.record["seconds"]),
        at_least=over_shops(lambda run: 100 * excess(run.record["value"], run.shop.best)),
        at_most=over_shops(lambda run: 100 * excess(run.record["value"], run.shop.bound)),
        reference=_kind_of_reference([shop_runs[0].shop for shop_runs in shops]),
        sd=over_shops(lambda run: run.record["value"], np.std),
        value=over_shops(lambda run: run.record["value"]),
        least=over_shops(lambda run: run.record["value"], min),
    )


def _kind_of_reference(shops: list[ShopValues]) -> str:
    published = sum(shop.published for shop in shops)
    if 0 < published < len(shops):
        return f"{published} of {len(shops)} published"
    return "published" if published else "best run"
