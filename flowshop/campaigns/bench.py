"""`bench`: plan a campaign, and run what its journal still lacks."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import date
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

from flowshop.campaigns import journal, shops
from flowshop.campaigns.designs import DESIGNS
from flowshop.campaigns.methods import MethodVariant, variants_of
from flowshop.campaigns.runs import PlannedRun, Record, failure, key_of
from flowshop.campaigns.workers import run_locally, run_on_cluster
from flowshop.fingerprints import fingerprint
from flowshop.hybrid.settings import Settings, require, usable_cores
from flowshop.instances.errors import InputError, choose
from flowshop.instances.flows import FLOWS
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.options import ReadOptions, checked_options
from flowshop.instances.instance import Instance
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.runtime.host import keeping_import_path

DEFAULT_SECONDS = 10  # for each run, as for `solve`

# Anything larger is taken for a slip of the hand.
MOST_WORKERS = 1024
MOST_SEEDS = 10**6
MOST_TIME_FACTOR = 10**6


@dataclass
class Campaign:
    """How far a campaign has come. Every run is `skipped`, as already there, `done`, `failed` or to come."""

    total: int = 0
    skipped: int = 0
    done: int = 0
    failed: int = 0
    errors: list[str] = field(default_factory=list, repr=False)  # of the failed runs, also earlier ones
    seconds_left: float = 0.0  # the time limits of the runs to come, added up


class _Batch(NamedTuple):
    """One shop's missing runs. The shop is read again when their turn comes, so only a few are in memory."""

    load: Callable[[], Instance]
    runs: list[tuple[Record, MethodVariant]]


@keeping_import_path()
def bench(
    instances: Any,
    *,
    out: PathLike,
    methods: Any = "search",
    design: str = "grid",
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = None,
    time_factor: float | None = None,
    iterations: int | None = None,
    objective: str | None = None,
    flow: str | None = None,
    origin: str | date | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    rows: str | None = None,
    stages: str | Iterable[str] | None = None,
    ignore: str | Iterable[str] | None = None,
    columns: str | Mapping[str, str] | None = None,
    per_unit: str | None = None,
    empty: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    on_progress: Callable[[Campaign], object] | None = None,
) -> Campaign:
    """Run every instance × method × seed on one thread, and add each run to `out` as a line of JSON.

    `instances` are files, folders, ranges such as "ta001-ta030", or `Instance`s. `methods` are names,
    texts like "hls[population=10/20]", pairs like ("hls", {"population": [10, 20]}), or your own
    functions from an instance to a sequence or a schedule. `seeds` is their count or a list. A run gets
    `time_limit` seconds (10 by default), or jobs × stages / 2 × `time_factor` milliseconds.
    The keywords from `origin` to `empty` are those of `read`. Runs that `out` already holds are skipped.
    With the `design` "orthogonal", a method runs an orthogonal array in place of its parameters' whole grid.
    """
    budget = _budget(time_limit, time_factor, iterations)
    workers = usable_cores() if workers is None else workers
    require("workers", workers, Integral, 1, MOST_WORKERS, f"a whole number from 1 to {MOST_WORKERS}")
    rules = {
        "objective": objective and choose("objective", objective, OBJECTIVES),
        "flow": flow and choose("flow", flow, FLOWS),
    }
    sources = [instances] if isinstance(instances, str | os.PathLike | Instance) else instances
    reading = checked_options(
        origin,
        time_unit,
        date_order,
        rows=rows,
        stages=stages,
        ignore=ignore,
        columns=columns,
        per_unit=per_unit,
        empty=empty,
    )
    variants = _as_begun(variants_of(methods, DESIGNS[choose("design", design, DESIGNS)]), out)
    batches, unreadable = _plan(sources, reading, rules, variants, _seeds(seeds), budget)

    with journal.appending(out) as (records, add):
        earlier = {
            record["run"]: record for record in records if not (retry_failed and record["status"] == "error")
        }
        planned = [*unreadable, *(settings for batch in batches for settings, _ in batch.runs)]
        kept = [earlier[settings["run"]] for settings in planned if settings["run"] in earlier]
        campaign = Campaign(total=len(planned), skipped=len(kept), errors=_errors(kept))
        for batch in batches:
            batch.runs[:] = [
                (settings, variant) for settings, variant in batch.runs if settings["run"] not in earlier
            ]
            campaign.seconds_left += sum(settings["time_limit"] for settings, _ in batch.runs)

        def keep(record: Record) -> None:
            """Add a finished run to the journal and to the counts."""
            add(record)
            campaign.errors += _errors([record])
            if record["status"] == "error":
                campaign.failed += 1
            else:
                campaign.done += 1
            campaign.seconds_left = max(0.0, campaign.seconds_left - record.get("time_limit", 0))
            if on_progress:
                on_progress(campaign)

        if on_progress:
            on_progress(campaign)
        for record in unreadable:
            if record["run"] not in earlier:
                keep(record)
        runs = _planned_runs(batches, keep)
        finished = run_locally(runs, workers) if scheduler is None else run_on_cluster(runs, scheduler)
        with closing(finished):
            for record in finished:
                keep(record)
    return campaign


