"""From a genome to a linked plan, and back."""

import math

import numpy as np

from mga.plugin import Genome, inlined, kernel, tour_bounds, tour_count, wide
from mga_plugins.hybrid.linked_plan import (
    NOWHERE,
    LinkedPlan,
    add_tour,
    clear,
    count_prizes,
    link,
    provide_blanks,
    survey,
)


@kernel
def read_genome(plan: LinkedPlan, genome: Genome) -> None:
    clear(plan)
    for index in range(tour_count(genome)):
        start, end = tour_bounds(genome, index)
        vessel = wide(genome.classes[index])
        if start < end and vessel < len(plan.fleet):
            number = add_tour(plan, vessel)
            last = plan.tours[number].start
            for place in range(start, end):
                port = wide(genome.ports[place])
                if plan.sailing is None or plan.instance.places[port] >= 0:
                    link(plan, last, port)
                    last = port
            link(plan, last, plan.tours[number].home)
            survey(plan, number)
    provide_blanks(plan)
    if plan.sailing is not None:
        _take_aboard(plan)
        count_prizes(plan)


@inlined
def _take_aboard(plan: LinkedPlan) -> None:
    """Another operator may have left a port unassigned that must be called at."""
    for port in range(1, plan.instance.rules.ports_of_call + 1):
        if plan.nodes[port].tour == NOWHERE and plan.instance.prizes[port] == math.inf:
            home = plan.tours[0].home
            link(plan, plan.nodes[home].prev, port)
            link(plan, port, home)
            survey(plan, 0)
            provide_blanks(plan)


@kernel
def write_genome(plan: LinkedPlan, genome: Genome) -> None:
    place, sailing, idle = 0, 0, plan.totals.sailing
    if plan.sailing is not None:
        genome.classes[idle] = len(plan.fleet)  # the dummy tour of the unassigned genes
        idle += 1
    for number in range(plan.totals.tours):
        tour = plan.tours[number]
        node = plan.nodes[tour.start].next
        while node != tour.home:
            genome.ports[np.uint64(place)] = node
            place, node = place + 1, plan.nodes[np.uint64(node)].next
        if tour.calls:
            genome.ends[sailing], genome.classes[sailing] = place, tour.vessel
            sailing += 1
        else:
            genome.classes[idle] = tour.vessel
            idle += 1
    if plan.sailing is not None:
        for port in range(1, len(genome.ports) + 1):
            if plan.nodes[port].tour == NOWHERE:
                genome.ports[place] = port
                place += 1
    for later in range(sailing, len(genome.ends)):
        genome.ends[later] = place
    for vessel in range(len(plan.fleet)):
        for slot in range(idle, idle + plan.fleet[vessel].idle):
            genome.classes[slot] = vessel
        idle += plan.fleet[vessel].idle
