"""Stretches of a tour, summed up so that two can be joined in constant time.

The recurrences for time windows are those of Vidal, Crainic, Gendreau and Prins (2013): a vessel
that is late is put back to the window's end, and the hours that this takes are its lateness.
"""

from typing import NamedTuple

from mga.compiling import inlined
from mga.compiling.records import Record, wide
from mga.kernel.instance import Instance
from mga.model.problem import HUB


class Stretch(NamedTuple):
    """Consecutive calls, as one class of vessel would make them."""

    first: int
    last: int
    calls: int
    aground: int  # the number of barred calls, by draft or by another rule
    length: float
    delivery: float
    pickup: float
    peak: float  # the greatest load
    stay: float  # the duration of the calls themselves
    hours: float  # the least duration, waiting included
    late: float  # the lateness, which the literature calls time warp
    earliest: float  # any start from `earliest` to `latest` achieves `hours`
    latest: float


@inlined
def call_at_port(instance: Instance, vessel: Record, port: int) -> Stretch:
    """The stretch of a single call. At the hub, it is the start of a tour."""
    needs = instance.needs[port]
    return Stretch(
        port,
        port,
        1 if port != HUB else 0,
        wide(instance.barred[vessel.number, port]),
        0.0,
        needs.delivery,
        needs.pickup,
        max(needs.delivery, needs.pickup),
        needs.hours,
        needs.hours,
        0.0,
        needs.earliest,
        needs.latest,
    )


@inlined
def homecoming(instance: Instance) -> Stretch:
    """The end of a tour at the first hub."""
    closes = instance.needs[HUB].latest
    return Stretch(HUB, HUB, 0, 0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, closes)


@inlined
def setting_out(instance: Instance, vessel: Record) -> Stretch:
    """The start of a tour of this class, at whichever hub that is."""
    hub, needs = vessel.start, instance.needs[vessel.start]
    hours, window = needs.hours, (needs.earliest, needs.latest)
    return Stretch(
        hub, hub, 0, vessel.aground, 0.0, 0.0, 0.0, 0.0, hours, hours, 0.0, window[0], window[1]
    )


@inlined
def ending(instance: Instance, vessel: Record) -> Stretch:
    """The end of a tour of this class."""
    hub, needs = vessel.end, instance.needs[vessel.end]
    return Stretch(hub, hub, 0, 0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, needs.earliest, needs.latest)


@inlined
def join(instance: Instance, vessel: Record, head: Stretch, tail: Stretch) -> Stretch:
    leg = instance.distances[head.last, tail.first]
    passage = leg * vessel.pace
    elapsed = head.hours - head.late + passage
    wait = max(tail.earliest - elapsed - head.latest, 0.0)
    late = max(head.earliest + elapsed - tail.latest, 0.0)
    return Stretch(
        head.first,
        tail.last,
        head.calls + tail.calls,
        head.aground + tail.aground,
        head.length + leg + tail.length,
        head.delivery + tail.delivery,
        head.pickup + tail.pickup,
        max(head.peak + tail.delivery, tail.peak + head.pickup),
        head.stay + tail.stay,
        head.hours + passage + wait + tail.hours,
        head.late + late + tail.late,
        max(tail.earliest - elapsed, head.earliest) - wait,
        min(tail.latest - elapsed, head.latest) + late,
    )


@inlined
def extend(instance: Instance, vessel: Record, head: Stretch, port: int) -> Stretch:
    return join(instance, vessel, head, call_at_port(instance, vessel, port))
