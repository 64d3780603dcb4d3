"""The loads of a row of stops. If cargo goes both ways, the peak depends on the order of calls."""

import numpy as np

from mga.plugin import LOAD, Record, inlined
from mga_plugins.annealing.rows import Rows, vessel_of


@inlined
def update_peaks(rows: Rows, tour: int) -> None:
    """After a change, work out the greatest load before and after each leg."""
    if rows.pickups is not None:
        record, stops = rows.tours[np.uint64(tour)], rows.stops[np.uint64(tour)]
        deliveries = 0.0
        for place in range(1, record.calls + 1):
            deliveries += rows.cargo[stops[np.uint64(place)].port]
        load = peak = stops[0].peak_before = stops[0].peak_after = deliveries
        for place in range(1, record.calls + 1):
            stop = stops[np.uint64(place)]
            load += rows.pickups[stop.port] - rows.cargo[stop.port]
            peak = max(peak, load)
            stop.peak_before, stop.peak_after = peak, load
        record.load, record.deliveries, record.pickups = peak, deliveries, load
        for place in range(record.calls - 1, -1, -1):
            stop = stops[np.uint64(place)]
            load = stop.peak_after = max(load, stop.peak_after)


@inlined
def least_load_with(rows: Rows, tour: Record, port: int) -> float:
    """The least that a tour's peak load can be with one more call, wherever that is made."""
    if rows.pickups is not None:
        outward = tour.deliveries + rows.cargo[np.uint64(port)]
        return float(max(tour.load, outward, tour.pickups + rows.pickups[np.uint64(port)]))
    return float(tour.load + rows.cargo[np.uint64(port)])


@inlined
def price_of_peak(rows: Rows, tour: Record, port: int, before: Record) -> float:
    """The penalty for the load beyond `least_load_with`, if the call follows this stop."""
    if rows.pickups is not None:
        delivering = before.peak_before + rows.cargo[np.uint64(port)]
        peak = max(delivering, before.peak_after + rows.pickups[np.uint64(port)])
        paid_for = max(least_load_with(rows, tour, port), vessel_of(rows, tour).trip_capacity)
        return float(rows.totals.rates[LOAD] * max(peak - paid_for, 0.0))
    return 0.0
