"""Routes as a solver proposes them, and the `Plan` that the checker makes of them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from itertools import pairwise, zip_longest
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple, Self

from mga.foundation.cargo import CargoBalance, Shipment, balance_of
from mga.foundation.commitments import Stranded
from mga.foundation.geography import Leg
from mga.foundation.openings import ALWAYS, Openings
from mga.model.needs import LENGTHS, MONEY
from mga.model.problem import Objective, Problem, Way
from mga.model.violations import Violation, as_violation

START, RELOAD, END, CALL = "start", "reload", "end", "call"


class ShownInNotebook:
    def _repr_html_(self) -> str:
        # The report is imported at call time, because the model's layer may not depend on it.
        return str(import_module("mga.report.notebook").as_html(self))


class Route(NamedTuple):
    """A tour before it is checked: the numbers of the ports called at, and of the vessel class.

    With one hub, `calls` omits it at both ends. With several, a hub at either end of `calls` is the
    start or the end. A hub in between is a reload.

    A tramp's `calls` are its activities: 3 loads the third cargo, and -3 discharges it. A liner's
    are all the calls of a round trip.
    """

    calls: tuple[int, ...]
    vessel_class: int = 0


class Handled(NamedTuple):
    """The cargo of one call."""

    delivered: float = 0
    picked_up: float = 0


class Ride(NamedTuple):
    """A part of a liner cargo's path. All three numbers are positions, from 0."""

    tour: int
    on: int  # the call at which it is loaded
    off: int  # the call at which it is landed, which may come after the return to the first


class Flow(NamedTuple):
    """An amount of one liner cargo in each period, and the path that it takes."""

    cargo: int  # its number, from 1
    quantity: float
    rides: tuple[Ride, ...]


