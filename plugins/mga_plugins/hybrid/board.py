"""The board: a plan as linked lists, in which a move is priced in constant time.

Node p is port p. Each tour has two more nodes, for leaving the hub and coming home. Functions
take `logs` apart from the board because it is None unless the problem has cargo, drafts or
times, and numba then leaves out the code for those.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mga.plugin import (
    HUB,
    Floats,
    Genome,
    Instance,
    Record,
    Records,
    compiled,
    inlined,
    kernel,
    record_type,
    tour_bounds,
    tour_count,
    wide,
)
from mga_plugins.hybrid.logs import UP_TO, log_price, write_log
from mga_plugins.hybrid.prices import (
    PRICES,
    fleet_price,
    plain_price,
    sailing_price,
    set_prices,
    set_steepness,
    shortfall_price,
)

NOWHERE = -1
_SHEER = 1000.0  # a steepness at which the total length hardly counts beside the longest

NODE = record_type(
    port=int,
    tour=int,  # NOWHERE while the port is taken out
    prev=int,
    next=int,
    leg=float,  # to the next node
    # As of the last `survey`:
    place=int,
    along=float,  # the length from the start of the tour
    against=float,  # the same legs, sailed the other way
)
TOUR = record_type(
    start=int,
    home=int,
    vessel=int,  # the class
    calls=int,
    length=float,
    price=float,
    laden_price=float,  # the part of the price that is due to hours, loads and drafts
    penalty=float,  # the part that is due to broken limits and to waiting
    strain=float,  # the length that a move could add and still pay, if it ended the penalty
    order_strain=float,  # the part of it that a longer way through the same calls could end
    mark=int,  # for whoever works on the board
)
FLEET = record_type(
    idle=int,  # the vessels of this class that have no tour on the board, not even an empty one
    blank=int,  # an empty tour of this class, or NOWHERE
)
TOTALS = record_type(tours=int, sailing=int, price=float)


class Board(NamedTuple):
    instance: Instance
    nodes: Records
    tours: Records
    fleet: Records
    prices: Record
    totals: Record


@compiled
def board_storage(instance: Instance) -> tuple[Records, Records, Records, Records, Records]:
    """The nodes, tours and fleet of a board, then an array of one for its prices and its totals."""
    return (
        np.empty(node_count(instance), NODE),
        np.empty(instance.rules.tours, TOUR),
        np.empty(len(instance.classes), FLEET),
        np.empty(1, PRICES),
        np.empty(1, TOTALS),
    )


@inlined
def node_count(instance: Instance) -> int:
    return int(instance.rules.calls + 1 + 2 * instance.rules.tours)


@kernel
def clear(board: Board, rates: Floats) -> None:
    set_prices(board.prices, board.instance, rates)
    board.totals.tours = board.totals.sailing = 0
    board.totals.price = 0.0
    for vessel in range(len(board.fleet)):
        board.fleet[vessel].idle = board.instance.classes[vessel].count
    for port in range(board.instance.rules.calls + 1):
        board.nodes[port].port, board.nodes[port].tour = port, NOWHERE


@inlined
def link(board: Board, one: int, two: int) -> None:
    first, second = board.nodes[one], board.nodes[two]
    first.next, second.prev = two, one
    first.leg = board.instance.distances[first.port, second.port]


@kernel
def _add_tour(board: Board, vessel: int) -> int:
    number: int = board.totals.tours
    board.totals.tours += 1
    board.fleet[vessel].idle -= 1
    tour = board.tours[number]
    tour.start = board.instance.rules.calls + 1 + 2 * number
    tour.home, tour.vessel = tour.start + 1, vessel
    tour.calls = tour.mark = 0
    tour.length = tour.price = tour.laden_price = tour.penalty = 0.0
    tour.strain = tour.order_strain = 0.0
    for hub in (board.nodes[tour.start], board.nodes[tour.home]):
        hub.port, hub.tour, hub.prev, hub.next = HUB, number, NOWHERE, NOWHERE
    link(board, tour.start, tour.home)
    return number


@kernel
def provide_blanks(board: Board, logs: Records | None) -> None:
    """Keep an empty tour ready for each class that has a vessel to spare."""
    for vessel in range(len(board.fleet)):
        board.fleet[vessel].blank = NOWHERE
    for number in range(board.totals.tours):
        if board.tours[number].calls == 0:
            board.fleet[board.tours[number].vessel].blank = number
    for vessel in range(len(board.fleet)):
        if board.fleet[vessel].blank == NOWHERE and board.fleet[vessel].idle:
            board.fleet[vessel].blank = _add_tour(board, vessel)
            survey(board, logs, board.fleet[vessel].blank)


@kernel
def survey(board: Board, logs: Records | None, number: int) -> None:
    """Bring all that is noted about a tour up to date with its links."""
    tour, distances = board.tours[number], board.instance.distances
    node = board.nodes[tour.start]
    place, along, against = 0, 0.0, 0.0
    symmetric = board.instance.rules.symmetric
    while True:
        node.tour, node.place, node.along, node.against = number, place, along, against
        if node.next == NOWHERE:
            break
        following = board.nodes[node.next]
        place, along = place + 1, along + node.leg
        against += node.leg if symmetric else distances[following.port, node.port]
        node = following
    resize(board, tour, along, place - 1)
    relog(board, logs, tour, tour.start, tour.home)


@inlined
def resize(board: Board, tour: Record, length: float, calls: int) -> None:
    board.totals.sailing += int(calls > 0) - int(tour.calls > 0)
    tour.length, tour.calls = length, calls


@inlined
def relog(board: Board, logs: Records | None, tour: Record, first: int, last: int) -> None:
    """Price a tour anew after a change between two nodes."""
    instance, vessel = board.instance, board.instance.classes[tour.vessel]
    hours = 0.0
    if logs is not None:
        write_log(instance, vessel, board.nodes, logs, first, last)
        tour.laden_price = log_price(instance, vessel, board.prices, logs, tour.home)
        hours = vessel.pace * tour.length + logs[tour.home, UP_TO].stay
    price = plain_price(board.prices, instance.rules, vessel, tour.length, tour.calls)
    board.totals.price += price + tour.laden_price - tour.price
    tour.price = price + tour.laden_price
    running = vessel.hourly_cost * hours
    bare = vessel.fixed_cost + vessel.length_cost * tour.length + running
    tour.penalty = tour.price - bare if tour.calls else 0.0
    per_price = 1 / sailing_price(vessel)
    tour.strain = tour.price * per_price - tour.length
    shortfall = shortfall_price(board.prices, instance.rules, vessel, tour.length, tour.calls)
    order_price = tour.laden_price - running if instance.rules.directed else 0.0
    tour.order_strain = (shortfall + order_price) * per_price if tour.calls else 0.0


@inlined
def total_price(board: Board) -> float:
    fleet = fleet_price(board.prices, board.instance.rules, board.totals.sailing)
    return float(board.totals.price + fleet)


@kernel
def take_aim(board: Board, logs: Records | None, rng: Generator, to_beat: float) -> None:
    """For the longest-tour objective: charge for length past an aim under the longest tour's.

    An aim near the mean evens all tours out, and one near the longest is closer to the objective.
    Neither is always better, so it is drawn afresh each time.
    """
    total = longest = 0.0
    for number in range(board.totals.tours):
        total += board.tours[number].length
        longest = max(longest, board.tours[number].length)
    mean = total / board.instance.rules.max_vessels
    highest = min(longest, to_beat) * (1 - 0.002 * rng.random())
    board.prices.aim = min(mean + rng.random() * (highest - mean), highest)
    # With few calls, a short total says little about the longest tour.
    sheer = rng.random() < 0.05 + 3 / board.instance.rules.calls
    set_steepness(board.prices, _SHEER if sheer else 1 + 4 * rng.random())
    for number in range(board.totals.tours):
        tour = board.tours[number]
        relog(board, logs, tour, tour.start, tour.home)


@kernel
def read_genome(board: Board, logs: Records | None, genome: Genome) -> None:
    for index in range(tour_count(genome)):
        start, end = tour_bounds(genome, index)
        if start < end:
            number = _add_tour(board, wide(genome.classes[index]))
            last = board.tours[number].start
            for place in range(start, end):
                link(board, last, wide(genome.ports[place]))
                last = wide(genome.ports[place])
            link(board, last, board.tours[number].home)
            survey(board, logs, number)
    provide_blanks(board, logs)


@kernel
def write_genome(board: Board, genome: Genome) -> None:
    place, sailing, idle = 0, 0, board.totals.sailing
    for number in range(board.totals.tours):
        tour = board.tours[number]
        node = board.nodes[tour.start].next
        while node != tour.home:
            genome.ports[place] = node
            place, node = place + 1, board.nodes[node].next
        if tour.calls:
            genome.ends[sailing], genome.classes[sailing] = place, tour.vessel
            sailing += 1
        else:
            genome.classes[idle] = tour.vessel
            idle += 1
    genome.ends[sailing:] = place
    for vessel in range(len(board.fleet)):
        genome.classes[idle : idle + board.fleet[vessel].idle] = vessel
        idle += board.fleet[vessel].idle
