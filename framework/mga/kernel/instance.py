"""A problem as compiled code sees it."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.compiling.records import Ints, Record, Records, new_record, record_type
from mga.extension.voyage import widest_windows
from mga.kernel import layout
from mga.kernel.rulebook import Rulebook
from mga.model import rates, scales
from mga.model.lots import ANY_HUB, must_reach_named_hubs, named_hubs
from mga.model.problem import HUB, Floats, PortNeeds, Problem, needs_timetable, slack
from mga.rules import rules_of

# The kinds of excess over a limit. Each has a penalty rate, and the rules' rates follow these.
LENGTH, COUNT, LOAD, TIME = range(4)
EXCESSES = 4
RULE_KINDS = 6  # chosen so that a score fills two cache lines; further rules share the last rate

NEAREST = 40
_MOST_VISITS = 3  # a tour's mean calls per port, at most, if quantities are decided
_BLOCK = 64  # the rows of the distance table that are processed at a time
_HUGE = 1e250  # longer legs are compressed, so that their penalised sums stay finite

NEEDS = record_type(**dict.fromkeys(PortNeeds._fields, float))
VESSEL = record_type(
    count=int,
    min_length=float,
    max_length=float,
    capacity=float,  # of all its trips together
    trip_capacity=float,
    draft=float,
    pace=float,  # hours for a unit of length
    fixed_cost=float,  # these three make up the objective: 0, 1 and 0 unless it is cost
    length_cost=float,
    hourly_cost=float,
    max_hours=float,
    number=int,  # its index in `Instance.classes`
    pool=int,  # its class in the problem; the classes of one pool share a count
    start=int,  # the gene of the hub at which its tours start
    end=int,
    aground=int,  # how many of its start and end hubs are barred to it
    trips=int,  # the most trips in a tour
    reloads=bool,
    is_open=bool,  # its class in the problem is open-ended, even if this posting ends at a hub
    ashore=bool,  # True for the dummy class, whose tour holds the unassigned ports
    count_row=int,  # its row in `call_counts`
    fixed_bill=float,  # these two make up the cost in money, which breaks ties
    length_bill=float,
)
# The breach for a number of calls: `too_many` is the part that more calls cannot remove, and
# `too_few` is the rest.
CALL_COUNT = record_type(too_many=float, too_few=float)
RULES = record_type(
    calls=int,  # the number of genes: every port but port 0, and the copies of hubs
    tours=int,  # the most tours that a genome can hold
    min_vessels=int,
    max_vessels=int,
    min_calls=int,
    max_calls=int,
    max_hours=float,
    longest=bool,
    symmetric=bool,
    directed=bool,  # a tour sailed backwards may score differently
    one_way=bool,  # the same, leaving aside the rules that judge whole tours
    weights=(float, EXCESSES),  # turn each excess into the objective's unit
    ports_of_call=int,  # genes 1 to this number are ports of call; the rest are hubs
    hubs=int,
    most_stops=int,  # of one tour
    extended=bool,  # the genome also has copies of hubs and a tour of unassigned ports
    open_ends=bool,
    by_cost=bool,  # the objective is money
    order_matters=bool,  # some rule depends on the order of calls
    eases=bool,  # adding a call can reduce some rule's cost or breach
    laden=bool,  # tours are constrained by more than length and calls: see `is_laden`
    windows=bool,
    two_objectives=bool,  # if so, `longest` says which is the first
    names_hubs=bool,  # some cargo must be loaded or landed at the hub that it names
    trip_rules=int,  # how many of the first rules only check trips, their loads and `cargo_ready`
    own_genes=int,  # how many floats the encoding stores beside the plan
)


class Instance(NamedTuple):
    """The problem as arrays. Port 0 is the hub. A forbidden leg is longer than any tour may be.

    In a large problem, ports are renumbered so that neighbours are close in memory, which nearly
    doubles the speed. `originals` has each port's number in the problem.
    """

    distances: Floats
    nearest: Ints  # by port: the nearest ports of call, nearest first
    gaps: Floats  # the distances to those, in the shorter of the two directions
    needs: Records
    classes: Records
    rules: Record
    originals: Ints
    places: Ints  # like `originals`, but a copy of a hub maps to that hub
    prizes: Floats  # what it costs to leave each port out
    barred: NDArray[np.uint8]  # by class and port
    call_counts: Records  # by a class's `count_row` and the number of calls
    rule_weights: Floats  # scales the breach of each rule that judges whole tours
    cargo_ready: Floats


def is_laden(problem: Problem) -> bool:
    """Whether tours are constrained by more than their length and their number of calls."""
    bars = any(rule.judges_a_port and rule.name != "draft" for rule in rules_of(problem))
    return bars or layout.is_extended(problem) or bool(problem.rules & {"cargo", "draft", "time"})


def excesses_in(problem: Problem) -> list[int]:
    """The kinds of excess that a plan for this problem can have."""
    possible = {LENGTH: True, COUNT: True, LOAD: "cargo" in problem.rules, TIME: problem.timed}
    return [kind for kind, holds in possible.items() if holds]


def build_instance(problem: Problem, rulebook: Rulebook | None = None) -> Instance:
    rulebook = rulebook or Rulebook(problem)
    originals, places = layout.number_ports(problem)
    distances, ceiling = _table(problem, places)
    classes = _classes(problem, places, rulebook, ceiling)
    weights, rules = _weights(problem, classes), _rules(problem, len(places) - 1, rulebook)
    rules.tours, rules.weights = classes["count"].sum(), weights
    prizes = np.where(places >= problem.hubs, problem.prizes[places], 0)
    barred = rulebook.barred[classes["pool"]][:, places].copy()
    hubs = rules.ports_of_call + 1
    barred[:, hubs:] |= ~classes["reloads"][:, None] | (places[hubs:] == layout.OPEN_SEA)
    if must_reach_named_hubs(problem):
        barred |= _misses_the_named_hubs(problem, classes, places)
    return Instance(
        distances,
        *nearest_ports(distances, rules.symmetric, rules.ports_of_call),
        _needs(problem, places),
        classes,
        rules,
        originals,
        places,
        prizes,
        barred,
        _call_counts(rulebook.by_count, len(places)),
        np.array([weights[COUNT] / 2 / nature.unit for nature in rulebook.natures], float),
        np.append(problem.cargo_ready, 0)[places],
    )


def _misses_the_named_hubs(problem: Problem, classes: Records, places: Ints) -> NDArray[np.uint8]:
    """By class and gene, whether a single-trip tour misses the hub that the port's cargo names.

    The rule `cargo-hubs` penalises this too, but barring the calls saves the search trying them.
    """
    named = np.where(places[:, None] < 0, ANY_HUB, named_hubs(problem)[places])
    ends = np.column_stack([places[classes["start"]], places[classes["end"]]])
    misses = ((named != ANY_HUB) & (named != ends[:, None])).any(axis=2)
    return np.asarray(misses & ~(classes["reloads"] | classes["ashore"])[:, None], np.uint8)


def _rules(problem: Problem, genes: int, rulebook: Rulebook) -> Record:
    symmetric = problem.symmetric and "open-ends" not in problem.rules
    order_matters = any(nature.order_matters for nature in rulebook.natures)
    extended = layout.is_extended(problem)
    one_way = not symmetric or extended or _order_matters(problem)
    return new_record(
        RULES,
        calls=genes,
        min_vessels=problem.vessels.min,
        max_vessels=problem.max_tours,
        min_calls=problem.calls_per_tour.min,
        max_calls=min(problem.calls_per_tour.max, genes),
        max_hours=math.inf if _any_committed(problem) else _above(problem.max_round_trip),
        longest=problem.objective == "longest",
        two_objectives=problem.second_objective is not None,
        symmetric=symmetric,
        directed=one_way or order_matters,
        one_way=one_way,
        ports_of_call=len(problem.ports) - problem.hubs,
        hubs=problem.hubs,
        most_stops=3 + genes * (_MOST_VISITS if problem.decides_quantities else 1),
        extended=extended,
        open_ends="open-ends" in problem.rules,
        laden=is_laden(problem),
        windows=problem.has_windows or _any_committed(problem),
        by_cost=problem.counts_money,
        order_matters=order_matters,
        eases=any(nature.eases for nature in rulebook.natures),
        names_hubs=must_reach_named_hubs(problem),
        trip_rules=rulebook.trip_rules,
    )


def _any_committed(problem: Problem) -> bool:
    return any(vessel.commitment and vessel.commitment.log for vessel in problem.fleet)


def _order_matters(problem: Problem) -> bool:
    ports = problem.needs[1:]
    windows = any(port.earliest or port.latest < math.inf for port in ports)
    windows |= _any_committed(problem)
    return windows or (any(port.pickup for port in ports) and any(port.delivery for port in ports))


def _above(limit: float) -> float:
    """The limit plus half the checker's tolerance, so that rounding cannot fail a plan there."""
    return limit + slack(limit) / 2


