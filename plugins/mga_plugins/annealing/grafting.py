"""Adding up the gains of two plans that were improved in different regions.

Their tours fall into districts: the least sets of ports that both serve with whole tours. Either
plan's tours can serve a district, whatever serves the others.
"""

from typing import NamedTuple

import numpy as np

from mga.plugin import (
    Floats,
    Genome,
    Instance,
    Ints,
    Run,
    clearly_less,
    inlined,
    kernel,
    owed,
    part_of,
    put_call,
    sail,
    tour_bounds,
    tour_count,
    wide,
)
from mga_plugins.annealing.genomes import close_genome, sails

_EVERY_DISTRICT = -1


class Districts(NamedTuple):
    instance: Instance
    links: Ints  # by port: another of its district, or itself if it stands for the district
    costs: Floats  # by plan, and by the port that stands for a district
    chosen: Ints  # by that port: the plan that is to serve the district
    sailing: Ints  # by pool of classes, and last in all: the vessels that the child has so far
    run: Run | None  # if rules may charge for a tour


def new_districts(instance: Instance, run: Run | None = None) -> Districts:
    ports, pools = len(instance.distances), len(instance.classes)
    links, chosen = np.zeros((2, ports), np.int32)
    judge = run if len(instance.rule_weights) else None
    sailing = np.zeros(pools + 1, np.int32)
    return Districts(instance, links, np.zeros((2, ports)), chosen, sailing, judge)


@kernel
def graft(districts: Districts, stock: Genome, scion: Genome, child: Genome) -> None:
    """The child is the stock, with the scion's tours in each district where they cost less."""
    instance, plans, costs = districts.instance, (stock, scion), districts.costs
    for port in range(len(districts.links)):
        districts.links[port], districts.chosen[port] = port, 0
    for plan in plans:
        _join_by_tours(districts, plan)
    for side in range(2):
        _measure(districts, plans[side], side)
    for pool in range(len(districts.sailing)):
        districts.sailing[pool] = 0
    _count_vessels(districts, stock, _EVERY_DISTRICT, 1)
    for district in range(len(districts.links)):
        if clearly_less(costs[1, district], costs[0, district]):
            _count_vessels(districts, stock, district, -1)
            districts.chosen[district] = _count_vessels(districts, scion, district, 1)
            if not districts.chosen[district]:
                _count_vessels(districts, scion, district, -1)
                _count_vessels(districts, stock, district, 1)
    sailing, written = 0, 0
    for side in range(2):
        plan = plans[side]
        for tour in range(tour_count(plan)):
            start, end = tour_bounds(plan, tour)
            if (
                sails(instance, plan, tour)
                and districts.chosen[_home(districts, plan, tour)] == side
            ):
                for place in range(start, end):
                    child.ports[written + place - start] = plan.ports[place]
                written += end - start
                child.ends[sailing], child.classes[sailing] = written, plan.classes[tour]
                sailing += 1
    close_genome(instance, child, sailing, written)


@kernel
def _count_vessels(districts: Districts, plan: Genome, district: int, sign: int) -> bool:
    """Add a plan's vessels in a district to those that sail. Return whether the fleet has them."""
    instance, sailing, fits = districts.instance, districts.sailing, True
    for tour in range(tour_count(plan)):
        if not sails(instance, plan, tour):
            continue
        if district in (_home(districts, plan, tour), _EVERY_DISTRICT):
            vessel = instance.classes[plan.classes[tour]]
            sailing[vessel.pool] += sign
            sailing[-1] += sign
            fits &= sailing[vessel.pool] <= vessel.count
    return bool(fits and sailing[-1] <= instance.rules.max_vessels)


@inlined
def _join_by_tours(districts: Districts, plan: Genome) -> None:
    for tour in range(tour_count(plan)):
        start, end = tour_bounds(plan, tour)
        if sails(districts.instance, plan, tour):
            first = _district_of(districts, wide(plan.ports[start]))
            for place in range(start + 1, end):
                districts.links[_district_of(districts, wide(plan.ports[place]))] = first


@kernel
def _measure(districts: Districts, plan: Genome, side: int) -> None:
    for port in range(len(districts.links)):
        districts.costs[side, port] = 0.0
    for tour in range(tour_count(plan)):
        if sails(districts.instance, plan, tour):
            districts.costs[side, _home(districts, plan, tour)] += _cost_of(districts, plan, tour)


@inlined
def _cost_of(districts: Districts, plan: Genome, tour: int) -> float:
    instance, (start, end) = districts.instance, tour_bounds(plan, tour)
    vessel = instance.classes[plan.classes[tour]]
    voyage = sail(instance, vessel, part_of(plan.ports, start, end))
    cost = vessel.fixed_cost + vessel.length_cost * voyage.length
    cost += vessel.hourly_cost * voyage.hours
    if districts.run is not None:
        for place in range(start, end):
            put_call(districts.run, place - start, wide(plan.ports[place]))
        cost += owed(districts.run, vessel, end - start)
    return float(cost)


@inlined
def _home(districts: Districts, plan: Genome, tour: int) -> int:
    """The district of a tour that sails."""
    return _district_of(districts, wide(plan.ports[tour_bounds(plan, tour)[0]]))


@kernel
def _district_of(districts: Districts, port: int) -> int:
    links = districts.links
    while links[port] != port:
        links[port] = links[links[port]]
        port = wide(links[port])
    return port
