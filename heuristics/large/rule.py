"""The numbers of the dispatching rule, and the pattern search that tunes them to one shop."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np


class Rule(NamedTuple):
    """A dispatcher takes the jobs from a priority order into a pool, and runs next the one of least index.

    The index is the machine time that the job would waste, in mean operations, plus the terms below.
    """

    reach: float = 128.0  # the jobs in the pool. A pass takes time in proportion
    aging: float = 1.0  # the index of a job that is `reach` places further back in the priority order
    credit: float = 1.0  # the share of a job's own work that is not counted. Below 1, short jobs come first
    tilt: float = 0.0  # the first machine's waste weighs exp(tilt) times as much as the last one's
    focus: float = 0.08  # how much more the busiest stages weigh
    balance: float = 0.01  # the price of letting one machine's load run ahead of the others'
    unevenness: float = 0.0  # the bonus for a job whose times differ much, which is hard to place at the end
    load_penalty: float = 2.0  # in a flexible shop, as in `flexible.decoder`
    overtaking: float = 0.5  # there, 1 fills a stage's pool by arrival, and 0 in the priority order
    loyalty: float = 0.0  # at 1 the priority order is the first plan's, and at 0 our own
    pace: float = 1.0  # how long the priority order expects the work to take, over what the first pass took
    margin: float = 1.0  # how early it plans a job before its date, in mean times to pass the empty shop


class Knob(NamedTuple):
    """How one number of the rule may change."""

    step: float  # the first change: a factor if `scales`, and else a term
    least: float
    most: float
    scales: bool = False

    def turned(self, value: float, steps: float) -> float:
        value = value * self.step**steps if self.scales else value + self.step * steps
        return float(min(self.most, max(self.least, value)))


KNOBS = {
    "reach": Knob(4.0, 8.0, 2048.0, scales=True),
    "aging": Knob(3.0, 1e-3, 1e3, scales=True),
    "credit": Knob(0.3, -1.0, 3.0),
    "tilt": Knob(1.5, -8.0, 8.0),
    "focus": Knob(4.0, 1e-2, 1e2, scales=True),
    "balance": Knob(5.0, 1e-5, 1e2, scales=True),
    "unevenness": Knob(0.4, -3.0, 3.0),
    "load_penalty": Knob(2.0, 0.1, 32.0, scales=True),
    "overtaking": Knob(0.5, 0.0, 1.0),
    "loyalty": Knob(1.0, 0.0, 1.0),
    "pace": Knob(1.03, 0.5, 2.0, scales=True),
    "margin": Knob(1.0, -10.0, 100.0),
}
STEP_SIZES = 1.0, 1.0, 0.5, 0.5, 0.25, 0.25  # of the rounds. Finer ones would only fit the noise


def pattern_search(
    rule: Rule, names: list[str], random: np.random.Generator | None
) -> Generator[Rule, int, None]:
    """Yield rules to try, and be sent their values (after Hooke and Jeeves, 1961).

    Each round turns one knob after the other, up or else down, for as long as that gains. They come in the
    given order, or with `random` in any.
    """
    values = {rule: (yield rule)}
    for size in STEP_SIZES:
        for name in names if random is None else random.permutation(names).tolist():
            before = rule
            for steps in size, -size:
                while True:
                    trial = rule._replace(**{name: KNOBS[name].turned(getattr(rule, name), steps)})
                    if trial not in values:
                        values[trial] = yield trial
                    if values[trial] >= values[rule]:
                        break
                    rule = trial
                if rule != before:
                    break
