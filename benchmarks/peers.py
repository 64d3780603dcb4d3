"""PyVRP, HGS-CVRP and OR-Tools on an mga problem. mga's checker measures the routes of each.

All work in whole numbers. Lengths and times are scaled up and rounded against the plan, so what a
peer calls feasible is feasible.
"""

import math
from pathlib import Path
from typing import get_args

import hygese
import numpy as np
import pyvrp
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from pyvrp.stop import MaxRuntime

from mga import Problem, Route
from mga.plugin import Rule

_WIDER = {"several-hubs", "open-ends", "optional-calls", "trips", "tour-rules"}
PYVRP_LACKS = {"min-length", "min-vessels", "calls-per-tour", "longest", "forbidden-legs", *_WIDER}
ORTOOLS_LACKS = {"cargo", "time", "draft", "vessel-classes", "calls-per-tour", "forbidden-legs"}
ORTOOLS_LACKS |= _WIDER
HGS_LACKS = set(get_args(Rule)) - {"cargo"}


def _scale(problem: Problem) -> float:
    """1 for whole distances and 10 for tenths; else a power of ten that keeps five digits."""
    for scale in (1, 10):
        scaled = problem.distances * scale
        if np.allclose(scaled, scaled.round(), rtol=0, atol=1e-9):
            return scale
    return 10.0 ** (5 - math.ceil(math.log10(problem.distances.max())))


def _up(values: np.ndarray | float) -> np.ndarray:
    return np.ceil(np.asarray(values) - 1e-6).astype(np.int64)


def _down(limit: float) -> int:
    return int(min(limit + 1e-6, 2**44))


def solve_with_pyvrp(problem: Problem, seconds: float, seed: int) -> list[Route]:
    result = pyvrp.solve(_pyvrp_data(problem), MaxRuntime(seconds), seed=seed, collect_stats=False)
    return [
        Route(tuple(stop.idx + 1 for stop in route if stop.is_client()), route.vehicle_type())
        for route in result.best.routes()
    ]


def solve_with_hgs(problem: Problem, seconds: float, seed: int) -> list[Route]:
    """Vidal's HGS-CVRP. It needs the positions too, or it goes without SWAP*."""
    data = {
        "x_coordinates": problem.positions[:, 0],
        "y_coordinates": problem.positions[:, 1],
        "distance_matrix": problem.distances,
        "demands": [port.delivery for port in problem.needs],
        "vehicle_capacity": problem.fleet[0].capacity,
        "depot": 0,
    }
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=seconds, seed=seed), verbose=False)
    return [Route(tuple(calls)) for calls in solver.solve_cvrp(data, rounding=False).routes]


def pyvrp_on_file(file: Path, rounding: str, seconds: float, seed: int) -> float:
    """The value of its plan, or infinity for one that breaks a rule."""
    data = pyvrp.read(file, rounding)
    if data.num_profiles > 1:  # it reads a barred leg as 2**44, and then never returns
        lengths, hours = data.distance_matrices(), data.duration_matrices()
        data = data.replace(
            distance_matrices=[np.minimum(table, 10**7) for table in lengths],
            duration_matrices=[np.minimum(table, 10**7) for table in hours],
        )
    result = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False)
    return result.cost() / {"round": 1, "dimacs": 10, "exact": 1000}[rounding]


