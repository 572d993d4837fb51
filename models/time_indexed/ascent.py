"""The prices, and the subgradient steps that move them.

Each operation has a reward for being run, and a curve that never falls with time. Its job pays the curve at
its arrival at the next stage, and is paid the curve at its start there. Prices are [operation + 1, column]:
the reward, and then the curve's rise into each period. The last row, for no operation, stays 0.

With so many prices, hardly any step is better in all of them at once. So every step is taken, and the bound
comes from a running mean of the prices (Polyak and Juditsky, 1992), in which the steps' errors cancel.
"""

from typing import NamedTuple

import numpy as np

from flowshop.instances.arrays import Array, Floats, Ints
from flowshop.instances.kernels.jit import inline, kernel, routine
from flowshop.instances.kernels.lanes import at, put, row_of
from flowshop.models.time_indexed.network import ARRIVAL, COST_BITS, OPERATION, START, Network, Nodes
from flowshop.models.time_indexed.paths import NONE, Scratch, cheapest_of_operation, price_nodes, sweep

MOST_LEVEL = 2 ** (COST_BITS + 6)  # a node's price is then below 2^34, and a label of 2^12 nodes below 2^56
TINY = 1e-15  # keeps running means from the floats near 0, on which processors are slow


class Pace(NamedTuple):
    """Step i has the size `step` / (1 + i / `patience`) ^ `cooling`."""

    step: float  # in the network's unit of cost
    patience: float
    cooling: float
    momentum: float  # the share of the direction that a step keeps
    mean_span: float  # the mean is over about this share of the steps so far
    most_runs: float  # an operation counts at most so often, since a path repeats one that is a bit too cheap


class Ascent(NamedTuple):
    """The first four have the shape of the prices."""

    prices: Array
    mean: Array
    direction: Array
    metric: Array  # how far each price moves for a unit of direction
    runs: Ints  # [operation]: how often the latest paths run it
    keeps_rewards: bool  # their sum is held fixed, where no cost sets the prices' scale


class Workspace(NamedTuple):
    """What steps on one set of nodes need."""

    windows: (
        Ints  # [operation + 1, 2]: its anchor, and all the periods at which its curve is read, lie within
    )
    levels: Ints  # [operation + 1, column]: the reward, and then the curve in each period
    used: Ints  # room for the nodes of all the paths
    usage: Floats  # [node]: how often the paths have used it. Later steps count more


def new_ascent(prices: Array, metric: Array, keeps_rewards: bool) -> Ascent:
    """An ascent from a copy of these prices."""
    runs = np.zeros(len(prices), np.int64)
    return Ascent(prices.copy(), prices.copy(), np.zeros_like(prices), metric, runs, keeps_rewards)


def new_workspace(network: Network, nodes: Nodes) -> Workspace:
    rows = len(network.anchor)
    windows = network.anchor.repeat(2).reshape(rows, 2)
    _widen(network, nodes, windows)
    levels = np.zeros((rows, network.periods + 2), np.int64)
    used = np.empty(len(network.memory) * network.periods + rows, np.int64)
    return Workspace(windows, levels, used, np.zeros(len(nodes.table)))


@kernel
def _widen(network: Network, nodes: Nodes, windows: Ints) -> None:
    """Make the windows cover the nodes. The last stage has no curves."""
    with_curve = len(network.previous) - network.opening.shape[1]
    for node in range(len(nodes.table)):
        row = row_of(nodes.table, node)
        own = at(row, OPERATION)
        for operation, period in (own, at(row, ARRIVAL)), (at(network.previous, own), at(row, START)):
            if operation < with_curve:
                window = row_of(windows, operation)
                put(window, 0, min(at(window, 0), period))
                put(window, 1, max(at(window, 1), period))


@inline
def _whole(price: float, least: int) -> int:
    return min(max(int(price), least), MOST_LEVEL)


@kernel
def set_levels(network: Network, prices: Array, workspace: Workspace) -> int:
    """Make the prices whole, and add up each curve from its anchor. Return the sum of the rewards.

    From here on all is in integers, and whatever the floats were, no curve falls.
    """
    rewards = 0
    for operation in range(len(network.previous)):
        levels = row_of(workspace.levels, operation)
        own = row_of(prices, operation)
        put(levels, 0, _whole(own[0], -MOST_LEVEL))
        rewards += at(levels, 0)
        anchor = at(network.anchor, operation)
        level = 0
        for period in range(anchor + 1, workspace.windows[operation, 1] + 1):
            level += _whole(own[np.uint64(period)], 0)
            put(levels, period + 1, min(level, MOST_LEVEL))
        level = 0
        for period in range(anchor, workspace.windows[operation, 0], -1):
            level += _whole(own[np.uint64(period)], 0)
            put(levels, period, -min(level, MOST_LEVEL))
    return rewards


