"""`Designer`: what a planner of services is given, to work on a network from Python."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mga.liner.checker import carrying, with_best_flows
from mga.liner.problem import LinerProblem
from mga.liner.search.evaluator import Evaluator
from mga.liner.search.moves import Moves
from mga.liner.search.routes import (
    Snapshot,
    routes_in,
    with_locked_services,
    write_routes,
    write_services,
)
from mga.model.plan import Plan, Route, decided
from mga.model.problem import Problem


@dataclass(frozen=True)
class Designer:
    problem: Problem
    evaluator: Evaluator
    moves: Moves
    crossovers: Sequence[int]  # the recipes that have the step `mate`
    _offer: Callable[[Sequence[Route] | None], Plan | None]

    def offer(self, routes: Sequence[Route] | None) -> Sequence[Route] | None:
        """In the midst of a generation: report progress, and have any routes checked as a plan.

        The result is a better network that another core has found since the last call, if any.
        """
        if (guest := self._offer(routes)) is None:
            return None
        routes = [tour.route for tour in guest.tours]
        return routes if self.problem.hubs else carrying(routes, guest.flows)

    def write(self, routes: Sequence[Route], with_cargo: bool = False) -> None:
        """Make these routes the network, with the locked services. `take_up` must follow.

        Their flows are taken on trust, and so only `with_cargo`. Otherwise they are found anew.
        """
        routes = routes if with_cargo else [decided(route, flows=None) for route in routes]
        write_routes(self.problem, self.evaluator, with_locked_services(self.problem, routes))

    def write_mate(self, routes: Sequence[Route]) -> None:
        network = self.evaluator.network
        write_services(self.problem, routes, network.mate_stops, network.mate_services)

    def read(self, snapshot: Snapshot | None = None) -> Sequence[Route]:
        """The routes of a snapshot, or else of the present network, with their ships and cargo."""
        network, flows = self.evaluator.network, self.evaluator.flows
        present = Snapshot(network.stops, network.services, flows[: self.evaluator.state.flows])
        return routes_in(self.problem, self.evaluator, snapshot or present)

    def with_best_flows(self, routes: Sequence[Route]) -> Sequence[Route]:
        """Routes that `read` gave, with the cargo that the checker's linear program chooses.

        That program ignores rules on cargo, so under those the routes keep their own.
        """
        if self.evaluator.terms.has_cargo_rules:
            return routes
        if isinstance(self.problem, LinerProblem):
            return with_best_flows(self.problem, list(map(decided, routes)))
        return [Route(*route) for route in routes]
