"""The one order of all jobs in a permutation shop, from the orders of the jobs that visit each stage."""

import heapq
from collections.abc import Iterable, Sequence


def common_order(preferred: Sequence[int], pairs: Iterable[tuple[int, int]]) -> list[int]:
    """The jobs in an order that has a before b for each pair (a, b), and otherwise follows `preferred`.

    Where the pairs form a circle, its jobs and all those behind them are left out.
    """
    rank = {job: position for position, job in enumerate(preferred)}
    followers: list[list[int]] = [[] for _ in preferred]
    waiting_for = [0] * len(preferred)
    for first, second in pairs:
        followers[rank[first]].append(rank[second])
        waiting_for[rank[second]] += 1
    free = [position for position, count in enumerate(waiting_for) if not count]
    order = []
    while free:
        position = heapq.heappop(free)
        order.append(preferred[position])
        for follower in followers[position]:
            waiting_for[follower] -= 1
            if not waiting_for[follower]:
                heapq.heappush(free, follower)
    return order
