"""`Problem`, the public statement of a feeder problem. `foundation_of` gives its typed parts."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property, wraps
from typing import Any, Literal, Self, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from mga.errors import InputError, suggest
from mga.foundation.fleet import OPEN, VesselClass
from mga.foundation.geography import Way
from mga.foundation.limits import Flags, Floats, Limits, exceeds, slack
from mga.foundation.openings import Openings
from mga.model import validation
from mga.model.labels import by_labels, is_labelled
from mga.model.locks import Lock, checked_locks
from mga.model.needs import LENGTHS, MONEY, Objective, PortNeeds
from mga.model.validation import MAX_PORTS, OTHER_CARGO, is_stated

__all__ = [
    "GROUP_KEYS",
    "HUB",
    "MAX_PORTS",
    "OPEN",
    "TARIFF_KEYS",
    "Flags",
    "Floats",
    "Limits",
    "Objective",
    "PortNeeds",
    "Problem",
    "Rule",
    "VesselClass",
    "Way",
    "exceeds",
    "slack",
]

Groups = tuple[tuple[str, ...], ...]
# The features that a problem can have. A component lists those it supports under `rules`.
Rule = Literal[
    "min-length",
    "max-length",
    "min-vessels",
    "calls-per-tour",
    "longest",
    "asymmetric",
    "forbidden-legs",
    "cargo",
    "vessel-classes",
    "draft",
    "time",
    "cost",
    "several-hubs",
    "open-ends",
    "optional-calls",
    "trips",
    "tour-rules",
    "quantities",
    "cargo-pairs",  # the tramp trade, whose genes are the loads and discharges of cargoes
    "transshipment",  # the liner trade, which has no hubs, and whose cargo may change ship
]

T = TypeVar("T")
P = TypeVar("P", bound="Problem")

HUB = 0
GROUP_KEYS = ("together", "apart", "before")
TARIFF_KEYS = ("dues", "dues_per_capacity", "handling")

_NO_NEEDS = PortNeeds()


@dataclass(frozen=True, eq=False)
class Problem:
    """A routing problem: tours from hubs must call once at each of the other ports.

    The hubs are the first ports. An infinite distance forbids the leg. Positions are rows of x, y
    or, when `geographic`, of longitude, latitude. `needs` is empty or has an entry for each port.
    """

    distances: Floats
    ports: tuple[str, ...] = ()
    name: str = "problem"
    vessels: Limits = Limits()
    tour_length: Limits = Limits()
    calls_per_tour: Limits = Limits()
    objective: Objective = "total"
    fleet: tuple[VesselClass, ...] = (VesselClass(),)
    needs: tuple[PortNeeds, ...] = ()
    max_round_trip: float = math.inf
    fuel_price: float = 0
    co2_per_tonne: float = 3.114  # heavy fuel oil, IMO resolution MEPC.364(79)
    positions: Floats | None = None
    geographic: bool = False
    unit: str = ""
    avoid: tuple[str, ...] = ()  # sea passages that are closed
    optimum: float | None = None
    notes: tuple[str, ...] = ()  # remarks for the user on how the input was read

    hubs: int = 1
    trips: float = 1  # the most times that a vessel leaves a hub on one tour
    together: Groups = ()
    apart: Groups = ()
    before: Groups = ()
    own_rules: tuple[Any, ...] = ()  # rules made with `@rule`, each with its parameters' values
    # By column, a value for each port or class: prize, cargo_ready, classes, openings, tariffs,
    # revenues, canal fees, cargo and capacity in other measures, and whatever the rules read.
    port_columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    class_columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    schedule_starts: datetime | None = None
    service_every: float = 0  # in hours; if set, each tour is a service that departs this often
    rejection_cost: float | None = None  # per unit of cargo that is left behind
    ways: NDArray[Any] | None = None  # for each leg, None or its ways; `distances` has the shortest

    conversions: tuple[str, ...] = ()  # of units, as "'Stay' of ports.csv from days to hours"
    cargo_unit: str = ""
    currency: str = ""
    aliases: Mapping[str, str] = field(default_factory=dict)  # maps a code or other name to a port
    passages: NDArray[Any] | None = None  # by leg: a bit mask of the `passage_names` that it passes
    passage_names: tuple[str, ...] = ()
    numbered_vessels: tuple[int, ...] = ()  # each vessel's class, if a VRPLIB file numbers them
    second_objective: Objective | None = None  # or give `objective` a list of two
    locks: tuple[Lock, ...] = ()

    def __post_init__(self) -> None:
        if is_labelled(self.distances):
            table, names = by_labels(self.distances, self.ports)
            self._set(distances=table, ports=names)
        size = len(table := validation.checked_table(self.distances))
        named = () if self.ports is None else tuple(self.ports)  # an array has no truth value
        self._set(
            distances=table,
            ports=tuple(map(str, named or range(size))),
            needs=tuple(self.needs) or (_NO_NEEDS,) * size,
            fleet=tuple(map(_with_a_speed, self.fleet)),
            own_rules=tuple(map(validation.as_rule, self.own_rules)),
        )
        if len(self.ports) != size or len(self.needs) != size:
            raise InputError(f"the table has {size} ports, so it needs {size} names and needs")
        self._check_parts()
        self._check_columns()
        self._check_rules()

    def _set(self, **values: object) -> None:
        """Store normalised values of fields, bypassing the frozen dataclass."""
        vars(self).update(values)

    def _check_parts(self) -> None:
        validation.check_names(self.ports)
        keys = ("max_round_trip", "fuel_price", "co2_per_tonne", "trips", "service_every")
        amounts = {key: getattr(self, key) for key in keys}
        amounts["rejection_cost"] = self.rejection_cost or 0
        validation.check_amounts(amounts, "the problem")
        for name, needs in zip(self.ports, self.needs, strict=True):
            if needs is not _NO_NEEDS:
                validation.check_needs(needs, name)
        if not self.fleet:
            raise InputError("the fleet has no vessel class")
        for number, vessel in enumerate(self.fleet, 1):
            validation.check_class(vessel, number)
        self._check_ends()
        if self.positions is not None and np.shape(self.positions) != (len(self.ports), 2):
            raise InputError(f"the positions must be {len(self.ports)} rows of two numbers")
        if self.ways is not None:
            validation.check_ways(self.ways, self.distances)

    def _check_ends(self) -> None:
        if isinstance(self.hubs, np.integer):
            self._set(hubs=int(self.hubs))
        if not (isinstance(self.hubs, int) and 1 <= self.hubs < len(self.ports)):
            raise InputError(f"`hubs` is {self.hubs!r}, but there must be a hub and another port")
        for number, vessel in enumerate(self.fleet, 1):
            validation.check_ends(vessel, number, self.ports, self.hubs)

    def _checked_locks(self) -> tuple[Lock, ...]:
        return checked_locks(self.locks, self.ports, self.hubs, self.fleet)

    def _check_columns(self) -> None:
        classes = [vessel.name for vessel in self.fleet]
        self._set(
            port_columns=validation.checked_port_columns(self.port_columns, self.ports),
            class_columns=validation.checked_class_columns(self.class_columns, classes),
        )
        notes = [note for note in self.notes if not isinstance(note, validation.UnusedColumn)]
        for key in ("port_columns", "class_columns"):
            notes += validation.unused_columns(key, getattr(self, key), self.own_rules)
        self._set(notes=tuple(notes))
        validation.check_zones(self.port_columns.get("time_zone", ()), self.ports, self.own_rules)

    def _check_rules(self) -> None:
        first, second = validation.checked_objectives(
            self.objective, self.second_objective, self.own_rules
        )
        self._set(objective=first, second_objective=second)
        for key in ("vessels", "tour_length", "calls_per_tour"):
            self._set(**{key: validation.checked_limits(key, getattr(self, key))})
        for key in GROUP_KEYS:
            groups = validation.checked_groups(key, getattr(self, key), self.ports, self.hubs)
            self._set(**{key: groups})
        self._set(locks=self._checked_locks())
        if self.timed and not all(vessel.speed for vessel in self.fleet):
            raise InputError("times and costs need a speed for every vessel class")
        if not {*objectives_in(self)} & {*MONEY}:
            for key in _priced_delays(self):
                raise InputError(f"`{key}` is money, so it needs the objective cost or profit")
        if self.decides_quantities and "longest" in (self.objective, self.second_objective):
            raise InputError("the objective longest cannot go with services or a `rejection_cost`")
        for vessel in self.fleet if self.service_every else ():
            if any(self.end_of(vessel, hub) != hub for hub in self.starts_of(vessel)):
                raise InputError(f"a service is a round trip, so it cannot `end` at {vessel.end!r}")
            if not vessel.is_always_available:
                raise InputError(
                    "a service repeats without end, so its class cannot have "
                    "`available_from` or `available_until`"
                )

    def with_hub(self, hub: str, *others: str) -> Self:
        """The same problem with the named ports moved to the front, as its hubs."""
        hubs = hub, *others
        for name in hubs:
            if name not in self.ports:
                hint = suggest(name, self.ports)
                raise InputError(f"the hub {name!r} is not one of the ports.{hint}")
        if hubs == self.hub_names:
            return self
        order = list(dict.fromkeys([*map(self.ports.index, hubs), *range(len(self.ports))]))
        return self.taking(order, hubs=len(set(hubs)))

    def taking(self, places: Sequence[int], **changes: Any) -> Self:
        """A copy of the problem with only these ports, in this order, and any other changes."""
        legs = np.ix_(places, places)
        taken: dict[str, Any] = {
            "distances": self.distances[legs],
            "ports": tuple(self.ports[port] for port in places),
            "needs": tuple(self.needs[port] for port in places),
            "positions": None if self.positions is None else self.positions[list(places)],
            "passages": None if self.passages is None else self.passages[legs],
            "ways": None if self.ways is None else self.ways[legs],
            "port_columns": {k: [v[port] for port in places] for k, v in self.port_columns.items()},
        }
        return replace(self, **taken | changes)

    @property
    def hub(self) -> str:
        """The first hub."""
        return self.ports[HUB]

    @property
    def hub_names(self) -> tuple[str, ...]:
        return self.ports[: self.hubs]

    def starts_of(self, vessel: VesselClass) -> Sequence[int]:
        """The hubs at which a tour of this class may start.

        A ship that comes free at another port sails to its `hub`, or else to the nearest.
        """
        if not (start := vessel.hub or vessel.start_port):
            return range(self.hubs)
        port = self.ports.index(start)
        return [port if port < self.hubs else int(self.distances[port, : self.hubs].argmin())]

    def end_of(self, vessel: VesselClass, start: int) -> int | None:
        """The hub at which a tour from `start` ends, or None if it ends at its last call."""
        if vessel.end == OPEN and OPEN not in self.hub_names:
            return None
        return self.ports.index(vessel.end) if vessel.end else start

    def is_open_ended(self, vessel: VesselClass) -> bool:
        return self.end_of(vessel, HUB) is None

    def trips_of(self, vessel: VesselClass) -> float:
        return vessel.trips or self.trips

    def longest_time_of(self, vessel: VesselClass) -> float:
        return min(self.max_round_trip, vessel.max_round_trip)

    def port_column(self, name: str, default: float) -> Floats:
        """A column of numbers, with a default for the ports that state none."""
        return _filled(self.port_columns.get(name, [default] * len(self.ports)), default)

    def class_column(self, name: str, default: float) -> Floats:
        return _filled(self.class_columns.get(name, [default] * len(self.fleet)), default)

    @cached_property
    def locked(self) -> NDArray[np.bool_]:
        """By port of call, whether a lock or a ship under way holds it, so that it stays."""
        names: set[object] = {name for lock in self.locks for name in lock.ports}
        names |= {name for one in self.fleet if one.commitment for name in one.commitment.own}
        names -= {*self.hub_names}
        return np.array([name in names for name in self.ports])

    @cached_property
    def prizes(self) -> Floats:
        """What it costs to leave each port out; infinite for those that must be called at."""
        prizes = self.port_column("prize", math.inf)
        prizes[: self.hubs] = prizes[self.locked] = math.inf
        return prizes

    @cached_property
    def required(self) -> NDArray[np.bool_]:
        """For each port, whether it is one that must be called at."""
        is_port_of_call = np.arange(len(self.ports)) >= self.hubs
        return np.isinf(self.prizes) & is_port_of_call & (self.locked | (not self.may_reject))

    @cached_property
    def cargo_ready(self) -> Floats:
        ready = self.port_column("cargo_ready", 0)
        ready[: self.hubs] = 0
        return ready

    @cached_property
    def openings(self) -> tuple[Openings, ...]:
        """Each port's windows: those in the column `openings`, or else the one in its `needs`."""
        stated = self.port_columns.get("openings", [None] * len(self.ports))
        return tuple(
            Openings(*own) if is_stated(own) else Openings(((needs.earliest, needs.latest),))
            for own, needs in zip(stated, self.needs, strict=True)
        )

    @cached_property
    def has_calendar(self) -> bool:
        """Whether there are `openings`, times when cargo is ready, or limits on availability."""
        several = any(map(is_stated, self.port_columns.get("openings", ())))
        is_restricted = not all(vessel.is_always_available for vessel in self.fleet)
        is_restricted |= any(
            one.speed and one.start_port not in ("", *self.hub_names) for one in self.fleet
        ) and bool(self.hubs)
        return several or is_restricted or bool(self.cargo_ready.any())

    @cached_property
    def other_measures(self) -> tuple[str, ...]:
        """The further measures of cargo, such as `t` for the column `delivery (t)`."""
        found = filter(None, map(OTHER_CARGO.fullmatch, self.port_columns))
        return tuple(dict.fromkeys(match[1] for match in found))

    @property
    def counts_money(self) -> bool:
        return self.objective in MONEY

    @property
    def may_reject(self) -> bool:
        """Whether cargo may be left behind, in which case only locked ports must be called at."""
        return self.objective == "profit" or self.rejection_cost is not None

    @property
    def decides_quantities(self) -> bool:
        """Whether tours may share a port, so that a plan must say how much each call handles."""
        return self.may_reject or self.service_every > 0

    @cached_property
    def chooses_speeds(self) -> bool:
        """Whether the rule `speeds` sets each tour's speed and counts its hire and fuel.

        It does so wherever quantities are decided, even if each class has only one speed.
        """
        has_range = any(vessel.speeds != (vessel.speed or 0,) * 2 for vessel in self.fleet)
        return has_range or (self.decides_quantities and all(one.speed for one in self.fleet))

    @property
    def has_tariffs(self) -> bool:
        """Whether ports charge for calls or handling, or some leg has a choice of ways."""
        return self.ways is not None or any(key in self.port_columns for key in TARIFF_KEYS)

    @property
    def max_tours(self) -> int:
        """The most vessels that could sail."""
        owned = sum(vessel.count for vessel in self.fleet)
        return int(min(self.vessels.max, owned, len(self.ports) - self.hubs))

    @cached_property
    def symmetric(self) -> bool:
        table, starts = self.distances, range(0, len(self.ports), 256)  # in blocks, to spare memory
        blocks = ((table[at : at + 256, at:], table[at:, at : at + 256].T) for at in starts)
        return all(np.array_equal(*block) for block in blocks)

    @cached_property
    def has_cargo(self) -> bool:
        return any(port.delivery or port.pickup for port in self.needs[self.hubs :])

    @cached_property
    def has_windows(self) -> bool:
        single = any(port.earliest or port.latest < math.inf for port in self.needs)
        return single or any(map(is_stated, self.port_columns.get("openings", ())))

    @cached_property
    def timed(self) -> bool:
        """Whether a rule or the objective depends on the clock."""
        limited = any(self.longest_time_of(vessel) < math.inf for vessel in self.fleet)
        limited |= self.service_every > 0 or self.chooses_speeds or needs_timetable(self)
        paid = bool({*objectives_in(self)} & {*MONEY, "co2"}) and any(
            one.is_paid_by_the_hour for one in self.fleet
        )
        return self.has_windows or self.has_calendar or limited or paid

    @cached_property
    def rules(self) -> frozenset[Rule]:
        """The features that this problem has. A component that lacks one of them is refused."""
        fleet = self.fleet
        lengths = [self.tour_length.within(vessel.tour_length) for vessel in fleet]
        deepest = max(vessel.draft for vessel in fleet)
        stated = (self.own_rules, self.together, self.apart, self.before, self.other_measures)
        judged = any(stated) or self.has_calendar or "classes" in self.port_columns
        judged |= self.has_tariffs or self.chooses_speeds or bool(self.locks)
        judged |= needs_timetable(self) or any(one.commitment for one in fleet)
        judged |= any(one.start_port not in ("", *self.hub_names) for one in fleet)
        may_miss_a_hub = self.hubs > 1 or any(map(self.is_open_ended, fleet))
        judged |= may_miss_a_hub and "consignments" in self.port_columns
        by_class = any(vessel.max_round_trip < self.max_round_trip for vessel in fleet)
        in_force: dict[Rule, bool] = {
            "min-length": any(limits.min > 0 for limits in lengths),
            "max-length": any(limits.max < math.inf for limits in lengths),
            "min-vessels": self.vessels.min > 1,
            "calls-per-tour": self.calls_per_tour.min > 1 or self.calls_per_tour.max < math.inf,
            "longest": self.objective == "longest",
            "asymmetric": not self.symmetric,
            "forbidden-legs": math.isinf(self.distances.max()),
            "cargo": self.has_cargo and any(vessel.capacity < math.inf for vessel in fleet),
            "vessel-classes": len(fleet) > 1,
            "draft": any(port.draft < deepest for port in self.needs),
            "time": self.timed,
            "cost": bool({*objectives_in(self)} - {*LENGTHS}),
            "several-hubs": self.hubs > 1,
            "open-ends": any(map(self.is_open_ended, fleet)),
            "optional-calls": bool(np.isfinite(self.prizes).any()),
            "trips": any(self.trips_of(vessel) > 1 for vessel in fleet),
            "tour-rules": judged or by_class,
            "quantities": self.decides_quantities,
        }
        return frozenset(rule for rule, holds in in_force.items() if holds)


