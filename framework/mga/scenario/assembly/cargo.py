"""Cargo between pairs of ports."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mga.errors import InputError, some_of, suggest
from mga.model.lots import DELIVERY, PICKUP, Consignment
from mga.readers.columns import Columns, find_columns
from mga.readers.contents import Contents
from mga.readers.names import clean_name, name_key, places_by_key
from mga.readers.source import Source
from mga.readers.vocabulary import CARGO_HEADINGS
from mga.scenario.assembly.matching import named_like
from mga.scenario.settings.problem import ProblemSettings

_ENDS = ("origin", "destination")
_NEEDED = (*_ENDS, "quantity")


class Flow(NamedTuple):
    origin: str
    destination: str
    quantity: float
    others: Mapping[str, float]  # by measure, as " (tonnes)"
    revenue: float  # for each unit, or NaN


def read_flows(source: Source) -> list[Flow]:
    with source.being_read():
        columns = find_columns(source, CARGO_HEADINGS, lambda found: {*_NEEDED} <= {*found})
        if columns is None:
            cause = "a cargo table needs the headings origin, destination and quantity"
            raise source.unrecognised(cause)
        return _flows_under(columns.by_measure("quantity"))


def _flows_under(columns: Columns) -> list[Flow]:
    source = columns.source
    flows = []
    for row in columns.rows():
        origin, destination = (clean_name(columns.cell(row, end)) for end in _ENDS)
        owner = f"{origin} to {destination}"
        quantity = columns.quantity(row, "quantity", owner)
        if not origin or not destination or math.isnan(quantity):
            empty = "origin" if not origin else "quantity" if destination else "destination"
            raise columns.error("cargo needs an origin, a destination and a quantity", row, empty)
        if name_key(origin) == name_key(destination):
            raise columns.error(f"cargo goes from {origin} to the same port", row, "destination")
        others = {
            field.removeprefix("quantity"): columns.quantity(row, field, owner)
            for field in columns.places
            if field.startswith("quantity (")
        }
        revenue = columns.quantity(row, "revenue", owner)
        flows.append(Flow(origin, destination, quantity, others, revenue))
    if not flows:
        raise source.error("has no cargo")
    return flows


def ports_of(flows: Sequence[Flow]) -> list[str]:
    """The ports that send or receive, the busiest first, since that is the likely hub."""
    names: dict[str, str] = {}
    turnover: dict[str, float] = {}
    for origin, destination, quantity, *_ in flows:
        for name in (origin, destination):
            names.setdefault(key := name_key(name), name)
            turnover[key] = turnover.get(key, 0) + quantity
    return [names[key] for key in sorted(names, key=lambda key: -turnover[key])]


def with_flows(
    ports: Contents, flows: Sequence[Flow], settings: ProblemSettings, notes: list[str]
) -> Contents:
    """All cargo passes through the hub: it is picked up at its origin, and delivered later."""
    listed = sorted(ports.needs.keys() & {"delivery", "pickup"})
    if need := next((need for need in listed if not np.isnan(ports.needs[need]).all()), None):
        raise InputError(
            f"cargo is stated twice: in `cargo`, and under {ports.headings.get(need, need)!r} in "
            "the port list. Keep one; `columns` can ignore a column"
        )
    names = ports_of(flows)
    places = places_by_key(named_like(ports, names).names)
    if absent := [name for name in names if name_key(name) not in places]:
        hint = suggest(absent[0], ports.names) if len(absent) == 1 else ""
        notes.append(f"cargo is left out for ports that are not planned: {some_of(absent)}.{hint}")
    measures, hubs = ["", *flows[0].others], len(ports.hubs)
    delivery, pickup = np.zeros((2, len(ports.names), len(measures)))
    consignments: list[list[Consignment]] = [[] for _ in ports.names]
    transshipped = between_hubs = 0.0
    for flow in flows:
        origin, destination = (places.get(name_key(end)) for end in flow[:2])
        if origin is None or destination is None:
            continue
        between_hubs += flow.quantity * (max(origin, destination) < hubs)
        if min(origin, destination) >= hubs:
            transshipped += flow.quantity
            if settings.objective == "profit":
                continue
        amounts = np.nan_to_num([flow.quantity, *flow.others.values()])
        pickup[origin] += amounts
        delivery[destination] += amounts
        for port, direction, other in (
            (origin, PICKUP, destination),
            (destination, DELIVERY, origin),
        ):
            hub = ports.names[other] if hubs > 1 and other < hubs else ""
            consignments[port].append(Consignment(direction, hub, flow.quantity, flow.revenue))
    delivery[:hubs] = pickup[:hubs] = 0
    if transshipped:
        fate = "goes by way of the hub"
        if settings.objective == "profit":
            fate = "would change ship at the hub, so it is left out of the plan and of the profit"
        notes.append(f"a cargo of {transshipped:g} between other ports {fate}")
    if between_hubs:
        notes.append(f"a cargo of {between_hubs:g} between hubs is not planned")
    if hubs > 1 and not settings.decides_quantities:
        notes.append(
            "a port's cargo goes through whichever hub serves it, whatever hub `cargo` names. "
            "To tie a port to a hub, give it `classes` that start there"
        )
    cargo = {
        need + measure: amounts[:, at]
        for need, amounts in (("delivery", delivery), ("pickup", pickup))
        for at, measure in enumerate(measures)
    }
    needs = {**ports.needs, **{need: cargo.pop(need) for need in ("delivery", "pickup")}}
    others = {key: amounts.tolist() for key, amounts in cargo.items()}
    others |= {"consignments": consignments} if settings.decides_quantities else {}
    return replace(ports, needs=needs, columns={**ports.columns, **others})
