"""The best flows of cargo through given services: a linear program over paths.

It is solved by column generation. The program has a column for each path found so far. The duals
of its rows price the room on each leg, and at those prices `paths.py` looks for better paths. When
it finds none, the flows are optimal.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from mga.checking.highs import run_highs
from mga.checking.linear_program import failure_to_choose
from mga.compiling import kernel, native
from mga.compiling.records import Ints, Records, record_type, wide
from mga.foundation.limits import Floats
from mga.liner import paths
from mga.liner.measuring import legs_of, share_of, steamed, visits_of
from mga.liner.paths import BACKWARD, FORWARD, NONE, Graph, Tree
from mga.liner.problem import LinerProblem
from mga.model.foundations import foundation_of
from mga.model.plan import Flow, Ride, Tour, decided

_PIECES = 16  # of the line that stands for a service's fuel, as its hours of handling grow
_PRIMAL_SIMPLEX = 4  # HiGHS's number for it. New columns leave the last solution feasible.
_NEVER = 1e100  # the toll of a leg that cannot be sailed

# What a path must beat: it has to cost less than `most_cost`, and take no longer than `most_hours`.
_WANTED = record_type(destination=int, most_cost=float, most_hours=float, end=int)


class Path(NamedTuple):
    cargo: int  # from 0
    legs: tuple[int, ...]  # The legs of all services are numbered in one row.


@kernel
def _cheapest_paths(graph: Graph, tree: Tree, origin: int, wanted: Records, legs: Ints) -> None:
    """Write the cargoes' paths into `legs`, one after another. Each ends before its `end`."""
    most_cost, most_hours, end = 0.0, 0.0, 0
    for index in range(len(wanted)):
        most_cost = max(most_cost, wanted[index].most_cost)
        most_hours = max(most_hours, wanted[index].most_hours)
    paths.plant(tree, FORWARD, NONE, most_cost, most_hours)
    paths.grow_from_port(graph, tree, origin)
    for index in range(len(wanted)):
        one = wanted[index]
        best = paths.cheapest_label(tree, one.destination, one.most_hours, graph.terms.most_rides)
        if best != NONE and tree.labels[best].cost < one.most_cost:
            end = paths.trace(graph, tree, wide(best), legs, end)
        one.end = end


class ServiceGraph:
    """Measured services as a graph, in which to look for paths."""

    def __init__(self, problem: LinerProblem, tours: Sequence[Tour]) -> None:
        self.problem, self.tours = problem, tours
        self.starts = [0, *accumulate(tour.calls_made for tour in tours)]  # of the services' legs
        self.services = np.repeat(range(len(tours)), np.diff(self.starts)).astype(int).tolist()
        most = problem.max_transshipments
        self.graph = graph = paths.new_graph(
            self.starts[-1],
            problem.transfer_costs,
            transfer_hours=problem.transfer_hours,
            hourly=1e-9 * max(np.abs(problem.margins).mean(), 1e-3),
            most_rides=self.starts[-1] if most is None else most + 1,
            counts_rides=most is not None,
            is_timed=problem.limits_transit,
        )
        self.barred = np.zeros(self.starts[-1])  # the tolls of the legs that cannot be sailed
        for tour, (start, end) in zip(tours, pairwise(self.starts), strict=True):
            ahead, back = graph.arcs[:, start:end]
            ahead["port"], back["port"] = tour.stops[1:], tour.stops[:-1]
            ahead["onward"], back["onward"] = (np.roll(range(start, end), by) for by in (-1, 1))
            if visits := visits_of(problem, tour):
                ahead["hours"] = [b.begins - a.departure for a, b in pairwise(visits)]
                ahead["stay"] = np.roll([one.departure - one.begins for one in visits[:-1]], -1)
            self.barred[start:end] = _NEVER * (not visits)
        for leg in range(self.starts[-1]):
            paths.link(graph, leg)
        self._tree = paths.new_tree(graph, 20 * len(problem.ports))
        self._onward, self._ports = (
            graph.arcs[FORWARD][key].tolist() for key in ("onward", "port")
        )

    def cheapest_paths(
        self, cargoes: Sequence[int], most_costs: Floats, most_hours: Floats
    ) -> Iterator[Path]:
        """At the graph's tolls, for cargoes of one origin. The limits are by cargo."""
        wanted, ports = np.zeros(len(cargoes), _WANTED), self.problem.cargo_ports[cargoes]
        wanted["destination"], wanted["most_cost"] = ports[:, 1], most_costs[cargoes]
        wanted["most_hours"] = most_hours[cargoes] * (1 + 1e-12)
        legs = np.empty(len(cargoes) * self.starts[-1] + 1, np.int32)
        native(_cheapest_paths)(self.graph, self._tree, int(ports[0, 0]), wanted, legs)
        if (size := len(self._tree.labels)) == self._tree.growth.filled:
            self._tree = paths.new_tree(self.graph, 4 * size)
            yield from self.cheapest_paths(cargoes, most_costs, most_hours)
            return
        ends = [0, *wanted["end"].tolist()]
        found = legs[: ends[-1]].tolist()
        for cargo, (start, end) in zip(cargoes, pairwise(ends), strict=True):
            if start < end:
                yield Path(cargo, tuple(found[start:end]))

    def changes_in(self, legs: Sequence[int]) -> list[tuple[int, int]]:
        """For each change of ship, the leg before it and the leg after it."""
        return [pair for pair in pairwise(legs) if self._onward[pair[0]] != pair[1]]

    def cost_of(self, legs: Sequence[int]) -> float:
        transfers = self.problem.transfer_costs
        return float(sum(transfers[self._ports[leg]] for leg, _ in self.changes_in(legs)))

    def rides_of(self, legs: Sequence[int]) -> tuple[Ride, ...]:
        ends = [legs[0], *(leg for pair in self.changes_in(legs) for leg in pair), legs[-1]]
        rides = []
        for first, last in zip(ends[::2], ends[1::2], strict=True):
            start = self.starts[service := self.services[first]]
            rides.append(Ride(service, first - start, self._onward[last] - start))
        return tuple(rides)

    def path_of(self, flow: Flow) -> Path:
        legs = (
            self.starts[ride.tour] + leg
            for ride in flow.rides
            for leg in legs_of(ride, self.tours[ride.tour].calls_made)
        )
        return Path(flow.cargo - 1, tuple(legs))


