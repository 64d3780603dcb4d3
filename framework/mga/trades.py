"""The interface of a trade. Shared code calls it, and never tests which trade it has."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mga.checking.timetable import Visit
from mga.errors import ImpossibleError
from mga.feeder import checker as feeder
from mga.feeder import refusals as feeder_refusals
from mga.liner import checker as liner
from mga.liner import hub_checker, hub_tables
from mga.liner import measuring as liner_measuring
from mga.liner import obstacles as liner_obstacles
from mga.liner import tables as liner_tables
from mga.liner.problem import LinerProblem
from mga.model.objectives import own_values, weighed_peak
from mga.model.plan import Duty, Plan, Route, Tour, decided
from mga.model.problem import Problem
from mga.model.violations import Violation
from mga.model.weighing import priced
from mga.sheets import Fact, Sheet
from mga.tramp import checker as tramp
from mga.tramp import measuring as tramp_measuring
from mga.tramp import obstacles as tramp_obstacles
from mga.tramp import tables as tramp_tables
from mga.tramp.problem import TrampProblem


def _nothing(*_: object) -> Any:
    return {}


class Trade(NamedTuple):
    """Each function takes first a problem of this trade."""

    # Measures routes, chooses what they leave open, and lists every rule that they break.
    check: Callable[[Any, Iterable[Route]], Plan]
    # Yields the reasons for infeasibility that can be found without a search.
    refusals: Callable[[Any], Iterator[Violation]]
    # The fields of `Sailing` that a plan may state: some of vessels, speed and cargo.
    choices: Callable[[Any], tuple[str, ...]]
    # Describes the trade's own checks, for the line that begins "Feasible: checked".
    checked: Callable[[Any, Plan], Iterator[str]]
    # The size of the problem in a few words, for titles.
    scope: Callable[[Any], str] = feeder.scope
    # For each stop of a tour, what is done there, and when. A tour without times has no visits.
    duties: Callable[[Any, Tour], list[Duty]] = feeder.duties
    visits: Callable[[Any, Tour], list[Visit]] = feeder.visits
    # The trade's own headline figures, its tables by title, and those of them for plan.xlsx.
    facts: Callable[[Any, Plan], Iterable[Fact]] = _nothing
    sheets: Callable[[Any, Plan], Mapping[str, Sheet]] = _nothing
    workbook_sheets: Callable[[Any, Plan], Mapping[str, Sheet]] = _nothing
    # Its extra keys in plan.json, and in each tour there.
    plan_keys: Callable[[Any, Plan], dict[str, Any]] = _nothing
    tour_keys: Callable[[Any, Tour], dict[str, Any]] = _nothing
    # The cargoes that the map can single out: each in words, with the (tour, leg) that it rides.
    cargo_tracks: Callable[[Any, Plan], Iterable[tuple[str, list[tuple[int, int]]]]] = _nothing
    # What the check did not choose in the best way for these routes, in words.
    reservations: Callable[[Any, Sequence[Route]], Iterable[str]] = _nothing
    # Why the prover cannot handle this trade, or empty if it can.
    beyond_proof: str = ""


FEEDER = Trade(
    check=feeder.check,
    refusals=feeder_refusals.refusals,
    choices=feeder.choices,
    checked=feeder.checked,
)
FEEDER_SERVICES = Trade(
    check=hub_checker.check,
    refusals=hub_checker.refusals,
    choices=hub_checker.choices,
    checked=hub_tables.checked,
    sheets=hub_tables.sheets,
    plan_keys=hub_tables.plan_keys,
    tour_keys=hub_tables.tour_keys,
    beyond_proof="a proof does not cover services, or cargo that may stay ashore",
)
LINER = Trade(
    check=liner.check,
    refusals=liner_obstacles.refusals,
    choices=liner.choices,
    checked=liner_tables.checked,
    scope=liner_tables.scope,
    duties=liner_tables.duties,
    visits=liner_measuring.visits_of,
    facts=liner_tables.facts,
    sheets=liner_tables.sheets,
    workbook_sheets=liner_tables.workbook_sheets,
    plan_keys=liner_tables.plan_keys,
    tour_keys=liner_tables.tour_keys,
    cargo_tracks=liner_tables.tracks_of_cargoes,
    reservations=liner.reservations,
    beyond_proof="a proof does not cover liner networks",
)
TRAMP = Trade(
    check=tramp.check,
    refusals=tramp_obstacles.refusals,
    choices=tramp.choices,
    checked=tramp_tables.checked,
    scope=tramp_tables.scope,
    duties=tramp_tables.duties,
    visits=tramp_measuring.visits_of,
    facts=tramp_tables.facts,
    sheets=tramp_tables.sheets,
    workbook_sheets=tramp_tables.sheets,
    plan_keys=tramp_tables.plan_keys,
    tour_keys=tramp_tables.tour_keys,
)


def trade_of(problem: Problem) -> Trade:
    if isinstance(problem, TrampProblem):
        return TRAMP
    if isinstance(problem, LinerProblem):
        return LINER
    return FEEDER_SERVICES if problem.decides_quantities else FEEDER


def check(problem: Problem, routes: Iterable[Route]) -> Plan:
    """Measure the routes and list every rule that they break. An empty route does not sail.

    Where a route leaves them open, the best ships, speeds and quantities are chosen for it.
    """
    return restated(problem, twin := priced(problem), trade_of(twin).check(twin, routes))


def restated(problem: Problem, twin: Problem, plan: Plan) -> Plan:
    """A plan of a twin with other prices, as it stands in the problem, with the same choices."""
    if twin is not problem:
        trade = trade_of(problem)
        keeps_speeds = "speed" in trade.choices(problem)
        routes = (decided(t.route, speed=t.speed) if keeps_speeds else t.route for t in plan.tours)
        plan = trade.check(problem, routes)
    if values := own_values(problem, plan):
        # A twin's cost is a sum over the tours, so a peak counts beside what is left out.
        forgone = plan.forgone + values.get(weighed_peak(problem), 0)
        plan = replace(plan, own_values=values, forgone=forgone)
    second = problem.second_objective
    return replace(plan, second_objective=second) if second else plan


def refusal_of(problem: Problem) -> ImpossibleError | None:
    """Why no plan can exist, if that shows without a search. None proves nothing."""
    if (reason := next(trade_of(problem).refusals(problem), None)) is None:
        return None
    refusal = ImpossibleError(f"no plan can meet these limits: {reason}")
    refusal.rule, refusal.ports = reason.rule, reason.ports
    return refusal


def refuse_the_impossible(problem: Problem) -> None:
    if refusal := refusal_of(problem):
        raise refusal
