"""The mirror image of a permutation shop, in which the greatest tardiness is a makespan.

Give each job a delivery time after its last stage: the latest due date less its own. The last delivery then
comes at the latest due date plus the greatest lateness. With time, the stages and the sequence all running
backward, delivery times are releases, and initial setups come after the last job.
"""

import numpy as np

from flowshop.instances.kernels.costs import LAST_END
from flowshop.instances.kernels.layout import narrowest
from flowshop.instances.kernels.permutation import PermutationData


def mirror_of(data: PermutationData) -> PermutationData:
    """The data of a shop that `mirrors_to_makespan`, mirrored.

    For a reversed sequence, its makespan plus its offset is the original's value, unless all jobs are early.
    """
    jobs, stages = data.processing[:-1].shape
    date = data.costs.date[:-1].astype(np.int64)
    latest = int(date.max())
    longest = data.longest + latest - int(date.min())
    dtype = narrowest(longest)
    setups = None
    if data.setups is not None:
        arcs = data.arcs_from + np.arange(jobs + 1)[:, None]  # [b, a]: the arc from a to b
        setups = data.setups[arcs.ravel(), ::-1].astype(dtype, order="C")
    return data._replace(
        processing=data.processing[:, ::-1].astype(dtype, order="C"),
        setups=setups,
        arcs_from=(jobs + 1) * np.arange(jobs + 1),
        release=np.append(latest - date, 0).astype(dtype),
        costs=LAST_END,
        edges=np.zeros((2, stages), dtype),
        longest=longest,
        offset=data.offset - latest,
    )
