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
    whole = network_of(shop)
    network = _most_promising(critical.candidates(whole), context)
    if not network.required.all() and not context.over():
        _search(network, context)
    if not context.over():
        Joining(shop, _search(whole, context), context).raise_targets()


def _search(network: Network, context: EngineContext) -> BothEnds:
    """Go on until the time is up or the ends meet."""
    both = BothEnds(network, context)
    both.tune(FULL_TUNING)
    both.deepen()
    return both


def _most_promising(networks: list[Network], context: EngineContext) -> Network:
    """The one with the best bound after a short tuning, of as many as there is time to try."""
    if len(networks) == 1:
        return networks[0]
    trials = context.part(TRIAL_SHARE)
    bounds = [BothEnds(network, trials).tune(TRIAL_TUNING) for network in networks if not trials.over()]
    return networks[bounds.index(max(bounds)) if bounds else 0]