class FlowProgram:
    """The rows are the cargoes, the legs in each measure, and each service's hours of handling."""

    def __init__(self, network: ServiceGraph, most_hours: Floats | None = None) -> None:
        from highspy import Highs

        self.network, problem = network, network.problem
        self._most_hours = problem.max_transits if most_hours is None else most_hours
        cargoes, legs = len(problem.cargoes), network.starts[-1]
        # No unit costs much more to carry than this: its margin, all ships, and every transfer.
        sailing = sum(one.cost.total for one in network.tours if one.cost and one.hours)
        dearest = np.abs(problem.margins).max() + sailing / max(problem.amounts[:, 0].max(), 1e-9)
        dearest += problem.transfer_costs.sum(where=np.isfinite(problem.transfer_costs))
        # Required cargo earns a large reward, so that as much of it as fits is carried.
        self._gains = problem.margins + 100 * (1 + dearest) * problem.must_carry
        self._tolerance = 1e-7 * max(np.abs(problem.margins).mean(), 10)
        capacities = foundation_of(problem).fleet.capacities
        rooms = [
            capacities[one.route.vessel_class] * share_of(problem, one) for one in network.tours
        ]
        self.rooms = np.reshape(rooms, (-1, problem.bulks.shape[1]))[network.services].T
        self._first_leg, self._first_service = cargoes, cargoes + self.rooms.size
        limits = np.concatenate([problem.amounts[:, 0], *self.rooms, np.zeros(len(network.tours))])
        self._solver = solver = Highs()
        solver.setOptionValue("output_flag", False)
        none = np.zeros(0, np.int32)
        lower = np.full(len(limits), -math.inf)
        solver.addRows(len(limits), lower, limits, 0, none, none, np.zeros(0))
        # By direction and leg: the hours that a unit in each period adds to a call at the far end.
        shares = np.array([share_of(problem, network.tours[at]) for at in network.services])
        self._handling = problem.hours_a_move[network.graph.arcs["port"]] / shares.reshape(legs)
        self._counts_handling = bool(self._handling.any())
        for service in range(len(network.tours) * self._counts_handling):
            self._add_hours_of_handling(service)
        self._first_path, self._paths = solver.getNumCol(), dict[Path, None]()
        self._groups = defaultdict[tuple[float, ...], list[int]](list)
        for cargo in np.flatnonzero(problem.amounts[:, 0] * (self._gains > 0)).tolist():
            self._groups[problem.cargo_ports[cargo, 0], *problem.bulks[cargo]].append(cargo)
        self._duals = np.zeros(len(limits))

    def _add_hours_of_handling(self, service: int) -> None:
        """An hour more in port must be made up at sea, for ever more fuel, up to the top speed."""
        problem, tour = self.network.problem, self.network.tours[service]
        route, ways = decided(tour.route), tour.ways or [None] * len(tour.stops)
        stay = sum(hours := [problem.needs[port].hours for port in route.calls])
        fastest = route.speed or problem.fleet[route.vessel_class].speeds.max
        spare = (tour.vessels * tour.every - stay - tour.length / fastest) * (1 - 1e-6)
        if spare > 0:
            stays = np.linspace(hours, np.add(hours, spare / len(hours)), _PIECES + 1).tolist()
            costs = (steamed(problem, route, ways, own).cost for own in stays)
            rises = np.diff([cost.total if cost else 0 for cost in costs]) * share_of(problem, tour)
            row, step = np.array([self._first_service + service], np.int32), spare / _PIECES
            for rise in rises:
                self._solver.addCol(rise / step, 0, step, 1, row, np.array([-1.0]))

    def solve(self, hints: Iterable[Flow] = ()) -> list[Flow]:
        """The paths of the `hints` are the first columns, which saves most of the time."""
        self._add(map(self.network.path_of, hints))
        self._optimise()
        values = self._solver.getSolution().col_value[self._first_path :]
        flows = (
            Flow(path.cargo + 1, float(f"{value:.12g}"), self.network.rides_of(path.legs))
            for path, value in zip(self._paths, values, strict=False)
            if value > 1e-7
        )
        return sorted(flows)

    def _optimise(self) -> float:
        from highspy import HighsModelStatus

        solver = self._solver
        while True:
            if self._paths:
                run_highs(solver)
                if (status := solver.getModelStatus()) != HighsModelStatus.kOptimal:
                    raise failure_to_choose("the flows", solver.modelStatusToString(status).lower())
                self._duals = np.maximum(-np.array(solver.getSolution().row_dual), 0)
                solver.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
            if not self._add(self._better_paths()):
                return float(solver.getObjectiveValue()) if self._paths else 0.0

    @property
    def prices(self) -> Floats:
        """By measure and leg, the dual price of a unit of room."""
        return self._duals[self._first_leg : self._first_service].reshape(self.rooms.shape)

    def worths_of_more_room(self, legs: Iterable[int]) -> Iterator[float]:
        """After `solve`: what one more unit of room would earn on each of these legs alone.

        That can be less than its dual price, as when the following leg is full of the same cargo.
        """
        least = self._solver.getObjectiveValue()
        for leg in legs:
            row, room = self._first_leg + leg, float(self.rooms[0, leg])
            self._solver.changeRowBounds(row, -math.inf, room + 1)
            yield max(least - self._optimise(), 0.0)
            self._solver.changeRowBounds(row, -math.inf, room)

    def _better_paths(self) -> Iterator[Path]:
        network, arcs = self.network, self.network.graph.arcs[FORWARD]
        hourly = self._duals[self._first_service :][network.services]
        arcs["landing"], arcs["boarding"] = self._handling * hourly
        most_costs = self._gains - self._duals[: self._first_leg] - self._tolerance
        for (_, *bulks), cargoes in self._groups.items():
            network.graph.tolls[:] = bulks @ self.prices + network.barred
            yield from network.cheapest_paths(cargoes, most_costs, self._most_hours)

    def _add(self, found: Iterable[Path]) -> int:
        """Add a column for each path that has none, and return their number."""
        network, problem = self.network, self.network.problem
        new = [path for path in dict.fromkeys(found) if path not in self._paths]
        if not new:
            return 0
        from scipy.sparse import csc_array

        cargoes = np.array([path.cargo for path in new])
        legs = np.array([leg for path in new for leg in path.legs])
        owners = np.repeat(range(len(new)), [len(path.legs) for path in new])
        arcs, is_last = network.graph.arcs[FORWARD][legs], np.append(np.diff(owners) > 0, True)
        lands = is_last | (arcs["onward"] != np.roll(legs, -1))
        terms = [(np.ones(len(new)), cargoes, np.arange(len(new)))]
        for measure, bulks in enumerate(problem.bulks[cargoes[owners]].T):
            terms.append((bulks, self._first_leg + measure * self.rooms.shape[1] + legs, owners))
        if self._counts_handling:
            hours = self._handling[FORWARD, legs] * lands
            hours += self._handling[BACKWARD, legs] * np.roll(lands, 1)
            terms.append((hours, self._first_service + np.take(network.services, legs), owners))
        values, rows, columns = map(np.concatenate, zip(*terms, strict=True))
        matrix = csc_array((values, (rows, columns)), shape=(len(self._duals), len(new)))
        matrix.eliminate_zeros()
        changes, hourly = lands & ~is_last, network.graph.terms.hourly
        hours = arcs["hours"] + np.where(lands, changes * problem.transfer_hours, arcs["stay"])
        costs = np.where(changes, problem.transfer_costs[arcs["port"]], 0) + hourly * hours
        costs = np.bincount(owners, costs) - self._gains[cargoes]
        bounds = np.zeros(len(new)), np.full(len(new), math.inf)
        entries = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        self._solver.addCols(len(new), costs, *bounds, matrix.nnz, *entries)
        self._paths |= dict.fromkeys(new)
        return len(new)
