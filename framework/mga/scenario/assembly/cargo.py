"""Reading a table of cargo between pairs of ports, and turning it into deliveries and pickups."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mga.errors import InputError, some_of, suggest
from mga.foundation.cargo import Cargo
from mga.model import wording
from mga.model.lots import DELIVERY, DIRECTIONS, NOT_WEIGHED, PICKUP, Consignment
from mga.readers.columns import Columns, find_columns
from mga.readers.contents import Contents
from mga.readers.names import clean_name, name_key, places_by_key
from mga.readers.source import Source
from mga.readers.vocabulary import CARGO_HEADINGS
from mga.scenario.assembly.matching import named_like
from mga.scenario.settings.problem import ProblemSettings

_ENDS = ("origin", "destination")
_NEEDED = (*_ENDS, "quantity")


def read_flows(source: Source) -> list[Cargo]:
    with source.being_read():
        columns = find_columns(source, CARGO_HEADINGS, lambda found: {*_NEEDED} <= {*found})
        if columns is None:
            cause = "a cargo table needs the headings origin, destination and quantity"
            raise source.unrecognised(cause)
        return _flows_under(columns.by_measure("quantity"))


def _flows_under(columns: Columns) -> list[Cargo]:
    source = columns.source
    flows: list[Cargo] = []
    for row in columns.rows():
        origin, destination = (clean_name(columns.cell(row, end)) for end in _ENDS)
        owner = f"{origin} to {destination}"
        quantity = columns.quantity(row, "quantity", owner)
        if not origin or not destination or math.isnan(quantity):
            empty = "origin" if not origin else "quantity" if destination else "destination"
            raise columns.error("cargo needs an origin, a destination and a quantity", row, empty)
        if name_key(origin) == name_key(destination):
            raise columns.error(f"cargo goes from {origin} to the same port", row, "destination")
        others = tuple(
            (
                field[len("quantity (") : -1],
                float(np.nan_to_num(columns.quantity(row, field, owner))),
            )
            for field in columns.places
            if field.startswith("quantity (")
        )
        revenue = columns.quantity(row, "revenue", owner)
        rate = None if math.isnan(revenue) else revenue
        flows.append(Cargo(origin, destination, quantity, rate, others, len(flows) + 1))
    if not flows:
        raise source.error("has no cargo")
    return flows


def ports_of(flows: Sequence[Cargo]) -> list[str]:
    """The ports that send or receive cargo. The busiest comes first, since it is the likely hub."""
    names: dict[str, str] = {}
    turnover: dict[str, float] = {}
    for origin, destination, quantity, *_ in flows:
        for name in (origin, destination):
            names.setdefault(key := name_key(name), name)
            turnover[key] = turnover.get(key, 0) + quantity
    return [names[key] for key in sorted(names, key=lambda key: -turnover[key])]


def with_flows(
    ports: Contents,
    flows: Sequence[Cargo],
    settings: ProblemSettings,
    notes: list[str],
    unit: str = "",
) -> Contents:
    """Add the cargo to the ports, as a pickup at its origin and a delivery at its destination.

    A feeder carries all cargo to or from a hub, so cargo between two other ports changes ship.
    """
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
    measures, hubs = ["", *(f" ({name})" for name, _ in flows[0].others)], len(ports.hubs)
    # The axes are direction, port and measure.
    amounts = np.zeros((2, len(ports.names), len(measures)))
    consignments: list[list[Consignment]] = [[] for _ in ports.names]
    transshipped = between_hubs = 0.0
    for flow in flows:
        origin, destination = (places.get(name_key(end), -1) for end in flow[:2])
        rate = math.nan if flow.revenue is None else flow.revenue
        if is_planned := min(origin, destination) >= 0:
            flow = flow._replace(origin=ports.names[origin], destination=ports.names[destination])
        is_between_hubs = is_planned and max(origin, destination) < hubs
        changes_ship = min(origin, destination) >= hubs
        between_hubs += flow.quantity * is_between_hubs
        transshipped += flow.quantity * changes_ship
        if not is_planned or is_between_hubs or (changes_ship and "profit" in settings.objectives):
            consignments[0].append(Consignment(NOT_WEIGHED, "", flow.quantity, rate, flow))
            continue
        for port, way, other in ((origin, PICKUP, destination), (destination, DELIVERY, origin)):
            if port >= hubs:
                # With several hubs, `with_transshipment_hubs` later chooses where to change ship.
                hub = ports.names[other] if other < hubs else "" if hubs > 1 else ports.names[0]
                amounts[way, port] += flow.quantity, *(amount for _, amount in flow.others)
                consignments[port].append(Consignment(way, hub, flow.quantity, rate, flow))
    if transshipped:
        fate = "goes by way of the hub" if hubs == 1 else "goes by way of the hub nearest its path"
        if "profit" in settings.objectives:
            fate = "would change ship at the hub, so it is left out of the plan and of the profit"
        notes.append(
            f"a cargo of {wording.quantity(transshipped, unit)} between other ports {fate}. "
            "With `trade: liner` it may change ship anywhere, and with `trade: tramp` "
            "ships carry it straight from port to port"
        )
    if between_hubs:
        notes.append(
            f"a cargo of {wording.quantity(between_hubs, unit)} between hubs is not planned"
        )
    cargo = {
        need + measure: amounts[way, :, at]
        for way, need in enumerate(DIRECTIONS)
        for at, measure in enumerate(measures)
    }
    needs = {**ports.needs, **{need: cargo.pop(need) for need in DIRECTIONS}}
    others = {key: own.tolist() for key, own in cargo.items()} | {"consignments": consignments}
    return replace(ports, needs=needs, columns={**ports.columns, **others})
