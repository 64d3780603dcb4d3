"""Cargo: what is to go from one port to another, and how much of it a plan carries."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mga.errors import InputError
from mga.foundation.limits import Limits


class Cargo(NamedTuple):
    """A row of a cargo table, or a port's own delivery or pickup.

    An empty `origin` or `destination` stands for any hub.
    """

    origin: str
    destination: str
    quantity: float
    revenue: float | None = None  # per unit; if None, the rate of the port of call applies
    others: tuple[tuple[str, float], ...] = ()  # (measure, amount) for each further measure
    number: int = 0  # its row in the cargo table, from 1; 0 if it is from no table
    name: str = ""
    # Most of the rest is for tramp ships. Times are in hours from the start of the schedule.
    load_window: Limits = Limits()  # within which loading must begin: the laycan
    discharge_window: Limits = Limits()
    load_hours: float = 0  # on top of the port's own hours for a call
    discharge_hours: float = 0
    lump_sum: float = 0  # freight for the whole cargo, on top of `revenue`
    required: bool | None = None  # by default it is, unless the objective is profit
    spot_cost: float | None = None  # of leaving it to another's ship, which makes it optional
    classes: tuple[str, ...] | None = None  # the classes or ships that may take it; None for all
    aboard: str = ""  # the ship that has already loaded it
    max_transit: float = math.inf  # on a liner: the most hours from origin to destination
    late_cost: float | None = None  # for each hour, which makes both windows soft
    cells: tuple[tuple[str, str], ...] = ()  # (field, where a file states it), for messages

    @property
    def freight(self) -> float:
        return self.quantity * (self.revenue or 0) + self.lump_sum

    @property
    def title(self) -> str:
        return f"cargo {self.name} from {self.origin} to {self.destination}"

    def error(self, field: str, fault: str) -> InputError:
        return InputError(f"cargo {self.name} {fault}", dict(self.cells).get(field))


class Shipment(NamedTuple):
    """How much of one cargo a plan carries, and how much it leaves behind."""

    cargo: Cargo
    carried: float
    left: float
    is_weighed: bool = True  # False if the model cannot carry it at all, as between two hubs


class CargoBalance(NamedTuple):
    """A plan's cargo in sum: `carried` + `left` = `total`."""

    total: float
    carried: float
    left: float
    not_weighed: float  # the part of `left` that the model cannot carry at all


def balance_of(shipments: Sequence[Shipment]) -> CargoBalance:
    carried, left = sum(one.carried for one in shipments), sum(one.left for one in shipments)
    not_weighed = sum(one.left for one in shipments if not one.is_weighed)
    return CargoBalance(carried + left, carried, left, not_weighed)
