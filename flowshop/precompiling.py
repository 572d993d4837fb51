"""`compile_kernels`: fill the cache of compiled code before the first solve."""

import logging
from itertools import product
from pathlib import Path
from statistics import median_low

from numba.core import event

from flowshop.hybrid.first import first_plan
from flowshop.hybrid.methods import method_for
from flowshop.hybrid.rehearsal import rehearse
from flowshop.hybrid.replanning.remaining import Remaining
from flowshop.hybrid.replanning.replan import replan
from flowshop.hybrid.settings import Settings
from flowshop.instances.errors import InputError
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.reading import as_instance
from flowshop.instances.generators.recipes import generate
from flowshop.instances.instance import Instance
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.kernels.compiler.cache import KernelCache, folders_for, is_writable
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.runtime.clock import Clock
from flowshop.instances.shop import Shop
from flowshop.instances.timing import time_plan
from flowshop.old_plan import OldPlan, moment_of

THREADS = 2  # with one, the engines would leave out what they do to share their work
UNLIMITED_SECONDS = 1e9
USUAL_JOBS = 20, 50  # the provers of small shops are not those of large ones
USUAL_STAGES = 10
# The family and the level of setups for `generate`, and the rules that replace the family's own.
USUAL_KINDS: tuple[tuple[str, int | None, dict[str, str]], ...] = (
    ("taillard", None, {}),
    ("taillard", None, {"objective": "weighted-completion"}),
    ("taillard", None, {"flow": "no-wait"}),
    ("taillard", None, {"flow": "blocking"}),
    ("setups", 50, {}),
    ("tardiness", 0, {}),
    ("tardiness", 50, {}),
    ("flexible", None, {}),
)


def compile_kernels(
    *instances: Instance | PathLike,
    objective: str | None = None,
    then: str | None = None,
    flow: str | None = None,
    method: str = "auto",
    replanning: bool = False,
) -> int:
    """Compile and keep what `solve` needs for shops like these, or without any for the usual kinds.

    The keywords are those of `solve`, and `replanning` stands for its `now`. Returns how many kernels
    were not in the cache yet.
    """
    settings = Settings(method, UNLIMITED_SECONDS, THREADS, iterations=1, then=then)
    shops = [_taken(source, objective, flow, settings, replanning) for source in instances]
    shops = shops or _usual(objective, flow, settings, replanning)
    if not any(map(is_writable, folders_for(Path(__file__).parent))):
        raise InputError("compiled kernels cannot be kept: set NUMBA_CACHE_DIR to a folder that is writable")

    with event.install_recorder("numba:compile") as recorder:
        for instance in shops:
            shop = in_ticks(instance)
            logging.getLogger("flowshop").info(f"{instance.name}: {shop.objective}, {shop.flow} flow")
            rehearse(shop, settings)
            if replanning:
                _rehearse_replanning(shop, settings)
    compiled = [happening.data["dispatcher"] for _, happening in recorder.buffer if happening.is_end]
    return sum(isinstance(function._cache, KernelCache) for function in compiled)


def _taken(
    source: Instance | PathLike, objective: str | None, flow: str | None, settings: Settings, replanning: bool
) -> Instance:
    """Refuse what `solve` would refuse, before any time is spent."""
    instance = as_instance(source, objective, flow)
    shop = in_ticks(instance)
    method_for(settings.method, shop, *([shop.capped(0, OBJECTIVES[settings.then])] if settings.then else []))
    if replanning:
        moment_of(shop, 0)
    return instance


def _usual(objective: str | None, flow: str | None, settings: Settings, replanning: bool) -> list[Instance]:
    """Shops of those usual kinds that go with the options."""
    shops, refusals = [], []
    for (family, level, rules), jobs in product(USUAL_KINDS, USUAL_JOBS):
        usual = generate(family, jobs=jobs, stages=USUAL_STAGES, level=level).replace(**rules)
        try:
            shops.append(_taken(usual, objective, flow, settings, replanning))
        except InputError as refusal:
            refusals.append(refusal)
    if not shops:
        raise refusals[0]
    return shops


def _rehearse_replanning(shop: Shop, settings: Settings) -> None:
    """From the moment at which half of a plain plan's operations have begun."""
    schedule = time_plan(shop, first_plan(shop))
    old = OldPlan(shop, schedule, [], median_low(slot.start for slot in schedule))
    assert old.shop.past
    rehearse(Remaining(old.shop, old.shop.past).shop(), settings)
    replan(old.shop, old.schedule, settings, Clock(), lambda _: None)
