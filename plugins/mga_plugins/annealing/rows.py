"""A plan as an array with a row of stops for each tour.

A row is searched several times faster than a linked list, and is cheap to restore. Too much load,
length or time has a price, but a call is never put where it would miss a window. Where vessels make
several trips, a reload is a stop at a hub in the midst of a row.

Prices are in units of length: the objective is divided by the usual cost of a mile. Each optional
field of `Rows` is None for a problem without that feature, and its code is then not compiled.
"""

import math
from typing import NamedTuple

import numpy as np

from mga.plugin import (
    COUNT,
    HUB,
    LENGTH,
    LOAD,
    TIME,
    Floats,
    Instance,
    Ints,
    Record,
    Records,
    Run,
    inlined,
    new_record,
    record_type,
    wide,
)

NOWHERE = -1
_ALL_STOPS, _FEWEST_STOPS = 4_000_000, 200  # The rows share the first, but each gets the second.
# Where only fixed costs count, a mile still gets this price, so that tours stay compact.
_LEAST_PER_MILE = 1e-3
_SHORTLIST = 16
_KNOWN_TOURS = 1 << 15

_STOP: dict[str, type] = {"port": np.uint64, "leg": float}  # The leg is the one to the next stop.
_TIMES = {"leaves": float, "due": float}  # the earliest departure, and the latest start of the call
# The greatest load on any leg up to this stop's own, and on any leg from that one on.
_PEAKS = {"peak_before": float, "peak_after": float}
_HOLD = {"deliveries": float, "pickups": float}
# A stop at a hub describes the trip that starts there.
_TRIP: dict[str, type] = {"calls": int, "load": float, "ruined_in": int}
_TRIP_TIMES = {
    "under_way": float,  # at any stop: the hours since its trip began, without waiting
    "latest_start": float,
    "hours": float,
    "earliest_end": float,
    "late": float,  # even if a vessel stood ready for this trip alone
    "free": float,  # the earliest that the vessel can be at this hub
    "wanted": float,  # the latest that it should be there, for the trips that follow
}
_TOUR = {"calls": int, "load": float, "length": float, "is_saved": bool, "seen": int}
_TOTALS = record_type(
    spared=int,  # the number of the genome's first tours, which stay as they are
    most_rows=int,  # that may be in use
    rows=int,  # the number of rows that have been in use
    most_calls=int,  # of one tour
    sailing=int,
    calls=int,
    reloads=int,
    saved=int,
    searches=int,
    length=float,
    cost=float,  # of all tours, without penalties
    forgone=float,  # the prizes of the ports that are left out
    breaking=(int, 4),  # how many tours exceed each kind of limit; COUNT stands for the surcharged
    rates=(float, 4),  # the price of a unit of each kind of excess
)
_TERMS = record_type(
    fixed=float,
    per_mile=float,
    per_hour=float,  # in port
    most_hours=float,  # after the hours at the first hub
)
_CARE = record_type(is_careful=bool, mattered=bool, listed=int, counts_waiting=bool, first_rule=int)
_CANDIDATE = record_type(least=float, price=float, tour=int, after=int)
_VERDICT = record_type(key=int, charge=float, breach=float)
_TRIPS = record_type(most_reloads=int)


class Fleet(NamedTuple):
    """What tours need if they differ in class or hub, have costs, or are limited in hours."""

    terms: Records  # by class
    by_size: Ints  # the classes that can sail, the largest first
    sailing: Ints  # by pool of classes: how many of its vessels are in use
    hours: Floats  # by port
    alone: Floats  # by port and class: the cost of a tour with no other call, if there is one
    least_alone: Floats  # by port, over all classes
    least_trip: Floats  # by port: a lower bound on the cost of a further trip to it


class Judging(NamedTuple):
    """What is needed to price the rules that only a whole tour shows. See surcharges.py."""

    run: Run
    wariness: Ints  # by port: for how many more rounds around it each insertion is judged
    care: Record
    shortlist: Records  # the places that a careful round will judge, the most promising first
    known: Records  # the latest verdicts, by a hash of the tour
    genes: Ints  # room for the stops of the tour that is being judged


