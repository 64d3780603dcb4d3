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
    clearly_less,
    inlined,
    kernel,
    part_of,
    tour_bounds,
    tour_count,
    tour_length,
    wide,
)


class Districts(NamedTuple):
    distances: Floats
    links: Ints  # by port: another of its district, or itself if it stands for the district
    lengths: Floats  # by plan, and by the port that stands for a district
    tours: Ints  # likewise
    chosen: Ints  # by that port: the plan that is to serve the district


def new_districts(instance: Instance) -> Districts:
    ports = len(instance.distances)
    links, chosen = np.zeros((2, ports), np.int32)
    tours = np.zeros((2, ports), np.int32)
    return Districts(instance.distances, links, np.zeros((2, ports)), tours, chosen)


@kernel
def graft(districts: Districts, stock: Genome, scion: Genome, child: Genome) -> None:
    """The child is the stock, with the scion's tours in each district where they are shorter."""
    plans, lengths, tours = (stock, scion), districts.lengths, districts.tours
    for port in range(len(districts.links)):
        districts.links[port], districts.chosen[port] = port, 0
    for plan in plans:
        _join_by_tours(districts, plan)
    for side in range(2):
        _measure(districts, plans[side], side)
    idle = len(stock.ends) - tour_count(stock)
    for district in range(len(districts.links)):
        more = tours[1, district] - tours[0, district]
        if clearly_less(lengths[1, district], lengths[0, district]) and more <= idle:
            districts.chosen[district], idle = 1, idle - more
    sailing, written = 0, 0
    for side in range(2):
        for tour in range(tour_count(plans[side])):
            start, end = tour_bounds(plans[side], tour)
            if districts.chosen[_district_of(districts, wide(plans[side].ports[start]))] == side:
                for place in range(start, end):
                    child.ports[written + place - start] = plans[side].ports[place]
                written += end - start
                child.ends[sailing] = written
                sailing += 1
    for later in range(sailing, len(child.ends)):
        child.ends[later] = written


@inlined
def _join_by_tours(districts: Districts, plan: Genome) -> None:
    for tour in range(tour_count(plan)):
        start, end = tour_bounds(plan, tour)
        first = _district_of(districts, wide(plan.ports[start]))
        for place in range(start + 1, end):
            districts.links[_district_of(districts, wide(plan.ports[place]))] = first


@inlined
def _measure(districts: Districts, plan: Genome, side: int) -> None:
    for port in range(len(districts.links)):
        districts.lengths[side, port], districts.tours[side, port] = 0.0, 0
    for tour in range(tour_count(plan)):
        start, end = tour_bounds(plan, tour)
        ports = part_of(plan.ports, start, end)
        district = _district_of(districts, wide(ports[0]))
        districts.lengths[side, district] += tour_length(districts.distances, ports)
        districts.tours[side, district] += 1


@kernel
def _district_of(districts: Districts, port: int) -> int:
    links = districts.links
    while links[port] != port:
        links[port] = links[links[port]]
        port = wide(links[port])
    return port
