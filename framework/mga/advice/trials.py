"""Short searches for any plan that meets a problem's limits, within one budget of time."""

import math
from functools import partial

from mga.compiling import search_clock
from mga.errors import StoppedError
from mga.extension.registry import Registry
from mga.model.plan import Plan, Route, only_its_calls
from mga.model.problem import Problem
from mga.scenario.scenario import Scenario
from mga.scenario.settings.scenario import Solver, Stop
from mga.search.job import COMPILING, Control, run_here
from mga.search.solving import solve_scenario
from mga.trades import check, refusal_of

STAGE = "Looking for a change that gives a plan"
_ANY_VALUE = 1e300  # As a target, this stops a search at its first feasible plan.
_LEAST_EFFORT, _MOST_EFFORT = 1 / 80, 1 / 8


class OutOfTime(Exception):
    pass


class Trials:
    """Each method raises OutOfTime when the time is up, and StoppedError if the job is stopped.

    Time is read from the search's clock, which leaves out compiling.
    """

    def __init__(self, registry: Registry, seed: int, seconds: float, control: Control) -> None:
        self._registry, self._seed, self._control = registry, seed, control
        self._began, self._seconds = search_clock(), seconds
        self.until = 1.0  # the share of the budget after which work is refused
        self.effort = _MOST_EFFORT  # the share of the budget that one search may take
        # Why the last search failed: its time ran out, or it was proved that there is no plan.
        self.was_hurried = self.was_impossible = False

    @property
    def seconds_spent(self) -> float:
        return search_clock() - self._began

    @property
    def spent(self) -> float:
        return self.seconds_spent / self._seconds

    def share_out(self, part: float, searches: int) -> None:
        """Give this part of the time that is left to so many searches."""
        each = part * (self.until - self.spent) / max(searches, 1)
        self.effort = min(max(each, _LEAST_EFFORT), _MOST_EFFORT)

    def is_refused(self, problem: Problem) -> bool:
        self._mind_the_time()
        return refusal_of(problem) is not None

    def fitted(self, problem: Problem, plan: Plan | None) -> Plan | None:
        """The tours of a plan for a similar problem, checked for this one, if they pass."""
        self._mind_the_time()
        checked = check(problem, _routes(problem, plan)) if plan else None
        return checked if checked and checked.feasible else None

    def found(self, problem: Problem, start: Plan | None) -> Plan | None:
        """The first plan that passes the checker."""
        self.was_hurried, self.was_impossible = False, self.is_refused(problem)
        if self.was_impossible:
            return None
        target = -_ANY_VALUE if problem.objective == "profit" else _ANY_VALUE
        return self.fitted(problem, start) or self._search(problem, start, target)

    def improved(self, problem: Problem, plan: Plan) -> Plan:
        better = self._search(problem, plan, None)
        return better if better and better.loss < plan.loss else plan

    def _search(self, problem: Problem, start: Plan | None, target: float | None) -> Plan | None:
        self._mind_the_time()
        seconds = self._seconds * max(min(self.effort, self.until - self.spent), 1e-4)
        stop = Stop(seconds=seconds, stall=20 * len(problem.ports), target=target)
        routes = _routes(problem, start) if start else ()
        self._seed += 1
        scenario = Scenario(problem, Solver(stop=stop), self._registry, self._seed, routes)
        # The search is a job of its own, because its plans are for a changed problem.
        work = partial(solve_scenario, scenario, jobs=1)
        result = run_here(work, self._relay, self._control.halt)
        if result.interrupted:
            raise StoppedError
        if result.plan.feasible:
            return result.plan
        self.was_impossible = result.lower_bound == math.inf
        self.was_hurried = not self.was_impossible and result.runs[0].stopped_by == "time"
        return None

    def _relay(self, stage: str, _: float) -> None:
        """Report the many short searches as one stage, except while one waits for the compiler."""
        self._control.report(stage if stage.startswith(COMPILING) else STAGE, self.spent)

    def _mind_the_time(self) -> None:
        self._control.report(STAGE, self.spent)
        if self._control.halt.is_set():
            raise StoppedError
        if self.spent >= self.until:
            raise OutOfTime


def _routes(problem: Problem, plan: Plan) -> tuple[Route, ...]:
    """A plan's routes in a changed problem, whose checker chooses speeds and quantities anew.

    Ports are matched by name, because the change may have left one out.
    """
    if not problem.hubs:  # No change renumbers a tramp's cargoes, or a liner's ports.
        return tuple(only_its_calls(tour.route) for tour in plan.tours)
    numbers = {name: port for port, name in enumerate(problem.ports)}
    routes = []
    for tour in plan.tours:
        names = dict(zip(tour.stops, tour.ports, strict=True))
        calls = [numbers[names[port]] for port in tour.route.calls if names[port] in numbers]
        if any(port >= problem.hubs for port in calls):
            routes.append(Route(tuple(calls), tour.route.vessel_class))
    return tuple(routes)
