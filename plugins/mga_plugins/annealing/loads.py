"""The loads of a row of stops. If cargo goes both ways, the peak depends on the order of calls."""

import numpy as np

from mga.plugin import LOAD, Record, Records, inlined
from mga_plugins.annealing.rows import Rows


@inlined
def hold_of(rows: Rows, tour: Record, hub: Record) -> Record:
    """The record with the loads of the trip that starts at this stop."""
    if rows.trips is not None:
        return hub
    return tour


@inlined
def update_peaks(rows: Rows, hold: Record, stops: Records) -> None:
    """Work out the greatest load before and after each leg of a trip, whose stops these are."""
    if rows.pickups is not None:
        deliveries = 0.0
        for place in range(1, hold.calls + 1):
            deliveries += rows.cargo[stops[np.uint64(place)].port]
        load = peak = stops[0].peak_before = stops[0].peak_after = deliveries
        for place in range(1, hold.calls + 1):
            stop = stops[np.uint64(place)]
            load += rows.pickups[stop.port] - rows.cargo[stop.port]
            peak = max(peak, load)
            stop.peak_before, stop.peak_after = peak, load
        hold.load, hold.deliveries, hold.pickups = peak, deliveries, load
        for place in range(hold.calls - 1, -1, -1):
            stop = stops[np.uint64(place)]
            load = stop.peak_after = max(load, stop.peak_after)


@inlined
def least_load_with(rows: Rows, hold: Record, port: int) -> float:
    """The least that a trip's peak load can be with one more call, wherever that is made."""
    if rows.pickups is not None:
        outward = hold.deliveries + rows.cargo[np.uint64(port)]
        return float(max(hold.load, outward, hold.pickups + rows.pickups[np.uint64(port)]))
    return float(hold.load + rows.cargo[np.uint64(port)])


@inlined
def price_of_peak(rows: Rows, vessel: Record, hold: Record, port: int, before: Record) -> float:
    """The penalty for the load beyond `least_load_with`, if the call follows this stop."""
    if rows.pickups is not None:
        delivering = before.peak_before + rows.cargo[np.uint64(port)]
        peak = max(delivering, before.peak_after + rows.pickups[np.uint64(port)])
        paid_for = max(least_load_with(rows, hold, port), vessel.trip_capacity)
        return float(rows.totals.rates[LOAD] * max(peak - paid_for, 0.0))
    return 0.0
