"""What replanning has changed, in words."""

from flowshop.export.times import Times
from flowshop.instances.errors import counted
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.units import to_ticks, to_user
from flowshop.result_data import Changes, Move, ResultData


def counts(changes: Changes) -> str:
    """Such as "3 operations moved, 10 unmoved, 4 begun"."""
    return (
        f"{counted(len(changes.moves), 'operation')} moved, {changes.unmoved} unmoved, {changes.begun} begun"
    )


def largest_first(changes: Changes) -> list[Move]:
    """The moves by how far the start has moved, either way."""
    return sorted(changes.moves, key=lambda move: -abs(move.start - move.old_start))


def delay(result: ResultData, move: Move) -> float:
    """How much later the operation starts, free of float noise. It is below 0 for an earlier start."""
    tick = in_ticks(result.shop).tick
    return to_user(to_ticks(move.start, tick) - to_ticks(move.old_start, tick), tick)


def described(result: ResultData, move: Move) -> str:
    """Such as "2 h later, from machine 1 to 2"."""
    parts = []
    if later := delay(result, move):
        parts.append(f"{Times.of(result).elapsed(abs(later))} {'later' if later > 0 else 'earlier'}")
    if move.machine != move.old_machine:
        parts.append(f"from machine {move.old_machine} to {move.machine}")
    return ", ".join(parts)
