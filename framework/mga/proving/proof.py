"""Which problems a proof covers, and the loop that proves a bound or an optimum."""

import math
import threading
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mga.checking.choices import unvaried_choices
from mga.checking.plans import calls_twice
from mga.compiling import EntryPoint, search_clock
from mga.model.delays import commitments_of
from mga.model.lots import lots_of
from mga.model.objectives import is_a_peak
from mga.model.plan import Plan, Route
from mga.model.problem import Problem, needs_timetable
from mga.model.rates import positioning_of
from mga.model.weighing import priced
from mga.proving import tramp_routes
from mga.proving.budget import Budget, GivenUp, just_under
from mga.proving.columns import Catalogue
from mga.proving.orders import Orders, orders_entry
from mga.proving.partition import Partition, Subproblem
from mga.proving.relaxation import Relaxation, asks_checker, unknown_rules
from mga.proving.subsets import bits_of, paths_entry
from mga.trades import check, restated, trade_of
from mga.tramp.problem import TrampProblem

MOST_CALLS = 22
_MOST_SETS = 1 << 23  # summed over the hubs, since each hub has its own tables
_GREATEST_NUMBER = 1e100  # so that no sum or product overflows
_WORK_WITHOUT_A_DEADLINE = 30e6
_SHARE_FOR_TRAMPS = 0.4  # of the time until the deadline
_WORK_ON_HARD_ORDERS = 1e6  # After so much work on orders, searches that were cut short stay so.


class Proof(NamedTuple):
    """What is proved about the plans that call at no port twice and have no tour without a call."""

    lower_bound: float | None = None  # on the loss; infinite if there is no plan
    plan: Plan | None = None  # the best feasible plan that is known
    optimal: bool = False

    @property
    def is_final(self) -> bool:
        """Whether there is nothing left to search for."""
        return self.optimal or self.lower_bound == math.inf

    def with_plan(self, plan: Plan | None) -> "Proof":
        """Return this proof with the better of its own plan and the given one.

        A plan that beats the bound must be one that the proof does not cover, so the bound is
        dropped.
        """
        best, bound = self.plan, self.lower_bound
        if plan and plan.feasible and not (best and plan.loss >= just_under(best.loss)):
            best = plan
        if best is None or bound is None:
            return Proof(bound, best)
        if best.loss < min(bound * (1 - 4e-9), bound * (1 + 4e-9)):
            return Proof(None, best)
        is_met = bound >= just_under(best.loss)
        return Proof(best.loss if is_met else bound, best, is_met)


def beyond_proof(problem: Problem) -> str:
    """Return the reason why not even a bound can be proved, or "" if there is none."""
    calls = len(problem.ports) - problem.hubs
    if reason := trade_of(problem).beyond_proof:
        return reason
    if problem.second_objective:
        return "a proof covers one objective"
    if problem.objective != "longest" and is_a_peak(problem, problem.objective):
        return "a proof does not cover a plugin's objective that is a maximum"
    if needs_timetable(problem) or any(commitments_of(problem)):
        return "a proof does not cover an earlier plan, soft windows or carbon zones"
    if any(positioning_of(problem, vessel).length for vessel in problem.fleet):
        return "a proof does not cover ships that first sail to their hub"
    if isinstance(problem, TrampProblem):
        cargoes, most = len(problem.cargoes), tramp_routes.MOST_CARGOES
        return f"a proof covers {most} cargoes, and there are {cargoes:,}" * (cargoes > most)
    if calls > MOST_CALLS:
        return f"a proof covers {MOST_CALLS} ports of call, and there are {calls:,}"
    if problem.hubs << calls > _MOST_SETS or problem.hubs > MOST_CALLS:
        return f"{problem.hubs} hubs are too many for a proof with {calls} ports of call"
    for rule in unknown_rules(problem):
        if rule.traits["decides"]:
            return f"{rule.component} changes how tours are measured"
    return ""


