"""The algorithm `rotations`: a small population of networks, each child of which is annealed."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated

from numpy.random import Generator
from pydantic import Field

from mga.plugin import COUNT, Designer, Problem, Reason, Route, Run, planner
from mga_plugins.liner.cooling import Budget, Cooling, Member

# Each recipe gets an equal share of the work, so one that is listed twice gets two.
_SMALL_MOVES = "add-call", "drop-call", "mutate", "transfer-call"
_OTHER_MOVES = (
    *("serve-cargo", "move-call", "reverse-calls", "reroute-cargo", "extend-service"),
    *("open-service", "close-service", "change-class", "change-ships"),
    *("split-service", "merge-services", "exchange-stretches", "mate"),
)
_RECIPES = [[name] for name in (*_SMALL_MOVES * 2, *_OTHER_MOVES)]
_RECIPES.append(["close-service", "open-service"])

_POPULATION = 6
_IMMIGRATION = 0.1  # the chance that a run starts from nothing, once the population is full
_KICKING = 0.6  # the chance that a child begins with the crossover or a large move
_TWINS = 0.8  # Of two networks that are more alike than this, only the better is kept.
# Temperatures, as shares of the initial one. A child begins between the first two.
_COOLEST_CHILD, _HOTTEST_CHILD, _COLDEST = 0.2, 0.8, 0.04
# A unit of work takes about 12 nanoseconds.
_FIRST_WORK, _MOST_WORK = 1e7, 3e9


def _ample_work(problem: Problem) -> float:
    """The work of one annealing run, beyond which several do better than a longer one."""
    return 3e3 * max(len(problem.ports), 10) ** 3


def _runs_without_a_limit(problem: Problem) -> int:
    return int(min(2 + _MOST_WORK / _ample_work(problem), 60))


def _own_stop(problem: Problem) -> dict[str, int]:
    return {"stall": 20, "generations": _runs_without_a_limit(problem)}


def _suits(problem: Problem) -> Reason | None:
    words = "tours may share a port, so their cargo is to be decided too"
    words = words if problem.hubs else "services and the paths of their cargo are to be chosen"
    return Reason(words, 0) if problem.decides_quantities else None


@dataclass
class Breeding:
    """All that `rotations` keeps from one pause to the next."""

    cooling: Cooling
    hottest: float
    best: Member | None = None
    population: list[Member] = field(default_factory=list)
    founders: float = 0  # how many runs begin from nothing
    runs_begun: int = 0
    is_last_run: bool = False


def _new_breeding(
    run: Run, designer: Designer, seconds_left: Callable[[], float], heat: float
) -> Breeding:
    hottest = heat * run.instance.rules.weights[COUNT]
    return Breeding(Cooling(run, designer, seconds_left, _COLDEST * hottest), hottest)


@planner(
    "rotations",
    stop=_own_stop,
    suits=_suits,
    state=_new_breeding,
    moves={"mutation": "replace-call", "crossover": "exchange-services", "recipes": _RECIPES},
)
def rotations(
    problem: Problem,
    rng: Generator,
    designer: Designer,
    state: Breeding,
    pause: Callable[[], None],
    start: Sequence[Route],
    seconds_left: Callable[[], float],
    heat: Annotated[float, Field(gt=0)] = 0.4,
) -> Iterator[Sequence[Route] | None]:
    """Simulated annealing and breeding of services; the default if quantities are decided.

    A generation is one annealing run. The initial temperature is `heat` times the cost of a
    typical call, with the way to its port and back.
    """
    cooling, ample = state.cooling, _ample_work(problem)
    if state.best is None:
        # A brief run gives a first plan, and shows how many runs there is time for.
        if not cooling.course:
            designer.write(start)
            cooling.begin(
                state.hottest * (_COLDEST if start else 1), Budget(min(_FIRST_WORK, ample))
            )
        state.best = cooling.finish(pause)
        state.population = [state.best] if start else []
        runs = min(seconds_left() * cooling.pace / ample, 1e9)
        state.founders = (
            runs if seconds_left() < math.inf else _runs_without_a_limit(problem)
        ) // 6
        yield state.best.routes
    while cooling.course or not state.is_last_run:
        if not cooling.course:
            _begin_a_run(state, designer, rng, seconds_left() - cooling.reserve, ample)
        found = cooling.finish(pause)
        for member in (found, *cooling.guests()):
            state.population = _with(state.population, member)
        is_best = found[:2] < state.best[:2]
        state.best = min(state.best, state.population[0], key=_rank)
        yield found.routes if is_best else None


def _begin_a_run(
    state: Breeding, designer: Designer, rng: Generator, seconds: float, ample: float
) -> None:
    """The next annealing run starts from nothing, or else from a member of the population."""
    cooling, founders, shares = state.cooling, state.founders, state.founders < 2
    if seconds < math.inf:
        runs = max(seconds * cooling.pace // ample, 1)
        budget = Budget(seconds=seconds / runs)
    else:
        runs, budget = math.inf, Budget(min(ample, _MOST_WORK))
    is_a_founder = state.runs_begun < min(founders, _POPULATION) or (
        founders > 2 and rng.random() < _IMMIGRATION
    )
    state.runs_begun, state.is_last_run = state.runs_begun + 1, runs == 1
    if not (state.population and state.best) or (is_a_founder and runs > 1):
        designer.write(())
        cooling.begin(state.hottest, budget, shares=shares)
        return
    parent, mate = (_drawn(rng, state.population) for _ in range(2))
    share = _COOLEST_CHILD * (_HOTTEST_CHILD / _COOLEST_CHILD) ** rng.random()
    parent, share = (parent, share) if runs > 1 else (state.best, _COOLEST_CHILD)
    designer.write(parent.routes, with_cargo=True)
    designer.write_mate(mate.routes if mate is not parent else ())
    kick = cooling.draw_kick() if runs > 1 and rng.random() < _KICKING else None
    cooling.begin(state.hottest * share, budget, kick, is_a_child=runs > 1, shares=shares)


def _rank(member: Member) -> tuple[float, float]:
    return member.breach, member.cost


def _drawn(rng: Generator, population: list[Member]) -> Member:
    """A member, and most likely a good one."""
    return population[int(rng.random() ** 2 * len(population))]


def _with(population: list[Member], member: Member) -> list[Member]:
    """The best networks, but of those that are nearly the same only one."""
    kept: list[Member] = []
    for one in sorted([*population, member], key=_rank):
        if all(_likeness(one, other) < _TWINS for other in kept):
            kept.append(one)
    return kept[:_POPULATION]


def _likeness(one: Member, other: Member) -> float:
    """The share of their legs, each with its class, that two networks have in common."""
    ours, theirs = (
        {
            (route.vessel_class, route.calls[at - 1], port)
            for route in member.routes
            for at, port in enumerate(route.calls)
        }
        for member in (one, other)
    )
    return len(ours & theirs) / len(ours | theirs) if ours or theirs else 1.0
