"""From a problem to what can be proved of it."""

import math
import threading
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mga.checking.choices import unvaried_choices
from mga.checking.plans import calls_twice
from mga.compiling import EntryPoint
from mga.model.lots import lots_of
from mga.model.plan import Plan, Route
from mga.model.problem import Problem
from mga.proving.budget import Budget, GivenUp, just_under
from mga.proving.columns import Catalogue
from mga.proving.orders import Orders, orders_entry
from mga.proving.partition import Partition, Question
from mga.proving.relaxation import Relaxation, asks_checker, unknown_rules
from mga.proving.subsets import bits_of, paths_entry
from mga.trades import check, trade_of

MOST_CALLS = 22
_MOST_SETS = 1 << 23  # over all hubs: each has tables of its own
_GREATEST_NUMBER = 1e100  # so that no sum or product overflows
_WORK_WITHOUT_A_DEADLINE = 30e6
_WORK_ON_HARD_ORDERS = 1e6  # after which they are not tried harder


class Proof(NamedTuple):
    """Of plans whose tours each call at some port, and that call at no port twice."""

    lower_bound: float | None = None  # infinite if there is no plan
    plan: Plan | None = None  # the best feasible one that is known
    optimal: bool = False

    @property
    def is_final(self) -> bool:
        """Whether there is nothing left to search for."""
        return self.optimal or self.lower_bound == math.inf

    def with_plan(self, plan: Plan | None) -> "Proof":
        """A plan under the bound is not one of those that it speaks of, and leaves no claim."""
        best, bound = self.plan, self.lower_bound
        if plan and plan.feasible and not (best and plan.value >= just_under(best.value)):
            best = plan
        if best is None or bound is None:
            return Proof(bound, best)
        if best.value < bound * (1 - 4e-9):
            return Proof(None, best)
        is_met = bound >= just_under(best.value)
        return Proof(best.value if is_met else bound, best, is_met)


def beyond_proof(problem: Problem) -> str:
    """Why not even a bound can be given, if that is so."""
    calls = len(problem.ports) - problem.hubs
    if reason := trade_of(problem).beyond_proof:
        return reason
    if problem.second_objective:
        return "a proof covers one objective"
    if calls > MOST_CALLS:
        return f"a proof covers {MOST_CALLS} ports of call, and there are {calls:,}"
    if problem.hubs << calls > _MOST_SETS or problem.hubs > MOST_CALLS:
        return f"{problem.hubs} hubs are too many for a proof with {calls} ports of call"
    for rule in unknown_rules(problem):
        if rule.traits["decides"]:
            return f"{rule.component} changes how tours are measured"
    return ""


def not_varied(problem: Problem) -> tuple[str, ...]:
    """In words, what a claim about this problem leaves as the checker or the reader chose it."""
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
    """Whether this is one of the plans that a proof speaks of."""
    return all(tour.calls_made for tour in plan.tours) and not calls_twice(problem, plan)


def proof_entries(problem: Problem | None = None) -> list[EntryPoint]:
    """What the proof of a problem is likely to compile; without one, all that any may."""
    is_plain = problem is not None and not problem.rules & {"min-length", "cargo", "time"}
    return [paths_entry()] if is_plain else [paths_entry(), orders_entry()]


def prove(
    problem: Problem,
    incumbent: Plan | None = None,
    deadline: float = math.inf,
    halt: threading.Event | None = None,
) -> Proof:
    """What is known by the `deadline`, on the search's clock, or else after a fixed amount of work.

    A good `incumbent` makes it quicker. Ctrl-C sets `halt`, which ends it too.
    """
    known, halt = Proof().with_plan(incumbent), halt or threading.Event()
    if beyond_proof(problem):
        return known
    work = _WORK_WITHOUT_A_DEADLINE if deadline == math.inf else math.inf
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
    """An answer is a choice of columns. It is a plan unless the relaxation overlooks a rule."""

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
            answer = self._least_longest() if is_longest else self._least_sum()
            value = self._worth(answer) if answer else self._value
            self.bound = max(self.bound, min(value, self._value))
            doubts = (one.bound < one.value for one in map(orders.known.get, answer or ()) if one)
            is_met = self.bound >= just_under(self._value)
            if is_met or not any(doubts) or orders.work > _WORK_ON_HARD_ORDERS:
                return
            orders.try_harder()

    def _ask(self, question: Question, share: float = 0) -> list[int] | None:
        """If it is given up, this `share` of what an answer must cost is a bound on the plans."""
        partition = Partition(self._relaxation, self._orders, question, self._budget, self._try)
        try:
            return partition.solve(self._catalogue)
        except (GivenUp, KeyboardInterrupt):
            self.bound = max(self.bound, min(just_under(partition.bound * share), self._value))
            raise

    def _any_answer(self) -> list[int] | None:
        return self._ask(Question(1, tour_weight=0, prize_weight=0, any_will_do=True))

    def _least_sum(self) -> list[int] | None:
        first = None if self.plan else self._any_answer()
        cutoff = self._worth(first) if first else self._value
        return (self._ask(Question(cutoff), 1) if cutoff < math.inf else None) or first

    def _least_longest(self) -> list[int] | None:
        """Ask for ever shorter tours, until there are none or their prizes cost too much."""
        best = None if self.plan else self._any_answer()
        value = cap = self._worth(best) if best else self._value
        has_prizes, tours = np.isfinite(self._relaxation.prizes).any(), self._relaxation.most[-1]
        self.bound = max(self.bound, min(self._farthest(), value))
        while value < math.inf and self.bound < just_under(value) and cap > 0:
            if has_prizes:
                answer = self._ask(Question(value, just_under(cap), tour_weight=0), 0)
            else:
                question = Question(tours * cap, just_under(cap), any_will_do=True)
                answer = self._ask(question, 1 / tours)
            if answer is None:
                break
            longest, forgone = self._parts(answer)
            if longest + forgone < value:
                best, value = answer, longest + forgone
            cap = min(longest, value - forgone)
        return best

    def _farthest(self) -> float:
        """The most that any one port adds to the longest tour, or in its prize."""
        least = np.full(self._relaxation.ports, math.inf)
        for keys, costs in self._catalogue:
            self._budget.spend(50 + len(keys) / 20)
            for port, known in enumerate(least):
                cheaper = np.flatnonzero(costs < known)
                least[port] = costs[cheaper[keys[cheaper] >> port & 1 > 0]].min(initial=known)
        return float(least.max())

    def _parts(self, answer: list[int]) -> tuple[float, float]:
        """The least that its tours can be worth, and the prizes that it forgoes."""
        ports, ashore = self._relaxation.ports, len(self._relaxation.kinds)
        tours = [self._orders.known[key].bound for key in answer if key >> ports < ashore]
        left_out = np.array([key for key in answer if key >> ports == ashore], np.int64)
        forgone = self._relaxation.prizes[bits_of(left_out, ports).any(axis=0)].sum()
        is_longest = self._relaxation.problem.objective == "longest"
        return max(tours, default=0) if is_longest else math.fsum(tours), float(forgone)

    def _worth(self, answer: list[int]) -> float:
        return sum(self._parts(answer))

    def _try(self, answer: list[int]) -> None:
        relaxation, routes = self._relaxation, list[Route]()
        fleet, ports = relaxation.problem.fleet, relaxation.ports
        idle = [
            [number for number in group for _ in range(int(min(fleet[number].count, ports)))]
            for group in relaxation.groups
        ]
        for key in sorted(answer):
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