def not_varied(problem: Problem) -> tuple[str, ...]:
    """Describe the choices that a proof takes from the checker or the reader as fixed."""
    problem = priced(problem)
    if isinstance(problem, TrampProblem):
        return tuple(tramp_routes.not_varied(problem))
    reservations = [*unvaried_choices(problem)] if asks_checker(problem) else []
    if problem.hubs > 1 and any(lot.is_transshipped for lot in lots_of(problem)):
        reservations.append("the hubs at which cargo changes ship were not varied")
    # A tour from one hub to another could make up the fewest vessels without making a call.
    may_only_move = any(
        problem.trips_of(vessel) > 1 or problem.end_of(vessel, start) != start
        for vessel in problem.fleet
        for start in problem.starts_of(vessel)
    )
    if problem.hubs > 1 and may_only_move and problem.vessels.min > problem.required.any():
        reservations.append("tours with no call were not tried")
    return tuple(reservations)


def covers(problem: Problem, plan: Plan) -> bool:
    """Return whether this plan is among those that a proof makes its claim about."""
    if isinstance(problem, TrampProblem):
        return True
    return all(tour.calls_made for tour in plan.tours) and not calls_twice(problem, plan)


def proof_entries(problem: Problem | None = None) -> list[EntryPoint]:
    """Return the entry points that a problem's proof is likely to need, or by default all."""
    if isinstance(problem, TrampProblem):
        return []
    is_plain = problem is not None and not problem.rules & {"min-length", "cargo", "time"}
    return [paths_entry()] if is_plain else [paths_entry(), orders_entry()]


def prove(
    problem: Problem,
    incumbent: Plan | None = None,
    deadline: float = math.inf,
    halt: threading.Event | None = None,
) -> Proof:
    """Prove as much as possible by the `deadline`, which is a time on the search's clock.

    Without a deadline, the proof ends after a fixed amount of work. A good `incumbent` makes it
    quicker. Setting `halt` ends it too, and Ctrl-C sets `halt`.
    """
    known, halt = Proof().with_plan(incumbent), halt or threading.Event()
    if beyond_proof(problem):
        return known
    if (twin := priced(problem)) is not problem:
        start = check(twin, [tour.route for tour in known.plan.tours]) if known.plan else None
        proof = prove(twin, start, deadline, halt)
        return proof._replace(plan=proof.plan and restated(problem, twin, proof.plan))
    work = _WORK_WITHOUT_A_DEADLINE if deadline == math.inf else math.inf
    if isinstance(problem, TrampProblem):
        # It gives no bound if it fails, so it leaves most of the time to the search.
        deadline = search_clock() + _SHARE_FOR_TRAMPS * (deadline - search_clock())
        plan, is_proved = tramp_routes.best_plan(problem, known.plan, Budget(work, deadline, halt))
        return Proof(
            (plan.loss if plan else math.inf) if is_proved else None, known.plan
        ).with_plan(plan)
    prover = _Prover(known.plan, Budget(work, deadline, halt))
    try:
        with suppress(GivenUp):
            prover.prove(Relaxation(problem))
    except KeyboardInterrupt:
        halt.set()
    proof = Proof(prover.bound, prover.plan).with_plan(None)
    is_covered = proof.plan is None or covers(problem, proof.plan)
    return proof if is_covered and (proof.lower_bound or proof.optimal) else Proof(None, proof.plan)


