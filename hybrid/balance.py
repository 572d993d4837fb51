"""How `auto` divides its cores between the search and the proof: by how fast each is closing the gap."""

from bisect import bisect_right
from dataclasses import dataclass, field

from flowshop.hybrid import budgets


@dataclass
class _Progress:
    """How far one side has moved its end of the gap, over the core-seconds that it has had."""

    spent: float = 0.0
    moments: list[float] = field(default_factory=lambda: [0.0])  # the core-seconds at each gain
    gains: list[int] = field(default_factory=lambda: [0])  # the total up to then

    def record(self, seconds: float, gain: int) -> None:
        self.spent += seconds
        if gain > self.gains[-1]:
            self.moments.append(self.spent)
            self.gains.append(gain)

    @property
    def rate(self) -> float:
        """The gain for each core-second of late."""
        window = budgets.RECENT_SHARE * self.spent
        before = self.gains[bisect_right(self.moments, self.spent - window) - 1]
        return (self.gains[-1] - before) / window if window else 0.0

    @property
    def seconds_without_gain(self) -> float:
        return self.spent - self.moments[-1]


class Balance:
    """Tell it what each period has brought, and it says how many cores the proof gets for the next.

    The search keeps one core, or half of the only one, until it has stalled. So `auto` ends with as good a
    schedule as `search` on one thread. The other cores go to the two sides in the ratio of their rates.
    """

    def __init__(self, cores: int, value: int, bound: int, patience: float) -> None:
        self._cores = cores
        self._first_value = value
        self._first_bound = bound
        self._patience = patience
        self._search = _Progress()
        self._proof = _Progress()
        self._owed = 0.0  # the part of a core that rounding has kept from the proof
        self.for_proof = max(1, cores // 2)

    def update(self, seconds: float, value: int, bound: int, demand: int) -> int:
        """`demand` is the number of cores that the proof can use."""
        self._search.record(seconds * (self._cores - self.for_proof), self._first_value - value)
        self._proof.record(seconds * self.for_proof, bound - self._first_bound)
        wanted = min(demand, self._wanted()) + self._owed
        self.for_proof = min(demand, int(wanted))
        self._owed = wanted - self.for_proof
        return self.for_proof

    def _wanted(self) -> float:
        if self._search.seconds_without_gain > self._patience:
            return self._cores * (1 - budgets.LEAST_SHARE)
        free = self._cores - min(1, self._cores / 2)
        search_rate = budgets.SECOND_SEARCH_WORTH * self._search.rate
        trial = budgets.PROOF_TRIAL_SECONDS if self._proof.gains[-1] else budgets.FIRST_GAIN_SECONDS
        if not search_rate or self._proof.spent < trial:
            return free
        share = self._proof.rate / (self._proof.rate + search_rate)
        return free * max(budgets.LEAST_SHARE, share)
