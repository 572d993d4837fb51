"""The depth-first walk through all the partial sequences at one end whose excess is below a limit."""

from flowshop.instances.arrays import Array
from flowshop.instances.kernels.jit import inline, kernel
from flowshop.instances.kernels.lanes import at, bits, lowest_bit, maximum, put, rolled, row_of, spread
from flowshop.models.ends.ledger import READ, WRITE, Ledger, note, rules_out
from flowshop.models.ends.stack import CEILING, DEPTH, NODES, REPORTED, TOP, WORD, Stack
from flowshop.models.ends.tables import BARRED, Charges, Successors

SAMPLE_EVERY = 16  # nodes: a sample costs about as much as a node
WAYS = 4  # the rows of the memo in which a node may stand
MIXER = 0x2545F4914F6CDD1D  # an odd number with well-mixed bits, for hashing


@kernel
def walk(
    successors: Successors,
    charges: Charges,
    stack: Stack,
    memo: Array,
    ledger: Ledger,
    blocks: int,
    margin: int,
) -> None:
    """Go on until so many blocks of children have been worked out, each in O(columns).

    It stops early at a complete sequence below the ceiling. Only the nodes that are more than `margin` below
    their limit are looked up in the memo, since the others have hardly any children.
    """
    depth = at(stack.state, DEPTH)
    leaves = len(stack.limit) - 1
    put(stack.state, REPORTED, -1)
    while depth >= at(stack.state, TOP) and blocks > 0:
        untried = at(stack.untried, depth)
        block = at(stack.block, depth)
        row = at(stack.job, depth) * successors.blocks + block
        limit = at(stack.limit, depth + 1)
        if not untried:
            if block < successors.blocks and at(stack.excess, depth) + at(charges.least_reduced, row) < limit:
                _work_out(successors, charges, stack, depth, row, limit)
                put(stack.block, depth, block + 1)
                blocks -= 1
            else:
                _flip(stack, at(stack.job, depth))
                depth -= 1
            continue
        lane = lowest_bit(untried)
        put(stack.untried, depth, untried & (untried - 1))
        job = at(row_of(successors.job, row - 1), lane)
        excess = at(row_of(stack.weighted, depth), lane) - at(stack.paid, depth)
        if at(stack.placed, job // WORD) >> job % WORD & 1 or excess >= limit:
            continue
        code = at(stack.code, depth) ^ at(ledger.keys, job)
        if ledger.use == READ and depth + 1 < leaves and rules_out(ledger, code, excess):
            continue
        if ledger.use == WRITE:
            note(ledger, code, excess)
        depth += 1
        put(stack.code, depth, code)
        _enter(charges, stack, depth, job, lane, excess)
        if depth < leaves and not (excess + margin < limit and _is_dominated(stack, memo, depth)):
            continue
        _flip(stack, job)
        depth -= 1
        if depth + 1 == len(charges.passing) and _length(successors, stack, leaves) < at(
            stack.state, CEILING
        ):
            put(stack.state, REPORTED, _length(successors, stack, leaves))
            break
    put(stack.state, DEPTH, depth)


@inline
def _work_out(
    successors: Successors, charges: Charges, stack: Stack, depth: int, row: int, limit: int
) -> None:
    """The times of one block of children by the network's recurrence, and which are below the limit."""
    before, after = row_of(stack.times, depth), row_of(stack.times, depth + 1)
    own, step = row_of(successors.own, row), row_of(successors.step, row)
    lane = at(stack.lane, depth)
    time = at(successors.release, row)
    weighted = 0 - at(charges.entering, row)
    for k in range(len(charges.weights)):
        rolled()
        free = spread(at(row_of(before, k + successors.shift), lane), after)
        time = maximum(time + at(own, k), free + at(step, k))
        put(after, k, time)
        weighted += time * at(charges.weights, k)
    put(stack.weighted, depth, weighted)
    put(stack.untried, depth, bits(weighted < max(-BARRED, min(BARRED, limit + at(stack.paid, depth)))))


@inline
def _enter(charges: Charges, stack: Stack, depth: int, job: int, lane: int, excess: int) -> None:
    """Make a child the node at this depth."""
    put(stack.job, depth, job)
    put(stack.lane, depth, lane)
    put(stack.block, depth, 0)
    put(stack.excess, depth, excess)
    put(stack.least, depth, min(excess, at(stack.least, depth)))
    put(stack.paid, depth, at(stack.paid, depth - 1) + at(charges.passing, job))
    _flip(stack, job)
    if at(stack.state, NODES) % SAMPLE_EVERY == 0:
        _sample(stack, depth)
    put(stack.state, NODES, at(stack.state, NODES) + 1)


@inline
def _flip(stack: Stack, job: int) -> None:
    """Place the job, or take it back."""
    put(stack.placed, job // WORD, at(stack.placed, job // WORD) ^ 1 << job % WORD)


@inline
def _time(stack: Stack, depth: int, column: int) -> int:
    """A time of the node at this depth."""
    return int(at(row_of(row_of(stack.times, depth), column), at(stack.lane, depth)))


@inline
def _length(successors: Successors, stack: Stack, depth: int) -> int:
    """The longest path of a complete sequence, but for the releases at the far end. O(columns)."""
    closing = row_of(successors.closing, at(stack.job, depth))
    length = 0
    for k in range(len(closing)):
        rolled()
        length = max(length, _time(stack, depth, k) + at(closing, k))
    return length


@inline
def _is_dominated(stack: Stack, memo: Array, depth: int) -> bool:
    """Has the walk had a node with the same jobs and last job, and no later time? If not, note this one.

    A row of the memo holds the last job, the set and the times. O(WAYS × (words + columns)).
    """
    words = len(stack.placed)
    columns = len(stack.sampled_times)
    last = code = at(stack.job, depth)
    for word in range(words):
        rolled()
        code = (code * MIXER + at(stack.placed, word)) * MIXER
    first = (code >> WORD) * WAYS & len(memo) - 1
    replaced = first + at(stack.state, NODES) % WAYS
    for index in range(first, first + WAYS):
        rolled()
        entry = row_of(memo, index)
        differs = at(entry, 0) ^ last
        for word in range(words):
            rolled()
            differs |= at(entry, 1 + word) ^ at(stack.placed, word)
        if differs:
            continue
        most_ahead = most_behind = 0
        for k in range(columns):
            rolled()
            lead = at(entry, 1 + words + k) - _time(stack, depth, k)
            most_ahead = max(most_ahead, lead)
            most_behind = max(most_behind, -lead)
        if not most_ahead:
            return True
        if not most_behind:
            replaced = index
    entry = row_of(memo, replaced)
    put(entry, 0, last)
    for word in range(words):
        rolled()
        put(entry, 1 + word, at(stack.placed, word))
    for k in range(columns):
        rolled()
        put(entry, 1 + words + k, _time(stack, depth, k))
    return False


@inline
def _sample(stack: Stack, depth: int) -> None:
    """Add the node to the totals, in O(depth + columns)."""
    stack.sampled_lasts[at(stack.job, depth)] += 1
    for place in range(1, depth + 1):
        rolled()
        stack.sampled_jobs[at(stack.job, place)] += 1
    for k in range(len(stack.sampled_times)):
        rolled()
        stack.sampled_times[k] += _time(stack, depth, k)
