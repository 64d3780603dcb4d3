"""`LinerProblem`: cargo between any ports, and a fleet from which to make repeating services.

A route lists a service's calls in order. After the last, the service returns to the first.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np

from mga.errors import InputError, suggest
from mga.foundation.cargo import Cargo
from mga.foundation.limits import Flags, Floats
from mga.foundation.openings import WEEK
from mga.model import validation
from mga.model.cargo_problem import CargoProblem
from mga.model.foundations import foundation_of
from mga.model.locks import Lock
from mga.model.needs import LENGTHS, Objective
from mga.model.plan import Route
from mga.model.problem import Rule

MAX_PORTS, MAX_CARGOES = 500, 30_000
_OWN_COLUMNS = ("transshipment", "handling_rate")
# A service has no first day and no base, so these fields of a class mean nothing.
IDLE_CLASS_FIELDS = (
    "hub",
    "end",
    "trips",
    "start_port",
    "available_from",
    "available_until",
    "commitment",
)


@dataclass(frozen=True, eq=False)
class LinerProblem(CargoProblem):
    """Services are round trips through any ports. Cargo may be divided, and may change ship.

    All quantities and money are for one period of `service_every` hours. The port column
    `transshipment` is the cost of a change of ship for each unit, and is infinite where none is
    allowed. The column `handling_rate` is in units an hour, and makes a call longer by its moves.
    """

    objective: Objective = "profit"
    service_every: float = WEEK
    also_every: tuple[float, ...] = ()  # other intervals at which a service may leave, in hours
    transfer_hours: float = 48  # allowed for each change of ship
    max_transshipments: int | None = None  # for one unit of cargo
    repeated_calls: int | None = None  # of one service, at ports where it has already called

    trade = "liner"
    _MOST_CARGOES = MAX_CARGOES
    _IDLE_FIELDS = ("trips", "together", "apart", "before")
    _IDLE_CARGO_FIELDS = (
        *("load_window", "discharge_window", "load_hours", "discharge_hours"),
        *("lump_sum", "spot_cost", "classes", "aboard", "late_cost"),
    )

    def _check_parts(self) -> None:
        super()._check_parts()
        if len(self.ports) > MAX_PORTS:
            raise InputError(
                f"a liner problem has up to {MAX_PORTS} ports, not {len(self.ports):,}"
            )
        self._set(also_every=tuple(self.also_every))
        validation.check_amounts({"transfer_hours": self.transfer_hours}, "the problem")
        for every in self.intervals:
            validation.check_amounts({"service_every": every}, "the problem")
            if not every:
                raise InputError("a liner's `service_every` must be over 0")
        for key in ("max_transshipments", "repeated_calls"):
            most = getattr(self, key)
            if most is not None and not (isinstance(most, Integral) and int(most) >= 0):
                raise InputError(f"`{key}` is {most!r}, not a whole number from 0")

    def _check_rules(self) -> None:
        if self.objective in LENGTHS and self.second_objective is None:
            raise InputError("a liner problem's objective is cost, profit or co2, and not a length")
        super()._check_rules()

    def _check_ends(self) -> None:
        if self.hubs:
            raise InputError("a liner problem has no `hubs`: its services may call anywhere")

    def _check_columns(self) -> None:
        super()._check_columns()
        idle = tuple(f"{key!r} in `port_columns`" for key in _OWN_COLUMNS)
        self._set(notes=tuple(note for note in self.notes if not note.startswith(idle)))
        for key in _OWN_COLUMNS:
            for name, value in zip(self.ports, self.port_columns.get(key, ()), strict=False):
                if validation.is_stated(value):
                    validation.check_amounts({key: value}, name, unlimited=_OWN_COLUMNS)
                    if key == "handling_rate" and not value:
                        raise InputError(f"the handling_rate of {name} must be over 0")

    def _checked_cargo(self, cargo: Cargo) -> Cargo:
        cargo = super()._checked_cargo(cargo)
        if cargo.origin == cargo.destination:
            raise cargo.error("destination", f"goes from {cargo.origin} to the same port")
        if not cargo.quantity and any(amount for _, amount in cargo.others):
            raise cargo.error("quantity", "needs a quantity in the first measure, to be divided by")
        return cargo

    def _idle_values(self) -> Iterable[str]:
        yield from super()._idle_values()
        yield from ["windows at ports"] * self.has_windows
        for vessel in self.fleet:
            defaults = vessel._field_defaults
            stated = (key for key in IDLE_CLASS_FIELDS if getattr(vessel, key) != defaults[key])
            yield from (f"a class's {key}" for key in stated)

    def _checked_locks(self) -> tuple[Lock, ...]:
        return tuple(map(self.checked_lock, self.locks))

    def checked_lock(self, lock: Lock) -> Lock:
        """A lock keeps one service's rotation and class. Other services may share its ports."""
        if not isinstance(lock, Lock) or isinstance(lock.tour, str):
            raise InputError(f"{lock!r:.60} is not a Lock with a list of ports")
        if lock.made or lock.pin:
            raise InputError("a liner's lock keeps a whole `tour`, so it has no `made` or `pin`")
        for name in (name for name in lock.tour if name not in self.ports):
            hint = suggest(str(name), self.ports)
            raise InputError(f"a lock names {name!r}, which is not a port.{hint}")
        calls = rotation_of(map(self.ports.index, lock.tour))
        if len(calls) < 2:
            raise InputError("a locked service needs two ports in its `tour`")
        classes = [name for one in self.fleet for name in (one.name, one.kind) if name]
        if lock.vessel and lock.vessel not in classes:
            hint = suggest(lock.vessel, classes)
            raise InputError(f"{lock} names {lock.vessel!r}, which is not a vessel class.{hint}")
        return Lock(lock.vessel, tuple(self.ports[port] for port in calls))

    def keeps(self, route: Route, lock: Lock) -> bool:
        """Whether a route is a lock's service. It may begin at any of the calls."""
        names = tuple(self.ports[port] for port in route.calls)
        turns = (names[first:] + names[:first] for first in range(len(names)))
        return lock.suits(self.fleet[route.vessel_class]) and lock.tour in turns

    def is_required(self, cargo: Cargo) -> bool:
        """By default, cargo must be carried under `cost` without a `rejection_cost`."""
        return not super().may_reject if cargo.required is None else cargo.required

    @property
    def intervals(self) -> tuple[float, ...]:
        return tuple(dict.fromkeys((self.service_every, *self.also_every)))

    @cached_property
    def transfer_costs(self) -> Floats:
        return self.port_column("transshipment", 0)

    @cached_property
    def hours_a_move(self) -> Floats:
        """By port, the hours that loading or landing one unit adds to a call."""
        return 1 / self.port_column("handling_rate", math.inf)

    @cached_property
    def max_transits(self) -> Floats:
        return np.array([cargo.max_transit for cargo in self.cargoes], float)

    @cached_property
    def limits_transit(self) -> bool:
        return bool(np.isfinite(self.max_transits).any())

    @cached_property
    def margins(self) -> Floats:
        """By cargo, what a unit gains by being carried, before any change of ship."""
        rates = np.array([cargo.revenue or 0 for cargo in self.cargoes], float)
        handling = foundation_of(self).tariffs.handling[self.cargo_ports].sum(axis=1)
        gains: Floats = rates * (self.objective == "profit") + (self.rejection_cost or 0) - handling
        return gains

    @cached_property
    def bulks(self) -> Floats:
        """By cargo and measure, the capacity that one unit takes up."""
        bulks = self.amounts / np.where(self.amounts[:, :1], self.amounts[:, :1], 1)
        bulks[:, 0] = 1
        return bulks

    @cached_property
    def must_carry(self) -> Flags:
        return np.array(list(map(self.is_required, self.cargoes)))

    @cached_property
    def required(self) -> Flags:
        return np.zeros(len(self.ports), bool)  # It is cargo that is required, and never a call.

    @property
    def may_reject(self) -> bool:
        return super().may_reject or not self.must_carry.all()

    @property
    def max_tours(self) -> int:
        owned = sum(vessel.count for vessel in self.fleet)
        return int(min(self.vessels.max, owned, len(self.ports) ** 2))

    @cached_property
    def rules(self) -> frozenset[Rule]:
        return super().rules | {"transshipment"}


def rotation_of(stops: Iterable[int]) -> tuple[int, ...]:
    """A service's calls, from a list of stops that may end with the return to the first."""
    calls = tuple(stops)
    return calls[:-1] if len(calls) > 1 and calls[0] == calls[-1] else calls
