"""Carries a plan over to a changed problem, by the names of its ports, cargoes and ships."""

from collections.abc import Iterator

from mga.model.delays import commitments_of
from mga.model.plan import Plan, Route, Sailing, Tour
from mga.model.problem import Problem
from mga.scenario.assembly.from_now import on_their_ships
from mga.scenario.assembly.plans import names_in
from mga.tramp.problem import TrampProblem


def carried_over(plan: Plan, old: Problem, new: Problem) -> tuple[Route, ...]:
    """Calls and classes that the new problem lacks are left out, and so are all choices."""
    if type(old) is not type(new):
        return ()
    names, classes = names_in(new), [vessel.name for vessel in new.fleet]
    routes, numbers, intervals = list[Route](), list[int](), getattr(new, "intervals", ())
    for number, tour in zip(plan.numbers, plan.tours, strict=True):
        if tour.vessel_class in classes and (calls := list(_calls(tour, old, new))):
            if new.hubs:
                calls = list(names.route(calls, tour.vessel_class).calls)
            route = Route(tuple(calls), classes.index(tour.vessel_class))
            routes.append(Sailing(*route, every=tour.every) if tour.every in intervals else route)
            numbers.append(number)
    return tuple(on_their_ships(new, routes, numbers) if any(commitments_of(new)) else routes)


def _calls(tour: Tour, old: Problem, new: Problem) -> Iterator[int]:
    if isinstance(old, TrampProblem) and isinstance(new, TrampProblem):
        numbers = {cargo.name: cargo.number for cargo in new.cargoes}
        named = ((old.cargo_in(one).name, one) for one in tour.route.calls)
        return (numbers[name] * (1 if one > 0 else -1) for name, one in named if name in numbers)
    ports = {
        name: at for at, name in enumerate(new.ports) if (at < new.hubs) == (name in old.hub_names)
    }
    return (ports[name] for name in tour.ports[: -1 if tour.every else None] if name in ports)
