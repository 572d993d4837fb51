"""The guide of a beam for makespan, which grows sequences from both ends (after Libralesso et al., 2022).

Waste counts most on the machines where a critical path is likely to run: the first ones near the front, the
last ones near the back, and those with much work. As a sequence fills up, the machine that will end last
counts more and more. Prices keep the beam from spending all the jobs that fit well first.
"""

from dataclasses import dataclass

import numpy as np

from flowshop.heuristics.common.prices import prices_of
from flowshop.heuristics.permutation.beams.beam import Found
from flowshop.heuristics.permutation.beams.features import centred, relative_loads, setup_share
from flowshop.heuristics.permutation.beams.guide import Guide
from flowshop.heuristics.permutation.beams.tuning import blended, positive, setting
from flowshop.instances.arrays import Floats, Ints
from flowshop.instances.kernels.blocks import Blocks
from flowshop.instances.kernels.permutation import BACK, FRONT, PermutationData

UNIT = 64  # the mean weight of a machine: weights are whole numbers, so this is their resolution
USUAL_JOBS_PER_STAGE = 5  # a style's numbers are for this ratio, and follow its square root from there
LONGEST_SHOP = 1.5  # the most by which that root raises the weight of a bottleneck
MANY_STAGES = 20  # with more, the ends' turns grow in proportion, and a machine's work counts so much less
MOST_BALANCE = 0.97


@dataclass(frozen=True)
class Style:
    """How a beam scores and grows its sequences."""

    focus: float = setting(0.5)  # the power by which a machine's weight falls with its distance from the end
    offset: float = positive(0.5)  # the distance of the nearest machine, before any job is placed
    blur: float = positive(0.4)  # what each job at that end adds to all the distances
    bottleneck: float = setting(0.15)  # the logarithm of the weight for a standard deviation more work
    balance: float = setting(0.08)  # the share of the longest span in the scores of the last level
    balance_power: float = positive(0.35)  # that share grows with this power of the depth
    run: float = positive(0.4)  # about so many jobs join at one end, before the other has its turn
    back: float = setting(0.1)  # the share of the jobs that join at the back
    setups: float = setting(0.12)  # the factor on the prices of the setups
    size: float = setting(0.08)  # the price of an open job, for each tick of its work
    spread: float = setting(0.08)  # the same for the standard deviation of its times, at each stage
    slope: float = setting(0.12)  # the same for its work that lies toward the end that does not grow
    fade: float = setting(0.25)  # those three prices fall with this power of the share of open jobs


# Found by `tuning`, on groups of random shops with 50 to 300 jobs and 5 to 60 stages.
WITHOUT_SETUPS = Style(
    focus=3.8,
    offset=4,
    blur=1.5,
    bottleneck=0.6,
    balance=0.55,
    balance_power=1.3,
    run=40,
    back=0.55,
    setups=0.9,
    size=0.12,
    spread=0.15,
    slope=0.35,
    fade=0.5,
)
LARGE_SETUPS = Style(
    focus=3.6,
    offset=1.2,
    blur=2.8,
    bottleneck=0.08,
    balance=0.45,
    balance_power=4,
    run=30,
    back=0.56,
    setups=1.15,
    size=0.05,
    spread=0.1,
    slope=0.07,
    fade=0.3,
)
BLOCKING = Style(
    focus=0.4,
    offset=2,
    blur=1.5,
    bottleneck=0.1,
    balance=0.18,
    balance_power=1.7,
    run=12,
    back=0.6,
    setups=1,
    size=-0.38,
    spread=0.3,
    slope=0,
    fade=0,
)

LEARNING_RATE = 0.2  # in standard deviations of work, for a standard deviation of the spans
FULL_RATE_BEAMS = 20  # after so many beams the rate falls, so that the weights settle


class MakespanGuides:
    """The guides for one shop, or for a window with so many jobs `outside` it, before and after."""

    def __init__(self, data: PermutationData, blocks: Blocks, outside: tuple[int, int] = (0, 0)) -> None:
        self.data = data
        self.blocks = blocks
        self.beams = 0
        times = data.processing[:-1].astype(float)
        self.jobs, self.stages = _, stages = times.shape
        self.outside = outside
        self.has_releases = bool(data.release.any())
        self.setup_prices = prices_of(data)
        self.setup_share = setup_share(data)
        self.deviation = times.std() + 1e-9
        self.load = relative_loads(times)
        self.learnt = np.zeros(stages)  # [stage]: what the beams so far have added to its load
        self.size = centred(times.sum(axis=1))
        self.spread = centred(stages * times.std(axis=1))
        self.slope = centred(np.einsum("jk,k->j", times, np.linspace(-1, 1, stages)))

    def usual_style(self) -> Style:
        return blended(BLOCKING if self.data.blocking else WITHOUT_SETUPS, LARGE_SETUPS, self.setup_share)

    def learn(self, found: Found) -> int:
        """A machine that had time to spare where the ends met needs less weight: a subgradient step."""
        if not self.has_releases:
            self.beams += 1
            spans = centred(found.spans)
            rate = LEARNING_RATE * min(1, FULL_RATE_BEAMS / self.beams) ** 0.5
            self.learnt = self.learnt + rate * spans / (spans.std() + self.deviation)
        return found.cost

    def guide(self, style: Style) -> tuple[Guide, Blocks]:
        jobs = self.jobs
        length = (jobs / self.stages / USUAL_JOBS_PER_STAGE) ** 0.5
        breadth = max(1, self.stages / MANY_STAGES)
        sides = self._sides(style.run * breadth, style.back)
        done = np.arange(1, jobs + 1) / jobs
        share = (style.balance * done ** (style.balance_power / length)).clip(0, MOST_BALANCE)
        shape = style.size * self.size + style.spread * self.spread
        toward = np.where(sides == FRONT, 1.0, -1.0)[:, None]
        fading = (1 - done[:, None]) ** max(0, style.fade)
        setups = style.setups * self.setup_prices
        prices = setups.sum(axis=0) + fading * (shape + toward * (style.slope * self.slope))
        guide = Guide(
            sides,
            weights=UNIT
            * self._weights(sides, style, style.bottleneck * min(length, LONGEST_SHOP) / breadth),
            balance=UNIT * self.stages * share / (1 - share),
            prices=UNIT * prices,
            pending=UNIT * setups[::-1],
            pending_factor=np.ones(jobs),
            rates=None,
            order=np.arange(jobs),
        )
        return guide, self.blocks

    def _sides(self, run: float, back: float) -> Ints:
        """[depth]. The ends take long turns: nodes that differ at both spend the width on all the pairs."""
        if self.has_releases:  # tails know nothing of them
            return np.full(self.jobs, FRONT)
        turns = max(1, round(self.jobs / 2 / run))
        through_turn = (np.arange(self.jobs) + 0.5) * turns / self.jobs % 1
        return np.where(through_turn < 1 - back, FRONT, BACK)

    def _weights(self, sides: Ints, style: Style, bottleneck: float) -> Floats:
        """[depth, side, stage], with mean 1."""
        placed = np.stack([(sides == FRONT).cumsum(), (sides == BACK).cumsum()], axis=1) + self.outside
        stages = np.arange(self.stages)
        distance = style.offset + style.blur * placed[:, :, None] + np.stack([stages, stages[::-1]])
        weights: Floats = np.exp(bottleneck * (self.load + self.learnt) - style.focus * np.log(distance))
        weights /= weights.mean(axis=2, keepdims=True)
        return weights
