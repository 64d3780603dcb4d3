"""What is answered: tours with their true lengths, and the rules that they break."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple, Self

from mga.model.cargo import CargoBalance, Shipment, balance_of
from mga.model.display import ShownInNotebook
from mga.model.problem import Objective, Way


class Route(NamedTuple):
    """A tour as claimed, before it is checked: port numbers without the hub, and a class number.

    A hub among the calls is a reload. With several hubs, one at either end is the start or the end.
    """

    calls: tuple[int, ...]
    vessel_class: int = 0


class Handled(NamedTuple):
    """The cargo of one call."""

    delivered: float = 0
    picked_up: float = 0


class Sailing(Route):
    """A route with what has been decided for it. The checker chooses whatever is None or NaN.

    `cargo` has an entry for each call that is not at a hub.
    """

    vessels: int | None = None
    speed: float | None = None
    cargo: tuple[Handled, ...] | None = None

    def __new__(
        cls,
        calls: tuple[int, ...],
        vessel_class: int = 0,
        vessels: int | None = None,
        speed: float | None = None,
        cargo: Iterable[tuple[float, float]] | None = None,
    ) -> Self:
        sailing = super().__new__(cls, calls, vessel_class)
        sailing.vessels, sailing.speed = vessels, speed
        sailing.cargo = None if cargo is None else tuple(Handled(*pair) for pair in cargo)
        return sailing


def decided(route: Route, **changes: Any) -> Sailing:
    """The route with all that was decided for it, and with these changes."""
    return Sailing(**route._asdict() | getattr(route, "__dict__", {}) | changes)


class Call(NamedTuple):
    """One stop of a tour, the hub at both ends included.

    Times are None without a speed, and the load, which is that on leaving, without cargo.
    """

    port: str
    leg: float
    arrival: float | None = None
    departure: float | None = None
    load: float | None = None


class _CostParts(NamedTuple):
    fixed: float = 0
    charter: float = 0
    fuel: float = 0
    fuel_tonnes: float = 0
    co2_tonnes: float = 0


class Cost(_CostParts):
    """A tuple of five, with any `other` costs by name: the mileage, and those under rules."""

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
        if other:
            cost.other = dict(other)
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
    stops: tuple[int, ...] = ()  # the number of each port in `calls`
    calls_made: int = 0  # without those at hubs
    figures: Mapping[str, float] = field(default_factory=dict, hash=False)  # that rules add
    speed: float | None = None  # where it is a choice
    vessels: int = 1  # of a service
    cargo: tuple[Handled, ...] = ()  # for each stop
    ways: tuple[Way | None, ...] = ()  # for each stop, where the leg to it has a choice of ways
    revenue: float = 0

    @property
    def ports(self) -> tuple[str, ...]:
        return tuple(call.port for call in self.calls)


class PortCargo(NamedTuple):
    """How much of a port's cargo is carried, and how much stays ashore."""

    port: str
    delivered: float
    picked_up: float
    delivery_left: float
    pickup_left: float


@dataclass(frozen=True)
class Plan(ShownInNotebook):
    """Checked tours. Lengths hold no penalties."""

    tours: tuple[Tour, ...]
    objective: Objective = "total"
    violations: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    forgone: float = 0  # the prizes of those ports, which count in the value
    cargo: tuple[PortCargo, ...] = ()  # where quantities are decided
    rejection: float = 0  # the cost of the cargo that stays ashore
    shipments: tuple[Shipment, ...] = ()  # for each cargo, how much of it is carried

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
        # Adding 0.0 keeps a profit of nothing from being shown as -0.
        return -self.loss + 0.0 if self.objective == "profit" else self.loss

    @property
    def loss(self) -> float:
        """What a search minimises: the value, but a profit with its sign turned."""
        ashore = self.forgone + self.rejection
        if self.objective in ("cost", "profit"):
            earned = self.revenue if self.objective == "profit" else 0
            return (self.cost.total if self.cost else 0.0) + ashore - earned
        return (self.longest_length if self.objective == "longest" else self.total_length) + ashore
