"""A stretch of a large shop's sequence as a small shop of its own, behind the jobs before it."""

from functools import partial

import numpy as np

from flowshop.heuristics.large.line import NO_JOB, Front, Line
from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels.costs import LAST_END
from flowshop.instances.kernels.lanes import Table
from flowshop.instances.kernels.permutation import PermutationData


def window_data(line: Line, front: Front, jobs: Ints, tails: Array, following: int | None) -> PermutationData:
    """The shop whose job i is jobs[i], without costs. Its dummy stands for the neighbours on either side."""
    data, stages = line.data, line.shop.stages
    members = np.append(jobs, line.shop.jobs)
    edges = np.stack([front.heads, tails])
    routes = data.routes
    if routes is not None:
        edges[0, stages:-1] = len(jobs)  # with skips, each machine's last job
        if len(routes.precedes):
            routes = routes._replace(precedes=routes.precedes[np.ix_(jobs, jobs)])
    return data._replace(
        processing=data.processing[members],
        setups=_setup_table(line, front, jobs, following),
        arcs_from=len(members) * np.arange(len(members)),
        release=data.release[members],
        date=None if data.date is None else data.date[members],
        penalty=None if data.penalty is None else data.penalty[members],
        costs=LAST_END,
        edges=edges,
        routes=routes,
    )


def _setup_table(line: Line, front: Front, jobs: Ints, following: int | None) -> Table:
    setups = line.setups
    if not len(setups.stages):
        return None
    table = np.zeros((len(jobs) + 1, len(jobs) + 1, line.shop.stages), line.data.processing.dtype)
    for stage in setups.stages.tolist():
        between, last = partial(line.shop.setups_between, stage), front.last[stage]
        table[:-1, :-1, stage] = between(jobs[:, None], jobs)
        table[-1, :-1, stage] = setups.initial[jobs, stage] if last == NO_JOB else between(last, jobs)
        if following is not None:
            table[:-1, -1, stage] = between(jobs, np.array(following))
    return table.reshape(-1, line.shop.stages)
