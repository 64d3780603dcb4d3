"""`Designer`: what a planner of services is given, to work on a network from Python."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mga.liner.checker import with_best_flows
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
    # Checks a plan in the midst of a generation, and keeps it if it is the best. Given None, it
    # only reports progress. It returns a better plan that another core has found since, if any.
    offer: Callable[[Sequence[Route] | None], Plan | None]

    def write(self, routes: Sequence[Route]) -> None:
        """Make these routes the network, with the locked services. `take_up` must follow."""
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
