"""What explains a checked network: why cargo stays ashore, and what more room would earn."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from mga.foundation.limits import Floats
from mga.liner.flows import FlowProgram, Path, ServiceGraph
from mga.liner.measuring import Timetable, traffic_of
from mga.liner.problem import LinerProblem
from mga.model.plan import Plan, decided
from mga.model.problem import once_for_each_problem
from mga.model.wording import number, quantity

_MOST_LEGS = 12  # Each takes the linear program one more solution.


class Why(NamedTuple):
    kind: str  # not called at, no path, too slow, does not pay, no room, or not loaded
    words: str


class FullLeg(NamedTuple):
    """The leg that leaves a call of a service. Both are positions, from 0."""

    tour: int
    call: int
    load: float  # in each period, as is the next
    capacity: float
    worth: float | None  # what one more unit of room would earn; None if cargo lacks required room


class Analysis(NamedTuple):
    reasons: dict[int, Why]  # by the number of each cargo of which some is left
    fullest: list[FullLeg]


@once_for_each_problem
def _last_analysis(problem: LinerProblem) -> list[tuple[Plan, Analysis]]:
    return []


def analysis_of(problem: LinerProblem, plan: Plan) -> Analysis:
    """Several outputs show this, so the last plan's is remembered."""
    remembered = _last_analysis(problem)
    for known, analysis in remembered:
        if known is plan:
            return analysis
    traffic = traffic_of(problem, [decided(tour.route) for tour in plan.tours], plan.flows)
    aboard = np.concatenate(
        [np.zeros((0, problem.bulks.shape[1])), *(one.aboard for one in traffic)]
    )
    program = FlowProgram(ServiceGraph(problem, plan.tours))
    is_full = (program.rooms - 1e-6 < aboard.T).any(axis=0)
    analysis = Analysis(_reasons(problem, plan, is_full), _fullest(program, plan, aboard[:, 0]))
    remembered[:] = [(plan, analysis)]
    return analysis


def _reasons(problem: LinerProblem, plan: Plan, is_full: Floats) -> dict[int, Why]:
    left = [one.cargo.number - 1 for one in plan.shipments if one.left]
    network, unlimited = ServiceGraph(problem, plan.tours), np.full(len(problem.cargoes), 1e99)

    def cheapest(tolls: Floats, most_hours: Floats) -> dict[int, Path]:
        network.graph.tolls[:], by_origin = network.barred + tolls, defaultdict(list)
        for cargo in left:
            by_origin[problem.cargo_ports[cargo, 0]].append(cargo)
        found = (network.cheapest_paths(own, unlimited, most_hours) for own in by_origin.values())
        return {path.cargo: path for paths in found for path in paths}

    in_time = cheapest(0 * is_full, problem.max_transits)
    with_room = cheapest(1e100 * is_full, problem.max_transits)
    network.graph.terms.hourly = 1e9  # Time now outweighs any cost.
    quickest, timetable = cheapest(0 * is_full, unlimited), Timetable(problem, plan.tours)

    def pays(path: Path | None) -> bool:
        is_worth = path and network.cost_of(path.legs) < problem.margins[path.cargo]
        return bool(path and (is_worth or problem.must_carry[path.cargo]))

    def why(at: int) -> Why:
        cargo = problem.cargoes[at]
        if uncalled := [port for port in cargo[:2] if port in plan.left_out]:
            return Why("not called at", f"no service calls at {' or '.join(uncalled)}")
        if at not in quickest:
            return Why("no path", "no services connect its ports by changes that are allowed")
        if at not in in_time:
            days = timetable.hours_of(network.rides_of(quickest[at].legs)) / 24
            allowed = f"of {number(cargo.max_transit / 24)} allowed"
            return Why("too slow", f"its quickest path takes {number(days)} days, {allowed}")
        if not pays(in_time[at]):
            loss = quantity(
                network.cost_of(in_time[at].legs) - problem.margins[at], problem.currency
            )
            return Why("does not pay", f"each unit would lose {loss} on its cheapest path")
        if pays(with_room.get(at)):
            return Why("not loaded", "the holds have room, but the plan does not load it")
        return Why("no room", "every path that would pay has a full leg")

    return {at + 1: why(at) for at in left}


def _fullest(program: FlowProgram, plan: Plan, aboard: Floats) -> list[FullLeg]:
    """The legs whose room has the highest price at the best flows, and then the fullest."""
    network, rooms = program.network, program.rooms[0]
    if not (legs := np.flatnonzero((rooms > 0) & np.isfinite(rooms) & (aboard > 0)).tolist()):
        return []
    best = program.solve(plan.flows if plan.feasible else ())
    prices, problem = program.prices[0].copy(), network.problem
    carried = sum(flow.quantity for flow in best if problem.must_carry[flow.cargo - 1])
    has_prices = carried > problem.amounts[problem.must_carry, 0].sum() - 1e-6
    legs = sorted(legs, key=lambda leg: (-prices[leg], -aboard[leg] / rooms[leg]))[:_MOST_LEGS]
    priced = [leg for leg in legs if prices[leg] > 0 and has_prices]
    worths = dict(zip(priced, program.worths_of_more_room(priced), strict=True))
    found = (
        FullLeg(
            service := network.services[leg],
            leg - network.starts[service],
            float(aboard[leg]),
            float(rooms[leg]),
            round(worths.get(leg, 0.0), 2) if has_prices else None,
        )
        for leg in legs
    )
    return sorted(found, key=lambda leg: (-(leg.worth or 0), -leg.load / leg.capacity))
