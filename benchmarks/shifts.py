"""Shops with shifts: the search against an earliest-due-date plan, its speed, and PyJobShop."""

from importlib.util import find_spec
from itertools import pairwise
from statistics import fmean

import numpy as np
from protocol import Protocol, Run, table

import flowshop

SECONDS = 10
THREADS = 2
STAGES = 8
SEEDS = range(1, 4)
DAY = 24 * 60  # minutes
HOURS = (
    (6, 22),
    (4, 20),
    (5, 21),
    (7, 23),
)  # from Monday to Friday. A plant that stops as a whole has the first
DUE_RANGE = 0.2, 0.8  # as shares of the time that one stage's work takes
SKIPPED_SHARE = 0.15
TIGHTER = 2  # 50 jobs are done before the first weekend, so their dates come so many times sooner


def shop_of(
    jobs: int, seed: int, calendars: int = 1, skips: bool = False, **fields: object
) -> flowshop.Instance:
    """Times from 1 to 99 minutes. The stages take turns among so many calendars: with 0, they never stop."""
    random = np.random.default_rng([jobs, seed])
    times = random.integers(1, 100, (jobs, STAGES))
    slowdown = 7 * 24 / (5 * 16) if calendars else 1
    due = random.uniform(*DUE_RANGE, jobs) * (jobs + STAGES) * times.mean() * slowdown
    weight = random.integers(1, 10, jobs)
    skipped = skips & (random.random(times.shape) < SKIPPED_SHARE)
    if calendars and "downtime" not in fields:
        hours = [HOURS[stage % calendars] for stage in range(STAGES)]
        shifts = [
            {"days": "Mon-Fri", "from": f"{begin}:00", "to": f"{end}:00", "stage": str(stage)}
            for stage, (begin, end) in enumerate(hours, 1)
        ]
        fields |= {"shifts": shifts, "origin": "2027-03-01", "time_unit": "min"}
    processing = np.where(skipped, None, times).tolist()
    return flowshop.Instance(
        processing,
        name=f"seed {seed}",
        due=due.round(),
        weight=weight,
        objective="weighted-tardiness",
        **fields,
    )


def closed_spans(weeks: int) -> list[tuple[int, int]]:
    """The nights and weekends of the plant that stops as a whole."""
    begin, end = (60 * hour for hour in HOURS[0])
    days = [day for day in range(7 * weeks + 1) if day % 7 < 5]
    return [(0, begin), *((day * DAY + end, following * DAY + begin) for day, following in pairwise(days))]


def by_due_date(shop: flowshop.Instance) -> float:
    sequence = [job for _, job in sorted(zip(shop.due, shop.jobs, strict=True))]
    return flowshop.check(shop, sequence=sequence, time_limit=0).value


def by_pyjobshop(shop: flowshop.Instance, seconds: float) -> tuple[float, float]:
    """The value and the bound that it reports."""
    from pyjobshop import Model

    model = Model()
    machines = [model.add_machine(breaks=list(spans)) for spans in shop.downtime]
    for times, due, weight in zip(shop.processing, shop.due, shop.weight, strict=True):
        job = model.add_job(weight=weight, due_date=due)
        route = [(stage, time) for stage, time in enumerate(times) if time is not None]
        tasks = [model.add_task(job, allow_breaks=True) for _ in route]
        for task, (stage, time) in zip(tasks, route, strict=True):
            model.add_mode(task, machines[stage], time)
        for pair in pairwise(tasks):
            model.add_end_before_start(*pair)
    model.set_objective(weight_total_tardiness=1)
    result = model.solve(time_limit=seconds, num_workers=THREADS, display=False)
    return result.objective, result.lower_bound


if __name__ == "__main__":
    protocol = Protocol(__doc__)

    def search(shops: list[flowshop.Instance]) -> dict[str, Run]:
        return {run["instance"]: run for run in protocol.bench(shops, "search", time_limit=SECONDS)}

    kinds = {
        "one calendar": {},
        "the same, with skips": {"skips": True},
        "four calendars": {"calendars": 4},
        "one calendar, no pauses": {"resumable": False},
        "one calendar, each stage in its own order": {"permutation": False},
    }
    row = table("200 × 8", "below the due-date order", "time for an iteration")
    for label, fields in kinds.items():
        shops = [shop_of(200, seed, **fields) for seed in SEEDS]
        steady = shop_of(200, SEEDS[0], **fields | {"calendars": 0}).replace(name="without shifts")
        runs = search([steady, *shops])
        if runs.keys() > {steady.name}:
            gain = fmean(1 - runs[shop.name]["value"] / by_due_date(shop) for shop in shops)
            ratio = runs[steady.name]["iterations"] / runs[shops[0].name]["iterations"]
            row(label, [f"{100 * gain:.0f}%", f"× {ratio:.1f}"])
    downtimes = {"a week": closed_spans(1), "a year": closed_spans(52)}
    runs = search(
        [shop_of(60, 1, downtime=[spans] * STAGES).replace(name=name) for name, spans in downtimes.items()]
    )
    print(
        "\niterations on 60 × 8, with the downtime of",
        *(f"{name}: {run['iterations']:,}" for name, run in runs.items()),
    )

    if not find_spec("pyjobshop"):
        raise SystemExit("the last table needs: pip install pyjobshop")
    downtime = [closed_spans(4)] * STAGES
    shops = [shop_of(50, seed, skips=True, downtime=downtime, permutation=False) for seed in SEEDS]
    shops = [shop.replace(due=[due // TIGHTER for due in shop.due]) for shop in shops]
    row = table("50 × 8", "`auto`: value", "bound", "PyJobShop: value", "bound")
    for shop, run in zip(shops, protocol.solve(shops, SECONDS, threads=THREADS), strict=False):
        row(
            shop.name,
            (f"{number:,.0f}" for number in (run["value"], run["bound"], *by_pyjobshop(shop, SECONDS))),
        )
