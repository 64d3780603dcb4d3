"""A plan as linked lists, in which a move is priced in constant time.

Node p is port p. Each tour has two more nodes, for leaving its hub and coming home. A field of the
plan is None where the problem has no use for it, and the code that tests for it is then left out.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mga.plugin import (
    Floats,
    Instance,
    Record,
    Records,
    Run,
    inlined,
    kernel,
    new_record,
    owed,
    put_call,
    record_type,
)
from mga_plugins.hybrid.prices import (
    PRICES,
    fleet_price,
    laden_price,
    plain_price,
    sailing_price,
    set_prices,
    set_steepness,
    shortfall_price,
)
from mga_plugins.hybrid.stretches import UP_TO, new_stretches, stretch_at, write_stretches

NOWHERE = -1
_SHEER = 1000.0  # a steepness at which the total length hardly counts beside the longest
# A sum that has lost a term this many times its own size has lost its precision with it.
CANCELLING = 1e4

NODE = record_type(
    port=int,
    tour=int,  # NOWHERE while the port is taken out, or left unassigned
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
    laden_price=float,  # the part of the price that is due to hours, loads and barred calls
    owed=float,  # the part that is due under rules
    penalty=float,  # the part that is due to broken limits and to waiting
    relief=float,  # the length that a move could add and still pay, if it ended the penalty
    closing_relief=float,  # what it could add beyond that, if it left the tour with no call
    order_relief=float,  # the part of `relief` that a longer way through the same calls could earn
    mark=int,  # for whoever works on the plan
    judged_for=int,  # the insertion for which `would_owe` is known
    would_owe=float,
)
FLEET = record_type(
    idle=int,  # the vessels of this class that have no tour in the plan, not even an empty one
    blank=int,  # an empty tour of this class, or NOWHERE
)
TOTALS = record_type(
    tours=int,
    sailing=int,
    calls=int,
    price=float,  # of the tours
    forgone=float,  # the prizes of the unassigned ports
    lacking=int,  # the vessels that sail beyond their class's count
    insertions=int,
)


class LinkedPlan(NamedTuple):
    instance: Instance
    rates: Floats
    status: Record
    nodes: Records
    tours: Records
    fleet: Records
    prices: Record
    totals: Record
    stretches: Any  # with cargo, times or barred calls
    judge: Run
    # With rules that judge whole tours. This code is always there, so a rule compiles only itself.
    judging: bool
    # The vessels that sail, by pool of classes. None unless there are several hubs, open ends,
    # trips or optional calls, so testing it also leaves out the code for all of those.
    sailing: Any


def new_plan(run: Run, by_length_alone: bool = False) -> LinkedPlan:
    instance, rules = run.instance, run.instance.rules
    nodes = rules.calls + 1 + 2 * rules.tours
    return LinkedPlan(
        instance,
        run.rates,
        run.status,
        np.zeros(nodes, NODE),
        np.zeros(rules.tours, TOUR),
        np.zeros(len(instance.classes) - rules.extended, FLEET),
        new_record(PRICES),
        new_record(TOTALS),
        new_stretches(nodes) if rules.laden and not by_length_alone else None,
        run,
        len(instance.rule_weights) > 0 and not by_length_alone,
        np.zeros(len(instance.classes), np.int64) if rules.extended else None,
    )


@kernel
def clear(plan: LinkedPlan) -> None:
    instance, totals = plan.instance, plan.totals
    set_prices(plan.prices, instance, plan.rates)
    totals.tours = totals.sailing = totals.calls = totals.lacking = 0
    totals.price = totals.forgone = 0.0
    for vessel in range(len(plan.fleet)):
        plan.fleet[vessel].idle = instance.classes[vessel].count
        if plan.sailing is not None:
            plan.sailing[vessel] = 0
    for port in range(instance.rules.calls + 1):
        plan.nodes[port].port, plan.nodes[port].tour = port, NOWHERE


@inlined
def is_end(plan: LinkedPlan, node: int) -> bool:
    """Whether a node is the start or the home of a tour."""
    return bool(node > plan.instance.rules.calls)


@inlined
def link(plan: LinkedPlan, one: int, two: int) -> None:
    # Unsigned indices spare numba's test for negative ones, here and in `survey`.
    first, second = plan.nodes[np.uint64(one)], plan.nodes[np.uint64(two)]
    first.next, second.prev = two, one
    first.leg = plan.instance.distances[np.uint64(first.port), np.uint64(second.port)]


@kernel
def add_tour(plan: LinkedPlan, vessel: int) -> int:
    number: int = plan.totals.tours
    plan.totals.tours += 1
    plan.fleet[vessel].idle -= 1
    tour = plan.tours[number]
    tour.start = plan.instance.rules.calls + 1 + 2 * number
    tour.home, tour.vessel = tour.start + 1, vessel
    tour.calls = tour.mark = 0
    tour.length = tour.price = tour.laden_price = tour.owed = tour.penalty = 0.0
    tour.relief = tour.order_relief = 0.0
    start, home = plan.nodes[tour.start], plan.nodes[tour.home]
    start.port, home.port = plan.instance.classes[vessel].start, plan.instance.classes[vessel].end
    start.tour = home.tour = number
    start.prev = home.next = NOWHERE
    link(plan, tour.start, tour.home)
    return number


@kernel
def provide_blanks(plan: LinkedPlan) -> None:
    """Keep an empty tour ready for each class that has a vessel to spare."""
    for vessel in range(len(plan.fleet)):
        plan.fleet[vessel].blank = NOWHERE
    for number in range(plan.totals.tours):
        if plan.tours[number].calls == 0:
            plan.fleet[plan.tours[number].vessel].blank = number
    for vessel in range(len(plan.fleet)):
        if plan.fleet[vessel].blank == NOWHERE and plan.fleet[vessel].idle:
            plan.fleet[vessel].blank = add_tour(plan, vessel)
            survey(plan, plan.fleet[vessel].blank)


@kernel
def survey(plan: LinkedPlan, number: int) -> None:
    """Bring all that is noted about a tour up to date with its links."""
    tour, distances = plan.tours[number], plan.instance.distances
    node = plan.nodes[tour.start]
    place, along, against = 0, 0.0, 0.0
    symmetric = plan.instance.rules.symmetric
    while True:
        node.tour, node.place, node.along, node.against = number, place, along, against
        if node.next == NOWHERE:
            break
        following = plan.nodes[np.uint64(node.next)]
        place, along = place + 1, along + node.leg
        against += node.leg if symmetric else distances[following.port, node.port]
        node = following
    resize(plan, tour, along, place - 1)
    reprice(plan, tour, tour.start, tour.home)


@inlined
def resize(plan: LinkedPlan, tour: Record, length: float, calls: int) -> None:
    opened = int(calls > 0) - int(tour.calls > 0)
    plan.totals.sailing += opened
    plan.totals.calls += calls - tour.calls
    if plan.sailing is not None:
        vessel = plan.instance.classes[tour.vessel]
        plan.totals.lacking += _more_lacking(plan, vessel, opened)
        plan.sailing[vessel.pool] += opened
    tour.length, tour.calls = length, calls


@inlined
def _more_lacking(plan: LinkedPlan, vessel: Record, opened: int) -> int:
    beyond = plan.sailing[vessel.pool] - vessel.count
    return int(max(beyond + opened, 0) - max(beyond, 0))


@inlined
def opening_price(plan: LinkedPlan, one: Record, opened: int, two: Record, too: int) -> float:
    """What the limits on the fleet charge if two tours each set sail (1) or stop sailing (-1)."""
    prices, rules, sailing = plan.prices, plan.instance.rules, plan.totals.sailing
    price = fleet_price(prices, rules, sailing + opened + too) - fleet_price(prices, rules, sailing)
    if plan.sailing is not None:
        first, second = plan.instance.classes[one.vessel], plan.instance.classes[two.vessel]
        if first.pool == second.pool:
            opened, too = opened + too, 0
        lacking = _more_lacking(plan, first, opened) + _more_lacking(plan, second, too)
        price += prices.count * lacking
    return price


@inlined
def put_nodes(plan: LinkedPlan, calls: int, first: int, end: int) -> int:
    """Add the nodes from `first` up to before `end` to the tour that rules are to judge."""
    while first != end:
        calls, first = put_call(plan.judge, calls, first), plan.nodes[first].next
    return calls


@inlined
def judged(plan: LinkedPlan, vessel: Record, calls: int) -> float:
    """What the tour that has been put together owes under the rules."""
    return float(plan.prices.scale * owed(plan.judge, vessel, calls)) if calls else 0.0


@kernel
def reprice(plan: LinkedPlan, tour: Record, first: int, last: int) -> None:
    """Price a tour anew after a change between two nodes."""
    instance, vessel = plan.instance, plan.instance.classes[tour.vessel]
    hours = 0.0
    if plan.stretches is not None:
        write_stretches(instance, vessel, plan.nodes, plan.stretches, first, last)
        voyage = stretch_at(plan.stretches, tour.home, UP_TO)
        tour.laden_price = laden_price(plan.prices, vessel, voyage)
        hours = vessel.pace * tour.length + voyage.stay
    if plan.judging:
        tour.owed = judged(plan, vessel, put_nodes(plan, 0, plan.nodes[tour.start].next, tour.home))
    price = plain_price(plan.prices, instance, vessel, tour.length, tour.calls)
    before, tour.price = tour.price, price + tour.laden_price + tour.owed
    plan.totals.price += tour.price - before
    if before > CANCELLING * plan.totals.price:
        plan.totals.price = 0.0
        for number in range(plan.totals.tours):
            plan.totals.price += plan.tours[number].price
    running = vessel.hourly_cost * hours
    bare = vessel.fixed_cost + vessel.length_cost * tour.length + running
    tour.penalty = tour.price - bare if tour.calls else 0.0
    per_price = 1 / sailing_price(vessel)
    tour.relief = (tour.price - vessel.fixed_cost) * per_price - tour.length if tour.calls else 0.0
    tour.closing_relief = vessel.fixed_cost * per_price
    shortfall = shortfall_price(plan.prices, instance, vessel, tour.length, tour.calls)
    order_price = tour.laden_price - running if instance.rules.directed else 0.0
    order_price += tour.owed if instance.rules.order_matters or instance.rules.eases else 0.0
    tour.order_relief = (shortfall + order_price) * per_price if tour.calls else 0.0


@inlined
def prize_of(plan: LinkedPlan, port: int) -> float:
    """Infinite for a port that must be called at."""
    return float(plan.prices.scale * plan.instance.prizes[port])


@kernel
def count_prizes(plan: LinkedPlan) -> None:
    plan.totals.forgone = 0.0
    for port in range(1, plan.instance.rules.ports_of_call + 1):
        if plan.nodes[port].tour == NOWHERE and plan.instance.prizes[port] < math.inf:
            plan.totals.forgone += plan.instance.prizes[port]


@inlined
def total_price(plan: LinkedPlan) -> float:
    totals = plan.totals
    price = totals.price + fleet_price(plan.prices, plan.instance.rules, totals.sailing)
    if plan.sailing is not None:
        price += plan.prices.scale * totals.forgone + plan.prices.count * totals.lacking
    return float(price)


@kernel
def take_aim(plan: LinkedPlan, rng: Generator, to_beat: float) -> None:
    """For the longest-tour objective: charge for length past an aim under the longest tour's.

    An aim near the mean evens all tours out, and one near the longest is closer to the objective.
    Neither is always better, so it is drawn afresh each time.
    """
    total = longest = 0.0
    for number in range(plan.totals.tours):
        length = plan.tours[number].length if plan.tours[number].calls else 0.0
        total, longest = total + length, max(longest, length)
    mean = total / plan.instance.rules.max_vessels
    highest = min(longest, to_beat) * (1 - 0.002 * rng.random())
    plan.prices.aim = min(mean + rng.random() * (highest - mean), highest)
    if plan.sailing is not None and rng.random() < 0.3:
        plan.prices.aim = longest * (1 + rng.random())  # a longer tour may earn more prizes
    # With few calls, a short total says little about the longest tour.
    sheer = rng.random() < 0.05 + 3 / plan.instance.rules.ports_of_call
    set_steepness(plan.prices, _SHEER if sheer else 1 + 4 * rng.random())
    for number in range(plan.totals.tours):
        tour = plan.tours[number]
        reprice(plan, tour, tour.start, tour.home)