class _Extended:
    """Adds attributes to a named tuple, which count in `==`, `hash`, `repr` and `_replace`.

    Existing programs unpack a `Sailing` into two values and a `Cost` into five, so neither tuple
    can be made longer.
    """

    _EXTRAS: ClassVar[tuple[str, ...]]

    def _whole(self) -> dict[str, Any]:
        return self._asdict() | {key: getattr(self, key) for key in self._EXTRAS}  # type: ignore[attr-defined, no-any-return]

    def _key(self) -> tuple[Any, ...]:
        """What is compared: the items, then any extras that are set, with NaN turned into None."""
        extras = [_hashable(getattr(self, key)) for key in self._EXTRAS]
        return (*self, *extras) if any(extras) else (*self,)  # type: ignore[misc]

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._whole() | changes)

    __replace__ = _replace

    def __eq__(self, other: object) -> bool:
        return self._key() == (other._key() if isinstance(other, _Extended) else other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        values = ", ".join(f"{key}={value!r}" for key, value in self._whole().items())
        return f"{type(self).__name__}({values})"


def _hashable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return frozenset(value.items())
    if isinstance(value, tuple):
        return tuple(map(_hashable, value))
    return None if value != value else value


class Sailing(_Extended, Route):
    """A route that also states its number of ships, its speed or its cargo.

    The checker chooses whatever is None or NaN. `cargo` has an entry for each call that is not at a
    hub.

    A liner's service states no `cargo`. It may state the hours between its departures in `every`,
    the length of each leg in `legs`, which tells the way that it takes, and the `flows` that begin
    on it. If any service of a plan has `flows`, nothing else is carried.
    """

    _EXTRAS = "vessels", "speed", "cargo", "every", "legs", "flows"
    vessels: int | None = None
    speed: float | None = None
    cargo: tuple[Handled, ...] | None = None
    every: float | None = None
    legs: tuple[float, ...] | None = None
    flows: tuple[Flow, ...] | None = None

    def __new__(
        cls,
        calls: tuple[int, ...],
        vessel_class: int = 0,
        vessels: int | None = None,
        speed: float | None = None,
        cargo: Iterable[tuple[float, float]] | None = None,
        every: float | None = None,
        legs: Iterable[float] | None = None,
        flows: Iterable[Flow] | None = None,
    ) -> Self:
        sailing = super().__new__(cls, calls, vessel_class)
        sailing.vessels, sailing.speed = vessels, speed
        sailing.cargo = None if cargo is None else tuple(Handled(*pair) for pair in cargo)
        sailing.every, sailing.legs = every, None if legs is None else tuple(legs)
        sailing.flows = None if flows is None else tuple(flows)
        return sailing


def decided(route: Route, **changes: Any) -> Sailing:
    """Return the route as a `Sailing` with these changes, keeping whatever it already states."""
    return (route if isinstance(route, Sailing) else Sailing(*route))._replace(**changes)


def only_its_calls(route: Route) -> Route:
    """The route without the choices that the checker can make. A service keeps its frequency."""
    every = decided(route).every
    return Sailing(*route, every=every) if every else Route(*route)


class Call(NamedTuple):
    """One stop of a tour. The hubs at the tour's ends are stops too.

    The times are None if the vessel has no speed, and `load` is None if the problem has no cargo.
    """

    port: str
    leg: float  # the length of the leg that leads here
    arrival: float | None = None
    departure: float | None = None
    load: float | None = None  # on departure


class Duty(NamedTuple):
    """What a vessel does at one stop, for the reports."""

    kind: str  # START, RELOAD, END, CALL or, for a tramp, load or discharge
    openings: Openings = ALWAYS
    cargo: str = ""  # the name of a tramp's cargo

    @property
    def is_work(self) -> bool:
        return self.kind not in (START, RELOAD, END)


class _CostParts(NamedTuple):
    fixed: float = 0
    charter: float = 0
    fuel: float = 0
    fuel_tonnes: float = 0
    co2_tonnes: float = 0


class Cost(_Extended, _CostParts):
    """A tuple of five figures. `other` holds further costs by name: mileage and rules' charges."""

    _EXTRAS = ("other",)
    other: Mapping[str, float] = MappingProxyType({})

    def __new__(
        cls,
        fixed: float = 0,
        charter: float = 0,
        fuel: float = 0,
        fuel_tonnes: float = 0,
        co2_tonnes: float = 0,
        other: Mapping[str, float] | None = None,
    ) -> Self:
        cost = super().__new__(cls, fixed, charter, fuel, fuel_tonnes, co2_tonnes)
        cost.other = dict(other or {})
        return cost

    @property
    def total(self) -> float:
        return self.fixed + self.charter + self.fuel + sum(self.other.values())


@dataclass(frozen=True)
class Tour:
    """One vessel's round trip. Its length is infinite if it sails a forbidden leg."""

    route: Route
    calls: tuple[Call, ...]
    length: float
    vessel_class: str = ""
    hours: float | None = None
    cost: Cost | None = None
    stops: tuple[int, ...] = ()  # the port number of each entry of `calls`
    calls_made: int = 0  # the number of calls, without those at hubs
    # Extra figures to report, by name.
    figures: Mapping[str, float] = field(default_factory=dict, hash=False)
    speed: float | None = None  # set only if the problem lets the speed be chosen
    vessels: int = 1  # the number of ships that sail it, if it is a repeating service
    cargo: tuple[Handled, ...] = ()  # what is handled at each stop
    ways: tuple[Way | None, ...] = ()  # by stop: the way of the leg to it, or None without a choice
    revenue: float = 0
    every: float = 0  # the hours between the departures of a liner's service
    number: int = 0  # set only in a plan that is made again, where ships keep their numbers
    stranded: tuple[Stranded, ...] = ()  # on a ship that drops out at its last stop

    @property
    def ports(self) -> tuple[str, ...]:
        return tuple(call.port for call in self.calls)

    @property
    def legs(self) -> list[tuple[Leg, Way | None]]:
        """Each leg, with the way that it takes if it has a choice."""
        return list(zip_longest(pairwise(self.stops), self.ways[1:]))


class PortCargo(NamedTuple):
    """How much of a port's cargo is carried, and how much is left behind."""

    port: str
    delivered: float
    picked_up: float
    delivery_left: float
    pickup_left: float


@dataclass(frozen=True)
class Plan(ShownInNotebook):
    """Tours that the checker has measured, and the rules they break. No figure holds a penalty."""

    tours: tuple[Tour, ...]
    objective: Objective = "total"
    violations: tuple[Violation, ...] = ()
    left_out: tuple[str, ...] = ()
    forgone: float = 0  # the prizes of the ports in `left_out`, which count in the objective
    cargo: tuple[PortCargo, ...] = ()  # by port; filled only if the plan decides quantities
    rejection: float = 0  # the cost of the cargo that is left behind
    shipments: tuple[Shipment, ...] = ()  # for each cargo, how much of it is carried
    flows: tuple[Flow, ...] = ()  # the paths of a liner's cargo
    second_objective: Objective | None = None
    own_values: Mapping[str, float] = field(
        default_factory=dict, hash=False
    )  # of plugins' objectives

    def __post_init__(self) -> None:
        object.__setattr__(self, "violations", tuple(map(as_violation, self.violations)))

    @property
    def numbers(self) -> list[int]:
        """The number by which each tour goes."""
        return [tour.number or position for position, tour in enumerate(self.tours, 1)]

    @property
    def cargo_balance(self) -> CargoBalance:
        return balance_of(self.shipments)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def total_length(self) -> float:
        return sum(tour.length for tour in self.tours)

    @property
    def longest_length(self) -> float:
        return max((tour.length for tour in self.tours), default=0.0)

    @property
    def cost(self) -> Cost | None:
        costs = [tour.cost for tour in self.tours if tour.cost]
        names = dict.fromkeys(name for cost in costs for name in cost.other)
        other = {name: sum(cost.other.get(name, 0) for cost in costs) for name in names}
        parts: list[Any] = [sum(values) for values in zip(*costs, strict=True)]
        return Cost(*parts, other=other) if costs else None  # type: ignore[misc]

    @property
    def vessels(self) -> int:
        return sum(tour.vessels for tour in self.tours)

    @property
    def revenue(self) -> float:
        return sum(tour.revenue for tour in self.tours)

    @property
    def value(self) -> float:
        """The objective's value."""
        return turned(self.loss, self.objective)

    @property
    def loss(self) -> float:
        """What a search minimises: the objective's value, or the negative of a profit."""
        return self.loss_under(self.objective)

    def loss_under(self, objective: Objective) -> float:
        """What is left out counts in each objective, unless the other of two is money."""
        has_money = self.objective in MONEY or self.second_objective in MONEY
        unserved = self.forgone + self.rejection if objective in MONEY or not has_money else 0
        return self.figure_of(objective) + unserved

    def figure_of(self, objective: Objective) -> float:
        """The loss of the tours alone, without what is left out."""
        if objective in self.own_values:
            return self.own_values[objective]
        if objective in LENGTHS:
            return self.longest_length if objective == "longest" else self.total_length
        cost = self.cost or Cost()
        if objective in MONEY:
            return cost.total - (self.revenue if objective == "profit" else 0)
        return cost.co2_tonnes if self.total_length < math.inf else math.inf


def axes_of(subject: Plan | Problem) -> tuple[Objective, Objective]:
    """The two objectives of a front, in the order in which it lists them."""
    one, other = subject.objective, subject.second_objective
    return ("total", "longest") if other is None or {one, other} == {*LENGTHS} else (one, other)


def turned(amount: float, objective: Objective) -> float:
    """Turn a value into a loss, or a loss into a value. Only a profit changes its sign."""
    # Adding 0.0 keeps a profit of nothing from being shown as -0.
    return -amount + 0.0 if objective == "profit" else amount
