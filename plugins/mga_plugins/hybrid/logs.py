"""Logs: for each node, the loads and times of its tour up to it, and from it on."""

import numpy as np

from mga.plugin import (
    Instance,
    Record,
    Records,
    Stretch,
    call_at_port,
    compiled,
    homecoming,
    inlined,
    join,
    kernel,
    record_type,
)
from mga_plugins.hybrid.prices import laden_price

UP_TO, FROM_ON = 0, 1
_ENTRY = record_type(**Stretch.__annotations__)


@compiled
def new_logs(nodes: int, laden: bool | None) -> Records | None:
    if laden is None:
        return None
    return np.empty((nodes, 2), _ENTRY)


@inlined
def logged(logs: Records, node: int, side: int) -> Stretch:
    entry = logs[node, side]
    return Stretch(
        entry.first,
        entry.last,
        entry.calls,
        entry.aground,
        entry.length,
        entry.delivery,
        entry.pickup,
        entry.peak,
        entry.stay,
        entry.hours,
        entry.late,
        entry.earliest,
        entry.latest,
    )


@inlined
def _enter(entry: Record, stretch: Stretch) -> None:
    entry.first, entry.last, entry.calls, entry.aground = stretch[:4]
    entry.length, entry.delivery, entry.pickup, entry.peak = stretch[4:8]
    entry.stay, entry.hours, entry.late, entry.earliest, entry.latest = stretch[8:]


@inlined
def _stop(instance: Instance, vessel: Record, node: Record) -> Stretch:
    return homecoming(instance) if node.next < 0 else call_at_port(instance, vessel, node.port)


@kernel
def write_log(
    instance: Instance, vessel: Record, nodes: Records, logs: Records, first: int, last: int
) -> None:
    """Rewrite the entries that a change between two nodes of a tour makes stale."""
    node, stretch = first, _stop(instance, vessel, nodes[first])
    if nodes[first].prev >= 0:
        stretch = join(instance, vessel, logged(logs, nodes[first].prev, UP_TO), stretch)
    _enter(logs[node, UP_TO], stretch)
    while nodes[node].next >= 0:
        node = nodes[node].next
        stretch = join(instance, vessel, stretch, _stop(instance, vessel, nodes[node]))
        _enter(logs[node, UP_TO], stretch)

    node, stretch = last, _stop(instance, vessel, nodes[last])
    if nodes[last].next >= 0:
        stretch = join(instance, vessel, stretch, logged(logs, nodes[last].next, FROM_ON))
    _enter(logs[node, FROM_ON], stretch)
    while nodes[node].prev >= 0:
        node = nodes[node].prev
        stretch = join(instance, vessel, call_at_port(instance, vessel, nodes[node].port), stretch)
        _enter(logs[node, FROM_ON], stretch)


@inlined
def log_price(
    instance: Instance, vessel: Record, prices: Record, logs: Records, home: int
) -> float:
    return laden_price(prices, instance.rules, vessel, logged(logs, home, UP_TO))


@inlined
def least_laden_price(
    prices: Record, rules: Record, vessel: Record, length: float, stay: float, load: float
) -> float:
    """A bound from totals alone, which turns most moves down before any stretch is joined."""
    hours = vessel.pace * length + stay
    return float(
        vessel.hourly_cost * hours
        + prices.load * max(load - vessel.capacity, 0.0)
        + prices.time * max(hours - rules.max_hours, 0.0)
    )