def _squeezed(length: Any) -> Any:
    """Compress lengths above _HUGE, keeping their order. Smaller lengths are unchanged."""
    return np.minimum(length, _HUGE * np.maximum(length / _HUGE, 1) ** 0.25)


def _table(problem: Problem, places: Ints) -> tuple[Floats, float]:
    """The distances between genes, and a length that only tours with a forbidden leg exceed."""
    is_ordinary = problem.distances.max() <= _HUGE
    if is_ordinary and len(places) == len(problem.ports) > layout.LARGEST_COPY:
        return problem.distances, math.inf
    table = np.empty((len(places),) * 2)
    for row, port in zip(table, places, strict=True):
        problem.distances[port].take(places, out=row, mode="wrap")
    table[places == layout.OPEN_SEA] = table[:, places == layout.OPEN_SEA] = 0
    if is_ordinary:
        return table, math.inf
    longest = np.empty(len(table))
    for port, row in enumerate(table):
        row[:] = _squeezed(row)
        longest[port] = row.max(where=np.isfinite(row), initial=0)
    ceiling = 1.000001 * float(longest.sum()) if longest.max() > 1e9 else float(longest.sum()) + 1
    return np.minimum(table, 2 * ceiling, out=table), ceiling


def _needs(problem: Problem, places: Ints) -> Records:
    needs = np.array([*problem.needs, PortNeeds()], NEEDS)  # the extra row is for OPEN_SEA
    needs["delivery"][: problem.hubs] = needs["pickup"][: problem.hubs] = 0
    if problem.has_calendar or needs_timetable(problem):
        needs["earliest"][:-1], needs["latest"][:-1] = widest_windows(problem).T
    needs["latest"] += np.minimum(1e-6, 1e-9 * np.abs(needs["latest"])) / 2
    return needs[places]


