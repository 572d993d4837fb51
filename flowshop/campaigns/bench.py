"""`bench`: plan a campaign, and run what its journal still lacks."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, NamedTuple

from flowshop.campaigns import journal, shops
from flowshop.campaigns.entrants import Entrant, entrants_of
from flowshop.campaigns.runs import Job, Record, failure, key_of
from flowshop.campaigns.workers import run_locally, run_on_cluster
from flowshop.hybrid.settings import Settings, require, usable_cores
from flowshop.instances.errors import InputError, choose
from flowshop.instances.flows import FLOWS
from flowshop.instances.formats.files import PathLike
from flowshop.instances.instance import Instance, in_ticks
from flowshop.instances.objectives import OBJECTIVES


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
    runs: list[tuple[Record, Entrant]]


def bench(
    instances: Any,
    *,
    out: PathLike,
    methods: Any = "search",
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = None,
    time_factor: float | None = None,
    iterations: int | None = None,
    objective: str | None = None,
    flow: str | None = None,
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
    Runs that `out` already holds are skipped.
    """
    if time_limit is not None and time_factor is not None:
        raise InputError("give a time limit or a time factor, not both")
    if time_factor is not None:
        require("the time factor", time_factor, Real, 0, 1e6, "a number of milliseconds from 0 to 1e6")
    limit = Settings("auto", 10 if time_limit is None else time_limit, 1, iterations=iterations).time_limit
    workers = usable_cores() if workers is None else workers
    require("workers", workers, Integral, 1, 1024, "a whole number from 1 to 1024")
    rules = {
        "objective": objective and choose("objective", objective, OBJECTIVES),
        "flow": flow and choose("flow", flow, FLOWS),
    }
    budget = {
        "time_limit": float(limit),
        "time_factor": time_factor and float(time_factor),
        "iteration_limit": iterations and int(iterations),
    }
    sources = [instances] if isinstance(instances, str | os.PathLike | Instance) else instances
    batches, unreadable = _plan(sources, rules, entrants_of(methods), _seeds(seeds), budget)

    with journal.appending(out) as (records, add):
        earlier = {
            record["run"]: record for record in records if not (retry_failed and record["status"] == "error")
        }
        planned = [*unreadable, *(settings for batch in batches for settings, _ in batch.runs)]
        kept = [earlier[settings["run"]] for settings in planned if settings["run"] in earlier]
        campaign = Campaign(total=len(planned), skipped=len(kept), errors=_errors(kept))
        for batch in batches:
            batch.runs[:] = [run for run in batch.runs if run[0]["run"] not in earlier]
            campaign.seconds_left += sum(settings["time_limit"] for settings, _ in batch.runs)

        def book(record: Record) -> None:
            add(record)
            campaign.errors += _errors([record])
            campaign.failed += record["status"] == "error"
            campaign.done += record["status"] != "error"
            campaign.seconds_left = max(0.0, campaign.seconds_left - record.get("time_limit", 0))
            if on_progress:
                on_progress(campaign)

        if on_progress:
            on_progress(campaign)
        for record in unreadable:
            if record["run"] not in earlier:
                book(record)
        jobs = _jobs(batches, book)
        with closing(
            run_locally(jobs, workers) if scheduler is None else run_on_cluster(jobs, scheduler)
        ) as finished:
            for record in finished:
                book(record)
    return campaign


def _seeds(seeds: Any) -> list[int]:
    if not isinstance(seeds, Iterable) or isinstance(seeds, str):
        require("seeds", seeds, Integral, 1, 10**6, "a count from 1 up, or a list of seeds")
        seeds = range(int(seeds))
    return list(dict.fromkeys(int(Settings("auto", 0, 1, seed).seed) for seed in seeds))


def _plan(
    sources: Iterable[Any], rules: dict[str, Any], entrants: list[Entrant], seeds: list[int], budget: Record
) -> tuple[list[_Batch], list[Record]]:
    batches: dict[tuple[str, str], _Batch] = {}
    unreadable: dict[str, Record] = {}
    for place, reader in shops.expand(sources):

        def load(reader: Callable[[], Instance] = reader) -> Instance:
            return reader().replace(**rules)

        try:
            about = _describe(load(), place) | budget
        except InputError as error:
            key = key_of({"instance": place, "hash": str(error)})
            unreadable[key] = failure({"run": key, "instance": place}, error)
            continue
        if budget["time_factor"] is not None:
            about["time_limit"] = about["jobs"] * about["stages"] * budget["time_factor"] / 2000
        runs = []
        for seed in seeds:
            for entrant in entrants:
                settings = about | {
                    "method": entrant.label,
                    "params": entrant.params,
                    "code": entrant.code,
                    "seed": seed,
                }
                runs.append(({"run": key_of(settings)} | settings, entrant))
        batches.setdefault((about["instance"], about["hash"]), _Batch(load, runs))
    if not batches:
        raise InputError(
            next((record["error"] for record in unreadable.values()), "no shop was given or found")
        )
    return list(batches.values()), list(unreadable.values())


def _describe(instance: Instance, place: str) -> Record:
    shop = in_ticks(instance)
    about = {"instance": instance.name, "source": place, "hash": shops.content_hash(instance)}
    about |= {key: getattr(shop, key) for key in ("jobs", "stages", "machines", "has_setups", "permutation")}
    return about | {"objective": instance.objective, "flow": instance.flow}


def _jobs(batches: list[_Batch], book: Callable[[Record], None]) -> Iterator[Job]:
    for load, runs in batches:
        try:
            if runs and shops.content_hash(instance := load()) != runs[0][0]["hash"]:
                raise InputError(f"{runs[0][0]['source']}: the file changed while the campaign ran")
        except InputError as error:
            for settings, _ in runs:
                book(failure(settings, error))
        else:
            yield from (Job(settings, instance, entrant) for settings, entrant in runs)


def _errors(records: list[Record]) -> list[str]:
    return [journal.describe_failure(record) for record in records if record["status"] == "error"]
