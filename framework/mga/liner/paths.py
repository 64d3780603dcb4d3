"""The cheapest paths of cargo through a network of services, by a label-correcting search.

A path is a list of legs. The cargo changes ship wherever a leg does not follow the one before it
on the same service. The linear program and the annealing both find their paths here.
"""

import math
from typing import NamedTuple

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints, Record, Records, new_record, record_type, wide
from mga.foundation.limits import Floats

NONE = -1
FORWARD, BACKWARD = 0, 1  # A search goes from an origin with the ships, or back from a destination.

# A leg, as it is passed in one of the two directions.
ARC = record_type(
    port=np.int32,  # at its far end
    onward=np.int32,  # the service's following leg, or NONE if cargo cannot stay aboard
    sibling=np.int32,  # another leg that begins at the same port, or NONE
    hours=float,
    stay=float,  # the hours in port before the following leg
    boarding=float,  # the price of beginning a ride with this leg
    landing=float,  # and of ending one with it
)
_TERMS = record_type(
    transfer_hours=float,
    hourly=float,  # a small price on time, so that of two paths at one cost the quicker is taken
    most_rides=int,
    counts_rides=bool,  # `most_rides` is a rule of the problem, so the search must be exact in it
    is_timed=bool,  # some cargo is limited in its transit time
)
# One way between the root and a port. Its last ride has the legs from `first` to `last`.
_LABEL = record_type(
    cost=float,
    hours=float,
    **dict.fromkeys(("port", "parent", "first", "last", "rides", "rival", "is_beaten"), np.int32),
)
_PASSED = record_type(cost=float, hours=float, search=int)
_GROWTH = record_type(
    way=int, filled=int, search=int, target=int, most_cost=float, most_hours=float, work=int
)


class Graph(NamedTuple):
    arcs: Records  # by direction and leg
    first: Ints  # by direction and port: a leg that begins there, or NONE
    tolls: Floats  # by leg: the price of its room
    transfers: Floats  # by port: the cost of changing ship
    terms: Record


class Tree(NamedTuple):
    """The paths between one root and all ports that no other path beats in both cost and time."""

    labels: Records
    heads: Ints  # by port: one of its labels, from which `rival` leads to the others
    least: Floats  # by port: the least cost of its labels. A spare entry follows the ports.
    passed: Records  # by leg: the cheapest ride that has passed it
    growth: Record


def new_graph(legs: int, transfers: Floats, **terms: float) -> Graph:
    first = np.full((2, len(transfers)), NONE, np.int32)
    arcs = np.zeros((2, legs), ARC)
    return Graph(arcs, first, np.zeros(legs), transfers, new_record(_TERMS, **terms))


def new_tree(graph: Graph, labels: int) -> Tree:
    ports, legs = len(graph.transfers), len(graph.tolls)
    by_port = np.zeros(ports, np.int32), np.zeros(ports + 1)
    return Tree(np.zeros(labels, _LABEL), *by_port, np.zeros(legs, _PASSED), new_record(_GROWTH))


@inlined
def link(graph: Graph, leg: int) -> None:
    """Add a leg to the lists of the ports at its ends."""
    for way in range(2):
        port = graph.arcs[1 - way, leg].port
        graph.arcs[way, leg].sibling, graph.first[way, port] = graph.first[way, port], leg


@kernel
def plant(tree: Tree, way: int, target: int, most_cost: float, most_hours: float) -> None:
    """Empty the tree. Given a `target` port, it will grow only as far as that port needs."""
    growth = tree.growth
    growth.way, growth.filled, growth.target = way, 0, target
    growth.search, growth.most_cost, growth.most_hours = growth.search + 1, most_cost, most_hours
    growth.work = len(tree.heads) // 8
    for port in range(len(tree.heads)):
        tree.heads[port], tree.least[port] = NONE, math.inf


@kernel
def grow_from_port(graph: Graph, tree: Tree, port: int) -> None:
    _offer(graph, tree, port, NONE, NONE, NONE, 0, 0.0, 0.0)
    _grow(graph, tree)


@kernel
def grow_from_leg(graph: Graph, tree: Tree, leg: int) -> None:
    """Every path of this tree begins with the leg."""
    _ride(graph, tree, NONE, leg, 1, 0.0, 0.0)
    _grow(graph, tree)


