"""PyVRP and VROOM on a tramp problem like Li and Lim's: one class, from and to one port.

Both work in whole numbers, so times are scaled up and rounded against the plan.
"""

from datetime import timedelta

import numpy as np
import pyvrp
import vroom
from pyvrp.stop import MaxRuntime

from mga import Route, TrampProblem

LACKS = {"vessel-classes"}
_SCALE = 1000

# The cases of Hemmati et al. have no solution files. The first five values are proved optima, and
# the others are the best that a trial of ruin and recreate found in 60 s.
BEST_SEEN = {
    "SHORTSEA_MUN_C7_V3_HE_1": 1_476_444,
    "SHORTSEA_MUN_C18_V5_HE_1": 2_374_420,
    "DEEPSEA_MUN_C22_V6_HE_1": 41_176_718,
    "DEEPSEA_FUN_C25_V7_HE_1": 22_773_158,
    "SHORTSEA_FUN_C35_V13_HE_1": 2_986_667,
    "SHORTSEA_MUN_C35_V7_HE_1": 4_893_734,
    "DEEPSEA_MUN_C60_V13_HE_1": 80_649_895,
    "SHORTSEA_MUN_C80_V20_HE_1": 10_298_143,
    "SHORTSEA_FUN_C100_V50_HE_1": 13_800_897,
    "SHORTSEA_MUN_C130_V40_HE_1": 16_387_325,
    "Call_300_Vehicle_90": 35_428_184,
}


def _whole(values: object) -> np.ndarray:
    return np.ceil(np.asarray(values) * _SCALE - 1e-6).astype(np.int64)


def _work(problem: TrampProblem, activity: int) -> list[int]:
    """An activity's port, the two ends of its window, and its duration."""
    hours = problem.handling_hours[0, abs(activity) - 1, int(activity < 0)]
    return [problem.port_of(activity), *_whole([*problem.window_of(activity), hours]).tolist()]


def solve_with_pyvrp(problem: TrampProblem, seconds: float, seed: int) -> list[Route]:
    (vessel,), table, shipments = problem.fleet, _whole(problem.distances), []
    for cargo in problem.cargoes:
        load, discharge = _work(problem, cargo.number), _work(problem, -cargo.number)
        amount = [int(_whole(cargo.quantity))]  # Its penalties suit loads on the scale of lengths.
        shipments.append(pyvrp.Shipment(load[0], discharge[0], *load[1:], *discharge[1:], amount))
    vehicles = pyvrp.VehicleType(
        num_available=int(vessel.count),
        capacity=[int(_whole(vessel.capacity))],
        fixed_cost=int(_whole(vessel.fixed_cost)),
        tw_late=int(_whole(vessel.available_until)),
    )
    locations = [pyvrp.Location(x, y) for x, y in problem.positions]
    depot = pyvrp.Depot(location=problem.start_of(vessel))
    data = pyvrp.ProblemData(locations, [], [depot], [vehicles], [table], [table], [], shipments)
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return [
        Route(
            tuple(
                (one.idx + 1) * (1 if one.is_pickup() else -1) for one in route if one.is_shipment()
            )
        )
        for route in best.routes()
    ]


def solve_with_vroom(problem: TrampProblem, seconds: float, seed: int) -> list[Route]:
    """Its widest search, on one thread. It takes no seed."""
    (vessel,), model = problem.fleet, vroom.Input()
    model.set_durations_matrix("car", _whole(problem.distances).astype(np.uint32))
    home, costs = problem.start_of(vessel), vroom.VehicleCosts(fixed=int(_whole(vessel.fixed_cost)))
    hours = vroom.TimeWindow(0, int(_whole(vessel.available_until)))
    for number in range(int(vessel.count)):
        terms = {"capacity": [int(vessel.capacity)], "time_window": hours, "costs": costs}
        model.add_vehicle(vroom.Vehicle(number, start=home, end=home, **terms))
    for cargo in problem.cargoes:
        steps = [
            vroom.ShipmentStep(
                cargo.number, port, default_service=stay, time_windows=[vroom.TimeWindow(*window)]
            )
            for port, *window, stay in (_work(problem, cargo.number), _work(problem, -cargo.number))
        ]
        model.add_shipment(*steps, amount=vroom.Amount([int(cargo.quantity)]))
    stops = model.solve(
        exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds)
    ).routes
    stops = stops[stops["type"].isin(["pickup", "delivery"])]
    return [
        Route(
            tuple(
                int(number) * (1 if kind == "pickup" else -1)
                for number, kind in zip(own["id"], own["type"], strict=True)
            )
        )
        for _, own in stops.groupby("vehicle_id")
    ]