def _classes(problem: Problem, places: Ints, rulebook: Rulebook, ceiling: float) -> Records:
    postings = layout.postings_of(problem)
    classes = np.zeros(len(postings) + layout.is_extended(problem), VESSEL)
    classes["number"] = range(len(classes))
    for record, (pool, start, end) in zip(classes, postings, strict=False):
        vessel, trips = problem.fleet[pool], problem.trips_of(problem.fleet[pool])
        low, high = problem.tour_length.within(vessel.tour_length)
        record["count"], record.pool = min(vessel.count, problem.max_tours), pool
        # A way round a canal may make up the minimum, so there the rule `canal-fees` judges it.
        record.min_length = _squeezed(low - slack(low) / 2) if problem.ways is None else 0
        record.max_length = min(_squeezed(_above(high)), ceiling)
        record.trip_capacity = _above(vessel.capacity)
        record.capacity = record.trip_capacity and record.trip_capacity * trips
        record.draft, record.pace = vessel.draft, rates.least_pace(vessel)
        record.max_hours, record.reloads = _above(problem.longest_time_of(vessel)), trips > 1
        if vessel.commitment and vessel.commitment.log:  # It may have outrun its speed.
            record.max_hours = math.inf
        record.trips, record.is_open = min(trips, len(places)), problem.is_open_ended(vessel)
        record.start, record.end = (int(np.argmax(places == hub)) for hub in (start, end))
        record.aground = sum(rulebook.barred[pool, hub] for hub in {start, end} if hub >= HUB)
        record.count_row = min(pool, len(rulebook.by_count) - 1)
        costs = (
            rates.cost_of_sailing(problem, vessel),
            rates.length_cost(problem, vessel),
            rates.hourly_cost(problem, vessel),
        )
        record.fixed_bill, record.length_bill = costs[0], costs[1] + costs[2] * record.pace
        costs = costs if problem.counts_money else (0, 1, 0)
        record.fixed_cost, record.length_cost, record.hourly_cost = costs
    for record in classes[len(postings) :]:
        record["count"], record.ashore, record.length_cost = 1, True, classes[0].length_cost
        record.hourly_cost, record.pace = classes[0].hourly_cost, classes[0].pace
    return classes


def _call_counts(breaches: Floats, genes: int) -> Records:
    counts = np.zeros((len(breaches), genes + 1), CALL_COUNT)
    lasting = np.minimum.accumulate(breaches[:, ::-1], axis=1)[:, ::-1]
    counts["too_many"][:, : breaches.shape[1]] = lasting
    counts["too_few"][:, : breaches.shape[1]] = breaches - lasting
    return counts


def _weights(problem: Problem, classes: Records) -> Floats:
    """Weights that put each excess in the objective's unit, so that a penalty rate of 1 is mild."""
    reach = scales.usual_reach(problem)
    sailing = classes["length_cost"] + classes["hourly_cost"] * classes["pace"]
    per_length = scales.mean(sailing + classes["fixed_cost"] / (4 * reach))
    weights = np.ones(EXCESSES)
    weights[COUNT] = 2 * reach
    weights[LOAD] = reach / scales.usual_cargo(problem)
    weights[TIME] = 1 / scales.mean(classes["pace"])
    return weights * per_length


def nearest_ports(distances: Floats, symmetric: bool, ports_of_call: int) -> tuple[Ints, Floats]:
    size = len(distances)
    count = min(NEAREST, ports_of_call - 1)
    nearest, nearest_gaps = np.empty((size, count), np.int32), np.empty((size, count))
    for start in range(0, size if count else 0, _BLOCK):  # in blocks, to spare memory
        ports = np.arange(start, min(start + _BLOCK, size))
        outward = distances[start : start + _BLOCK]
        gaps = np.minimum(outward, outward if symmetric else distances[:, start : start + _BLOCK].T)
        gaps[:, HUB] = gaps[:, ports_of_call + 1 :] = gaps[ports - start, ports] = np.inf
        # Equal gaps are settled by port number, so that the order is the same on any machine.
        threshold = np.partition(gaps, count - 1, axis=1)[:, count - 1]
        for port, row, limit in zip(ports, gaps, threshold, strict=True):
            near = np.flatnonzero(row <= limit)
            nearest[port] = near[np.argsort(row[near], kind="stable")[:count]]
            nearest_gaps[port] = row[nearest[port]]
    return nearest, nearest_gaps
