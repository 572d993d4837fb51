"""A permutation shop's times again, with each block of 32 jobs side by side: one job in each lane."""

from typing import NamedTuple

from flowshop.instances.arrays import Array, Ints
from flowshop.instances.kernels import lanes
from flowshop.instances.kernels.jit import inline
from flowshop.instances.kernels.lanes import WIDTH, Row, Table, at, row_of, spread
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData, advance


class Blocks(NamedTuple):
    processing: Array  # [block, stage, lane]
    release: Array  # [block, lane]
    into: Table  # [block, previous job, stage, lane]: the setups into the lanes' jobs
    out_of: Table  # [block, next job, stage, lane]
    into_row: Ints  # [previous job]: its row in `into`


def blocks_of(data: PermutationData, chosen: Ints | None = None) -> Blocks:
    """Lay the tables out by lane, for all the jobs or the chosen ones. Lanes beyond the last hold zeros."""
    jobs, stages = data.processing[:-1].shape
    members = slice(jobs) if chosen is None else chosen
    into = out_of = None
    if data.setups is not None:
        setups = data.setups.reshape(-1, jobs + 1, stages)
        into = lanes.by_lane(setups[:, members])
        out_of = lanes.by_lane(setups[members].swapaxes(0, 1)) if len(setups) > jobs else None
    release = lanes.by_lane(data.release[members, None]).reshape(-1, WIDTH)
    processing = lanes.by_lane(data.processing[members])
    return Blocks(processing, release, into, out_of, data.arcs_from // (jobs + 1))


@inline
def extend_by_block(
    data: PermutationData, blocks: Blocks, block: int, side: int, neighbour: int, before: Row, after: Array
) -> None:
    """Add each of the block's jobs, in its lane, at one end. Leaves out deterioration."""
    processing = row_of(blocks.processing, block)
    if side == FRONT:
        into = row_of(row_of(blocks.into, block), at(blocks.into_row, neighbour))
        ready = at(blocks.release, block)
        advance(data, before, after, into, processing, ready, False, FRONT, None, None)
    else:
        out_of = row_of(row_of(blocks.out_of, block), neighbour)
        advance(data, before, after, out_of, processing, spread(0, after), False, BACK, None, None)