def _pyvrp_data(problem: Problem) -> pyvrp.ProblemData:
    """Each vessel class has a profile of its own, for its speed and its draft.

    Under the cost objective a leg's "distance" is its cost with the call that it leaves. That is
    exact unless vessels wait for windows, which none of the cases with costs has.
    """
    scale, by_cost = _scale(problem), problem.objective == "cost"
    ticks = 10 if by_cost else scale  # to the hour
    hub, *ports = problem.needs
    # PyVRP's penalties suit loads that are on the scale of the distances.
    per_unit = 1 if all(float(p.delivery + p.pickup).is_integer() for p in ports) else 1000
    per_unit *= 100 if by_cost else int(scale)
    clients = [
        pyvrp.Client(
            location=number,
            delivery=[int(_up(port.delivery * per_unit))],
            pickup=[int(_up(port.pickup * per_unit))],
            service_duration=int(_up(port.hours * ticks)) if problem.timed else 0,
            tw_early=int(_up(port.earliest * ticks)),
            tw_late=_down(port.latest * ticks),
        )
        for number, port in enumerate(ports, 1)
    ]
    lengths, durations, types = [], [], []
    for profile, vessel in enumerate(problem.fleet):
        hours = problem.distances / vessel.speed if problem.timed else 0 * problem.distances
        hourly = (vessel.daily_cost + problem.fuel_price * vessel.fuel_in_port) / 24
        at_sea = problem.fuel_price * (vessel.fuel_at_sea - vessel.fuel_in_port) / 24
        stays = np.array([[port.hours] for port in problem.needs])
        costs = hours * (at_sea + hourly) + stays * hourly
        table = _up(costs if by_cost else problem.distances * scale)
        shallow = [port.draft < vessel.draft for port in problem.needs]
        table[:, shallow] = 1000 * table.max()
        np.fill_diagonal(table, 0)
        lengths.append(table)
        durations.append(_up(hours * ticks))
        longest = problem.tour_length.within(vessel.tour_length).max
        types.append(
            pyvrp.VehicleType(
                num_available=int(min(vessel.count, problem.max_tours)),
                capacity=[_down(vessel.capacity * per_unit)],
                fixed_cost=round(vessel.fixed_cost) if by_cost else 0,
                max_distance=_down(math.inf if by_cost else longest * scale),
                shift_duration=_down(problem.max_round_trip * ticks),
                tw_early=int(_up(hub.earliest * ticks)),
                tw_late=_down(hub.latest * ticks),
                profile=profile,
            )
        )
    places = problem.positions if problem.positions is not None else np.zeros((len(ports) + 1, 2))
    depot = pyvrp.Depot(location=0, service_duration=int(_up(hub.hours * ticks)))
    locations = [pyvrp.Location(x, y) for x, y in places]
    return pyvrp.ProblemData(locations, clients, [depot], types, lengths, durations)


def _even_tours(problem: Problem) -> list[list[int]]:
    """The nearest-neighbour tour, cut into a stretch of equal length for each vessel.

    Left to itself OR-Tools starts with all ports in one tour, and spends its time sharing them out.
    """
    path, left = [0], set(range(1, len(problem.ports)))
    while left:
        path.append(min(left, key=problem.distances[path[-1]].__getitem__))
        left.remove(path[-1])
    sailed = problem.distances[path[:-1], path[1:]].cumsum()
    cuts = sailed.searchsorted(np.linspace(0, sailed[-1], problem.max_tours + 1)[1:-1])
    return [calls.tolist() for calls in np.split(np.array(path[1:]), cuts)]


def solve_with_ortools(problem: Problem, seconds: float, seed: int) -> list[Route]:
    """Guided local search, which takes no seed. What it cannot start from is a soft bound."""
    scale = _scale(problem)
    manager = pywrapcp.RoutingIndexManager(len(problem.ports), problem.max_tours, 0)
    model = pywrapcp.RoutingModel(manager)
    table = _up(problem.distances * scale)
    legs = model.RegisterTransitMatrix(table.tolist())
    model.SetArcCostEvaluatorOfAllVehicles(legs)
    model.AddDimension(legs, 0, _down(problem.tour_length.max * scale), True, "length")
    model.AddConstantDimension(1, len(problem.ports) + 1, True, "legs")
    length, count = model.GetDimensionOrDie("length"), model.GetDimensionOrDie("legs")
    if problem.objective == "longest":
        length.SetGlobalSpanCostCoefficient(10)
    for vessel in range(problem.max_tours):
        if problem.tour_length.min:
            # Each leg is rounded up by less than 1, which the margin makes up for.
            least = (
                int(_up(problem.tour_length.min * scale)) + len(problem.ports) // problem.max_tours
            )
            length.SetCumulVarSoftLowerBound(model.End(vessel), least, 100)
        if vessel < problem.vessels.min:
            model.SetVehicleUsedWhenEmpty(True, vessel)
            dear = int(100 * problem.distances.max() * scale)
            count.SetCumulVarSoftLowerBound(model.End(vessel), 2, dear)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    metaheuristics = routing_enums_pb2.LocalSearchMetaheuristic
    settings.local_search_metaheuristic = metaheuristics.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    if problem.objective == "longest":
        tours = _even_tours(problem)
        # No better plan has a longer tour than these, and the bound prunes most moves.
        longest = max(int(table[[0, *calls], [*calls, 0]].sum()) for calls in tours)
        for vessel in range(problem.max_tours):
            length.CumulVar(model.End(vessel)).SetMax(longest)
        model.CloseModelWithParameters(settings)
        start = model.ReadAssignmentFromRoutes(tours, True)
        solution = model.SolveFromAssignmentWithParameters(start, settings)
    else:
        solution = model.SolveWithParameters(settings)
    routes = []
    for vessel in range(problem.max_tours if solution else 0):
        calls, index = [], solution.Value(model.NextVar(model.Start(vessel)))
        while not model.IsEnd(index):
            calls.append(manager.IndexToNode(index))
            index = solution.Value(model.NextVar(index))
        routes.append(Route(tuple(calls)))
    return routes
