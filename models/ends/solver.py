"""The bound of both ends: choose the jobs that count, tune the prices, deepen each end, and join the two."""

from flowshop.instances.runtime.context import EngineContext
from flowshop.instances.shop import Shop
from flowshop.models.ends import critical, size_limits
from flowshop.models.ends.both import BothEnds, Tuning
from flowshop.models.ends.joining import Joining
from flowshop.models.ends.network import Network, network_of

# After so many rounds the weights have come to rest. Larger trees are more like those that count, but slower.
FULL_TUNING = Tuning(rounds=60, first_nodes=2_000, last_nodes=100_000)
TRIAL_TUNING = Tuning(rounds=12, first_nodes=1_000, last_nodes=4_000)  # enough to rank sets of jobs
TRIAL_SHARE = 0.3  # of the time, at most, for all the trials


def ends(shop: Shop, context: EngineContext) -> None:
    """Raise the bound until the time is up or the ends have nothing more to give."""
    if not size_limits.fits(shop) or context.over():
        return
    for network in _ranked(critical.candidates(network_of(shop)), context):
        if context.over():
            return
        both = BothEnds(network, context)
        both.tune(FULL_TUNING)
        both.deepen()
        if network.required.all():
            Joining(shop, both, context).raise_targets()


def _ranked(networks: list[Network], context: EngineContext) -> list[Network]:
    """Those that there is time to try, by their bounds after a short tuning. The first is always among them."""
    if len(networks) == 1:
        return networks
    trials = context.part(TRIAL_SHARE)
    bounds = [BothEnds(network, trials).tune(TRIAL_TUNING) for network in networks if not trials.over()] or [
        0
    ]
    return [networks[index] for index in sorted(range(len(bounds)), key=lambda index: -bounds[index])]