@kernel
def _grow(graph: Graph, tree: Tree) -> None:
    """Labels are extended in the order in which they were made, and so by their number of rides."""
    terms, growth, index = graph.terms, tree.growth, 0
    while index < growth.filled:
        label = tree.labels[index]
        cost, hours, rides = label.cost, label.hours, wide(label.rides)
        if rides:
            cost += graph.transfers[label.port] + terms.hourly * terms.transfer_hours
            hours += terms.transfer_hours
        if cost < growth.most_cost and rides < terms.most_rides and not label.is_beaten:
            leg = wide(graph.first[growth.way, label.port])
            while leg != NONE:
                _ride(graph, tree, index, leg, rides + 1, cost, hours)
                leg = wide(graph.arcs[growth.way, leg].sibling)
        index += 1


@inlined
def _ride(
    graph: Graph, tree: Tree, parent: int, first: int, rides: int, cost: float, hours: float
) -> None:
    """Board a leg, and label each port of the service until a better ride has been there."""
    growth, hourly, is_timed = tree.growth, graph.terms.hourly, graph.terms.is_timed
    leg, way = first, growth.way
    cost += graph.arcs[way, first].boarding
    while leg != NONE:
        arc, passed = graph.arcs[way, leg], tree.passed[leg]
        cost, hours = cost + graph.tolls[leg] + hourly * arc.hours, hours + arc.hours
        growth.work += 1 + is_timed
        if cost >= growth.most_cost or hours > growth.most_hours:
            return
        is_known = passed.search == growth.search and passed.cost <= cost
        if is_known and (passed.hours <= hours or not is_timed):
            return
        passed.search, passed.cost, passed.hours = growth.search, cost, hours
        if is_timed or cost + arc.landing < tree.least[arc.port]:
            _offer(
                graph, tree, wide(arc.port), parent, first, leg, rides, cost + arc.landing, hours
            )
        cost, hours, leg = cost + hourly * arc.stay, hours + arc.stay, wide(arc.onward)


@inlined
def _offer(
    graph: Graph,
    tree: Tree,
    port: int,
    parent: int,
    first: int,
    last: int,
    rides: int,
    cost: float,
    hours: float,
) -> None:
    """Add a label unless one at the port is as good. A full tree takes no more."""
    terms, growth, index = graph.terms, tree.growth, wide(tree.heads[port])
    if growth.filled == len(tree.labels):
        return
    while index != NONE:
        old = tree.labels[index]
        if old.cost <= cost and (old.hours <= hours or not terms.is_timed):
            return
        if cost <= old.cost and (hours <= old.hours or not terms.is_timed):
            old.is_beaten |= old.rides == rides or not terms.counts_rides
        index = wide(old.rival)
    new = tree.labels[growth.filled]
    new.cost, new.hours, new.port, new.parent, new.rides = cost, hours, port, parent, rides
    new.first, new.last, new.rival, new.is_beaten = first, last, tree.heads[port], False
    tree.heads[port], tree.least[port] = growth.filled, min(tree.least[port], cost)
    growth.filled += 1
    if port == growth.target:
        growth.most_cost = cost


@inlined
def cheapest_label(tree: Tree, port: int, most_hours: float, most_rides: int) -> int:
    best, least, index = NONE, math.inf, wide(tree.heads[port])
    while index != NONE:
        label = tree.labels[index]
        if label.cost < least and label.hours <= most_hours and label.rides <= most_rides:
            best, least = index, label.cost
        index = wide(label.rival)
    return best


@kernel
def trace(graph: Graph, tree: Tree, index: int, path: Ints, start: int) -> int:
    """Write a label's legs as they are sailed into `path`, from `start` on. Return their end."""
    end, way = start, tree.growth.way
    while index != NONE and tree.labels[index].rides:
        label = tree.labels[index]
        path[end] = leg = label.last
        end += 1
        while leg != label.first:
            path[end] = leg = graph.arcs[1 - way, leg].onward
            end += 1
        index = wide(label.parent)
    for step in range((end - start) // 2 if way == FORWARD else 0):
        path[start + step], path[end - 1 - step] = path[end - 1 - step], path[start + step]
    return end
