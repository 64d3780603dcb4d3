"""Clarke and Wright's savings method, with noise so that no two plans are alike."""

import numpy as np
from numpy.random import Generator

from mga.plugin import (
    HUB,
    Floats,
    Genome,
    Instance,
    Ints,
    Record,
    Records,
    compiled,
    inlined,
    kernel,
    record_type,
    wide,
)
from mga_plugins.hybrid.links import NEXT, PREV, write_tours

_NEIGHBOURS = 30

# What is known about a tour, kept at both of its end ports.
_END = record_type(far_end=int, calls=int, length=float, hours=float, delivery=float, pickup=float)


@compiled
def merge_by_savings(genome: Genome, rng: Generator, instance: Instance) -> bool:
    """Start with a tour for each port, and join tours while the limits allow.

    It takes no account of direction or of a second class. False if too many tours remain.
    """
    size, near = len(instance.distances), min(_NEIGHBOURS, instance.nearest.shape[1])
    losses = np.empty((size - 1) * near)
    _rate_legs(rng, instance, near, losses)
    links, ends = np.zeros((size, 2), np.int32), np.empty(size, _END)
    if _merge(instance, near, np.argsort(losses), links, ends) > instance.rules.max_vessels:
        return False
    write_tours(genome, links, np.empty(size, np.int32))
    return True


@kernel
def _rate_legs(rng: Generator, instance: Instance, near: int, losses: Floats) -> None:
    """Savings, negated. A weight on the leg itself makes tours rounder or more radial."""
    from_hub, weight = instance.distances[HUB], 0.6 + 1.2 * rng.random()
    for index in range(len(losses)):
        port, rank = 1 + index // near, index % near
        gap = instance.gaps[port, rank] * (weight + 0.3 * rng.random())
        losses[index] = gap - from_hub[port] - from_hub[instance.nearest[port, rank]]


@kernel
def _merge(instance: Instance, near: int, order: Ints, links: Ints, ends: Records) -> int:
    distances, tours = instance.distances, len(links) - 1
    for port in range(1, len(links)):
        end, needs = ends[port], instance.needs[port]
        end.far_end, end.calls, end.length = port, 1, distances[HUB, port] + distances[port, HUB]
        end.hours, end.delivery, end.pickup = needs.hours, needs.delivery, needs.pickup
    joined = ends[HUB]
    for index in range(len(order)):
        one = 1 + order[index] // near
        two = wide(instance.nearest[one, order[index] % near])
        at_ends = (
            min(links[one, PREV], links[one, NEXT])
            == min(links[two, PREV], links[two, NEXT])
            == HUB
        )
        if not at_ends or ends[one].far_end == two or tours <= instance.rules.min_vessels:
            continue
        saving = distances[one, HUB] + distances[HUB, two] - distances[one, two]
        _join_ends(ends[one], ends[two], saving, joined)
        if _within_limits(instance, joined):
            links[one, NEXT if links[one, NEXT] == HUB else PREV] = two
            links[two, PREV if links[two, PREV] == HUB else NEXT] = one
            first, last = ends[one].far_end, ends[two].far_end
            ends[first] = ends[last] = joined
            ends[first].far_end, ends[last].far_end = last, first
            tours -= 1
    return tours


@inlined
def _join_ends(one: Record, two: Record, saving: float, joined: Record) -> None:
    joined.calls, joined.length = one.calls + two.calls, one.length + two.length - saving
    joined.hours = one.hours + two.hours
    joined.delivery, joined.pickup = one.delivery + two.delivery, one.pickup + two.pickup


@inlined
def _within_limits(instance: Instance, tour: Record) -> bool:
    vessel, rules = instance.classes[0], instance.rules
    hours = instance.needs[HUB].hours + tour.hours + tour.length * vessel.pace
    fits = max(tour.delivery, tour.pickup) <= vessel.capacity and tour.calls <= rules.max_calls
    return bool(fits and tour.length <= vessel.max_length and hours <= rules.max_hours)
