"""Small results, made without a search."""

import numpy as np
from deap.tools import Logbook

from mga.model.plan import Route
from mga.model.problem import Limits, PortNeeds, Problem, VesselClass
from mga.model.result import Result, RunRecord
from mga.trades import check

HOSTILE = ("Hub", "[bold]A[/]", "<script>$\\x{$", "=1+1", "東京\x1b[2J\u202e")


def line(ports=("Hub", "A", "B", "C", "D"), **rules):
    """A hub at x = 0, and ports at x = 1, 2, 10 and 11."""
    x = np.array([0.0, 1, 2, 10, 11])
    rules = {"positions": np.column_stack([x, 0 * x])} | rules
    return Problem(abs(x - x[:, None]), ports, name="line", **rules)


def freight():
    """The second tour takes 11 hours at sea and 3 in port, and burns 11 t."""
    vessel = VesselClass("Feeder", 2, 50, speed=2, fixed_cost=100, daily_cost=240, fuel_at_sea=24)
    needs = (PortNeeds(), *[PortNeeds(delivery=10, pickup=3, hours=1)] * 4)
    return line(fleet=(vessel,), needs=needs, fuel_price=500, objective="cost")


def cut_off(**rules):
    """The leg from B to C is forbidden."""
    problem = line(tour_length=Limits(max=30), **rules)
    problem.distances[2, 3] = np.inf
    return problem


def record(variant="", value=24.0, feasible=True):
    return RunRecord(variant, 0, value, feasible, 2, value, value, 10, 800, 700, 0.5, "stall")


def result_of(problem, tours=((1,), (2, 3, 4)), **fields):
    plan = check(problem, [t if isinstance(t, Route) else Route(tuple(t)) for t in tours])
    logbook = Logbook()
    for generation, factor in ((0, 2), (1, 1.4), (3, 1.1), (6, 1)):
        best = plan.value * factor
        logbook.record(gen=generation, offspring=80 * generation, best=best, feasible=factor < 2)
    fields = {"runs": (record(value=plan.value),), "logbook": logbook} | fields
    return Result(problem, plan, seed=7, seconds=0.5, **fields)