def _budget(time_limit: float | None, time_factor: float | None, iterations: int | None) -> Record:
    """The limits of a run, validated, as its record holds them."""
    if time_limit is not None and time_factor is not None:
        raise InputError("give a time limit or a time factor, not both")
    if time_factor is not None:
        expected = f"a number of milliseconds from 0 to {MOST_TIME_FACTOR:,}"
        require("the time factor", time_factor, Real, 0, MOST_TIME_FACTOR, expected)
    seconds = DEFAULT_SECONDS if time_limit is None else time_limit
    Settings("auto", time_limit=seconds, threads=1, iterations=iterations)  # refuses what `solve` would
    return {
        "time_limit": float(seconds),
        "time_factor": time_factor and float(time_factor),
        "iteration_limit": iterations and int(iterations),
    }


def _as_begun(variants: list[MethodVariant], out: PathLike) -> list[MethodVariant]:
    """A method whose defaults have changed since a journal was begun goes on in that journal as it began."""
    records = journal.read_journal(out) if Path(out).is_file() else []
    implied = {record["method"]: own for record in records if (own := journal.implied_params(record))}
    kept = []
    for variant in variants:
        params = variant.params if variant.function else variant.params | implied.get(variant.label, {})
        if params != variant.params:
            logging.getLogger("flowshop").info(
                f"{variant.label} keeps the defaults of the release that began {out}: use a new journal for "
                "today's"
            )
        kept.append(replace(variant, params=params))
    return kept


def _seeds(seeds: Any) -> list[int]:
    """The seeds, each once, from a count or a list."""
    if not isinstance(seeds, Iterable) or isinstance(seeds, str):
        require("seeds", seeds, Integral, 1, MOST_SEEDS, "a count from 1 up, or a list of seeds")
        seeds = range(int(seeds))
    return list(
        dict.fromkeys(int(Settings("auto", time_limit=0, threads=1, seed=seed).seed) for seed in seeds)
    )


def _plan(
    sources: Iterable[Any],
    reading: ReadOptions,
    rules: dict[str, Any],
    variants: list[MethodVariant],
    seeds: list[int],
    budget: Record,
) -> tuple[list[_Batch], list[Record]]:
    """Every shop's runs, and a record of failure for each shop that cannot be read."""
    batches: dict[tuple[str, str], _Batch] = {}
    unreadable: dict[str, Record] = {}
    for place, reader in shops.expand(sources, reading):

        def load(reader: Callable[[], Instance] = reader) -> Instance:
            return reader().replace(**rules)

        try:
            about = _describe(load(), place) | budget
        except InputError as error:
            key = key_of({"instance": place, "hash": str(error)})
            unreadable[key] = failure({"run": key, "instance": place}, error)
            continue
        if budget["time_factor"] is not None:
            # The literature's rule is jobs × stages / 2 × factor milliseconds.
            about["time_limit"] = about["jobs"] * about["stages"] * budget["time_factor"] / (2 * 1000)
        runs = []
        for seed in seeds:
            for variant in variants:
                settings = about | {
                    "method": variant.label,
                    "params": variant.params,
                    "code": variant.code,
                    "seed": seed,
                }
                runs.append(({"run": key_of(settings)} | settings, variant))
        batches.setdefault((about["instance"], about["hash"]), _Batch(load, runs))
    if not batches:
        raise InputError(
            next((record["error"] for record in unreadable.values()), "no shop was given or found")
        )
    return list(batches.values()), list(unreadable.values())


def _describe(instance: Instance, place: str) -> Record:
    """What a record says of its shop."""
    shop = in_ticks(instance)
    return {
        "instance": instance.name,
        "source": place,
        "hash": shops.content_hash(instance),
        "fingerprint": fingerprint(shop),
        "jobs": shop.jobs,
        "stages": shop.stages,
        "machines": shop.machines,
        "has_setups": shop.has_setups,
        # As in the literature, where the level 50 has setups from 1 to 49.
        "setup_level": int(int(shop.setup_times.max()) * shop.tick) + 1 if shop.has_setups else 0,
        "permutation": shop.permutation,
        "objective": instance.objective,
        "flow": instance.flow,
    }


def _planned_runs(batches: list[_Batch], keep: Callable[[Record], None]) -> Iterator[PlannedRun]:
    """Read each shop again when its turn comes. If that fails, its runs go to `keep` as failures."""
    for load, runs in batches:
        if not runs:
            continue
        about, _ = runs[0]
        try:
            instance = load()
            if shops.content_hash(instance) != about["hash"]:
                raise InputError(f"{about['source']}: the file changed while the campaign ran")
        except InputError as error:
            for settings, _ in runs:
                keep(failure(settings, error))
        else:
            yield from (PlannedRun(settings, instance, variant) for settings, variant in runs)


def _errors(records: list[Record]) -> list[str]:
    """A line for each failed run among the records."""
    return [journal.describe_failure(record) for record in records if record["status"] == "error"]
