"""The algorithm `rotations`: a small population of networks, each child of which is annealed."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count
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


@planner(
    "rotations",
    stop=_own_stop,
    suits=_suits,
    moves={"mutation": "replace-call", "crossover": "exchange-services", "recipes": _RECIPES},
)
def rotations(
    problem: Problem,
    run: Run,
    designer: Designer,
    start: Sequence[Route],
    seconds_left: Callable[[], float],
    heat: Annotated[float, Field(gt=0)] = 0.4,
) -> Iterator[Sequence[Route] | None]:
    """Simulated annealing and breeding of services; the default if quantities are decided.

    A generation is one annealing run. The initial temperature is `heat` times the cost of a
    typical call, with the way to its port and back.
    """
    hottest, rng = heat * run.instance.rules.weights[COUNT], run.rng
    cooling, ample = Cooling(run, designer, seconds_left, _COLDEST * hottest), _ample_work(problem)
    # A brief run gives a first plan, and shows how many runs there is time for.
    designer.write(start)
    best = cooling.cool(hottest * (_COLDEST if start else 1), Budget(min(_FIRST_WORK, ample)))
    yield best.routes
    population = [best] if start else []
    runs = min(seconds_left() * cooling.pace / ample, 1e9)
    founders = (runs if seconds_left() < math.inf else _runs_without_a_limit(problem)) // 6
    for number in count():
        left = seconds_left() - cooling.reserve
        if left < math.inf:
            runs = max(left * cooling.pace // ample, 1)
            budget = Budget(seconds=left / runs)
        else:
            runs, budget = math.inf, Budget(min(ample, _MOST_WORK))
        is_a_founder = number < min(founders, _POPULATION) or (
            founders > 2 and rng.random() < _IMMIGRATION
        )
        if not population or (is_a_founder and runs > 1):
            designer.write(())
            found = cooling.cool(hottest, budget, shares=founders < 2)
        else:
            parent, mate = (_drawn(rng, population) for _ in range(2))
            share = _COOLEST_CHILD * (_HOTTEST_CHILD / _COOLEST_CHILD) ** rng.random()
            parent, share = (parent, share) if runs > 1 else (best, _COOLEST_CHILD)
            designer.write(parent.routes, with_cargo=True)
            designer.write_mate(mate.routes if mate is not parent else ())
            kick = cooling.draw_kick() if runs > 1 and rng.random() < _KICKING else None
            found = cooling.cool(
                hottest * share, budget, kick, is_a_child=runs > 1, shares=founders < 2
            )
        for member in (found, *cooling.guests()):
            population = _with(population, member)
        is_best, best = found[:2] < best[:2], min(best, population[0], key=_rank)
        yield found.routes if is_best else None
        if runs == 1:
            return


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
