"""Results of each kind that the page has a layout for, made without a search."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from mga.foundation.openings import Openings
from mga.model.plan import Route
from mga.model.problem import Limits, PortNeeds, Problem, VesselClass
from mga.model.result import OperatorRecord
from report.sample_results import HOSTILE, freight, line, record, result_of

LONG = "Llanfairpwllgwyngyllgogerychwyrndrobwllllantysiliogogogoch" * 2


def calendar(**rules):
    """From Monday 06:00. The second tour reaches C at 12:00, and waits there until 15:00."""
    windows = [None, None, Openings(((0, 1),)), Openings(((9, 11),), 24), None]
    dated = {"schedule_starts": datetime(2027, 1, 4, 6), "port_columns": {"openings": windows}}
    return replace(freight(), currency="EUR", cargo_unit="TEU", **dated | rules)


def services():
    """One ship carries 15 of the 20 boxes for C and D, at 100 each."""
    vessel = VesselClass("Feeder", 2, 15, speed=1, daily_cost=24, min_speed=0.5, max_speed=2)
    needs = (PortNeeds(), *[PortNeeds(delivery=10, pickup=3, hours=1)] * 4)
    money = {"objective": "profit", "rejection_cost": 2, "port_columns": {"revenue": [100] * 5}}
    return line(fleet=(vessel,), needs=needs, service_every=24, currency="USD", **money)


def front():
    problem = line(objective=("total", "longest"), positions=None)
    problem.distances[0, 3] = problem.distances[3, 0] = 5
    plans = tuple(result_of(problem, tours).plan for tours in ([(1, 2, 4, 3)], [(1, 2), (3, 4)]))
    run = replace(record(), operators=(OperatorRecord("flip", 400, 10, 0.25),))
    return result_of(problem, [(1, 2, 4, 3)], front=plans, runs=(run, run))


def hostile():
    names = (*HOSTILE[:3], LONG, "Port of " * 20 + HOSTILE[4])
    vessel = freight().fleet[0]._replace(name=LONG, capacity=25)
    problem = calendar(ports=names, name=LONG, fleet=(vessel,), max_round_trip=10)
    return result_of(problem, [(4, 3, 2)], notes=(LONG,), scenario={"hub": LONG})


def hubs_and_trips():
    problem = replace(freight(), hubs=2, trips=2)
    return result_of(problem, [Route((0, 2, 1, 3, 0)), Route((1, 4, 1))])


def crowded(size=70):
    rng = np.random.default_rng(1)
    positions = rng.uniform(0, 900, (size, 2))
    positions[0] = 450
    x, y = (positions - 450).T
    needs = [PortNeeds(*rng.integers(9, 60, 2).tolist(), hours=6) for _ in range(size)]
    problem = Problem(
        np.hypot(x - x[:, None], y - y[:, None]),
        tuple(f"Harbour {port}" for port in range(size)),
        positions=positions,
        needs=tuple(needs),
        fleet=(VesselClass("Feeder", capacity=900, speed=14, daily_cost=9000, fuel_at_sea=20),),
        tour_length=Limits(max=9000),
        fuel_price=600,
    )
    return result_of(problem, np.array_split(np.argsort(np.arctan2(y, x)[1:]) + 1, size // 16))


SAMPLES = {
    "plain": lambda: result_of(line()),
    "calendar": lambda: result_of(calendar()),
    "hubs": hubs_and_trips,
    "hostile": hostile,
    "crowded": crowded,
    "services": lambda: result_of(services(), [(3, 4)]),
    "front": front,
}