@inline
def _add_slope(network: Network, direction: Array, operation: int, period: int, share: float) -> None:
    """Add share × the derivative of an operation's curve in this period by each of its rises."""
    anchor = at(network.anchor, operation)
    row = row_of(direction, operation)
    slope = np.float32(share if period > anchor else -share)
    for column in range(min(anchor, period) + 1, max(anchor, period) + 1):
        row[np.uint64(column)] += slope


@routine
def _list_used(nodes: Nodes, scratch: Scratch, used: Ints) -> int:
    """Write down the nodes of the machines' paths and the others that pay, and return how many there are."""
    count = 0
    for machine in range(len(scratch.last)):
        index = at(scratch.last, machine)
        while index != NONE:
            put(used, count, index >> 1)
            count += 1
            index = at(scratch.source, index)
    first = at(nodes.first, len(scratch.last))
    while first < len(nodes.table):
        node, first = cheapest_of_operation(nodes, scratch.price, first)
        if at(scratch.price, node) < 0:
            put(used, count, node)
            count += 1
    return count


@routine
def _find_path(network: Network, nodes: Nodes, track: int, levels: Ints, scratch: Scratch) -> None:
    price_nodes(network, nodes, track, levels, scratch.price)
    if track < len(network.memory):
        put(scratch.last, track, sweep(network, nodes, track, 0, 1, scratch))


@kernel
def find_paths(network: Network, nodes: Nodes, first: int, stop: int, levels: Ints, scratch: Scratch) -> None:
    """Price the nodes of these tracks, and note where each machine's cheapest path ends."""
    for track in range(first, stop):
        _find_path(network, nodes, track, levels, scratch)


@kernel
def take_step(
    network: Network,
    nodes: Nodes,
    ascent: Ascent,
    pace: Pace,
    step: int,
    workspace: Workspace,
    scratch: Scratch,
) -> None:
    """Move the prices by the paths just found, and set their levels. O(operations × their windows).

    direction = momentum × direction + (1 − momentum) × subgradient
    prices += size × metric × direction
    """
    prices, mean, direction, metric, runs, keeps_rewards = ascent
    operations = len(network.previous)
    jobs = network.opening.shape[1]
    count = _list_used(nodes, scratch, workspace.used)
    for place in range(count):
        operation = at(row_of(nodes.table, at(workspace.used, place)), OPERATION)
        put(runs, operation, at(runs, operation) + 1)
    for place in range(count):
        node = at(workspace.used, place)
        row = row_of(nodes.table, node)
        operation = at(row, OPERATION)
        share = (1 - pace.momentum) * min(1.0, pace.most_runs / at(runs, operation))
        workspace.usage[node] += share * (step + 1)
        direction[operation, 0] -= share
        if operation < operations - jobs:
            _add_slope(network, direction, operation, at(row, ARRIVAL), share)
        if operation >= jobs:
            _add_slope(network, direction, operation - jobs, at(row, START), -share)

    drift = total = 0.0
    for operation in range(operations):
        put(runs, operation, 0)
        direction[operation, 0] += 1 - pace.momentum
        drift += metric[operation, 0] * direction[operation, 0]
        total += metric[operation, 0]
    drift *= keeps_rewards / total
    size = np.float32(pace.step / (1 + step / pace.patience) ** pace.cooling)
    weight = np.float32(1 / (1 + pace.mean_span * step))
    momentum = np.float32(pace.momentum)
    for operation in range(operations):
        own, own_mean = row_of(prices, operation), row_of(mean, operation)
        heading, scale = row_of(direction, operation), row_of(metric, operation)
        own[0] += size * scale[0] * (heading[0] - drift)
        own_mean[0] += weight * (own[0] - own_mean[0])
        heading[0] = heading[0] * momentum + TINY
        for period in range(workspace.windows[operation, 0], workspace.windows[operation, 1]):
            column = np.uint64(period + 1)
            own[column] = max(own[column] + size * scale[column] * heading[column], np.float32(TINY))
            own_mean[column] += weight * (own[column] - own_mean[column])
            heading[column] = heading[column] * momentum + np.float32(TINY)
    set_levels(network, prices, workspace)


@kernel
def take_steps(
    network: Network,
    nodes: Nodes,
    ascent: Ascent,
    pace: Pace,
    first: int,
    stop: int,
    workspace: Workspace,
    scratch: Scratch,
) -> None:
    """The steps with these numbers. The levels must be those of the ascent's prices."""
    for step in range(first, stop):
        for track in range(len(nodes.first) - 1):
            _find_path(network, nodes, track, workspace.levels, scratch)
        take_step(network, nodes, ascent, pace, step, workspace, scratch)
