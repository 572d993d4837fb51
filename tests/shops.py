"""Seeded random shops, as the keywords of `Instance`."""

import os
import random

from flowshop import Instance
from flowshop.hybrid.first import first_plan
from flowshop.instances.flows import FLOWS
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.runtime.clock import Clock
from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.runtime.shared_best import SharedBest
from flowshop.instances.timing import evaluate
from tests.brute_force import DAYS

# Times up to these need lanes of 16, 32 and 64 bits.
WIDTHS = {16: 20, 32: 500_000, 64: 10**10}


def seeds(count, first=0):
    """So many seeds, or with FLOWSHOP_SEEDS=20 in the environment twenty times as many."""
    return range(first, first + count * int(os.environ.get("FLOWSHOP_SEEDS", 1)))


def random_shop(seed, jobs, stages, top=20, machines=None, features=(), **rules):
    """Times run from 0 to `top`, with many zeros and ties."""
    draw = random.Random(seed)
    machines = machines or [1] * stages

    def time(most=top):
        return draw.choice(
            [0, most // 2, draw.randint(0, most), draw.randint(1, most), draw.randint(1, most)]
        )

    def cell(count, most, barred):
        if count == 1 or draw.random() < 0.25:
            return time(most)
        row = [None if draw.random() < barred else time(most) for _ in range(count)]
        row[draw.randrange(count)] = time(most)
        return row

    def table(most=top, barred=0.0):
        return [[cell(count, most, barred) for count in machines] for _ in range(jobs)]

    def matrix():
        return [[time() for _ in range(jobs)] for _ in range(jobs)]

    def stage_setups(count):
        return draw.choice([None, matrix(), matrix(), matrix(), [matrix() for _ in range(count)]])

    span = top * (jobs + stages) // 2
    shop = {"processing": table(barred=0.25), "machines": machines, **rules}
    if "setups" in features:
        shop["setups"] = [stage_setups(count) for count in machines[1:]]
        shop["setups"].insert(0, matrix())
    if "initial_setups" in features:
        shop["initial_setups"] = table(2 * top)
    if "release" in features:
        shop["release"] = [time(span) for _ in range(jobs)]
    if "transfer" in features:
        shop["transfer"] = [time() for _ in range(stages - 1)]
    if "weight" in features:
        shop["weight"] = [draw.randint(0, 9) for _ in range(jobs)]
    if "deterioration" in features:
        shop["deterioration_date"], shop["deterioration_penalty"] = table(span, 0.1), table()
    if "due" in features or OBJECTIVES[rules.get("objective", "makespan")].counts_due_dates:
        shop["due"] = [None if draw.random() < 0.15 else time(2 * span) for _ in range(jobs)]
    return shop


ALL_TIMES = ("setups", "initial_setups", "release", "transfer", "weight")


def tiny_shop(seed, top=20, also=()):
    """Any mix of all the features, small enough for brute force."""
    draw = random.Random(f"tiny {seed}")
    features = [feature for feature in (*ALL_TIMES, "deterioration") if draw.random() < 0.55] + list(also)
    rules = {"objective": draw.choice(list(OBJECTIVES))}
    kind, stages = draw.choice([*FLOWS, "buffered", "free", "flexible", "flexible"]), draw.randint(1, 3)
    if kind in FLOWS:
        features = [feature for feature in features if kind == "buffered" or feature != "deterioration"]
        return random_shop(
            seed, draw.randint(1, 6), stages + draw.randint(0, 1), top, None, features, flow=kind, **rules
        )
    machines = [draw.randint(1, 2 + (stages < 3)) if kind == "flexible" else 1 for _ in range(stages)]
    return random_shop(seed, draw.randint(1, 4), stages, top, machines, features, permutation=False, **rules)


def tiny_shop_with_ties(seed, top=20):
    """A tiny shop with due dates, and a second objective."""
    shop = tiny_shop(seed, top, also=["due"])
    return shop, random.Random(seed).choice([name for name in OBJECTIVES if name != shop["objective"]])


def with_skips(shop, seed, share=0.3):
    """Each job skips so many of its stages, but never all."""
    draw = random.Random(f"skips {seed}")
    kept = [draw.randrange(len(row)) for row in shop["processing"]]
    rows = zip(shop["processing"], kept, strict=True)
    skipping = [
        [None if k != keep and draw.random() < share else t for k, t in enumerate(row)] for row, keep in rows
    ]
    return shop | {"processing": skipping}


def with_calendars(shop, seed, top=20):
    """Downtime or shifts or both, alike everywhere or not, and perhaps stages at which work may not pause."""
    draw = random.Random(f"calendars {seed}")
    machines = shop["machines"]
    span = top * (len(shop["processing"]) + len(machines))

    def spans():
        begins = [
            draw.choice([0, *draw.choices(range(span), k=5)]) for _ in range(draw.randint(0, 3 + span // top))
        ]
        return [[begin, begin + draw.randint(0, top)] for begin in begins]

    def shift(**owner):
        days = ", ".join(draw.sample(DAYS, draw.randint(1, 7)))
        return {
            "days": days,
            "from": f"{draw.randrange(24):02}:00",
            "to": f"{draw.randrange(25):02}:00",
            **owner,
        }

    shop = shop | {"resumable": [draw.random() < 0.6 for _ in machines]}
    kind = draw.choice(["alike", "unlike", "unlike", "shifts", "both"])
    if kind in ("alike", "both"):
        shop["downtime"] = [spans()] * len(machines)
    if kind == "unlike":
        shop["downtime"] = [
            draw.choice([None, spans(), [spans() for _ in range(count)]]) for count in machines
        ]
    if kind in ("shifts", "both"):
        long_enough = {
            "days": "Tue, Wed",
            "from": "05:00",
            "to": "05:00",
        }  # for any operation with its penalty
        own = [{"stage": str(draw.randint(1, len(machines)))}] * draw.randint(0, 1)
        shop["shifts"] = [entry for owner in ({}, *own) for entry in (long_enough | owner, shift(**owner))]
        shop |= {"origin": f"2027-03-{draw.randint(1, 7):02}T{draw.randrange(24):02}:00", "time_unit": "h"}
        if "due" in shop:  # only a shop with dates can have jobs that are overdue at time 0
            shop["due"] = [-due if due and draw.random() < 0.2 else due for due in shop["due"]]
    return shop


def tiny_plant(seed, also=()):
    """A tiny shop with skipped stages, or calendars, or both."""
    draw = random.Random(f"plant {seed}")
    shop = tiny_shop(seed, also=also)
    if shop.get("flow") == "no-idle":
        shop["flow"] = "buffered"
    has_calendars = shop.get("flow", "buffered") == "buffered" and draw.random() < 0.8
    if not has_calendars or draw.random() < 0.6:
        shop = with_skips(shop, seed)
    return with_calendars(shop, seed) if has_calendars else shop


def ticks(keywords):
    return in_ticks(Instance(**keywords))


def new_context(shop, seconds=600, start=None, **options):
    """A task for calling an engine directly."""
    return EngineContext(SharedBest(Clock(), start or evaluate(shop, first_plan(shop))), seconds, **options)
