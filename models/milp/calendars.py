"""An operation's times in its machine's working time, in the MILP. `solvers.working_time` has the idea."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from flowshop.models.milp.formulation import Formulation
from flowshop.models.solvers.working_time import Stretch, working_times


class WorkingVariables(NamedTuple):
    start: Any
    end: Any
    least: int  # of both, in ticks
    most: int


def add_working_times(
    model: Formulation,
    at: tuple[int, int],
    moments: tuple[Any, Any],
    runs: Mapping[int, Any],
    has_length: Any,
) -> WorkingVariables:
    """It starts before a stretch's end, and ends after a stretch's beginning, unless it has no length.

    `moments` are the variables of its start and end, and `runs` those that choose its machine.
    """
    times = working_times(model.shop, model.windows, model.hint, *at)

    def tie(what: str, moment: Any, hint: int, hinted: Stretch, margins: tuple[Any, int]) -> Any:
        name = f"{what}_{at[0] + 1}_{at[1] + 1}"
        work = model.times(f"work_{name}", {(0,): (times.least, times.most, hint)})[0,]
        binaries = model.binaries(
            f"stretch_{name}", {(i,): own == hinted for i, own in enumerate(times.stretches)}
        )
        chosen = dict(zip(times.stretches, binaries.values(), strict=True))
        model.require("one_stretch", sum(chosen.values()) == 1)
        for machines in times.groups:
            within = sum(binary for stretch, binary in chosen.items() if stretch.machines == machines)
            model.require("own_calendar", within == sum(runs[machine] for machine in machines))
        model.require("downtime", moment == work + model.total((s.downtime, b) for s, b in chosen.items()))
        begin = model.total((stretch.begin, binary) for stretch, binary in chosen.items())
        end = model.total((stretch.end - margins[1], binary) for stretch, binary in chosen.items())
        model.require("in_stretch", work >= begin + model.time(1) * margins[0])
        model.require("in_stretch", work <= end)
        return work

    start = tie("start", moments[0], times.hinted_start, times.hinted_first, (0, 1))
    end = tie("end", moments[1], times.hinted_end, times.hinted_last, (has_length, 0))
    model.require("end_after_start", moments[1] >= moments[0] + model.time(model.windows.duration[at]))
    return WorkingVariables(start, end, times.least, times.most)
