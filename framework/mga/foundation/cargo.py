"""Cargo: what is to go from one port to another, and how much of it a plan carries."""

from collections.abc import Sequence
from typing import NamedTuple


class Cargo(NamedTuple):
    """A row of a cargo table, or a port's own delivery or pickup. An empty end is any hub."""

    origin: str
    destination: str
    quantity: float
    revenue: float | None = None  # for each unit; by default, the rate of the port of call
    others: tuple[tuple[str, float], ...] = ()  # its amounts in further measures, by their names
    number: int = 0  # its place in its table, from 1


class Shipment(NamedTuple):
    """What a plan does with one cargo."""

    cargo: Cargo
    carried: float
    left: float
    is_weighed: bool = True  # False if the model has no way to carry it, so that no plan could


class CargoBalance(NamedTuple):
    """What is carried and what is left add up to the total. What is not weighed is left."""

    total: float
    carried: float
    left: float
    not_weighed: float


def balance_of(shipments: Sequence[Shipment]) -> CargoBalance:
    carried, left = sum(one.carried for one in shipments), sum(one.left for one in shipments)
    not_weighed = sum(one.left for one in shipments if not one.is_weighed)
    return CargoBalance(carried + left, carried, left, not_weighed)