class Rows(NamedTuple):
    instance: Instance
    vessel: Record  # the only class, unless there is a `fleet`
    stops: Records  # by tour: its start, its calls and its end
    tours: Records
    tour_of: Ints  # by port; NOWHERE for one that is left out or waits to be inserted
    cargo: Floats  # by port: its delivery or, if all cargo goes to the hub, its pickup
    totals: Record
    saved: Ints  # the tours that this round has changed
    saved_stops: Records
    saved_tours: Records
    windows: Records | None  # by port
    prizes: Floats | None
    trips: Record | None
    pickups: Floats | None  # by port, if cargo goes both ways
    inward: Floats | None  # the transposed table, if it is asymmetric
    fleet: Fleet | None
    judging: Judging | None


def new_rows(run: Run, most_changed: int) -> Rows:
    """Rows for this problem. One round can change up to `most_changed` of them."""
    instance = run.instance
    if instance.rules.longest:  # That objective is met by lowering the classes' limits on length.
        instance = instance._replace(classes=instance.classes.copy())
    rules, needs, table = instance.rules, instance.needs, instance.distances
    vessel, sailable = instance.classes[0], instance.classes[~instance.classes["ashore"]]
    tours, has_trips = min(rules.max_vessels, sailable["count"].sum()), sailable["reloads"].any()
    windows = needs if rules.windows or (has_trips and instance.cargo_ready.any()) else None
    judging = _new_judging(run, sailable)
    fleet = _new_fleet(instance, sailable)
    copies = np.count_nonzero(instance.places == HUB) - 1  # Each hub has this many.
    deliveries, pickups = needs["delivery"].copy(), needs["pickup"].copy()
    goes_both_ways = deliveries.any() and pickups.any() and sailable["capacity"].min() < math.inf
    has_prizes = np.isfinite(instance.prizes[1 : rules.ports_of_call + 1]).any()

    stop = _STOP | (_TIMES if windows is not None else {})
    tour = _TOUR | ({"vessel": int, "stay": float} if fleet else {})
    tour |= {"charge": float, "breach": float} if judging else {}
    if goes_both_ways:
        stop, tour = stop | _PEAKS, tour | _HOLD
    if has_trips:
        stop |= _TRIP | (_HOLD if goes_both_ways else {})
        stop |= _TRIP_TIMES if windows is not None else {}
        tour |= {"reloads": int, "overload": float, "late": float}
    most_calls = rules.ports_of_call + copies if has_trips else rules.max_calls
    most_calls = min(most_calls, rules.calls, max(_ALL_STOPS // tours, _FEWEST_STOPS))
    room = most_calls + 2
    room += (4 - room) % 8  # This keeps the rows from competing for the same lines of the cache.
    return Rows(
        instance,
        vessel,
        stops=np.zeros((tours, room), record_type(**stop)),
        tours=np.zeros(tours, record_type(**tour)),
        tour_of=np.zeros(len(needs), np.int32),
        cargo=deliveries if goes_both_ways else np.maximum(deliveries, pickups),
        totals=new_record(_TOTALS, most_calls=most_calls),
        saved=np.zeros(most_changed, np.int32),
        saved_stops=np.zeros((most_changed, room), record_type(**stop)),
        saved_tours=np.zeros(most_changed, record_type(**tour)),
        windows=windows,
        prizes=instance.prizes / rules.weights[LENGTH] if has_prizes else None,
        trips=new_record(_TRIPS, most_reloads=copies) if has_trips else None,
        pickups=pickups if goes_both_ways else None,
        inward=None if rules.symmetric or np.array_equal(table, table.T) else table.T.copy(),
        fleet=fleet,
        judging=judging,
    )


def _new_fleet(instance: Instance, classes: Records) -> Fleet | None:
    """None if one class makes one trip from the first hub to any port, and pays by the mile."""
    hours, scale = instance.needs["hours"].copy(), instance.rules.weights[LENGTH]
    hourly, loading = classes["hourly_cost"] / scale, hours[classes["start"]]
    per_mile = classes["length_cost"] / scale + hourly * classes["pace"]
    terms = np.zeros(len(classes), _TERMS)
    terms["fixed"] = classes["fixed_cost"] / scale + hourly * loading
    terms["per_mile"], terms["per_hour"] = np.maximum(per_mile, _LEAST_PER_MILE), hourly
    terms["most_hours"] = classes["max_hours"] - loading
    is_simple = terms.tolist() == [(0, 1, 0, math.inf)] and not classes["reloads"].any()
    is_simple &= classes["start"][0] == classes["end"][0] == HUB
    if is_simple and not instance.barred[0, : instance.rules.ports_of_call + 1].any():
        return None
    can_sail = (classes["count"] > 0) & (classes["aground"] == 0)
    alone = np.ascontiguousarray(np.where(can_sail, _alone(instance, classes, terms), math.inf))
    by_size = np.argsort(-classes["capacity"], kind="stable").astype(np.int32)
    sailing = np.zeros(len(classes), np.int32)
    hubs, table = instance.places < instance.rules.hubs, instance.distances
    hubs &= instance.places >= HUB
    least_trip = terms["per_mile"].min() * (table[hubs].T + table[:, hubs]).min(axis=1)
    by_size = by_size[can_sail[by_size]]
    return Fleet(terms, by_size, sailing, hours, alone, alone.min(axis=1), least_trip)


def _alone(instance: Instance, classes: Records, terms: Records) -> Floats:
    """By port and class, the cost of a tour to that port alone. It is infinite if there is none."""
    hubs, ports, pace = instance.needs[classes["start"]], instance.needs[:, None], classes["pace"]
    out, home = instance.distances[classes["start"]].T, instance.distances[:, classes["end"]]
    begins = np.maximum(hubs["earliest"] + hubs["hours"] + pace * out, ports["earliest"])
    returns = begins + ports["hours"] + pace * home
    is_late = (begins > ports["latest"]) | (returns > instance.needs["latest"][classes["end"]])
    cost = terms["fixed"] + terms["per_mile"] * (out + home) + terms["per_hour"] * ports["hours"]
    return np.where(is_late | (instance.barred[: len(classes)].T > 0), math.inf, cost)


def _new_judging(run: Run, classes: Records) -> Judging | None:
    instance = run.instance
    counts = instance.call_counts[:, 1 : instance.rules.max_calls + 1]
    has_hours = classes["hourly_cost"].any() or (classes["max_hours"] < math.inf).any()
    counts_waiting = instance.rules.windows and has_hours
    has_others = counts["too_few"].any() or counts["too_many"].any() or classes["min_length"].any()
    # Rows with trips measure loads and times themselves, but not how long a vessel waits.
    first_rule = min(instance.rules.trip_rules, 1) if has_hours else instance.rules.trip_rules
    if not (len(instance.rule_weights) > first_rule or counts_waiting or has_others):
        return None
    care = new_record(_CARE, counts_waiting=counts_waiting, first_rule=first_rule)
    wariness, genes = np.zeros((2, len(instance.needs) + 3), np.int32)
    shortlist, known = np.zeros(_SHORTLIST, _CANDIDATE), np.zeros(_KNOWN_TOURS, _VERDICT)
    return Judging(run, wariness, care, shortlist, known, genes)


@inlined
def is_hub(rows: Rows, port: int) -> bool:
    return bool(wide(port) == HUB or wide(port) > rows.instance.rules.ports_of_call)


@inlined
def gene_of_hub(rows: Rows, hub: int) -> int:
    """The gene of the hub that has this number in the problem."""
    return wide(hub + rows.instance.rules.ports_of_call if hub else HUB)


@inlined
def vessel_of(rows: Rows, tour: Record) -> Record:
    vessel: Record = rows.vessel
    if rows.fleet is not None:
        vessel = rows.instance.classes[np.uint64(tour.vessel)]
    return vessel


@inlined
def leg_to(rows: Rows, port: int, origin: int) -> float:
    """The distance to a port from another. All those to one port lie together in memory."""
    if rows.inward is not None:
        return float(rows.inward[np.uint64(port), np.uint64(origin)])
    return float(rows.instance.distances[np.uint64(port), np.uint64(origin)])


@inlined
def price_of_load(rows: Rows, vessel: Record, load: float) -> float:
    """The penalty for this peak load on one trip."""
    return float(rows.totals.rates[LOAD] * max(load - vessel.trip_capacity, 0.0))


@inlined
def price_of_overrun(rows: Rows, vessel: Record, length: float, stay: float) -> float:
    """The penalty for too many miles or hours. `stay` is the hours in port after the start."""
    rates = rows.totals.rates
    price = rates[LENGTH] * max(length - vessel.max_length, 0.0)
    if rows.fleet is not None:
        price += rates[TIME] * _overtime(rows.fleet, vessel, length, stay)
    return float(price)


@inlined
def _overtime(fleet: Fleet, vessel: Record, length: float, stay: float) -> float:
    most_hours = fleet.terms[np.uint64(vessel.number)].most_hours
    return float(max(vessel.pace * length + stay - most_hours, 0.0))


@inlined
def stay_of(rows: Rows, tour: Record) -> float:
    if rows.fleet is not None:
        return float(tour.stay)
    return 0.0


@inlined
def sailing_cost(rows: Rows, vessel: Record, length: float, stay: float) -> float:
    """The cost of a tour that makes some call, without waiting and without what rules charge."""
    if rows.fleet is not None:
        terms = rows.fleet.terms[np.uint64(vessel.number)]
        return float(terms.fixed + terms.per_mile * length + terms.per_hour * stay)
    return length


@inlined
def price_of(rows: Rows, tour: Record) -> float:
    """A tour's cost and penalties, without its surcharge."""
    if rows.fleet is not None and not tour.calls:
        return 0.0
    vessel, stay = vessel_of(rows, tour), stay_of(rows, tour)
    cost = sailing_cost(rows, vessel, tour.length, stay)
    cost += price_of_overrun(rows, vessel, tour.length, stay)
    if rows.trips is not None:
        rates = rows.totals.rates
        return float(cost + rates[LOAD] * tour.overload + rates[TIME] * tour.late)
    return cost + price_of_load(rows, vessel, tour.load)


@inlined
def vessels_lacking(rows: Rows) -> int:
    """How many more vessels must sail. It is negative if there are some to spare."""
    return int(rows.instance.rules.min_vessels - rows.totals.sailing - rows.totals.spared)


@inlined
def is_feasible(rows: Rows) -> bool:
    breaking = rows.totals.breaking
    excesses = breaking[LOAD] + breaking[LENGTH] + breaking[TIME] + breaking[COUNT]
    return bool(excesses == 0 and vessels_lacking(rows) <= 0)


@inlined
def count_tour(rows: Rows, tour: Record, sign: int) -> None:
    """Add a tour to the totals, or with a `sign` of -1 take it from them."""
    totals, vessel = rows.totals, vessel_of(rows, tour)
    if rows.fleet is not None:
        if not tour.calls:
            return
        totals.breaking[TIME] += sign * (_overtime(rows.fleet, vessel, tour.length, tour.stay) > 0)
    totals.length += sign * tour.length
    totals.cost += sign * sailing_cost(rows, vessel, tour.length, stay_of(rows, tour))
    totals.calls += sign * tour.calls
    totals.sailing += sign * (tour.calls > 0)
    if rows.trips is not None:
        totals.reloads += sign * tour.reloads
        totals.breaking[LOAD] += sign * (tour.overload > 0)
        totals.breaking[TIME] += sign * (tour.late > 0)
    else:
        totals.breaking[LOAD] += sign * (tour.load > vessel.trip_capacity)
    totals.breaking[LENGTH] += sign * (tour.length > vessel.max_length)
    if rows.judging is not None:
        totals.cost += sign * tour.charge
        totals.breaking[COUNT] += sign * (tour.breach > 0)