def once_for_each_problem(derive: Callable[[P], T]) -> Callable[[P], T]:
    """Cache a function's result for as long as its problem lives. Callers must not change it."""
    results: WeakKeyDictionary[Problem, T] = WeakKeyDictionary()

    @wraps(derive)
    def cached(problem: P) -> T:
        if problem not in results:
            results[problem] = derive(problem)
        return results[problem]

    return cached


def objectives_in(problem: Problem) -> tuple[Objective, ...]:
    first, second = problem.objective, problem.second_objective
    return (first, second) if second else (first,)


def _has_late_costs(problem: Problem) -> bool:
    cargoes = getattr(problem, "cargoes", ())
    stated = (*problem.port_columns.get("late_cost", ()), *(one.late_cost for one in cargoes))
    return any(map(is_stated, stated))


def _priced_delays(problem: Problem) -> Iterator[str]:
    ships = [one.commitment for one in problem.fleet]
    yield from ["late_cost"] * (_has_late_costs(problem) and problem.has_windows)
    yield from (key for key in ("move_cost", "slip_cost") for one in ships if getattr(one, key, 0))


@once_for_each_problem
def needs_timetable(problem: Problem) -> bool:
    """Whether a tour's cost or limits depend on its times in ways that no sum over legs shows."""
    columns, fleet = problem.port_columns, problem.fleet
    return all(one.speed for one in fleet) and (
        any(one.commitment for one in fleet)
        or (_has_late_costs(problem) and problem.has_windows)
        or ("carbon_zone" in columns and any(one.co2_price for one in fleet))
    )


def _filled(values: Sequence[Any], default: float) -> Floats:
    return np.array([value if is_stated(value) else default for value in values], float)


def _with_a_speed(vessel: Any) -> Any:
    """Default `speed` to an end of the speed range, unless `fuel_at_sea` needs a design speed."""
    if not isinstance(vessel, VesselClass) or vessel.speed is not None or vessel.fuel_at_sea:
        return vessel
    speed = vessel.max_speed or vessel.min_speed
    return vessel._replace(speed=speed) if speed else vessel
