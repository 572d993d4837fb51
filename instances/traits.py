"""What a shop allows, by name.

An engine asks for the trait that its argument rests on, and never for a feature that happens to imply it.
So a new feature or objective says here, once, which arguments it breaks.

Nothing heavy is imported here, so that `--help` stays quick.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from flowshop.instances.shop import Shop


class Trait(NamedTuple):
    """Call it with a shop. `description` ends the sentence "this method needs ..."."""

    description: str
    holds: Callable[[Shop], bool]

    def __call__(self, shop: Shop) -> bool:
        return bool(self.holds(shop))


def trait(description: str) -> Callable[[Callable[[Shop], bool]], Trait]:
    """Make a trait of a function."""
    return lambda holds: Trait(description, holds)


@trait("a permutation shop")
def one_order(shop: Shop) -> bool:
    """A sequence of the jobs fixes the whole schedule."""
    return shop.permutation


@trait("a shop in which each machine has an order of its own")
def free_orders(shop: Shop) -> bool:
    """Any queues of the machines make a schedule."""
    return not shop.permutation


@trait("one machine at each stage")
def single_machines(shop: Shop) -> bool:
    """There is no machine to choose, so one order for all stages is always a schedule."""
    return shop.machines == shop.stages


@trait("a shop in which no job skips a stage")
def full_routes(shop: Shop) -> bool:
    """Every stage has all the jobs. So neighbours in a sequence are neighbours on every machine."""
    return bool(shop.visits.all())


@trait("machines without shifts or downtime")
def always_working(shop: Shop) -> bool:
    """An operation or a setup that takes t ends t after it starts, and may start at any moment."""
    return all(calendar.always_works for calendar in shop.calendars)


@trait("a stage that every job visits")
def has_common_stage(shop: Shop) -> bool:
    return bool(shop.visits.all(axis=0).any())


@trait("a shop without shifts, downtime or skipped stages")
def classic(shop: Shop) -> bool:
    """The flow shop of the literature. An engine needs this unless it has code for skips and calendars."""
    return full_routes(shop) and always_working(shop)


@trait("processing times that do not depend on the start")
def reversible(shop: Shop) -> bool:
    """A schedule can be built backward from its end, before it is known when that is."""
    return not shop.deteriorates and always_working(shop)


@trait("a flow in which machines may idle")
def regular(shop: Shop) -> bool:
    """Freeing a machine sooner never harms the jobs to come, and those never move the jobs before them.

    Dominance between partial sequences rests on this.
    """
    return shop.flow.machines_may_idle


@trait("makespan, with every job ending at the last stage")
def last_machines_decide(shop: Shop) -> bool:
    """The value is the time at which the last stage is done."""
    return shop.objective.is_last_end and bool(shop.visits[:, -1].all())


@trait("makespan without deterioration, downtime or skipped stages")
def heads_meet_tails(shop: Shop) -> bool:
    """The value is the longest of head + tail over the machines, wherever the schedule is cut in two.

    Taillard's acceleration and all that works from both ends rest on this.
    """
    return shop.objective.is_last_end and reversible(shop) and full_routes(shop)


@trait("the greatest tardiness, without releases or deterioration, in a flow in which machines may idle")
def mirrors_to_makespan(shop: Shop) -> bool:
    """Run backward, it is a makespan problem whose releases are the due dates counted from the last.

    Initial setups become final ones, for which only a shop with setups has a table.
    """
    objective = shop.objective
    if objective.is_sum or objective.is_last_end or shop.release.any() or not full_routes(shop):
        return False
    return reversible(shop) and regular(shop) and (shop.has_setups or not shop.initial_setups.any())


@trait("a no-wait shop in which no job skips a stage")
def fixed_gaps(shop: Shop) -> bool:
    """The least time between the ends of two neighbours in the sequence depends on those two alone."""
    return not shop.flow.jobs_may_wait and full_routes(shop)


@trait("a no-wait shop with makespan")
def bounded_by_a_tour(shop: Shop) -> bool:
    """No sequence has a value below the length of its tour through the jobs."""
    return fixed_gaps(shop) and shop.objective.is_last_end


@trait("a no-wait shop with makespan and no releases")
def fits_a_tour(shop: Shop) -> bool:
    """A sequence's value is the length of its tour: the shop is a travelling salesman problem."""
    return bounded_by_a_tour(shop) and not shop.release.any()


@trait("a buffered shop without setups, downtime or skipped stages")
def order_free_loads(shop: Shop) -> bool:
    """A machine is taken for just as long by a set of jobs, whatever their order."""
    return shop.flow.is_free and not shop.has_setups and classic(shop)


@trait("a cost that grows steadily with a job's end")
def convex_costs(shop: Shop) -> bool:
    """No job's cost jumps, so a tick of delay costs a job at most its rate."""
    return not shop.costs.lump.any()


@trait("an objective that is a sum")
def adds_up(shop: Shop) -> bool:
    """The value is the sum of the jobs' costs, so a relaxation may let each job plan alone."""
    return shop.objective.is_sum


@trait("a sum of steadily growing costs, without deterioration, in a classic shop whose machines may idle")
def costs_add_up_in_order(shop: Shop) -> bool:
    """A beginning of a sequence has a cost of its own, and what the rest costs is smooth in its times."""
    return adds_up(shop) and convex_costs(shop) and regular(shop) and classic(shop) and reversible(shop)


@trait("an objective that is the greatest of the jobs' costs")
def longest_path(shop: Shop) -> bool:
    """The value is a makespan in which each job has a delivery time, so any one path of work bounds it."""
    return not shop.objective.is_sum


@trait("a single objective, with no second one to break ties")
def uncapped(shop: Shop) -> bool:
    """Every plan is a schedule: none is ruled out by its value in another objective."""
    return shop.cap is None