class _Prover:
    """Solves the relaxation, and keeps the best bound and the best checked plan.

    A solution is a list of columns' keys. It is a feasible plan unless it breaks a rule that the
    relaxation leaves out.
    """

    def __init__(self, plan: Plan | None, budget: Budget) -> None:
        self.plan, self._budget, self.bound = plan, budget, 0.0

    @property
    def _value(self) -> float:
        return self.plan.value if self.plan else math.inf

    def prove(self, relaxation: Relaxation) -> None:
        if not _has_modest_numbers(relaxation):
            return
        self._relaxation = relaxation
        self._catalogue = Catalogue(relaxation, self._value, self._budget)
        self._orders = orders = Orders(relaxation, self._value, self._budget)
        is_longest = relaxation.problem.objective == "longest"
        while True:
            solution = self._least_longest() if is_longest else self._least_sum()
            value = self._bound_of(solution) if solution else self._value
            self.bound = max(self.bound, min(value, self._value))
            is_cut_short = (
                one.bound < one.value for one in map(orders.known.get, solution or ()) if one
            )
            is_met = self.bound >= just_under(self._value)
            if is_met or not any(is_cut_short) or orders.work > _WORK_ON_HARD_ORDERS:
                return
            orders.raise_work_limit()

    def _solve(self, subproblem: Subproblem, share: float = 0) -> list[int] | None:
        """Solve a subproblem. If it is stopped, `share` times its bound is a bound on plans."""
        partition = Partition(
            self._relaxation, self._orders, subproblem, self._budget, self._check_solution
        )
        try:
            return partition.solve(self._catalogue)
        except (GivenUp, KeyboardInterrupt):
            self.bound = max(self.bound, min(just_under(partition.bound * share), self._value))
            raise

    def _any_solution(self) -> list[int] | None:
        return self._solve(Subproblem(1, tour_weight=0, prize_weight=0, stop_at_first=True))

    def _least_sum(self) -> list[int] | None:
        first = None if self.plan else self._any_solution()
        cutoff = self._bound_of(first) if first else self._value
        return (self._solve(Subproblem(cutoff), 1) if cutoff < math.inf else None) or first

    def _least_longest(self) -> list[int] | None:
        """Lower the cap on the tours until no solution is left, or too many prizes are lost."""
        best = None if self.plan else self._any_solution()
        value = cap = self._bound_of(best) if best else self._value
        has_prizes, tours = np.isfinite(self._relaxation.prizes).any(), self._relaxation.most[-1]
        self.bound = max(self.bound, min(self._single_port_bound(), value))
        while value < math.inf and self.bound < just_under(value) and cap > 0:
            if has_prizes:
                solution = self._solve(Subproblem(value, just_under(cap), tour_weight=0), 0)
            else:
                subproblem = Subproblem(tours * cap, just_under(cap), stop_at_first=True)
                solution = self._solve(subproblem, 1 / tours)
            if solution is None:
                break
            longest, lost_prizes = self._tours_and_prizes(solution)
            if longest + lost_prizes < value:
                best, value = solution, longest + lost_prizes
            cap = min(longest, value - lost_prizes)
        return best

    def _single_port_bound(self) -> float:
        """Bound `longest` by the port whose cheapest column costs the most."""
        least = np.full(self._relaxation.ports, math.inf)
        for keys, costs in self._catalogue:
            self._budget.spend(50 + len(keys) / 20)
            for port, known in enumerate(least):
                cheaper = np.flatnonzero(costs < known)
                least[port] = costs[cheaper[keys[cheaper] >> port & 1 > 0]].min(initial=known)
        return float(least.max())

    def _tours_and_prizes(self, solution: list[int]) -> tuple[float, float]:
        """Return a lower bound on the value of a solution's tours, and the prizes that it loses."""
        ports, unassigned = self._relaxation.ports, len(self._relaxation.kinds)
        tours = [self._orders.known[key].bound for key in solution if key >> ports < unassigned]
        left_out = np.array([key for key in solution if key >> ports == unassigned], np.int64)
        lost_prizes = self._relaxation.prizes[bits_of(left_out, ports).any(axis=0)].sum()
        is_longest = self._relaxation.problem.objective == "longest"
        return max(tours, default=0) if is_longest else math.fsum(tours), float(lost_prizes)

    def _bound_of(self, solution: list[int]) -> float:
        return sum(self._tours_and_prizes(solution))

    def _check_solution(self, solution: list[int]) -> None:
        """Turn a solution into a plan, and keep it if the checker finds it feasible and better."""
        relaxation, routes = self._relaxation, list[Route]()
        fleet, ports = relaxation.problem.fleet, relaxation.ports
        idle = [
            [number for number in group for _ in range(int(min(fleet[number].count, ports)))]
            for group in relaxation.groups
        ]
        for key in sorted(solution):
            if (kind := key >> ports) < len(relaxation.kinds):
                order, vessels = self._orders.known[key].order, idle[relaxation.group_of[kind]]
                if not (order and vessels):
                    return
                routes.append(relaxation.route(kind, order, vessels.pop(0)))
        self.plan = Proof(None, self.plan).with_plan(check(relaxation.problem, routes)).plan


def _has_modest_numbers(relaxation: Relaxation) -> bool:
    parts = [relaxation.problem.distances, relaxation.prizes]
    parts += (
        np.array([*k.by_calls, *k.by_port, k.by_mile, k.least_miles]) for k in relaxation.kinds
    )
    return all(part[~np.isinf(part)].max(initial=0) < _GREATEST_NUMBER for part in parts)
