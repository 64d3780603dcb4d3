"""One annealing run: its temperatures, and the exact flows that it gets now and then."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mga.plugin import Designer, Route, Run, loop, pin
from mga_plugins.liner.annealing import anneal, new_annealing

_STAGES = 100  # of temperature, at least
_LONGEST_STAGE = 3e7  # in work
_STEERINGS = 1000  # of the penalties, in one run
_MATING = 0.6  # the share of kicks that are the crossover
_INFANCY = 0.25  # the share of a child's run in which it is still too like its parent to count


class Budget(NamedTuple):
    work: float = math.inf
    seconds: float = math.inf


class Member(NamedTuple):
    breach: float
    cost: float
    routes: Sequence[Route]


@dataclass
class Course:
    """An annealing run that is under way."""

    hottest: float
    budget: Budget
    is_a_child: bool
    shares: bool
    whole: float  # the work that it is expected to take
    first: int  # These three are the counts of work and of evaluations at earlier moments.
    solved_at: int
    evaluations: int
    seconds: float = 0.0
    done: float = 0.0  # as a share


class Cooling:
    def __init__(
        self, run: Run, designer: Designer, seconds_left: Callable[[], float], coldest: float
    ) -> None:
        self._run, self._designer, self._seconds_left = run, designer, seconds_left
        self.course: Course | None = None
        self._annealing, self._coldest = new_annealing(designer), coldest
        self._loop = loop(anneal, run, pin(self._annealing))
        self._counts, self._state = designer.evaluator.state, self._annealing.state
        # The linear program takes about a twentieth of the time, if it is solved this seldom.
        lots = len(designer.evaluator.network.lots)
        self._between_solves = 5e4 * (lots + 300) * (1 + lots / 2000)
        self._seconds_to_solve = self._seconds_annealing = 0.0
        self._guests: list[Sequence[Route]] = []
        self._valued(())  # This compiles the loop, which must not count in the pace.

    @property
    def pace(self) -> float:
        """The work in a second."""
        return float(self._counts.work / max(self._seconds_annealing, 1e-6))

    @property
    def reserve(self) -> float:
        """The seconds that are kept for the best flows of the last network, and for its check."""
        return 0.02 + 2 * self._seconds_to_solve

    def draw_kick(self) -> int:
        """The recipe with which a child begins: the crossover, or else most likely a large move."""
        recipes, rng = self._annealing.recipes, self._run.rng
        has_a_mate = self._designer.evaluator.network.mate_services["calls"].any()
        if has_a_mate and rng.random() < _MATING:
            for number in self._designer.crossovers:
                return number
        sizes = (recipes["whole_work"] / recipes["uses"].clip(min=1) + 1) ** 2
        return int(rng.choice(len(sizes), p=sizes / sizes.sum()))

    def begin(
        self,
        hottest: float,
        budget: Budget,
        kick: int | None = None,
        *,
        is_a_child: bool = False,
        shares: bool = False,
    ) -> None:
        """Heat the network that was written last. A `kick` is a recipe that is followed first.

        If it `shares`, the run goes on from another core's network whenever that is better.
        """
        state, counts, status = self._state, self._counts, self._run.status
        state.is_new, state.kick = True, -1 if kick is None else kick
        state.cost = state.breach = math.inf
        in_time = budget.seconds * self.pace if budget.seconds < math.inf else math.inf
        whole, work = min(budget.work, in_time), int(counts.work)
        state.steering = max(whole / _STEERINGS, 100 * counts.flows)
        self._annealing.recipes["work"] = 0
        counted = work, work, int(status.evaluations)
        self.course = Course(hottest, budget, is_a_child, shares, whole, *counted)

    def finish(self, pause: Callable[[], None]) -> Member:
        """Cool the network to the end of its course. It may be saved at each `pause`."""
        course, state, counts, status = self.course, self._state, self._counts, self._run.status
        assert course
        began, budget = time.perf_counter() - course.seconds, course.budget
        while True:
            state.heat = course.hottest * min(self._coldest / course.hottest, 1) ** course.done
            state.leniency = 1 - 0.85 * course.done
            state.until = counts.work + min(max(course.whole, 0) / _STAGES, _LONGEST_STAGE)
            before = time.perf_counter()
            self._loop()
            now = time.perf_counter()
            self._seconds_annealing += now - before
            course.seconds, evaluations = now - began, course.evaluations
            left = min(budget.seconds - course.seconds, self._seconds_left() - self.reserve)
            course.done = max(
                (counts.work - course.first) / budget.work,
                course.seconds / (course.seconds + max(left, 0)),
                (status.evaluations - evaluations) / max(status.max_evaluations - evaluations, 100),
            )
            if course.done >= 1 or status.halt:
                self.course = None
                return self._result()
            if course.is_a_child and course.done > _INFANCY:
                state.cost, state.breach, course.is_a_child = math.inf, math.inf, False
            is_due = counts.work > course.solved_at + self._between_solves
            if is_due and left > 3 * self._seconds_to_solve:
                self._make_exact(course.shares)
                course.solved_at = int(counts.work)
            pause()

    def guests(self) -> Iterator[Member]:
        """The better networks that other cores have found."""
        self._guests += filter(None, [self._designer.offer(None)])
        while self._guests and not self._run.status.halt:
            yield self._valued(self._guests.pop())

    def _make_exact(self, shares: bool) -> None:
        """Make the flows exact, and show the best network to the user and to the other cores."""
        designer, present = self._designer, self._designer.read()
        is_exact = not designer.problem.hubs  # A feeder's routes cannot bring their flows back.
        if is_exact:
            self._take_up(present := self._solved(present))
        guest = designer.offer(self._best_routes() if shares else None)
        if guest and shares:
            designer.write_mate(present)
            self._take_up(guest)
        elif guest:
            self._guests = [guest]

    def _result(self) -> Member:
        state, routes = self._state, self._best_routes()
        member = Member(float(state.breach), float(state.cost), routes)
        if self._seconds_left() < 20 * self._seconds_to_solve or not self._seconds_to_solve:
            self._designer.offer(routes)  # The time may run out before the flows are exact.
        if self._run.status.halt:
            return member
        solved = self._solved(routes)
        return (
            member._replace(routes=solved) if self._designer.problem.hubs else self._valued(solved)
        )

    def _valued(self, routes: Sequence[Route]) -> Member:
        self._state.cost = self._state.breach = math.inf
        self._take_up(routes)
        return Member(float(self._state.breach), float(self._state.cost), routes)

    def _take_up(self, routes: Sequence[Route]) -> None:
        self._designer.write(routes, with_cargo=True)
        self._state.is_new, self._state.until = True, 0
        self._loop()

    def _best_routes(self) -> Sequence[Route]:
        best = self._annealing.best
        return self._designer.read(best._replace(flows=best.flows[: self._state.flows]))

    def _solved(self, routes: Sequence[Route]) -> Sequence[Route]:
        began = time.perf_counter()
        routes = self._designer.with_best_flows(routes)
        self._seconds_to_solve = time.perf_counter() - began
        return routes
